package ssg

import (
	"slices"

	"golang.org/x/tools/container/intsets"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/mhp"
	"github.com/parc/parc/shape/internal/points"
)

// An analysis is one run, for one region and one universe.
type analysis struct {
	*universe
	points      *points.Result
	region      *effect.Region
	roots       intsets.Sparse // the variables that are live into the region
	belowGlobal bool           // a package variable leads to some objects with nodes

	threads  *mhp.Threads
	involved []*heap.Func         // the functions that have deeds
	inlined  map[*heap.Instr]bool // go statements that are taken as calls
	cutShort map[*heap.Func]*heap.Instr
	funcs    map[*heap.Func]*function
	cellsOf  map[any]location
	memo     map[contextKey][]*graph
	contexts map[contextKey]*context
	stack    []*context
	callers  map[*heap.Func]map[*heap.Func]bool
	rounds   int

	entry graphSet // the heaps in which the region begins
}

func newAnalysis(pts *points.Result, threads *mhp.Threads, set *effect.Set, u *universe) *analysis {
	a := &analysis{
		universe: u, points: pts, region: set.Region, threads: threads, inlined: map[*heap.Instr]bool{},
		funcs: map[*heap.Func]*function{}, cellsOf: map[any]location{}, callers: map[*heap.Func]map[*heap.Func]bool{},
		memo: map[contextKey][]*graph{}, contexts: map[contextKey]*context{},
	}
	for _, o := range set.Objects {
		if o.Root != 0 {
			a.roots.Insert(int(o.Root))
		}
	}
	for site := range u.kindOf {
		a.belowGlobal = a.belowGlobal || pts.BelowGlobal(site)
	}
	return a
}

// run analyses the program from each of its entries.
func (a *analysis) run() {
	a.findDeeds()
	a.inlineThreads()
	a.cutShort = mhp.CutShort(a.points, a.involved, func(f *heap.Func) bool { return a.function(f).uses || a.function(f).leads })
	for _, f := range a.involved {
		a.checkSupported(a.function(f))
	}
	for _, f := range a.involved {
		if !a.function(f).leads || !a.points.Starts(f, a.inlined) {
			continue
		}
		start := newGraph(a.universe)
		for _, k := range a.kinds {
			if k.global != nil {
				start.bind(firstGlobal+name(k.id), start.allocate(k))
			}
		}
		for _, param := range f.Params {
			start.bind(local(param), untracked)
		}
		a.solve(a.sliced(f), start)
	}
	if len(a.entry.graphs) == 0 {
		panic(refusal("the shape analysis found no path to the task"))
	}
}

// flow solves a function for one graph at its entry, and returns those at its returns.
func (a *analysis) flow(f *function, start *graph) []*graph {
	before := make([]graphSet, len(f.Blocks))
	var exits graphSet
	var work intsets.Sparse // of ranks, so that a loop settles before the code after it is seen
	start.keepOnly(&f.liveIn[0])
	before[0].add(start, false)
	work.Insert(0)
	for rank := 0; work.TakeMin(&rank); {
		block := f.order[rank]
		for _, g := range a.runBlock(f, block, before[block.Index].take()) {
			if last := len(block.Instrs) - 1; last >= 0 && block.Instrs[last].Op == heap.Return {
				exits.add(g, false)
			}
			for i, succ := range block.Succs {
				if t, ok := f.tests[block]; ok && !a.allows(f, g, t, i == t.equal) {
					continue
				}
				loops := slices.ContainsFunc(succ.Preds, func(pred *heap.Block) bool { return f.rank[pred.Index] >= f.rank[succ.Index] })
				for _, h := range a.cross(f, g.clone(), block, succ) {
					if before[succ.Index].add(h, loops) {
						work.Insert(f.rank[succ.Index])
					}
				}
			}
		}
	}
	return exits.graphs
}

func (g *graph) keepOnly(live *intsets.Sparse) {
	g.unbind(func(n name) bool { return n.isLocal() && !live.Has(int(n)) })
}

func (a *analysis) runBlock(f *function, block *heap.Block, graphs []*graph) []*graph {
	for _, in := range block.Instrs {
		if in == a.region.Entry && a.region.Header == nil {
			for _, g := range graphs {
				a.record(g)
			}
		}
		live := f.liveAfter[in]
		if live == nil {
			continue
		}
		var next []*graph
		for _, g := range graphs {
			next = append(next, a.transfer(f, g, in)...)
		}
		for _, g := range next {
			g.keepOnly(live)
		}
		if graphs = next; in.Op == heap.Call || len(next) > maxExact {
			var set graphSet
			for _, g := range next {
				set.add(g, false)
			}
			graphs = set.graphs
		}
	}
	return graphs
}

func (a *analysis) record(g *graph) { a.entry.add(g.clone(), true) }

// allows reports whether a test can come out as given.
func (a *analysis) allows(f *function, g *graph, t test, equal bool) bool {
	x, y := f.value(g, t.x), f.value(g, t.y)
	switch {
	case x == untracked || y == untracked:
		return true
	case x != y || x == null:
		return equal == (x == y)
	}
	xs, _ := a.cells(f.Func, t.x, 0)
	ys, _ := a.cells(f.Func, t.y, 0)
	places := slices.Compact(slices.DeleteFunc(append(xs, ys...), func(c cell) bool { return c.kind != g.nodes[x].kind }))
	return equal || len(places) != 1 || places[0].kind.layout.Cells[places[0].offset].Many
}

// cross returns the graphs that an edge of the control flow brings to its target.
func (a *analysis) cross(f *function, g *graph, from, to *heap.Block) []*graph {
	graphs, edge := []*graph{g}, slices.Index(to.Preds, from)
	phis := slices.DeleteFunc(slices.Clone(to.Instrs), func(in *heap.Instr) bool { return in.Op != heap.Phi || !a.matters(f, in) })
	for i, phi := range phis { // all read before any is set
		graphs = each(graphs, func(g *graph) []*graph { return a.assign(f, g, scratch+name(i), phi.Dst, phi.Args[edge]) })
	}
	for _, g := range graphs {
		for i, phi := range phis {
			g.bind(local(phi.Dst), g.get(scratch+name(i)))
		}
		g.unbind(func(n name) bool { return n >= scratch })
		g.keepOnly(&f.liveIn[to.Index])
		if a.isHeader(f, to) && !a.region.Repeats(from) {
			a.record(g)
		}
	}
	return graphs
}

func each(graphs []*graph, f func(*graph) []*graph) (results []*graph) {
	for _, g := range graphs {
		results = append(results, f(g)...)
	}
	return results
}
