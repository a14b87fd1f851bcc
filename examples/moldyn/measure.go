package main

// Totals are sums over atoms.
type Totals struct {
	atoms              int
	momentum           Vec
	kinetic, potential float64
}

func (t Totals) energy() float64 { return t.kinetic + t.potential }

func (t *Totals) add(other Totals) {
	t.atoms += other.atoms
	t.momentum = t.momentum.add(other.momentum)
	t.kinetic += other.kinetic
	t.potential += other.potential
}

// measure returns the totals of the whole box.
func (b *Box) measure() Totals {
	totals := Totals{potential: b.potential}
	//par:task
	for _, c := range b.cells {
		totals.add(c.measure())
	}
	return totals
}

// measure returns the totals of a cell, but for the potential energy.
func (c *Cell) measure() Totals {
	totals := Totals{atoms: len(c.atoms)}
	for _, atom := range c.atoms {
		totals.momentum = totals.momentum.add(atom.vel)
		totals.kinetic += atom.vel.dot(atom.vel) / 2
	}
	return totals
}
