package main

import "math/rand/v2"

// thermalSpeed is the standard deviation of a component of a velocity at the
// start.
const thermalSpeed = 1.2

// emptyBox returns a box whose cells and scratch arrays are yet to be made.
func emptyBox(size int) *Box {
	n := size * size * size
	return &Box{size: size, cells: make([]*Cell, n), scratch: make([]*Scratch, n)}
}

// newBox returns a hot crystal, with its forces computed.
func newBox(size int) *Box {
	b := emptyBox(size)
	//par:task
	for i := range b.cells {
		b.cells[i] = newCell(uint64(i))
		b.scratch[i] = new(Scratch)
	}
	b.computeForces()
	return b
}

// newCell returns a cell of atoms on a face-centered cubic lattice, with
// random velocities that add up to nothing.
func newCell(seed uint64) *Cell {
	const sites = 4 // along an edge; every other one holds an atom
	rng := rand.New(rand.NewPCG(1, seed))
	var atoms []Atom
	var momentum Vec
	for site := range sites * sites * sites {
		x, y, z := site%sites, site/sites%sites, site/(sites*sites)
		if (x+y+z)%2 != 0 {
			continue
		}
		pos := Vec{float64(x) + 0.25, float64(y) + 0.25, float64(z) + 0.25}.scale(cellWidth / sites)
		vel := Vec{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}.scale(thermalSpeed)
		atoms = append(atoms, Atom{pos: pos, vel: vel})
		momentum = momentum.add(vel)
	}
	mean := momentum.scale(1 / float64(len(atoms)))
	for a := range atoms {
		atoms[a].vel = atoms[a].vel.sub(mean)
	}
	return &Cell{atoms: atoms}
}
