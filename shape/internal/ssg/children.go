package ssg

import (
	"slices"

	"github.com/parc/parc/internal/effect"
)

// areSiblings reports whether all values of a root lie at one depth of a tree, as the children of one
// node do. Two that differ then have disjoint subtrees.
func (o *Oracle) areSiblings(a, b effect.Rooted) bool {
	root, top := a.Root.Object, a.Root.Object
	for depth := 0; top.Root == 0; depth++ {
		if len(top.Edges) != 1 || top.Fresh || depth == maxTrace {
			return false
		}
		top = top.Edges[0].From
	}
	if root != b.Root.Object || top == root || o.carriedBy(top) != nil {
		return false
	}
	return attempt(func() bool {
		s := &survey{Oracle: o, universe: o.universeOf(span{top, root}, span{root, a.Object}, span{root, b.Object})}
		s.follow(top, root)
		s.follow(root, a.Object)
		s.follow(root, b.Object)
		return s.areWhole(a.Root, b.Root) && once(o.answers, question{siblings, s.universe, s.followed, top, root}, func() bool {
			s.checkStores(func(object *effect.Object, _ selectors) owner {
				if !dominates(root, object) {
					panic(noOwner)
				}
				s.follow(root, object)
				return owner{root: root}
			})
			return s.holdsOfTree(func(g *graph) bool { return s.isGroundedTree(g, g.get(local(top.Root))) })
		})
	}).value
}

// isBelow reports whether an object is only found below a variable's, where that of another variable
// is not.
func (o *Oracle) isBelow(object, other *effect.Object) bool {
	i := slices.IndexFunc(object.Anchors, func(top effect.Anchor) bool { return top.Object.Root != 0 })
	if i < 0 || other.Root == 0 || object.Root != 0 || o.carriedBy(other) != nil || o.carriedBy(object.Anchors[i].Object) != nil {
		return false
	}
	top := object.Anchors[i].Object
	return attempt(func() bool {
		s := &survey{Oracle: o, universe: o.universeOf(span{top, object}, span{other, other})}
		s.follow(top, object)
		return once(o.answers, question{below, s.universe, s.followed, top, other}, func() bool {
			s.checkStores(func(object *effect.Object, stored selectors) owner {
				if !dominates(top, object) || object == top && stored == 0 {
					panic(noOwner)
				}
				s.follow(top, object)
				return owner{root: top}
			})
			return s.holdsOfTree(func(g *graph) bool {
				from, avoided := g.get(local(top.Root)), g.get(local(other.Root))
				if from < beyond || avoided < beyond {
					return true
				}
				var children refs
				for sel := range s.followed.all {
					children |= g.nodes[from].out[sel]
				}
				return g.reach(children, s.followed)&(avoided.set()|beyond.set()) == 0
			})
		})
	}).value
}
