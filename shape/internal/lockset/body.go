package lockset

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// A body is what all frames of one function share.
type body struct {
	*heap.Func
	order     []*ssa.BasicBlock // a loop's blocks come before its exit
	lowered   map[ssa.Instruction][]*heap.Instr
	locals    map[*ssa.Alloc]bool // whose cells are followed one by one
	sweeps    []*sweep
	spots     map[ssa.Value][][]spot // of each cell that a pointer or slice refers to
	unsettled map[*ssa.Call]ast.Expr // see checkOrder
	*syntax
}

// A sweep is a loop whose index takes each value from 0 up to a bound, unless it is left early.
type sweep struct {
	header, done *ssa.BasicBlock
	index, bound ssa.Value
	latches      []*ssa.BasicBlock
	tests        []*ssa.BasicBlock // from which it goes to done only when no value is left
}

func (a *analysis) bodyOf(fn *heap.Func) *body {
	if a.bodies[fn] != nil {
		return a.bodies[fn]
	}
	b := &body{Func: fn, lowered: map[ssa.Instruction][]*heap.Instr{}, locals: map[*ssa.Alloc]bool{}, syntax: a.newSyntax(fn.SSA)}
	b.spots, b.unsettled = map[ssa.Value][][]spot{}, map[*ssa.Call]ast.Expr{}
	for in := range fn.Instrs {
		b.lowered[in.SSA] = append(b.lowered[in.SSA], in)
	}
	order, _ := fn.ReversePostorder()
	for _, lowered := range order {
		block := fn.SSA.Blocks[lowered.Index]
		b.order = append(b.order, block)
		for _, instr := range block.Instrs {
			switch instr := instr.(type) {
			case *ssa.Alloc:
				b.locals[instr] = staysLocal(instr, 0)
			case *ssa.Phi:
				if s := sweepOf(instr); s != nil {
					b.sweeps = append(b.sweeps, s)
				}
			}
		}
	}
	a.bodies[fn] = b
	return b
}

// staysLocal reports whether an address is only used to load and store it and its fields. Functions that it
// is lent to, down to a few levels, may only load.
func staysLocal(address ssa.Value, depth int) bool {
	return !slices.ContainsFunc(uses(address), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.UnOp:
			return false
		case *ssa.Store:
			return use.Val == address || depth > 0
		case *ssa.FieldAddr:
			return !staysLocal(use, depth)
		case *ssa.Call:
			callee := use.Call.StaticCallee()
			for i, arg := range use.Call.Args {
				if arg == address && (callee == nil || callee.Blocks == nil || depth == 3 || !staysLocal(callee.Params[i], depth+1)) {
					return true
				}
			}
			return false
		}
		return true
	})
}

func isConstant(v ssa.Value, n int64) bool {
	c, ok := v.(*ssa.Const)
	return ok && c.Value != nil && isInteger(c.Type()) && c.Int64() == n
}

func isInteger(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsInteger != 0
}

// branch returns the comparison that ends a block, or nil.
func branch(block *ssa.BasicBlock) *ssa.BinOp {
	if test, ok := block.Instrs[len(block.Instrs)-1].(*ssa.If); ok && block.Succs[0] != block.Succs[1] {
		comparison, _ := test.Cond.(*ssa.BinOp)
		return comparison
	}
	return nil
}

// sweepOf returns the sweep that a phi counts, in any of the three forms that go/ssa gives one, or nil.
func sweepOf(counter *ssa.Phi) *sweep {
	s := &sweep{header: counter.Block()}
	var start, next ssa.Value
	var entry *ssa.BasicBlock
	for i, pred := range s.header.Preds {
		edge := counter.Edges[i]
		switch {
		case !s.header.Dominates(pred) && start == nil:
			start, entry = edge, pred
		case s.header.Dominates(pred) && (next == nil || next == edge):
			next, s.latches = edge, append(s.latches, pred)
		default:
			return nil
		}
	}
	if step, ok := next.(*ssa.BinOp); !ok || step.Op != token.ADD || step.X != counter || !isConstant(step.Y, 1) {
		return nil
	}
	below := func(block *ssa.BasicBlock, index ssa.Value) bool {
		test := branch(block)
		if test == nil || test.Op != token.LSS || test.X != index {
			return false
		}
		s.bound, s.done, s.tests = test.Y, block.Succs[1], []*ssa.BasicBlock{block}
		return true
	}
	switch {
	case isConstant(start, -1) && below(s.header, next): // range over a slice or an array
		s.index = next
	case isConstant(start, 0) && below(s.header, counter): // three clauses
		s.index = counter
	case isConstant(start, 0) && s.header.Comment == "rangeint.body" && len(s.latches) == 1 && below(s.latches[0], next):
		s.index, s.tests = counter, append(s.tests, entry)
	default:
		return nil
	}
	return s
}
