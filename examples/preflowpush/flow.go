package main

import "math"

// maximizeFlow turns the empty flow into a maximum one.
func (g *Network) maximizeFlow() {
	// The worklist holds, once each, the inner nodes that have an excess.
	wl := g.flood()
	//par:task unordered
	for len(wl) > 0 {
		n := wl[0]
		wl = wl[1:]
		n.height = n.lowestOpenNeighbor() + 1
		for i := range n.arcs {
			a := &n.arcs[i]
			if a.room() == 0 || a.to.height >= n.height {
				continue
			}
			if a.to.idle() {
				wl = append(wl, a.to)
			}
			n.push(a, min(n.excess, a.room()))
			if n.excess == 0 {
				break
			}
		}
		if n.excess > 0 {
			wl = append(wl, n)
		}
	}
}

// flood lifts the source above any path to the sink and fills its edges. It
// returns the inner nodes that this gives an excess.
func (g *Network) flood() []*Node {
	var active []*Node
	g.source.height = len(g.nodes)
	for i := range g.source.arcs {
		if a := &g.source.arcs[i]; a.room() > 0 {
			if a.to.idle() {
				active = append(active, a.to)
			}
			g.source.push(a, a.room())
		}
	}
	return active
}

// idle reports whether n is an inner node with nothing to pass on.
func (n *Node) idle() bool { return n.excess == 0 && !n.terminal }

// lowestOpenNeighbor returns the least height at the end of an open arc. A
// node with an excess has such an arc: the one back to where it came from.
func (n *Node) lowestOpenNeighbor() int {
	lowest := math.MaxInt
	for _, a := range n.arcs {
		if height := a.to.height; a.room() > 0 {
			lowest = min(lowest, height)
		}
	}
	return lowest
}

// push sends an amount along a, which is one of the arcs of n.
func (n *Node) push(a *Arc, amount int64) {
	a.flow += amount
	a.to.arcs[a.reverse].flow -= amount
	n.excess -= amount
	a.to.excess += amount
}
