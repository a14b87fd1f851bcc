package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// isScratch reports whether no value of an outer variable lasts from one iteration to the next, or
// to the normal end of the loop.
func (c *candidate) isScratch(v *types.Var) bool { return !c.live().at(c.live().repeats, c.loop, v) }

// setByHead reports whether each iteration gets its own value of a variable from the head.
func (t *attempt) setByHead(v *types.Var) bool {
	if t.loop == nil || t.tasks.has(v.Pos()) {
		return false
	}
	return t.whole.has(v.Pos()) || t.register(v) != nil && t.assignedIn(v, t.whole) != nil && t.assignedIn(v, t.tasks) == nil
}

// isPrivate reports whether the body of a part works on its own copy of an outer variable.
func (t *attempt) isPrivate(p *part, v *types.Var) bool {
	if t.register(v) == nil {
		return false
	}
	if t.loop != nil {
		return !t.whole.has(v.Pos()) && t.assignedIn(v, t.tasks) != nil && t.carried(v) == nil
	}
	return t.declaredByGroup(v) && p.span.has(v.Pos()) || !t.whole.has(v.Pos()) && t.assignedIn(v, p.span) != nil ||
		t.declaredByGroup(v) && t.assignedIn(v, p.span) != nil
}

// declaredByGroup reports whether a top statement of a group declares v for the code after it.
func (c *candidate) declaredByGroup(v *types.Var) bool {
	return c.loop == nil && slices.ContainsFunc(c.top, func(s ast.Stmt) bool { return slices.Contains(c.declares(s), v) })
}

// declares returns the variables that a statement adds to its list's scope.
func (f *function) declares(s ast.Stmt) []*types.Var {
	var names []*ast.Ident
	switch s := source.Unlabel(s).(type) {
	case *ast.AssignStmt:
		for _, target := range s.Lhs {
			if id, ok := target.(*ast.Ident); ok && s.Tok == token.DEFINE {
				names = append(names, id)
			}
		}
	case *ast.DeclStmt:
		for _, spec := range s.Decl.(*ast.GenDecl).Specs {
			if spec, ok := spec.(*ast.ValueSpec); ok {
				names = append(names, spec.Names...)
			}
		}
	}
	var vars []*types.Var
	for _, id := range names {
		if v, ok := f.info.Defs[id].(*types.Var); ok && id.Name != "_" {
			vars = append(vars, v)
		}
	}
	return vars
}

// setInBody returns the private variables that the body may have set before pos.
func (t *attempt) setInBody(p *part, before token.Pos) []*types.Var {
	var vars []*types.Var
	t.eachStmt(p.Stmts, func(s ast.Stmt) {
		if !p.InBody[s] && !(source.Within(before, s) && len(t.lists(s)) > 0 && s.Pos() < before) || s.Pos() >= before {
			return
		}
		set := t.declares(s)
		for _, m := range t.mentions(t.own(s)) {
			if v, ok := m.obj.(*types.Var); ok && slices.Contains(t.assigned[v], m.id) {
				set = append(set, v)
			}
		}
		for _, v := range set {
			if t.isPrivate(p, v) && !slices.Contains(vars, v) {
				vars = append(vars, v)
			}
		}
	})
	return vars
}

// findSaves lists the variables that cross from the body to the tail at a cut.
func (t *attempt) findSaves(p *part, path []step, cut *plan.Cut) *plan.Reason {
	var rest []ast.Stmt
	for _, level := range slices.Backward(cut.Levels) {
		rest = append(rest, level.Rest...)
	}
	nodes := t.undrawn(nodesOf(rest, cut.Calls...))
	for _, level := range cut.Levels {
		nodes = append(nodes, nodesOf(level.Consts)...) // one may be the length of an array
	}
	before := cut.Stmt.Pos()
	if outermost := slices.IndexFunc(path[:len(path)-1], func(at step) bool { return source.LoopBody(at.stmt()) != nil }); outermost >= 0 {
		before = path[outermost].stmt().End() // an earlier round of that loop may have run all of it
		if t.setsPrivate(p, span{cut.Stmt.Pos(), before}) {
			return because(cut.Stmt.Pos(), "", "a tail cannot begin inside this loop")
		}
	}
	for _, v := range t.setInBody(p, cut.Stmt.Pos()) {
		cut.Saves = append(cut.Saves, plan.Var{Var: v, Scope: plan.Outer})
	}
	if why := t.setBack(p, cut, rest); why != nil {
		return why
	}
	for _, m := range t.mentions(nodes) {
		v, isVar := m.obj.(*types.Var)
		local := t.whole.has(m.obj.Pos()) && !(isVar && t.declaredByGroup(v))
		switch {
		case slices.ContainsFunc(rest, func(s ast.Stmt) bool { return source.Within(m.obj.Pos(), s) }):
		case isVar && (local || t.setByHead(v)) && !slices.ContainsFunc(cut.Saves, func(s plan.Var) bool { return s.Var == v }):
			at := t.addressed[v]
			byRef := at.IsValid() && (at < before || len(path) > 1 && at < path[0].stmt().End() || slices.ContainsFunc(cut.Calls, func(c *ast.CallExpr) bool { return at < c.End() }))
			cut.Saves = append(cut.Saves, plan.Var{Var: v, ByRef: byRef, Unread: !t.isRead(nodes, v), Scope: t.scopeOf(v, path)})
		}
	}
	return t.checkCrossing(cut.Saves, cut.Stmt.Pos(), nodes)
}

func (t *attempt) setsPrivate(p *part, in span) bool {
	for v := range t.assigned {
		if t.assignedIn(v, in) != nil && t.isPrivate(p, v) {
			return true
		}
	}
	return false
}

// scopeOf returns the plan's number for the scope of a variable that is visible at the end of a path.
func (t *attempt) scopeOf(v *types.Var, path []step) int {
	for k, at := range slices.Backward(path) {
		if slices.ContainsFunc(at.list[:at.i], func(s ast.Stmt) bool { return source.Within(v.Pos(), s) }) {
			return 2*k + 1
		}
		if k == 0 || !source.Within(v.Pos(), path[k-1].stmt()) {
			continue
		}
		switch around := path[k-1].stmt().(type) {
		case *ast.SelectStmt:
			return 2*k + 1 // each clause is the scope of its own variables
		case *ast.TypeSwitchStmt:
			if source.Within(v.Pos(), around.Assign) {
				return 2*k + 1
			}
		}
		return 2 * k
	}
	if t.loop != nil && spanOf(t.top...).has(v.Pos()) {
		return 1 // the head declares it
	}
	return 0
}

// checkCrossing makes sure that generated code at pos can name the variables and their types, and
// that the code after it can be rewritten to reach those that cross by reference.
func (t *attempt) checkCrossing(vars []plan.Var, pos token.Pos, after []ast.Node) *plan.Reason {
	for _, v := range vars {
		switch {
		case !t.file.Sees(v.Var, pos):
			return because(pos, "rename one of them", "another %s hides the one that the rest of the task needs", v.Name())
		case t.checkSpellable(v.Var, t.start) != nil:
			return t.checkSpellable(v.Var, t.start)
		case v.ByRef && t.redeclaredIn(after, v.Var):
			return because(v.Pos(), "use = for it", "%s has its address taken and is then set by :=", v.Name())
		}
	}
	return nil
}

func (f *function) checkSpellable(v *types.Var, start token.Pos) *plan.Reason {
	if f.file.Spellable(v.Type(), start) == nil {
		return because(v.Pos(), "give it a type that this file can name", "the type of %s cannot be written before the task", v.Name())
	}
	return nil
}

func (t *attempt) redeclaredIn(nodes []ast.Node, v *types.Var) bool {
	return slices.ContainsFunc(nodes, func(n ast.Node) bool {
		assign, ok := n.(*ast.AssignStmt)
		return ok && assign.Tok == token.DEFINE && slices.ContainsFunc(assign.Lhs, func(e ast.Expr) bool { return t.info.Uses[e.(*ast.Ident)] == v })
	})
}

// bodyNodes returns the nodes that a part's body runs.
func (t *attempt) bodyNodes(p *part) []ast.Node {
	var nodes []ast.Node
	t.eachStmt(p.Stmts, func(s ast.Stmt) {
		if p.InBody[s] {
			nodes = append(nodes, t.own(s)...)
		}
	})
	for _, cut := range p.Cuts {
		for _, e := range cut.Early() {
			nodes = slices.AppendSeq(nodes, ast.Preorder(e))
		}
	}
	return t.undrawn(nodes)
}

// findVariables lists the variables that come into a part's body from outside it.
func (t *attempt) findVariables(p *part) *plan.Reason {
	nodes := append(t.bodyNodes(p), nodesOf(p.Consts)...)
	p.Inputs, p.Snapshots, p.Privates, p.Commits = nil, nil, nil, nil
	var used []*types.Var
	saved := map[*types.Var]bool{}
	for _, m := range t.mentions(nodes) {
		if v, ok := m.obj.(*types.Var); ok {
			used = append(used, v)
		}
	}
	for _, cut := range p.Cuts {
		for _, v := range cut.Saves {
			used, saved[v.Var] = append(used, v.Var), true
		}
	}
	if t.loop == nil {
		for _, v := range t.setInBody(p, p.span.to) {
			needed := t.bodyEnds(p) && t.live().at(t.live().after, p.Stmts[len(p.Stmts)-1], v)
			if used, saved[v] = append(used, v), saved[v] || needed; needed {
				p.Commits = append(p.Commits, plan.Var{Var: v, Scope: plan.Outer})
			}
		}
	}
	slices.SortFunc(used, func(a, b *types.Var) int { return int(a.Pos() - b.Pos()) })
	for _, v := range slices.Compact(used) {
		crossing := plan.Var{Var: v, Unread: !saved[v] && !t.isRead(nodes, v), Scope: t.scopeOf(v, nil)}
		switch {
		case t.setByHead(v):
			crossing.ByRef = t.addressed[v].IsValid() && t.addressed[v] < t.tasks.from
			p.Inputs = append(p.Inputs, crossing)
		case t.isPrivate(p, v):
			p.Privates = append(p.Privates, crossing)
			if needed := t.live().at(t.live().before, p.Stmts[0], v); !p.span.has(v.Pos()) && (needed || saved[v] || t.checkSpellable(v, t.start) != nil) {
				p.Snapshots = append(p.Snapshots, crossing)
			}
		case !p.span.has(v.Pos()):
			t.snapshot(p, v)
		}
	}
	for _, v := range p.Commits {
		if why := t.checkSpellable(v.Var, t.start); why != nil {
			return why
		}
	}
	return t.checkCrossing(p.Inputs, p.span.from, nodes)
}

// snapshot copies a variable that changes elsewhere, since a closure would capture it by reference.
func (t *attempt) snapshot(p *part, v *types.Var) {
	changes := len(t.assigned[v]) > 0 || v.Kind() == types.ResultVar
	if basic, ok := v.Type().Underlying().(*types.Basic); !ok || basic.Info()&types.IsFloat == 0 { // a float may be one of the Constants
		changes = changes || t.hoisted[v] && !t.whole.has(v.Pos())
	}
	if t.register(v) != nil && changes && !slices.ContainsFunc(p.Snapshots, func(s plan.Var) bool { return s.Var == v }) {
		p.Snapshots = append(p.Snapshots, plan.Var{Var: v})
	}
}

// bodyEnds reports whether the body can run all of its part.
func (t *attempt) bodyEnds(p *part) bool {
	return p.InBody[source.Unlabel(p.Stmts[len(p.Stmts)-1])]
}

// borrow lists the changing outer variables that a loop's head and tails use. A jump to a label
// outside the loop would skip the copying back, so then there are none.
func (t *attempt) borrow(p *part, loop *plan.Loop) {
	returns := false
	for _, jump := range t.exits(p.Stmts) {
		branch, ok := jump.(*ast.BranchStmt)
		if ok && t.targets[branch] != t.loop {
			return
		}
		returns = returns || !ok
	}
	var nodes []ast.Node
	if !loop.Counted {
		nodes = append(t.own(t.loop), nodesOf(slices.Concat(loop.Head, loop.Late))...)
		nodes = slices.DeleteFunc(nodes, func(n ast.Node) bool { return (loop.Init || loop.Operand) && t.runsOnce(n.Pos()) })
	}
	for _, cut := range p.Cuts {
		for _, level := range cut.Levels {
			nodes = append(nodes, nodesOf(level.Rest, cut.Calls...)...)
		}
	}
	for _, m := range t.mentions(nodes) {
		v := t.register(m.obj)
		if v == nil || t.whole.has(v.Pos()) || len(t.assigned[v]) == 0 || returns && v.Kind() == types.ResultVar {
			continue
		}
		if loop.Borrowed = appendNew(loop.Borrowed, v); t.assignedIn(v, t.whole) != nil {
			loop.Returned = appendNew(loop.Returned, v)
		}
	}
}
