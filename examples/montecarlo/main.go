// Montecarlo prices three options on a stock by simulating paths of its price,
// after the MonteCarlo benchmark in Jenista, Eom and Demsky's paper on
// disjoint reachability analysis.
//
// Each path is a task with a random source of its own. Adding its payoffs to
// the estimates is a tail that runs in order, so the sums keep their
// floating-point bits.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/montecarlo
//
// The -size flag sets the number of paths.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = 2
	defaultSize = 100_000
	largeSize   = 1_000_000
	maxSize     = 1_000_000_000
)

func main() {
	size := flag.Int("size", defaultSize, "number of paths")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "montecarlo: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "montecarlo: unexpected argument %q; use -size to set the number of paths\n", flag.Arg(0))
		os.Exit(2)
	}

	prices := price(stock, oneYearCall, *size)
	fmt.Printf("paths: %d, of %d days\n", *size, oneYearCall.days)
	fmt.Printf("European call:  %v ± %.4f\n", prices.european.mean(), prices.european.standardError())
	fmt.Printf("Asian call:     %v ± %.4f\n", prices.asian.mean(), prices.asian.standardError())
	fmt.Printf("knock-out call: %v ± %.4f\n", prices.knockOut.mean(), prices.knockOut.standardError())
}
