package reach

import (
	"maps"
	"slices"

	"github.com/parc/parc/internal/heap"
)

// call is the transfer function of a call site (section 5).
func (a *analysis) call(g *graph, in *heap.Instr, weak bool) *graph {
	for _, v := range in.Args {
		if a.focusOn(g, in.Func, v) {
			break // a second focus would undo the first
		}
	}
	var after *graph
	for _, callee := range a.points.Targets(in) {
		if info := a.info(callee); info.changes || info.leads || slices.ContainsFunc(in.Results, a.info(in.Func).tracks) {
			_, cutShort := a.cutShort[callee] // then its last graph must also describe all earlier ones
			join(&after, a.callOne(g.clone(), in, callee, weak || cutShort))
		} else {
			join(&after, g)
		}
	}
	if in.Mode == heap.Concurrent || weak && after == nil {
		join(&after, g) // the parent goes on, whatever becomes of the goroutine, and so may a caller after a panic
	}
	return after
}

func (a *analysis) callOne(g *graph, in *heap.Instr, callee *heap.Func, weak bool) *graph {
	for _, site := range a.info(callee).allocates {
		a.age(g, site)
	}
	entry := newGraph()
	entry.focus = g.focus
	for i := range min(len(in.Args), len(callee.Params)) {
		a.copy(entry, g, local(callee.Params[i]), local(in.Args[i]), 0, nil)
	}
	a.dropDead(g, a.info(in.Func).liveAfter[in])
	incoming := a.carve(g, entry, callee)

	a.calls = append(a.calls, in)
	exit := a.function(callee, entry, weak)
	a.calls = a.calls[:len(a.calls)-1]
	if exit == nil {
		return nil
	}
	a.splice(g, exit.clone(), incoming, in.Results)
	if weak {
		a.collect(g)
	} else {
		a.prune(g)
	}
	return g
}

// carve moves the part of g that the callee can reach into entry (5.1). It returns the placeholder
// that stands for each edge into that part.
func (a *analysis) carve(g, entry *graph, callee *heap.Func) map[edge]holder {
	out, in := g.adjacency()
	var take func(node)
	take = func(n node) {
		set, ok := g.nodes[n]
		if !ok {
			return
		}
		entry.nodes[n] = set
		delete(g.nodes, n)
		for _, e := range out[n] {
			entry.edges[e] = g.edges[e]
			delete(g.edges, e)
			take(e.to)
		}
	}
	for _, e := range slices.Collect(maps.Keys(entry.edges)) {
		take(e.to)
	}
	for _, site := range a.info(callee).globals {
		n, _ := a.newest(site)
		take(n)
	}
	incoming := map[edge]holder{}
	for _, n := range slices.Sorted(maps.Keys(entry.nodes)) {
		for _, e := range slices.SortedFunc(slices.Values(in[n]), compareEdges) {
			if set, outside := g.edges[e]; outside {
				incoming[e] = a.placeholder(n, set)
				entry.edges[edge{from: incoming[e], to: n}] = set
			}
		}
	}
	return incoming
}

// placeholder names the references to a node that have the given states.
func (a *analysis) placeholder(n node, set states) holder {
	key := string(appendKey(nil, set, int32(n)))
	if _, ok := a.placeholders[key]; !ok {
		a.placeholders[key] = firstPlaceholder - holder(len(a.placeholders))
	}
	return a.placeholders[key]
}

// splice puts the callee's graph in place of the part that was carved out, and tells the edges that
// lead into it what they can reach now (5.6).
func (a *analysis) splice(g, exit *graph, incoming map[edge]holder, results []heap.Var) {
	if exit.refocused { // the two graphs disagree on which object it is
		g.unfocus()
		exit.unfocus()
	}
	changes := changeSets{}
	for e, placeholder := range incoming {
		before, now := g.edges[e], exit.edges[edge{from: placeholder, to: e.to}]
		g.edges[e] = now
		if e.from.isVariable() {
			continue
		}
		for _, to := range now {
			for _, from := range before {
				if !before.has(to) {
					changes.add(node(e.from), change{from, to})
				}
			}
		}
	}
	a.spreadUp(g, changes)
	for i, v := range results {
		a.copy(g, exit, local(v), firstResult-holder(i), 0, nil)
	}
	exit.dropVariables(func(holder) bool { return true })
	join(&g, exit)
}

// A context is one analysis of a function, for one entry graph or for all its recursive calls.
type context struct {
	entry, exit *graph
	weak        bool
	recursive   bool // it has called itself
	grew        bool // a recursive call has added to entry
	provisional bool // it rests on the unfinished result of a caller
}

type memoKey struct {
	fn    *heap.Func
	entry string
	weak  bool
}

// function returns the graph at the exit of f, which the caller must not change.
func (a *analysis) function(f *heap.Func, entry *graph, weak bool) *graph {
	if c := a.active[f]; c != nil {
		c.grew = join(&c.entry, entry) || weak && !c.weak || c.grew
		c.weak, c.recursive = c.weak || weak, true
		for _, above := range a.stack[slices.Index(a.stack, c)+1:] {
			above.provisional = true
		}
		return c.exit
	}
	key := memoKey{f, entry.key(), weak}
	if exit, ok := a.memo[key]; ok {
		return exit
	}
	c := &context{entry: entry, weak: weak}
	a.active[f], a.stack = c, append(a.stack, c)
	for again := true; again; {
		c.grew = false
		changed := join(&c.exit, a.flow(f, c.entry.clone(), c.weak))
		again = c.recursive && (changed || c.grew)
	}
	a.active[f], a.stack = nil, a.stack[:len(a.stack)-1]
	if !c.provisional {
		a.memo[key] = c.exit
	}
	return c.exit
}
