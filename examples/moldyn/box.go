package main

// cellWidth gives a cell of 32 atoms the density of a liquid near its triple
// point.
const cellWidth = 3.36

// An Atom has unit mass. Its position is measured from its cell's corner.
type Atom struct{ pos, vel, force Vec }

// A Cell is a cube of space, and owns the atoms in it.
type Cell struct {
	atoms []Atom
}

// A Box is a cube of cells that repeats in every direction.
type Box struct {
	size      int // cells along an edge
	cells     []*Cell
	scratch   []*Scratch // one for each cell
	potential float64    // the energy at the last computation of forces
}

// neighbor returns the index of the cell that lies at o from cell i. No
// component of o may be below -b.size.
func (b *Box) neighbor(i int, o Offset) int {
	n := b.size
	x, y, z := i%n+o.X, i/n%n+o.Y, i/(n*n)+o.Z
	return (x+n)%n + (y+n)%n*n + (z+n)%n*n*n
}
