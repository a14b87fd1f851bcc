package lower

import (
	"go/constant"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// flags are the constants that a call gives to those of the first 64 parameters that the callee branches on.
type flags struct{ known, set uint64 }

// passedOn returns the flags of a call in a function that has f.
func (f flags) passedOn(callee *ssa.Function, call *ssa.CallCommon) (passed flags) {
	for i, param := range callee.Params[:min(len(callee.Params), 64)] {
		if !types.Identical(param.Type().Underlying(), types.Typ[types.Bool]) || !slices.ContainsFunc(*param.Referrers(), mayBranch) {
			continue
		}
		if value, known := f.decide(call.Args[i]); known {
			if passed.known |= 1 << i; value {
				passed.set |= 1 << i
			}
		}
	}
	return passed
}

func mayBranch(use ssa.Instruction) bool {
	switch use := use.(type) {
	case *ssa.If:
		return true
	case *ssa.Call:
		return use.Call.StaticCallee() != nil
	}
	return false
}

// decide returns the value of a condition, if that is a constant or a flag.
func (f flags) decide(cond ssa.Value) (value, known bool) {
	switch cond := cond.(type) {
	case *ssa.Const:
		return constant.BoolVal(cond.Value), true
	case *ssa.Parameter:
		i := slices.Index(cond.Parent().Params, cond)
		return f.set>>i&1 != 0, f.known>>i&1 != 0
	}
	return false, false
}

// liveBlocks tells, by index, which blocks are not ruled out by a constant condition, as in "if debug".
func liveBlocks(fn *ssa.Function, given flags) []bool {
	live := make([]bool, len(fn.Blocks))
	var visit func(*ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		if b == nil || live[b.Index] {
			return
		}
		live[b.Index] = true
		for i, succ := range b.Succs {
			if branch, ok := b.Instrs[len(b.Instrs)-1].(*ssa.If); ok {
				if value, known := given.decide(branch.Cond); known && value != (i == 0) {
					continue
				}
			}
			visit(succ)
		}
	}
	visit(fn.Blocks[0])
	visit(fn.Recover)
	return live
}

// defused returns instructions that do nothing but set the same variables, to nil.
func defused(instrs []*heap.Instr) (kept []*heap.Instr) {
	for _, in := range instrs {
		if in.Op == heap.Phi {
			kept = append(kept, in)
			continue
		}
		for v := range in.Defs {
			kept = append(kept, &heap.Instr{Op: heap.Copy, Dst: v, Func: in.Func, SSA: in.SSA, Pos: in.Pos})
		}
	}
	return kept
}

// mayPrune reports whether a function's dead blocks can be left empty. The analyses that plan edits need all of it.
func (p *program) mayPrune(f *heap.Func) bool {
	return f.Kind == heap.Standard || f.Kind == heap.User && !p.speculates && !p.markers.hasTasks(f.SSA)
}
