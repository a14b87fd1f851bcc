package main

import (
	"errors"
	"fmt"
)

// check returns an error unless the flow is feasible and its value equals the
// capacity of a cut, which proves that no flow is larger.
func (g *Network) check() error {
	for i, n := range g.nodes {
		for _, a := range n.arcs {
			if a.flow > a.capacity {
				return fmt.Errorf("an arc of node %d carries %d, over its capacity of %d", i, a.flow, a.capacity)
			}
			if back := a.to.arcs[a.reverse]; back.flow != -a.flow {
				return fmt.Errorf("the ends of an arc of node %d disagree: %d leaves and %d arrives", i, a.flow, -back.flow)
			}
		}
		if net := n.inflow(); net != 0 && !n.terminal {
			return fmt.Errorf("node %d has a net inflow of %d", i, net)
		}
	}
	side := g.sourceSide()
	if side[g.sink] {
		return errors.New("a path from the source to the sink is still open")
	}
	if value, cut := g.sink.inflow(), cutCapacity(side); value != cut {
		return fmt.Errorf("the flow is %d, but the cut has a capacity of %d", value, cut)
	}
	return nil
}

// sourceSide returns the nodes that open arcs lead to from the source. They
// are the same for every maximum flow.
func (g *Network) sourceSide() map[*Node]bool {
	side := map[*Node]bool{g.source: true}
	for queue := []*Node{g.source}; len(queue) > 0; queue = queue[1:] {
		for _, a := range queue[0].arcs {
			if a.room() > 0 && !side[a.to] {
				side[a.to] = true
				queue = append(queue, a.to)
			}
		}
	}
	return side
}

// cutCapacity returns the total capacity of the edges that leave a set of nodes.
func cutCapacity(side map[*Node]bool) int64 {
	var sum int64
	for n := range side {
		for _, a := range n.arcs {
			if !side[a.to] {
				sum += a.capacity
			}
		}
	}
	return sum
}
