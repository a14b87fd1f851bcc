package main

// A Cell says what occupies a place in a maze.
type Cell uint8

const (
	free Cell = iota
	wall
	terminal // reserved as an end of a request
	wire
)

// A Maze is a box of cells, stored by rows and then by layers. A shell of
// walls surrounds it, so a step from an inner cell never leaves the slice.
type Maze struct {
	side  int // the length of a row and the rows in a layer, with the shell
	cells []Cell
}

// A Request asks for a path between two cells, given by their indices.
type Request struct{ from, to int }

// A Path is a chain of neighboring cells, with both its terminals.
type Path []int

func (m *Maze) index(x, y, z int) int { return (z*m.side+y)*m.side + x }

// row returns row r, counting through all layers.
func (m *Maze) row(r int) []Cell { return m.cells[r*m.side : (r+1)*m.side] }

// steps returns the offsets from a cell to its six neighbors.
func (m *Maze) steps() [6]int {
	layer := m.side * m.side
	return [6]int{1, -1, m.side, -m.side, layer, -layer}
}

// lay claims the cells between the terminals of a path, if all are still free.
func (m *Maze) lay(path Path) bool {
	inner := path[1 : len(path)-1]
	for _, at := range inner {
		if m.cells[at] != free {
			return false
		}
	}
	for _, at := range inner {
		m.cells[at] = wire
	}
	return true
}
