package fuse

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// Swappable returns a product that may trade places with its rival once f has more code in it, or nil.
func (m *Model) Swappable(f *heap.Func) ssa.Instruction {
	affected, _ := m.affected(f)
	return m.find(affected, func(fusion *Fusion, t *tree) bool { return fusion.Contested && t.contests > 1 })
}

// Disturbed returns a product that may be fused otherwise once f has more code in it, or nil. That can
// change what is inlined in f, whether f is inlined, and so whether its callers are.
func (m *Model) Disturbed(f *heap.Func) ssa.Instruction {
	affected, inlined := m.affected(f)
	for _, g := range affected {
		if m.prog.ForAnyCaller && g.Kind == heap.User && inlined[g.SSA] && isExported(g.SSA) {
			if open := m.treeOf(g.SSA).openToCaller(); open != nil {
				return open
			}
		}
	}
	unsteady := m.prog.TunesInlining || m.mayBeBig(f.SSA)
	return m.find(affected, func(fusion *Fusion, t *tree) bool {
		return fusion.crosses(func(fn *ssa.Function) bool { return inlined[fn] || unsteady && t.frames[0].fn == f.SSA })
	})
}

// affected returns f and the functions that it may be inlined in, and those of them that may be inlined.
func (m *Model) affected(f *heap.Func) (all []*heap.Func, inlined map[*ssa.Function]bool) {
	inlined = map[*ssa.Function]bool{}
	return slices.Collect(closure([]*heap.Func{f}, func(g *heap.Func) (callers []*heap.Func) {
		if g.SSA != nil && !m.mayInline(g.SSA) {
			return nil
		}
		inlined[g.SSA] = true
		for _, call := range m.facts.Callers(g) {
			callers = append(callers, call.Func)
		}
		return callers
	})), inlined
}

// find returns the product of the first fusion in some functions that passes a test, or nil.
func (m *Model) find(funcs []*heap.Func, test func(*Fusion, *tree) bool) ssa.Instruction {
	for _, f := range funcs {
		if f.Kind == heap.Model {
			continue
		}
		for _, fusion := range m.In(f.SSA) {
			if test(fusion, m.trees[f.SSA]) {
				return fusion.Product
			}
		}
	}
	return nil
}

func isExported(fn *ssa.Function) bool {
	return fn.Object() != nil && fn.Object().Exported() && fn.Object().Pkg().Name() != "main"
}

// openToCaller returns an operation that some caller could have fused otherwise by inlining the function, or
// nil: a product that it returns, a sum of a parameter, a product of nothing else, or a contested sum.
func (t *tree) openToCaller() ssa.Instruction {
	isGiven := func(n node) bool {
		return slices.ContainsFunc(slices.Collect(closure([]node{n}, t.passedOn)), func(from node) bool {
			_, isParameter := from.value.(*ssa.Parameter)
			return isParameter && from.parent == nil
		})
	}
	mayBeKnown := func(n node) bool { return isGiven(n) || t.constantsOf(n) != nil }
	for _, f := range t.frames {
		for instr := range f.instructions {
			switch instr := instr.(type) {
			case *ssa.BinOp:
				x, y := node{instr.X, f, ""}, node{instr.Y, f, ""}
				adds, given := instr.Op == token.ADD || instr.Op == token.SUB, isFloat(instr.Type()) && (isGiven(x) || isGiven(y))
				if t.isContested(instr, f) || given && (adds || t.isProduct(node{instr, f, ""}) && mayBeKnown(x) && mayBeKnown(y) && len(t.fusions) > 0) {
					return f.top(instr)
				}
			case *ssa.Return:
				for _, result := range instr.Results {
					for n := range closure(floatsIn(node{result, f, ""}), t.passedOn) {
						if f.parent == nil && t.isProduct(n) {
							return n.top(n.value.(ssa.Instruction))
						}
					}
				}
			}
		}
	}
	return nil
}
