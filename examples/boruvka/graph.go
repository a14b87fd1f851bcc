package main

import "math/rand/v2"

// A Link is an undirected edge of the input, between two numbered nodes.
type Link struct {
	from, to int32
	weight   int32
}

// A Node stands for a node of the input and all that were merged into it.
type Node struct {
	edges []Edge // at most one to each neighbor, which has the same one back
	taken int32  // the link along which this node was merged away, or noLink
}

const noLink = -1

// An Edge is the lightest link between a node and one of its neighbors.
type Edge struct {
	to     *Node
	weight int32
	link   int32 // an index into the input
}

// newGraph returns n nodes joined by the links, of which no two may join the
// same pair and none a node to itself.
//
// The nodes come in random order. A sweep across the graph would push a few
// nodes of very high degree ahead of it.
func newGraph(n int, links []Link) []*Node {
	degrees := make([]int, n)
	for _, l := range links {
		degrees[l.from]++
		degrees[l.to]++
	}
	nodes := make([]*Node, n)
	for i := range nodes {
		nodes[i] = &Node{edges: make([]Edge, 0, degrees[i]), taken: noLink}
	}
	for i, l := range links {
		from, to := nodes[l.from], nodes[l.to]
		from.edges = append(from.edges, Edge{to, l.weight, int32(i)})
		to.edges = append(to.edges, Edge{from, l.weight, int32(i)})
	}
	rng := rand.New(rand.NewPCG(3, 4))
	rng.Shuffle(n, func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
	return nodes
}

// edgeTo returns the index of n's edge to m, or -1 if it has none.
func (n *Node) edgeTo(m *Node) int {
	for i, e := range n.edges {
		if e.to == m {
			return i
		}
	}
	return -1
}

// lightest returns an edge of least weight. The node must have one.
func (n *Node) lightest() Edge {
	best := n.edges[0]
	for _, e := range n.edges[1:] {
		if e.weight < best.weight {
			best = e
		}
	}
	return best
}

// removeEdge removes edge i, and puts the last edge in its place.
func (n *Node) removeEdge(i int) {
	last := len(n.edges) - 1
	n.edges[i] = n.edges[last]
	n.edges = n.edges[:last]
}

// weight returns the total weight of the links with the given indices.
func weight(links []Link, tree []int32) int64 {
	var sum int64
	for _, i := range tree {
		sum += int64(links[i].weight)
	}
	return sum
}
