package mhp

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// tripsOf returns n if a block begins a loop that counts from 0 up to n, in one of the forms that
// go/ssa gives such a loop, and another block runs only while the count is below n.
func tripsOf(header, within *ssa.BasicBlock) ssa.Value {
	for _, instr := range header.Instrs {
		phi, ok := instr.(*ssa.Phi)
		if !ok {
			break
		}
		if test := testOfCaptured(phi); test != nil && guards(test, within) {
			return test.Y
		}
		first, _ := phi.Edges[0].(*ssa.Const)
		next, _ := phi.Edges[len(phi.Edges)-1].(*ssa.BinOp)
		if first == nil || next == nil || len(phi.Edges) != 2 || next.Op != token.ADD || next.X != phi || !isOne(next.Y) {
			continue
		}
		tested := []ssa.Value{phi, next}
		for i, v := range tested {
			for _, use := range *v.Referrers() {
				test, ok := use.(*ssa.BinOp)
				from := map[string]int64{"rangeindex.loop": -1}[header.Comment]
				ownTest := ok && (test.Block() == header && header.Comment != "rangeint.body" || i == 1 && test.Block() == header.Preds[1] && header.Comment == "rangeint.body")
				if ownTest && test.Op == token.LSS && test.X == v && first.Int64() == from && guards(test, within) {
					return test.Y
				}
			}
		}
	}
	return nil
}

// testOfCaptured returns the test i < n of a loop from 0 upwards whose i is in memory, since closures read
// it. The phi is then the address of each iteration's own copy.
func testOfCaptured(phi *ssa.Phi) *ssa.BinOp {
	if len(phi.Edges) != 2 || !onlyLoaded(phi, nil) {
		return nil
	}
	first, next := storedIn(phi.Edges[0], phi), storedIn(phi.Edges[1], phi)
	if len(first) != 1 || len(next) != 2 || !isLoadOf(next[0], phi) {
		return nil
	}
	start, _ := first[0].(*ssa.Const)
	step, _ := next[1].(*ssa.BinOp)
	if start == nil || start.Value == nil || start.Value.String() != "0" || step == nil || step.Op != token.ADD || !isLoadOf(step.X, phi.Edges[1]) || !isOne(step.Y) {
		return nil
	}
	for _, instr := range phi.Block().Instrs {
		if test, ok := instr.(*ssa.BinOp); ok && test.Op == token.LSS && isLoadOf(test.X, phi) {
			return test
		}
	}
	return nil
}

// storedIn returns the values that a new variable is given, in order, if its own block makes all the
// stores and it is otherwise only loaded or passed to a phi.
func storedIn(v ssa.Value, phi *ssa.Phi) (values []ssa.Value) {
	variable, ok := v.(*ssa.Alloc)
	if !ok {
		return nil
	}
	for _, instr := range variable.Block().Instrs {
		if set, ok := instr.(*ssa.Store); ok && set.Addr == v {
			values = append(values, set.Val)
		}
	}
	others := slices.DeleteFunc(slices.Clone(*v.Referrers()), func(use ssa.Instruction) bool {
		switch use.(type) {
		case *ssa.DebugRef, *ssa.UnOp:
			return true
		}
		return use == phi
	})
	if len(others) != len(values) {
		return nil
	}
	return values
}

// isOne reports whether a step is the integer 1. Others may make more trips than the limit says.
func isOne(step ssa.Value) bool {
	c, ok := step.(*ssa.Const)
	basic, _ := step.Type().Underlying().(*types.Basic)
	return ok && basic != nil && basic.Info()&types.IsInteger != 0 && c.Int64() == 1
}

func isLoadOf(v, address ssa.Value) bool {
	load, ok := v.(*ssa.UnOp)
	return ok && load.Op == token.MUL && load.X == address
}

// guards reports whether a loop ends when a test fails, and has a block in it.
func guards(test *ssa.BinOp, within *ssa.BasicBlock) bool {
	block := test.Block()
	branch, ok := block.Instrs[len(block.Instrs)-1].(*ssa.If)
	if !ok || branch.Cond != test {
		return false
	}
	body := block.Succs[0]
	alone := len(body.Preds) == 1 // unlike in i < n || more
	return body.Dominates(within) && (body.Comment == "for.body" && alone || body.Comment == "rangeindex.body" || body.Comment == "rangeint.body")
}

func sameNumber(a, b ssa.Value) bool {
	a, b = settled(a), settled(b)
	switch a := a.(type) {
	case *ssa.Const:
		c, ok := b.(*ssa.Const)
		return ok && a.Int64() == c.Int64()
	case *ssa.Call:
		c, ok := b.(*ssa.Call)
		isLen := func(call *ssa.Call) bool {
			builtin, ok := call.Call.Value.(*ssa.Builtin)
			return ok && builtin.Name() == "len" && call.Call.Args[0].Type().Underlying().String()[0] == '['
		}
		return a == b || ok && isLen(a) && isLen(c) && settled(a.Call.Args[0]) == settled(c.Call.Args[0])
	}
	return a == b
}

// settled returns the one value of a captured variable, if v is a load of such a variable, or else v.
func settled(v ssa.Value) ssa.Value {
	load, ok := v.(*ssa.UnOp)
	if !ok {
		return v
	}
	variable, ok := load.X.(*ssa.Alloc)
	if !ok {
		return v
	}
	for _, instr := range variable.Block().Instrs {
		if instr == load {
			break
		}
		if set, ok := instr.(*ssa.Store); ok && set.Addr == variable && onlyLoaded(variable, set) {
			return set.Val
		}
	}
	return v
}

func onlyLoaded(variable ssa.Value, but *ssa.Store) bool {
	return !slices.ContainsFunc(*variable.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.DebugRef, *ssa.UnOp:
			return false
		case *ssa.MakeClosure:
			return !onlyLoaded(use.Fn.(*ssa.Function).FreeVars[slices.Index(use.Bindings, variable)], but)
		}
		return use != but
	})
}

// repeatsWithout reports whether a block can run again without another having run.
func repeatsWithout(block, other *ssa.BasicBlock) bool {
	return flood([]*ssa.BasicBlock{block}, other, succs)[block]
}

func succs(b *ssa.BasicBlock) []*ssa.BasicBlock { return b.Succs }

// flood returns the blocks that one step or more lead to from some others, without entering a barrier.
func flood(work []*ssa.BasicBlock, barrier *ssa.BasicBlock, step func(*ssa.BasicBlock) []*ssa.BasicBlock) map[*ssa.BasicBlock]bool {
	reached := map[*ssa.BasicBlock]bool{}
	for ; len(work) > 0; work = work[1:] {
		for _, next := range step(work[0]) {
			if next != barrier && !reached[next] {
				reached[next], work = true, append(work, next)
			}
		}
	}
	return reached
}
