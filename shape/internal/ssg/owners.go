package ssg

// Rings, tail pointers and pointers back to a header make no tree, so sharing says nothing about them.
// For those the analysis follows the paper's structure attribute, as a label that no program can see:
// an object of a root kind owns itself, any other begins without an owner, and the selectors in owned
// only ever join objects with one owner. As long as that holds, no two roots are connected by them.

// mixed is bound once a store may have connected two owners.
const mixed = firstGlobal - 1

func (g *graph) tracksOwners(s selector) bool { return g.owned.has(s) && g.get(mixed) == null }

func (g *graph) isUnowned(r ref) bool {
	return g.nodes[r].profiles.every(func(p profile) bool { return p.unowned })
}

func (g *graph) isOwned(r ref) bool {
	return g.nodes[r].profiles.every(func(p profile) bool { return !p.unowned })
}

// unite records that two objects have the same owner, or both none.
func (g *graph) unite(x, y ref) {
	all := x.set() | y.set() | g.nodes[x].kin | g.nodes[y].kin
	for r := range all.all {
		g.nodes[r].kin = all &^ r.set()
	}
}

// inherit notes that y was loaded from x. It returns false if their labels rule that out.
func (g *graph) inherit(x ref, s selector, y ref) bool {
	if !g.tracksOwners(s) {
		return true
	}
	if unowned := g.isUnowned(x); unowned || g.isOwned(x) {
		g.nodes[y].profiles = g.nodes[y].profiles.filter(func(p profile) bool { return p.unowned == unowned })
	}
	g.unite(x, y)
	return g.nodes[y].profiles != nil
}

// adopt gives two objects that are about to be linked one owner.
func (g *graph) adopt(x ref, s selector, y ref) {
	if !g.tracksOwners(s) || x == y || g.nodes[x].kin.has(y) {
		return
	}
	if !g.isUnowned(y) {
		x, y = y, x
	}
	family := g.family(y)
	switch {
	case g.isUnowned(x) && g.isUnowned(y):
	case !g.isUnowned(y) || family.has(beyond):
		g.bind(mixed, untracked)
		return
	default:
		sure := y.set() | g.nodes[y].kin
		if !g.isOwned(x) {
			sure = 0
		}
		for r := range family.all {
			n := &g.nodes[r]
			owned := n.profiles.change(func(p profile) profile { p.unowned = false; return p })
			if !sure.has(r) {
				owned = owned.union(n.profiles)
			}
			n.profiles = owned
		}
	}
	g.unite(x, y)
}

// family returns the nodes whose objects may have to change owner with one that has none.
func (g *graph) family(r ref) refs {
	open := g.where(func(n *node) bool { return n.profiles.some(func(p profile) bool { return p.unowned }) }) | beyond.set()
	found := r.set()
	for done := beyond.set(); found&^done != 0; {
		r := (found &^ done).first()
		done, found = done|r.set(), found|g.nodes[r].kin
		for s := range g.owned.all {
			found |= (g.nodes[r].out[s] | g.sources(r, s)) & open
		}
	}
	return found
}
