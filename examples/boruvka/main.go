// Boruvka finds a minimum spanning tree by contracting edges, the running
// example of Prountzos, Manevich, Pingali and McKinley's paper on shape
// analysis for parallel graph programs.
//
// The lightest edge of any node belongs to a minimum spanning tree. Each
// iteration of the unordered loop takes that edge for one node, and merges the
// node into the neighbor at its other end. Two iterations collide if their
// nodes are adjacent or share a neighbor, which grows likelier as the graph
// shrinks. Every order gives a tree of the same weight.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/boruvka
//
// The -size flag sets the number of nodes.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = 1
	defaultSize = 45_000
	largeSize   = 200_000
	maxSize     = 2_000_000
)

func main() {
	size := flag.Int("size", defaultSize, "number of nodes")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "boruvka: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "boruvka: unexpected argument %q; use -size to set the number of nodes\n", flag.Arg(0))
		os.Exit(2)
	}

	links := generate(*size)
	tree := spanningTree(newGraph(*size, links))
	if err := check(*size, links, tree); err != nil {
		fmt.Fprintln(os.Stderr, "boruvka: invalid result:", err)
		os.Exit(1)
	}
	fmt.Printf("nodes: %d, edges: %d\n", *size, len(links))
	fmt.Printf("spanning tree: %d edges of total weight %d\n", len(tree), weight(links, tree))
}
