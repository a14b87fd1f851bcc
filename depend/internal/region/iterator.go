package region

import (
	"go/constant"
	"go/token"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
)

// isOwnYield reports whether a yield is to the region's own loop.
func (c *candidate) isOwnYield(in *instance, a *effect.Access) bool {
	for instr := range in.fn.Instrs {
		if instr.Op == heap.Alloc && instr.Dst == a.Object.Root {
			return instr.Stmt == c.loop && a.Top.Interleaved && a.Top.Stmt == c.loop
		}
	}
	return false
}

// checkIterator makes sure that an iterator simply returns once yield has returned false. One that
// runs ahead may have ended before a task leaves the loop, and so never learns of that.
func (t *attempt) checkIterator(p *part) *plan.Reason {
	for _, in := range t.instances {
		for _, call := range in.set.Region.Instrs {
			if !call.Interleaved || call.Stmt != t.loop {
				continue
			}
			if at := t.heedless(call, p.exit != nil); at != nil && at.Mode == heap.Deferred {
				return because(at.Pos, "collect the values in a slice first", "the iterator defers a call, which a panic in the loop must pass through")
			} else if at != nil {
				return because(at.Pos, "return at once when yield returns false",
					"the iterator may go on after the %s at %s", keyword(p.exit), t.prog.Short(p.exit.Pos()))
			}
		}
	}
	return nil
}

// heedless returns a call that the user's iterator defers or, if the loop exits, one that may yield
// and after whose false it may do more than return.
func (p *Planner) heedless(start *heap.Instr, exits bool) *heap.Instr {
	funcs, yields := p.calls.below(start), map[*heap.Func]bool{}
	mayYield := func(in *heap.Instr) bool {
		return slices.ContainsFunc(p.facts.Callees(in), func(f *heap.Func) bool { return yields[f] })
	}
	for known := -1; known < len(yields); {
		p.meter.Spend(len(funcs))
		known = len(yields)
		for _, f := range slices.Backward(funcs) {
			if !yields[f] && (f.Name == heap.Yield || slices.ContainsFunc(p.calls.node(f).calls, mayYield)) {
				yields[f] = true
			}
		}
	}
	for _, f := range funcs {
		for in := range f.Instrs {
			call, _ := in.SSA.(*ssa.Call)
			if f.Kind == heap.User && (yields[f] && in.Mode == heap.Deferred || exits && mayYield(in) && (call == nil || !stopsAfter(call))) {
				return in
			}
		}
	}
	return nil
}

// stopsAfter follows the control flow from a call, taking its result to be false, and reports whether
// that surely returns, and returns false, with only harmless steps on the way.
func stopsAfter(call *ssa.Call) bool {
	budget := 100 // blocks, which any loop uses up
	var follow func(from, block *ssa.BasicBlock, instrs []ssa.Instruction, isFalse map[ssa.Value]bool) bool
	follow = func(from, block *ssa.BasicBlock, instrs []ssa.Instruction, isFalse map[ssa.Value]bool) bool {
		knownFalse := func(v ssa.Value) bool {
			c, isConst := v.(*ssa.Const)
			return isFalse[v] || isConst && c.Value != nil && c.Value.Kind() == constant.Bool && !constant.BoolVal(c.Value)
		}
		next, after := block.Succs, maps.Clone(isFalse)
		for _, instr := range instrs {
			if phi, ok := instr.(*ssa.Phi); ok {
				after[phi] = knownFalse(phi.Edges[slices.Index(block.Preds, from)])
				continue
			}
			isFalse = after
			switch instr := instr.(type) {
			case *ssa.If:
				if not, ok := instr.Cond.(*ssa.UnOp); ok && not.Op == token.NOT && knownFalse(not.X) {
					next = next[:1]
				} else if knownFalse(instr.Cond) {
					next = next[1:]
				}
			case *ssa.Return:
				return len(instr.Results) == 0 || len(instr.Results) == 1 && knownFalse(instr.Results[0])
			case *ssa.Panic:
				return !instr.Pos().IsValid() // the compiler's own checks of an inner loop over an iterator
			}
			if !isHarmless(instr) {
				return false
			}
		}
		budget--
		return budget > 0 && !slices.ContainsFunc(next, func(succ *ssa.BasicBlock) bool { return !follow(block, succ, succ.Instrs, after) })
	}
	block := call.Block()
	return follow(nil, block, block.Instrs[slices.Index(block.Instrs, ssa.Instruction(call))+1:], map[ssa.Value]bool{call: true})
}
