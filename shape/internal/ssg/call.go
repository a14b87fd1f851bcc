package ssg

import (
	"slices"

	"github.com/parc/parc/internal/heap"
)

// maxCutpoints bounds the objects, beyond its arguments, whose identity a recursive call keeps for its
// callers. Past that, their variables may afterwards point to any object of the kind.
const maxCutpoints = 2

// call returns the graphs after a call.
func (a *analysis) call(f *function, g *graph, in *heap.Instr) (results []*graph) {
	targets := a.points.Targets(in)
	for _, target := range targets {
		callee := a.function(target)
		switch {
		case !callee.uses && !callee.leads:
			results = append(results, f.skip(g.clone(), in))
		case a.isCutShort(callee):
			if callee.leads {
				a.callExact(f, g.clone(), in, a.sliced(target)) // for the heaps in which the region begins
			}
			results = append(results, a.callModel(f, g.clone(), in, callee)...)
		default:
			results = append(results, a.callExact(f, g.clone(), in, a.sliced(target))...)
		}
	}
	// The parent of a goroutine goes on, whatever becomes of that.
	if len(results) == 0 && (len(targets) == 0 || in.Mode == heap.Concurrent) || in.Callee == nil && a.points.InWorld(a.points.Of(f.Func, in.Args[0])) {
		results = append(results, f.skip(g, in))
	}
	return results
}

// skip is a call of code that has nothing to do with the structure.
func (f *function) skip(g *graph, in *heap.Instr) *graph {
	for _, v := range in.Results {
		g.bind(local(v), untracked)
	}
	return g
}

// given returns the nodes that a callee starts from.
func (f *function) given(g *graph, in *heap.Instr, callee *function) (set refs) {
	for _, v := range in.Args {
		if r := f.value(g, v); r > beyond {
			set |= r.set()
		}
	}
	for _, b := range g.vars {
		if callee.global && b.name >= firstGlobal && b.to > beyond {
			set |= b.to.set()
		}
	}
	if callee.fetches {
		set |= g.held()
	}
	return set
}

// callModel is a call whose steps are not known, or may stop midway. It links nothing, but may keep or
// return whatever it can reach.
func (a *analysis) callModel(f *function, g *graph, in *heap.Instr, callee *function) []*graph {
	g.hold(g.reach(f.given(g, in, callee), callee.follows) &^ beyond.set())
	graphs := []*graph{g}
	for _, v := range in.Results {
		if f.needs(v) {
			graphs = each(graphs, func(g *graph) []*graph { return a.fetchInto(f, g, local(v), v) })
		}
	}
	return graphs
}

// A frame is a caller's graph, divided for one call.
type frame struct {
	caller    *graph
	passed    refs  // the nodes that the callee gets
	cutpoints []ref // those of them whose identity it keeps
	lost      refs  // those that a live variable points to, but whose identity it does not keep
}

func (a *analysis) callExact(f *function, g *graph, in *heap.Instr, callee *function) (results []*graph) {
	follows := callee.follows
	if callee.stores&a.spine != 0 {
		follows |= a.spine // so that it can tell all that its stores leave ungrounded
	}
	fr := &frame{caller: g, passed: g.reach(f.given(g, in, callee), follows) &^ beyond.set()}
	args := make([]ref, len(in.Args))
	for i, v := range in.Args {
		args[i] = f.value(g, v)
	}
	for _, v := range in.Results {
		g.bind(local(v), null)
	}
	g.keepOnly(f.liveAfter[in])
	returns := callee.changes() || slices.ContainsFunc(in.Results, f.needs)
	if returns {
		fr.findCutpoints(args, a.isRunning(callee))
	}
	exits := a.solve(callee, fr.enter(callee, args))
	if !returns {
		return []*graph{g}
	}
	for _, exit := range exits {
		if h := fr.leave(exit, in.Results); h.sharpen() {
			results = append(results, fr.refind(h)...)
		}
	}
	return results
}

func (fr *frame) findCutpoints(args []ref, bounded bool) {
	g := fr.caller
	wanted := g.named() & fr.passed
	for _, r := range args {
		if r > beyond { // so that in n.left = f(n.left) the field is known to hold the argument still
			wanted |= r.set()
		}
	}
	take := func(r ref) {
		if r > beyond && wanted.has(r) {
			fr.cutpoints, wanted = append(fr.cutpoints, r), wanted&^r.set()
		}
	}
	for _, r := range args {
		take(r)
	}
	for _, b := range g.vars {
		if b.name >= firstGlobal {
			take(b.to)
		}
	}
	if bounded && wanted.count() > maxCutpoints {
		fr.lost = wanted
		g.hold(wanted)
		return
	}
	for _, b := range g.vars {
		take(b.to)
	}
}

// enter returns the callee's graph, in which the caller's other nodes are all beyond.
func (fr *frame) enter(callee *function, args []ref) *graph {
	g, h := fr.caller, newGraph(fr.caller.universe)
	image := make([]refs, len(g.nodes))
	for i, n := range g.nodes {
		if image[i] = beyond.set(); fr.passed.has(ref(i)) {
			image[i] = h.add(node{kind: n.kind, single: n.single}).set()
		}
	}
	h.absorb(g, image)
	h.nodes[beyond].profiles = nil
	for s := range h.selectors {
		h.nodes[beyond].out[s] &^= beyond.set()
	}
	pass := func(n name, r ref) {
		if r > beyond {
			r = image[r].first()
		}
		h.bind(n, r)
	}
	for i, param := range callee.Params[:min(len(args), len(callee.Params))] {
		if callee.tracks(param) {
			pass(local(param), args[i])
		}
	}
	for i, r := range fr.cutpoints {
		pass(firstCutpoint+name(i), r)
	}
	for _, b := range g.vars {
		if callee.global && b.name >= firstGlobal {
			pass(b.name, b.to)
		}
	}
	h.bind(mixed, g.get(mixed))
	h.keepOnly(&callee.liveIn[0])
	return h
}

// leave returns the caller's graph with the callee's last one in place of the nodes that it was given.
//
// The callee has not changed an edge between the two parts. A cutpoint gets its own back; any other
// node that has an edge to or from beyond gets those of all the other nodes of its kind.
func (fr *frame) leave(exit *graph, results []heap.Var) *graph {
	g := fr.caller
	h := newGraph(g.universe)
	kept, inner := make([]refs, len(g.nodes)), make([]refs, len(exit.nodes))
	kept[beyond] = beyond.set()
	for r := range (g.present() &^ fr.passed).all {
		kept[r] = h.add(node{kind: g.nodes[r].kind, single: g.nodes[r].single}).set()
	}
	for r := range exit.present().all {
		inner[r] = h.add(node{kind: exit.nodes[r].kind, single: exit.nodes[r].single}).set()
	}
	h.absorb(g, kept)
	h.absorb(exit, inner)

	became := fr.successors(exit)
	for r := range fr.passed.all {
		for s := range selector(len(g.selectors)) {
			for from := range (g.sources(r, s) &^ fr.passed).mapped(kept).all {
				h.nodes[from].out[s] |= (became[r] & exit.nodes[beyond].out[s]).mapped(inner)
			}
			for from := range (became[r] & exit.sources(beyond, s)).mapped(inner).all {
				h.nodes[from].out[s] |= g.nodes[r].out[s].mapped(kept)
			}
		}
	}
	for _, b := range g.vars {
		switch {
		case b.to < beyond:
			h.bind(b.name, b.to)
		case !fr.passed.has(b.to):
			h.bind(b.name, kept[b.to].first())
		case !fr.lost.has(b.to):
			h.bind(b.name, became[b.to].mapped(inner).first())
		}
	}
	for _, r := range fr.cutpoints {
		for other := range (g.nodes[r].kin &^ fr.passed).all {
			if g.isOwned(r) { // an owner never changes
				h.unite(became[r].mapped(inner).first(), kept[other].first())
			}
		}
	}
	h.bind(mixed, exit.get(mixed))
	for i, v := range results {
		r := exit.get(firstResult + name(i))
		if r > beyond {
			r = inner[r].first()
		}
		h.bind(local(v), r)
	}
	return h
}

// successors returns, for each node that was passed, the nodes of exit where its objects may now be.
func (fr *frame) successors(exit *graph) []refs {
	became := make([]refs, len(fr.caller.nodes))
	var identified refs
	for i, r := range fr.cutpoints {
		became[r] = exit.get(firstCutpoint + name(i)).set()
		identified |= became[r]
	}
	for r := range fr.passed.all {
		if became[r] == 0 {
			became[r] = exit.where(func(n *node) bool { return n.kind == fr.caller.nodes[r].kind }) &^ identified
		}
	}
	return became
}

// refind points the variables whose objects were lost at each object that they may be.
func (fr *frame) refind(g *graph) []*graph {
	graphs := []*graph{g}
	for r := range fr.lost.all {
		graphs = each(graphs, func(g *graph) (results []*graph) {
			for _, found := range g.fetch(func(k *kind) bool { return k == fr.caller.nodes[r].kind }) {
				if found.named().has(found.value) && !fr.isResult(found.graph, found.value) {
					continue
				}
				for _, b := range fr.caller.vars {
					if b.to == r {
						found.bind(b.name, found.value)
					}
				}
				results = append(results, found.graph)
			}
			return results
		})
	}
	return graphs
}

// isResult reports whether only results of the call point to a node. The caller's other variables
// pointed to different objects before, and so still do.
func (fr *frame) isResult(g *graph, r ref) bool {
	return !slices.ContainsFunc(g.vars, func(b binding) bool { return b.to == r && fr.caller.get(b.name) != null })
}
