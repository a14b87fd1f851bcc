package constants

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// A register is the subject of one cell of an SSA value.
type register struct {
	f *heap.Func
	ssa.Value
	offset int
}

// value reads the set of one cell of an SSA value.
func (a *Analysis) value(f *heap.Func, v ssa.Value, offset int) set {
	if offset == elements {
		return a.listed(f, v)
	}
	switch v := v.(type) {
	case *ssa.Const:
		return a.literal(v)
	case *ssa.Alloc, *ssa.Global, *ssa.Function, *ssa.FieldAddr, *ssa.IndexAddr,
		*ssa.MakeClosure, *ssa.MakeSlice, *ssa.MakeMap, *ssa.MakeChan:
		return only(1)
	case *ssa.MakeInterface:
		return a.dynamicType(v.X.Type())
	case *ssa.ChangeType:
		return a.value(f, v.X, offset)
	case *ssa.ChangeInterface:
		return a.value(f, v.X, offset)
	case *ssa.Field:
		return a.value(f, v.X, a.points.Prog.Layout(v.X.Type()).Fields[v.Field]+offset)
	case *ssa.Extract:
		if call, ok := v.Tuple.(*ssa.Call); ok {
			return a.read(returned{f, call, part{v.Index, offset}})
		}
		if assert, ok := v.Tuple.(*ssa.TypeAssert); ok && v.Index == 1 {
			return a.asserts(f, assert)
		}
	case *ssa.Call:
		return a.read(returned{f, v, part{0, offset}})
	case *ssa.Parameter:
		return a.read(parameter{f, part{slices.Index(f.SSA.Params, v), offset}})
	case *ssa.Phi, *ssa.BinOp, *ssa.UnOp, *ssa.Convert:
		return a.read(register{f, v, offset})
	}
	return unknown
}

func (a *Analysis) literal(c *ssa.Const) set {
	switch {
	case c.Value == nil:
		return only(0)
	case is(c.Type(), types.IsBoolean):
		return only(truth(constant.BoolVal(c.Value)))
	case is(c.Type(), types.IsInteger):
		if n, exact := constant.Int64Val(constant.ToInt(c.Value)); exact {
			return only(n)
		}
	case c.Value.Kind() == constant.String && is(c.Type(), types.IsString):
		text := constant.StringVal(c.Value)
		if _, met := a.strings[text]; !met {
			a.strings[text] = int64(len(a.strings))
		}
		return only(a.strings[text])
	}
	return unknown
}

func (r register) define(a *Analysis, to *fact) {
	switch v := r.Value.(type) {
	case *ssa.Phi:
		for i, edge := range v.Edges {
			a.addIfTaken(to, block{r.f, v.Block()}, v.Block().Preds[i], func() set { return a.value(r.f, edge, r.offset) })
		}
	case *ssa.BinOp:
		a.add(to, func() set { return a.binary(r.f, v) })
	case *ssa.UnOp:
		a.add(to, func() set {
			switch v.Op {
			case token.MUL:
				return a.load(r.f, v, r.offset)
			case token.NOT:
				return a.value(r.f, v.X, 0).apply(func(n int64) set { return only(1 - n) })
			}
			return unknown
		})
	case *ssa.Convert:
		if to.unknown = !is(v.X.Type(), types.IsInteger) || !is(v.Type(), types.IsInteger); !to.unknown {
			a.add(to, func() set { return a.value(r.f, v.X, 0).apply(func(n int64) set { return fitted(n, v.Type()) }) })
		}
	}
}

func (a *Analysis) binary(f *heap.Func, v *ssa.BinOp) set {
	isNil := func(v ssa.Value) bool {
		c, ok := v.(*ssa.Const)
		return ok && c.IsNil()
	}
	exact := is(v.X.Type(), types.IsBoolean|types.IsInteger|types.IsString) || isNil(v.X) || isNil(v.Y)
	if !exact && !types.IsInterface(v.X.Type()) {
		return unknown
	}
	return a.value(f, v.X, 0).apply(func(x int64) set {
		return a.value(f, v.Y, 0).apply(func(y int64) set {
			if !exact && x == y { // only their types are the same
				return unknown
			}
			return compute(v.Op, x, y, v.X.Type())
		})
	})
}

// A part is one cell of one of the parameters or results.
type part struct{ index, offset int }

// A parameter is the subject of what all the calls of a function pass.
type parameter struct {
	f *heap.Func
	part
}

func (p parameter) define(a *Analysis, to *fact) {
	if to.unknown = a.hasUnseenCallers(p.f); to.unknown {
		return
	}
	for _, call := range a.points.Callers(p.f) {
		site, ok := call.SSA.(ssa.CallInstruction)
		a.addIfRuns(to, call.Func, call.SSA, func() set {
			switch {
			case ok && len(site.Common().Args) == len(arguments(p.f)):
				return a.value(call.Func, site.Common().Args[p.index], p.offset)
			case adapted(call.Func) == p.f && p.index > 0:
				return a.read(parameter{call.Func, part{p.index - 1, p.offset}})
			}
			return unknown
		})
	}
}

// arguments returns the parameters for which a call in the source has arguments.
func arguments(f *heap.Func) []*ssa.Parameter {
	if method := adapted(f); method != nil {
		return method.SSA.Params[1:]
	}
	return f.SSA.Params
}

// adapted returns the method with source to which a function passes on a call through an interface, or nil.
func adapted(f *heap.Func) *heap.Func {
	if f.Kind != heap.Model || !f.Exact {
		return nil
	}
	for in := range f.Instrs {
		if in.Callee != nil && in.Callee.Kind != heap.Model && in.Callee.Name == f.Name && in.Callee.SSA.Signature.Recv() != nil {
			return in.Callee
		}
	}
	return nil
}

// A returned is the subject of what one call gives.
type returned struct {
	f    *heap.Func
	call *ssa.Call
	part
}

func (r returned) define(a *Analysis, to *fact) {
	if builtin, ok := r.call.Call.Value.(*ssa.Builtin); ok {
		if to.unknown = builtin.Name() != "len" || !isEmptyIfZero(r.call.Call.Args[0].Type()); !to.unknown {
			a.add(to, func() set {
				return a.value(r.f, r.call.Call.Args[0], 0).apply(func(n int64) set {
					if n != 0 {
						return unknown
					}
					return only(0)
				})
			})
		}
		return
	}
	targets := a.targets(r.f, r.call)
	to.unknown = len(targets) == 0
	for _, target := range targets {
		a.add(to, func() set { return a.read(result{target, r.part}) })
	}
}

func isEmptyIfZero(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Slice, *types.Map:
		return true
	}
	return is(t, types.IsString)
}

// targets returns all the functions that a call may run, or none if it may also run what the IR leaves out.
func (a *Analysis) targets(f *heap.Func, call *ssa.Call) (found []*heap.Func) {
	for _, in := range f.Blocks[call.Block().Index].Instrs {
		if in.Op != heap.Call || in.SSA != call {
			continue
		}
		if !slices.Equal(in.Results, f.Values[call]) {
			return nil
		}
		if in.Callee == nil {
			for cell := range a.points.Members(f, in.Args[0]).All {
				if tag := a.points.Receiver(cell).Tag; tag == nil || tag.Reflects {
					return nil
				}
			}
		}
		found = append(found, a.points.Targets(in)...)
	}
	return found
}

// A result is the subject of what a function returns.
type result struct {
	f *heap.Func
	part
}

func (r result) define(a *Analysis, to *fact) {
	if method := adapted(r.f); method != nil {
		a.add(to, func() set { return a.read(result{method, r.part}) })
		return
	}
	if to.unknown = r.f.Kind == heap.Model || r.f.Owner != nil || r.index >= r.f.SSA.Signature.Results().Len(); to.unknown {
		return
	}
	for _, b := range r.f.SSA.Blocks {
		if ret, ok := b.Instrs[len(b.Instrs)-1].(*ssa.Return); ok {
			a.addIfRuns(to, r.f, ret, func() set { return a.value(r.f, ret.Results[r.index], r.offset) })
		}
	}
}
