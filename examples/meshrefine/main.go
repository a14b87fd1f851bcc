// Meshrefine refines a Delaunay mesh of a square by Ruppert's algorithm, until
// no triangle is too large or has an angle under 20.7 degrees. It is the mesh
// refinement benchmark of Prountzos, Manevich, Pingali and McKinley's paper on
// shape analysis for parallel graph programs.
//
// Each iteration of the unordered loop takes a bad triangle, finds the cavity
// of triangles whose circumcircles hold its circumcenter, and replaces them
// with a fan around that point. Two iterations collide if their cavities touch
// or border on the same triangle. Different orders give different meshes, all
// of them valid.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/meshrefine
//
// The -size flag sets the number of input points.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = 1
	defaultSize = 900
	largeSize   = 4_000
	maxSize     = 25_000
)

func main() {
	size := flag.Int("size", defaultSize, "number of input points")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "meshrefine: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "meshrefine: unexpected argument %q; use -size to set the number of input points\n", flag.Arg(0))
		os.Exit(2)
	}

	mesh := triangulate(generate(*size))
	maxArea := areaLimit(*size)
	mesh.refine(maxArea)
	count, err := mesh.check(maxArea)
	if err != nil {
		fmt.Fprintln(os.Stderr, "meshrefine: invalid result:", err)
		os.Exit(1)
	}
	fmt.Printf("input points: %d\n", *size)
	fmt.Printf("refined mesh: %d triangles, Delaunay, none bad\n", count)
}
