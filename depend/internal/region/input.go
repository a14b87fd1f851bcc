package region

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// isFreeRead reports whether an event is input that the programmer lets run ahead.
func (c *candidate) isFreeRead(e *effect.Event) bool { return c.readahead && e.Act == heap.Input }

// exposes reports whether other code may conflict with an access while an event happens.
func (c *candidate) exposes(e *effect.Event, a *touch) bool {
	if e.Act == heap.Resumes {
		return !c.facts.IsConstant(a.Access)
	}
	return !c.isFreeRead(e) && c.exposedBy(a.in, e.Act, a.location)
}

// consumesInput reports whether an access is the moving on of a file that is read.
func (c *candidate) consumesInput(a *touch) bool {
	return c.facts.IsFile(a.Access) && slices.ContainsFunc(c.events[a.stmt], func(e event) bool { return e.Act == heap.Input && e.At == a.At })
}

// checkHeadEvents allows the head one kind of act: taking input that may run ahead.
func (t *attempt) checkHeadEvents(p *part, s ast.Stmt) *plan.Reason {
	for _, e := range t.events[s] {
		if t.asksFreely(e.Event) {
			continue
		}
		receives := e.Top.Op == heap.Perform && e.What == heap.Receives
		if !t.isFreeRead(e.Event) && !(receives && (t.readahead || hasMuteSender(e.Top.SSA) && t.receivesUnseen(p))) {
			why := t.inControl(t.explainEvent(e.Event))
			if receives || e.Act == heap.Input {
				why.Hint = readaheadHint
			}
			return why
		}
		if receives {
			if why := t.checkLateTails(e); why != nil {
				return why
			}
		}
		t.ahead, t.reads = true, true
	}
	return nil
}

// checkLateTails makes sure that no task shares memory with other goroutines across a receive in the head.
// A tail is in order with the other tails, but the next receive comes before it.
func (t *attempt) checkLateTails(receive event) *plan.Reason {
	for _, a := range receive.in.touches {
		if t.byHead(a) || a.Object.Fresh || a.Class.Kind == heap.Synchronizer {
			continue
		}
		if t.isContended(a) || !t.readahead && t.exposes(receive.Event, a) {
			return t.explainExposed(a, receive.Event)
		}
	}
	return nil
}

// checkPendingRead returns why a body may not read from a file that its task has not opened, or nil. An exit
// would have to wait for that read, which cannot poll.
func (t *attempt) checkPendingRead(a *touch) *plan.Reason {
	if t.byHead(a) || !t.mayBeStopped(a.in, a.stmt) {
		return nil
	}
	return because(a.At.Pos, "open the file inside the task", "this read may block, and then a later task could not be stopped")
}

const readaheadHint = "add the option readahead, if what the loop reads does not depend on what it writes"

// receivesUnseen reports whether nobody can tell a loop that receives ahead from a fast one: it
// takes all that it receives, and the other goroutines learn nothing else from it and keep silent.
func (t *attempt) receivesUnseen(p *part) bool {
	for s, events := range t.events {
		if !t.inHead(s) && slices.ContainsFunc(events, func(e event) bool { return e.Act&^(heap.Output|heap.Exit) != 0 }) {
			return false
		}
	}
	return p.exit == nil && !t.facts.Redirected() &&
		!slices.ContainsFunc(t.instances, func(in *instance) bool { return !in.unwinding().Silent() || !t.facts.Quiet(in.set) })
}

// checkLeftBehind makes sure that a head on its own goroutine shares no variable with the code
// after a jump out of the loop.
func (t *attempt) checkLeftBehind(p *part, head []ast.Node) *plan.Reason {
	if !t.ahead || p.exit == nil {
		return nil
	}
	for _, m := range t.mentions(head) {
		v := t.register(m.obj)
		if v == nil || t.whole.has(v.Pos()) {
			continue
		}
		if v.Kind() == types.ResultVar || len(t.assigned[v]) > 0 && !t.onlyReturns(p) {
			return because(m.id.Pos(), "use a variable that is set only once", "the loop's control may still use %s after the %s at %s",
				v.Name(), keyword(p.exit), t.prog.Short(p.exit.Pos()))
		}
	}
	return nil
}

func (t *attempt) onlyReturns(p *part) bool {
	return !slices.ContainsFunc(t.exits(p.Stmts), func(jump ast.Stmt) bool { _, ok := jump.(*ast.BranchStmt); return ok })
}

// steppedOutside returns the outer variables that the head sets, if the code after a jump out of the
// loop can read them. By then the head has gone further, so the jump's tail must set them back.
func (t *attempt) steppedOutside(p *part) (vars []*types.Var) {
	if t.loop == nil || p.exit == nil {
		return nil
	}
	for v := range t.assigned {
		if !t.whole.has(v.Pos()) && t.setByHead(v) && (!t.onlyReturns(p) || v.Kind() == types.ResultVar) {
			vars = append(vars, v)
		}
	}
	slices.SortFunc(vars, func(a, b *types.Var) int { return int(a.Pos() - b.Pos()) })
	return vars
}

// setBack makes a cut that leaves the loop restore the stepped variables. No other cut may leave.
func (t *attempt) setBack(p *part, cut *plan.Cut, rest []ast.Stmt) *plan.Reason {
	for _, v := range t.steppedOutside(p) {
		if cut.Leaves {
			cut.Saves = append(cut.Saves, plan.Var{Var: v, Scope: plan.Outer})
		} else if exits := slices.DeleteFunc(t.exits(rest), func(j ast.Stmt) bool { return !t.leaves(j, p.span) }); len(exits) > 0 {
			return because(source.Unlabel(cut.Stmt).Pos(), "declare it in the for clause", "%s would be stepped past the %s at %s",
				v.Name(), keyword(exits[0]), t.prog.Short(exits[0].Pos()))
		}
	}
	return nil
}
