package main

import "slices"

// reached marks a cell of a Grid that the wave has entered. The mark is
// reached plus the number of the step that led there.
const reached = wire + 1

// A Grid is the scratch space for routing one request.
type Grid struct {
	cells       []Cell // a copy of the maze, which the wave marks
	front, next []int  // the cells at the wave's distance, and one step further
}

// newPool returns n grids that fit the maze.
func newPool(m *Maze, n int) []*Grid {
	pool := make([]*Grid, n)
	for i := range pool {
		pool[i] = &Grid{cells: make([]Cell, len(m.cells))}
	}
	return pool
}

// route returns a shortest path through the free cells of the maze, or nil if
// there is none. It does not change the maze.
func (g *Grid) route(m *Maze, r Request) Path {
	copy(g.cells, m.cells)
	g.cells[r.to] = free
	steps := m.steps()
	if !g.expand(r, steps) {
		return nil
	}
	return g.traceBack(r, steps)
}

// expand spreads a wave from one terminal, and reports whether it gets to the
// other.
func (g *Grid) expand(r Request, steps [6]int) bool {
	cells, front, next := g.cells, append(g.front[:0], r.from), g.next
	for len(front) > 0 && cells[r.to] == free {
		next = next[:0]
		for _, at := range front {
			for s, step := range steps {
				if cells[at+step] == free {
					cells[at+step] = reached + Cell(s)
					next = append(next, at+step)
				}
			}
		}
		front, next = next, front
	}
	g.front, g.next = front, next
	return cells[r.to] != free
}

// traceBack follows the wave's marks back to where it began.
func (g *Grid) traceBack(r Request, steps [6]int) Path {
	path := Path{r.to}
	for at := r.to; at != r.from; {
		at -= steps[g.cells[at]-reached]
		path = append(path, at)
	}
	slices.Reverse(path)
	return path
}
