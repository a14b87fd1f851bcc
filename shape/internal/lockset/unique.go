package lockset

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// keepsApart reports whether one cell of a store gets what it had, or something new that goes nowhere else.
func (a *analysis) keepsApart(store *ssa.Store, cell int) bool {
	if _, isNil := store.Val.(*ssa.Const); isNil {
		return true
	}
	if _, whole := store.Val.Type().Underlying().(*types.Struct); whole {
		return a.literalKeepsApart(store, cell)
	}
	l := &lineage{store: store, values: map[ssa.Value]bool{}}
	l.trace(store.Val)
	for v := range l.values {
		if cut, ok := v.(*ssa.Slice); ok && cut.Low != nil {
			a.shifted = true
		}
	}
	reloaded := 0
	for _, v := range l.sources {
		if load, ok := v.(*ssa.UnOp); ok && sameAddress(load.X, store.Addr) && !l.loops && load.Block().Dominates(store.Block()) {
			reloaded++
		} else if !isNew(v) || !l.keepsAlone(v, map[ssa.Value]bool{}) {
			return false
		}
	}
	mixed := reloaded > 0 && slices.ContainsFunc(l.sources, func(v ssa.Value) bool { return isNew(v) && derivedFrom(v) == nil })
	return !mixed && !l.outlives(store.Val, store.Block(), slices.Index(store.Block().Instrs, ssa.Instruction(store)), map[[2]any]bool{})
}

// literalKeepsApart is keepsApart for *p = T{...}.
func (a *analysis) literalKeepsApart(store *ssa.Store, cell int) bool {
	load, _ := store.Val.(*ssa.UnOp)
	if load == nil || len(uses(load)) != 1 {
		return false
	}
	literal, _ := load.X.(*ssa.Alloc)
	if literal == nil || literal.Comment != "complit" || literal.Block() != store.Block() {
		return false
	}
	fields := a.layout(load.Type()).Fields
	return !slices.ContainsFunc(uses(literal), func(use ssa.Instruction) bool {
		address, ok := use.(*ssa.FieldAddr)
		if !ok {
			return use != load
		}
		if at := cell - fields[address.Field]; at < 0 || at >= len(a.layout(elem(address.Type())).Cells) {
			return false
		}
		set, ok := uses(address)[0].(*ssa.Store)
		return !ok || len(uses(address)) != 1 || !a.keepsApart(set, cell-fields[address.Field])
	})
}

// A lineage is all that a stored value may be derived from.
type lineage struct {
	store   *ssa.Store
	values  map[ssa.Value]bool
	sources []ssa.Value // those that may bring an object of their own
	loops   bool        // some go round a loop
}

func (l *lineage) trace(v ssa.Value) {
	if _, isNil := v.(*ssa.Const); isNil || l.values[v] {
		return
	}
	l.values[v] = true
	switch v := v.(type) {
	case *ssa.Phi:
		l.loops = l.loops || slices.ContainsFunc(v.Block().Preds, v.Block().Dominates)
		for _, edge := range v.Edges {
			l.trace(edge)
		}
	case *ssa.Slice, *ssa.ChangeType:
		l.trace(derivedFrom(v))
	default:
		if l.sources = append(l.sources, v); derivedFrom(v) != nil {
			l.trace(derivedFrom(v))
		}
	}
}

// keepsAlone reports whether nothing but the store keeps a value, or what is derived from it.
func (l *lineage) keepsAlone(v ssa.Value, seen map[ssa.Value]bool) bool {
	if seen[v] {
		return true
	}
	seen[v] = true
	return !slices.ContainsFunc(uses(v), func(use ssa.Instruction) bool {
		if derived, ok := use.(ssa.Value); ok && derivedFrom(derived) == v {
			return !l.keepsAlone(derived, seen)
		}
		switch use := use.(type) {
		case *ssa.Store:
			return use.Val == v && use != l.store
		case *ssa.Phi:
			return !l.values[use] || !l.keepsAlone(use, seen)
		case *ssa.IndexAddr, *ssa.FieldAddr:
			return !l.keepsAlone(use.(ssa.Value), seen)
		case *ssa.MapUpdate:
			return use.Map != v
		case *ssa.Call:
			return builtinName(use) == ""
		case *ssa.UnOp, *ssa.Lookup, *ssa.Range, *ssa.BinOp:
			return false
		}
		return true
	})
}

// outlives reports whether the object that v has before an instruction may be from before the store's last run.
func (l *lineage) outlives(v ssa.Value, block *ssa.BasicBlock, before int, seen map[[2]any]bool) bool {
	for _, instr := range slices.Backward(block.Instrs[:before]) {
		_, isPhi := instr.(*ssa.Phi)
		switch defined, _ := instr.(ssa.Value); {
		case !l.values[v]:
			return false
		case instr == l.store:
			return true
		case defined == v && !isPhi:
			v = derivedFrom(v)
		}
	}
	for i, pred := range block.Preds {
		earlier := v
		if phi, ok := v.(*ssa.Phi); ok && phi.Block() == block {
			earlier = phi.Edges[i]
		}
		if key := [2]any{earlier, pred}; !seen[key] {
			if seen[key] = true; l.outlives(earlier, pred, len(pred.Instrs), seen) {
				return true
			}
		}
	}
	return false
}

// sameArray lists the functions of package slices that return their first argument's array or a new one,
// and keep neither.
var sameArray = []string{"Clip", "Compact", "CompactFunc", "Delete", "DeleteFunc", "Grow", "Insert"}

// derivedFrom returns the value whose array v has, unless it has a new one, or nil.
func derivedFrom(v ssa.Value) ssa.Value {
	switch v := v.(type) {
	case *ssa.Slice:
		return v.X
	case *ssa.ChangeType:
		return v.X
	case *ssa.Call:
		if builtinName(v) == "append" || slices.Contains(sameArray, slicesFunction(v)) {
			return v.Call.Args[0]
		}
	}
	return nil
}

func slicesFunction(call *ssa.Call) string {
	if callee := call.Call.StaticCallee(); callee != nil && callee.Origin() != nil {
		if name, ok := strings.CutPrefix(callee.Origin().String(), "slices."); ok {
			return name
		}
	}
	return ""
}

// isNew reports whether a value is, or may be, an object that it makes.
func isNew(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap:
		return true
	case *ssa.Call:
		return derivedFrom(v) != nil || slicesFunction(v) == "Clone"
	}
	return false
}

// sameAddress reports whether two values are surely equal.
func sameAddress(x, y ssa.Value) bool {
	switch x := x.(type) {
	case *ssa.FieldAddr:
		if y, ok := y.(*ssa.FieldAddr); ok {
			return x.Field == y.Field && sameAddress(x.X, y.X)
		}
	case *ssa.IndexAddr:
		if y, ok := y.(*ssa.IndexAddr); ok {
			return sameAddress(x.X, y.X) && sameAddress(x.Index, y.Index)
		}
	case *ssa.UnOp:
		if y, ok := y.(*ssa.UnOp); ok && x != y {
			return isPointer(x.X.Type()) && sameAddress(x.X, y.X) && undisturbed(x, y)
		}
	case *ssa.Const:
		y, ok := y.(*ssa.Const)
		return ok && x.String() == y.String()
	}
	return x == y
}

// undisturbed reports whether nothing that two loads read can change between them.
func undisturbed(x, y *ssa.UnOp) bool {
	instrs := x.Block().Instrs
	i, j := slices.Index(instrs, ssa.Instruction(x)), slices.Index(instrs, ssa.Instruction(y))
	return j >= 0 && !slices.ContainsFunc(instrs[min(i, j):max(i, j)], func(between ssa.Instruction) bool {
		switch between := between.(type) {
		case *ssa.Store:
			return !initializes(between.Addr)
		case *ssa.Call:
			return builtinName(between) == "" || builtinName(between) == "copy" || builtinName(between) == "clear" || mayHold(between.Type(), x.Type())
		case *ssa.Send, *ssa.Select:
			return true
		case *ssa.UnOp:
			_, receives := between.X.Type().Underlying().(*types.Chan)
			return receives
		}
		return false
	})
}

// mayHold reports whether the elements of a slice, if t is one, may have a part of another type.
func mayHold(t, part types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Slice, *types.Array:
		return sameType(elem(u), part) || !isSlice(elem(u)) && mayHold(elem(u), part)
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool {
			return sameType(f.Type(), part) || !isSlice(f.Type()) && mayHold(f.Type(), part)
		})
	}
	return false
}

func isSlice(t types.Type) bool {
	_, ok := t.Underlying().(*types.Slice)
	return ok
}

// initializes reports whether an address is in a composite literal, or in the arguments of a variadic call.
func initializes(address ssa.Value) bool {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		return initializes(address.X)
	case *ssa.IndexAddr:
		return initializes(address.X)
	case *ssa.Alloc:
		return address.Comment == "complit" && !address.Heap || address.Comment == "varargs"
	}
	return false
}
