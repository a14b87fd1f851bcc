package main

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// leastCut returns the least capacity of a cut, by trying them all.
func leastCut(g *Network) int64 {
	inner := g.nodes[1 : len(g.nodes)-1]
	least := int64(math.MaxInt64)
	for subset := range 1 << len(inner) {
		side := map[*Node]bool{g.source: true}
		for i, n := range inner {
			if subset>>i&1 == 1 {
				side[n] = true
			}
		}
		least = min(least, cutCapacity(side))
	}
	return least
}

// These networks have cycles, dead ends, parallel edges and edges into the source.
func TestFlowEqualsTheLeastCut(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 300 {
		n := 2 + rng.IntN(7)
		g := newNetwork(n)
		for range rng.IntN(5 * n) {
			if from, to := rng.IntN(n), rng.IntN(n); from != to {
				g.connect(g.nodes[from], g.nodes[to], rng.Int64N(10))
			}
		}
		g.maximizeFlow()
		if err := g.check(); err != nil {
			t.Fatalf("network %d: %v", trial, err)
		}
		if got, want := g.sink.inflow(), leastCut(g); got != want {
			t.Fatalf("network %d: the flow is %d, want %d", trial, got, want)
		}
	}
}

func TestGeneratedNetworks(t *testing.T) {
	for _, n := range []int{minSize, 4, layers + 3, 300} {
		g := generate(n)
		g.maximizeFlow()
		if err := g.check(); err != nil {
			t.Errorf("%d nodes: %v", n, err)
		}
		if g.sink.inflow() <= 0 {
			t.Errorf("%d nodes: nothing reaches the sink", n)
		}
	}
}

func TestCheckRejectsDamage(t *testing.T) {
	// The network is a path of two edges, with capacities 5 and 3.
	send := func(g *Network, edge int, amount int64) {
		n := g.nodes[edge]
		n.push(&n.arcs[len(n.arcs)-1], amount)
	}
	for want, damage := range map[string]func(*Network){
		"over its capacity": func(g *Network) { send(g, 0, 1); send(g, 1, 1) },
		"net inflow":        func(g *Network) { send(g, 0, 1) },
		"still open":        func(g *Network) { send(g, 0, -1); send(g, 1, -1) },
		"disagree":          func(g *Network) { g.source.arcs[0].flow-- },
	} {
		g := newNetwork(3)
		g.connect(g.nodes[0], g.nodes[1], 5)
		g.connect(g.nodes[1], g.nodes[2], 3)
		g.maximizeFlow()
		damage(g)
		if err := g.check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}
