package main

import (
	"reflect"
	"testing"

	"github.com/parc/parc/examples/internal/byhand"
)

// newBoxByHand is newBox on hand-written goroutines.
func newBoxByHand(size int) *Box {
	b := emptyBox(size)
	byhand.Dynamic(len(b.cells), 8, func(i int) {
		b.cells[i], b.scratch[i] = newCell(uint64(i)), new(Scratch)
	})
	interactByHand(b, make([]float64, len(b.cells)))
	byhand.Dynamic(len(b.cells), 8, func(i int) { b.cells[i].sumForces(b, i) })
	return b
}

// interactByHand fills the scratch arrays, and sets the potential energy.
func interactByHand(b *Box, energies []float64) {
	byhand.Dynamic(len(b.cells), 1, func(i int) { energies[i] = b.scratch[i].interact(b, i) })
	b.potential = 0
	for _, energy := range energies {
		b.potential += energy
	}
}

// advanceByHand is advance on hand-written goroutines. It joins the last two
// loops of a step into one.
func advanceByHand(b *Box, n int) {
	leaving, energies := make([][]Migrant, len(b.cells)), make([]float64, len(b.cells))
	for range n {
		byhand.Chunks(len(b.cells), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				b.cells[i].kick()
				leaving[i] = b.cells[i].drift(b, i)
			}
		})
		for _, migrants := range leaving {
			b.admit(migrants)
		}
		interactByHand(b, energies)
		byhand.Chunks(len(b.cells), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				b.cells[i].sumForces(b, i)
				b.cells[i].kick()
			}
		})
	}
}

// measureByHand is measure on hand-written goroutines.
func measureByHand(b *Box) Totals {
	parts := make([]Totals, len(b.cells))
	byhand.Dynamic(len(b.cells), 256, func(i int) { parts[i] = b.cells[i].measure() })
	totals := Totals{potential: b.potential}
	for _, part := range parts {
		totals.add(part)
	}
	return totals
}

func TestTwinAgrees(t *testing.T) {
	twin, box := newBoxByHand(2), newBox(2)
	advanceByHand(twin, 2*steps)
	box.advance(2 * steps)
	if got, want := measureByHand(twin), box.measure(); got != want || !reflect.DeepEqual(twin.cells, box.cells) {
		t.Errorf("the boxes differ: %+v by hand, %+v annotated", got, want)
	}
}

func BenchmarkAnnotated(b *testing.B) {
	for b.Loop() {
		box := newBox(defaultSize)
		box.measure()
		box.advance(steps)
		box.measure()
	}
}

func BenchmarkByHand(b *testing.B) {
	for b.Loop() {
		box := newBoxByHand(defaultSize)
		measureByHand(box)
		advanceByHand(box, steps)
		measureByHand(box)
	}
}
