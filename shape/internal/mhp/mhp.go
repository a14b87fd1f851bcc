// Package mhp finds which code may happen in parallel, after chapter 6 of Lam's thesis.
//
// A thread stands for all the goroutines of one go statement, so it may run beside itself. The threads
// that may be running are propagated through each function and into its callees. A call adds those that
// its callee leaves running, which tells one caller from another at the cost of a summary.
//
// Go maps onto the thesis's two relations like this:
//   - go, WaitGroup.Go and errgroup's Go fork.
//   - A Wait, or a receive, joins the threads that provably signal it last of all (see join.go).
//   - A Mutex or RWMutex in a package variable keeps its holders apart (see locks.go).
//   - The function of a Once is called where Do is. Cond, select and other channels order nothing,
//     which only adds to what may be parallel.
//   - Tasks end before their region does, and keep the order of all these operations. So for other
//     goroutines a region is its sequential code.
//
// Unanalysed code may call back at any time, so the threads that callbacks start are always running.
package mhp

import (
	"fmt"
	"slices"
	"sync"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/flow"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/escape"
	"github.com/parc/parc/shape/internal/points"
)

// A Result does not change, so any number of goroutines may ask it. Its sets are of threads.
type Result struct {
	points  *points.Result
	threads []*thread
	number  map[*heap.Instr]int

	starts, leaks  map[*heap.Func]flow.Set // with its callees; and leaves running
	active, before map[*heap.Func]flow.Set // may be running, and may have been started, on entry
	local          map[*heap.Instr]moment  // in functions that start threads, and not counting the above
	onThread       map[*heap.Func]bool     // it may run below a go statement
	offThread      map[*heap.Func]bool     // it may run elsewhere
	always         flow.Set
	locks

	// These are found when first asked for.
	companies    sync.Map // what Beside returns, by the running threads and the locks held
	published    sync.Map // what WithoutUnsent returns
	preparations func() map[*heap.Func]preparation
}

// shared returns the value for a key, which only one of the goroutines that ask for it computes.
func shared[V any](known *sync.Map, key any, compute func() V) V {
	value, _ := known.LoadOrStore(key, sync.OnceValue(compute))
	return value.(func() V)()
}

// A company is the footprint of what runs beside a region, and whether that leaves out some code of goroutines.
type company struct {
	fp       *points.Footprint
	narrowed bool
}

type thread struct {
	spawn *heap.Instr
	funcs []*heap.Func
	join  *join // or nil
}

// A moment is the threads that may be running before an instruction, and those that may have started.
type moment struct{ running, started flow.Set }

// Analyse solves the program. It takes an escape analysis for itself, to see what goroutines do before they send.
func Analyse(pts *points.Result, senders *escape.Analysis) *Result {
	r := &Result{
		points: pts, number: map[*heap.Instr]int{}, starts: map[*heap.Func]flow.Set{}, leaks: map[*heap.Func]flow.Set{},
		active: map[*heap.Func]flow.Set{}, before: map[*heap.Func]flow.Set{}, local: map[*heap.Instr]moment{}, onThread: map[*heap.Func]bool{},
	}
	r.preparations = sync.OnceValue(func() map[*heap.Func]preparation { return r.findPreparations(newAllowance(senders)) })
	var spawners []*heap.Func
	for i, spawn := range pts.Spawns {
		t := &thread{spawn, pts.Closure(pts.Targets(spawn)...), findJoin(spawn)}
		r.threads, r.number[spawn] = append(r.threads, t), i
		for _, f := range t.funcs {
			r.onThread[f] = true
		}
		for _, f := range pts.Above(spawn.Func) {
			if r.starts[f] == nil {
				spawners = append(spawners, f)
			}
			r.starts[f] = flow.With(r.starts[f], i)
		}
	}
	r.solveAll(spawners)
	for _, f := range pts.Entries {
		if pts.CalledByWorld(f) {
			r.always = flow.Union(r.always, r.starts[f])
		}
	}
	r.propagate(spawners)
	if len(r.threads) > 0 {
		r.findOffThread()
		r.findLocks()
	}
	return r
}

// solveAll solves each function that may start threads, and again whenever one of its callees leaves more running.
func (r *Result) solveAll(spawners []*heap.Func) {
	stale := map[*heap.Func]bool{}
	for _, f := range spawners {
		stale[f] = true
	}
	for len(stale) > 0 {
		for _, f := range slices.Backward(spawners) { // callees tend to be found after their callers
			if !stale[f] {
				continue
			}
			delete(stale, f)
			before := r.leaks[f]
			r.solve(f)
			for _, call := range r.points.Callers(f) {
				if !flow.Same(before, r.leaks[f]) {
					stale[call.Func] = true
				}
			}
		}
	}
}

// roots returns the functions that no call or go statement needs to start.
func (r *Result) roots() []*heap.Func {
	callbacks := slices.DeleteFunc(slices.Clone(r.points.Entries), func(f *heap.Func) bool { return !r.points.CalledByWorld(f) })
	return slices.Concat(r.points.Prog.Roots().Mains, callbacks, []*heap.Func{r.points.Prog.Roots().Exports})
}

func (r *Result) findOffThread() {
	r.offThread = map[*heap.Func]bool{}
	for work := r.roots(); len(work) > 0; work = work[1:] {
		if r.offThread[work[0]] {
			continue
		}
		r.offThread[work[0]] = true
		for in := range work[0].Instrs {
			if in.Mode != heap.Concurrent {
				work = append(work, r.points.Targets(in)...)
			}
		}
	}
}

// blockEnd is the node for the end of any block. Nobody asks what holds there.
var blockEnd = &heap.Instr{Op: heap.Mark}

// graphOf returns the control flow of a function, with a node for each instruction and then one for the
// end of each block. Node 0 is the entry.
func graphOf(f *heap.Func) (g *flow.Graph, instrs []*heap.Instr) {
	first := make([]int, len(f.Blocks))
	for _, b := range f.Blocks {
		first[b.Index], instrs = len(instrs), append(append(instrs, b.Instrs...), blockEnd)
	}
	g = &flow.Graph{Succs: make([][]int, len(instrs))}
	for _, b := range f.Blocks {
		end := first[b.Index] + len(b.Instrs)
		for node := first[b.Index]; node < end; node++ {
			g.Succs[node] = []int{node + 1}
		}
		for _, succ := range b.Succs {
			g.Succs[end] = append(g.Succs[end], first[succ.Index])
		}
	}
	return g, instrs
}

func (r *Result) over(call *heap.Instr, sets map[*heap.Func]flow.Set) (all flow.Set) {
	for _, callee := range r.points.Targets(call) {
		all = flow.Union(all, sets[callee])
	}
	return all
}

// solve follows the threads through one function. Only its own joins end threads, so those from its callees are
// solved for apart.
func (r *Result) solve(f *heap.Func) {
	g, instrs := graphOf(f)
	sets := func() []flow.Set { return make([]flow.Set, len(instrs)) }
	own, left, started := flow.Bits{Gen: sets(), Kill: sets()}, flow.Bits{Gen: sets(), Kill: sets()}, flow.Bits{Gen: sets(), Kill: sets()}
	var leaks flow.Set
	if isSketch(f) {
		leaks = r.starts[f] // it may recover from a panic that has skipped any join
	}
	for node, in := range instrs {
		started.Gen[node], left.Gen[node] = r.over(in, r.starts), r.over(in, r.leaks)
		if in.Interleaved || in.Mode == heap.Deferred || in.Mode == heap.Concurrent && r.points.Acts&heap.Goexit != 0 {
			left.Gen[node] = started.Gen[node]
		}
		if in.Mode == heap.Deferred && r.points.Recovers(in) {
			leaks = r.starts[f] // a panic may skip any join
		}
		if i, spawns := r.number[in]; spawns {
			own.Gen[node], started.Gen[node] = flow.With(nil, i), flow.With(started.Gen[node], i)
			for at, other := range instrs {
				if j := r.threads[i].join; j != nil && slices.Contains(j.waits, other.SSA) {
					own.Kill[at] = flow.With(own.Kill[at], i)
				}
			}
		}
	}
	ownAt, leftAt, startedAt := own.Solve(g), left.Solve(g), started.Solve(g)
	for node, in := range instrs {
		running := leftAt.In[node]
		for i, t := range r.threads {
			if !flow.Has(ownAt.In[node], i) {
				continue
			}
			if t.join != nil && in.SSA == t.join.made { // a later wait would be on a new group
				t.join = nil
				r.solve(f)
				return
			}
			running = flow.Union(flow.With(running, i), r.over(t.spawn, r.starts))
		}
		if r.local[in] = (moment{running, startedAt.In[node]}); in.Op == heap.Return {
			leaks = flow.Union(leaks, running)
		}
	}
	r.leaks[f] = flow.Union(r.leaks[f], leaks)
}

// propagate carries the threads at each call into its callees. A deferred one may run at any later time.
func (r *Result) propagate(work []*heap.Func) {
	for ; len(work) > 0; work = work[1:] {
		for in := range work[0].Instrs {
			m := r.at(in)
			if in.Mode == heap.Deferred || in.Interleaved {
				m = moment{flow.Union(m.running, r.starts[in.Func]), flow.Union(m.started, r.starts[in.Func])}
			}
			for _, callee := range r.points.Targets(in) {
				if in.Mode == heap.Concurrent { // what runs beside a thread is told by parallel
					break
				}
				active, before := flow.Union(r.active[callee], m.running), flow.Union(r.before[callee], m.started)
				if !flow.Same(active, r.active[callee]) || !flow.Same(before, r.before[callee]) {
					r.active[callee], r.before[callee], work = active, before, append(work, callee)
				}
			}
		}
	}
}

func (r *Result) at(in *heap.Instr) moment {
	return moment{flow.Union(r.active[in.Func], r.local[in].running), flow.Union(r.before[in.Func], r.local[in].started)}
}

// during returns the threads of a region, with those that it starts. For code below a go statement
// that is all of them.
func (r *Result) during(region *effect.Region) (m moment) {
	if len(r.threads) == 0 {
		return m
	}
	for _, in := range region.Instrs {
		here, inner := r.at(in), r.over(in, r.starts)
		if i, spawns := r.number[in]; spawns {
			inner = flow.With(inner, i)
		}
		m = moment{flow.Union(m.running, flow.Union(here.running, inner)), flow.Union(m.started, flow.Union(here.started, inner))}
	}
	for i := range r.threads {
		if r.onThread[region.Func] {
			m = moment{flow.With(m.running, i), flow.With(m.started, i)}
		}
	}
	return m
}

// Beside returns what other goroutines and callbacks may do while a region runs, and whether that is less
// than they may do at some time.
func (r *Result) Beside(region *effect.Region) (fp *points.Footprint, narrowed bool) {
	if len(r.threads) == 0 || r.points.Foreign(region.Func) {
		return r.points.Beside(region.Func), false
	}
	running, held := flow.Union(r.during(region).running, r.always), r.heldThroughout(region)
	c := shared(&r.companies, fmt.Sprint(running, held), func() company { return r.companyOf(running, held) })
	return c.fp, c.narrowed
}

func (r *Result) companyOf(running, held flow.Set) company {
	narrowed := false
	entries := slices.DeleteFunc(slices.Clone(r.points.Entries), func(f *heap.Func) bool { return !r.points.CalledByWorld(f) })
	for i, t := range r.threads {
		if flow.Has(running, i) {
			entries = append(entries, t.funcs...)
		} else {
			narrowed = true
		}
	}
	fp := r.points.Footprint(r.points.Closure(entries...), func(in *heap.Instr) bool {
		skip := r.excludes(held, in)
		narrowed = narrowed || skip
		return !skip
	})
	return company{fp, narrowed}
}
