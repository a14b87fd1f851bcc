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

const (
	maxHead, maxLate = 12, 3 // statements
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
	c, why := p.analyse(f, loop, top, []ast.Stmt{labelled}, nil)
	if why != nil {
		return refuse(why)
	}
	divide := c.inOrder
	if p.annotated[loop] != nil && p.annotated[loop].Unordered {
		divide = c.inAnyOrder
	}
	return c.illustrated(c.forSafeTargets(labelled, divide(labelled)))
}

// inOrder plans a loop whose iterations keep their order.
func (c *candidate) inOrder(labelled ast.Stmt) *Result {
	c.count()
	best, shortfall := c.bestDivision()
	if best == nil {
		return refuse(shortfall...)
	}
	result := best.conclude([]ast.Stmt{labelled})
	if hasHead := best.head > 0 || len(best.drawn) > 0; hasHead && (result.Region == nil || result.MostlyTail) {
		result.Reasons = slices.Compact(append(refuse(shortfall...).Reasons, result.Reasons...))
	}
	return result
}

func (f *function) checkLoopForm(loop ast.Stmt) *plan.Reason {
	top := source.LoopBody(loop).List
	if len(top) == 0 {
		return because(loop.Pos(), "", "the loop has no body")
	}
	for _, s := range append([]ast.Stmt{loop}, top...) {
		if why := f.checkCopyable(s); why != nil {
			return why
		}
	}
	if clauses, ok := loop.(*ast.ForStmt); ok && clauses.Init != nil {
		for _, v := range f.declares(clauses.Init) {
			if at := f.addressed[v]; at.IsValid() && !slices.Contains(source.OnlyCaptured(f.info, loop), v) {
				return because(at, "add "+v.Name()+" := "+v.Name()+" at the top of the body, or use range",
					"the address of the loop variable %s is taken, so the body may change the loop's course", v.Name())
			}
		}
	}
	return nil
}

// bestDivision tries the choices from the cheapest at run time to the costliest. It also returns why
// the first, which has no head, falls short.
func (c *candidate) bestDivision() (best *attempt, shortfall []*plan.Reason) {
	most := -1.0
	var walks []choices // the costliest
	mayHelp := func(head, late int) bool { return c.weightOf(c.top[head:late]...) > most*clearlyMore }
	var try func(choices)
	try = func(ch choices) {
		if !mayHelp(ch.head, ch.late) {
			return
		}
		c.meter.Spend(stepsToResolve * len(c.place))
		t := c.newAttempt(ch)
		obstacle := t.divideLoop()
		if shortfall == nil && obstacle != nil {
			shortfall = []*plan.Reason{obstacle}
		} else if obstacle != nil && obstacle.Hint == visibleHint && len(shortfall) > 0 && shortfall[0].Hint != visibleHint {
			shortfall = append([]*plan.Reason{obstacle}, shortfall...) // a head would have done, but for this
		} else if shortfall == nil {
			shortfall = append([]*plan.Reason{}, t.cutReasons()...)
		}
		if obstacle == nil && t.bodyWeight(t.parts...) > most*clearlyMore {
			best, most = t, t.bodyWeight(t.parts...)
		}
		if t.skippedWalk {
			walks = append(walks, ch)
		}
		if t.skippedIndices {
			ch.claimIndices = true
			try(ch)
		}
	}
	for _, hold := range slices.Compact([]bool{false, c.printsAnything()}) {
		for late, first := len(c.top), c.lateHead(); late >= first; late-- {
			for head := range min(late, maxHead) {
				if !mayHelp(head, late) {
					break
				}
				try(choices{head: head, late: late, holdOutput: hold})
				for _, drawn := range c.drawable(c.top[head]) {
					try(choices{head: head, late: late, drawn: drawn, holdOutput: hold})
				}
			}
		}
	}
	for _, ch := range walks {
		ch.inspects = true
		try(ch)
	}
	return best, shortfall
}

// lateHead returns where the statements begin that end the body and only step variables, as id++
// does. They can run as soon as the task has been handed out.
func (c *candidate) lateHead() int {
	late := len(c.top)
	for ; late > max(1, len(c.top)-maxLate); late-- {
		s := c.top[late-1]
		if len(source.Assigned(s)) == 0 || source.LoopBody(s) != nil || len(c.events[s]) > 0 || len(c.declares(s)) > 0 {
			break
		}
		inMemory := slices.ContainsFunc(c.mentions(c.own(s)), func(m mention) bool { return c.register(m.obj) == nil })
		if inMemory || slices.ContainsFunc(c.byStmt[s], func(a *touch) bool { return a.Write || c.isWritten(a) }) {
			break
		}
	}
	return late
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
	for _, m := range t.mentions(nodesOf(p.Stmts)) {
		if v, ok := m.obj.(*types.Var); ok && t.isClauseVar(v) && slices.Contains(t.assigned[v], m.id) {
			return because(m.id.Pos(), "step it only in the loop's clauses", "the body sets %s, which the next iteration starts from", v.Name())
		}
	}
	head := []ast.Stmt{t.loop}
	var nodes []ast.Node
	t.eachStmt(slices.Concat(t.top[:t.head], t.top[t.late:]), func(s ast.Stmt) { head = append(head, s) })
	for _, s := range head {
		if why := cmp.Or(t.checkHeadEvents(p, s), t.checkHeadVariables(t.own(s))); why != nil {
			return why
		}
		nodes = append(nodes, t.own(s)...)
	}
	for _, call := range t.drawn {
		inCall := slices.Collect(ast.Preorder(call))
		if why := t.checkHeadVariables(inCall); why != nil || slices.ContainsFunc(t.mentions(inCall), func(m mention) bool { return t.whole.has(m.obj.Pos()) && t.register(m.obj) == nil }) {
			return cmp.Or(why, because(call.Pos(), "", "this call does not fit in the head"))
		}
		nodes = append(nodes, inCall...)
	}
	checked := map[*touch]bool{} // by kin
	for _, in := range t.instances {
		t.meter.Spend(len(in.touches) / 4)
		for _, a := range in.touches {
			if !t.byHead(a) {
				continue
			}
			if why := t.checkHeadTouch(p, a, checked); why != nil {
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
	t.ahead = t.ahead || t.survey(t.runsInHead).keepsParent()
	return cmp.Or(t.checkLeftBehind(p, nodes), t.checkIterator(p))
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
	if r, ok := t.loop.(*ast.RangeStmt); t.repeats(jump) && !(ok && takesMemory(t.info.TypeOf(r.X))) {
		t.ahead = true // it may skip iterations for ever
	}
	return t.staysIn(jump, []ast.Stmt{top}) || t.targets[branch] == t.loop && branch.Tok != token.GOTO
}

func (t *attempt) checkHeadVariables(nodes []ast.Node) *plan.Reason {
	for _, m := range t.mentions(nodes) {
		v := t.register(m.obj)
		if v == nil || t.runsOnce(m.id.Pos()) {
			continue
		}
		if t.tasks.has(v.Pos()) {
			return because(m.id.Pos(), "", "%s belongs to the body", v.Name())
		}
		perIteration := t.whole.has(v.Pos()) && !t.isClauseVar(v) && m.id.Pos() < t.tasks.to
		if set := t.assignedIn(v, t.tasks); set != nil && !perIteration {
			return because(set.Pos(), "step it only in the loop's clauses", "the body sets %s, which the loop's control reads at %s", v.Name(), t.prog.Short(m.id.Pos()))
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
func (t *attempt) checkHeadTouch(p *part, a *touch, checked map[*touch]bool) *plan.Reason {
	_, threeClause := a.stmt.(*ast.ForStmt)
	if a.Object.Fresh && slices.ContainsFunc(source.OnlyCaptured(t.info, t.loop), func(v *types.Var) bool { return v.Pos() == a.Object.Site.Pos }) {
		return nil // the iteration's own copy of a loop variable
	}
	if threeClause && a.stmt == t.loop {
		for _, l := range t.aliases(a) {
			i := slices.IndexFunc(l.touches, func(b *touch) bool { return !t.byHead(b) })
			if o := l.first.Object; i >= 0 && (o == a.Object || t.mayShare(a.Object, o)) {
				return t.explainConflict(a, l.touches[i], obstacle{})
			}
		}
	} else if kin := t.kin(a); !checked[kin] {
		checked[kin] = true
		for b := range t.rivals(a) {
			if t.byHead(b) {
				continue
			}
			if v := t.resolve(a, b); v.remedy == nil {
				return t.explainConflict(a, b, v.obstacle)
			}
		}
	}
	return t.speculative(p, a)
}

// loopPlan describes the control of a loop that has been divided.
func (t *attempt) loopPlan(p *part) *plan.Loop {
	loop := &plan.Loop{Stmt: t.loop, Head: t.top[:t.head], Drawn: t.drawn, Late: t.top[t.late:], Trips: t.counting.trips, Operand: t.counting.operand}
	loop.Init, loop.Ahead, loop.Reads = t.needsInit(), t.ahead, t.reads
	loop.Counted = t.counting.values != nil && len(loop.Head)+len(loop.Drawn)+len(loop.Late)+len(p.Claims) == 0 && p.Walk == nil
	t.borrow(p, loop)
	if !loop.Counted {
		return loop
	}
	for _, v := range p.Inputs {
		loop.Bindings = append(loop.Bindings, plan.Induction{Var: v, Value: t.counting.values[v.Var]})
	}
	if p.Inputs = nil; len(loop.Bindings) > 0 {
		for _, v := range t.counting.uses {
			t.snapshot(p, v)
		}
	}
	return loop
}
