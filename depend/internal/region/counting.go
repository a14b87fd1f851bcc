package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// counting is what is known about a loop's iterations before it starts.
type counting struct {
	operand bool      // the operand of the range is evaluated into a variable
	trips   plan.Expr // their number, if it is known
	// values has each loop variable, given an iteration's number. It is nil if only the
	// loop's own clauses can compute them.
	values map[*types.Var]plan.Expr
	uses   []*types.Var // in values
}

// What a loop runs once is no part of its region: the analyses take it to have happened. So unless it
// is invariant, it runs before the guards and the head, on the parent.

// needsInit reports whether a for statement has an init statement that must run first.
func (c *candidate) needsInit() bool {
	loop, ok := c.loop.(*ast.ForStmt)
	if !ok || loop.Init == nil {
		return false
	}
	init, ok := loop.Init.(*ast.AssignStmt)
	return !ok || init.Tok != token.DEFINE || slices.ContainsFunc(init.Rhs, func(e ast.Expr) bool { return !c.isInvariant(e, false) })
}

// needsOperand reports whether a range has an operand that must be evaluated first.
func (c *candidate) needsOperand() bool {
	r, ok := c.loop.(*ast.RangeStmt)
	if !ok {
		return false
	}
	if n := arrayLen(c.info.TypeOf(r.X)); n >= 0 {
		return c.hasValue(r) || slices.ContainsFunc(slices.Collect(ast.Preorder(r.X)), c.actsOrReceives)
	}
	return !c.isInvariant(r.X, false)
}

func (c *candidate) countable(r *ast.RangeStmt) bool {
	t := c.info.TypeOf(r.X)
	_, isSlice := source.Core(t).(*types.Slice)
	basic, isBasic := source.Core(t).(*types.Basic)
	return isSlice || arrayLen(t) >= 0 || isBasic && basic.Info()&types.IsInteger != 0 && r.Tok != token.ASSIGN
}

func (c *candidate) hasValue(r *ast.RangeStmt) bool {
	id, isIdent := r.Value.(*ast.Ident)
	return r.Value != nil && !(isIdent && id.Name == "_")
}

// arrayLen returns the length of an array or of one that is pointed to, or -1.
func arrayLen(t types.Type) int64 {
	if p, ok := source.Core(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	if array, ok := source.Core(t).(*types.Array); ok {
		return array.Len()
	}
	return -1
}

func (c *candidate) actsOrReceives(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.UnaryExpr:
		return n.Op == token.ARROW
	case *ast.CallExpr:
		pure := slices.ContainsFunc([]string{"len", "cap", "min", "max"}, func(name string) bool { return source.IsBuiltinCall(c.info, n, name) })
		return !pure && !c.info.Types[n.Fun].IsType()
	}
	return false
}

// isInvariant reports whether an expression has no effect, and the same value all through the loop.
// With loads it may read memory, which the caller must know not to change.
func (c *candidate) isInvariant(e ast.Expr, loads bool) bool {
	ok := true
	ast.Inspect(e, func(n ast.Node) bool {
		expr, isExpr := n.(ast.Expr)
		if !isExpr || c.info.Types[expr].Value != nil || c.info.Types[expr].IsType() {
			return false
		}
		switch n := n.(type) {
		case *ast.Ident:
			if v, isVar := c.info.Uses[n].(*types.Var); isVar && !v.IsField() {
				inRegister := source.VarOf(c.info, n) != nil && c.register(v) != nil
				ok = ok && (loads || inRegister) && !c.whole.has(v.Pos()) && c.assignedIn(v, c.whole) == nil
			}
		case *ast.ParenExpr, *ast.BinaryExpr:
		case *ast.UnaryExpr:
			ok = ok && n.Op != token.ARROW && n.Op != token.AND
		case *ast.CallExpr:
			if ok = ok && !c.actsOrReceives(n); !ok {
				break
			}
			_, ofSlice := source.Core(c.info.TypeOf(n.Args[0])).(*types.Slice)
			_, ofBasic := source.Core(c.info.TypeOf(n.Args[0])).(*types.Basic)
			_, toBasic := source.Core(c.info.TypeOf(n)).(*types.Basic)
			ok = (ofSlice || ofBasic) && toBasic && !isString(c.info.TypeOf(n))
		case *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
			ok = ok && loads
		default:
			ok = false
		}
		return ok
	})
	return ok
}

func (c *candidate) count() {
	switch loop := c.loop.(type) {
	case *ast.RangeStmt:
		if c.countable(loop) {
			c.countRange(loop)
		}
	case *ast.ForStmt:
		c.countClauses(loop)
	}
}

// source returns an operand for use inside the body, and notes the variables in it.
func (c *candidate) source(e ast.Expr) plan.Expr {
	for _, m := range c.mentions(slices.Collect(ast.Preorder(e))) {
		if v, ok := m.obj.(*types.Var); ok {
			c.counting.uses = append(c.counting.uses, v)
		}
	}
	switch e.(type) {
	case *ast.Ident, *ast.BasicLit, *ast.CallExpr, *ast.ParenExpr:
		return plan.Of(c.prog.Text(e))
	}
	return plan.Format("(%s)", c.prog.Text(e))
}

func (c *candidate) countRange(r *ast.RangeStmt) {
	t, operand := c.info.TypeOf(r.X), plan.Of(plan.Range)
	if !c.counting.operand {
		operand = plan.Of(c.prog.Text(r.X))
	}
	intKey := true
	switch _, isSlice := source.Core(t).(*types.Slice); {
	case arrayLen(t) >= 0:
		c.counting.trips = plan.Of(arrayLen(t))
	case isSlice && c.file.SeesBuiltin("len", c.start):
		c.counting.trips = plan.Format("%s(%s)", plan.Builtin("len"), operand)
	case isSlice:
		c.counting.trips = plan.Format("%s.Len(%s)", plan.Runtime, operand)
	case types.Identical(types.Default(t), types.Typ[types.Int]):
		c.counting.trips = operand
	default:
		c.counting.trips, intKey = plan.Format("%s.Count(%s)", plan.Runtime, operand), false
	}
	if r.Tok == token.ASSIGN {
		return
	}
	if !c.counting.operand && (c.hasValue(r) || !intKey && r.Key != nil) {
		operand = c.source(r.X)
	}
	key := plan.Of(plan.Number)
	if !intKey {
		key = plan.Format("%s.Like(%s, %s)", plan.Runtime, operand, key)
	}
	c.counting.values = map[*types.Var]plan.Expr{}
	for e, value := range map[ast.Expr]plan.Expr{r.Key: key, r.Value: plan.Format("%s[%s]", operand, plan.Number)} {
		if e != nil && source.VarOf(c.info, e) != nil {
			c.counting.values[source.VarOf(c.info, e)] = value
		}
	}
}

// countClauses recognizes for i := first; i < limit; i += step, and the like, on an int.
func (c *candidate) countClauses(loop *ast.ForStmt) {
	init, _ := loop.Init.(*ast.AssignStmt)
	cond, _ := loop.Cond.(*ast.BinaryExpr)
	if init == nil || cond == nil || init.Tok != token.DEFINE || len(init.Lhs) != 1 {
		return
	}
	v := source.VarOf(c.info, init.Lhs[0])
	stepped, sign, step := stepOf(loop.Post)
	ascends, compares := map[token.Token]bool{token.LSS: true, token.LEQ: true, token.GTR: false, token.GEQ: false}[cond.Op]
	if v == nil || stepped == nil || !types.Identical(v.Type(), types.Typ[types.Int]) || len(c.assigned[v]) != 1 ||
		source.VarOf(c.info, stepped) != v || source.VarOf(c.info, cond.X) != v || !compares || ascends != (sign == "+") {
		return
	}
	if !c.isInvariant(init.Rhs[0], false) || !c.isInvariant(cond.Y, c.controlIsStable()) ||
		step != nil && (!c.isInvariant(step, false) || c.mayPanic(step)) {
		return
	}
	first, limit, by := c.source(init.Rhs[0]), c.prog.Text(cond.Y), plan.Of(1)
	value := plan.Format("%s%s%s", first, sign, plan.Number)
	if step != nil {
		by = c.source(step)
		value = plan.Format("%s*%s", value, by)
	} else if first.Equal(plan.Of(0)) && ascends {
		value = plan.Of(plan.Number)
	}
	c.counting.trips = plan.Format(`%s.Trips(%s, "%s", %s, %s)`, plan.Runtime, first, cond.Op, limit, by)
	if cond.Op == token.LSS && step == nil {
		c.counting.trips = plan.Format("%s.Below(%s, %s)", plan.Runtime, first, limit)
	}
	c.counting.values = map[*types.Var]plan.Expr{v: value}
}

func (c *candidate) mayPanic(e ast.Expr) bool {
	return slices.ContainsFunc(slices.Collect(ast.Preorder(e)), func(n ast.Node) bool {
		op, ok := n.(*ast.BinaryExpr)
		return ok && op.Op != token.ADD && op.Op != token.SUB && op.Op != token.MUL && c.info.Types[op.Y].Value == nil
	})
}

// stepOf takes apart x++, x--, x += step and x -= step. For the first two, step is nil.
func stepOf(post ast.Stmt) (x ast.Expr, sign string, step ast.Expr) {
	switch post := post.(type) {
	case *ast.IncDecStmt:
		return post.X, post.Tok.String()[:1], nil
	case *ast.AssignStmt:
		if post.Tok == token.ADD_ASSIGN || post.Tok == token.SUB_ASSIGN {
			return post.Lhs[0], post.Tok.String()[:1], post.Rhs[0]
		}
	}
	return nil, "", nil
}

// controlIsStable reports whether all that the loop's clauses read stays as it is.
func (c *candidate) controlIsStable() bool {
	return !slices.ContainsFunc(c.byStmt[c.loop], func(a *touch) bool {
		return a.Write || a.Via == nil || !c.stable(a.in, a.Frame, a.Instr.SSA)
	})
}
