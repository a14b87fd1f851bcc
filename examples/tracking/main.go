// Tracking finds corners in the first frame of a generated film and follows
// them through the rest by the pyramidal Lucas-Kanade method, the problem of
// the Tracking benchmark in Jenista, Eom and Demsky's paper on disjoint
// reachability analysis.
//
// In rendering, blurring, shrinking and differentiating an image, each row is
// a task. So is each tile that is searched for a corner, and each feature that
// is tracked; those that are kept are appended in a tail.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/tracking
//
// The -size flag sets the width of a frame in pixels.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = 96
	defaultSize = 512
	largeSize   = 1920
	maxSize     = 4096
)

func main() {
	size := flag.Int("size", defaultSize, "width of a frame in pixels")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "tracking: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "tracking: unexpected argument %q; use -size to set the width of a frame in pixels\n", flag.Arg(0))
		os.Exit(2)
	}

	width, height := *size, *size*3/4
	found, features := follow(width, height, frames)
	fmt.Printf("frames: %d, of %dx%d pixels\n", frames, width, height)
	fmt.Printf("corners: %d, followed to the end: %d\n", found, len(features))
	if len(features) > 0 {
		got, want := meanMotion(features), pan.scale(frames-1)
		fmt.Printf("mean motion: %v, %v\n", got.X, got.Y)
		fmt.Printf("true motion: %v, %v\n", want.X, want.Y)
	}
}
