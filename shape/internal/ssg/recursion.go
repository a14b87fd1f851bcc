package ssg

import (
	"slices"

	"github.com/parc/parc/internal/heap"
)

type contextKey struct {
	*function
	graph string
}

// A context is a recursive function, for all its calls whose variables alias alike.
type context struct {
	*function
	entry *graph
	exits graphSet
	cycle *cycle // while it is running
	round int    // in which it was last run
}

// A cycle is a set of contexts that call each other, and are run until none grows.
type cycle struct {
	round   int
	changed bool
}

// solve returns the graphs at a function's returns. The caller must not change them.
func (a *analysis) solve(f *function, start *graph) []*graph {
	recursive := a.calls(f.Func, f.Func)
	start = start.summarize(recursive)
	if running := a.cycleOf(f); running != nil {
		return a.iterate(f, start, running)
	}
	key := contextKey{f, start.key()}
	exits, known := a.memo[key]
	switch {
	case known:
		return exits
	case !recursive:
		exits = a.flow(f, start)
	default:
		for c := (&cycle{changed: true}); c.changed; {
			a.rounds++
			c.round, c.changed = a.rounds, false
			exits = a.iterate(f, start.clone(), c)
		}
	}
	a.memo[key] = exits
	return exits
}

// iterate runs a context once in each round, and returns its exits so far.
func (a *analysis) iterate(f *function, start *graph, c *cycle) []*graph {
	key := contextKey{f, start.naming()}
	ctx := a.contexts[key]
	if ctx == nil {
		ctx = &context{function: f, entry: start}
		a.contexts[key] = ctx
	} else if ctx.entry.join(start) && ctx.round == c.round {
		c.changed = true
	}
	if ctx.round != c.round {
		ctx.round, ctx.cycle, a.stack = c.round, c, append(a.stack, ctx)
		for _, exit := range a.flow(f, ctx.entry.clone()) {
			c.changed = ctx.exits.add(exit, true) || c.changed
		}
		a.stack = a.stack[:len(a.stack)-1]
	}
	ctx.exits.pending = slices.Clone(ctx.exits.graphs)
	return ctx.exits.take()
}

// cycleOf returns the cycle that is being solved and that f belongs to, or nil.
func (a *analysis) cycleOf(f *function) *cycle {
	for _, ctx := range a.stack {
		if a.calls(f.Func, ctx.Func) {
			return ctx.cycle
		}
	}
	return nil
}

func (a *analysis) isRunning(f *function) bool { return a.cycleOf(f) != nil }

// calls reports whether f may call g, at any depth. It looks up from g, where there is less.
func (a *analysis) calls(f, g *heap.Func) bool {
	if a.callers[g] == nil {
		var direct []*heap.Func
		for _, call := range a.points.Callers(g) {
			direct = append(direct, call.Func)
		}
		a.callers[g] = map[*heap.Func]bool{}
		for _, caller := range a.points.Above(direct...) {
			a.callers[g][caller] = true
		}
	}
	return a.callers[g][f]
}
