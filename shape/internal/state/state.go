// Package state finds the shared memory that only remembers: what a sync.Once builds, and caches whose entry is a
// function of its key. Filling such a memo early, or in another order, shows in no result, so it need not order tasks.
//
// A Catalog lists the code that has the form of a memo. Whether it is one depends on the region that uses it:
//
//   - The code that fills it depends on no caller, acts on nothing, and writes only the memo and new objects.
//   - Nothing changes what that code reads, nor what it has made.
//   - Nothing else uses the memo, but to read a table after the Do that builds it.
//   - No task is left waiting for a later one that fills it.
//
// These must hold of the region and of the goroutines beside it. If the region can be left early, later tasks may
// have filled more than the plain build does, so they must hold of all that can run afterwards too.
//
// Memos may use each other. So all are assumed at first, and those that fail are dropped until the rest hold.
//
// One difference is left. A Once whose function panics counts as done, so if a later task gets there first, an earlier
// one goes on with half a table. So a call of panic rules the Once out, and so does one of template.Must or its like.
// A run-time error does not, nor any other panic of the standard library; see also onlyWordsCrash.
package state

import (
	"fmt"
	"slices"
	"sync"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/shape/internal/escape"
	"github.com/parc/parc/shape/internal/points"
)

// A memo is a Once with its function, or a cache, in all the lowerings of its code.
type memo struct {
	id      int
	guard   area                        // the Once or the lock
	entries area                        // where it keeps values by itself
	refined map[*heap.Instr]*heap.Instr // how its instructions count, if it only remembers
	fills   []*effect.Region            // the code that computes what it keeps
	once    *once                       // or
	cache   *cache
}

// A Catalog has the memos of a program. It looks for them when a region first takes a lock or the like.
type Catalog struct {
	*points.Result
	prog   *source.Program
	search sync.Once
	memos  []*memo
	byKey  map[any]*memo
	allocs map[*heap.Site][]*heap.Instr
}

// NewCatalog returns a catalog that any number of goroutines may use.
func NewCatalog(prog *source.Program, pts *points.Result) *Catalog {
	return &Catalog{Result: pts, prog: prog, byKey: map[any]*memo{}, allocs: map[*heap.Site][]*heap.Instr{}}
}

func (c *Catalog) findMemos() {
	for _, f := range c.Funcs {
		for in := range f.Instrs {
			if in.Op == heap.Alloc {
				c.allocs[in.Site] = append(c.allocs[in.Site], in)
			}
		}
	}
	for _, f := range c.Funcs {
		switch f.Kind {
		case heap.Model:
			c.findOnce(f)
		case heap.User:
			c.findCaches(f)
		}
	}
}

func (c *Catalog) memoFor(key any) *memo {
	if c.byKey[key] == nil {
		c.byKey[key] = &memo{id: len(c.memos), guard: area{}, entries: area{}, refined: map[*heap.Instr]*heap.Instr{}}
		c.memos = append(c.memos, c.byKey[key])
	}
	return c.byKey[key]
}

// silence makes an access of a memo conflict with nothing, and adds its place to an area.
func (c *Catalog) silence(m *memo, in *heap.Instr, part area) {
	part.add(c.accessOf(in))
	m.change(in).Silent = true
}

// change returns the copy that stands for an instruction.
func (m *memo) change(in *heap.Instr) *heap.Instr {
	if m.refined[in] == nil {
		changed := *in
		m.refined[in] = &changed
	}
	return m.refined[in]
}

// code returns the instructions that fill the memo, without their callees.
func (m *memo) code() (instrs []*heap.Instr) {
	for _, fill := range m.fills {
		instrs = append(instrs, fill.Instrs...)
	}
	return instrs
}

// usedBy returns the memos that a region may fill.
func (c *Catalog) usedBy(set *effect.Set) []*memo {
	taken := area{}
	for _, a := range set.Accesses {
		if a.Write && !a.Object.Fresh && a.Class.Kind == heap.Synchronizer {
			taken.add(a)
		}
	}
	if len(taken) == 0 {
		return nil
	}
	c.search.Do(c.findMemos)
	return slices.DeleteFunc(slices.Clone(c.memos), func(m *memo) bool { return !taken.meets(m.guard) && !taken.meets(m.entries) })
}

// An Analysis finds the effects of regions, for one goroutine.
type Analysis struct {
	*Catalog
	refine  func(escape.Refinement) *escape.Analysis
	refined map[string]*escape.Analysis // by the memos that it assumes
}

// For returns an analysis that gets its escape analyses from refine.
func (c *Catalog) For(refine func(escape.Refinement) *escape.Analysis) *Analysis {
	return &Analysis{c, refine, map[string]*escape.Analysis{}}
}

// WithoutMemos returns the effects of a region, less those that are proven only to remember.
func (a *Analysis) WithoutMemos(all *effect.Set) *effect.Set {
	var around *surroundings
	for memos := a.usedBy(all); len(memos) > 0; {
		if around == nil {
			around = a.surround(all.Region)
		}
		analysis := a.assuming(memos)
		p := &proof{Catalog: a.Catalog, surroundings: around, memos: memos, sets: map[*heap.Instr]*effect.Set{}}
		p.effects = func(r *effect.Region) *effect.Set {
			if r != all.Region {
				r = &effect.Region{Func: r.Func, Entry: r.Entry, Instrs: r.Instrs, Meter: all.Region.Meter}
			}
			set, _ := analysis.Effects(r)
			return set
		}
		if p.set = p.effects(all.Region); p.set == nil {
			break
		}
		if memos = p.holding(); len(memos) == len(p.memos) {
			p.hideUnbuilt()
			p.set.Builds = slices.ContainsFunc(memos, func(m *memo) bool { return m.once != nil && !m.once.repeats })
			return p.set
		}
	}
	return all
}

// assuming returns the escape analysis in which some memos only remember.
func (a *Analysis) assuming(memos []*memo) *escape.Analysis {
	var ids []int
	for _, m := range memos {
		ids = append(ids, m.id)
	}
	key := fmt.Sprint(ids)
	if a.refined[key] == nil {
		a.refined[key] = a.refine(func(in *heap.Instr) *heap.Instr {
			for _, m := range memos {
				if changed := m.refined[in]; changed != nil {
					return changed
				}
			}
			return in
		})
	}
	return a.refined[key]
}
