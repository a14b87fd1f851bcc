package draw

import (
	"slices"

	"github.com/parc/parc/internal/picture"
)

// ranks gives each node a layer, so that no edge joins two nodes of one layer and most point down.
func ranks(g *picture.Graph, edges []picture.Edge) []int {
	order := breadthFirst(g, edges)
	rank := make([]int, len(g.Nodes))
	for i, n := range order {
		for _, other := range neighbours(edges, n) {
			if slices.Contains(order[:i], other) {
				rank[n] = max(rank[n], rank[other]+1)
			}
		}
	}
	// A node with nothing above it sinks to just over its highest neighbour.
	for _, n := range order {
		if below := neighbours(edges, n); rank[n] == 0 && len(below) > 0 {
			rank[n] = rank[slices.MinFunc(below, func(a, b int) int { return rank[a] - rank[b] })] - 1
		}
	}
	return rank
}

// breadthFirst orders the nodes by their distance from those that nothing points to.
func breadthFirst(g *picture.Graph, edges []picture.Edge) (order []int) {
	add := func(n int) {
		if !slices.Contains(order, n) {
			order = append(order, n)
		}
	}
	for n := range g.Nodes {
		if !slices.ContainsFunc(edges, func(e picture.Edge) bool { return e.To == n && e.From != n }) {
			add(n)
		}
	}
	for i := range g.Nodes {
		for n := 0; len(order) == i; n++ { // only cycles are left
			add(n)
		}
		for _, e := range edges {
			if e.From == order[i] {
				add(e.To)
			}
		}
	}
	return order
}

func neighbours(edges []picture.Edge, n int) (found []int) {
	for _, e := range edges {
		switch {
		case e.From == e.To:
		case e.From == n:
			found = append(found, e.To)
		case e.To == n:
			found = append(found, e.From)
		}
	}
	return found
}
