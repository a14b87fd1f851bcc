package fuse

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A Placement says where an operation takes an operand from. On amd64 the compiler may merge the load of an
// operand into an addition or a multiplication, and then does not fuse that.
type Placement uint8

const (
	InRegister Placement = iota
	InMemory
	InEither
)

// PlacementOf returns that of an operand of an instruction, or of what is inlined there.
func (m *Model) PlacementOf(operand ssa.Value, instr ssa.Instruction) Placement {
	t := m.treeOf(instr.Parent())
	outermost := t.frames[0]
	for n := range closure(floatsIn(node{operand, outermost, ""}), t.copies) {
		if !t.isFromMemory(n) || isMath(n.fn) { // which only moves bits from one register to another
			continue
		}
		load, instrs := n.within(outermost), instr.Block().Instrs
		uses := slices.DeleteFunc(slices.Clone(referrers(n.value)), isRemark)
		if load.Block() != instr.Block() || len(uses) > 1 || slices.Index(instrs, load) > slices.Index(instrs, instr) {
			continue
		}
		between := instrs[slices.Index(instrs, load)+1 : slices.Index(instrs, instr)]
		if t.waitsForCall(instr, between) {
			continue
		}
		if _, isOperator := instr.(*ssa.BinOp); isOperator && n.value == operand && !slices.ContainsFunc(between, mayEndBlock) {
			return InMemory
		}
		return InEither
	}
	return InRegister
}

// waitsForCall reports whether an instruction needs the result of one of some others that calls or loops.
func (t *tree) waitsForCall(instr ssa.Instruction, others []ssa.Instruction) bool {
	outermost := t.frames[0]
	var operands []node
	for _, operand := range instr.Operands(nil) {
		operands = append(operands, floatsIn(node{*operand, outermost, ""})...)
	}
	for n := range closure(operands, t.madeFrom) {
		made, ok := n.value.(ssa.Instruction)
		if !ok || !n.isIn(outermost) || !slices.Contains(others, n.top(made)) {
			continue
		}
		if phi, isPhi := made.(*ssa.Phi); isPhi && t.mayVary(phi, n.frame) || t.staysCall(made, n.frame) {
			return true
		}
	}
	return false
}

// isRemark reports whether an instruction only tells where in the source it is.
func isRemark(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.DebugRef:
		return true
	case *ssa.Call:
		return !instr.Pos().IsValid()
	}
	return false
}

// mayEndBlock reports whether the compiler may need a check, a call or a store for an instruction.
func mayEndBlock(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.BinOp:
		return !isFloat(instr.Type()) && instr.Op != token.ADD && instr.Op != token.SUB && instr.Op != token.MUL
	case *ssa.UnOp:
		return instr.Op == token.ARROW
	}
	return !isRemark(instr)
}
