package index

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/plan"
)

// A Footprint is a stretch of memory that holds all the locations of an access in one task.
type Footprint struct {
	// base is a pointer or a map, whose object is meant, or else a slice or an array.
	base  *Term
	array bool

	first   Poly
	dims    []dimension
	slack   int64 // each element stands for itself and this many after it
	checked bool  // it lies within the length of base
	open    bool  // it runs from first to the end of the capacity
	whole   bool  // nothing is known about the index but that it is in range
}

// Footprints returns the footprints of an access, smallest first.
func (e *Env) Footprints(a *effect.Access) []*Footprint {
	var found []*Footprint
	if a.Via != nil {
		facts := e.factsAt(point{a.Frame, a.Instr.SSA.Block()})
		switch t := e.term(a.Frame, a.Via); a.Via.Type().Underlying().(type) {
		case *types.Pointer:
			found = e.around(placeAt(t), facts)
		case *types.Map:
			found = []*Footprint{{base: t}}
		case *types.Slice:
			found = e.elements(t, a, facts)
		}
	}
	for _, anchor := range a.Object.Anchors {
		if anchor.Object != a.Object {
			continue
		}
		if t := cmp.Or(e.regrown(anchor), e.anchor(anchor)); t != nil {
			switch t.typ.Underlying().(type) {
			case *types.Pointer, *types.Map:
				found = append(found, &Footprint{base: t})
			case *types.Slice:
				found = append(found, &Footprint{base: t, array: true, open: true, whole: true})
			}
		}
	}
	return slices.DeleteFunc(found, func(f *Footprint) bool { return f.traits()&unfixed != 0 })
}

// Column returns the footprint of an access to an element of a slice, as if all slices of that type
// were one. For slices that start where their arrays do, different indices never meet.
func (e *Env) Column(a *effect.Access) *Footprint {
	addr := a.Via
	for {
		field, ok := addr.(*ssa.FieldAddr)
		if !ok {
			break
		}
		addr = field.X
	}
	element, ok := addr.(*ssa.IndexAddr)
	if !ok {
		return nil
	}
	slice, ok := element.X.Type().Underlying().(*types.Slice)
	if !ok {
		return nil
	}
	first, dims, ok := e.sweep(e.integer(a.Frame, element.Index), e.factsAt(point{a.Frame, a.Instr.SSA.Block()}))
	if !ok {
		return nil
	}
	return &Footprint{base: newTerm(opaque, nil, slice.String(), slice).with(nameless), array: true, first: first, dims: dims}
}

// around returns the footprints that hold a place: each array element and object that it lies in.
func (e *Env) around(place *Term, facts []fact) []*Footprint {
	switch place.op {
	case pointee:
		return []*Footprint{{base: place.x}}
	case variable:
		return []*Footprint{{base: addressOf(place, types.NewPointer(place.typ))}}
	case field:
		return e.around(place.x, facts)
	case element:
		f := &Footprint{base: place.x, array: true}
		var ok bool
		if f.first, f.dims, ok = e.sweep(place.args[0], facts); !ok || f.overshoots(place.args[2]) {
			f = e.between(place.x, place.args[1], place.args[2], facts)
		}
		_, _, end := view(place.x)
		f.checked = place.args[2].equal(end)
		f.simplify()
		return append([]*Footprint{f}, e.aroundArray(place.x, facts)...)
	}
	return nil
}

// overshoots reports whether a sweep goes past the end of its window, where a bounds check would stop
// it. That happens if the loop's test leaves room for less than the access takes.
func (f *Footprint) overshoots(end Poly) bool {
	last := f.first
	for _, d := range f.dims {
		last = last.plus(d.count.plusConst(-1).times(d.stride))
	}
	beyond, known := last.minus(end).constant()
	return known && beyond >= 0 && len(f.dims) > 0
}

// simplify folds the slack into a dimension of stride 1, and notices a footprint that is all of base.
func (f *Footprint) simplify() {
	if i := slices.IndexFunc(f.dims, func(d dimension) bool { return d.stride.equal(number(1)) }); i >= 0 {
		f.dims = slices.Clone(f.dims)
		f.dims[i].count, f.slack = f.dims[i].count.plusConst(f.slack), 0
	}
	_, _, end := view(f.base)
	f.whole = f.whole || len(f.first) == 0 && len(f.dims) == 1 && f.dims[0].count.equal(end) && f.dims[0].stride.equal(number(1))
}

func (e *Env) aroundArray(base *Term, facts []fact) []*Footprint {
	if _, isArray := base.typ.Underlying().(*types.Array); isArray {
		return e.around(base, facts)
	}
	return nil
}

// between returns the footprint base[lo:hi].
func (e *Env) between(base *Term, lo, hi Poly, facts []fact) *Footprint {
	_, _, end := view(base)
	if len(lo) == 0 && hi.equal(end) {
		return &Footprint{base: base, array: true, dims: []dimension{{end, number(1)}}, whole: true}
	}
	if lo, hi, ok := e.steady(unclamp([]Poly{lo}, "max"), unclamp([]Poly{hi}, "min"), facts); ok {
		if first, dims, ok := e.sweep(lo, facts); ok {
			return &Footprint{base: base, array: true, first: first, dims: append(dims, dimension{hi.minus(lo), number(1)})}
		}
	}
	return &Footprint{base: base, array: true, open: true, whole: true}
}

// elements returns the footprints of an access to a slice as a whole, by a builtin or in a callee.
func (e *Env) elements(slice *Term, a *effect.Access, facts []fact) []*Footprint {
	base, lo, hi := view(slice)
	bounded := !a.Grows
	if a.Callee != nil && bounded {
		call := a.Instr.SSA.(ssa.CallInstruction).Common()
		receivers := 0 // that are parameters of the callee, but not arguments of the call
		if call.IsInvoke() {
			receivers = 1
		}
		var extra []int
		extra, bounded = extentOf(a.Callee, a.Arg+receivers, e.Sizes)
		for _, i := range extra {
			if i -= receivers; i < 0 {
				bounded = false
				break
			}
			hi = apply("max", hi, lo.plus(e.size(a.Frame, call.Args[i])))
		}
	}
	f := e.between(base, lo, hi, facts)
	if !bounded {
		f = &Footprint{base: base, array: true, open: true, whole: true}
		if lo.traits()&(unfixed|counted) == 0 {
			f.first, f.whole = lo, len(lo) == 0
		}
	}
	return append([]*Footprint{f}, e.aroundArray(base, facts)...)
}

// size returns an integer, or the length of a slice.
func (e *Env) size(f *effect.Frame, v ssa.Value) Poly {
	if isInteger(v.Type()) {
		return e.integer(f, v)
	}
	_, lo, hi := view(e.term(f, v))
	return hi.minus(lo)
}

// anchor returns the term for an anchor's reference, or nil if it lies in an array.
func (e *Env) anchor(a effect.Anchor) *Term {
	t := e.term(a.Frame, a.Value)
	for cell := a.Cell; ; {
		switch u := t.typ.Underlying().(type) {
		case *types.Array, *types.Tuple:
			return nil
		case *types.Struct:
			fields := e.Layout(u).Fields
			i := len(fields) - 1
			for fields[i] > cell {
				i--
			}
			t, cell = e.field(t, i), cell-fields[i]
		default:
			return t
		}
	}
}

// regrown returns the place that a slice is loaded from, if its task sets that only to parts of the
// same array or to new ones, as rows[i] = append(rows[i], x) does. Whatever the task then touches
// through it lies in the array that was there at the start, or is the task's own.
func (e *Env) regrown(a effect.Anchor) *Term {
	load, ok := a.Value.(*ssa.UnOp)
	if _, isSlice := a.Value.Type().Underlying().(*types.Slice); !ok || !isSlice || load.Op != token.MUL || e.outside(a.Frame, load) {
		return nil
	}
	addr := e.term(a.Frame, load.X)
	if addr.traits&unfixed != 0 {
		return nil
	}
	writes, own := e.Rewriters(a.Frame, load)
	for _, w := range writes {
		if w.Via == nil || w.Callee != nil || e.term(w.Frame, w.Via).key != addr.key {
			return nil
		}
		if store, ok := w.Instr.SSA.(*ssa.Store); !ok || !e.grownFrom(w.Frame, store.Val, addr, map[ssa.Value]bool{}) {
			return nil
		}
	}
	if !own {
		return nil
	}
	return placeAt(addr)
}

func (e *Env) grownFrom(f *effect.Frame, v ssa.Value, addr *Term, seen map[ssa.Value]bool) bool {
	if _, isNil := v.(*ssa.Const); isNil || seen[v] {
		return true
	}
	if seen[v] = true; e.outside(f, v) {
		return false
	}
	switch v := v.(type) {
	case *ssa.MakeSlice, *ssa.Alloc:
		return true
	case *ssa.UnOp:
		return e.term(f, v.X).key == addr.key
	case *ssa.Slice:
		return e.grownFrom(f, v.X, addr, seen)
	case *ssa.Phi:
		return v.Block() != e.Header && !slices.ContainsFunc(v.Edges, func(edge ssa.Value) bool { return !e.grownFrom(f, edge, addr, seen) })
	case *ssa.Call:
		builtin, ok := v.Call.Value.(*ssa.Builtin)
		return ok && builtin.Name() == "append" && e.grownFrom(f, v.Call.Args[0], addr, seen)
	}
	return false
}

// Root returns an anchor as the footprint of one object, or nil if the head cannot evaluate it.
func (e *Env) Root(a effect.Anchor) *Footprint {
	t := e.anchor(a)
	if t == nil || t.traits&unfixed != 0 {
		return nil
	}
	if _, isFunc := t.typ.Underlying().(*types.Signature); isFunc {
		return nil
	}
	return &Footprint{base: t}
}

// Dispatcher returns an anchor's interface or function, if that can be evaluated before a loop and stays the same in it.
func (e *Env) Dispatcher(a effect.Anchor) (value plan.Expr, panics, ok bool) {
	t := e.anchor(a)
	if t == nil || t.traits&(unfixed|varying|nameless) != 0 || t.declared != nil || isParameter(t.typ) {
		return value, false, false
	}
	_, isFunc := t.typ.Underlying().(*types.Signature)
	return t.expr(), t.traits&mayPanic != 0, isFunc || types.IsInterface(t.typ)
}

func (f *Footprint) traits() traits {
	all := f.base.traits | f.first.traits()
	if f.base.op == unboxed && !f.array { // the interface itself has the address
		all = f.base.x.traits
	}
	for _, d := range f.dims {
		all |= d.count.traits() | d.stride.traits()
	}
	return all
}

// Signature returns a text that two footprints share only if one can stand for the other. That of nil is "".
func (f *Footprint) Signature() string {
	if f == nil {
		return ""
	}
	text := fmt.Sprint(f.base.key, f.base.typ, f.base.declared, f.traits(), f.array, f.first.key(), f.slack, f.checked, f.open, f.whole)
	for _, d := range f.dims {
		text += d.count.key() + d.stride.key()
	}
	return text + ";"
}

// Varies reports whether the footprint depends on the iteration.
func (f *Footprint) Varies() bool { return f.traits()&varying != 0 }

// Spellable reports whether the head of a task can evaluate the footprint.
func (f *Footprint) Spellable() bool { return f.traits()&(nameless|counted) == 0 }

// MayPanic reports whether evaluating the footprint can panic.
func (f *Footprint) MayPanic() bool { return f.traits()&mayPanic != 0 }

// Indexed reports whether the footprint is a part of an array that is the same in every iteration.
func (f *Footprint) Indexed() bool { return f.array && f.base.traits&varying == 0 }

// SameBase reports whether two footprints are cut from one expression.
func (f *Footprint) SameBase(g *Footprint) bool { return f.base.key == g.base.key }

// ByIdentity reports whether two footprints overlap only if they start at one address.
func ByIdentity(a, b *Footprint) bool {
	if a.array || b.array {
		return false
	}
	p, aPointer := a.base.typ.Underlying().(*types.Pointer)
	q, bPointer := b.base.typ.Underlying().(*types.Pointer)
	if !aPointer || !bPointer {
		return !aPointer && !bPointer // two maps
	}
	_, isArray := p.Elem().Underlying().(*types.Array) // made from slices, they can overlap in part
	return !isArray && types.Identical(p.Elem().Underlying(), q.Elem().Underlying())
}

// Key returns the address that identifies the footprint's object.
func (f *Footprint) Key() plan.Expr {
	root := f.base
	if root.op == unboxed {
		root = root.x
	}
	function := "ValueRoot"
	switch root.typ.Underlying().(type) {
	case *types.Pointer:
		function = "Root"
	case *types.Slice:
		function = "SliceRoot"
	}
	if function != "ValueRoot" && isParameter(root.declared) {
		function = "AnyRoot"
	}
	return plan.Format("%s.%s(%s)", plan.Runtime, function, root.expr())
}

// Reference returns the value of a root, and false if it cannot be written.
func (f *Footprint) Reference() (plan.Expr, bool) {
	return f.base.expr(), f.Spellable() && f.base.op != unboxed
}

// Span returns the footprint's addresses, and false if it has none to compare.
func (f *Footprint) Span() (plan.Expr, bool) {
	if f.base.declared != nil && soleCore(f.base.declared) == nil {
		return plan.Expr{}, false
	}
	if !f.array {
		_, isPointer := f.base.typ.Underlying().(*types.Pointer)
		return plan.Format("%s.Object(%s)", plan.Runtime, f.base.expr()), isPointer && f.base.op != unboxed
	}
	slice := f.base.expr()
	if _, isArray := f.base.typ.Underlying().(*types.Array); isArray {
		slice = plan.Format("%s[:]", f.base.operand())
	}
	switch {
	case f.open:
		return plan.Format("%s.From(%s, %s)", plan.Runtime, slice, f.first.expr()), true
	case f.whole:
		return plan.Format("%s.All(%s)", plan.Runtime, slice), true
	}
	span := plan.Format("%s.At(%s, %s)", plan.Runtime, slice, f.first.expr())
	for _, d := range f.dims {
		span = plan.Format("%s.Times(%s, %s)", span, d.count.expr(), d.stride.expr())
	}
	if f.slack > 0 {
		span = plan.Format("%s.Times(%s, 1)", span, f.slack+1)
	}
	return span, true
}

// Description returns the footprint as the user might write it.
func (f *Footprint) Description() plan.Expr {
	first := f.first
	rest, slope, ok := first.linear(counter)
	if ok {
		first = rest.plus(slope.times(atom(&Term{op: variable, refers: plan.Of(plan.Number), key: "k", typ: trips.typ})))
	}
	switch {
	case !f.array && f.base.op == address:
		return f.base.x.expr()
	case !f.array || f.whole:
		return f.base.expr()
	case f.open:
		return plan.Format("%s[%s:]", f.base.operand(), first.expr())
	case len(f.dims) == 0 && f.slack == 0:
		return plan.Format("%s[%s]", f.base.operand(), first.expr())
	}
	end := first.plusConst(1 + f.slack)
	for _, d := range f.dims {
		end = end.plus(d.count.plusConst(-1).times(d.stride))
	}
	if part := plan.Format("%s[%s:%s]", f.base.operand(), first.expr(), end.expr()); len(part.String()) <= 48 {
		return part
	}
	return plan.Format("its part of %s", f.base.expr())
}
