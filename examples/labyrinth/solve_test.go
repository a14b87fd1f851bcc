package main

import (
	"slices"
	"testing"
)

// flatMaze returns a maze that is solid but for a square plan in one layer.
// The plan's requests run from A to a, from B to b, and so on.
func flatMaze(requests int, plan ...string) (*Maze, []Request) {
	m, rs := emptyMaze(len(plan)), make([]Request, requests)
	for at := range m.cells {
		m.cells[at] = wall
	}
	for y, row := range plan {
		for x, c := range row {
			switch at := m.index(x+1, y+1, 1); {
			case c == '.':
				m.cells[at] = free
			case c >= 'a':
				m.cells[at], rs[c-'a'].to = terminal, at
			case c >= 'A':
				m.cells[at], rs[c-'A'].from = terminal, at
			}
		}
	}
	return m, rs
}

func TestLoserTakesTheShortestDetour(t *testing.T) {
	l := solve(flatMaze(2,
		"..B..",
		".....",
		".A.a.",
		".....",
		"..b..",
	))
	if len(l.paths) != 2 || len(l.paths[0]) != 3 || len(l.paths[1]) != 9 || l.retries != 1 || l.rounds != 2 {
		t.Errorf("got %+v, want paths of 3 and 9 cells, and one retry in a second round", l)
	}
}

func TestCutOffRequestIsGivenUp(t *testing.T) {
	m, requests := flatMaze(2,
		"#B#",
		"A.a",
		"#b#",
	)
	if l := solve(m, requests); len(l.paths) != 1 || !slices.Equal(l.impossible, requests[1:]) {
		t.Errorf("got %+v, want one path, and the second request impossible", l)
	}
}

func TestPathsAreValidAndDisjoint(t *testing.T) {
	m := newMaze(16)
	requests := m.placeRequests(batchSize + 20)
	unused, steps := slices.Clone(m.cells), m.steps()
	l := solve(m, requests)
	if l.retries == 0 || len(l.paths) < len(requests)/2 {
		t.Fatalf("%d paths and %d retries test too little", len(l.paths), l.retries)
	}

	answers := map[Request]int{}
	for _, r := range l.impossible {
		answers[r]++
	}
	for _, path := range l.paths {
		answers[Request{path[0], path[len(path)-1]}]++
		for i, at := range path[1:] {
			if !slices.Contains(steps[:], at-path[i]) {
				t.Fatalf("path %v jumps to %d", path, at)
			}
		}
		for _, at := range path[1 : len(path)-1] {
			if unused[at] != free {
				t.Fatalf("path %v runs through the occupied cell %d", path, at)
			}
			unused[at] = wire
		}
	}
	for _, r := range requests {
		if answers[r] != 1 {
			t.Errorf("request %v has %d answers", r, answers[r])
		}
	}
}
