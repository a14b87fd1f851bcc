package points

import (
	"go/types"
	"slices"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// view converts pointers to another type. Once one of them meets memory of another layout, all move to
// anywhere, so that the escape analysis can do the same without knowing the memory. So do those that are
// no whole objects, as guards tell objects apart by the addresses and types that the source has.
func (s *solver) view(in *heap.Instr, from, to subset.Var) {
	s.graph.Flow(from, to)
	s.graph.Watch(from, func(cell int) {
		site := s.sites[cell]
		s.resliced[site] = true
		if !s.puns[in] && (site.Unknown() || cell != s.Base(site) || !site.Layout.Matches(in.View) || !sameReferents(site.Layout, in.View)) {
			s.puns[in] = true
			s.blur(in, from, to)
		}
	})
}

// sameReferents reports whether the references of two layouts that match also lead to the same types.
func sameReferents(own, view *heap.Layout) bool {
	return !slices.ContainsFunc(own.Pointers, func(at int) bool {
		return !types.Identical(own.Cells[at].Type.Underlying(), view.Cells[at].Type.Underlying())
	})
}

// blur copies references, and moves each to anywhere in its object.
func (s *solver) blur(by *heap.Instr, from, to subset.Var) {
	s.graph.Watch(from, func(cell int) {
		site := s.sites[cell]
		if site.Kind == heap.World && by.Func.Kind != heap.Standard {
			s.Acts |= heap.Unsafe
		}
		if !site.Unknown() && s.punned[site] == nil {
			s.punned[site], s.resliced[site] = by, true
		}
		cell, _ = s.Moved(cell, heap.Anywhere)
		s.graph.Insert(to, cell)
	})
}

// mingle prepares a site for references that are loaded and stored anywhere in it. It returns the variable
// that takes those stored. An interface may hold a pointer in place of a box, so a box brings what is in it.
func (s *solver) mingle(by *heap.Instr, site *heap.Site) subset.Var {
	stored, ok := s.blurs[site]
	if ok {
		return stored
	}
	stored, found := s.graph.NewVars(1), s.contents[s.anywhereIn(site)]
	s.blurs[site] = stored
	s.graph.Flow(stored, found)
	for _, offset := range site.Layout.Pointers {
		s.graph.Flow(stored, s.contents[s.Base(site)+offset])
		s.blur(by, s.contents[s.Base(site)+offset], found)
	}
	s.graph.Watch(found, func(cell int) {
		if box := s.sites[cell]; box.Kind == heap.Immutable {
			s.mingle(by, box)
			s.graph.Flow(s.contents[cell], found)
		}
	})
	return stored
}

// isForged reports whether a cell, taken for an interface or a function, is one that unsafe code has put
// together. Nothing is known of its type then.
func (r *Result) isForged(cell int) bool { return r.IsAnywhere(cell) && r.sites[cell].Tag == nil }

// Receiver returns the site that selects the target of a dynamic call on a cell.
func (r *Result) Receiver(cell int) *heap.Site {
	if r.isForged(cell) {
		return r.sites[r.world]
	}
	return r.sites[cell]
}

// ClassAt returns the class of an access to some cells. Its type tells nothing if it may be anywhere in an object.
func (r *Result) ClassAt(cells *Cells, class heap.Class) heap.Class {
	if cells.Intersects(&r.blurred) && class.Kind != heap.Synchronizer && class.Kind != heap.Yield {
		return heap.Class{Kind: heap.Untyped}
	}
	return class
}
