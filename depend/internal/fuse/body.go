package fuse

import (
	"go/constant"
	"go/token"
	"iter"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A body is the code of a function that constant conditions leave.
type body struct {
	fn       *ssa.Function
	live     map[*ssa.BasicBlock]bool
	size     int
	rounded  map[token.Pos]bool // the operators and calls that an explicit conversion is around
	setAlone map[token.Pos]bool // the names that are all that their statements set
}

func (m *Model) body(fn *ssa.Function) *body {
	if m.bodies[fn] == nil {
		b := &body{fn: fn, live: map[*ssa.BasicBlock]bool{}}
		m.bodies[fn] = b
		for block := range closure(fn.Blocks[:min(1, len(fn.Blocks))], successors) {
			b.live[block] = true
		}
		m.measure(b)
	}
	return m.bodies[fn]
}

func (b *body) instructions(yield func(ssa.Instruction) bool) {
	for _, block := range b.fn.Blocks {
		for _, instr := range block.Instrs {
			if b.live[block] && !yield(instr) {
				return
			}
		}
	}
}

// closure yields, once each, some items and all that next leads to from them.
func closure[T comparable](first []T, next func(T) []T) iter.Seq[T] {
	return func(yield func(T) bool) {
		seen := map[T]bool{}
		for work := slices.Clone(first); len(work) > 0; work = work[1:] {
			if item := work[0]; !seen[item] {
				if seen[item] = true; !yield(item) {
					return
				}
				work = append(work, next(item)...)
			}
		}
	}
}

// test returns the condition that a block ends with, or nil.
func test(block *ssa.BasicBlock) ssa.Value {
	if branch, ok := block.Instrs[len(block.Instrs)-1].(*ssa.If); ok {
		return branch.Cond
	}
	return nil
}

// successors leaves out the way that a constant condition does not take.
func successors(block *ssa.BasicBlock) []*ssa.BasicBlock {
	switch holds := constantOf(test(block)); {
	case holds == nil:
		return block.Succs
	case constant.BoolVal(holds):
		return block.Succs[:1]
	}
	return block.Succs[1:]
}

// constantOf also folds the comparisons that go/ssa makes for a switch on a constant.
func constantOf(v ssa.Value) constant.Value {
	switch v := v.(type) {
	case *ssa.Const:
		return v.Value
	case *ssa.BinOp:
		if x, y := constantOf(v.X), constantOf(v.Y); v.Op == token.EQL && x != nil && y != nil {
			return constant.MakeBool(constant.Compare(x, token.EQL, y))
		}
	}
	return nil
}

// loopEndedBy returns the header of the loop whose iteration ends on an edge, or nil. The compiler tests a
// range over an integer in its header, so the exit that go/ssa gives its last block counts too.
func loopEndedBy(from, to *ssa.BasicBlock) *ssa.BasicBlock {
	header := to
	if isRotated(from.Succs[0]) && from.Succs[0].Dominates(from) {
		header = from.Succs[0]
	}
	if !header.Dominates(from) || testsFlag(header) {
		return nil
	}
	return header
}

func isRotated(header *ssa.BasicBlock) bool { return header.Comment == "rangeint.body" }

// testsFlag reports whether a header tests a flag that the loop sets. The compiler may then lead each way
// into it straight to where the test would go, and no loop may be left.
func testsFlag(header *ssa.BasicBlock) bool {
	phi, ok := test(header).(*ssa.Phi)
	return ok && phi.Block() == header
}

// loopBlocks returns the blocks of the loop with a header.
func loopBlocks(header *ssa.BasicBlock) []*ssa.BasicBlock {
	return slices.Collect(closure([]*ssa.BasicBlock{header}, func(block *ssa.BasicBlock) []*ssa.BasicBlock {
		return slices.DeleteFunc(slices.Clone(block.Preds), func(pred *ssa.BasicBlock) bool { return !header.Dominates(pred) })
	}))
}

// choosers returns the blocks below top whose tests have a say in which of some blocks is the last before end,
// which may be nil. A constant test counts too, since it may be of a variable.
func choosers(top, end *ssa.BasicBlock, blocks []*ssa.BasicBlock) (found []*ssa.BasicBlock) {
	onward := func(block *ssa.BasicBlock) []*ssa.BasicBlock {
		return slices.DeleteFunc(slices.Clone(block.Succs), func(succ *ssa.BasicBlock) bool { return succ == end || !top.Dominates(succ) })
	}
	outcomes := func(from, to *ssa.BasicBlock) (last []int) {
		if to == end {
			return []int{from.Index}
		}
		for block := range closure([]*ssa.BasicBlock{to}, onward) {
			if slices.Contains(blocks, block) {
				last = append(last, block.Index)
			}
		}
		slices.Sort(last)
		return last
	}
	for block := range closure([]*ssa.BasicBlock{top}, onward) {
		if succs := block.Succs; len(succs) == 2 {
			if x, y := outcomes(block, succs[0]), outcomes(block, succs[1]); x != nil && y != nil && !slices.Equal(x, y) {
				found = append(found, block)
			}
		}
	}
	return found
}
