package mhp

import (
	"slices"
	"sync"

	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/flow"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/escape"
	"github.com/parc/parc/shape/internal/points"
)

// Threads tells the shape analyses which goroutines they may take as calls. That is the escape analysis
// between threads of Whaley and Rinard: a thread's outside edges are matched against the inside edges of
// all that runs beside it. Where none match, it builds the same heap as if it had run when it was started.
type Threads struct {
	*Result
	escape  *allowance
	outside map[*heap.Instr]*links
}

// An allowance is an escape analysis for the code of goroutines. Its answers are kept for all tasks, so none of
// them pays. Each question may take half of the steps that are left.
type allowance struct {
	analysis *escape.Analysis
	steps    int
}

func newAllowance(analysis *escape.Analysis) *allowance { return &allowance{analysis, 24_000_000} }

func (a *allowance) effects(region *effect.Region) (*effect.Set, error) {
	region.Meter = budget.NewMeter(a.steps/2, new(sync.Mutex))
	defer func() { a.steps = max(0, a.steps-region.Meter.Spent()) }()
	return a.analysis.Effects(region)
}

// links are the cells from which some code loads references, and those in which it stores them.
type links struct{ loads, stores points.Cells }

// For returns the view of one goroutine of the compiler.
func (r *Result) For(analysis *escape.Analysis) *Threads {
	return &Threads{r, newAllowance(analysis), map[*heap.Instr]*links{}}
}

// MayPrecede reports whether a thread may have been started by the time that a region ends, in the
// same call of main or of a callback.
func (t *Threads) MayPrecede(spawn *heap.Instr, region *effect.Region) bool {
	return flow.Has(t.during(region).started, t.number[spawn])
}

// runsAlone reports whether a thread does to a structure just what a call in its place would do, if that
// only adds references, or with links even if it removes some.
func (t *Threads) runsAlone(self *thread, s *Structure) bool {
	if t.outsideOf(self) == nil || slices.ContainsFunc(s.among(self.funcs), func(f *heap.Func) bool { return !AlwaysEnds(f) }) {
		return false
	}
	beside := func(in *heap.Instr) bool {
		return flow.Has(t.at(in).running, t.number[self.spawn]) && !initializes(in)
	}
	if !t.apart(self, s, s.carries, beside, false) {
		return false
	}
	return s.links == nil || t.apart(self, s, s.links, beside, true) && !t.mayQuit(self, s)
}

// mayQuit reports whether a thread may call runtime.Goexit with some of its links unmade.
func (t *Threads) mayQuit(th *thread, s *Structure) bool {
	return !t.collect(s.among(th.funcs), s.links).stores.IsEmpty() && slices.ContainsFunc(th.funcs, func(f *heap.Func) bool {
		return slices.ContainsFunc(slices.Collect(f.Instrs), func(in *heap.Instr) bool { return in.Act&heap.Opaque != 0 })
	})
}

// apart compares a thread's links of one kind with those of the code beside it. Others may see its stores
// early, unless it is to be exact.
func (t *Threads) apart(self *thread, s *Structure, kind, beside func(*heap.Instr) bool, exact bool) bool {
	within := func(th *thread) *links { return t.collect(s.among(th.funcs), kind) }
	own := within(self)
	parent := t.collect(s.funcs, func(in *heap.Instr) bool { return kind(in) && beside(in) && t.offThread[in.Func] })
	if own.loads.Intersects(&parent.stores) || own.stores.Intersects(&parent.stores) || exact && own.stores.Intersects(&parent.loads) {
		return false
	}
	for _, other := range t.threads {
		theirs := within(other)
		if !t.parallel(self, other) || theirs.loads.IsEmpty() && theirs.stores.IsEmpty() {
			continue
		}
		if t.outsideOf(other) == nil {
			return false
		}
		var foundHere, foundThere, putHere, putThere points.Cells // outside their own objects
		foundHere.Intersection(&t.outsideOf(self).loads, &own.loads)
		foundThere.Intersection(&t.outsideOf(other).loads, &theirs.loads)
		putHere.Intersection(&t.outsideOf(self).stores, &own.stores)
		putThere.Intersection(&t.outsideOf(other).stores, &theirs.stores)
		if foundHere.Intersects(&theirs.stores) || own.loads.Intersects(&putThere) ||
			exact && (foundThere.Intersects(&own.stores) || putHere.Intersects(&theirs.loads) || putHere.Intersects(&theirs.stores) || putThere.Intersects(&own.stores)) {
			return false
		}
	}
	return true
}

func (t *Threads) parallel(a, b *thread) bool {
	return t.onThread[a.spawn.Func] || t.onThread[b.spawn.Func] ||
		flow.Has(t.at(a.spawn).running, t.number[b.spawn]) || flow.Has(t.at(b.spawn).running, t.number[a.spawn])
}

func (t *Threads) collect(funcs []*heap.Func, selected func(*heap.Instr) bool) *links {
	l := &links{}
	for _, f := range funcs {
		for in := range f.Instrs {
			switch {
			case !in.Pointer || !selected(in):
			case in.Op == heap.Load:
				t.points.Move(&l.loads, t.points.Of(f, in.Addr), in.Offset)
			case in.Op == heap.Store:
				t.points.Move(&l.stores, t.points.Of(f, in.Addr), in.Offset)
			}
		}
	}
	return l
}

// outsideOf returns a thread's links in objects that it did not make, or nil if they are not known.
func (t *Threads) outsideOf(th *thread) *links {
	l, known := t.outside[th.spawn]
	if known {
		return l
	}
	if set, err := t.escape.effects(&effect.Region{Func: th.spawn.Func, Entry: th.spawn, Instrs: []*heap.Instr{th.spawn}, Thread: true}); err == nil {
		l = &links{}
		for _, o := range set.Objects {
			for _, e := range o.Edges {
				if !o.Fresh && !e.From.Fresh && e.Tag == nil {
					t.points.Move(&l.loads, &e.From.Places, e.Offset)
				}
			}
			for _, stored := range o.Stored {
				if !o.Fresh {
					t.points.Move(&l.stores, &o.Places, stored.Offset)
				}
			}
		}
	}
	t.outside[th.spawn] = l
	return l
}

// initializes reports whether a store is into an object that its block has just made, and that nothing
// else can have seen. Another thread gets to it only by way of a later store, which does count.
func initializes(store *heap.Instr) bool {
	for _, b := range store.Func.Blocks {
		unseen := map[heap.Var]heap.Var{} // by the variable of its allocation
		for _, in := range b.Instrs[:slices.Index(b.Instrs, store)+1] {
			switch {
			case in == store:
				return in.Op == heap.Store && unseen[unseen[in.Addr]] != 0
			case in.Op == heap.Alloc:
				unseen[in.Dst] = in.Dst
			case in.Op == heap.Copy && len(in.Args) == 1:
				unseen[in.Dst] = unseen[in.Args[0]]
			default:
				for _, v := range append([]heap.Var{in.Src}, in.Args...) {
					delete(unseen, unseen[v])
				}
			}
		}
	}
	return false
}

// Inline picks the go statements that an analysis must take as calls: those that lead to its region, and
// those that change its structure before that. The caller absorbs each. It returns one that cannot be.
func (t *Threads) Inline(region *effect.Region, s *Structure, does func(*heap.Instr) (changes, leads bool), absorb func(*heap.Instr)) (obstacle *heap.Instr) {
	for taken, more := map[*thread]bool{}, true; more; {
		more = false
		for _, th := range t.threads {
			if changes, leads := does(th.spawn); taken[th] || !leads && !(changes && t.MayPrecede(th.spawn, region)) {
				continue
			}
			if !t.runsAlone(th, s) {
				return th.spawn
			}
			taken[th], more = true, true
			absorb(th.spawn)
		}
	}
	return nil
}
