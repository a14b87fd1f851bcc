// Preflowpush finds a maximum flow by Goldberg and Tarjan's push-relabel
// algorithm, the preflow-push benchmark of Prountzos, Manevich, Pingali and
// McKinley's paper on shape analysis for parallel graph programs.
//
// Each iteration of the unordered loop takes a node that receives more than it
// sends, lifts it just above its lowest open neighbor, and pushes the excess
// downhill. Two iterations collide if their nodes are adjacent or share a
// neighbor. The amount of work depends on the order, but the value of the flow
// and the cut do not. There is no global relabeling, so the time grows with
// about the square of the size.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/preflowpush
//
// The -size flag sets the number of nodes.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = 3
	defaultSize = 4_500
	largeSize   = 12_000
	maxSize     = 50_000
)

func main() {
	size := flag.Int("size", defaultSize, "number of nodes")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "preflowpush: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "preflowpush: unexpected argument %q; use -size to set the number of nodes\n", flag.Arg(0))
		os.Exit(2)
	}

	g := generate(*size)
	g.maximizeFlow()
	if err := g.check(); err != nil {
		fmt.Fprintln(os.Stderr, "preflowpush: invalid result:", err)
		os.Exit(1)
	}
	fmt.Printf("nodes: %d, edges: %d\n", len(g.nodes), g.edges)
	fmt.Printf("maximum flow: %d\n", g.sink.inflow())
	fmt.Printf("nodes on the source's side of the minimum cut: %d\n", len(g.sourceSide()))
}
