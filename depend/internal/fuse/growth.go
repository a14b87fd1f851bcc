package fuse

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// Swappable returns a product that may trade places with its rival once f has more code in it, or nil.
// A second contested sum makes that likely, and any second sum makes it possible. The latter counts only in a function
// with tasks, and not in a loop of a callee, which is seldom inlined.
func (m *Model) Swappable(f *heap.Func) ssa.Instruction {
	affected, _ := m.affected(f)
	return m.find(affected, func(fusion *Fusion, t *tree) bool {
		inCalleeLoop := slices.ContainsFunc(t.loopsAround(fusion.sum), func(l loop) bool { return l.frame.parent != nil })
		return fusion.Contested && (t.contests > 1 || t.sums > 1 && f.Owner != nil && !inCalleeLoop)
	})
}

// Disturbed returns a product that may be fused otherwise once f has more code in it, or nil. That can
// change what is inlined in f, whether f is inlined, and so whether its callers are.
func (m *Model) Disturbed(f *heap.Func) ssa.Instruction {
	affected, inlined := m.affected(f)
	for _, fn := range affected {
		if m.prog.ForAnyCaller && inlined[fn] && isExported(fn) && m.prog.FileAt(fn.Pos()) != nil {
			if open := m.treeOf(fn).openToCaller(); open != nil {
				return open
			}
		}
	}
	unsteady := m.prog.TunesInlining || m.mayBeBig(f.SSA)
	return m.find(affected, func(fusion *Fusion, t *tree) bool {
		changes := func(fn *ssa.Function) bool { return inlined[fn] || unsteady && t.frames[0].fn == f.SSA }
		if !m.prog.MergesLoads {
			return crosses(fusion.frames, changes)
		}
		merges, _ := fusion.Merges(func(ssa.Instruction) bool { return true })
		return crosses(fusion.frames, changes) || slices.ContainsFunc(merges, func(merge Merge) bool { return crosses(merge.frames, changes) })
	})
}

// affected returns f and the functions that it may be inlined in, and those of them that may be inlined.
func (m *Model) affected(f *heap.Func) (all []*ssa.Function, inlined map[*ssa.Function]bool) {
	inlined = map[*ssa.Function]bool{}
	for g := range closure([]*heap.Func{f}, func(g *heap.Func) (callers []*heap.Func) {
		if g.SSA == nil || m.mayInline(g.SSA) {
			for _, call := range m.facts.Callers(g) {
				callers = append(callers, call.Func)
			}
		}
		return callers
	}) {
		if g.Kind != heap.Model {
			all = append(all, g.SSA)
		}
	}
	return slices.Collect(closure(all, func(fn *ssa.Function) []*ssa.Function {
		if inlined[fn] = m.mayInline(fn); !inlined[fn] {
			return nil
		}
		return m.namedCallers(fn)
	})), inlined
}

// namedCallers returns the user's functions that call one by name. The heap analyses do not know a call that
// the flags of every caller rule out, but the inliner counts it.
func (m *Model) namedCallers(fn *ssa.Function) []*ssa.Function {
	if m.callers != nil {
		return m.callers[fn]
	}
	m.callers = map[*ssa.Function][]*ssa.Function{}
	var declared []*ssa.Function
	for _, pkg := range m.prog.Packages {
		for _, file := range pkg.Files {
			for _, decl := range file.AST.Decls {
				if decl, ok := decl.(*ast.FuncDecl); ok {
					object, _ := pkg.Info.Defs[decl.Name].(*types.Func)
					if g := fn.Prog.FuncValue(object); g != nil && g.TypeParams().Len() == 0 {
						declared = append(declared, g)
					}
				}
			}
		}
	}
	for range closure(declared, func(caller *ssa.Function) (next []*ssa.Function) {
		for instr := range m.body(caller).instructions {
			if call, ok := instr.(*ssa.Call); ok {
				if callee := call.Call.StaticCallee(); callee != nil && m.prog.FileAt(callee.Pos()) != nil {
					m.callers[callee], next = append(m.callers[callee], caller), append(next, callee)
				}
			}
		}
		return append(next, caller.AnonFuncs...)
	}) {
	}
	return m.callers[fn]
}

// find returns the product of the first fusion in some functions that passes a test, or nil.
func (m *Model) find(funcs []*ssa.Function, test func(*Fusion, *tree) bool) ssa.Instruction {
	for _, fn := range funcs {
		for _, fusion := range m.In(fn) {
			if test(fusion, m.trees[fn]) {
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
