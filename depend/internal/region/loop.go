package region

import (
	"go/ast"
	"go/token"
	"slices"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

const (
	maxHead = 12 // statements
	// A later, costlier way to divide a loop is taken only if its bodies hold this much more work.
	clearlyMore = 1.3
)

// Loop plans the iterations of a loop as tasks. The path leads from its parent to its file.
func (p *Planner) Loop(file *source.File, loop ast.Stmt, path []ast.Node) *Result {
	f := p.functionAround(file, path)
	labelled := loop
	for _, n := range path {
		label, ok := n.(*ast.LabeledStmt)
		if !ok {
			break
		}
		labelled = label
	}
	top := source.LoopBody(loop).List
	if why := f.checkLoopForm(loop); why != nil {
		return refuse(why)
	}
	c, why := p.analyse(f, loop, top, []ast.Stmt{labelled})
	if why != nil {
		return refuse(why)
	}
	c.count()
	best, why := c.bestDivision()
	if best == nil {
		return refuse(why)
	}
	return best.conclude([]ast.Stmt{labelled})
}

func (f *function) checkLoopForm(loop ast.Stmt) *plan.Reason {
	top := source.LoopBody(loop).List
	if len(top) == 0 {
		return because(loop.Pos(), "", "the loop has no body")
	}
	if source.RangesOverFunc(f.info, loop) {
		return because(loop.Pos(), "collect the values in a slice first", "the loop ranges over an iterator function")
	}
	for _, s := range append([]ast.Stmt{loop}, top...) {
		if why := f.checkJumps(s); why != nil {
			return why
		}
	}
	if clauses, ok := loop.(*ast.ForStmt); ok && clauses.Init != nil {
		for _, v := range f.declares(clauses.Init) {
			if at := f.addressed[v]; at.IsValid() {
				return because(at, "add "+v.Name()+" := "+v.Name()+" at the top of the body, or use range",
					"the address of the loop variable %s is taken, so the body may change the loop's course", v.Name())
			}
		}
	}
	return nil
}

// bestDivision tries the choices from the cheapest at run time to the costliest.
func (c *candidate) bestDivision() (best *attempt, why *plan.Reason) {
	total, most := c.weightOf(c.top...), -1.0
	try := func(ch choices) *attempt {
		t := c.newAttempt(ch)
		obstacle := t.divideLoop()
		if why == nil {
			why = obstacle
		}
		if obstacle == nil && t.bodyWeight(t.parts...) > most*clearlyMore {
			best, most = t, t.bodyWeight(t.parts...)
		}
		return t
	}
	lates := slices.Compact([]int{len(c.top), c.lateHead()})
	holds := slices.Compact([]bool{false, c.printsAnything()})
	for _, hold := range holds {
		for _, late := range lates {
			for head := range min(late, maxHead) {
				if most*clearlyMore > total {
					break
				}
				if ch := (choices{head: head, late: late, holdOutput: hold}); try(ch).skippedIndices && most*clearlyMore <= total {
					ch.claimIndices = true
					try(ch)
				}
			}
		}
	}
	return best, why
}

// lateHead returns where the statements begin that end the body and only step variables, as id++
// does. They can run as soon as the task has been handed out.
func (c *candidate) lateHead() int {
	late := len(c.top)
	for ; late > 1; late-- {
		s := c.top[late-1]
		if len(assignedExprs(s)) == 0 || source.LoopBody(s) != nil || len(c.events[s]) > 0 || len(c.declares(s)) > 0 {
			break
		}
		before := spanOf(c.top[:late-1]...)
		local := slices.ContainsFunc(c.mentions(c.own(s)), func(m mention) bool {
			v := c.register(m.obj)
			return v == nil || before.has(v.Pos()) || c.assignedIn(v, before) != nil
		})
		if local || slices.ContainsFunc(c.byStmt[s], func(a *touch) bool { return a.Write || c.isWritten(a) }) {
			break
		}
	}
	return late
}

func (c *candidate) isWritten(a *touch) bool {
	return slices.ContainsFunc(a.in.writes, func(w *touch) bool { return c.facts.MayAlias(a.Access, w.Access) })
}

func (t *attempt) divideLoop() *plan.Reason {
	p := t.newPart(t.head, t.late)
	t.parts = []*part{p}
	if why := t.checkHead(p); why != nil {
		return why
	}
	return t.settle(func() *plan.Reason {
		if why := t.split(p); why != nil {
			return why
		}
		return t.findVariables(p)
	})
}

// checkHead makes sure that the head can run ahead of the bodies and tails of earlier iterations.
func (t *attempt) checkHead(p *part) *plan.Reason {
	head := []ast.Stmt{t.loop}
	t.eachStmt(slices.Concat(t.top[:t.head], t.top[t.late:]), func(s ast.Stmt) { head = append(head, s) })
	for _, s := range head {
		if len(t.events[s]) > 0 {
			return t.inControl(t.explainEvent(t.events[s][0].Event))
		}
		if why := t.checkHeadVariables(p, s); why != nil {
			return why
		}
		for _, a := range t.byStmt[s] {
			if why := t.checkHeadTouch(p, a); why != nil {
				return t.inControl(why)
			}
		}
	}
	for _, s := range t.top {
		for _, jump := range t.jumps(s) {
			if !t.allowsJump(jump, s) {
				return because(jump.Pos(), "", "this jump does not fit in the head")
			}
		}
	}
	if at := t.survey(func(s ast.Stmt, _ token.Pos) bool { return t.inHead(s) }).endless; at != nil {
		return because(at.Pos(), "move that call into the body", "the loop's control runs this code, which may never end, ahead of earlier iterations")
	}
	return nil
}

func (t *attempt) inControl(why *plan.Reason) *plan.Reason {
	why.Message = "the loop's control cannot run ahead: " + why.Message
	return why
}

// allowsJump reports whether a jump in a top statement agrees with the choice of head.
func (t *attempt) allowsJump(jump, top ast.Stmt) bool {
	if !t.inHead(source.Unlabel(top)) {
		return t.late == len(t.top) || !t.repeats(jump)
	}
	branch, ok := jump.(*ast.BranchStmt)
	if !ok {
		return false
	}
	// A head that skips iterations for ever would never hand out the batch that it is filling.
	_, finite := t.loop.(*ast.RangeStmt)
	return t.staysIn(jump, []ast.Stmt{top}) || t.targets[branch] == t.loop && (branch.Tok == token.BREAK || finite || t.counting.trips != "")
}

func (t *attempt) checkHeadVariables(p *part, s ast.Stmt) *plan.Reason {
	for _, m := range t.mentions(t.own(s)) {
		v := t.register(m.obj)
		if v == nil || t.runsOnce(m.id.Pos()) {
			continue
		}
		perIteration := t.whole.has(v.Pos()) && !t.isClauseVar(v) && m.id.Pos() < t.tasks.from
		if set := t.assignedIn(v, t.tasks); set != nil && !perIteration {
			return because(set.Pos(), "step it only in the loop's clauses", "the body sets %s, which the loop's control reads at %s", v.Name(), t.prog.Short(m.id.Pos()))
		}
		if p.exit != nil && !t.whole.has(v.Pos()) && slices.Contains(t.assigned[v], m.id) {
			return because(m.id.Pos(), "declare it in the for clause", "%s would be stepped past the %s at %s", v.Name(), keyword(p.exit), t.prog.Short(p.exit.Pos()))
		}
	}
	return nil
}

// runsOnce reports whether pos is in the part of the loop's clauses that runs before it starts.
func (c *candidate) runsOnce(pos token.Pos) bool {
	switch loop := c.loop.(type) {
	case *ast.ForStmt:
		return loop.Init != nil && source.Within(pos, loop.Init)
	case *ast.RangeStmt:
		return source.Within(pos, loop.X)
	}
	return false
}

// checkHeadTouch checks one access of the head. The clauses of a for statement also run beside the
// body of their own iteration, which no argument about different iterations covers.
func (t *attempt) checkHeadTouch(p *part, a *touch) *plan.Reason {
	_, threeClause := a.stmt.(*ast.ForStmt)
	for _, b := range t.rivals(a) {
		switch {
		case t.inHead(b.stmt):
		case threeClause && a.stmt == t.loop:
			if (a.Object == b.Object || t.conflicts(a, b)) && t.facts.MayAlias(a.Access, b.Access) {
				return t.explainConflict(a, b, obstacle{})
			}
		case t.conflicts(a, b):
			if v := t.resolve(a, b); v.remedy == nil {
				return t.explainConflict(a, b, v.obstacle)
			}
		}
	}
	return t.speculative(p, a)
}

// loopPlan describes the control of a loop that has been divided.
func (t *attempt) loopPlan(p *part) *plan.Loop {
	loop := &plan.Loop{Stmt: t.loop, Head: t.top[:t.head], Late: t.top[t.late:], Trips: t.counting.trips, Operand: t.counting.operand}
	if t.counting.values == nil || len(loop.Head)+len(loop.Late)+len(p.Claims) > 0 {
		return loop
	}
	loop.Counted = true
	for _, v := range p.Inputs {
		loop.Bindings = append(loop.Bindings, plan.Binding{Var: v, Value: t.counting.values[v.Var]})
	}
	if p.Inputs = nil; len(loop.Bindings) > 0 {
		for _, v := range t.counting.uses {
			t.snapshot(p, v)
		}
	}
	return loop
}
