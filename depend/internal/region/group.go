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
	maxGroup = 48 // statements
	// Plain statements between two tasks that weigh less than this just join the second.
	slightWork = 60
)

// Group plans the statement list[first] as a task, with the statements after it that can run beside
// it. The path leads from the list's block to its file.
func (p *Planner) Group(file *source.File, list []ast.Stmt, first int, path []ast.Node) *Result {
	f := p.functionAround(file, path)
	top, stop := p.groupCandidate(f, list[first:])
	if len(top) < 2 {
		if stop == nil {
			stop = because(list[first].Pos(), "annotate the loop around it, or put independent work after it", "nothing after it can run beside it")
		}
		return refuse(stop)
	}
	c, why := p.analyse(f, nil, top, top, nil)
	if why != nil {
		return refuse(why)
	}
	var result *Result
	most := -1.0
	ways := []choices{{late: len(top)}}
	if c.printsAnything() {
		ways = append(ways, choices{late: len(top), holdOutput: true})
	}
	for i := 0; i < len(ways); i++ {
		t := c.newAttempt(ways[i])
		var wait *plan.Reason
		why := t.settle(func() (why *plan.Reason) { wait, why = t.divideGroup(); return why })
		if t.skippedWalk {
			ways = append(ways, choices{late: len(top), holdOutput: t.holdOutput, inspects: true})
		}
		if wait == nil {
			wait = stop
		}
		switch {
		case why != nil || len(t.parts) < 2:
			if result == nil {
				result = refuse(why, wait)
			}
		case t.overlap() > most*clearlyMore:
			last := t.parts[len(t.parts)-1]
			result, most = t.conclude(top[:last.to]), t.overlap()
			if wait != nil && result.Region != nil {
				result.Wait = top[min(last.to, len(top)-1)].Pos()
				result.Reasons = append(result.Reasons, plan.Reason{Pos: wait.Pos, Rival: wait.Rival, Message: "the code after the task waits here: " + wait.Message})
			}
		}
	}
	return c.illustrated(result)
}

// overlap is the work that can run beside the largest body.
func (t *attempt) overlap() float64 {
	largest := 0.0
	for _, p := range t.parts {
		largest = max(largest, t.bodyWeight(p))
	}
	return t.bodyWeight(t.parts...) - largest
}

// groupCandidate returns the leading statements that the syntax allows in a group, and what ended
// them. It leaves out what follows the first use of a result after the last task.
func (p *Planner) groupCandidate(f *function, list []ast.Stmt) ([]ast.Stmt, *plan.Reason) {
	list = list[:min(len(list), maxGroup)]
	lastTask := 0
	for i, s := range list {
		if p.holdsTask(s) {
			lastTask = i
		}
	}
	for i, s := range list {
		if why := f.checkGroupable(s, list[:i+1]); why != nil {
			return list[:i], why
		}
		tasks := spanOf(list[:lastTask+1]...)
		if i > lastTask && slices.ContainsFunc(f.mentions(f.own(source.Unlabel(s))), func(m mention) bool { return tasks.has(m.obj.Pos()) }) {
			return list[:i+1], nil
		}
	}
	return list, nil
}

// holdsTask reports whether s is a task statement, or has one directly in its branches.
func (p *Planner) holdsTask(s ast.Stmt) bool { return len(p.tasksIn(s, false)) > 0 }

func (p *Planner) tasksIn(s ast.Stmt, inLoops bool) (sites []token.Pos) {
	ast.Inspect(s, func(n ast.Node) bool {
		if stmt, ok := n.(ast.Stmt); ok && source.LoopBody(n) == nil && p.annotated[stmt] != nil {
			sites = append(sites, n.Pos())
			return false
		}
		return source.FuncBody(n) == nil && (inLoops || source.LoopBody(n) == nil)
	})
	return sites
}

// checkGroupable says why s cannot be the last of a group's statements. The variables that they
// declare will be declared before them all.
func (f *function) checkGroupable(s ast.Stmt, group []ast.Stmt) *plan.Reason {
	if why := f.checkCopyable(s); why != nil {
		return why
	}
	const hint = "move this before the task"
	switch s := source.Unlabel(s).(type) {
	case *ast.BranchStmt:
		return because(s.Pos(), "put independent work between the task and this", "%s leaves the task's block", s.Tok)
	case *ast.DeclStmt:
		if firstSpec(s) == nil || len(s.Decl.(*ast.GenDecl).Specs) > 1 {
			return because(s.Pos(), hint, "the code beside a task cannot include this declaration")
		}
	}
	start := group[0].Pos()
	for _, v := range f.declares(s) {
		if why := f.checkSpellable(v, start); why != nil {
			return why
		}
		_, hidden := f.file.Pkg.Types.Scope().Innermost(start).LookupParent(v.Name(), start)
		if hidden == nil {
			continue
		}
		if f.mayNeed(hidden, nodesOf(group)) {
			return because(v.Pos(), "give it another name", "%s hides another %s that the tasks may use", v.Name(), v.Name())
		}
	}
	return nil
}

// divideGroup makes a part of each task and of each run of statements between them, for as long as
// they have work for a body. It returns what the parent waits for after the last.
func (t *attempt) divideGroup() (wait, obstacle *plan.Reason) {
	t.parts = nil
	for from := 0; from < len(t.top); {
		p, annotated := t.nextPart(from)
		why := t.split(p)
		unsplit := why != nil
		idle := unsplit || t.bodyWeight(p) < someWork
		if !unsplit && len(p.Cuts) > 0 {
			why = p.whys[p.Cuts[len(p.Cuts)-1]]
		}
		if idle && from == 0 {
			return nil, cmp.Or(why, because(p.span.from, "annotate a statement that does more", "the task has no work to speak of"))
		}
		if idle && (annotated || unsplit) {
			wait = why
			break
		}
		t.parts, from = append(t.parts, p), p.to
	}
	for len(t.parts) > 1 && t.bodyWeight(t.parts[len(t.parts)-1]) < someWork {
		if last := t.parts[len(t.parts)-1]; len(last.Cuts) > 0 {
			wait = last.whys[last.Cuts[0]]
		}
		t.parts = t.parts[:len(t.parts)-1]
	}
	if why := t.trimLast(); why != nil {
		wait = why
	}
	for _, p := range t.parts {
		if why := t.findVariables(p); why != nil {
			return nil, why
		}
	}
	if len(t.parts) < 2 && wait == nil {
		wait = because(t.parts[0].span.to, "annotate the loop around it, or put independent work after it", "nothing after it has work to run beside it")
	}
	return wait, nil
}

// nextPart returns the part that begins at a statement. Plain statements before a task join it if
// they are slight or it needs them, unless they have to wait for an earlier task.
func (t *attempt) nextPart(from int) (p *part, annotated bool) {
	if from == 0 || t.holdsTask(t.top[from]) {
		return t.newPart(from, from+1), true
	}
	to := from
	for to < len(t.top) && !t.holdsTask(t.top[to]) {
		to++
	}
	plain := t.newPart(from, to)
	if to == len(t.top) || t.split(plain) != nil || len(plain.Cuts) > 0 {
		return plain, false
	}
	needed := slices.ContainsFunc(t.mentions(nodesOf(t.top[to:to+1])), func(m mention) bool {
		v, ok := m.obj.(*types.Var)
		return ok && (plain.span.has(v.Pos()) || t.assignedIn(v, plain.span) != nil)
	})
	if needed || t.weightOf(plain.Stmts...) < slightWork {
		return t.newPart(from, to+1), true
	}
	return plain, false
}

// trimLast leaves out of the last part what only its tail would run. That is where the parent waits.
func (t *attempt) trimLast() (wait *plan.Reason) {
	last := t.parts[len(t.parts)-1]
	i := slices.IndexFunc(last.Stmts, func(s ast.Stmt) bool { return !last.InBody[source.Unlabel(s)] })
	if len(t.parts) == 1 || i < 0 {
		return nil
	}
	cut := last.Cuts[len(last.Cuts)-1]
	if cut.Stmt == last.Stmts[i] && len(cut.Calls) > 0 {
		i++
	}
	trimmed := t.newPart(last.from, last.from+i)
	if t.split(trimmed) == nil {
		t.parts[len(t.parts)-1] = trimmed
	}
	return last.whys[cut]
}

// mayNeed reports whether the nodes, or the code generated for them, may refer to an object.
func (f *function) mayNeed(obj types.Object, nodes []ast.Node) bool {
	switch obj := obj.(type) {
	case *types.TypeName, *types.PkgName, *types.Nil:
		return true
	case *types.Builtin:
		if obj.Name() == "panic" {
			return true
		}
	case *types.Var:
		if obj.Kind() == types.ResultVar && slices.ContainsFunc(nodes, isBareReturn) {
			return true
		}
	}
	return slices.ContainsFunc(nodes, func(n ast.Node) bool { id, ok := n.(*ast.Ident); return ok && f.info.Uses[id] == obj })
}

func isBareReturn(n ast.Node) bool {
	ret, ok := n.(*ast.ReturnStmt)
	return ok && len(ret.Results) == 0
}
