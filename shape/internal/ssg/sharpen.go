package ssg

import "slices"

// sharpen removes the edges and profiles that contradict each other, and adds the cycle links and
// the groundedness that sure edges show. It returns false if the graph describes no heap.
func (g *graph) sharpen() bool {
	var before []node
	for !slices.EqualFunc(before, g.nodes, sameNode) {
		before = append(before[:0], g.nodes...)
		for r := range g.present().all {
			if !g.sharpenNode(r) {
				return false
			}
		}
	}
	return true
}

func sameNode(a, b node) bool { return a.out == b.out && slices.Equal(a.profiles, b.profiles) }

func (g *graph) sharpenNode(r ref) bool {
	n := &g.nodes[r]
	g.spend(1 + len(n.profiles))
	for s := range n.kind.incoming.all {
		g.matchIncoming(r, s)
	}
	for s := range n.kind.own.all {
		g.matchOutgoing(r, s)
	}
	switch {
	case n.profiles == nil && n.single:
		return false
	case n.profiles == nil:
		g.remove(r)
		return true
	case !n.single:
		return true
	}
	for s := range n.kind.incoming.all {
		from := g.sources(r, s)
		referenced := n.profiles.every(func(p profile) bool { return p.count(s) > 0 })
		if referenced && from.count() == 1 && !g.insist(from.first(), s, r) {
			return false
		}
	}
	for s := range n.kind.own.all {
		if to := n.out[s].first(); n.out[s] != 0 && g.surely(r, s, to) && !g.useSureEdge(r, s, to) {
			return false
		}
	}
	return true
}

// matchIncoming makes a node's counts for s agree with its edges. It is the paper's iss_sel, and what
// keeps a materialized node from getting its summary's other references.
func (g *graph) matchIncoming(r ref, s selector) {
	n, from := &g.nodes[r], g.sources(r, s)
	var sure refs
	possible := 0
	for source := range from.all {
		if possible++; !g.nodes[source].single || g.multiple.has(s) {
			possible = many
		} else if g.surely(source, s, r) {
			sure |= source.set()
		}
	}
	n.profiles = n.profiles.filter(func(p profile) bool { return min(sure.count(), many) <= p.count(s) && p.count(s) <= possible })
	if most := n.profiles.most(g.sharedWith(s)); most == sure.count() && most < many && from != sure {
		g.cutInto(r, s, sure)
	}
}

// matchOutgoing makes a node's field s agree with its edges, and with its cycle links.
func (g *graph) matchOutgoing(r ref, s selector) {
	n := &g.nodes[r]
	common := n.profiles.commonLinks()
	var impossible links
	for t := range n.kind.incoming.all {
		if link := g.link[s][t]; link != 0 {
			back := g.sources(r, t)
			if common&link != 0 {
				n.out[s] &= back
			}
			if n.out[s]&back == 0 {
				impossible |= link
			}
		}
	}
	n.profiles = n.profiles.filter(func(p profile) bool { return !p.set.has(s) || n.out[s] != 0 && p.links&impossible == 0 })
	if !n.profiles.some(func(p profile) bool { return p.set.has(s) }) {
		n.out[s] = 0
	}
}

// insist records that the field s of from points to the object to, if from is one object. It returns
// false if that cannot be.
func (g *graph) insist(from ref, s selector, to ref) bool {
	n := &g.nodes[from]
	if !n.single || g.multiple.has(s) {
		return true
	}
	kept := n.profiles.filter(func(p profile) bool { return p.set.has(s) })
	if kept == nil || !n.out[s].has(to) {
		return false
	}
	n.profiles, n.out[s] = kept, to.set()
	return true
}

// useSureEdge draws the consequences of an edge between two objects.
func (g *graph) useSureEdge(from ref, s selector, to ref) bool {
	source, target := &g.nodes[from], &g.nodes[to]
	for t := range target.kind.own.all {
		switch link := g.link[s][t]; {
		case source.profiles.commonLinks()&link != 0:
			if !g.insist(to, t, from) {
				return false
			}
		case g.surely(to, t, from):
			source.profiles = source.profiles.change(func(p profile) profile { p.links |= link; return p })
		}
	}
	if g.spine.has(s) && source.profiles.every(g.isGrounded) {
		target.profiles = target.profiles.change(func(p profile) profile {
			p.grounded = p.grounded || p.total(g.spine) == 1
			return p
		})
	}
	return true
}

func (u *universe) isGrounded(p profile) bool { return p.grounded || p.total(u.spine) == 0 }
