package main

import (
	"math"
	"slices"
	"testing"
)

func length(v Vec) float64 { return math.Sqrt(v.dot(v)) }

func TestPotentialHasItsKnownMinimum(t *testing.T) {
	strength, energy := lennardJones(math.Cbrt(2))
	if !(math.Abs(strength) < 1e-12 && math.Abs(energy+energyAtCutoff+1) < 1e-12) {
		t.Errorf("at the minimum: strength %v, energy %v", strength, energy)
	}
}

func TestEnergyAndMomentumAreConserved(t *testing.T) {
	for _, size := range []int{1, 2} {
		b := newBox(size)
		before := b.measure()
		b.advance(150)
		after := b.measure()
		if after.atoms != before.atoms {
			t.Errorf("size %d: %d atoms became %d", size, before.atoms, after.atoms)
		}
		if !(math.Abs(after.energy()/before.energy()-1) < 1e-3) {
			t.Errorf("size %d: energy went from %v to %v", size, before.energy(), after.energy())
		}
		if !(length(after.momentum) < 1e-10) {
			t.Errorf("size %d: momentum is %v", size, after.momentum)
		}
		if !(after.kinetic < 0.8*before.kinetic) {
			t.Errorf("size %d: the run took the kinetic energy only from %v to %v", size, before.kinetic, after.kinetic)
		}
	}
}

func TestForcesMatchASumOverAllPairs(t *testing.T) {
	const size, edge = 3, 3 * cellWidth
	b := newBox(size)
	b.advance(steps)
	if !slices.ContainsFunc(b.cells, func(c *Cell) bool { return len(c.atoms) != len(b.cells[0].atoms) }) {
		t.Fatal("no atom has changed cells")
	}
	var atoms []Atom
	for i, c := range b.cells {
		for _, atom := range c.atoms {
			atom.pos = atom.pos.add(Offset{i % size, i / size % size, i / (size * size)}.vec())
			atoms = append(atoms, atom)
		}
	}

	nearestImage := func(x float64) float64 { return x - edge*math.Round(x/edge) }
	var potential float64
	for i, atom := range atoms {
		var want Vec
		for j, other := range atoms {
			d := atom.pos.sub(other.pos)
			d = Vec{nearestImage(d.X), nearestImage(d.Y), nearestImage(d.Z)}
			if i != j && d.dot(d) < cutoff2 {
				strength, energy := lennardJones(d.dot(d))
				want = want.add(d.scale(strength))
				potential += energy / 2
			}
		}
		if !(length(atom.force.sub(want)) < 1e-9) {
			t.Fatalf("the force on atom %d is %v, want %v", i, atom.force, want)
		}
	}
	if !(math.Abs(b.potential-potential) < 1e-7) {
		t.Errorf("the potential energy is %v, want %v", b.potential, potential)
	}
}
