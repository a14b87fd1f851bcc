package main

import "math"

const (
	steps    = 50
	timeStep = 0.004
)

// A Migrant is an atom on its way to another cell.
type Migrant struct {
	atom Atom
	cell int
}

// advance takes n steps of the velocity Verlet method.
func (b *Box) advance(n int) {
	for range n {
		var migrants []Migrant
		//par:task
		for i, c := range b.cells {
			c.kick()
			leaving := c.drift(b, i)
			migrants = append(migrants, leaving...)
		}
		b.admit(migrants)
		b.computeForces()
		//par:task
		for _, c := range b.cells {
			c.kick()
		}
	}
}

// kick accelerates the atoms for half a step.
func (c *Cell) kick() {
	for a := range c.atoms {
		atom := &c.atoms[a]
		atom.vel = atom.vel.add(atom.force.scale(timeStep / 2))
	}
}

// drift moves the atoms of c, which is cell i, for a whole step. It removes
// and returns those that leave.
func (c *Cell) drift(b *Box, i int) (leaving []Migrant) {
	staying := c.atoms[:0]
	for _, atom := range c.atoms {
		atom.pos = atom.pos.add(atom.vel.scale(timeStep))
		offset := Offset{wholeCells(atom.pos.X), wholeCells(atom.pos.Y), wholeCells(atom.pos.Z)}
		if offset == (Offset{}) {
			staying = append(staying, atom)
			continue
		}
		atom.pos = atom.pos.sub(offset.vec())
		leaving = append(leaving, Migrant{atom, b.neighbor(i, offset)})
	}
	c.atoms = staying
	return leaving
}

func wholeCells(x float64) int { return int(math.Floor(x / cellWidth)) }

// admit adds migrants to their new cells.
func (b *Box) admit(migrants []Migrant) {
	for _, m := range migrants {
		c := b.cells[m.cell]
		c.atoms = append(c.atoms, m.atom)
	}
}
