package ssg

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/shape/internal/points"
)

// Separate tells whether accesses by two tasks can touch one object, given that their roots differ.
//
// They cannot if the followed selectors divide into traversing links, by which each root has a tree of
// its own, and referencing links, which only lead back along those. Nor can they if no store has
// ever connected two roots.
func (o *Oracle) Separate(a, b effect.Rooted) effect.Separation {
	r := attempt(func() effect.Separation {
		u := o.universeOf(span{a.Root.Object, a.Object}, span{b.Root.Object, b.Object})
		s := &survey{Oracle: o, universe: u}
		s.follow(a.Root.Object, a.Object)
		s.follow(b.Root.Object, b.Object)
		if s.followed == 0 || !s.areWhole(a.Root, b.Root) {
			panic(notLinked)
		}
		x, y := a.Root.Object, b.Root.Object
		always := once(o.answers, question{forest, u, s.followed, x, y}, func() bool {
			s.checkRoots(x, y)
			return !slices.ContainsFunc(u.kinds, func(k *kind) bool { return o.hasKind(u, x, k) && o.hasKind(u, y, k) })
		})
		return effect.Separation{IfRootsDiffer: true, Always: always}
	})
	if r.refusal != "" && o.areSiblings(a, b) {
		return effect.Separation{IfRootsDiffer: true}
	}
	if r.refusal != notLinked {
		r.value.Why = string(r.refusal)
	}
	return r.value
}

// checkRoots makes sure that each value of two roots has a territory of its own.
func (s *survey) checkRoots(x, y *effect.Object) {
	roots := []*effect.Object{x, y}
	s.checkStores(func(object *effect.Object, _ selectors) owner {
		root := s.rootOf(object, roots[:2])
		if s.follow(root, object); !slices.Contains(roots, root) {
			roots = append(roots, root)
		}
		return owner{root: root}
	})
	owners := mode{owned: s.followed}
	for _, root := range roots {
		if s.varies(root) {
			s.loadedFrom(root) // which refuses if it may be new
		}
		for _, k := range s.kinds {
			if s.hasKind(s.universe, root, k) {
				owners.rootKinds |= k.bit()
			}
		}
	}
	if !s.holds(mode{}, func(g *graph) bool { return s.isForest(g, roots) }) && !s.holds(owners, func(g *graph) bool { return g.get(mixed) == null }) {
		s.analyse(s.universe, mode{}) // its own refusal, if it has one, says more
		panic(refusal(fmt.Sprintf("the shape analysis cannot show that the links %s keep to one root", strings.Join(s.names(s.followed), ", "))))
	}
}

// areWhole reports whether the roots have equal addresses whenever they point into one object.
func (s *survey) areWhole(roots ...effect.Anchor) bool {
	offsets := map[*kind]int{}
	for _, root := range roots {
		pointer, ok := s.points.Prog.Layout(root.Value.Type()).Cells[root.Cell].Type.Underlying().(*types.Pointer)
		if !ok {
			return false
		}
		for place, site := range s.points.Each(&root.Object.Places) {
			k, offset := s.kindOf[site], place-s.points.Base(site)
			inArray := k.layout.Cells[offset].Many && !types.Identical(pointer.Elem(), k.layout.Type)
			if known, ok := offsets[k]; ok && known != offset || inArray {
				return false
			}
			offsets[k] = offset
		}
	}
	return true
}

// rootOf returns the nearest of the roots above an object, or else a variable above it.
func (s *survey) rootOf(object *effect.Object, roots []*effect.Object) *effect.Object {
	for _, a := range object.Anchors {
		if slices.Contains(roots, a.Object) {
			return a.Object
		}
	}
	for _, a := range object.Anchors {
		if a.Object.Root != 0 && s.hasNodes(a.Object) {
			return a.Object
		}
	}
	panic(noOwner)
}

func (s *survey) hasNodes(object *effect.Object) bool {
	for _, site := range s.points.Each(&object.Places) {
		if s.kindOf[site] == nil {
			return false
		}
	}
	return true
}

// isForest reports whether in a graph each object that may be a root has a tree of its own.
func (s *survey) isForest(g *graph, roots []*effect.Object) bool {
	var tops refs
	var referenced selectors // those by which something may point to a root
	for _, root := range roots {
		for r, ps := range s.candidates(g, root) {
			tops |= r.set()
			for sel := range s.followed.all {
				if ps.most(sel.set()) > 0 {
					referenced |= sel.set()
				}
			}
		}
	}
	nodes, possible := g.reach(tops, s.followed), s.followed&^referenced
	for down := possible; ; down = (down - 1) & possible {
		if found := s.isTree(g, nodes, down); found || down == 0 {
			return found
		}
	}
}

// varies reports whether a root may differ from task to task.
func (s *survey) varies(root *effect.Object) bool { return root.Root == 0 || s.carriedBy(root) != nil }

// candidates returns the nodes and profiles that a root may have when the region begins.
func (s *survey) candidates(g *graph, root *effect.Object) map[ref]profiles {
	found := map[ref]profiles{}
	if !s.varies(root) {
		if r := g.get(local(root.Root)); r > beyond {
			found[r] = g.nodes[r].profiles
		}
		return found
	}
	admits := s.loadedFrom(root)
	for r := range g.where(func(n *node) bool { return s.hasKind(s.universe, root, s.kinds[n.kind.id]) }).all {
		if ps := g.nodes[r].profiles.filter(admits); ps != nil {
			found[r] = ps
		}
	}
	return found
}

// loadedFrom returns a test for the objects that a root which differs from task to task can be.
func (s *survey) loadedFrom(root *effect.Object) func(profile) bool {
	var cells points.Cells
	var via selectors
	plain := false
	for _, e := range root.Edges {
		s.points.Move(&cells, &e.From.Places, e.Offset)
		sels, surely := s.selectorsAt(s.universe, e.From, e.Offset)
		via, plain = via|sels, plain || !surely
	}
	if root.Root == 0 && !s.isWritten(&cells) {
		return func(p profile) bool { return plain && p.held || p.total(via) > 0 }
	}
	for _, object := range s.set.Objects {
		if k := s.kindOf[object.Site]; object.Fresh && k != nil && s.hasKind(s.universe, root, k) {
			panic(refusal("a task may make the root of a later one"))
		}
	}
	return func(profile) bool { return true }
}
