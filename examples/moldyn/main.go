// Moldyn simulates atoms under the Lennard-Jones potential in a periodic box,
// the problem of the MolDyn benchmark in Jenista, Eom and Demsky's paper on
// disjoint reachability analysis. All quantities are in reduced units.
//
// The box is divided into cells as wide as the range of the force, and each
// cell is a task. By Newton's third law a pair of atoms is visited only once,
// so a cell also finds forces on its neighbors' atoms. It leaves them in a
// Scratch of its own, and a second loop adds up the scratch arrays.
//
// Run it from the root of the repository:
//
//	go run ./cmd/parc run ./examples/moldyn
//
// The -size flag sets the number of cells along an edge of the box.
package main

import (
	"flag"
	"fmt"
	"os"
)

const (
	minSize     = 1
	defaultSize = 6
	largeSize   = 13
	maxSize     = 40
)

func main() {
	size := flag.Int("size", defaultSize, "number of cells along an edge of the box")
	large := flag.Bool("large", false, "run for a few seconds, as a speedup study needs")
	flag.Parse()
	if *large {
		*size = largeSize
	}
	if *size < minSize || *size > maxSize {
		fmt.Fprintf(os.Stderr, "moldyn: -size must be between %d and %d, not %d\n", minSize, maxSize, *size)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "moldyn: unexpected argument %q; use -size to set the number of cells along an edge of the box\n", flag.Arg(0))
		os.Exit(2)
	}

	box := newBox(*size)
	before := box.measure()
	box.advance(steps)
	after := box.measure()
	fmt.Printf("atoms: %d, steps: %d\n", after.atoms, steps)
	fmt.Printf("kinetic energy:   %v\n", after.kinetic)
	fmt.Printf("potential energy: %v\n", after.potential)
	fmt.Printf("relative drift of their sum: %.3e\n", after.energy()/before.energy()-1)
}
