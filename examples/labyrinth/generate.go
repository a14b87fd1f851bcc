package main

import "math/rand/v2"

const (
	layers         = 24
	wallShare      = 0.1
	requestsPerRow = 6
)

// emptyMaze returns a maze of size×size×layers inner cells, without any walls.
func emptyMaze(size int) *Maze {
	side := size + 2
	return &Maze{side: side, cells: make([]Cell, side*side*(layers+2))}
}

// newMaze returns a maze with its shell, and walls scattered inside.
func newMaze(size int) *Maze {
	m := emptyMaze(size)
	//par:task
	for r := range m.side * (layers + 2) {
		m.buildWalls(r)
	}
	return m
}

// buildWalls places the walls of row r.
func (m *Maze) buildWalls(r int) {
	rng := rand.New(rand.NewPCG(1, uint64(r)))
	y, z, last := r%m.side, r/m.side, m.side-1
	inShell := y == 0 || y == last || z == 0 || z == layers+1
	row := m.row(r)
	for x := range row {
		if inShell || x == 0 || x == last || rng.Float64() < wallShare {
			row[x] = wall
		}
	}
}

// placeRequests returns n requests between random free cells, and reserves
// those cells. The maze must have room for them.
func (m *Maze) placeRequests(n int) []Request {
	rng := rand.New(rand.NewPCG(2, 0))
	reserve := func() int {
		for {
			if at := rng.IntN(len(m.cells)); m.cells[at] == free {
				m.cells[at] = terminal
				return at
			}
		}
	}
	requests := make([]Request, n)
	for i := range requests {
		requests[i] = Request{from: reserve(), to: reserve()}
	}
	return requests
}
