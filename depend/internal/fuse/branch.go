package fuse

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A branch is a block that ends with a test, in a frame.
type branch struct {
	block *ssa.BasicBlock
	frame *frame
}

func (b branch) condition() node { return node{test(b.block), b.frame, ""} }

// branches returns those that choose which of its copies a node is.
func (t *tree) branches(n node) (all []branch) {
	add := func(f *frame, blocks ...*ssa.BasicBlock) {
		for _, block := range blocks {
			all = append(all, branch{block, f})
		}
	}
	switch v := n.value.(type) {
	case *ssa.Phi:
		add(n.frame, choosers(v.Block().Idom(), v.Block(), v.Block().Preds)...)
	case *ssa.Call:
		for _, callee := range t.callees(v, n.frame).frames {
			ends := slices.DeleteFunc(slices.Clone(callee.fn.Blocks), func(b *ssa.BasicBlock) bool { return returnOf(b) == nil })
			add(callee, choosers(callee.fn.Blocks[0], nil, ends)...)
		}
	case *ssa.UnOp:
		if v.Op != token.MUL {
			break
		}
		for _, s := range t.forwarded(n) {
			for f, b := s.frame, s.Block(); !n.isIn(f) || !b.Dominates(placeOf(n).within(f).Block()); {
				above := b.Idom()
				if above == nil {
					f, above = f.parent, f.site.Block()
				} else if test(above) != nil && len(b.Preds) == 1 {
					add(f, above)
				}
				b = above
			}
		}
	}
	return all
}

// isChosenAtRunTime reports whether a node is one of several values, and no constant says which.
func (t *tree) isChosenAtRunTime(n node) bool {
	branches := t.branches(n)
	return len(branches) > 0 && !slices.ContainsFunc(branches, func(b branch) bool { return t.constantsOf(b.condition()) != nil })
}

// deciders returns the nodes by which the compiler may tell which of its copies a node is.
func (t *tree) deciders(n node) (all []node) {
	for _, b := range t.branches(n) {
		all = append(all, t.decidedBy(b.condition())...)
	}
	return all
}

// decidedBy returns the nodes that a condition is made from, if the compiler may know enough of them to
// decide it. Besides constants it knows the ranges of counters and lengths, and what has been tested.
func (t *tree) decidedBy(condition node) (all []node) {
	isConstant := t.constantsOf(condition) != nil
	if compare, ok := condition.value.(*ssa.BinOp); ok && !isConstant && (isFloat(compare.X.Type()) || testsRemainder(compare)) {
		return nil
	}
	informed := isConstant
	for n := range closure([]node{condition}, t.madeFrom) {
		_, isPhi := n.value.(*ssa.Phi)
		informed = informed || isPhi || slices.ContainsFunc(referrers(n.value), func(use ssa.Instruction) bool { return informs(use, n, condition) })
		all = append(all, t.withVariable(n)...)
	}
	if !informed {
		return nil
	}
	return all
}

func referrers(v ssa.Value) []ssa.Instruction {
	if _, isFunc := v.(*ssa.Function); isFunc || v.Referrers() == nil {
		return nil
	}
	return *v.Referrers()
}

// testsRemainder reports whether a condition is such as i%2 == 0, which no range decides.
func testsRemainder(compare *ssa.BinOp) bool {
	part, ok := compare.X.(*ssa.BinOp)
	return ok && (part.Op == token.REM || part.Op == token.AND) && (compare.Op == token.EQL || compare.Op == token.NEQ)
}

// informs reports whether the use of a node tells the compiler about it, apart from one condition.
func informs(use ssa.Instruction, n, condition node) bool {
	switch use := use.(type) {
	case *ssa.If:
		return n != condition
	case *ssa.BinOp:
		return use != condition.value && slices.ContainsFunc(referrers(use), func(next ssa.Instruction) bool { _, ok := next.(*ssa.If); return ok })
	case *ssa.IndexAddr, *ssa.Index, *ssa.Slice, *ssa.MakeSlice:
		return true // it has been checked against bounds
	case *ssa.Call:
		return use.Call.Value.Name() == "len"
	}
	return false
}
