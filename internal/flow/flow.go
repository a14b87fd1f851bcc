// Package flow solves dataflow problems, lifted from sequential to concurrent programs as in chapter 4
// of Lam's thesis on concurrent dataflow analysis.
//
// Besides its control flow, a program has two relations. An arrow says that a node of one thread
// happens immediately before a node of another; what holds after the first then holds at the second.
// Two nodes are proximal if they may run side by side; each then suffers what the other does to loosen
// the facts, and gains nothing from it. With neither, the solution is the sequential one.
//
// The thesis loosens only before a node. That would let the last node of a thread carry a fact to the
// join although a neighbour spoils it afterwards, so here it is done on both sides.
//
// For bit vectors there is also the thesis's tight rule, which keeps a fact at a join if every thread
// that spoils it also restores it.
package flow

import "golang.org/x/tools/container/intsets"

// A Graph is a program, whose nodes count from 0.
type Graph struct {
	Succs    [][]int       // in the same thread, and from a fork to the start of a new one
	Arrows   map[int][]int // the nodes of other threads that happen immediately before each
	Proximal map[int][]int // the nodes that may run beside each
}

// A Problem is a sequential analysis with values of type T, and the two operations that lift it.
type Problem[T any] struct {
	Backward bool
	// Boundary holds before node 0, or for a backward problem after the nodes without successors.
	Boundary T
	Transfer func(node int, before T) T
	// Branch refines a value along an edge. It may be nil.
	Branch func(from, to int, value T) T
	// Merge combines two paths, of which one was taken. It loosens, and must not climb for ever.
	Merge func(a, b T) T
	Equal func(a, b T) bool

	// Join combines two threads, of which both have run. It tightens.
	Join func(a, b T) T
	// Loosen applies just what a node may spoil.
	Loosen func(node int, value T) T
	// Restore, if not nil, adds what else is known at a node with arrows.
	Restore func(node int, value T) T
}

// A Solution has the values on both sides of each node, in the direction of the problem.
type Solution[T any] struct {
	In, Out []T
	Reached []bool
}

// Solve finds the fixed point.
func Solve[T any](g *Graph, p Problem[T]) *Solution[T] {
	n := len(g.Succs)
	s := &Solution[T]{make([]T, n), make([]T, n), make([]bool, n)}
	next, arrows := g.directed(p.Backward)
	merged, seen := make([]T, n), make([]bool, n) // from the node's own thread
	var work intsets.Sparse
	for node := range n {
		if p.Backward && len(g.Succs[node]) == 0 || !p.Backward && node == 0 {
			merged[node], seen[node] = p.Boundary, true
			work.Insert(node)
		}
	}
	for !work.IsEmpty() {
		node := work.Min()
		if p.Backward {
			node = work.Max()
		}
		work.Remove(node)
		value, ready := merged[node], true
		for _, other := range arrows[node] {
			if ready = ready && s.Reached[other]; ready {
				value = p.Join(value, s.Out[other])
			}
		}
		if !ready {
			continue // it waits for a thread that has not been seen to get there
		}
		if p.Restore != nil && len(arrows[node]) > 0 {
			value = p.Restore(node, value)
		}
		loosen := func(value T) T {
			for _, other := range g.Proximal[node] {
				value = p.Loosen(other, value)
			}
			return value
		}
		if value = loosen(value); s.Reached[node] && p.Equal(value, s.In[node]) {
			continue
		}
		s.In[node], s.Out[node], s.Reached[node] = value, loosen(p.Transfer(node, value)), true
		for _, to := range next[node] {
			out := s.Out[node]
			if p.Branch != nil {
				out = p.Branch(node, to, out)
			}
			if seen[to] {
				out = p.Merge(merged[to], out)
			}
			merged[to], seen[to] = out, true
			work.Insert(to)
		}
		for to, sources := range arrows {
			for _, from := range sources {
				if from == node && seen[to] {
					work.Insert(to)
				}
			}
		}
	}
	return s
}

// directed returns where values go from each node, and from where they come by arrows.
func (g *Graph) directed(backward bool) (next [][]int, arrows map[int][]int) {
	if !backward {
		return g.Succs, g.Arrows
	}
	next, arrows = make([][]int, len(g.Succs)), map[int][]int{}
	for from, succs := range g.Succs {
		for _, to := range succs {
			next[to] = append(next[to], from)
		}
		next[from] = append(next[from], g.Arrows[from]...) // what is needed after a join is needed of each thread
	}
	return next, arrows
}
