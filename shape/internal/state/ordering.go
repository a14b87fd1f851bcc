package state

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// An ordering checks that a scope writes a table only under its Once, and reads it only there or after a Do. It
// follows each access up through the callers. Where there are many such Onces, it follows the object too.
type ordering struct {
	*proof
	*once
	*scope
	query search
	built map[promise]bool
}

// A promise says that a function does not return before it has called Do on a parameter, or with nil on the only Once.
type promise struct {
	fn     *heap.Func
	holder ssa.Value
}

func (o *ordering) isBroken() bool {
	o.built = map[promise]bool{}
	accesses := o.accesses(o.scope, o.query)
	return o.remains(o.query, func(t *trail) bool {
		return slices.ContainsFunc(accesses, func(in *heap.Instr) bool {
			u := use{at: in, write: in.Op == heap.Store}
			if !o.single && in.Via != nil {
				u.holder = o.holderOf(in.Via)
			}
			return o.isUnordered(t, u)
		})
	})
}

func (o *ordering) isUnordered(t *trail, u use) bool {
	in, f := u.at, u.at.Func
	switch {
	case !t.visits(u):
		return false
	case slices.Contains(o.calls, in):
		return !o.single && u.holder == nil
	case !u.write && (o.followsDo(in, u.holder) || o.isLastWordOfBuilder(in)):
		return false
	}
	return t.through(in, o.roots[in] || o.anyCaller(o.scope, f, func(call *heap.Instr) bool {
		return o.isUnordered(t, use{call, o.passed(call, f, u.holder), u.write})
	}))
}

// isLastWordOfBuilder reports whether an instruction only words a crash in the function of another Once.
func (o *ordering) isLastWordOfBuilder(in *heap.Instr) bool {
	return o.onlyWordsCrash(in) && slices.ContainsFunc(o.memos, func(m *memo) bool {
		return m.once != nil && o.onlyBelow(m.once, in.Func, map[*heap.Func]bool{})
	})
}

// passed returns what a holder in a function is to a caller, or nil.
func (o *ordering) passed(call *heap.Instr, f *heap.Func, holder ssa.Value) ssa.Value {
	if holder == nil {
		return nil
	}
	if slices.Contains(o.calls, call) {
		if o.holders[holder] || o.builder != nil && o.builder.Parent() != nil && o.holders[loaded(holder)] {
			return holder
		}
		return nil
	}
	site, ok := call.SSA.(ssa.CallInstruction)
	for i := 0; ok && call.Callee == f && i < len(site.Common().Args) && i < len(f.SSA.Params); i++ {
		if f.SSA.Params[i] == holder {
			return o.holderOf(site.Common().Args[i])
		}
	}
	return nil
}

// followsDo reports whether an instruction's function has surely called Do before it.
func (o *ordering) followsDo(in *heap.Instr, holder ssa.Value) bool {
	if in.SSA == nil || !o.single && holder == nil {
		return false
	}
	movable := o.scope == o.tasks && o.roots[in] && !o.keepsPlace(in)
	for call := range in.Func.Instrs {
		if call.Op == heap.Call && !(movable && o.roots[call]) && call.SSA != nil && precedes(call.SSA, in.SSA) && o.callsDo(call, holder) {
			return true
		}
	}
	return false
}

// callsDo reports whether a call surely runs Do.
func (o *ordering) callsDo(call *heap.Instr, holder ssa.Value) bool {
	site, ok := call.SSA.(*ssa.Call)
	targets := o.Targets(call)
	if !ok || call.Mode != heap.Now || len(targets) != 1 {
		return false
	}
	if slices.Contains(o.dos, call) {
		return o.single || o.holderOf(site.Call.Args[0]) == holder
	}
	f := targets[0]
	if o.single {
		return slices.ContainsFunc(o.calls, func(in *heap.Instr) bool { return in.Func == f }) || f.Kind == heap.User && o.keeps(promise{f, nil})
	}
	for i, arg := range site.Call.Args {
		if f.Kind == heap.User && call.Callee == f && isPointer(arg) && o.holderOf(arg) == holder && o.keeps(promise{f, f.SSA.Params[i]}) {
			return true
		}
	}
	return false
}

func (o *ordering) keeps(p promise) bool {
	if kept, known := o.built[p]; known {
		return kept
	}
	o.built[p] = false
	for in := range p.fn.Instrs {
		if in.Mode == heap.Deferred && o.Recovers(in) || in.Op == heap.Return && in.SSA.Block() != p.fn.SSA.Recover && !o.followsDo(in, p.holder) {
			return false
		}
	}
	o.built[p] = true
	return true
}
