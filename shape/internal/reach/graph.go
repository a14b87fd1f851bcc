// Package reach is the disjoint reachability analysis of Jenista, Eom and Demsky.
//
// At each program point it has a points-to graph with two nodes for each allocation site: one for
// the newest object and a summary of the older ones. Some sites are flagged. A reachability state
// bounds how many objects of each flagged node can reach an object. Each node carries the states of
// its objects, and each edge the states of all objects that can be reached through it. If nothing
// that a task writes has a state with two roots in it, tasks with different roots are independent.
//
// The analysis is driven by demand: only the roots of one conflict are flagged, only sites that can
// lead to written objects have nodes, and only functions that build or change those are visited.
//
// Where it departs from the paper:
//   - A callee is analysed for each distinct context, and only recursive calls share one. That
//     replaces the paper's predicates, whose job is to undo the merging of contexts.
//   - A caller first ages the sites that the callee may allocate at. Nodes then keep their names
//     across the call, so out-of-context nodes need no renaming.
//   - One flagged object can be in focus, with a token of its own. Without that,
//     moving a reference within one structure (s.log = append(s.log, x)) would look like sharing.
//   - While tasks may be running, no edge or token is removed, so that a state also counts the
//     roots of earlier tasks. The same goes for a function that may recover from a panic, whose
//     last graph then covers each point at which it may have stopped.
//
// It is sound for objects that unanalysed code cannot reach, and gives up on any other. It also gives
// up if a deferred call links them, or if goroutines, or an iterator and its loop, see each other's links.
package reach

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/parc/parc/internal/heap"
)

// A node is twice the index of a site, plus one for its summary node.
type node int32

func (n node) site() int     { return int(n >> 1) }
func (n node) single() bool  { return n&1 == 0 }
func (n node) summary() node { return n | 1 }

// A holder is where an edge starts: a node or, if negative, a variable.
type holder int32

const (
	firstResult      holder = -1 << 24
	firstPlaceholder holder = -1 << 25 // stand for the caller's references into the callee's heap
)

func local(v heap.Var) holder       { return -holder(v) - 1 }
func (h holder) variable() heap.Var { return heap.Var(-h - 1) }
func (h holder) isVariable() bool   { return h < 0 }
func (h holder) isLocal() bool      { return firstResult < h && h < 0 }

// An edge leads from a variable, or from a cell of a node, to a cell of a node.
type edge struct {
	from   holder
	offset int32
	to     node
	into   int32
}

// A graph is a reachability graph. A nil graph stands for a point that control never gets to.
type graph struct {
	nodes map[node]states
	edges map[edge]states

	focus     state // the tokens that would count the object in focus if it were not
	refocused bool  // the focus has moved since the function began
}

func newGraph() *graph { return &graph{nodes: map[node]states{}, edges: map[edge]states{}} }

func (g *graph) clone() *graph {
	return &graph{maps.Clone(g.nodes), maps.Clone(g.edges), g.focus, g.refocused}
}

// join adds other to *g, and reports whether that changed it.
func join(g **graph, other *graph) bool {
	if other == nil {
		return false
	}
	if *g == nil {
		*g = other.clone()
		return true
	}
	changed := other.focus&^(*g).focus != 0 || other.refocused && !(*g).refocused
	(*g).focus, (*g).refocused = (*g).focus|other.focus, (*g).refocused || other.refocused
	for n, set := range other.nodes {
		changed = grow((*g).nodes, n, set) || changed
	}
	for e, set := range other.edges {
		changed = grow((*g).edges, e, set) || changed
	}
	return changed
}

// from returns the edges that start at h.
func (g *graph) from(h holder) []edge {
	var found []edge
	for e := range g.edges {
		if e.from == h {
			found = append(found, e)
		}
	}
	slices.SortFunc(found, compareEdges)
	return found
}

// adjacency returns the edges out of and into each node.
func (g *graph) adjacency() (out, in map[node][]edge) {
	out, in = map[node][]edge{}, map[node][]edge{}
	for e := range g.edges {
		in[e.to] = append(in[e.to], e)
		if !e.from.isVariable() {
			out[node(e.from)] = append(out[node(e.from)], e)
		}
	}
	return out, in
}

func (g *graph) dropVariables(drop func(holder) bool) {
	maps.DeleteFunc(g.edges, func(e edge, _ states) bool { return e.from.isVariable() && drop(e.from) })
}

// below returns the states of a node and of all that it leads to.
func (g *graph) below(n node) states {
	set := g.nodes[n]
	for _, e := range g.from(holder(n)) {
		set = set.union(g.edges[e])
	}
	return set
}

// rewrite replaces each state by those that f appends for it.
func (g *graph) rewrite(f func([]state, state) []state) {
	apply := func(set states) states {
		var list []state
		for _, s := range set {
			list = f(list, s)
		}
		return setOf(list)
	}
	for n, set := range g.nodes {
		g.nodes[n] = apply(set)
	}
	for e, set := range g.edges {
		g.edges[e] = apply(set)
	}
}

// unfocus counts the object in focus as one of its kind again.
func (g *graph) unfocus() {
	g.rewrite(func(list []state, s state) []state {
		if s&focusToken == 0 {
			return append(list, s)
		}
		for token := range g.focus.tokens {
			list = append(list, s.recount(focusToken, token))
		}
		return list
	})
	g.focus = 0
}

func compareEdges(a, b edge) int {
	return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.offset, b.offset), cmp.Compare(a.to, b.to), cmp.Compare(a.into, b.into))
}

// key returns a string that is equal for equal graphs.
func (g *graph) key() string {
	text := binary.AppendUvarint(nil, uint64(g.focus))
	for _, n := range slices.Sorted(maps.Keys(g.nodes)) {
		text = appendKey(text, g.nodes[n], int32(n))
	}
	text = append(text, 0xff)
	for _, e := range slices.SortedFunc(maps.Keys(g.edges), compareEdges) {
		text = appendKey(text, g.edges[e], int32(e.from), e.offset, int32(e.to), e.into)
	}
	return string(text)
}

func appendKey(text []byte, set states, numbers ...int32) []byte {
	text = binary.AppendUvarint(append(text, 0), uint64(len(set)))
	for _, s := range set {
		text = binary.AppendUvarint(text, uint64(s))
	}
	for _, n := range numbers {
		text = binary.AppendVarint(text, int64(n))
	}
	return text
}
