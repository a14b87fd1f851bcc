package state

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// returns reports whether the functions that some code calls surely return or panic. They are not recursive and
// their loops count; the standard library is taken to return.
func (c *Catalog) returns(code []*heap.Instr) bool {
	seen := map[*heap.Func]bool{}
	for _, call := range code {
		for _, f := range c.callees(call) {
			if seen[f] || f.Kind != heap.User {
				continue
			}
			seen[f] = true
			calls := slices.DeleteFunc(slices.Collect(f.Instrs), func(in *heap.Instr) bool { return in.Op != heap.Call })
			if !loopsEnd(f.SSA.Blocks) || slices.ContainsFunc(c.below(calls, formats), func(in *heap.Instr) bool { return slices.Contains(c.Targets(in), f) }) {
				return false
			}
		}
	}
	return true
}

// loopsEnd reports whether each cycle among some blocks takes a step of a loop that counts.
func loopsEnd(blocks []*ssa.BasicBlock) bool {
	return !hasCycle(blocks, func(from, to *ssa.BasicBlock) bool { return to.Dominates(from) && counts(to) })
}

// hasCycle reports whether some blocks have a cycle without the edges that are cut.
func hasCycle(blocks []*ssa.BasicBlock, cut func(from, to *ssa.BasicBlock) bool) bool {
	const unseen, open, done = 1, 2, 0
	marks := map[*ssa.BasicBlock]int{}
	for _, b := range blocks {
		marks[b] = unseen
	}
	var cycles func(*ssa.BasicBlock) bool
	cycles = func(b *ssa.BasicBlock) bool {
		if marks[b] != unseen {
			return marks[b] == open
		}
		marks[b] = open
		found := slices.ContainsFunc(b.Succs, func(succ *ssa.BasicBlock) bool { return (cut == nil || !cut(b, succ)) && cycles(succ) })
		marks[b] = done
		return found
	}
	return slices.ContainsFunc(blocks, cycles)
}

// counts reports whether a block heads a range, or a loop that steps an integer towards a bound that it does not change.
func counts(header *ssa.BasicBlock) bool {
	if slices.Contains([]string{"rangeindex.loop", "rangeint.body", "rangeiter.loop"}, header.Comment) {
		return true
	}
	test, _ := condition(header).(*ssa.BinOp)
	if test == nil || !strings.HasPrefix(header.Comment, "for.") || header.Succs[1].Comment != "for.done" || !isInvariant(test.Y, header) {
		return false
	}
	counter, _ := test.X.(*ssa.Phi)
	towards, ordered := map[token.Token]token.Token{token.LSS: token.ADD, token.LEQ: token.ADD, token.GTR: token.SUB, token.GEQ: token.SUB}[test.Op]
	if counter == nil || counter.Block() != header || !ordered || !hasInfo(counter, types.IsInteger) {
		return false
	}
	for i, next := range counter.Edges {
		if !header.Dominates(header.Preds[i]) {
			continue
		}
		step, _ := next.(*ssa.BinOp)
		if step == nil || step.Op != towards || step.X != counter {
			return false
		}
		by, _ := step.Y.(*ssa.Const)
		if by == nil || constant.Sign(by.Value) <= 0 {
			return false
		}
		// Any other loop may step over its bound, which takes ages in an int.
		if exact := by.Uint64() == 1 && (test.Op == token.LSS || test.Op == token.GTR); !exact && counter.Type() != types.Typ[types.Int] {
			return false
		}
	}
	return true
}

// isInvariant reports whether a value is the same in every round of a loop.
func isInvariant(v ssa.Value, header *ssa.BasicBlock) bool {
	v = original(v)
	instr, computed := v.(ssa.Instruction)
	if !computed || !header.Dominates(instr.Block()) {
		return true
	}
	switch v := v.(type) {
	case *ssa.BinOp:
		return isInvariant(v.X, header) && isInvariant(v.Y, header)
	case *ssa.Convert:
		return isInvariant(v.X, header)
	case *ssa.Call:
		if builtinOf(v) == "len" {
			_, ofMap := v.Call.Args[0].Type().Underlying().(*types.Map)
			return !ofMap && isInvariant(v.Call.Args[0], header)
		}
	}
	return false
}

// cannotFail reports whether an instruction under a lock ends at once, and without a panic.
func cannotFail(instr ssa.Instruction) bool {
	switch in := instr.(type) {
	case *ssa.BinOp:
		y, fixed := in.Y.(*ssa.Const)
		if in.Op == token.QUO || in.Op == token.REM || in.Op == token.SHL || in.Op == token.SHR {
			return !hasInfo(in, types.IsInteger) || fixed && constant.Sign(y.Value) > 0
		}
		return fixed && y.IsNil() || hasInfo(in.X, types.IsConstType)
	case *ssa.Call:
		callee := in.Call.StaticCallee()
		return builtinOf(in) == "len" || callee != nil && callee.Pkg != nil && callee.Pkg.Pkg.Path() == "math"
	case *ssa.UnOp:
		return in.Op != token.ARROW && (in.Op != token.MUL || isLocal(in.X))
	case *ssa.Store:
		return isLocal(in.Addr)
	case *ssa.Convert:
		return hasInfo(in, types.IsConstType)
	case *ssa.DebugRef, *ssa.Jump, *ssa.If, *ssa.Phi, *ssa.Extract, *ssa.Field, *ssa.ChangeType, *ssa.MakeInterface, *ssa.Return, *ssa.RunDefers:
		return true
	}
	return false
}

func builtinOf(call *ssa.Call) string {
	if builtin, ok := call.Call.Value.(*ssa.Builtin); ok {
		return builtin.Name()
	}
	return ""
}

// condition returns what a block ends by testing, or nil.
func condition(b *ssa.BasicBlock) ssa.Value {
	if branch, ok := b.Instrs[len(b.Instrs)-1].(*ssa.If); ok {
		return branch.Cond
	}
	return nil
}

func hasInfo(v ssa.Value, info types.BasicInfo) bool {
	basic, ok := v.Type().Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

func isPointer(v ssa.Value) bool {
	_, ok := v.Type().Underlying().(*types.Pointer)
	return ok
}

func target(pointer ssa.Value) types.Type { return pointer.Type().Underlying().(*types.Pointer).Elem() }
