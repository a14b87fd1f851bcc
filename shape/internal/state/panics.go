package state

import (
	"go/constant"
	"go/token"
	"go/types"
	"regexp"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// mayPanicOpenly reports whether an instruction is a call of panic that rules a Once out, or a call of a standard
// function that turns an error into one.
func (p *proof) mayPanicOpenly(in *heap.Instr) bool {
	if in.Op == heap.Call && in.Func.Kind == heap.User {
		return slices.ContainsFunc(p.Targets(in), panicsOnError) && !compilesValidPattern(in.SSA)
	}
	return in.Op == heap.Panic && in.Func.Kind == heap.User && in.Pos.IsValid() && !p.onlyWordsCrash(in)
}

func panicsOnError(f *heap.Func) bool {
	return f.Kind == heap.Standard && slices.ContainsFunc(f.SSA.Blocks, func(b *ssa.BasicBlock) bool {
		test, ok := condition(b).(*ssa.BinOp)
		return ok && test.Op == token.NEQ && test.X.Type() == types.Universe.Lookup("error").Type() && endsInPanic(b.Succs[0])
	})
}

func compilesValidPattern(instr ssa.Instruction) bool {
	call, ok := instr.(*ssa.Call)
	if !ok || call.Call.StaticCallee() == nil || call.Call.StaticCallee().String() != "regexp.MustCompile" {
		return false
	}
	pattern, ok := call.Call.Args[0].(*ssa.Const)
	if !ok {
		return false
	}
	_, err := regexp.Compile(constant.StringVal(pattern.Value))
	return err == nil
}

func endsInPanic(b *ssa.BasicBlock) bool {
	_, panics := b.Instrs[len(b.Instrs)-1].(*ssa.Panic)
	return panics
}

// onlyWordsCrash reports whether an instruction is part of a panic that spells out a failed type assertion, in a
// region that does nothing visible before the crash. All that can then differ is the text of that.
func (p *proof) onlyWordsCrash(in *heap.Instr) bool {
	if in.SSA == nil || !endsInPanic(in.SSA.Block()) || !followsFailedAssertion(in.SSA.Block()) {
		return false
	}
	return !p.leaves && !acts(p.set) && len(p.sequel.roots) == 0 &&
		!slices.ContainsFunc(p.tasks.instrs, func(in *heap.Instr) bool { return in.Act&heap.Recover != 0 && in.Func.Kind == heap.User })
}

func followsFailedAssertion(b *ssa.BasicBlock) bool {
	if len(b.Preds) != 1 || b.Preds[0].Succs[0] == b {
		return false
	}
	ok, _ := condition(b.Preds[0]).(*ssa.Extract)
	if ok == nil || ok.Index != 1 {
		return false
	}
	_, asserts := ok.Tuple.(*ssa.TypeAssert)
	return asserts
}
