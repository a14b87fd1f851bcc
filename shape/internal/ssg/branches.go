package ssg

import (
	"math/bits"
	"slices"

	"github.com/parc/parc/internal/effect"
)

// Branches reports whether two accesses touch different parts of a tree: a node and what is below it
// or, in a group, the subtrees under different fields of one variable's object.
func (o *Oracle) Branches(a, b *effect.Access) bool {
	return o.inSubtrees(a, b) || o.isBelow(a.Object, b.Object) || o.isBelow(b.Object, a.Object)
}

func (o *Oracle) inSubtrees(a, b *effect.Access) bool {
	i := slices.IndexFunc(a.Object.Anchors, func(top effect.Anchor) bool { return top.Object.Root != 0 && dominates(top.Object, b.Object) })
	if o.set.Region.Header != nil || i < 0 || a.Object == b.Object {
		return false
	}
	top := a.Object.Anchors[i].Object
	return attempt(func() bool {
		u := o.universeOf(span{top, a.Object}, span{top, b.Object})
		s := &survey{Oracle: o, universe: u}
		if s.follow(top, a.Object)&s.follow(top, b.Object) != 0 {
			return false
		}
		return once(o.answers, question{branches, u, s.followed, top, nil}, func() bool { return s.hasBranches(top) })
	}).value
}

// hasBranches reports whether each field of top has a territory of its own, which top is not part of.
func (s *survey) hasBranches(top *effect.Object) bool {
	s.checkStores(func(object *effect.Object, stored selectors) owner {
		if !dominates(top, object) {
			panic(noOwner)
		}
		field := s.follow(top, object)
		if object == top {
			field = stored
		}
		if bits.OnesCount16(uint16(field)) != 1 {
			panic(noOwner)
		}
		return owner{top, field}
	})
	return s.holdsOfTree(func(g *graph) bool { return s.isGroundedTree(g, g.get(local(top.Root))) })
}

// holdsOfTree is holds with the followed selectors as the spine.
func (s *survey) holdsOfTree(test func(*graph) bool) bool {
	lean := mode{spine: s.followed}
	for _, k := range s.kinds {
		if k.own&s.followed != 0 {
			lean.ignored |= k.own &^ s.followed // such as parent, by which every call would get the whole tree
		}
	}
	return s.holds(lean, test) || s.holds(mode{spine: s.followed}, test)
}

// isGroundedTree reports whether no two ways along the followed selectors lead from r to one object.
func (s *survey) isGroundedTree(g *graph, r ref) bool {
	return r < beyond || g.nodes[r].profiles.every(g.isGrounded) && s.isTree(g, g.reach(r.set(), s.followed), s.followed)
}
