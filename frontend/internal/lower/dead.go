package lower

import (
	"go/constant"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// liveBlocks tells, by index, which blocks are not ruled out by a constant condition, as in "if debug".
func liveBlocks(fn *ssa.Function) []bool {
	live := make([]bool, len(fn.Blocks))
	var visit func(*ssa.BasicBlock)
	visit = func(b *ssa.BasicBlock) {
		if b == nil || live[b.Index] {
			return
		}
		live[b.Index] = true
		for i, succ := range b.Succs {
			if branch, ok := b.Instrs[len(b.Instrs)-1].(*ssa.If); ok {
				if c, ok := branch.Cond.(*ssa.Const); ok && c.Value != nil && constant.BoolVal(c.Value) != (i == 0) {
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
