package ssg

import "slices"

// The paper's six statements. x := nil and x := y only bind a name; the others are here. Each may
// change the graph that it is given.

// An outcome is one way in which a statement can end, and the value that it found.
type outcome struct {
	*graph
	value ref
}

// allocate is x := new.
func (g *graph) allocate(k *kind) ref {
	fresh := profile{held: g.allHeld, unowned: g.owned != 0 && g.rootKinds&k.bit() == 0}
	for s := range k.own.all {
		fresh.links |= g.linksFrom[s]
	}
	return g.add(node{kind: k, single: true, profiles: profiles{fresh}})
}

// load is x := y.sel. In each outcome the field is surely nil, or surely one object.
func (g *graph) load(y ref, s selector) (outcomes []outcome) {
	n := &g.nodes[y]
	if n.out[s].has(beyond) {
		panic(refusal("the shape analysis lost track of an object in a recursion"))
	}
	if g.multiple.has(s) {
		return g.loadElement(y, s)
	}
	if to := n.out[s].first(); n.out[s] != 0 && g.surely(y, s, to) {
		if !g.inherit(y, s, to) {
			return nil
		}
		return []outcome{{g, to}}
	}
	if empty := n.profiles.filter(func(p profile) bool { return !p.set.has(s) }); empty != nil {
		h := g.clone()
		if h.nodes[y].profiles, h.nodes[y].out[s] = empty, 0; h.sharpen() {
			outcomes = append(outcomes, outcome{h, null})
		}
	}
	for to := range n.out[s].all {
		h := g.clone()
		if to = h.materialize(to); h.insist(y, s, to) && h.inherit(y, s, to) && h.sharpen() {
			outcomes = append(outcomes, outcome{h, to})
		}
	}
	return outcomes
}

// materialize returns a node for one of the objects of a node. It has all the edges that they may have.
func (g *graph) materialize(r ref) ref {
	if g.nodes[r].single {
		return r
	}
	one := g.add(g.nodes[r])
	g.nodes[one].single, g.nodes[one].component = true, 0
	for s := range g.nodes[r].kind.incoming.all {
		for source := range g.sources(r, s).all {
			g.nodes[source].out[s] |= one.set()
		}
	}
	return one
}

// store is x.sel := y, which begins with x.sel := nil.
func (g *graph) store(x ref, s selector, y ref) (results []*graph) {
	if g.multiple.has(s) {
		g.relink(x, s, y)
		return []*graph{g}
	}
	for _, old := range g.load(x, s) {
		if old.value != y {
			old.unlink(x, s, old.value)
			old.relink(x, s, y)
		}
		if old.sharpen() {
			results = append(results, old.graph)
		}
	}
	return results
}

func (g *graph) unlink(x ref, s selector, old ref) {
	if old == null {
		return
	}
	source, target := &g.nodes[x], &g.nodes[old]
	var fewer []profile
	for _, p := range target.profiles {
		for t := range p.set.all {
			if target.out[t].has(x) {
				p.links &^= g.link[t][s]
			}
		}
		if p.count(s) == many {
			fewer = append(fewer, p)
		}
		if p.count(s) > 0 {
			fewer = append(fewer, p.withCount(s, p.count(s)-1))
		}
	}
	target.profiles, source.out[s] = normalize(fewer), 0
	source.profiles = source.profiles.change(func(p profile) profile {
		p.set, p.links = p.set&^s.set(), p.links|g.linksFrom[s]
		return p
	})
}

func (g *graph) relink(x ref, s selector, y ref) {
	if y == null {
		return
	}
	g.adopt(x, s, y)
	source, target := &g.nodes[x], &g.nodes[y]
	source.out[s] |= y.set()
	source.profiles = source.profiles.change(func(p profile) profile {
		p.set, p.links = p.set|s.set(), p.links&^g.linksFrom[s]
		return p
	})
	target.profiles = target.profiles.change(func(p profile) profile { return p.withCount(s, p.count(s)+1) })
	if g.spine.has(s) { // the new edge may close a ring, or make a fork above these
		for below := range g.reach(y.set(), g.spine).all {
			g.nodes[below].profiles = g.nodes[below].profiles.change(func(p profile) profile { p.grounded = false; return p })
		}
	}
}

// hold notes that memory without a node may now point to some objects.
func (g *graph) hold(set refs) {
	for r := range set.all {
		n := &g.nodes[r]
		held := n.profiles.change(func(p profile) profile { p.held = true; return p })
		if !n.single {
			held = held.union(n.profiles)
		}
		n.profiles = held
	}
}

// fetch is a load from memory without a node. It finds any held object whose kind passes the test.
func (g *graph) fetch(admits func(*kind) bool) (outcomes []outcome) {
	for r := range g.held().all {
		if admits(g.nodes[r].kind) {
			h := g.clone()
			r = h.materialize(r)
			if h.nodes[r].profiles = h.nodes[r].profiles.filter(func(p profile) bool { return p.held }); h.sharpen() {
				outcomes = append(outcomes, outcome{h, r})
			}
		}
	}
	return outcomes
}

// collect unlinks the objects that nothing points to, and that point to single ones. A node that was
// taken out of a list may still point into it, and its neighbours would otherwise look shared.
func (g *graph) collect() []*graph { return g.collectAmong(g.singles() &^ g.named() &^ g.held()) }

func (g *graph) collectAmong(suspects refs) []*graph {
	for r := range suspects.all {
		n := &g.nodes[r]
		if !g.isLost(r) || !slices.ContainsFunc(n.out[:], func(to refs) bool { return to&g.singles() != 0 }) {
			continue
		}
		graphs := []*graph{g}
		for s := range n.kind.own.all {
			graphs = each(graphs, func(h *graph) []*graph { return h.store(r, s, null) })
		}
		return each(graphs, func(h *graph) []*graph { return h.collectAmong(suspects &^ r.set()) })
	}
	return []*graph{g}
}

// isLost reports whether no edge leads to a node, and all edges from it can be removed.
func (g *graph) isLost(r ref) bool {
	n := &g.nodes[r]
	for s := range (n.kind.incoming | n.kind.own).all {
		if g.sources(r, s) != 0 || n.out[s].has(beyond) || n.out[s] != 0 && g.multiple.has(s) {
			return false
		}
	}
	return true
}
