package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// List returns the statements directly in a block or clause, and whether n is one.
func List(n ast.Node) ([]ast.Stmt, bool) {
	if list := ListRef(n); list != nil {
		return *list, true
	}
	return nil, false
}

// ListRef is List for a caller that replaces the list. The body of a switch or select is no list.
func ListRef(n ast.Node) *[]ast.Stmt {
	switch n := n.(type) {
	case *ast.BlockStmt:
		if len(n.List) > 0 {
			switch n.List[0].(type) {
			case *ast.CaseClause, *ast.CommClause:
				return nil
			}
		}
		return &n.List
	case *ast.CaseClause:
		return &n.Body
	case *ast.CommClause:
		return &n.Body
	}
	return nil
}

// Unlabel strips the labels off a statement.
func Unlabel(s ast.Stmt) ast.Stmt {
	for {
		l, ok := s.(*ast.LabeledStmt)
		if !ok {
			return s
		}
		s = l.Stmt
	}
}

// LoopBody returns the body of a loop, or nil for any other node.
func LoopBody(n ast.Node) *ast.BlockStmt {
	switch n := n.(type) {
	case *ast.ForStmt:
		return n.Body
	case *ast.RangeStmt:
		return n.Body
	}
	return nil
}

// FuncBody returns the body of a function declaration or literal, or nil for any other node.
func FuncBody(n ast.Node) *ast.BlockStmt {
	switch n := n.(type) {
	case *ast.FuncDecl:
		return n.Body
	case *ast.FuncLit:
		return n.Body
	}
	return nil
}

// Within reports whether pos lies in n.
func Within(pos token.Pos, n ast.Node) bool { return n.Pos() <= pos && pos < n.End() }

// RangesOverFunc reports whether n is a loop over an iterator.
func RangesOverFunc(info *types.Info, n ast.Node) bool {
	r, ok := n.(*ast.RangeStmt)
	if !ok {
		return false
	}
	_, ok = Core(info.TypeOf(r.X)).(*types.Signature)
	return ok
}

// Core returns the underlying type of t. For a type parameter it is that of the constraint's
// first term, which suits the operations that Go allows only if all terms agree.
func Core(t types.Type) types.Type {
	switch u := t.Underlying().(type) {
	case *types.Interface:
		for e := range u.EmbeddedTypes() {
			if core := Core(e); !types.IsInterface(core) {
				return core
			}
		}
	case *types.Union:
		return Core(u.Term(0).Type())
	}
	return t.Underlying()
}

// VarOf returns the local variable that e names, or nil.
func VarOf(info *types.Info, e ast.Expr) *types.Var {
	id, ok := ast.Unparen(e).(*ast.Ident)
	if !ok {
		return nil
	}
	v, ok := info.ObjectOf(id).(*types.Var)
	if !ok || v.IsField() || v.Kind() == types.PackageVar || id.Name == "_" {
		return nil
	}
	return v
}

// Addressed returns the local variables whose address the code takes, openly or by capturing them
// in a function literal, calling a pointer method or slicing an array. Each maps to the first place.
func Addressed(info *types.Info, code ast.Node) map[*types.Var]token.Pos {
	return addressed(info, code, true)
}

// PointedTo is Addressed without the captures.
func PointedTo(info *types.Info, code ast.Node) map[*types.Var]token.Pos {
	return addressed(info, code, false)
}

// OnlyCaptured returns the variables of a loop's for clause that function literals in its body
// capture, and that nothing but its clauses can change.
func OnlyCaptured(info *types.Info, n ast.Node) (vars []*types.Var) {
	loop, _ := n.(*ast.ForStmt)
	if loop == nil {
		return nil
	}
	init, _ := loop.Init.(*ast.AssignStmt)
	if init == nil || init.Tok != token.DEFINE {
		return nil
	}
	captured, pointedTo := Addressed(info, loop), PointedTo(info, loop)
	for _, e := range init.Lhs {
		v := VarOf(info, e)
		assigned := slices.ContainsFunc(slices.Collect(ast.Preorder(loop.Body)), func(n ast.Node) bool {
			return slices.ContainsFunc(Assigned(n), func(e ast.Expr) bool { return Holder(info, e) == v })
		})
		if captured[v] >= loop.Body.Pos() && !pointedTo[v].IsValid() && !assigned {
			vars = append(vars, v)
		}
	}
	return vars
}

// Assigned returns the left sides of an assignment of any form.
func Assigned(n ast.Node) []ast.Expr {
	switch n := n.(type) {
	case *ast.AssignStmt:
		return n.Lhs
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.RangeStmt:
		return slices.DeleteFunc([]ast.Expr{n.Key, n.Value}, func(e ast.Expr) bool { return e == nil })
	}
	return nil
}

func addressed(info *types.Info, code ast.Node, byCapture bool) map[*types.Var]token.Pos {
	found := map[*types.Var]token.Pos{}
	note := func(v *types.Var, at token.Pos) {
		if _, seen := found[v]; v != nil && !seen {
			found[v] = at
		}
	}
	ast.Inspect(code, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			for id := range ast.Preorder(n) {
				if id, ok := id.(*ast.Ident); ok && byCapture {
					if v := VarOf(info, id); v != nil && !Within(v.Pos(), n) {
						note(v, n.Pos())
					}
				}
			}
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				note(Holder(info, n.X), n.Pos())
			}
		case *ast.SliceExpr:
			if _, ok := Core(info.TypeOf(n.X)).(*types.Array); ok {
				note(Holder(info, n.X), n.Pos())
			}
		case *ast.SelectorExpr:
			if sel := info.Selections[n]; sel != nil && sel.Kind() == types.MethodVal && takesAddress(sel) {
				note(Holder(info, n.X), n.Pos())
			}
		}
		return true
	})
	return found
}

func takesAddress(sel *types.Selection) bool {
	_, wantsPointer := sel.Obj().(*types.Func).Signature().Recv().Type().Underlying().(*types.Pointer)
	_, isPointer := sel.Recv().Underlying().(*types.Pointer)
	return wantsPointer && !isPointer
}

// Holder returns the local variable that e is, or is a field or an array element of, or nil.
func Holder(info *types.Info, e ast.Expr) *types.Var {
	switch e := ast.Unparen(e).(type) {
	case *ast.SelectorExpr:
		if sel := info.Selections[e]; sel != nil {
			if _, ok := sel.Recv().Underlying().(*types.Pointer); !ok {
				return Holder(info, e.X)
			}
		}
		return nil
	case *ast.IndexExpr:
		if _, ok := Core(info.TypeOf(e.X)).(*types.Array); ok {
			return Holder(info, e.X)
		}
		return nil
	}
	return VarOf(info, e)
}
