package reach

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"golang.org/x/tools/container/intsets"

	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/mhp"
	"github.com/parc/parc/shape/internal/points"
)

// maxSteps bounds one run, in steps of about one edge each.
const maxSteps = 10_000_000

// An analysis is one run, for one region and one set of flagged sites.
type analysis struct {
	points   *points.Result
	region   *effect.Region
	inRegion map[*heap.Instr]bool
	roots    intsets.Sparse // the variables that are live into the region

	flags map[*heap.Site]flag
	sites []*heap.Site // those that have nodes
	index map[*heap.Site]int
	funcs map[*heap.Func]*funcInfo

	threads   *mhp.Threads
	involved  []*heap.Func         // the functions that refer to those sites or run the region
	inlined   map[*heap.Instr]bool // go statements that are taken as calls
	structure func() *mhp.Structure
	cutShort  map[*heap.Func]*heap.Instr

	placeholders map[string]holder
	memo         map[memoKey]*graph
	active       map[*heap.Func]*context
	stack        []*context
	calls        []*heap.Instr
	steps, limit int

	seen   *graph                     // the join of all graphs in the region
	causes map[*heap.Site]*heap.Instr // the store that first shares each site's objects
}

// A funcInfo is what a function, with all that it calls, means for the tracked sites.
type funcInfo struct {
	tracked   intsets.Sparse // the variables that may point to them
	changes   bool           // it allocates or links them
	stores    bool           // it links them
	leads     bool           // it runs the region
	allocates []*heap.Site
	globals   []*heap.Site

	copyOf    map[heap.Var]heap.Var // for the address of a field or element, the reference that it is from
	order     []*heap.Block         // reverse postorder
	rank      []int
	endless   bool // it has a loop with no way out
	liveIn    []intsets.Sparse
	liveAfter map[*heap.Instr]*intsets.Sparse // only for instructions that matter
}

func (info *funcInfo) tracks(v heap.Var) bool { return info.tracked.Has(int(v)) }

// sameObject reports whether two variables surely point into one object.
func (info *funcInfo) sameObject(v, w heap.Var) bool {
	origin := func(v heap.Var) heap.Var {
		for info.copyOf[v] != 0 {
			v = info.copyOf[v]
		}
		return v
	}
	return origin(v) == origin(w)
}

// A refusal is the panic with which a run gives up.
type refusal struct {
	at  *heap.Instr
	why string
}

func (a *analysis) spend(steps int) {
	if a.steps += steps; a.steps > a.limit {
		panic(refusal{why: "disjoint reachability passed its limit of " + budget.Steps(a.limit)})
	}
}

func (a *analysis) newest(site *heap.Site) (node, bool) {
	i, ok := a.index[site]
	return node(2 * i), ok
}

// witness returns the innermost instruction in the user's code that led to this one.
func (a *analysis) witness(in *heap.Instr) *heap.Instr {
	for i := len(a.calls) - 1; i >= 0 && (in.Func.Kind != heap.User || !in.Pos.IsValid()); i-- {
		in = a.calls[i]
	}
	return in
}

func newAnalysis(pts *points.Result, threads *mhp.Threads, set *effect.Set, flagged []*heap.Site, targets points.SiteSet) *analysis {
	a := &analysis{
		points: pts, region: set.Region, inRegion: map[*heap.Instr]bool{},
		flags: map[*heap.Site]flag{}, index: map[*heap.Site]int{}, funcs: map[*heap.Func]*funcInfo{},
		placeholders: map[string]holder{}, memo: map[memoKey]*graph{}, active: map[*heap.Func]*context{},
		threads: threads, inlined: map[*heap.Instr]bool{}, causes: map[*heap.Site]*heap.Instr{},
	}
	for _, in := range set.Region.Instrs {
		a.inRegion[in] = true
	}
	for _, o := range set.Objects {
		if o.Root != 0 {
			a.roots.Insert(int(o.Root))
		}
	}
	for i, site := range flagged {
		a.flags[site] = flag(i)
	}
	a.trackSites(targets)
	a.structure = sync.OnceValue(func() *mhp.Structure { return threads.Structure(a.region, a.sites, nil) })
	return a
}

// trackSites gives nodes to the flagged sites, the targets, and the sites that can lead to either.
func (a *analysis) trackSites(targets points.SiteSet) {
	var track func(*heap.Site)
	track = func(site *heap.Site) {
		if _, ok := a.index[site]; !ok {
			a.index[site], a.sites = len(a.sites), append(a.sites, site)
			for _, h := range a.points.Holders(site) {
				track(h)
			}
		}
	}
	for _, site := range a.points.InOrder(slices.AppendSeq(slices.Collect(maps.Keys(a.flags)), maps.Keys(targets))) {
		track(site)
	}
}

func (a *analysis) tracksAny(cells *points.Cells) bool {
	for _, site := range a.points.Each(cells) {
		if _, ok := a.index[site]; ok {
			return true
		}
	}
	return false
}

// sliceFuncs finds what each function does to the tracked sites, itself or through its callees.
func (a *analysis) sliceFuncs() {
	a.involved = a.points.Involved(a.region.Func, a.sites)
	a.spend(len(a.sites) + len(a.points.Funcs))
	for _, f := range a.involved {
		a.spend(f.Vars)
		a.funcs[f] = a.survey(f)
	}
	a.tellCallers(slices.Clone(a.involved))
}

func (a *analysis) tellCallers(work []*heap.Func) {
	for len(work) > 0 {
		f := work[len(work)-1]
		work = work[:len(work)-1]
		for _, call := range a.points.Callers(f) {
			a.spend(1 + len(a.info(f).allocates) + len(a.info(f).globals))
			if (call.Mode != heap.Concurrent || a.inlined[call]) && a.info(call.Func).absorb(a.info(f)) {
				work = append(work, call.Func)
			}
		}
	}
}

func (a *analysis) info(f *heap.Func) *funcInfo {
	if a.funcs[f] == nil {
		a.funcs[f] = &funcInfo{}
	}
	return a.funcs[f]
}

// inlineThreads takes as calls the goroutines that share the tracked objects and matter to them.
func (a *analysis) inlineThreads() {
	if !slices.ContainsFunc(a.sites, a.points.Passed) {
		return
	}
	does := func(spawn *heap.Instr) (changes, leads bool) {
		for _, f := range a.points.Targets(spawn) {
			changes, leads = changes || a.info(f).stores, leads || a.info(f).leads
		}
		return changes, leads
	}
	obstacle := a.threads.Inline(a.region, a.structure(), does, func(spawn *heap.Instr) {
		a.inlined[spawn] = true
		a.tellCallers(slices.Clone(a.points.Targets(spawn)))
	})
	if obstacle != nil {
		panic(refusal{obstacle, "goroutines link the structure side by side, one of them started"})
	}
}

func (a *analysis) survey(f *heap.Func) *funcInfo {
	info := &funcInfo{leads: f == a.region.Func}
	for v := 1; v < f.Vars; v++ {
		if a.tracksAny(a.points.Of(f, heap.Var(v))) {
			info.tracked.Insert(v)
		}
	}
	if info.tracked.IsEmpty() {
		return info
	}
	for in := range f.Instrs {
		switch {
		case in.Op == heap.Call || !a.matters(in, info):
		case in.Op == heap.Alloc:
			info.absorb(&funcInfo{changes: true, allocates: []*heap.Site{in.Site}})
		case in.Op == heap.Static:
			info.absorb(&funcInfo{globals: []*heap.Site{in.Site}})
		case in.Op == heap.Store:
			info.absorb(&funcInfo{changes: true, stores: true})
		}
	}
	return info
}

func (info *funcInfo) absorb(callee *funcInfo) bool {
	merge := func(list, more []*heap.Site) []*heap.Site {
		all := slices.Concat(list, more)
		slices.SortFunc(all, func(a, b *heap.Site) int { return cmp.Compare(a.ID, b.ID) })
		return slices.Compact(all)
	}
	changed := callee.changes && !info.changes || callee.stores && !info.stores || callee.leads && !info.leads
	info.changes, info.stores, info.leads = info.changes || callee.changes, info.stores || callee.stores, info.leads || callee.leads
	size := len(info.allocates) + len(info.globals)
	info.allocates, info.globals = merge(info.allocates, callee.allocates), merge(info.globals, callee.globals)
	return changed || len(info.allocates)+len(info.globals) > size
}

// matters reports whether an instruction can change the graph.
func (a *analysis) matters(in *heap.Instr, info *funcInfo) bool {
	switch in.Op {
	case heap.Store:
		if !in.Pointer || !info.tracks(in.Addr) {
			return false
		}
		var old points.Cells
		a.points.Load(&old, a.points.Of(in.Func, in.Addr), in.Offset)
		return a.tracksAny(&old)
	case heap.Call:
		return (in.Mode == heap.Now || a.inlined[in]) && (slices.ContainsFunc(in.Results, info.tracks) ||
			slices.ContainsFunc(a.points.Targets(in), func(f *heap.Func) bool { return a.info(f).changes || a.info(f).leads }))
	}
	return info.tracks(in.Dst)
}

// run analyses the program from each of its entries, and leaves the region's graph in a.seen.
func (a *analysis) run() (failure *refusal) {
	most := maxSteps
	if len(a.region.Only) > 0 { // it is one try of many
		most /= 10
	}
	limit, done := a.region.Meter.Run("reach", most)
	a.limit = limit
	defer func() {
		done(a.steps)
		switch p := recover().(type) {
		case nil:
		case refusal:
			failure = &p
		default:
			panic(p)
		}
	}()
	roots := a.points.Prog.Roots()
	a.sliceFuncs()
	a.inlineThreads()
	a.cutShort = mhp.CutShort(a.points, a.involved, func(f *heap.Func) bool { return a.info(f).changes || a.info(f).leads || a.returnsTracked(f) })
	for _, f := range a.involved {
		a.checkSupported(f)
	}
	for _, f := range a.involved {
		if !a.info(f).leads || !a.points.Starts(f, a.inlined) && f != roots.Exports {
			continue
		}
		start := newGraph()
		for _, site := range a.info(f).globals {
			n, _ := a.newest(site)
			start.nodes[n] = a.initial(site)
		}
		a.function(f, start, false)
	}
	return nil
}

// checkSupported gives up if f changes the tracked heap at a time that the analysis cannot place.
func (a *analysis) checkSupported(f *heap.Func) {
	info := a.info(f)
	if deferred := a.cutShort[f]; deferred != nil && f.Kind != heap.Model && a.returnsTracked(f) {
		panic(refusal{deferred, "a recover can return the structure half built"})
	}
	for in := range f.Instrs {
		if in.Op == heap.Static && info.tracks(in.Dst) && a.points.Foreign(f) {
			panic(refusal{in, "the package variable " + in.Site.Name + " leads to it, and a goroutine or callback uses that"})
		}
		if in.Interleaved && !a.canRestart(in) {
			panic(refusal{in, "an iterator and its loop both work on the structure"})
		}
		if in.Op != heap.Call || in.Mode != heap.Deferred {
			continue
		}
		for _, callee := range a.points.Targets(in) {
			if a.info(callee).stores || a.info(callee).leads {
				panic(refusal{in, "a deferred call links the structure"})
			}
		}
	}
}

func (a *analysis) returnsTracked(f *heap.Func) bool {
	for in := range f.Instrs {
		if in.Op == heap.Return && slices.ContainsFunc(in.Args, a.info(f).tracks) {
			return true
		}
	}
	return false
}

// canRestart reports whether a step of a loop over an iterator may be taken as a whole run of it.
func (a *analysis) canRestart(step *heap.Instr) bool {
	interferes := func(g *heap.Func) bool { return g == a.region.Func || a.linksOutsideLoop(g) }
	return !slices.ContainsFunc(a.structure().Below(a.points.Targets(step)...), interferes) && a.threads.StepsAlone(step, a.structure())
}

// linksOutsideLoop reports whether f itself stores a tracked reference in anything but a box, a
// closure, a local variable or the values that an iterator yields.
func (a *analysis) linksOutsideLoop(f *heap.Func) bool {
	for in := range f.Instrs {
		if in.Op != heap.Store || f.SSA == nil || !a.matters(in, a.info(f)) {
			continue
		}
		for _, site := range a.points.Each(a.points.Of(f, in.Addr)) {
			if site.Kind != heap.Immutable && (site.Kind != heap.Object || in.Class.Holder != heap.Variable) {
				return true
			}
		}
	}
	return false
}
