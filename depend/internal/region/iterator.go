package region

import (
	"go/constant"
	"go/token"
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
// and after whose false it may yield again or panic.
func (p *Planner) heedless(start *heap.Instr, exits bool) *heap.Instr {
	var funcs []*heap.Func
	yields := map[*heap.Func]bool{}
	mayYield := func(in *heap.Instr) bool {
		return slices.ContainsFunc(p.facts.Callees(in), func(f *heap.Func) bool { return yields[f] })
	}
	for funcs = slices.Clone(p.facts.Callees(start)); ; {
		before := len(funcs) + len(yields)
		for _, f := range funcs {
			for in := range f.Instrs {
				for _, callee := range p.facts.Callees(in) {
					funcs = appendNew(funcs, callee)
				}
				if f.Name == heap.Yield || mayYield(in) {
					yields[f] = true
				}
			}
		}
		if len(funcs)+len(yields) == before {
			break
		}
	}
	for _, f := range funcs {
		yielding := map[ssa.Instruction]bool{}
		for in := range f.Instrs {
			yielding[in.SSA] = yielding[in.SSA] || mayYield(in)
		}
		for in := range f.Instrs {
			call, _ := in.SSA.(*ssa.Call)
			if f.Kind == heap.User && (yields[f] && in.Mode == heap.Deferred || exits && mayYield(in) && (call == nil || !stopsAfter(call, yielding))) {
				return in
			}
		}
	}
	return nil
}

// stopsAfter follows the control flow from a call, taking its result to be false, and reports whether
// that surely returns, and returns false, without another yield or a panic.
func stopsAfter(call *ssa.Call, yielding map[ssa.Instruction]bool) bool {
	isFalse, seen := map[ssa.Value]bool{call: true}, map[[2]*ssa.BasicBlock]bool{}
	knownFalse := func(v ssa.Value) bool {
		c, isConst := v.(*ssa.Const)
		return isFalse[v] || isConst && c.Value != nil && c.Value.Kind() == constant.Bool && !constant.BoolVal(c.Value)
	}
	var follow func(from, block *ssa.BasicBlock, instrs []ssa.Instruction) bool
	follow = func(from, block *ssa.BasicBlock, instrs []ssa.Instruction) bool {
		next := block.Succs
		for _, instr := range instrs {
			switch instr := instr.(type) {
			case *ssa.Phi:
				isFalse[instr] = knownFalse(instr.Edges[slices.Index(block.Preds, from)])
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
			if yielding[instr] {
				return false
			}
		}
		return !slices.ContainsFunc(next, func(succ *ssa.BasicBlock) bool {
			edge := [2]*ssa.BasicBlock{block, succ}
			visited := seen[edge]
			seen[edge] = true
			return !visited && !follow(block, succ, succ.Instrs)
		})
	}
	block := call.Block()
	return follow(nil, block, block.Instrs[slices.Index(block.Instrs, ssa.Instruction(call))+1:])
}
