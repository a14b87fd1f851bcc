package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// Two kinds of loop are given a plainer form while the markers are in place.

// flattenIterator keeps go/ssa from making the body of a loop over an iterator another function. The
// loop ranges over seq.(map[K]V) instead, which no program can write, and iterate lowers its steps.
func (m *markers) flattenIterator(loop *ast.RangeStmt) {
	if !source.RangesOverFunc(m.infos[0], loop) {
		return
	}
	stand := &ast.TypeAssertExpr{X: loop.X, Type: ast.NewIdent("_")}
	for _, info := range m.infos {
		yielded := []types.Type{types.Typ[types.Bool], types.Typ[types.Bool]}
		copy(yielded, paramTypes(yieldOf(info.TypeOf(loop.X))))
		value := m.checked.Types[m.template.Args[0]]
		value.Type, value.Value = types.NewMap(yielded[0], yielded[1]), nil
		info.Types[stand] = value
	}
	swapWith(m, &loop.X, ast.Expr(stand))
}

func yieldOf(iterator types.Type) *types.Signature {
	return source.Core(source.Core(iterator).(*types.Signature).Params().At(0).Type()).(*types.Signature)
}

// iteratorOf returns the iterator that a value stands for, or nil.
func iteratorOf(v ssa.Value) ssa.Value {
	if stand, ok := v.(*ssa.TypeAssert); ok && !types.IsInterface(stand.X.Type()) {
		return stand.X
	}
	return nil
}

// iterate lowers one step of a loop over an iterator, as a whole run of it. What it yields collects
// in a map that lasts all through the loop, and the step gives any of that.
func (l *body) iterate(step *ssa.Next, yielded value) {
	seq := l.value(iteratorOf(step.Iter.(*ssa.Range).X))
	fields := l.prog.layouts.Contents(yielded.typ).Fields
	collect := l.prog.synthetic(step, heap.Yield, func(b *builder) {
		self, args := b.declare(paramTypes(yieldOf(seq.typ)))
		into := b.loadSilently(self, 0, yielded.typ)
		b.emit(&heap.Instr{Op: heap.Store, Addr: into.ref(), Class: heap.Class{Kind: heap.Yield}})
		for i, arg := range args {
			b.storeSilently(into, fields[i], arg)
		}
		b.give()
	})
	_, call := l.invoke(seq, "", nil, l.enclose(&heap.Tag{Func: collect}, yielded))
	call.Interleaved = true
}

// copyLoopVars returns i := i for each variable of a for clause that the body only captures. The
// variable that the clauses step then stays out of memory, where its values can be followed.
func (m *markers) copyLoopVars(loop ast.Stmt) (copies []ast.Stmt) {
	for i := range source.OnlyCaptured(m.infos[0], loop) {
		own, stepped := ast.NewIdent("_copy"), ast.NewIdent("_stepped")
		copies = append(copies, &ast.AssignStmt{Lhs: []ast.Expr{own}, Tok: token.DEFINE, Rhs: []ast.Expr{stepped}})
		for _, info := range m.infos {
			v := source.OnlyCaptured(info, loop)[i]
			var copied types.Object = types.NewVar(v.Pos(), v.Pkg(), v.Name(), v.Type())
			info.Defs[own], info.Uses[stepped] = copied, v
			for n := range ast.Preorder(source.LoopBody(loop)) {
				if id, ok := n.(*ast.Ident); ok && info.Uses[id] == v {
					other := copied
					m.edits = append(m.edits, func() { info.Uses[id], other = other, info.Uses[id] })
				}
			}
		}
	}
	return copies
}
