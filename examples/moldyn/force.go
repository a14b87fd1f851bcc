package main

import "slices"

const (
	cutoff2 = cellWidth * cellWidth // the square of the range of the force
	cutoff6 = cutoff2 * cutoff2 * cutoff2

	energyAtCutoff = 4 / cutoff6 * (1/cutoff6 - 1)
)

// halfShell leads to a cell itself, and to one of each two opposite neighbors.
var halfShell = [...]Offset{
	{0, 0, 0}, {1, 0, 0},
	{-1, 1, 0}, {0, 1, 0}, {1, 1, 0},
	{-1, -1, 1}, {0, -1, 1}, {1, -1, 1},
	{-1, 0, 1}, {0, 0, 1}, {1, 0, 1},
	{-1, 1, 1}, {0, 1, 1}, {1, 1, 1},
}

// A Scratch holds the forces that come from one cell's pairs: forces[k] has an
// entry for each atom of the cell at halfShell[k].
type Scratch struct {
	forces [len(halfShell)][]Vec
}

// lennardJones returns the force divided by the distance, and the energy, of
// two atoms at the squared distance r2. The energy is zero at the cutoff.
func lennardJones(r2 float64) (strength, energy float64) {
	inv2 := 1 / r2
	inv6 := inv2 * inv2 * inv2
	return 24 * inv2 * inv6 * (2*inv6 - 1), 4*inv6*(inv6-1) - energyAtCutoff
}

// computeForces sets the force on every atom, and the potential energy.
func (b *Box) computeForces() {
	b.potential = 0
	//par:task
	for i, s := range b.scratch {
		b.potential += s.interact(b, i)
	}
	//par:task
	for i, c := range b.cells {
		c.sumForces(b, i)
	}
}

// interact fills s from the pairs within cell i and between it and its half
// shell, and returns their energy.
func (s *Scratch) interact(b *Box, i int) float64 {
	var potential float64
	atoms := b.cells[i].atoms
	for k, offset := range halfShell {
		others := b.cells[b.neighbor(i, offset)].atoms
		s.forces[k] = slices.Grow(s.forces[k][:0], len(others))[:len(others)]
		clear(s.forces[k])
		own, theirs := s.forces[0], s.forces[k]

		for a := range atoms {
			pos := atoms[a].pos.sub(offset.vec())
			first := 0
			if k == 0 {
				first = a + 1
			}
			var total Vec
			for o := first; o < len(others); o++ {
				apart := pos.sub(others[o].pos)
				if r2 := apart.dot(apart); r2 < cutoff2 {
					strength, energy := lennardJones(r2)
					force := apart.scale(strength)
					total = total.add(force)
					theirs[o] = theirs[o].sub(force)
					potential += energy
				}
			}
			own[a] = own[a].add(total)
		}
	}
	return potential
}

// sumForces sets the forces in c, which is cell i, from the scratch arrays of
// the cells that have it in their half shell.
func (c *Cell) sumForces(b *Box, i int) {
	for a := range c.atoms {
		c.atoms[a].force = Vec{}
	}
	for k, offset := range halfShell {
		s := b.scratch[b.neighbor(i, offset.reverse())]
		for a, force := range s.forces[k] {
			c.atoms[a].force = c.atoms[a].force.add(force)
		}
	}
}
