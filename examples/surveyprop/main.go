// Surveyprop runs Braunstein, Mézard and Zecchina's survey propagation on a
// random 3-SAT formula, to estimate which variables its solutions force. It is
// the message passing of the SP benchmark in Prountzos, Manevich, Pingali and
// McKinley's paper on shape analysis for parallel graph programs. It does not
// go on to fix those variables and solve the formula.
//
// Each iteration of the unordered loop recomputes the surveys that one clause
// sends to its variables. If they change, the clauses that share a variable
// with it become pending. Two iterations collide if they read or wake the same
// clause. The order affects the surveys only in their last digits.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/surveyprop
//
// The -size flag sets the number of variables.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = 2_000
	defaultSize = 4_000
	largeSize   = 20_000
	maxSize     = 1_000_000
)

func main() {
	size := flag.Int("size", defaultSize, "number of variables")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "surveyprop: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "surveyprop: unexpected argument %q; use -size to set the number of variables\n", flag.Arg(0))
		os.Exit(2)
	}

	f := generate(*size)
	f.propagate()
	if err := f.check(); err != nil {
		fmt.Fprintln(os.Stderr, "surveyprop: invalid result:", err)
		os.Exit(1)
	}
	fmt.Printf("variables: %d, clauses: %d\n", len(f.variables), len(f.clauses))
	fmt.Printf("the surveys are a fixed point to within %v\n", tolerance)
	fmt.Printf("mean survey: %.3f, mean bias: %.2f\n", f.meanSurvey(), f.meanBias())
}
