package ssg

import (
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/shape/internal/points"
)

// A survey finds the selectors that tasks follow to get to two accesses.
//
// An owner's territory is all that those selectors lead to from it. If territories are disjoint when
// the region begins, and every store to such a selector links two objects of one territory, or new
// ones, then they stay disjoint, in whatever order the tasks run.
type survey struct {
	*Oracle
	*universe
	followed selectors
}

// An owner is a root or, with a selector, the subtree under one of its fields.
type owner struct {
	root  *effect.Object
	field selectors
}

const (
	notLinked refusal = "the task does not get to it by pointer fields alone" // no case for this analysis
	noOwner   refusal = "the task may link objects that belong to different roots"
)

// A span is two objects of the region, of which the first dominates the second.
type span struct{ root, object *effect.Object }

// A way is the objects on all paths of a span.
type way struct {
	objects []*effect.Object
	places  points.Cells
}

func (o *Oracle) way(s span) *way {
	if o.ways[s] != nil {
		return o.ways[s]
	}
	if o.set.Region.Func.Plural.Has(int(s.root.Root)) {
		panic(notLinked) // it stands for all the elements of an array
	}
	w := &way{objects: []*effect.Object{s.object}}
	for i := 0; i < len(w.objects); i++ {
		on := w.objects[i]
		w.places.UnionWith(&on.Places)
		for _, e := range on.Edges {
			if on != s.root && !slices.Contains(w.objects, e.From) {
				w.objects = append(w.objects, e.From)
			}
		}
	}
	o.ways[s] = w
	return w
}

// A question is what many pairs of accesses come down to.
type question struct {
	topic
	*universe
	followed selectors
	a, b     *effect.Object
}

type topic uint8

const (
	route topic = iota
	forest
	branches
	siblings
	below
)

// steps are the selectors on a way.
type steps struct{ first, all selectors }

// follow adds the selectors on the way from root to an object, and returns those of the first step.
func (s *survey) follow(root, object *effect.Object) selectors {
	found := once(s.Oracle.steps, question{route, s.universe, 0, root, object}, func() (found steps) {
		for _, on := range s.way(span{root, object}).objects {
			if on == root {
				continue
			}
			if len(on.Edges) == 0 && !on.Fresh {
				panic(notLinked)
			}
			for _, e := range on.Edges {
				via, surely := s.selectorsAt(s.universe, e.From, e.Offset)
				if e.Tag != nil || !surely {
					panic(notLinked)
				}
				if found.all |= via; e.From == root {
					found.first |= via
				}
			}
		}
		return found
	})
	s.followed |= found.all
	return found.first
}

// checkStores makes sure that the region keeps territories apart. ownerOf is given an object that the
// region finds and, if a store is to it, the selectors stored to.
func (s *survey) checkStores(ownerOf func(*effect.Object, selectors) owner) {
	owners := map[*effect.Object]owner{} // of new objects
	lookUp := func(object *effect.Object, via selectors) owner {
		if object.Fresh {
			return owners[object]
		}
		return ownerOf(object, via)
	}
	for followed, known := selectors(0), -1; followed != s.followed || known != len(owners); {
		followed, known = s.followed, len(owners)
		for _, object := range s.set.Objects {
			for _, stored := range object.Stored {
				via, _ := s.selectorsAt(s.universe, object, stored.Offset)
				if via&s.followed == 0 {
					continue
				}
				switch holder, value := lookUp(object, via), lookUp(stored.Value, 0); {
				case holder == value:
				case holder == owner{}:
					owners[object] = value
				case value == owner{}:
					owners[stored.Value] = holder
				default:
					panic(noOwner)
				}
			}
		}
	}
}

// holds reports whether a run ends, and all graphs in which the region begins pass a test.
func (s *survey) holds(m mode, test func(*graph) bool) bool {
	return attempt(func() bool {
		return !slices.ContainsFunc(s.analyse(s.universe, m), func(g *graph) bool { return !test(g) })
	}).value
}

func dominates(root, object *effect.Object) bool {
	return slices.ContainsFunc(object.Anchors, func(a effect.Anchor) bool { return a.Object == root })
}

// isTree reports whether no object of some nodes has two references by the selectors down, and every
// other followed selector only leads back up one of those.
func (s *survey) isTree(g *graph, nodes refs, down selectors) bool {
	if nodes.has(beyond) {
		return false
	}
	for r := range nodes.all {
		if g.nodes[r].profiles.most(down) > 1 {
			return false
		}
		for up := range (s.followed &^ down).all {
			var back links
			for d := range down.all {
				back |= g.link[up][d]
			}
			if g.nodes[r].profiles.some(func(p profile) bool { return p.set.has(up) && p.links&back == 0 }) {
				return false
			}
		}
	}
	return true
}

func (u *universe) names(ss selectors) (list []string) {
	for s := range ss.all {
		if !slices.Contains(list, u.selectors[s].name) {
			list = append(list, u.selectors[s].name)
		}
	}
	return list
}
