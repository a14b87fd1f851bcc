// Package ssg is the static shape graph analysis of Corbera, Asenjo and Zapata, with the dependence
// test that their paper leaves open.
//
// A node is one object, named by the variables that point to it, or the summary of the unnamed
// objects of one type in one connected component. Edges say where a selector (a pointer field) may
// lead. A load materializes an object out of its summary, so every store is a strong update. Each
// node knows by which selectors its objects are shared, and their cycle links: the pairs of
// selectors, such as next and prev, that lead back to where they began.
//
// Where it departs from the paper:
//   - A program point has one graph for each way in which its variables can alias, and not one for
//     all. Tests for nil and for equal pointers then select among them.
//   - Sharing is a set of profiles, each of which counts the references to an object by every
//     selector at once. So it shows an entry that is both the head of one list and next in another,
//     and a removed reference takes one off a count in place of the paper's flag.
//   - Unshared does not mean acyclic: a ring is unshared. A profile therefore also says whether its
//     object is grounded, that is, below an object that nothing points to.
//   - Where links make no tree, it tracks which root each connected component belongs to.
//   - An object whose last variable dies stays single until the head of a loop, unless its summary
//     already describes it. An invariant can thus be broken inside a method and restored.
//   - A callee gets the part of the heap that its own selectors can reach, and recursion is solved
//     by iteration.
//   - A slice or array of children that tasks follow is one selector with many edges. Other slices,
//     and maps, interfaces and closures, are not modelled: an object that is stored in one is held,
//     and a load from one may find any held object.
//
// It is sound for objects that neither unanalysed code nor another goroutine can reach, and gives up
// on any other. It also gives up if a deferred call, a recover, an iterator or a function of the
// standard library that is only modelled takes part in linking them.
package ssg

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/parc/parc/internal/heap"
)

// A ref is the index of a node, or one of the constants below.
type ref int8

const (
	null      ref = -1
	untracked ref = -2 // nil, or an object that has no node
	// beyond is the node for all objects that belong to callers. It has edges, but no profiles.
	beyond ref = 0
)

const maxNodes = 64

// refs is a set of nodes.
type refs uint64

func (r ref) set() refs       { return 1 << r }
func (s refs) has(r ref) bool { return s&r.set() != 0 }
func (s refs) count() int     { return bits.OnesCount64(uint64(s)) }
func (s refs) first() ref     { return ref(bits.TrailingZeros64(uint64(s))) }

func (s refs) all(yield func(ref) bool) {
	for ; s != 0 && yield(s.first()); s &= s - 1 {
	}
}

// A node without profiles has been removed. A summary may stand for no object at all.
type node struct {
	kind      *kind
	single    bool
	component name // of a summary: the first variable that points into its component, or 0
	kin       refs // of a single object: the others that surely have the same owner
	profiles  profiles
	out       [maxSelectors]refs
}

// A name is a variable of the function, or stands for one of the following.
type name int32

const (
	firstResult   name = 1 << 28
	firstCutpoint name = 2 << 28 // an object that a caller's variable points to
	firstGlobal   name = 3 << 28 // the address of a package variable, by its kind
	scratch       name = 4 << 28
)

func local(v heap.Var) name  { return name(v) }
func (n name) isLocal() bool { return n < firstResult }

type binding struct {
	name name
	to   ref
}

// A graph describes the heaps in which each variable points to exactly the object of its node.
type graph struct {
	*universe
	nodes []node
	vars  []binding // sorted; the others are nil
}

func newGraph(u *universe) *graph { return &graph{universe: u, nodes: make([]node, 1)} }

func (g *graph) clone() *graph {
	g.spend(len(g.nodes))
	return &graph{g.universe, append(make([]node, 0, len(g.nodes)+1), g.nodes...), slices.Clone(g.vars)}
}

func (g *graph) find(n name) (int, bool) {
	return slices.BinarySearchFunc(g.vars, n, func(b binding, n name) int { return cmp.Compare(b.name, n) })
}

func (g *graph) get(n name) ref {
	if i, ok := g.find(n); ok {
		return g.vars[i].to
	}
	return null
}

func (g *graph) bind(n name, to ref) {
	switch i, ok := g.find(n); {
	case ok && to == null:
		g.vars = slices.Delete(g.vars, i, i+1)
	case ok:
		g.vars[i].to = to
	case to != null:
		g.vars = slices.Insert(g.vars, i, binding{n, to})
	}
}

func (g *graph) unbind(drop func(name) bool) {
	g.vars = slices.DeleteFunc(g.vars, func(b binding) bool { return drop(b.name) })
}

// named returns the nodes that variables point to.
func (g *graph) named() (set refs) {
	for _, b := range g.vars {
		if b.to > beyond {
			set |= b.to.set()
		}
	}
	return set
}

// where returns the nodes that pass a test.
func (g *graph) where(test func(*node) bool) (set refs) {
	for i := range g.nodes {
		if n := &g.nodes[i]; n.profiles != nil && test(n) {
			set |= ref(i).set()
		}
	}
	return set
}

func (g *graph) present() refs { return g.where(func(*node) bool { return true }) }
func (g *graph) singles() refs { return g.where(func(n *node) bool { return n.single }) }

func (g *graph) held() refs {
	return g.where(func(n *node) bool { return n.profiles.some(func(p profile) bool { return p.held }) })
}

func (g *graph) add(n node) ref {
	if len(g.nodes) == maxNodes {
		panic(refusal("a shape graph passed its limit of 63 nodes"))
	}
	g.nodes = append(g.nodes, n)
	return ref(len(g.nodes) - 1)
}

// remove takes a node and its edges out, and leaves the other nodes' indices as they are.
func (g *graph) remove(r ref) {
	for s := range g.nodes[r].kind.incoming.all {
		g.cutInto(r, s, 0)
	}
	for other := range g.nodes[r].kin.all {
		g.nodes[other].kin &^= r.set()
	}
	g.nodes[r] = node{}
}

// sources returns the nodes whose selector s may lead to r.
func (g *graph) sources(r ref, s selector) (set refs) {
	for i := range g.nodes {
		if g.nodes[i].out[s].has(r) {
			set |= ref(i).set()
		}
	}
	return set
}

// cutInto removes the edges by s into r, except those from keep.
func (g *graph) cutInto(r ref, s selector, keep refs) {
	for i := range g.nodes {
		if !keep.has(ref(i)) {
			g.nodes[i].out[s] &^= r.set()
		}
	}
}

// surely reports whether the selector s of the object from points to the object to.
func (g *graph) surely(from ref, s selector, to ref) bool {
	n := &g.nodes[from]
	return n.single && !g.multiple.has(s) && n.out[s] == to.set() && g.nodes[to].single && n.profiles.every(func(p profile) bool { return p.set.has(s) })
}

// reach returns some nodes and all that the selectors lead to from them. It stops at beyond.
func (g *graph) reach(from refs, via selectors) refs {
	for done := beyond.set(); from&^done != 0; {
		r := (from &^ done).first()
		done |= r.set()
		for s := range via.all {
			from |= g.nodes[r].out[s]
		}
	}
	return from
}

// mapped returns the union of the images of the nodes in a set.
func (s refs) mapped(image []refs) (set refs) {
	for r := range s.all {
		set |= image[r]
	}
	return set
}

// naming returns a string that is equal for graphs in normal form whose variables alias alike.
func (g *graph) naming() string {
	var text []byte
	for _, b := range g.vars {
		if text = append(binary.AppendUvarint(text, uint64(b.name)), byte(b.to)); b.to > beyond {
			text = binary.AppendUvarint(text, uint64(g.nodes[b.to].kind.id))
			text = binary.AppendUvarint(text, uint64(g.nodes[b.to].kin))
		}
	}
	return string(text)
}

// sureEdges returns a string that is equal for graphs with the same edges between single objects.
func (g *graph) sureEdges() string {
	var text []byte
	for r := range g.singles().all {
		for s := range g.nodes[r].kind.own.all {
			if to := g.nodes[r].out[s]; to != 0 && g.surely(r, s, to.first()) {
				text = append(text, byte(r), byte(s), byte(to.first()))
			}
		}
	}
	return string(append(text, 0))
}

// key returns a string that is equal only for equal graphs.
func (g *graph) key() string {
	text := append([]byte(g.naming()), 0)
	for _, n := range g.nodes {
		if n.kind != nil {
			text = append(binary.AppendUvarint(text, uint64(n.kind.id)), bit(n.single))
		}
		text = n.profiles.appendKey(binary.AppendUvarint(text, uint64(n.kin)))
		for _, targets := range n.out[:len(g.selectors)] {
			text = binary.AppendUvarint(text, uint64(targets))
		}
	}
	return string(text)
}

func bit(b bool) byte {
	if b {
		return 1
	}
	return 0
}
