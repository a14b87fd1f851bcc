package write

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"slices"

	"github.com/dave/dst"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// unordered returns the code for a speculative loop. The original loop stays, and now and then lets the
// runtime take over, which has a second copy of the body with locks in it.
func (rw *regionWriter) unordered() stmts {
	s, pos := rw.Speculation, rw.Loop.Stmt.Pos()
	var parallel stmts
	first, trips := rw.prelude(), rw.trips
	if s.OverMap {
		parallel, trips = rw.code("%[1]s := %[2]s.Entries(%[1]s)", rw.operand, rw.runtime), rw.runtime+".Len("+rw.operand+")"
	}
	item, itemType, constructor := rw.number, rw.builtinType("int", rw.start), "NewRange"
	if s.Worklist != nil {
		item, itemType = rw.name("parItem", 0), rw.typeName(s.Worklist.Item(), rw.start)
		constructor = "NewWorklist[" + itemType + "]"
	}
	parallel = append(parallel, rw.code("%s := %s.%s(%s, %s, %d)", rw.runner, rw.runtime, constructor, rw.site, trips, len(s.Sums))...)
	each := rw.code("%[1]s.Each(func(%[2]s *%[3]s.Tx, %[4]s *%[3]s.Work[%[5]s], %[6]s %[5]s) {\n%[7]s\n})",
		rw.runner, rw.tx(), rw.runtime, rw.name("parWork", 0), itemType, item, rw.iteration(item))
	each = append(rw.localCopies(), remark(each, "One iteration, as a transaction.")...)
	if len(s.Snapshots) > 0 {
		var copies assignment
		for _, v := range s.Snapshots {
			copies.add(v.Name(), v.Name())
		}
		each = rw.block(append(rw.assign(copies, ":="), each...))
	}
	turns := remark(rw.at(pos, rw.turns()), "The original loop runs what cannot be rolled back, and all where that is faster.")
	code := rw.choose(rw.tripCount(), slices.Concat(parallel, each, turns), "The iterations run speculatively, in any order, when there is enough work.")
	return rw.after(first, code)
}

func (w *writer) tx() string { return w.name("parTx", 0) }

// bindings returns the declarations of a range's variables. With edits, the element is locked.
func (rw *regionWriter) bindings(edits []operator.Edit) stmts {
	var vars assignment
	for _, b := range rw.Loop.Bindings {
		value := rw.source(b.Value)
		if element := rw.Loop.Stmt.(*ast.RangeStmt).Value; len(edits) > 0 && source.VarOf(rw.info, element) == b.Var.Var {
			value = fmt.Sprintf("*%s&%s)", rw.opening(edits[0]), value)
		}
		vars.add(b.Name(), value)
	}
	return rw.assign(vars, ":=")
}

// iteration returns the body of the function that runs one item.
func (rw *regionWriter) iteration(item string) stmts {
	s := rw.Speculation
	ctx := context{depth: rw.inner.depth, code: s.Body, loop: rw, replaced: map[ast.Expr][]string{}}
	if s.Worklist != nil {
		for _, e := range s.Worklist.Taken {
			ctx.replaced[e] = []string{item}
		}
	}
	var privates assignment
	for _, v := range s.Privates {
		privates.declare(plan.Var{Var: v, Unread: true}, v.Name())
	}
	body := dropUnusedLabels(rw.list(rw.Parts[0].Stmts, ctx))
	return rw.scoped(rw.assign(privates, ":="), rw.scoped(rw.bindings(s.Body.Edits[rw.Loop.Stmt]), body))
}

// turns returns the original loop, which asks the runtime whenever its turn is over.
func (rw *regionWriter) turns() stmts {
	s := rw.Speculation
	var sums stmts
	for k, sum := range s.Sums {
		switch {
		case sum.Flag == nil:
			sums = append(sums, rw.code("%s += %s(%s.Sum(%d))", sum.Name(), rw.typeName(sum.Type(), rw.start), rw.runner, k)...)
		case constant.BoolVal(sum.Flag):
			sums = append(sums, rw.code("%[1]s = %[2]s.Sum(%[3]d) > 0 || %[1]s", sum.Name(), rw.runner, k)...)
		default:
			sums = append(sums, rw.code("%[1]s = %[2]s.Sum(%[3]d) == 0 && %[1]s", sum.Name(), rw.runner, k)...)
		}
	}
	body := append(rw.ownPoll(), rw.scoped(rw.bindings(nil), rw.list(rw.Parts[0].Stmts, rw.inner))...)
	var loop stmts
	if s.Worklist != nil {
		loop = rw.code("for %[1]s := 0; ; %[1]s-- {\nif %[1]s == 0 || %[2]s.Len(%[3]s) == 0 {\n%[3]s, %[1]s = %[4]s.Run(%[3]s, %[1]s)\n%[5]s\nif %[2]s.Len(%[3]s) == 0 {\nbreak\n}\n}\n%[6]s\n}",
			rw.name("parLeft", rw.inner.depth-1), rw.runtime, s.Worklist.Var.Name(), rw.runner, sums, body)
	} else {
		loop = rw.code("for %[1]s, %[2]s := 0, 0; ; %[1]s++ {\nif %[1]s == %[2]s {\n%[1]s, %[2]s = %[3]s.Next()\n%[4]s\nif %[1]s == %[2]s {\nbreak\n}\n}\n%[5]s\n}",
			rw.number, rw.name("parEnd", rw.inner.depth-1), rw.runner, sums, body)
	}
	for label, ok := rw.Stmts[0].(*ast.LabeledStmt); ok; label, ok = label.Stmt.(*ast.LabeledStmt) {
		loop = labelled(label.Label.Name, loop)
	}
	loop = dropUnusedLabels(loop)
	rw.renameLabels(loop)
	return loop
}

// statement returns what becomes of a statement of the loop's own in a speculative iteration, or nil.
func (rw *regionWriter) statement(n dst.Stmt, original ast.Stmt) dst.Stmt {
	s, wl := rw.Speculation, rw.Speculation.Worklist
	if branch, ok := original.(*ast.BranchStmt); ok && branch.Tok == token.CONTINUE && source.Targets(source.FuncBody(rw.Func))[branch] == rw.Loop.Stmt {
		return rw.code("return")[0]
	}
	for k, sum := range s.Sums {
		if !slices.Contains(sum.Adds, original) {
			continue
		}
		if sum.Flag != nil {
			return rw.code("%s.Add(%s, %d, 1)", rw.runtime, rw.tx(), k)[0]
		}
		verb, amount := "Add", dst.Expr(&dst.BasicLit{Kind: token.INT, Value: "1"})
		if assign, ok := n.(*dst.AssignStmt); ok {
			amount = assign.Rhs[0]
		}
		if step, ok := n.(*dst.IncDecStmt); ok && step.Tok == token.DEC || !ok && n.(*dst.AssignStmt).Tok == token.SUB_ASSIGN {
			verb = "Subtract"
		}
		return rw.code("%s.%s[%s](%s, %d, %s)", rw.runtime, verb, rw.typeName(sum.Type(), original.Pos()), rw.tx(), k, amount)[0]
	}
	switch assign, _ := original.(*ast.AssignStmt); {
	case wl == nil || assign == nil:
	case slices.Contains(wl.Pushes, assign):
		push := n.(*dst.AssignStmt).Rhs[0].(*dst.CallExpr)
		push.Fun, push.Args = &dst.SelectorExpr{X: dst.NewIdent(rw.name("parWork", 0)), Sel: dst.NewIdent("Push")}, push.Args[1:]
		return &dst.ExprStmt{X: push}
	case assign == wl.Shrink:
		take := n.(*dst.AssignStmt)
		take.Lhs, take.Rhs = slices.Delete(take.Lhs, wl.ShrinkAt, wl.ShrinkAt+1), slices.Delete(take.Rhs, wl.ShrinkAt, wl.ShrinkAt+1)
	}
	return nil
}

// replacement returns what stands for a statement of a list in a speculative iteration, if no copy of it does.
func (rw *regionWriter) replacement(s ast.Stmt) (code stmts, ok bool) {
	if wl := rw.Speculation.Worklist; wl != nil && (slices.Contains(wl.Dropped, s) || s == wl.Shrink && len(wl.Shrink.Lhs) == 1) {
		return nil, true
	}
	if !slices.Contains(rw.Speculation.Exits, source.Unlabel(s)) {
		return nil, false
	}
	var used []string // that nothing else may read
	for n := range ast.Preorder(s) {
		id, _ := n.(*ast.Ident)
		if v := source.VarOf(rw.info, id); v != nil && source.Within(v.Pos(), rw.Loop.Stmt) && !source.Within(v.Pos(), s) && !slices.Contains(used, id.Name) {
			used, code = append(used, id.Name), append(code, rw.code("_ = %s", id.Name)...)
		}
	}
	return append(code, remark(rw.code("%s.Alone()\nreturn", rw.tx()), "Only the original loop can leave.")...), true
}
