package main

import "fmt"

// check returns an error unless tree holds the indices of links that form a
// spanning tree of n nodes. It does not check that the tree is minimal, which
// would take about as long as finding it.
func check(n int, links []Link, tree []int32) error {
	if len(tree) != n-1 {
		return fmt.Errorf("the tree has %d edges for %d nodes", len(tree), n)
	}
	components := newPartition(n)
	for _, i := range tree {
		if i < 0 || int(i) >= len(links) {
			return fmt.Errorf("edge %d is not in the graph", i)
		}
		if l := links[i]; !components.join(l.from, l.to) {
			return fmt.Errorf("the edge from %d to %d closes a cycle", l.from, l.to)
		}
	}
	return nil
}

// A partition is a union-find forest: it holds the parent of each node.
type partition []int32

func newPartition(n int) partition {
	p := make(partition, n)
	for i := range p {
		p[i] = int32(i)
	}
	return p
}

func (p partition) root(i int32) int32 {
	for p[i] != i {
		p[i] = p[p[i]]
		i = p[i]
	}
	return i
}

// join unites the sets of i and j, and reports whether they were separate.
func (p partition) join(i, j int32) bool {
	i, j = p.root(i), p.root(j)
	p[i] = j
	return i != j
}
