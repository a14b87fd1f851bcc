package region

import (
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ast/astutil"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// planStopping applies the rule of package rt: whatever an exit waits for polls. An exit is a jump, a
// panic or os.Exit, and any statement may panic. Besides earlier tasks, it would wait for three things:
//
//   - the head, on the parent. One that may stall gets a goroutine of its own; see checkHead.
//   - the later bodies of its own batch, before its tail can run. If one may stall, the region is Watched.
//   - all later code that has started, if the program may go on. Then the region Joins, and each stall polls.
func (t *attempt) planStopping(region *plan.Region) *plan.Reason {
	later := t.parts
	if t.loop == nil {
		later = t.parts[1:]
	}
	s := t.survey(func(stmt ast.Stmt, pos token.Pos) bool {
		return t.ahead && t.runsInHead(stmt, pos) || slices.ContainsFunc(later, func(p *part) bool { return p.runsInBody(stmt, pos) })
	})
	hasTail, blocks := false, false
	for _, p := range t.parts {
		region.Joins = region.Joins || len(t.exits(p.Stmts)) > 0
		hasTail = hasTail || len(p.Cuts) > 0
		t.eachStmt(p.Stmts, func(stmt ast.Stmt) {
			for _, a := range t.byStmt[stmt] {
				region.Joins = region.Joins || p.runsInBody(stmt, a.pos) && t.isDisturbed(a)
				blocks = blocks || a.Class.Kind == heap.Synchronizer && a.Class.Holder == heap.Lock && p.runsInBody(stmt, a.pos)
			}
			for _, e := range t.events[stmt] {
				if p.runsInBody(stmt, e.Top.Pos) && t.holds(e.Event) {
					region.Holds = appendNew(region.Holds, t.printer(e.Event))
				}
				blocks = blocks || p.runsInBody(stmt, e.Top.Pos) && t.isFreeRead(e.Event)
			}
		})
	}
	for _, in := range t.instances {
		region.Joins = region.Joins || in.unwinding().Survivable() || t.ahead && slices.ContainsFunc(in.touches, func(a *touch) bool {
			return t.byHead(a) && !t.consumesInput(a) && t.isDisturbed(a)
		})
	}
	region.Watched = len(region.Holds) > 0 || t.loop != nil && hasTail && (len(s.stalls) > 0 || blocks)
	if !region.Joins {
		return nil
	}
	if t.ahead {
		s.add(stall{Node: t.loop})
	}
	slices.SortStableFunc(s.stalls, func(a, b stall) int { return int(a.Pos() - b.Pos()) })
	for _, stall := range s.stalls {
		switch obstacle := t.cannotPoll(stall); {
		case obstacle == nil:
			region.Polls = append(region.Polls, stall.Node)
		case stall.unbounded:
			return because(stall.Pos(), obstacle.Hint, "a later task may have to be stopped in this code, but %s", obstacle.Message)
		}
	}
	return t.checkInlining(s.funcs, region.Polls)
}

// cannotPoll says why no poll can be put in a stall, or is nil.
func (t *attempt) cannotPoll(s stall) *source.Obstacle {
	if s.hidden {
		return &source.Obstacle{Message: "opening a file there may block", Hint: "call os.Open or os.ReadFile by its name"}
	}
	return t.prog.FileAt(s.Pos()).Fixed
}

func (t *attempt) runsInHead(s ast.Stmt, pos token.Pos) bool { return t.inHead(s) || t.isDrawn(pos) }

func (c *candidate) printsAnything() bool {
	for _, events := range c.events {
		if slices.ContainsFunc(events, func(e event) bool { return c.printer(e.Event) != nil }) {
			return true
		}
	}
	return false
}

// holds reports whether the body may hold an event back until its turn.
func (t *attempt) holds(e *effect.Event) bool { return t.holdOutput && t.printer(e) != nil }

// printer returns the statement that an event comes from, if that can be held back.
func (p *Planner) printer(e *effect.Event) *ast.ExprStmt {
	file := p.prog.FileAt(e.At.Pos)
	if e.Act&^(heap.Output|heap.Exit) != 0 || p.facts.Redirected() || file == nil || file.Fixed != nil {
		return nil
	}
	if _, known := p.printers[e.At.Pos]; !known {
		p.printers[e.At.Pos] = nil
		path, _ := astutil.PathEnclosingInterval(file.AST, e.At.Pos, e.At.Pos+1)
		if stmt, ok := path[1].(*ast.ExprStmt); ok && source.ListRef(path[2]) != nil {
			if call := source.PrinterOf(file.Pkg.Info, stmt).Call; call != nil && call.Lparen == e.At.Pos {
				p.printers[e.At.Pos] = stmt
			}
		}
	}
	return p.printers[e.At.Pos]
}
