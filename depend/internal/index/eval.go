package index

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
)

// A Scope is what the caller knows about the place where expressions will be evaluated.
type Scope struct {
	Set    *effect.Set
	Pkg    *types.Package // whose unexported fields can be named
	Sizes  types.Sizes
	Layout func(types.Type) *heap.Layout

	// Inside reports whether the region computes a value of its function.
	Inside func(ssa.Value) bool
	// Header is the block where an iteration begins, if the region is a loop.
	Header *ssa.BasicBlock
	// Names gives the variables that hold values when a task starts, or that values are the address of.
	Names map[ssa.Value]Name
	// Stable reports whether no task can change what a load reads.
	Stable func(*effect.Frame, ssa.Instruction) bool
	// Rewriters returns the writes to what a load reads, if each task has that place to itself.
	Rewriters func(*effect.Frame, ssa.Instruction) ([]*effect.Access, bool)
	// Global returns a package variable, or nil if it cannot be named.
	Global func(*ssa.Global) types.Object
}

// A Name is a variable of the source.
type Name struct {
	Expr    plan.Expr
	Type    types.Type // as declared
	PerTask bool       // the head sets it
	Address bool       // the value is the variable's address
}

// An Env turns SSA values into terms.
type Env struct {
	Scope
	terms    map[local]*Term
	ints     map[local]Poly
	children map[local][]*effect.Frame
	ranges   map[*ssa.Function]*ranges
	serial   int
}

// A local is a value in one frame.
type local struct {
	frame *effect.Frame
	value ssa.Value
}

// NewEnv returns an environment for a scope.
func NewEnv(scope Scope) *Env {
	e := &Env{Scope: scope, terms: map[local]*Term{}, ints: map[local]Poly{}, children: map[local][]*effect.Frame{}, ranges: map[*ssa.Function]*ranges{}}
	for _, f := range scope.Set.Frames[1:] {
		if call, ok := f.Call.SSA.(*ssa.Call); ok {
			key := local{f.Parent, call}
			e.children[key] = append(e.children[key], f)
		}
	}
	return e
}

func (e *Env) opaque(t types.Type, traits traits) *Term {
	e.serial++
	return &Term{op: opaque, typ: t, key: fmt.Sprintf("#%04d", e.serial), traits: traits | nameless}
}

func (e *Env) term(f *effect.Frame, v ssa.Value) *Term {
	key := local{f, v}
	if e.terms[key] == nil {
		t := e.evaluate(f, v)
		if t == nil {
			t = e.opaque(v.Type(), unknown)
			t.value = v
		}
		e.terms[key] = t
	}
	return e.terms[key]
}

// given returns the term for a value that the region's function has before a task starts, or nil.
func (e *Env) given(f *effect.Frame, v ssa.Value) *Term {
	if f.Parent != nil {
		return nil
	}
	name, ok := e.Names[v]
	if !ok {
		return nil
	}
	t := newTerm(variable, nil, name.Expr.String(), v.Type())
	if name.Address {
		t.typ = v.Type().Underlying().(*types.Pointer).Elem()
	}
	if t.refers = name.Expr; !types.Identical(name.Type, t.typ) {
		t.declared = name.Type
	}
	if name.PerTask {
		t.traits = perTask
	}
	if name.Address {
		return addressOf(t, v.Type())
	}
	return t
}

func (e *Env) outside(f *effect.Frame, v ssa.Value) bool { return f.Parent == nil && !e.Inside(v) }

func (e *Env) evaluate(f *effect.Frame, v ssa.Value) *Term {
	if t := e.given(f, v); t != nil {
		return t
	}
	if g, ok := v.(*ssa.Global); ok {
		place := newTerm(variable, nil, g.String(), g.Type().(*types.Pointer).Elem())
		if obj := e.Global(g); obj != nil {
			place.refers = plan.Of(obj)
		} else {
			place.traits = nameless
		}
		return addressOf(place, g.Type())
	}
	if e.outside(f, v) {
		return e.opaque(v.Type(), 0)
	}
	if from, same := e.source(f, v); same != nil {
		return e.term(from, same)
	}
	switch v := v.(type) {
	case *ssa.Parameter:
		if call := invocation(f); call != nil && v == f.Func.SSA.Params[0] {
			return newTerm(unboxed, e.term(f.Parent.Parent, call.Value), v.Type().String(), v.Type()).with(nameless)
		}
	case *ssa.FreeVar:
		if call, ok := f.Call.SSA.(ssa.CallInstruction); ok && !call.Common().IsInvoke() {
			return newTerm(opaque, e.term(f.Parent, call.Common().Value), v.Parent().String()+v.Name(), v.Type()).with(nameless)
		}
	case *ssa.FieldAddr:
		return addressOf(e.field(placeAt(e.term(f, v.X)), v.Field), v.Type())
	case *ssa.Field:
		return e.field(e.term(f, v.X), v.Field)
	case *ssa.IndexAddr:
		base, lo, hi := view(e.array(f, v.X))
		elem := v.Type().Underlying().(*types.Pointer).Elem()
		place := newTerm(element, base, "", elem, lo.plus(e.integer(f, v.Index)), lo, hi)
		at, isConst := place.args[0].constant()
		_, _, end := view(base)
		if size, isArray := end.constant(); isConst && (at < 0 || isArray && at >= size) {
			place.traits |= nameless // it would not compile
		}
		if hi.traits()&(nameless|unfixed) != 0 {
			place.traits |= nameless // its spelling needs the end of the window
		}
		return addressOf(place.with(hi.traits()&varying), v.Type())
	case *ssa.Slice:
		return e.slice(f, v)
	case *ssa.UnOp:
		if v.Op == token.MUL {
			return e.load(f, v)
		}
	}
	return nil
}

// source returns the value that v merely passes on: an argument, a binding, a callee's result.
func (e *Env) source(f *effect.Frame, v ssa.Value) (*effect.Frame, ssa.Value) {
	switch v := v.(type) {
	case *ssa.ChangeType:
		if _, isPointer := v.Type().Underlying().(*types.Pointer); !isPointer {
			return f, v.X
		}
	case *ssa.Parameter:
		i := slices.Index(f.Func.SSA.Params, v)
		if call := invocation(f); call != nil && i > 0 {
			return f.Parent.Parent, call.Args[i-1]
		}
		if call, ok := f.Call.SSA.(ssa.CallInstruction); ok && len(call.Common().Args) == len(f.Func.SSA.Params) {
			return f.Parent, call.Common().Args[i]
		}
	case *ssa.FreeVar:
		if call, ok := f.Call.SSA.(ssa.CallInstruction); ok {
			from, callee := f.Parent, call.Common().Value
			for !e.outside(from, callee) {
				if closure, ok := callee.(*ssa.MakeClosure); ok {
					return from, closure.Bindings[slices.Index(f.Func.SSA.FreeVars, v)]
				}
				if from, callee = e.source(from, callee); callee == nil {
					break
				}
			}
		}
	case *ssa.UnOp:
		if from, whole, fields := e.loadLocal(f, v.X); v.Op == token.MUL && len(fields) == 0 {
			return from, whole
		}
	case *ssa.Call:
		return e.result(f, v, 0, 1)
	case *ssa.Extract:
		if call, ok := v.Tuple.(*ssa.Call); ok {
			return e.result(f, call, v.Index, call.Call.Signature().Results().Len())
		}
	}
	return nil, nil
}

// invocation returns the interface call that led to a frame through an adapter, or nil.
func invocation(f *effect.Frame) *ssa.CallCommon {
	if up := f.Parent; up.Func.SSA == nil && up.Call != nil {
		if call, ok := up.Call.SSA.(ssa.CallInstruction); ok && call.Common().IsInvoke() {
			return call.Common()
		}
	}
	return nil
}

// result returns result i of a static call whose callee was followed and returns in one place.
func (e *Env) result(f *effect.Frame, call *ssa.Call, i, count int) (*effect.Frame, ssa.Value) {
	frames := e.children[local{f, call}]
	if len(frames) != 1 || call.Call.StaticCallee() == nil || frames[0].Func.Kind == heap.Model {
		return nil, nil
	}
	var returns []*ssa.Return
	for _, block := range frames[0].Func.SSA.Blocks {
		if ret, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok {
			returns = append(returns, ret)
		}
	}
	if len(returns) != 1 || len(returns[0].Results) != count {
		return nil, nil
	}
	return frames[0], returns[0].Results[i]
}

func (e *Env) field(x *Term, i int) *Term {
	f := x.typ.Underlying().(*types.Struct).Field(i)
	t := newTerm(field, x, f.Name(), f.Type())
	if !f.Exported() && f.Pkg().Path() != e.Pkg.Path() || f.Name() == "_" {
		t.traits |= nameless
	}
	return t
}

// array returns a slice, or the array that a pointer points to.
func (e *Env) array(f *effect.Frame, v ssa.Value) *Term {
	if _, isPointer := v.Type().Underlying().(*types.Pointer); isPointer {
		return placeAt(e.term(f, v))
	}
	return e.term(f, v)
}

func (e *Env) slice(f *effect.Frame, v *ssa.Slice) *Term {
	if _, ok := v.Type().Underlying().(*types.Slice); !ok {
		return nil
	}
	base, start, hi := view(e.array(f, v.X))
	lo := start
	if v.Low != nil {
		lo = start.plus(e.integer(f, v.Low))
	}
	if v.High != nil {
		hi = start.plus(e.integer(f, v.High))
	}
	return newTerm(window, base, "", v.Type(), lo, hi)
}

func (e *Env) load(f *effect.Frame, v *ssa.UnOp) *Term {
	if from, whole, fields := e.loadLocal(f, v.X); whole != nil {
		t := e.term(from, whole)
		for _, i := range fields {
			t = e.field(t, i)
		}
		return t
	}
	if place := placeAt(e.term(f, v.X)); place.traits&unfixed == 0 && e.Stable(f, v) {
		return place
	}
	return nil
}

// loadLocal reads a local variable that is set once as a whole, such as a value receiver or a loop
// variable that a closure captures.
func (e *Env) loadLocal(f *effect.Frame, addr ssa.Value) (*effect.Frame, ssa.Value, []int) {
	switch addr := addr.(type) {
	case *ssa.FieldAddr:
		from, whole, fields := e.loadLocal(f, addr.X)
		return from, whole, append(fields, addr.Field)
	case *ssa.FreeVar:
		if f.Parent != nil {
			return e.loadLocal(e.source(f, addr))
		}
	case *ssa.Alloc:
		if store := soleStore(addr); store != nil && !e.outside(f, addr) {
			return f, store.Val, nil
		}
	}
	return nil, nil, nil
}

// soleStore returns the one store to a variable, if that comes first and all else only reads it.
func soleStore(variable *ssa.Alloc) *ssa.Store {
	uses := *variable.Referrers()
	i := slices.IndexFunc(uses, func(use ssa.Instruction) bool { store, ok := use.(*ssa.Store); return ok && store.Addr == variable })
	for j, use := range uses {
		if _, isRemark := use.(*ssa.DebugRef); i < 0 || j != i && !isRemark && !(onlyReads(use, variable) && Dominates(uses[i], use)) {
			return nil
		}
	}
	if i < 0 {
		return nil
	}
	return uses[i].(*ssa.Store)
}

func onlyReads(use ssa.Instruction, addr ssa.Value) bool {
	switch use := use.(type) {
	case *ssa.DebugRef, *ssa.UnOp:
		return true
	case *ssa.FieldAddr, *ssa.IndexAddr:
		addr = use.(ssa.Value)
	case *ssa.MakeClosure:
		addr = use.Fn.(*ssa.Function).FreeVars[slices.Index(use.Bindings, addr)]
	default:
		return false
	}
	return !slices.ContainsFunc(*addr.Referrers(), func(next ssa.Instruction) bool { return !onlyReads(next, addr) })
}

// Dominates reports whether every path to b passes a first.
func Dominates(a, b ssa.Instruction) bool {
	if block := a.Block(); block == b.Block() {
		return slices.Index(block.Instrs, a) < slices.Index(block.Instrs, b)
	}
	return a.Block().Dominates(b.Block())
}

// SamePlace reports whether two addresses of the region's function are surely equal in one task.
func (e *Env) SamePlace(a, b ssa.Value) bool {
	x, y := e.term(e.Set.Frames[0], a), e.term(e.Set.Frames[0], b)
	return x.key == y.key && x.traits&unfixed == 0
}
