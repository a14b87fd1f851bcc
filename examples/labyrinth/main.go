// Labyrinth lays wires that never share a cell through a three-dimensional
// maze, by Lee's algorithm, the problem of the Labyrinth benchmark in Jenista,
// Eom and Demsky's paper on disjoint reachability analysis.
//
// In each round a batch of requests is routed against the same state of the
// maze. Each request is a task, with a scratch Grid from a pool that all
// rounds reuse. The paths are then laid in order, and a request whose path
// crosses an earlier one is tried again in the next round.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/labyrinth
//
// The -size flag sets the width of the maze in cells.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = 8
	defaultSize = 56
	largeSize   = 128
	maxSize     = 512
)

func main() {
	size := flag.Int("size", defaultSize, "width of the maze in cells")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "labyrinth: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "labyrinth: unexpected argument %q; use -size to set the width of the maze in cells\n", flag.Arg(0))
		os.Exit(2)
	}

	maze := newMaze(*size)
	requests := maze.placeRequests(*size * requestsPerRow)
	layout := solve(maze, requests)
	fmt.Printf("maze: %dx%dx%d, requests: %d\n", *size, *size, layers, len(requests))
	fmt.Printf("routed: %d, impossible: %d, retries: %d, rounds: %d\n", len(layout.paths), len(layout.impossible), layout.retries, layout.rounds)
	fmt.Printf("cells used: %d, checksum %016x\n", layout.length(), layout.checksum())
}
