// Package escape is the compositional pointer and escape analysis of Whaley and Rinard, extended
// with read and write effects for each field.
//
// A points-to escape graph has inside nodes for the objects that the code allocates, and outside nodes for
// those that it finds: parameters, package variables, and load nodes for what it reads out of escaped
// objects. Inside edges are references that the code stores; outside edges are references that it loads. An
// inside node that nothing escaped points to is captured, and what the code does to it is nobody else's
// business.
//
// A function's graph, less the captured nodes, is its summary. A summary is kept as the shortest
// straight-line program that rebuilds the graph, so mapping it into a caller is solving that program's
// constraints on the caller's graph: loads match outside edges against inside ones, or add new outside
// edges where the caller's node has escaped.
//
// Additions for Go:
//   - A reference is a node and a cell offset, which covers interior pointers and struct copies.
//   - A dynamic call on an outside node stays in the summary, and is resolved in the first caller that
//     knows the receiver. What is still open in a region goes by the whole-program points-to sets.
//   - A recursive call joins the graph of the function being summarized, so no iteration over
//     summaries is needed.
//   - A summary has a bounded size. A function that would pass it is solved in the region's own graph,
//     together with all its like below the same call: each once, whoever calls it there. That is coarser,
//     but takes time in proportion to the code, and resolves dynamic calls for that caller alone.
//
// The analysis ignores the order of statements within a function; SSA form keeps variables apart.
// It is sound for code that keeps the rules of package unsafe, given that outside nodes may be one object,
// which its clients must ask other analyses about.
package escape

import (
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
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
	edges   []edge   // outside edges to it
	cells   []*cell  // inside edges from it
	numbers []int32  // of its references by offset, from Anywhere on; 0 for those not yet used
	waiting []func() // the loads that find more once it escapes
	branch  *node    // the load node one step from a root that it lies under

	origin  *heap.Instr // that allocates it
	context *context    // in which that runs
	privacy privacy     // with which

	// In a region:
	places subset.Var // the cells of the whole program that it may be
	frame  *frame     // with load, the instruction that made it, if that is followed
	load   *step
	choice *effect.Choice
}

// A cell holds the references stored at one offset. The one for Anywhere gives its own to all others.
type cell struct {
	offset int
	class  heap.Class
	held   subset.Var
	stored bool
	found  subset.Var // for Anywhere, what a load there finds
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

// maxOffset is past the cells of nearly any type. It ends the cycles that references of a wrong type can make.
const maxOffset = 2000

// moved returns the reference offset cells on, and false if its objects surely have none there.
func (r ref) moved(offset int) (ref, bool) {
	switch site := r.node.Site; {
	case r.node.unknown() || r.offset == heap.Anywhere:
		return r, true
	case offset == heap.Anywhere, site == nil && r.offset+offset > maxOffset:
		return ref{r.node, heap.Anywhere}, true
	default:
		return ref{r.node, r.offset + offset}, site == nil || r.offset+offset < len(site.Layout.Cells)
	}
}

func (n *node) unknown() bool { return n.kind == static && n.Site.Unknown() }

// A graph is a points-to escape graph under construction. It only grows. Its variables are sets of
// references by number.
type graph struct {
	subset.Graph
	nodes  []*node
	refs   []ref
	byKey  map[nodeKey]*node
	linked map[link]bool
}

// A nodeKey tells the nodes apart. Each kind uses some of the fields.
type nodeKey struct {
	kind    kind
	owner   any
	detail  any
	offset  int
	class   heap.Class
	privacy privacy
}

type link struct {
	to *node
	edge
}

func (g *graph) node(key nodeKey) (n *node, made bool) {
	if n = g.byKey[key]; n != nil {
		return n, false
	}
	n = &node{id: len(g.nodes), kind: key.kind, escaped: key.kind != inside, places: g.NewVars(1)}
	g.nodes, g.byKey[key] = append(g.nodes, n), n
	g.Steps += 8
	return n, true
}

// add makes a reference a member of a variable.
func (g *graph) add(to subset.Var, r ref) {
	n, i := r.node, r.offset-heap.Anywhere
	if i >= len(n.numbers) {
		n.numbers = append(n.numbers, make([]int32, i+1-len(n.numbers))...)
	}
	if n.numbers[i] == 0 {
		g.refs = append(g.refs, r)
		n.numbers[i] = int32(len(g.refs))
	}
	g.Insert(to, int(n.numbers[i]-1))
}

// each calls f for all the references that a variable has or gets, moved on by offset cells.
func (g *graph) each(v subset.Var, offset int, f func(ref)) {
	g.Watch(v, func(number int) {
		if r, ok := g.refs[number].moved(offset); ok {
			f(r)
		}
	})
}

// copy makes one variable include the references of another, moved on by offset cells.
func (g *graph) copy(from, to subset.Var, offset int) {
	if offset == 0 {
		g.Flow(from, to)
	} else {
		g.each(from, offset, func(r ref) { g.add(to, r) })
	}
}

// values returns the references that a variable has so far.
func (g *graph) values(v subset.Var) func(yield func(ref) bool) {
	return func(yield func(ref) bool) {
		for number := range g.Set(v).All {
			if !yield(g.refs[number]) {
				return
			}
		}
	}
}

// cell returns the cell that a reference points to.
func (g *graph) cell(r ref) *cell {
	n := r.node
	for _, c := range n.cells {
		if c.offset == r.offset {
			return c
		}
	}
	c := &cell{offset: r.offset, held: g.NewVars(1)}
	if c.offset == heap.Anywhere {
		c.found = g.NewVars(1)
		g.Flow(c.held, c.found)
		g.each(c.found, 0, func(r ref) { // an interface may hold a pointer in place of a box
			if box := r.node; box.kind == inside && box.Site.Kind == heap.Immutable {
				g.Flow(g.cell(r).found, c.found)
			}
		})
	}
	for _, other := range n.cells {
		g.mingle(c, other)
		g.mingle(other, c)
	}
	if n.cells = append(n.cells, c); n.escaped {
		g.escapeAll(c.held)
	}
	return c
}

// mingle connects two cells of a node, if the first is the one for Anywhere.
func (g *graph) mingle(anywhere, c *cell) {
	if anywhere.offset == heap.Anywhere {
		g.Flow(anywhere.held, c.held)
		g.copy(c.held, anywhere.found, heap.Anywhere)
	}
}

// store adds inside edges.
func (g *graph) store(to ref, class heap.Class, values subset.Var) {
	c := g.cell(to)
	switch {
	case !c.stored:
		c.class, c.stored = class, true
	case c.class.Kind != class.Kind: // the node stands for objects of several types
		c.class = heap.Class{}
	case c.class != class:
		c.class.Holder = ""
	}
	if to.offset == heap.Anywhere {
		c.class = heap.Class{}
		g.copy(values, c.held, heap.Anywhere)
	} else {
		g.Flow(values, c.held)
	}
}

// escapeAll marks all that a variable leads to as escaped, now and later.
func (g *graph) escapeAll(v subset.Var) {
	g.each(v, 0, func(r ref) {
		if n := r.node; !n.escaped {
			n.escaped = true
			for _, c := range n.cells {
				g.escapeAll(c.held)
			}
			for _, load := range n.waiting {
				g.Later(load)
			}
			n.waiting = nil
		}
	})
}

// link adds an outside edge, and reports whether it is new.
func (g *graph) link(to *node, e edge) bool {
	if g.linked[link{to, e}] {
		return false
	}
	g.linked[link{to, e}], to.edges = true, append(to.edges, e)
	g.Steps += 4
	return true
}
