package ssg

import (
	"math/bits"
	"slices"

	"github.com/parc/parc/internal/effect"
)

// Branches reports whether two statements of a group touch different parts of a tree: the subtrees
// under different fields of one variable's object, or one of those and the object itself.
func (o *Oracle) Branches(a, b *effect.Access) bool {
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
		return once(o.answers, surveyKey{u, s.followed, top, nil}, func() bool { return s.hasBranches(top) })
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
	grounded := func(g *graph) bool { return s.isGroundedTree(g, g.get(local(top.Root))) }
	lean := mode{spine: s.followed}
	for _, k := range s.kinds {
		if k.own&s.followed != 0 {
			lean.ignored |= k.own &^ s.followed // such as parent, by which every call would get the whole tree
		}
	}
	return s.holds(lean, grounded) || s.holds(mode{spine: s.followed}, grounded)
}

// isGroundedTree reports whether no two ways along the followed selectors lead from r to one object.
func (s *survey) isGroundedTree(g *graph, r ref) bool {
	return r < beyond || g.nodes[r].profiles.every(g.isGrounded) && s.isTree(g, g.reach(r.set(), s.followed), s.followed)
}
