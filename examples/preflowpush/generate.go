package main

import (
	"math/rand/v2"
)

const (
	layers      = 16
	fanOut      = 4
	maxCapacity = 10_000
)

// generate returns a network of n nodes, at least three, whose inner nodes
// stand in layers. Each has edges to a few random nodes of the next layer. The
// source feeds the whole first layer and the whole last one feeds the sink.
// The edges are narrowest halfway, so that some flow has to turn back there.
func generate(n int) *Network {
	rng := rand.New(rand.NewPCG(1, 2))
	g := newNetwork(n)
	inner := g.nodes[1 : n-1]
	depth := min(layers, len(inner))
	layer := func(i int) []*Node { return inner[i*len(inner)/depth : (i+1)*len(inner)/depth] }

	for _, to := range layer(0) {
		g.connect(g.source, to, fanOut*maxCapacity)
	}
	for i := range depth - 1 {
		next, widest := layer(i+1), int64(maxCapacity)
		if i == depth/2 {
			widest = maxCapacity * 3 / 4
		}
		for _, from := range layer(i) {
			for range fanOut {
				g.connect(from, next[rng.IntN(len(next))], 1+rng.Int64N(widest))
			}
		}
	}
	for _, from := range layer(depth - 1) {
		g.connect(from, g.sink, fanOut*maxCapacity)
	}
	return g
}
