package ssg

import (
	"cmp"
	"slices"
)

// A group is the summary node that an unnamed object belongs to.
type group struct {
	kind      *kind
	component name
}

// summarize returns the graph in normal form: named nodes in the order of their variables, then the
// other single ones, then one summary for each type and connected component. Unless forced, it keeps
// an unnamed object single if its summary would get a worse profile from it.
func (g *graph) summarize(force bool) *graph {
	g.spend(len(g.nodes))
	order, kept := []ref{beyond}, beyond.set()
	keep := func(r ref) {
		if r > beyond && !kept.has(r) {
			order, kept = append(order, r), kept|r.set()
		}
	}
	for _, b := range g.vars {
		keep(b.to)
	}
	component, live := g.components()
	groupOf := func(r ref) group { return group{g.nodes[r].kind, component[r]} }
	known := map[group]profiles{}
	for r := range (live &^ g.singles()).all {
		known[groupOf(r)] = known[groupOf(r)].union(g.nodes[r].profiles)
	}
	for r := range (live & g.singles()).all {
		if !force && !known[groupOf(r)].covers(g.nodes[r].profiles) {
			keep(r)
		}
	}
	rest := slices.SortedStableFunc((live &^ kept).all, func(a, b ref) int {
		return cmp.Or(cmp.Compare(g.nodes[a].kind.id, g.nodes[b].kind.id), cmp.Compare(component[a], component[b]))
	})

	h := &graph{universe: g.universe, vars: slices.Clone(g.vars)}
	image := make([]refs, len(g.nodes))
	for _, r := range order {
		image[r] = h.add(node{kind: g.nodes[r].kind, single: r != beyond}).set()
	}
	for i, r := range rest {
		if i == 0 || groupOf(r) != groupOf(rest[i-1]) {
			h.add(node{kind: g.nodes[r].kind, component: component[r]})
		}
		image[r] = ref(len(h.nodes) - 1).set()
	}
	h.absorb(g, image)
	for i, b := range h.vars {
		if b.to > beyond {
			h.vars[i].to = image[b.to].first()
		}
	}
	return h
}

// components names each node's connected component, and returns the nodes of those that are in use.
func (g *graph) components() (component []name, live refs) {
	neighbours := make([]refs, len(g.nodes))
	for i, n := range g.nodes {
		for _, targets := range n.out[:len(g.selectors)] {
			neighbours[i] |= targets
			for to := range targets.all {
				neighbours[to] |= ref(i).set()
			}
		}
	}
	component = make([]name, len(g.nodes))
	spread := func(from refs, as name) {
		for from &^= live | beyond.set(); from != 0; from &^= live | beyond.set() {
			r := from.first()
			component[r], live, from = as, live|r.set(), from|neighbours[r]
		}
	}
	for _, b := range g.vars {
		if b.to > beyond {
			spread(b.to.set(), b.name)
		}
	}
	spread(g.held()|neighbours[beyond], 0)
	return component, live
}

// absorb adds the profiles and edges of another graph's nodes to their images, and reports whether
// any was new. A node without an image is left out.
func (g *graph) absorb(other *graph, image []refs) (grew bool) {
	for i, from := range other.nodes {
		if image[i] == 0 {
			continue
		}
		n := &g.nodes[image[i].first()]
		before := *n
		n.profiles = n.profiles.union(from.profiles)
		for s, targets := range from.out[:len(g.selectors)] {
			n.out[s] |= targets.mapped(image)
		}
		n.kin |= from.kin.mapped(image)
		grew = grew || !sameNode(before, *n)
	}
	singles := g.singles()
	for i := range g.nodes {
		if g.nodes[i].kin &= singles; !g.nodes[i].single {
			g.nodes[i].kin = 0
		}
	}
	return grew
}

// join widens g to describe the heaps of another graph too, and reports whether it had to. Both are
// in normal form, with the same naming and no unnamed single node.
func (g *graph) join(other *graph) bool {
	g.spend(len(other.nodes))
	image := make([]refs, len(other.nodes))
	for i, n := range other.nodes {
		at := i
		if i > 0 && !n.single {
			at = slices.IndexFunc(g.nodes, func(m node) bool { return !m.single && m.kind == n.kind && m.component == n.component })
		}
		if at < 0 {
			at = int(g.add(node{kind: n.kind, component: n.component}))
		}
		image[i] = ref(at).set()
	}
	return g.absorb(other, image)
}

// A graphSet is all the graphs of one program point.
type graphSet struct {
	graphs  []*graph
	byKey   map[string]*graph
	pending []*graph // new or grown since the last take
}

// maxExact is how many graphs a point may have before all unnamed objects are summarized there.
const maxExact = 256

// add reports whether the set grew. It may change g.
func (set *graphSet) add(g *graph, force bool) (grew bool) {
	if set.byKey == nil {
		set.byKey = map[string]*graph{}
	}
	for _, h := range g.collect() {
		force := force || len(set.graphs) >= maxExact
		h = h.summarize(force)
		key, joins := "n"+h.naming(), h.singles() == h.named()
		if !joins {
			key = "k" + h.key()
		} else if !force {
			key = "e" + h.sureEdges() + key // half of an update is often all in named nodes
		}
		old := set.byKey[key]
		if old == nil {
			old, set.byKey[key], set.graphs = h, h, append(set.graphs, h)
		} else if !joins || !old.join(h) {
			continue
		}
		if grew = true; !slices.Contains(set.pending, old) {
			set.pending = append(set.pending, old)
		}
	}
	return grew
}

// take returns copies of the pending graphs.
func (set *graphSet) take() (copies []*graph) {
	for _, g := range set.pending {
		copies = append(copies, g.clone())
	}
	set.pending = nil
	return copies
}
