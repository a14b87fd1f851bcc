package region

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// hoistable returns the calls in an ordered statement that the body can still make, as f(x) in
// sum += f(x). Go makes a statement's calls from left to right, so they are the first ones.
func (t *attempt) hoistable(p *part, s ast.Stmt) *hoister {
	h := t.leadingCalls(s, func(e ast.Expr) bool { return t.ordered(p, s, e) == nil })
	h.calls = slices.DeleteFunc(h.calls, func(call *ast.CallExpr) bool { return slices.Contains(t.drawn, call) })
	return h
}

// leadingCalls finds the outermost calls that can be made before the rest of a statement. They pass a
// test, and so do the operands that must be tried first.
func (c *candidate) leadingCalls(s ast.Stmt, accept func(ast.Expr) bool) *hoister {
	h := &hoister{candidate: c, stmt: s, accept: accept}
	h.visitAll(firstEvaluated(s))
	return h
}

// drawable returns the choices of calls that the head could make for a statement: each ends with a
// call that uses something outside the task that changes.
func (c *candidate) drawable(s ast.Stmt) (all [][]*ast.CallExpr) {
	if slices.ContainsFunc(c.byStmt[s], func(a *touch) bool { return !a.pos.IsValid() && !a.Object.Fresh }) {
		return nil
	}
	for _, n := range c.own(s) {
		last, ok := n.(*ast.CallExpr)
		if !ok || !slices.ContainsFunc(c.byStmt[s], func(a *touch) bool { return !a.Object.Fresh && a.pos == last.Lparen && (a.Write || c.isWritten(a)) }) {
			continue
		}
		h := c.leadingCalls(s, func(e ast.Expr) bool { return e.End() <= last.End() })
		calls := h.calls
		acts := slices.ContainsFunc(c.events[s], func(e event) bool {
			return !source.Within(e.Top.Pos, s) || slices.ContainsFunc(calls, func(call *ast.CallExpr) bool { return source.Within(e.Top.Pos, call) })
		})
		if len(calls) > 0 && calls[len(calls)-1] == last && len(h.tried) == 0 && !acts {
			all = append(all, calls)
		}
	}
	return all
}

// firstEvaluated returns the expressions that a statement evaluates, once, before it does anything.
func firstEvaluated(s ast.Stmt) []ast.Expr {
	switch s := s.(type) {
	case *ast.AssignStmt:
		return slices.Concat(s.Lhs, s.Rhs)
	case *ast.IncDecStmt:
		return []ast.Expr{s.X}
	case *ast.SendStmt:
		return []ast.Expr{s.Chan, s.Value}
	case *ast.ReturnStmt:
		return s.Results
	case *ast.ExprStmt:
		if call, ok := ast.Unparen(s.X).(*ast.CallExpr); ok {
			return append([]ast.Expr{call.Fun}, call.Args...)
		}
	case *ast.DeclStmt:
		if spec, ok := firstSpec(s).(*ast.ValueSpec); ok {
			return spec.Values
		}
	case *ast.IfStmt:
		if s.Init != nil {
			return firstEvaluated(s.Init)
		}
		return []ast.Expr{s.Cond}
	case *ast.SwitchStmt:
		if s.Init != nil {
			return firstEvaluated(s.Init)
		}
		return []ast.Expr{s.Tag}
	case *ast.RangeStmt:
		return []ast.Expr{s.X}
	}
	return nil
}

func firstSpec(s *ast.DeclStmt) ast.Spec {
	if decl := s.Decl.(*ast.GenDecl); decl.Tok == token.VAR && len(decl.Specs) > 0 {
		return decl.Specs[0]
	}
	return nil
}

type hoister struct {
	*candidate
	stmt   ast.Stmt
	accept func(ast.Expr) bool
	calls  []*ast.CallExpr
	tried  []ast.Expr   // as in plan.Cut
	held   *plan.Reason // why an operand keeps the next call behind it
}

// visit hoists the calls of an expression, and reports whether later ones may follow them.
func (h *hoister) visit(e ast.Expr) bool {
	if e == nil || h.info.Types[e].Value != nil || h.info.Types[e].IsType() || h.isInert(e) {
		return true
	}
	switch e := e.(type) {
	case *ast.Ident, *ast.FuncLit:
		return true
	case *ast.ParenExpr:
		_, several := h.info.TypeOf(e).(*types.Tuple)
		return !several && h.visit(e.X)
	case *ast.SelectorExpr:
		return h.visit(e.X)
	case *ast.StarExpr:
		return h.visit(e.X)
	case *ast.IndexExpr:
		return h.visit(e.X) && h.visit(e.Index)
	case *ast.KeyValueExpr:
		return h.visit(e.Key) && h.visit(e.Value)
	case *ast.UnaryExpr:
		return h.visit(e.X) && e.Op != token.ARROW
	case *ast.BinaryExpr:
		return h.visit(e.X) && e.Op != token.LAND && e.Op != token.LOR && h.visit(e.Y)
	case *ast.CompositeLit:
		_, isMap := source.Core(h.info.TypeOf(e)).(*types.Map)
		return !isMap && h.visitAll(e.Elts)
	case *ast.SliceExpr: // the compiler checks its bounds in order with the calls
		h.visitAll([]ast.Expr{e.X, e.Low, e.High, e.Max})
	case *ast.TypeAssertExpr:
		h.visit(e.X)
	case *ast.CallExpr:
		return h.visitCall(e)
	}
	return false
}

// isInert reports whether an expression only computes with variables that no call can change.
func (h *hoister) isInert(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		switch n := n.(type) {
		case *ast.Ident:
			if v, ok := h.info.Uses[n].(*types.Var); ok && (h.register(v) == nil || source.VarOf(h.info, n) == nil) {
				return false
			}
		case *ast.CallExpr:
			if h.actsOrReceives(n) {
				return false
			}
			switch source.Core(h.info.TypeOf(n.Args[0])).(type) {
			case *types.Basic:
			case *types.Slice:
				if h.info.Types[n.Fun].IsType() {
					return false // it may read the elements
				}
			default:
				return false
			}
		case *ast.IndexExpr:
			if !isString(h.info.TypeOf(n.X)) {
				return false
			}
		case *ast.BasicLit, *ast.ParenExpr, *ast.BinaryExpr, *ast.SliceExpr:
		default:
			return false
		}
	}
	return true
}

func (h *hoister) visitAll(list []ast.Expr) bool {
	return !slices.ContainsFunc(list, func(e ast.Expr) bool { return !h.visit(e) })
}

func (h *hoister) visitCall(call *ast.CallExpr) bool {
	fun := h.info.Types[call.Fun]
	if !fun.IsType() && !fun.IsBuiltin() && h.canKeep(call) && h.accept(call) {
		if h.held = h.pass(call); h.held == nil {
			h.calls = append(h.calls, call)
		}
		return h.held == nil
	}
	operands := h.visit(call.Fun) && h.visitAll(call.Args)
	_, isNumber := source.Core(h.info.TypeOf(call)).(*types.Basic)
	return operands && fun.IsType() && isNumber && !isString(h.info.TypeOf(call))
}

func isString(t types.Type) bool { return hasBasicInfo(t, types.IsString) }

// canKeep reports whether a call's results can be stored for the tail.
func (h *hoister) canKeep(call *ast.CallExpr) bool {
	result := h.info.TypeOf(call)
	if tuple, ok := result.(*types.Tuple); ok && tuple.Len() == 0 {
		return false
	}
	return h.file.Spellable(result, h.start) != nil
}

// orderedWork returns why the costliest call in a statement cannot run in the body, as f(x) in
// fmt.Println(f(x)), or else why the statement cannot.
func (t *attempt) orderedWork(p *part, s ast.Stmt) *plan.Reason {
	var costliest *ast.CallExpr
	most := 0.0
	for _, n := range t.own(s) {
		call, ok := n.(*ast.CallExpr)
		for _, piece := range t.pieces[s] {
			if ok && piece.pos == call.Lparen && !piece.prints && piece.cost > most {
				costliest, most = call, piece.cost
			}
		}
	}
	if stmt, ok := s.(*ast.ExprStmt); ok && costliest != nil && stmt.X != costliest {
		return cmp.Or(t.ordered(p, s, costliest), t.hoistable(p, s).held, t.ordered(p, s, nil))
	}
	return cmp.Or(t.hoistable(p, s).held, t.ordered(p, s, nil))
}
