// Package depend is parc's third stage. It gives each task a verdict and, unless that is
// sequential, a plan: its guards, its head, body and tail, and where its parent waits.
package depend

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/parc/parc/depend/internal/region"
	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/shape"
)

// Options are the extras of planning.
type Options struct {
	Speculation plan.Policy
	Pictures    bool                  // of the heap at each task
	Progress    func(done, total int) // of the tasks; may be nil, and is called from several goroutines

	steps int // for the whole command, if not the usual
}

// Plan decides how each task of a program runs. It never fails: a task whose analysis does is
// sequential, and its report says so.
func Plan(prog *source.Program, options Options) *plan.Program {
	var newFacts func() effect.Facts
	var index *region.Index
	failure := contain(func() (failure *region.Result) {
		if len(prog.Tasks) == 0 {
			return nil
		}
		var err error
		if newFacts, err = shape.Analyse(prog); err != nil {
			return refusal(err.Error(), "")
		}
		index = region.NewIndex(prog, newFacts(), region.Options{Pictures: options.Pictures, Speculation: options.Speculation})
		return nil
	})
	out := &plan.Program{Reports: make([]*plan.Report, len(prog.Tasks))}
	regions := make([][]*plan.Region, len(prog.Tasks))
	var done atomic.Int64
	var memory sync.Mutex
	units := slices.Concat(divide(prog.Tasks, cmp.Or(options.steps, taskSteps), false), divide(prog.Tasks, cmp.Or(options.steps, surveySteps), true))
	inParallel(units, func(u *unit) {
		d := &decider{unit: u, memory: &memory, failure: failure}
		if failure == nil {
			d.planner = region.NewPlanner(index, newFacts())
		}
		for k, i := range u.tasks {
			if k == 0 || !inOneDecl(prog.Tasks[u.tasks[k-1]], prog.Tasks[i]) {
				d.loops, d.groups = map[ast.Stmt]*region.Result{}, map[ast.Stmt]*region.Result{}
			}
			d.remaining = len(u.tasks) - k
			results := d.decide(prog.Tasks[i])
			out.Reports[i] = report(prog.Tasks[i], results)
			for _, r := range results {
				if r.Region != nil && !prog.Tasks[i].Implied {
					regions[i] = append(regions[i], r.Region)
				}
			}
			if options.Progress != nil {
				options.Progress(int(done.Add(1)), len(prog.Tasks))
			}
		}
	})
	seen := map[*plan.Region]bool{}
	for _, r := range slices.Concat(regions...) {
		if !seen[r] {
			seen[r], out.Regions = true, append(out.Regions, r)
		}
	}
	return out
}

// contain turns a fault in parc itself, or the end of a budget, into a reason.
func contain(f func() *region.Result) (result *region.Result) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case budget.Exhausted:
			result = refusal("planning it passed the limit of "+budget.Steps(p.Granted), "move part of the work out of the task")
		default:
			result = refusal(fmt.Sprintf("parc failed to analyse it (internal error: %v)", p), "please report this, with the function around the task")
		}
	}()
	return f()
}

// A decider plans the tasks of one unit.
type decider struct {
	*unit
	remaining int // of its tasks
	memory    sync.Locker
	failure   *region.Result // of the whole program
	planner   *region.Planner
	loops     map[ast.Stmt]*region.Result
	groups    map[ast.Stmt]*region.Result // by each of their statements
}

// decide returns the regions that run a task, or else the reasons why there is none. A statement can
// overlap both with the code after it and with later iterations of the loop around it.
func (d *decider) decide(task *source.Task) []*region.Result {
	switch fixed := task.File.Fixed; {
	case fixed != nil:
		return []*region.Result{refusal(fixed.Message, fixed.Hint)}
	case d.failure != nil:
		return []*region.Result{d.failure}
	case source.LoopBody(task.Stmt) != nil:
		return []*region.Result{d.loop(task.File, task.Stmt, task.Path)}
	}
	var found, refused []*region.Result
	note := func(r *region.Result) bool {
		if r.Region == nil || !r.Works(task.Stmt) {
			refused = append(refused, &region.Result{Reasons: r.Reasons, Heap: r.Heap})
			return false
		}
		found = append(found, r)
		return true
	}
	inner, grouped := ast.Node(task.Stmt), false
	for i, outer := range task.Path {
		if source.FuncBody(outer) != nil {
			break
		}
		if source.LoopBody(outer) != nil {
			note(d.loop(task.File, outer.(ast.Stmt), task.Path[i+1:]))
			slices.Reverse(found) // the loop is what the user sees
			if len(found) == 0 {
				refused = slices.Concat(refused[len(refused)-1:], refused[:len(refused)-1])
			}
			break
		}
		if list, ok := source.List(outer); ok && !grouped {
			grouped = note(d.group(task.File, list, inner.(ast.Stmt), task.Path[i:]))
		}
		inner = outer
	}
	if len(found) > 0 {
		return found
	}
	return refused
}

// metered plans a region with as many steps as the unit can spare.
func (d *decider) metered(f func() *region.Result) *region.Result {
	granted := d.grant(d.remaining)
	if granted <= 0 {
		return refusal("the tasks before it have used up the steps of this command", d.hint())
	}
	meter := budget.NewMeter(granted, d.memory)
	defer meter.Close()
	defer func() { d.steps -= meter.Spent() }()
	d.planner.Begin(meter)
	return contain(f)
}

func refusal(message, hint string) *region.Result {
	return &region.Result{Reasons: []plan.Reason{{Message: message, Hint: hint}}}
}

func (d *decider) loop(file *source.File, loop ast.Stmt, path []ast.Node) *region.Result {
	if d.loops[loop] == nil {
		d.loops[loop] = d.metered(func() *region.Result { return d.planner.Loop(file, loop, path) })
	}
	return d.loops[loop]
}

func (d *decider) group(file *source.File, list []ast.Stmt, first ast.Stmt, path []ast.Node) *region.Result {
	if d.groups[first] == nil {
		r := d.metered(func() *region.Result { return d.planner.Group(file, list, slices.Index(list, first), path) })
		d.groups[first] = r
		if r.Region != nil {
			for _, s := range r.Region.Stmts {
				d.groups[s] = r
			}
		}
	}
	return d.groups[first]
}

func report(task *source.Task, results []*region.Result) *plan.Report {
	r := &plan.Report{Task: task, Region: results[0].Region, Verdict: plan.Sequential, MostlyTail: results[0].MostlyTail}
	for _, result := range results {
		r.Guards, r.Proofs = union(r.Guards, result.Guards), union(r.Proofs, result.Proofs)
		r.Reasons = union(r.Reasons, result.Reasons)
		r.Wait, r.Heap = max(r.Wait, result.Wait), cmp.Or(r.Heap, result.Heap)
	}
	if r.Region == nil && len(r.Reasons) == 0 {
		r.Reasons = []plan.Reason{{Message: "the task has no work that can overlap", Hint: "annotate a statement that does more"}}
	}
	for i := range r.Reasons {
		if !r.Reasons[i].Pos.IsValid() {
			r.Reasons[i].Pos = task.Stmt.Pos()
		}
	}
	if r.Region != nil && r.Region.Speculation != nil {
		r.Verdict, r.Body = plan.Speculative, r.Region.Parts[0].Stmts[0].Pos()
	} else if r.Region != nil {
		inspected := slices.ContainsFunc(results, func(result *region.Result) bool { return result.Inspected })
		for i := range r.Reasons {
			if !r.MostlyTail && !inspected {
				r.Reasons[i].Hint = "" // there is nothing to mend
			}
		}
		r.Verdict = plan.Static
		if len(r.Guards) > 0 {
			r.Verdict = plan.Guarded
		}
		if inspected {
			r.Verdict = plan.Inspected
		}
		r.Head, r.Body, r.Tail = parts(task, r.Region)
	}
	return r
}

// parts returns where the head, the body and the first tail of a task begin.
func parts(task *source.Task, r *plan.Region) (head, body, tail token.Pos) {
	if r.Loop != nil && len(r.Loop.Head) > 0 {
		head = r.Loop.Head[0].Pos()
	} else if r.Loop != nil && len(r.Loop.Drawn) > 0 {
		head = r.Loop.Drawn[0].Pos()
	}
	for _, p := range r.Parts {
		if r.Loop != nil || p.Stmts[0].Pos() <= task.Stmt.Pos() && task.Stmt.End() <= p.Stmts[len(p.Stmts)-1].End() {
			body = p.Stmts[0].Pos()
			if len(p.Cuts) > 0 {
				tail = p.Cuts[0].Stmt.Pos()
			}
		}
	}
	return head, body, tail
}

func union[T comparable](list, more []T) []T {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
