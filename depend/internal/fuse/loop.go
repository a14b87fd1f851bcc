package fuse

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A loop is one in a frame.
type loop struct {
	header *ssa.BasicBlock
	frame  *frame
}

// repeats reports whether the compiler must keep a loop: it cannot find that the first iteration leaves.
func (t *tree) repeats(l loop) bool {
	if repeats, known := t.repeating[l]; known {
		return repeats
	}
	t.repeating[l] = true // its own variables are not constants unless it turns out not to
	blocks := loopBlocks(l.header)
	tests := blocks
	if isRotated(l.header) { // its first test is before it, and its last only repeats that
		tests = slices.DeleteFunc(append([]*ssa.BasicBlock{l.header.Idom()}, blocks...), func(b *ssa.BasicBlock) bool {
			return slices.Contains(blocks, b) && b.Succs[0] == l.header
		})
	}
	t.repeating[l] = !slices.ContainsFunc(tests, func(b *ssa.BasicBlock) bool {
		return l.frame.live[b] && test(b) != nil && t.atFirst(node{test(b), l.frame, ""}, l).some(func(holds float64) bool {
			return holds != 0 && !slices.Contains(blocks, b.Succs[0]) || holds != 1 && !slices.Contains(blocks, b.Succs[1])
		}) && slices.ContainsFunc(b.Succs, func(succ *ssa.BasicBlock) bool { return !slices.Contains(blocks, succ) })
	})
	return t.repeating[l]
}

// atFirst returns the constants of a node in the first iteration of a loop.
func (t *tree) atFirst(n node, l loop) constants {
	switch v := n.value.(type) {
	case *ssa.BinOp, *ssa.Convert:
		return t.evaluate(n, func(operand node) constants { return t.atFirst(operand, l) })
	case *ssa.Phi:
		if v.Block() == l.header {
			first := slices.IndexFunc(l.header.Preds, func(pred *ssa.BasicBlock) bool { return !l.header.Dominates(pred) })
			return t.constantsOf(node{v.Edges[first], n.frame, ""})
		}
	}
	return t.constantsOf(n)
}

// carried returns the loop that a phi's variable goes round, and what it is at the end of an iteration.
// There are no such values if the compiler may find that the loop does not repeat.
func (t *tree) carried(phi *ssa.Phi, f *frame) (header *ssa.BasicBlock, values []node) {
	for i, pred := range phi.Block().Preds {
		if ended := loopEndedBy(pred, phi.Block()); ended != nil && f.takes(pred, phi.Block()) && t.repeats(loop{ended, f}) {
			header, values = ended, append(values, node{phi.Edges[i], f, ""})
		}
	}
	return header, values
}

// mustVary reports whether each iteration of a loop computes a phi's variable anew, so that the compiler
// cannot take it for its first value.
func (t *tree) mustVary(phi *ssa.Phi, f *frame) bool {
	header, values := t.carried(phi, f)
	size := 0
	if values != nil {
		size = len(loopBlocks(header))
	}
	same := func(n node) []node {
		switch v := n.value.(type) {
		case *ssa.BinOp:
			if isFloat(v.Type()) && v.Op != token.ADD && v.Op != token.SUB {
				return t.passedOn(n)
			}
		case *ssa.Phi:
			if inner, _ := t.carried(v, n.frame); inner != nil && (n.frame != f && n.isIn(f) || n.frame == f && len(loopBlocks(inner)) < size) && t.mustVary(v, n.frame) {
				return nil // it comes out of an inner loop
			}
		}
		return t.copiedFrom(n, false)
	}
	for n := range closure(values, same) {
		if instr, ok := n.value.(ssa.Instruction); n.frame == f && (!ok || !header.Dominates(instr.Block()) || isPhiOf(instr, header)) {
			return false
		}
	}
	return values != nil
}

// mayVary reports whether some iteration of a loop computes a phi's variable anew.
func (t *tree) mayVary(phi *ssa.Phi, f *frame) bool {
	header, values := t.carried(phi, f)
	for n := range closure(values, func(n node) []node { return t.copiedFrom(n, false) }) {
		if op, ok := n.value.(*ssa.BinOp); ok && (n.frame != f || header.Dominates(op.Block())) {
			return true
		}
	}
	return false
}

func isPhiOf(instr ssa.Instruction, header *ssa.BasicBlock) bool {
	_, isPhi := instr.(*ssa.Phi)
	return isPhi && instr.Block() == header
}
