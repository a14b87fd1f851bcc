package ssg

import (
	"maps"
	"slices"

	"golang.org/x/tools/container/intsets"

	"github.com/parc/parc/internal/heap"
)

// deeds is what a function, with all that it calls, does with the objects that have nodes.
type deeds struct {
	uses      bool      // one of its variables may point to them
	allocates bool      // it makes them
	holds     bool      // it stores them in memory without a node
	fetches   bool      // it loads them from there
	global    bool      // it uses a package variable that has a node
	leads     bool      // it runs the region
	stores    selectors // the links that it sets
	follows   selectors // the links that it loads, or sets in objects that it is given
}

func (d deeds) links() bool   { return d.allocates || d.stores != 0 }
func (d deeds) changes() bool { return d.links() || d.holds }

func (d deeds) with(e deeds) deeds {
	return deeds{
		d.uses || e.uses, d.allocates || e.allocates, d.holds || e.holds, d.fetches || e.fetches,
		d.global || e.global, d.leads || e.leads, d.stores | e.stores, d.follows | e.follows,
	}
}

// A function is what the analysis knows about one.
type function struct {
	*heap.Func            // as the other analyses know it
	code       *heap.Func // as this one runs it
	deeds
	tracked intsets.Sparse // the variables that may point to one object with a node
	*slice                 // made when it is first run
}

func (f *function) tracks(v heap.Var) bool { return f.tracked.Has(int(v)) }

// isExact reports whether the function's instructions are what happens, and not just what may.
func (f *function) isExact() bool { return f.Kind != heap.Model || f.Exact }

// A cell is a place that an address can be in an object of some kind.
type cell struct {
	kind   *kind
	offset int
}

func (u *universe) selectorOf(c cell) (selector, bool) {
	s, ok := c.kind.selectorAt[c.offset]
	return s, ok && !u.ignored.has(s)
}

// cells returns where a variable, moved on by offset, may point, and whether that can be anywhere else.
func (a *analysis) cells(f *heap.Func, v heap.Var, offset int) (found []cell, elsewhere bool) {
	type key struct {
		*heap.Func
		heap.Var
	}
	at, ok := a.cellsOf[key{f, v}]
	if !ok {
		at = a.locate(a.points.Of(f, v))
		a.cellsOf[key{f, v}] = at
	}
	for _, c := range at.cells {
		if c.offset += offset; c.offset < len(c.kind.layout.Cells) {
			found = append(found, c)
		}
	}
	return found, at.elsewhere
}

type location struct {
	cells     []cell
	elsewhere bool
}

func (a *analysis) locate(places *intsets.Sparse) (at location) {
	for place, site := range a.points.Each(places) {
		if k := a.kindOf[site]; k == nil {
			at.elsewhere = true
		} else if c := (cell{k, place - a.points.Base(site)}); !slices.Contains(at.cells, c) {
			at.cells = append(at.cells, c)
		}
	}
	return at
}

// findDeeds finds the deeds of every function that has any.
func (a *analysis) findDeeds() {
	a.involved = a.points.Involved(a.region.Func, slices.Collect(maps.Keys(a.kindOf)))
	a.spend(len(a.points.Funcs))
	for _, f := range a.involved {
		a.spend(f.Vars)
		a.funcs[f] = a.ownDeeds(f)
	}
	a.spread(slices.Clone(a.involved))
}

func (a *analysis) spread(work []*heap.Func) {
	for len(work) > 0 {
		callee := a.function(work[len(work)-1])
		work = work[:len(work)-1]
		for _, call := range a.points.Callers(callee.Func) {
			caller := a.function(call.Func)
			if both := caller.with(callee.deeds); (call.Mode != heap.Concurrent || a.inlined[call]) && both != caller.deeds {
				caller.deeds, work = both, append(work, call.Func)
			}
		}
	}
}

func (a *analysis) function(f *heap.Func) *function {
	if a.funcs[f] == nil {
		a.funcs[f] = &function{Func: f, code: f}
	}
	return a.funcs[f]
}

// inlineThreads takes as calls the goroutines that share the structure and matter to it.
func (a *analysis) inlineThreads() {
	if !slices.ContainsFunc(slices.Collect(maps.Keys(a.kindOf)), a.points.Passed) {
		return
	}
	structure := a.threads.Structure(a.region, slices.Collect(maps.Keys(a.kindOf)), func(in *heap.Instr) bool { via, _ := a.touched(in); return via != 0 })
	does := func(spawn *heap.Instr) (bool, bool) { return a.deedsOf(spawn).changes(), a.deedsOf(spawn).leads }
	obstacle := a.threads.Inline(a.region, structure, does, func(spawn *heap.Instr) {
		a.inlined[spawn] = true
		a.spread(slices.Clone(a.points.Targets(spawn)))
	})
	if obstacle != nil {
		panic(refusal("goroutines link the structure side by side"))
	}
}

func (a *analysis) ownDeeds(code *heap.Func) *function {
	f := &function{Func: code, code: code, deeds: deeds{leads: code == a.region.Func}}
	var pointing intsets.Sparse // with the variables that stand for whole arrays
	for v := 1; v < code.Vars; v++ {
		for _, site := range a.points.Each(a.points.Of(code, heap.Var(v))) {
			if a.kindOf[site] != nil {
				pointing.Insert(v)
				break
			}
		}
	}
	f.tracked.Difference(&pointing, &code.Plural)
	if f.uses = !pointing.IsEmpty(); !f.uses {
		return f
	}
	f.holds = !f.isExact()
	f.code = a.withPlainElements(code)
	made := ownObjects(code)
	for in := range f.code.Instrs {
		via, plain := a.touched(in)
		if via&a.multiple != 0 && f.isExact() && !movesOne(in) {
			panic(refusal("a slice of children is copied as a whole"))
		}
		if via != 0 && f.isExact() && (code.Plural.Has(int(in.Addr)) || code.Plural.Has(int(in.Dst)) || code.Plural.Has(int(in.Src))) {
			panic(refusal("the structure is linked through an array value"))
		}
		if in.Op == heap.Load || !made.Has(int(in.Addr)) {
			f.follows |= via
		}
		switch in.Op {
		case heap.Alloc:
			f.allocates = f.allocates || a.kindOf[in.Site] != nil
		case heap.Static:
			f.global = f.global || a.kindOf[in.Site] != nil
		case heap.Load:
			f.fetches = f.fetches || plain && pointing.Has(int(in.Dst))
		case heap.Store:
			f.stores, f.holds = f.stores|via, f.holds || plain && f.tracks(in.Src)
		case heap.Copy, heap.Phi:
			for _, v := range in.Args {
				f.fetches = f.fetches || f.tracks(in.Dst) && code.Plural.Has(int(v))
				f.holds = f.holds || f.tracks(v) && code.Plural.Has(int(in.Dst))
			}
		}
	}
	return f
}

// ownObjects returns the variables that point into objects which f itself allocates.
func ownObjects(f *heap.Func) *intsets.Sparse {
	made := new(intsets.Sparse)
	for in := range f.Instrs {
		if in.Op == heap.Alloc || in.Op == heap.Copy && len(in.Args) == 1 && made.Has(int(in.Args[0])) {
			made.Insert(int(in.Dst))
		}
	}
	return made
}

// touched returns the selectors that a load or store of a reference may be of, and whether it may be
// of any other memory.
func (a *analysis) touched(in *heap.Instr) (via selectors, plain bool) {
	if !in.Pointer {
		return 0, false
	}
	cells, plain := a.cells(in.Func, in.Addr, in.Offset)
	for _, c := range cells {
		if s, ok := a.selectorOf(c); ok {
			via |= s.set()
		} else {
			plain = true
		}
	}
	return via, plain
}

// checkSupported gives up if f changes the structure at a time that the analysis cannot place.
func (a *analysis) checkSupported(f *function) {
	if !f.isExact() && (f.links() || f.leads) {
		panic(refusal("the structure is built or used inside " + f.Name))
	}
	if a.isCutShort(f) && f.links() {
		panic(refusal("a recover can leave the structure half built"))
	}
	if f.uses && a.points.Foreign(f.Func) && a.belowGlobal {
		panic(refusal("a package variable leads to the structure, and a goroutine or callback uses such objects"))
	}
	for in := range f.Instrs {
		if in.Op != heap.Call || in.Mode != heap.Deferred && !in.Interleaved {
			continue
		}
		callees := a.deedsOf(in)
		if callees.links() || callees.leads {
			panic(refusal("a deferred call or an iterator works on the structure"))
		}
		a.allHeld = a.allHeld || callees.holds || in.Interleaved && callees.uses
	}
}

func (a *analysis) isCutShort(f *function) bool { _, found := a.cutShort[f.Func]; return found }

// deedsOf returns what a call may do.
func (a *analysis) deedsOf(call *heap.Instr) (d deeds) {
	for _, callee := range a.points.Targets(call) {
		d = d.with(a.function(callee).deeds)
	}
	return d
}
