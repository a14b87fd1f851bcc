package cancel

import (
	"go/constant"
	"go/token"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// knowledge says of some values whether they are set. A tuple has parts, and a context the part isCancelled.
type knowledge map[valuePart]bool

type valuePart struct {
	ssa.Value
	index int
}

const isCancelled = -1

// keepCommon drops what another map does not say too, and reports whether there was any.
func keepCommon[K comparable](known, other map[K]bool) bool {
	size := len(known)
	maps.DeleteFunc(known, func(k K, set bool) bool { also, ok := other[k]; return !ok || also != set })
	return len(known) < size
}

func calls(v ssa.Value, names ...string) bool {
	call, ok := v.(*ssa.Call)
	return ok && call.Call.StaticCallee() != nil && slices.Contains(names, call.Call.StaticCallee().String())
}

// polled returns the context that a call of Err asks, or a select on Done, and nil for anything else.
func polled(instr any) ssa.Value {
	if choice, ok := instr.(*ssa.Select); ok {
		return choice.States[0].Chan.(*ssa.Call).Call.Value
	}
	if call, ok := instr.(*ssa.Call); ok && call.Call.IsInvoke() && call.Call.Method.Name() == "Err" {
		return call.Call.Value
	}
	return nil
}

func (k knowledge) of(v ssa.Value) (set, ok bool) {
	if c, isConst := v.(*ssa.Const); isConst {
		if c.Value == nil || c.Value.Kind() == constant.Int {
			return c.Value != nil && constant.Sign(c.Value) != 0, true
		}
		return c.Value.String() == "true", c.Value.Kind() == constant.Bool
	}
	set, ok = k[valuePart{v, 0}]
	return set, ok
}

func (k knowledge) forget(v ssa.Value) {
	maps.DeleteFunc(k, func(part valuePart, _ bool) bool { return part.Value == v })
}

// define notes what is known of a value that has just been computed.
func (k knowledge) define(v ssa.Value) {
	var set, ok bool
	switch v := v.(type) {
	case *ssa.Extract:
		set, ok = k[valuePart{v.Tuple, v.Index}]
	case *ssa.MakeInterface:
		set, ok = true, true
	case *ssa.Call:
		set, ok = true, calls(v, "fmt.Errorf", "errors.New") || polled(v) != nil && k[valuePart{polled(v), isCancelled}]
	case *ssa.UnOp:
		set, ok = k.of(v.X)
		set, ok = !set, ok && v.Op == token.NOT
	case *ssa.BinOp:
		x, knownX := k.of(v.X)
		y, knownY := k.of(v.Y)
		set, ok = (x == y) == (v.Op == token.EQL), knownX && knownY && !(x && y) && (v.Op == token.EQL || v.Op == token.NEQ)
	}
	if k.forget(v); ok {
		k[valuePart{v, 0}] = set
	}
}

// along returns what is known on entering a block from another.
func (k knowledge) along(from, to *ssa.BasicBlock) knowledge {
	next := maps.Clone(k)
	for _, instr := range to.Instrs {
		if phi, isPhi := instr.(*ssa.Phi); isPhi {
			next.forget(phi)
			if set, ok := k.of(phi.Edges[slices.Index(to.Preds, from)]); ok {
				next[valuePart{phi, 0}] = set
			}
		}
	}
	return next
}
