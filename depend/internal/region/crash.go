package region

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/source"
)

// isHarmless reports whether an instruction surely ends, without a panic, a call or a word to another goroutine.
func isHarmless(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.DebugRef, *ssa.Jump, *ssa.If, *ssa.Phi, *ssa.Return, *ssa.RunDefers, *ssa.Alloc, *ssa.MakeClosure, *ssa.MakeInterface,
		*ssa.ChangeType, *ssa.ChangeInterface, *ssa.Convert, *ssa.Extract, *ssa.Field, *ssa.Range, *ssa.Next:
		return true
	case *ssa.BinOp:
		return isTotal(instr)
	case *ssa.UnOp:
		return instr.Op != token.ARROW && (instr.Op != token.MUL || isAddress(instr.X))
	case *ssa.Store:
		return isAddress(instr.Addr)
	case *ssa.FieldAddr:
		return isAddress(instr.X)
	case *ssa.IndexAddr:
		return liesIn(instr.X, instr.Index, 1) || isRangeStep(instr)
	case *ssa.Slice:
		return instr.Low == nil && instr.Max == nil && liesIn(instr.X, instr.High, 0)
	case *ssa.Call:
		return callsBuiltin(instr, "len", "cap", "min", "max", "append", "copy") || callsBuiltin(instr, "println") && !instr.Pos().IsValid() // a marker
	}
	return false
}

// isTotal reports whether an operation has a result for all operands.
func isTotal(op *ssa.BinOp) bool {
	y, isConst := op.Y.(*ssa.Const)
	switch op.Op {
	case token.QUO, token.REM:
		return hasBasicInfo(op.Type(), types.IsFloat) || isConst && y.Value != nil && y.Value.String() != "0"
	case token.SHL, token.SHR:
		return hasBasicInfo(op.Y.Type(), types.IsUnsigned) || isConst && y.Int64() >= 0
	case token.EQL, token.NEQ:
		_, isPointer := op.Y.Type().Underlying().(*types.Pointer)
		return isPointer || hasBasicInfo(op.Y.Type(), types.IsConstType) || isConst && y.IsNil()
	}
	return true
}

func hasBasicInfo(t types.Type, info types.BasicInfo) bool {
	basic, ok := source.Core(t).(*types.Basic)
	return ok && basic.Info()&info != 0
}

// isAddress reports whether a value is a pointer that cannot be nil.
func isAddress(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Alloc, *ssa.Global, *ssa.FieldAddr, *ssa.IndexAddr:
		return true
	case *ssa.FreeVar:
		return v.Parent().Parent() != nil // that of a method value is its receiver
	}
	return false
}

// liesIn reports whether an index is absent, or a constant that is at least gap below the length of an array
// that a pointer surely points to.
func liesIn(array, index ssa.Value, gap int64) bool {
	c, ok := index.(*ssa.Const)
	return isAddress(array) && (index == nil || ok && 0 <= c.Int64() && c.Int64() <= arrayLen(array.Type())-gap)
}

// isRangeStep reports whether an element is the one that a range over its slice has come to.
func isRangeStep(element *ssa.IndexAddr) bool {
	step, ok := element.Index.(*ssa.BinOp)
	if !ok || step.Block().Comment != "rangeindex.loop" || !step.Block().Succs[0].Dominates(element.Block()) {
		return false
	}
	test := step.Block().Instrs[len(step.Block().Instrs)-1].(*ssa.If).Cond.(*ssa.BinOp)
	length, ok := test.Y.(*ssa.Call)
	return ok && test.X == step && callsBuiltin(length, "len") && length.Call.Args[0] == element.X
}

func callsBuiltin(call ssa.CallInstruction, names ...string) bool {
	builtin, ok := call.Common().Value.(*ssa.Builtin)
	return ok && slices.Contains(names, builtin.Name())
}
