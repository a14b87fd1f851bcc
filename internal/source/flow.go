package source

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// Targets maps each break, continue and goto in a function's own body to the statement that it
// leaves, repeats or goes to.
func Targets(body *ast.BlockStmt) map[*ast.BranchStmt]ast.Stmt {
	labels := map[string]ast.Stmt{}
	InspectOwn(body, func(n ast.Node, _ []ast.Node) {
		if l, ok := n.(*ast.LabeledStmt); ok {
			labels[l.Label.Name] = Unlabel(l)
		}
	})
	targets := map[*ast.BranchStmt]ast.Stmt{}
	InspectOwn(body, func(n ast.Node, stack []ast.Node) {
		branch, ok := n.(*ast.BranchStmt)
		if !ok {
			return
		}
		if branch.Label != nil {
			targets[branch] = labels[branch.Label.Name]
			return
		}
		for _, around := range slices.Backward(stack) {
			if LoopBody(around) != nil || branch.Tok != token.CONTINUE && Breakable(around) {
				targets[branch] = around.(ast.Stmt)
				return
			}
		}
	})
	return targets
}

// InspectOwn visits the nodes under root, but not those inside function literals.
func InspectOwn(root ast.Node, visit func(n ast.Node, stack []ast.Node)) {
	ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
		visit(n, stack)
		_, isLiteral := n.(*ast.FuncLit)
		return !isLiteral
	})
}

// Breakable reports whether a break can end n.
func Breakable(n ast.Node) bool {
	switch n.(type) {
	case *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return true
	}
	return false
}

// IsBuiltinCall reports whether n calls the named predeclared function.
func IsBuiltinCall(info *types.Info, n ast.Node, name string) bool {
	if stmt, ok := n.(*ast.ExprStmt); ok {
		n = ast.Unparen(stmt.X)
	}
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return false
	}
	id, ok := ast.Unparen(call.Fun).(*ast.Ident)
	return ok && info.Uses[id] == types.Universe.Lookup(name)
}

// Terminates reports whether s is a terminating statement in the sense of the Go specification.
func Terminates(info *types.Info, targets map[*ast.BranchStmt]ast.Stmt, s ast.Stmt) bool {
	ends := func(list []ast.Stmt) bool { return len(list) > 0 && Terminates(info, targets, list[len(list)-1]) }
	clausesEnd := func(body *ast.BlockStmt, needsDefault bool) bool {
		for _, clause := range body.List {
			if list, _ := List(clause); !ends(list) {
				return false
			}
			if c, ok := clause.(*ast.CaseClause); ok && c.List == nil {
				needsDefault = false
			}
		}
		return !needsDefault
	}
	s = Unlabel(s)
	for branch, target := range targets {
		if target == s && branch.Tok == token.BREAK {
			return false
		}
	}
	switch s := s.(type) {
	case *ast.ReturnStmt:
		return true
	case *ast.BranchStmt:
		return s.Tok == token.GOTO || s.Tok == token.FALLTHROUGH
	case *ast.BlockStmt:
		return ends(s.List)
	case *ast.IfStmt:
		return s.Else != nil && ends(s.Body.List) && Terminates(info, targets, s.Else)
	case *ast.ForStmt:
		return s.Cond == nil
	case *ast.SwitchStmt:
		return clausesEnd(s.Body, true)
	case *ast.TypeSwitchStmt:
		return clausesEnd(s.Body, true)
	case *ast.SelectStmt:
		return clausesEnd(s.Body, false)
	}
	return IsBuiltinCall(info, s, "panic")
}

// SelfCall returns the name in n if it is a call of fn that can take one more leading argument.
func SelfCall(info *types.Info, n ast.Node, fn types.Object) *ast.Ident {
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return nil
	}
	id := CalledName(info, call)
	if callee, ok := info.Uses[id].(*types.Func); ok && callee.Origin() == fn {
		return id
	}
	return nil
}

// CalledName returns the name that a call calls, if the call can take one more leading argument.
func CalledName(info *types.Info, call *ast.CallExpr) *ast.Ident {
	if len(call.Args) == 1 {
		if _, spread := info.TypeOf(call.Args[0]).(*types.Tuple); spread {
			return nil
		}
	}
	fun := ast.Unparen(call.Fun)
	switch instance := fun.(type) {
	case *ast.IndexExpr:
		fun = instance.X
	case *ast.IndexListExpr:
		fun = instance.X
	}
	if method, ok := fun.(*ast.SelectorExpr); ok && !info.Types[method.X].IsType() {
		fun = method.Sel
	}
	id, _ := fun.(*ast.Ident)
	return id
}
