package lockset

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// A foreignCall is what a call does that is not followed, as into the standard library. The escape
// analysis tells. Only what its arguments directly hold can be locked and logged, before it starts.
type foreignCall struct {
	operands  []ssa.Value // in order; nil stands for all that is further away
	spots     map[ssa.Value][]spot
	stores    []spot // all that any code below it may write
	literals  []*heap.Func
	callbacks []*heap.Func // its arguments that are edited in place, and left out of the rest
	obstacle  string
	recovers  bool
	printer   *ast.ExprStmt
}

func (a *analysis) callForeign(f *frame, instr ssa.Instruction, s *state) {
	pos, callbacks := f.lowered[instr][0].Pos, a.callbacksOf(f, instr)
	c := a.foreign[f.lowered[instr][0]]
	if c == nil || !slices.Equal(c.callbacks, callbacks) {
		c = a.summarize(f, instr, callbacks)
		a.foreign[f.lowered[instr][0]] = c
	}
	if c.printer != nil {
		f.holds = append(f.holds, c.printer)
	}
	for _, via := range c.operands {
		acc, writes := f.accesses[operand{instr: instr, via: via}], slices.ContainsFunc(c.spots[via], func(sp spot) bool { return sp.write })
		if acc == nil || len(acc.spots) != len(c.spots[via]) {
			acc = a.newAccess(f, operand{instr: instr, via: via}, pos, c.spots[via], writes)
		}
		a.protect(acc, s)
	}
	for _, sp := range c.stores {
		a.record(sp, unknown, false, s)
	}
	var called []*frame
	for _, fn := range c.literals {
		for _, maker := range a.frames {
			if slices.Contains(callbacks, fn) && a.makes(maker, fn) {
				a.literalFrames(fn)
			}
			if maker.literals[fn] != nil {
				called = append(called, maker.literals[fn])
			}
		}
	}
	for range 2 { // each may follow the others, and itself
		for _, literal := range called {
			var args []value
			for _, param := range literal.SSA.Params {
				args = append(args, a.born(literal, param)...)
			}
			a.joinPool(literal, args, s)
		}
	}
	if c.obstacle != "" {
		a.detour(f, pos, s, c.obstacle)
	} else if c.recovers && len(called) > 0 {
		a.detour(f, pos, s, "passes a function literal to code that calls recover")
	}
}

// callbacksOf returns the literals that a call is passed, if they give it nothing to touch.
func (a *analysis) callbacksOf(f *frame, instr ssa.Instruction) (literals []*heap.Func) {
	call, ok := instr.(*ssa.Call)
	if !ok || len(a.layout(call.Type()).Pointers) > 0 && !isSlice(call.Type()) && !picksElement(call) {
		return nil
	}
	for _, arg := range call.Call.Args {
		closure, ok := arg.(*ssa.MakeClosure)
		fn, _ := arg.(*ssa.Function)
		if ok {
			fn = closure.Fn.(*ssa.Function)
		}
		if fn == nil || fn.Parent() != f.SSA || a.asIs[f.SSA] || len(a.layout(fn.Signature.Results()).Pointers) > 0 {
			continue
		}
		for _, site := range a.points.Each(a.points.Of(f.Func, f.Values[arg][0])) {
			if !a.shared[site] && a.canFollow(site.Tag.Func) && a.makes(f, site.Tag.Func) {
				literals = append(literals, site.Tag.Func)
			}
		}
	}
	return literals
}

// picksElement reports whether a call is one of package slices that returns an element.
func picksElement(call *ssa.Call) bool {
	return slices.Contains([]string{"MaxFunc", "MinFunc"}, slicesFunction(call))
}

func (a *analysis) summarize(f *frame, instr ssa.Instruction, callbacks []*heap.Func) *foreignCall {
	c := &foreignCall{spots: map[ssa.Value][]spot{}, callbacks: callbacks}
	region := &effect.Region{Func: f.Func, Entry: f.lowered[instr][0], Meter: a.region.Meter}
	for _, in := range f.lowered[instr] {
		a.surveyBelow(c, in)
		if len(callbacks) > 0 && in.Op == heap.Call {
			in = a.withoutCallbacks(in, callbacks)
		}
		region.Instrs = append(region.Instrs, in)
	}
	set, err := a.escape.Effects(region)
	if err != nil {
		c.obstacle = "makes a call that is too large to analyse"
		return c
	}
	for _, e := range set.Events {
		if e.Act == heap.Recover {
			c.recovers = true
		} else if c.printer = a.printerOf(f, e); c.printer == nil {
			c.obstacle = cmp.Or(c.obstacle, e.What)
		}
	}
	for _, acc := range set.Accesses {
		if acc.Object.Fresh || acc.Class.Kind == heap.Yield {
			continue
		}
		via := directOperand(f, instr, acc)
		spots := a.spotsAt(&acc.Places, 0, acc.Class, acc.Write)
		if acc.Class.Kind == heap.Synchronizer && slices.ContainsFunc(spots, func(sp spot) bool { return a.shared[sp.site] }) {
			c.obstacle = cmp.Or(c.obstacle, "uses a lock or an atomic of its own")
		}
		if c.spots[via] == nil {
			c.operands = append(c.operands, via)
		}
		c.spots[via] = append(c.spots[via], spots...)
	}
	for _, via := range c.operands {
		if via != nil && slices.ContainsFunc(c.spots[via], func(sp spot) bool { return sp.write }) {
			c.spots[via] = append(c.spots[via], a.restored(f, via)...)
		}
	}
	return c
}

// restored returns what a rollback writes if a call has changed an argument's contents. They are logged as
// a whole, with the fields that the call leaves alone.
func (a *analysis) restored(f *frame, via ssa.Value) []spot {
	if !isPointer(via.Type()) && !isSlice(via.Type()) {
		return nil
	}
	spots := slices.Concat(a.cellSpots(f, via)...)
	for i := range spots {
		spots[i].write = true
	}
	return spots
}

func (a *analysis) withoutCallbacks(call *heap.Instr, callbacks []*heap.Func) *heap.Instr {
	bare := *call
	bare.Args = slices.Clone(call.Args)
	for i, v := range bare.Args {
		for _, site := range a.points.Each(a.points.Of(call.Func, v)) {
			if site.Tag != nil && slices.Contains(callbacks, site.Tag.Func) && a.points.Of(call.Func, v).Len() == 1 && i > 0 {
				bare.Args[i] = 0
			}
		}
	}
	if call.Callee == nil {
		return call // its targets are known by the instruction
	}
	return &bare
}

// surveyBelow notes what the code below a call may store, and which of the user's functions it may run.
func (a *analysis) surveyBelow(c *foreignCall, call *heap.Instr) {
	seen := map[spot]bool{}
	for _, fn := range a.points.Closure(a.points.Targets(call)...) {
		if fn.Kind == heap.User && fn.SSA.Parent() != nil {
			c.literals = append(c.literals, fn)
		}
		if fn.Kind == heap.User && len(fn.SSA.AnonFuncs) > 0 && !a.asIs[fn.SSA] {
			a.asIs[fn.SSA], a.changed = true, true
		}
		for in := range fn.Instrs {
			if a.spend(1); in.Op != heap.Store {
				continue
			}
			for _, sp := range a.spots(in) {
				if !seen[sp] && sp.site.Kind != heap.Immutable {
					seen[sp], c.stores = true, append(c.stores, sp)
				}
			}
		}
	}
}

// directOperand returns the argument that directly holds what the callee's own code accesses, or nil.
func directOperand(f *frame, instr ssa.Instruction, acc *effect.Access) ssa.Value {
	call, ok := instr.(*ssa.Call)
	if !ok || acc.Object.Root == 0 || acc.Class.Kind == heap.Untyped || acc.At.SSA != instr && acc.At.Func.SSA.Parent() != nil {
		return nil
	}
	var found ssa.Value
	for _, arg := range call.Call.Args {
		if !slices.Contains(f.Values[arg], acc.Object.Root) {
			continue
		}
		switch arg.Type().Underlying().(type) {
		case *types.Pointer, *types.Slice, *types.Map:
			if found == nil || found == arg {
				found = arg
				continue
			}
		}
		return nil
	}
	return found
}

// printerOf returns the statement that an event comes from, if its output can wait for the commit.
func (a *analysis) printerOf(f *frame, e *effect.Event) *ast.ExprStmt {
	call, _ := f.at[e.Top.Pos].(*ast.CallExpr)
	stmt, ok := f.parents[call].(*ast.ExprStmt)
	if !ok || e.Act != heap.Output || e.At.Pos != e.Top.Pos || a.points.Acts&heap.Redirect != 0 || source.ListRef(f.parents[stmt]) == nil ||
		source.PrinterOf(f.info, stmt).Call == nil {
		return nil
	}
	return stmt
}
