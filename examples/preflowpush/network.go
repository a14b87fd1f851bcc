package main

// A Network is a directed graph with capacities, and a flow through it.
type Network struct {
	nodes        []*Node // the source is the first and the sink the last
	source, sink *Node
	edges        int
}

// A Node holds its edges in both directions.
type Node struct {
	height   int   // at most one more than that of a node it has an open arc to
	excess   int64 // what flows in and does not flow out
	terminal bool  // it is the source or the sink, and may keep its excess
	arcs     []Arc
}

// An Arc is one direction of an edge. The arc that runs against the edge has
// no capacity and the opposite flow, so a push along it takes flow back.
type Arc struct {
	to       *Node
	reverse  int // the index of the opposite arc in to.arcs
	capacity int64
	flow     int64
}

// newNetwork returns a network of n nodes, at least two, and no edges.
func newNetwork(n int) *Network {
	nodes := make([]*Node, n)
	for i := range nodes {
		nodes[i] = &Node{terminal: i == 0 || i == n-1}
	}
	return &Network{nodes: nodes, source: nodes[0], sink: nodes[n-1]}
}

// connect adds an edge between two different nodes.
func (g *Network) connect(from, to *Node, capacity int64) {
	from.arcs = append(from.arcs, Arc{to: to, reverse: len(to.arcs), capacity: capacity})
	to.arcs = append(to.arcs, Arc{to: from, reverse: len(from.arcs) - 1})
	g.edges++
}

// room returns how much more can flow along a. An arc with room is open.
func (a *Arc) room() int64 { return a.capacity - a.flow }

// inflow returns the net flow into n along its arcs.
func (n *Node) inflow() int64 {
	var sum int64
	for _, a := range n.arcs {
		sum -= a.flow
	}
	return sum
}
