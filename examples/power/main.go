// Power finds the price of electricity in a tree-shaped network, the problem
// of the Power benchmark in Jenista, Eom and Demsky's paper on disjoint
// reachability analysis.
//
// Prices flow from the root down to the customers, each customer chooses its
// demand, and the demands flow back up, until the price matches the cost of
// generation. Each feeder is a task: every Demand that it writes is reachable
// from that feeder alone. Its addition to the total is a tail that runs in
// order, so the sums keep their floating-point bits.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/power
//
// The -size flag sets the number of feeders.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	largeSize = 2880
	maxSize   = 100_000
)

func main() {
	size := flag.Int("size", 120, "number of feeders")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < 1 || *size > maxSize {
		fmt.Fprintf(os.Stderr, "power: -size must be between 1 and %d, not %d\n", maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "power: unexpected argument %q; use -size to set the number of feeders\n", flag.Arg(0))
		os.Exit(2)
	}

	root := buildNetwork(*size)
	rounds, err := root.settle()
	if err != nil {
		fmt.Fprintln(os.Stderr, "power:", err)
		os.Exit(1)
	}
	fmt.Printf("feeders: %d, customers: %d, settled in %d rounds\n", *size, *size*leavesPerFeeder, rounds)
	fmt.Printf("real power:     %.9f at price %.9f\n", root.total.P, root.price.P)
	fmt.Printf("reactive power: %.9f at price %.9f\n", root.total.Q, root.price.Q)
}
