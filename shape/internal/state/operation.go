package state

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// An operation looks up or stores an entry: in a map or a variable under a lock, in a sync.Map, or in an atomic.
type operation struct {
	instr ssa.Instruction
	place ssa.Value // the address of the variable or the field
	key   ssa.Value // nil if there is only one entry
	plain bool      // it needs a lock

	stored ssa.Value // nil for a lookup
	found  ssa.Value // the entry, or nil if that is not used
	ok     ssa.Value // whether there was one, or nil if that is not used

	hit, miss *ssa.BasicBlock // of a lookup that is tested
}

var lockMethods = []string{"Mutex.Lock", "Mutex.Unlock", "RWMutex.Lock", "RWMutex.Unlock", "RWMutex.RLock", "RWMutex.RUnlock"}

// syncMethod returns the type and the name of the method of sync or sync/atomic that an instruction calls, or "".
func syncMethod(instr ssa.Instruction) string {
	if call, ok := instr.(ssa.CallInstruction); ok && call.Common().StaticCallee() != nil {
		if _, direct := call.Common().Value.(*ssa.Function); direct {
			return methodName(call.Common().StaticCallee())
		}
	}
	return ""
}

func methodName(fn *ssa.Function) string {
	method, _ := fn.Object().(*types.Func)
	if method == nil || method.Pkg() == nil || method.Pkg().Path() != "sync" && method.Pkg().Path() != "sync/atomic" || method.Signature().Recv() == nil {
		return ""
	}
	if pointer, ok := method.Signature().Recv().Type().(*types.Pointer); ok {
		return pointer.Elem().(*types.Named).Obj().Name() + "." + method.Name()
	}
	return ""
}

// operations returns all in a function that could be one of a cache.
func operations(fn *ssa.Function) (ops []*operation) {
	for _, b := range fn.Blocks {
		for _, instr := range b.Instrs {
			if op := operationOf(instr); op != nil && op.place != nil && !isLocal(op.place) {
				op.instr, ops = instr, append(ops, op)
			}
		}
	}
	return ops
}

func operationOf(instr ssa.Instruction) *operation {
	switch in := instr.(type) {
	case *ssa.Lookup:
		if in.CommaOk {
			return &operation{place: loaded(in.X), key: in.Index, plain: true, found: result(in, 0), ok: result(in, 1)}
		}
		return &operation{place: loaded(in.X), key: in.Index, plain: true, found: in}
	case *ssa.MapUpdate:
		return &operation{place: loaded(in.Map), key: in.Key, plain: true, stored: in.Value}
	case *ssa.UnOp:
		return &operation{place: loaded(in), plain: true, found: in}
	case *ssa.Store:
		return &operation{place: in.Addr, plain: true, stored: in.Val}
	case *ssa.Call:
		switch args := in.Call.Args; syncMethod(in) {
		case "Map.Load":
			return &operation{place: args[0], key: args[1], found: result(in, 0), ok: result(in, 1)}
		case "Map.Store":
			return &operation{place: args[0], key: args[1], stored: args[2]}
		case "Map.LoadOrStore":
			return &operation{place: args[0], key: args[1], stored: args[2], found: result(in, 0), ok: result(in, 1)}
		case "Pointer.Load", "Value.Load":
			return &operation{place: args[0], found: in}
		case "Pointer.Store", "Value.Store":
			return &operation{place: args[0], stored: args[1]}
		case "Pointer.CompareAndSwap", "Value.CompareAndSwap":
			if isZero(args[1]) {
				return &operation{place: args[0], stored: args[2], ok: in}
			}
		}
	}
	return nil
}

// result returns one part of a tuple, or nil if nothing uses it.
func result(tuple ssa.Value, i int) ssa.Value {
	for _, use := range uses(tuple) {
		if part, ok := use.(*ssa.Extract); ok && part.Index == i && len(uses(part)) > 0 {
			return part
		}
	}
	return nil
}

func isZero(v ssa.Value) bool {
	c, ok := v.(*ssa.Const)
	return ok && (c.IsNil() || c.Value != nil && !hasInfo(c, types.IsFloat|types.IsComplex) && slices.Contains([]string{"0", `""`}, c.Value.ExactString()))
}

// findTest finds the branch, at the end of its block, on whether a lookup has hit.
func (op *operation) findTest() bool {
	b := op.instr.Block()
	cond := condition(b)
	test, _ := cond.(*ssa.BinOp)
	switch {
	case cond == nil || len(uses(cond)) != 1:
		return false
	case cond == op.ok:
		op.hit, op.miss = b.Succs[0], b.Succs[1]
	case op.ok != nil || test == nil || test.X != op.found || !isZero(test.Y):
		return false
	case test.Op == token.NEQ:
		op.hit, op.miss = b.Succs[0], b.Succs[1]
	case test.Op == token.EQL:
		op.hit, op.miss = b.Succs[1], b.Succs[0]
	}
	return op.hit != op.miss
}

// hasMissed reports whether a block runs only after a lookup has missed.
func (op *operation) hasMissed(b *ssa.BasicBlock) bool {
	return len(op.miss.Preds) == 1 && op.miss.Dominates(b)
}

// unboxed returns the value that a key is made from.
func unboxed(key ssa.Value) ssa.Value {
	switch v := original(key).(type) {
	case *ssa.MakeInterface:
		return unboxed(v.X)
	case *ssa.ChangeInterface:
		return unboxed(v.X)
	default:
		return v
	}
}

// isExact reports whether nothing can tell equal keys of a type apart, as it can 0.0 and -0.0.
func isExact(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Info()&(types.IsFloat|types.IsComplex) == 0
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return f.Name() == "_" || !isExact(f.Type()) })
	case *types.Array:
		return isExact(u.Elem())
	case *types.Interface:
		return t.String() == "reflect.Type"
	}
	return true
}
