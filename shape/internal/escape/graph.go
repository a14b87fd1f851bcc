// Package escape is the compositional pointer and escape analysis of Whaley and Rinard, extended
// with read and write effects for each field.
//
// A points-to escape graph has inside nodes for the objects that the code allocates, one for each
// site, and outside nodes for those that it finds: parameters, package variables, and load nodes for
// what it reads out of escaped objects. Inside edges are references that the code stores; outside
// edges are references that it loads. An inside node that nothing escaped points to is captured,
// and what the code does to it is nobody else's business.
//
// Each function is analysed once. Its graph, less the captured nodes, is its summary. A summary is
// kept as the shortest straight-line program that rebuilds the graph, so mapping it into a caller is
// solving that program's constraints on the caller's graph: loads match outside edges against inside
// ones, or add new outside edges where the caller's node has escaped.
//
// Additions for Go:
//   - A reference is a node and a cell offset, which covers interior pointers and struct copies.
//   - A dynamic call on an outside node stays in the summary, and is resolved in the first caller that
//     knows the receiver. What is still open in a region goes by the whole-program points-to sets.
//   - A recursive call joins the graph of the function being summarized, so no iteration over
//     summaries is needed.
//
// The analysis ignores the order of statements within a function; SSA form keeps variables apart.
// It is sound for type-safe code, given that outside nodes may be one object, which its clients
// must ask other analyses about.
package escape

import (
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

type kind uint8

const (
	inside   kind = iota // allocated by the code
	static               // a package variable or function, or the world
	argument             // a parameter, or a variable that is live into a region
	loaded               // read out of an escaped object
	narrowed             // the boxes or closures of another node that have one tag
	returned             // the result of a call that is still open
)

// A node stands for a set of objects.
type node struct {
	effect.Object
	id      int
	kind    kind
	tag     *heap.Tag
	escaped bool
	edges   []edge             // outside edges to it
	cells   map[int]refs       // inside edges from it
	classes map[int]heap.Class // of those cells
	offsets []int              // the keys of cells, in order
	branch  *node              // the load node one step from a root that it lies under

	frame *frame // in a region, the load that made it
	load  *step
}

// An edge is an outside edge.
type edge struct {
	from   *node
	offset int
	class  heap.Class
}

// A ref points offset cells into the objects of a node.
type ref struct {
	node   *node
	offset int
}

type refs []ref

// A graph is a points-to escape graph under construction. It only grows.
type graph struct {
	nodes   []*node
	byKey   map[any]*node
	changed bool
	steps   int
}

func (g *graph) node(key any, k kind) *node {
	n := g.byKey[key]
	if n == nil {
		n = &node{id: len(g.nodes), kind: k, escaped: k != inside}
		g.nodes, g.byKey[key], g.changed = append(g.nodes, n), n, true
	}
	return n
}

func (g *graph) siteNode(site *heap.Site, k kind) *node {
	n := g.node(site, k)
	n.Site, n.Fresh, n.tag = site, k == inside, site.Tag
	return n
}

func (n *node) unknown() bool { return n.kind == static && n.Site.Unknown() }

// add adds references to a set, moved on by offset cells.
func (g *graph) add(dst *refs, offset int, src ...ref) {
	g.steps += len(src) * (1 + len(*dst)/8)
	for _, r := range src {
		if !r.node.unknown() {
			r.offset += offset
		}
		if !slices.Contains(*dst, r) {
			*dst, g.changed = append(*dst, r), true
		}
	}
}

// store adds inside edges.
func (g *graph) store(to ref, class heap.Class, values refs) {
	n := to.node
	if n.unknown() {
		to.offset = 0
	}
	if n.cells == nil {
		n.cells, n.classes = map[int]refs{}, map[int]heap.Class{}
	}
	held, ok := n.cells[to.offset]
	if !ok {
		n.offsets, n.classes[to.offset] = append(n.offsets, to.offset), class
	} else if old := n.classes[to.offset]; old != class {
		n.classes[to.offset] = heap.Class{} // the node stands for objects of several types
		if old.Kind == class.Kind {
			n.classes[to.offset] = heap.Class{Kind: class.Kind}
		}
	}
	g.add(&held, 0, values...)
	n.cells[to.offset] = held
	if n.escaped {
		g.escape(values)
	}
}

func (g *graph) escape(values refs) {
	for _, r := range values {
		if n := r.node; !n.escaped {
			n.escaped, g.changed = true, true
			for _, offset := range n.offsets {
				g.escape(n.cells[offset])
			}
		}
	}
}

func (g *graph) link(to *node, e edge) {
	if !slices.Contains(to.edges, e) {
		to.edges, g.changed = append(to.edges, e), true
	}
}

// narrow returns the node for those objects of n that have the tag, or nil if there are none.
func (g *graph) narrow(n *node, tag *heap.Tag) *node {
	switch {
	case n.Site != nil && n.Site.Admits(tag), n.kind == narrowed && n.tag == tag:
		return n
	case n.Site != nil || n.kind == narrowed:
		return nil
	}
	type key struct {
		*node
		*heap.Tag
	}
	child := g.node(key{n, tag}, narrowed)
	child.tag, child.branch = tag, n.branch
	g.link(child, edge{from: n})
	return child
}
