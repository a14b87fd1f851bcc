// Raytracer renders spheres on a checkered floor, with shadows and
// reflections, and prints a checksum of the picture.
//
// Each scan line is a task. It writes only the pixels of its own Row, and only
// reads the scene that all tasks share.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/raytracer
//
// The -size flag sets the width in pixels, and -o FILE saves the picture as a
// PNG.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize   = 2
	largeSize = 2400
	maxSize   = 8192
)

func main() {
	size := flag.Int("size", 480, "width of the picture in pixels")
	output := flag.String("o", "", "save the picture as a PNG in `file`")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "raytracer: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "raytracer: unexpected argument %q; use -o to name the output file\n", flag.Arg(0))
		os.Exit(2)
	}

	width, height := *size, *size*2/3
	rows := newPicture(width, height)
	render(newScene(), rows)
	fmt.Printf("%dx%d pixels, checksum %08x\n", width, height, checksum(rows))

	if *output != "" {
		if err := savePNG(*output, toImage(rows)); err != nil {
			fmt.Fprintf(os.Stderr, "raytracer: cannot write %s: %v\n", *output, err)
			os.Exit(1)
		}
	}
}
