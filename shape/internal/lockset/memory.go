package lockset

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/flow"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// A spot is a cell of the points-to analysis that is read or written.
type spot struct {
	cell  int
	site  *heap.Site
	class heap.Class
	write bool
}

// A key is a set of locations. A write may change what an access touches only if one of its written keys
// is among the other's touched keys. Where code that is not analysed has a hand in it, only types tell.
type key struct {
	cell int // or -1
	heap.Class
}

const anyHolder = "*"

func (a *analysis) keyNumbers(s spot, holders ...string) (numbers []int) {
	if !s.site.Unknown() && a.points.Escaped(s.site) == nil {
		holders = []string{""}
	} else {
		s.cell = -1
	}
	for _, holder := range holders {
		k := key{s.cell, heap.Class{Kind: s.class.Kind, Holder: holder}}
		if _, ok := a.keys[k]; !ok {
			a.keys[k] = len(a.keys)
		}
		numbers = append(numbers, a.keys[k])
	}
	return numbers
}

func (a *analysis) writtenKeys(s spot) []int { return a.keyNumbers(s, s.class.Holder, anyHolder) }

func (a *analysis) touchedKeys(s spot) []int {
	if s.class.Holder == "" {
		return a.keyNumbers(s, anyHolder)
	}
	return a.keyNumbers(s, s.class.Holder, "")
}

func (a *analysis) spotsAt(addresses *points.Cells, offset int, class heap.Class, write bool) (spots []spot) {
	var cells points.Cells
	a.points.Move(&cells, addresses, offset)
	for cell, site := range a.points.Each(&cells) {
		spots = append(spots, spot{cell, site, class, write})
	}
	a.spend(len(spots))
	return spots
}

func (a *analysis) spots(in *heap.Instr) []spot {
	return a.spotsAt(a.points.Of(in.Func, in.Addr), in.Offset, in.Class, in.Op == heap.Store)
}

// cellSpots returns the spots of each cell that a pointer or a slice refers to.
func (a *analysis) cellSpots(f *frame, via ssa.Value) [][]spot {
	if f.spots[via] == nil {
		for offset, cell := range a.layout(elem(via.Type())).Cells {
			class := cell.Class
			if inner, ok := via.(*ssa.FieldAddr); ok && class.Holder == "" {
				class.Holder = elem(inner.X.Type()).Underlying().(*types.Struct).Field(inner.Field).Name()
			}
			f.spots[via] = append(f.spots[via], a.spotsAt(a.points.Of(f.Func, f.Values[via][0]), offset, class, false))
		}
	}
	return f.spots[via]
}

// cellAddresses returns the address of each cell of a value of type t.
func (a *analysis) cellAddresses(at value, t types.Type) (addresses []value) {
	switch t := t.Underlying().(type) {
	case *types.Struct:
		for i := range t.NumFields() {
			addresses = append(addresses, a.cellAddresses(a.terms.step(at, field, nil, i), t.Field(i).Type())...)
		}
	case *types.Array:
		addresses = a.cellAddresses(a.terms.step(at, element, hole, int(t.Len())), t.Elem())
	}
	if addresses == nil {
		return []value{at}
	}
	return addresses
}

// A history is what the iteration may have done to some spots.
type history struct {
	stored       level
	dirty, moved bool
	private      bool // they are in objects of its own
	owns         bool
}

func (a *analysis) historyOf(spots []spot, s *state) history {
	h := history{stored: fresh, private: true}
	owners := 0
	for _, sp := range spots {
		if a.shared[sp.site] {
			if h.private = false; a.owners[sp.cell] {
				owners++
			} else {
				owners = -len(spots)
			}
		}
		for _, k := range a.touchedKeys(sp) {
			if l, ok := a.stored[k]; ok {
				h.stored = min(h.stored, l)
			}
			h.dirty, h.moved = h.dirty || flow.Has(s.dirty, k), h.moved || a.moved[k]
		}
	}
	h.owns = owners > 0
	return h
}

// load returns the cells at an address. It is given them as they are if nothing is known.
func (a *analysis) load(f *frame, via ssa.Value, address value, values []value, s *state) []value {
	if address.rest == held { // which says nothing of what is there
		address = exactly(address.self)
	}
	cells := a.layout(elem(via.Type())).Cells
	for i, at := range a.cellAddresses(address, elem(via.Type())) {
		h, among := a.historyOf(a.cellSpots(f, via)[i], s), at.among
		if h.owns {
			among = at.self
		}
		if h.moved && h.dirty {
			among = a.terms.anyPlace(among)
		}
		switch {
		case h.private || at.isFresh():
			if cells[i].Pointer && !h.moved {
				values[i] = atLevel(values[i].self, h.stored)
			}
		case !h.dirty:
			values[i] = value{a.terms.make(content, at.self, nil, h.owns), a.terms.make(content, among, nil, h.owns), fresh}
		case cells[i].Pointer && h.stored != unknown && among != nil:
			values[i].among, values[i].rest = a.terms.make(content, among, nil, h.owns), h.stored
		}
	}
	return values
}

func (a *analysis) store(f *frame, via ssa.Value, address value, values []value, s *state) {
	for i, at := range a.cellAddresses(address, elem(via.Type())) {
		v, spots := values[i], a.cellSpots(f, via)[i]
		l, moves := s.level(v), false
		if place := a.terms.make(content, a.terms.anyPlace(at.among), nil, false); l == unknown && place != nil && place.covers(v.among) {
			l, moves = v.rest, true
		} else if v.among.isOwned() && v.among.of == at.self {
			l = v.rest // the same slice, longer or shorter
		}
		for _, sp := range spots {
			a.record(sp, l, moves, s)
		}
	}
}

// record notes that something of a level is stored at a spot.
func (a *analysis) record(sp spot, l level, moves bool, s *state) {
	for _, k := range a.writtenKeys(sp) {
		if old, ok := a.stored[k]; !ok || l < old {
			a.stored[k], a.changed = l, true
		}
		if moves && !a.moved[k] {
			a.moved[k], a.changed = true, true
		}
		if !flow.Has(s.dirty, k) {
			s.dirty = flow.With(s.dirty, k)
		}
	}
}

// copyElements stores the elements of a slice or a string in those of another slice.
func (a *analysis) copyElements(f *frame, call *ssa.Call, to ssa.Value, target value, from ssa.Value, s *state) {
	values := make([]value, len(a.layout(elem(to.Type())).Cells))
	for i := range values {
		values[i] = exactly(a.terms.make(origin, nil, nil, birth{f, call.Block(), from, -1 - i}))
	}
	if _, ok := from.Type().Underlying().(*types.Slice); ok {
		values = a.load(f, from, a.terms.step(a.get(f, from)[0], element, every, -1), values, s)
	}
	a.store(f, to, a.terms.step(target, element, every, -1), values, s)
}

// regrow passes on to the array that an append may make what was stored in the old one.
func (a *analysis) regrow(f *frame, call *ssa.Call) {
	scratch := &state{}
	for i, old := range a.cellSpots(f, call.Call.Args[0]) {
		h := a.historyOf(old, scratch)
		for _, sp := range a.cellSpots(f, call)[i] {
			if !slices.ContainsFunc(old, func(o spot) bool { return o.cell == sp.cell }) || h.private {
				a.record(sp, h.stored, h.moved, scratch)
			}
		}
	}
}
