package region

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

const worklistHint = "write for len(wl) > 0 { x := wl[0]; wl = wl[1:]; ... wl = append(wl, y) ... }"

// A taking reads the statements with which an iteration takes its item off the worklist.
type taking struct {
	*candidate
	*plan.Worklist
	lengths map[*types.Var]int64 // variables that are len(wl) plus so much
	known   []ast.Node           // the code in which the worklist and those variables may appear
}

// worklist returns the worklist of a loop that has no range.
func (c *candidate) worklist(loop *ast.ForStmt) (*plan.Worklist, *plan.Reason) {
	t := &taking{candidate: c, Worklist: &plan.Worklist{}, lengths: map[*types.Var]int64{}, known: []ast.Node{loop.Cond}}
	if loop.Init != nil || loop.Post != nil || !t.readCondition(loop.Cond) {
		return nil, because(loop.Pos(), "use range, or "+worklistHint, "it is neither a range nor a loop over a worklist")
	}
	if c.register(t.Var) == nil {
		return nil, because(loop.Cond.Pos(), "keep it in a variable that only the loop uses", "the worklist %s is captured, or its address is taken", t.Var.Name())
	}
	for _, s := range c.top {
		if t.Shrink != nil || !t.readStatement(s) {
			break
		}
	}
	if t.Shrink == nil || len(t.Taken) == 0 || slices.ContainsFunc(t.Taken, func(e *ast.IndexExpr) bool { return t.isLast(e.Index) != t.Stack }) {
		return nil, because(c.top[0].Pos(), worklistHint, "it does not begin by taking one item off an end of %s", t.Var.Name())
	}
	source.InspectOwn(loop.Body, func(n ast.Node, _ []ast.Node) {
		if s, ok := n.(*ast.AssignStmt); ok && s.Pos() > t.Shrink.Pos() && s.Tok == token.ASSIGN && len(s.Lhs) == 1 && t.isList(s.Lhs[0]) {
			if call, _ := s.Rhs[0].(*ast.CallExpr); source.IsBuiltinCall(c.info, s.Rhs[0], "append") && t.isList(call.Args[0]) {
				t.Pushes, t.known = append(t.Pushes, s), append(t.known, s.Lhs[0], call.Args[0])
			}
		}
	})
	for _, m := range c.mentions(nodesOf(c.top)) {
		v, _ := m.obj.(*types.Var)
		if _, isLength := t.lengths[v]; (v == t.Var || isLength) && !slices.ContainsFunc(t.known, func(n ast.Node) bool { return source.Within(m.id.Pos(), n) }) {
			return nil, because(m.id.Pos(), "after taking the item, only append to "+t.Var.Name(), "this use of %s depends on which items are pending", v.Name())
		}
	}
	return t.Worklist, nil
}

func (t *taking) isList(e ast.Expr) bool { return source.VarOf(t.info, e) == t.Var }

func (t *taking) isNumber(e ast.Expr, n int64) bool {
	value := t.info.Types[e].Value
	return value != nil && constant.Compare(value, token.EQL, constant.MakeInt64(n))
}

func (t *taking) readCondition(cond ast.Expr) bool {
	test, ok := ast.Unparen(cond).(*ast.BinaryExpr)
	if !ok {
		return false
	}
	length, bound, op := ast.Unparen(test.X), test.Y, test.Op
	if t.info.Types[length].Value != nil {
		length, bound, op = ast.Unparen(bound), length, map[token.Token]token.Token{token.LSS: token.GTR, token.LEQ: token.GEQ, token.NEQ: token.NEQ}[op]
	}
	if !source.IsBuiltinCall(t.info, length, "len") {
		return false
	}
	if t.Var = source.VarOf(t.info, length.(*ast.CallExpr).Args[0]); t.Var == nil {
		return false
	}
	_, isSlice := source.Core(t.Var.Type()).(*types.Slice)
	return isSlice && ((op == token.GTR || op == token.NEQ) && t.isNumber(bound, 0) || op == token.GEQ && t.isNumber(bound, 1))
}

// pastEnd returns by how much an expression exceeds the length of the worklist, if that is what it is.
func (t *taking) pastEnd(e ast.Expr) (n int64, ok bool) {
	switch e := ast.Unparen(e).(type) {
	case *ast.CallExpr:
		return 0, source.IsBuiltinCall(t.info, e, "len") && t.isList(e.Args[0])
	case *ast.BinaryExpr:
		n, ok = t.pastEnd(e.X)
		return n - 1, ok && e.Op == token.SUB && t.isNumber(e.Y, 1)
	case *ast.Ident:
		n, ok = t.lengths[source.VarOf(t.info, e)]
	}
	return n, ok
}

func (t *taking) isLast(e ast.Expr) bool {
	n, ok := t.pastEnd(e)
	return ok && n == -1
}

// readStatement reports whether a statement is part of taking the item.
func (t *taking) readStatement(s ast.Stmt) bool {
	if decl, ok := s.(*ast.DeclStmt); ok {
		return t.readDeclaration(decl)
	}
	assign, ok := s.(*ast.AssignStmt)
	if !ok || len(assign.Lhs) != len(assign.Rhs) || assign.Tok != token.ASSIGN && assign.Tok != token.DEFINE {
		return false
	}
	if n, ok := t.pastEnd(assign.Rhs[0]); ok && len(assign.Lhs) == 1 && assign.Tok == token.DEFINE {
		t.lengths[source.VarOf(t.info, assign.Lhs[0])], t.Dropped, t.known = n, append(t.Dropped, s), append(t.known, s)
		return true
	}
	for i, value := range assign.Rhs {
		if cut, ok := ast.Unparen(value).(*ast.SliceExpr); ok && t.isList(assign.Lhs[i]) && t.isList(cut.X) && !cut.Slice3 && t.Shrink == nil {
			t.Stack = (cut.Low == nil || t.isNumber(cut.Low, 0)) && t.isLast(cut.High)
			if n, toEnd := t.pastEnd(cut.High); t.Stack || t.isNumber(cut.Low, 1) && (cut.High == nil || toEnd && n == 0) {
				t.Shrink, t.ShrinkAt, t.known = assign, i, append(t.known, assign.Lhs[i], value)
				continue
			}
		}
		if !t.readItem(value) || source.VarOf(t.info, assign.Lhs[i]) == nil && !isBlank(assign.Lhs[i]) {
			return false
		}
	}
	return true
}

func (t *taking) readDeclaration(decl *ast.DeclStmt) bool {
	for _, spec := range decl.Decl.(*ast.GenDecl).Specs {
		vars, ok := spec.(*ast.ValueSpec)
		if ok && slices.ContainsFunc(vars.Values, func(value ast.Expr) bool {
			return !t.readItem(value) && slices.ContainsFunc(slices.Collect(ast.Preorder(value)), t.actsOrReceives)
		}) {
			return false
		}
	}
	return true
}

func isBlank(e ast.Expr) bool {
	id, ok := e.(*ast.Ident)
	return ok && id.Name == "_"
}

// readItem reports whether an expression is the item at one end, or a field of it.
func (t *taking) readItem(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.SelectorExpr:
		return t.info.Selections[e] != nil && t.info.Selections[e].Kind() == types.FieldVal && t.readItem(e.X)
	case *ast.IndexExpr:
		if t.isList(e.X) && (t.isNumber(e.Index, 0) || t.isLast(e.Index)) {
			t.Taken, t.known = append(t.Taken, e), append(t.known, e)
			return true
		}
	}
	return false
}
