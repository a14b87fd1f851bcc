// Kmeans groups points into clusters by Lloyd's algorithm, the problem of the
// KMeans benchmark in Jenista, Eom and Demsky's paper on disjoint reachability
// analysis.
//
// A round has two loops. In the first, each point is a task that finds the
// nearest center, and joins that cluster in a tail. In the second, each
// cluster is a task that moves its center to the mean of its members.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/kmeans
//
// The -size flag sets the number of points.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = clusters
	defaultSize = 10_000
	largeSize   = 100_000
	maxSize     = 4_000_000
)

func main() {
	size := flag.Int("size", defaultSize, "number of points")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "kmeans: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "kmeans: unexpected argument %q; use -size to set the number of points\n", flag.Arg(0))
		os.Exit(2)
	}

	c := cluster(generate(*size), clusters)
	smallest, largest := c.sizes()
	fmt.Printf("points: %d, dimensions: %d, rounds: %d\n", *size, dimensions, c.rounds)
	fmt.Printf("clusters: %d, of %d to %d points\n", clusters, smallest, largest)
	fmt.Printf("sum of squared distances: %v\n", c.cost)
	fmt.Printf("checksum of the centers: %016x\n", c.checksum())
}
