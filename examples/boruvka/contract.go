package main

// spanningTree contracts the graph until it has no edges, and returns the
// links of a minimum spanning tree of each of its components.
func spanningTree(nodes []*Node) []int32 {
	//par:task unordered
	for _, n := range nodes {
		if len(n.edges) == 0 {
			continue // the rest of its component has been merged into it
		}
		best := n.lightest()
		moves := n.planMerge(best.to)
		n.merge(best, moves)
	}

	tree := make([]int32, 0, len(nodes))
	for _, n := range nodes {
		if n.taken != noLink {
			tree = append(tree, n.taken)
		}
	}
	return tree
}

// A move locates, among a neighbor's edges, the two that a merge affects.
type move struct {
	back  int // the edge to the node that goes away
	rival int // the edge to the node that stays, or -1
}

// planMerge returns a move for each edge of n. It reads every node that
// merging n into target will change, and writes none.
func (n *Node) planMerge(target *Node) []move {
	moves := make([]move, len(n.edges))
	for i, e := range n.edges {
		moves[i] = move{back: e.to.edgeTo(n), rival: e.to.edgeTo(target)}
	}
	return moves
}

// merge contracts the edge best, whose other end takes over the edges of n.
// Of two edges to the same neighbor, the lighter one survives.
func (n *Node) merge(best Edge, moves []move) {
	target := best.to
	for i, e := range n.edges {
		neighbor, m := e.to, moves[i]
		moved := Edge{target, e.weight, e.link}
		switch {
		case neighbor == target:
			target.removeEdge(m.back)
		case m.rival < 0:
			neighbor.edges[m.back] = moved
			target.edges = append(target.edges, e)
		default:
			if e.weight < neighbor.edges[m.rival].weight {
				neighbor.edges[m.rival] = moved
				target.edges[target.edgeTo(neighbor)] = e
			}
			neighbor.removeEdge(m.back)
		}
	}
	n.edges, n.taken = nil, best.link
}
