package points

import (
	"slices"
	"sync"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// sharing is what other goroutines and the world's callbacks can do.
type sharing struct {
	foreign     map[*heap.Func]bool // may run on another goroutine, or be called by the world
	global      SiteSet             // reachable from package variables
	passed      SiteSet             // reachable from the arguments of a go statement
	public      map[*heap.Func]bool // may run other than below a Private call
	others, all func() *Footprint   // of the foreign functions, and of every function
}

// A Footprint is what some functions may touch and do.
type Footprint struct {
	Funcs         []*heap.Func
	reads, writes map[heap.Class]*Cells
	acts          heap.Act
}

func (r *Result) findSharing() {
	r.foreign, r.global, r.passed = map[*heap.Func]bool{}, SiteSet{}, SiteSet{}
	for _, in := range r.Spawns {
		for v := range in.Uses {
			r.SpreadVar(r.passed, in.Func, v)
		}
	}
	foreign := r.Closure(r.Entries...)
	for _, f := range foreign {
		r.foreign[f] = true
	}
	for site := range r.Sites {
		if site.Kind == heap.Global {
			r.Spread(r.global, site)
		}
	}
	r.findPublic()
	r.others = sync.OnceValue(func() *Footprint { return r.Footprint(foreign, nil) })
	r.all = sync.OnceValue(func() *Footprint { return r.Footprint(r.Funcs, nil) })
}

func (r *Result) findPublic() {
	r.public = map[*heap.Func]bool{}
	work := slices.DeleteFunc(slices.Clone(r.Funcs), func(f *heap.Func) bool {
		return f.Kind != heap.User && len(r.Callers(f)) > 0 && !r.IsEntry(f)
	})
	for ; len(work) > 0; work = work[1:] {
		if f := work[0]; !r.public[f] {
			r.public[f] = true
			for in := range f.Instrs {
				if in.Op == heap.Call && !in.Private {
					work = append(work, r.targets[in]...)
				}
			}
		}
	}
}

// IsEntry reports whether a go statement or the world may call f.
func (r *Result) IsEntry(f *heap.Func) bool {
	for _, call := range r.funcs[f].callers {
		if call.Mode == heap.Concurrent {
			return true
		}
	}
	return r.funcs[f].exposed
}

// Starts reports whether f is a main function, a callback, or the function of a go statement other than
// some that are taken as calls.
func (r *Result) Starts(f *heap.Func, inlined map[*heap.Instr]bool) bool {
	return r.funcs[f].exposed || slices.Contains(r.Prog.Roots().Mains, f) ||
		slices.ContainsFunc(r.funcs[f].callers, func(call *heap.Instr) bool { return call.Mode == heap.Concurrent && !inlined[call] })
}

// CalledByWorld reports whether code that is not analysed may call f.
func (r *Result) CalledByWorld(f *heap.Func) bool { return r.funcs[f].exposed }

// Foreign reports whether f may run below an entry.
func (r *Result) Foreign(f *heap.Func) bool { return r.foreign[f] }

// BelowGlobal reports whether a package variable may lead to the site's objects.
func (r *Result) BelowGlobal(s *heap.Site) bool { return r.global[s] }

// Passed reports whether a go statement may hand the site's objects to a new goroutine.
func (r *Result) Passed(s *heap.Site) bool { return r.passed[s] }

// Footprint returns that of some functions. Of their accesses it counts those that pass a test, or all.
func (r *Result) Footprint(funcs []*heap.Func, counts func(*heap.Instr) bool) *Footprint {
	fp := &Footprint{Funcs: funcs, reads: map[heap.Class]*Cells{}, writes: map[heap.Class]*Cells{}}
	type access struct {
		addr   *solution
		offset int
		class  heap.Class
		op     heap.Op
	}
	seen := map[access]bool{}
	for _, f := range funcs {
		for in := range f.Instrs {
			if r.public[f] {
				fp.acts |= in.Act
			}
			if in.Silent || in.Op != heap.Load && (in.Op != heap.Store || !r.public[f]) || counts != nil && !counts(in) {
				continue
			}
			if a := (access{r.funcs[f].values[in.Addr], in.Offset, in.Class, in.Op}); !seen[a] {
				seen[a] = true
				r.Move(fp.cells(r.ClassAt(a.addr.sparse(), in.Class), in.Op == heap.Store), a.addr.sparse(), in.Offset)
			}
		}
	}
	return fp
}

// Add counts one more access.
func (fp *Footprint) Add(a *effect.Access) { fp.cells(a.Class, a.Write).UnionWith(&a.Places) }

func (fp *Footprint) cells(class heap.Class, written bool) *Cells {
	byClass := fp.reads
	if written {
		byClass = fp.writes
	}
	if byClass[class] == nil {
		byClass[class] = new(Cells)
		byClass[class].Len() // the first use of a set writes to it
	}
	return byClass[class]
}

// Writes returns a test for the accesses that some functions may change, by those stores that count.
func (r *Result) Writes(funcs []*heap.Func, counts func(*heap.Instr) bool) func(*effect.Access) bool {
	fp := r.Footprint(funcs, counts)
	return func(a *effect.Access) bool { return r.touches(fp.writes, a) }
}

func (r *Result) touches(byClass map[heap.Class]*Cells, a *effect.Access) bool {
	for class, cells := range byClass {
		if r.Overlap(cells, class, &a.Places, a.Class) {
			return true
		}
	}
	return false
}

// Exposed reports whether code that runs during an act may conflict with the access: code that is not
// analysed, or the callbacks and goroutines with the given footprint.
func (r *Result) Exposed(fp *Footprint, act heap.Act, a *effect.Access) bool {
	if r.Acts&heap.Redirect != 0 && act&heap.Output != 0 {
		act |= heap.Opaque
	}
	if act&^heap.Recover != 0 && r.IsMapped(&a.Places) {
		return true
	}
	if act&(heap.Opaque|heap.Sync|heap.Input|heap.System) == 0 {
		return false
	}
	if r.InWorld(&a.Places) || a.Write && a.Places.Has(r.frozen) {
		return true
	}
	for _, site := range r.Each(&a.Places) {
		if r.global[site] || r.passed[site] {
			return r.touches(fp.writes, a) || a.Write && r.touches(fp.reads, a)
		}
	}
	return false
}

// Beside returns what may run beside f, or be called back during it.
func (r *Result) Beside(f *heap.Func) *Footprint {
	if r.foreign[f] {
		return r.all()
	}
	return r.others()
}

// Quiet reports whether the code never acts on the outside world.
func (fp *Footprint) Quiet() bool { return fp.acts&^(heap.Sync|heap.Recover|heap.Ambient) == 0 }

// Reachable returns a test for accesses to what the variables, a package variable, another
// goroutine or the world can reach.
func (r *Result) Reachable(f *heap.Func, vars []heap.Var) func(*effect.Access) bool {
	held := SiteSet{}
	for _, v := range vars {
		r.SpreadVar(held, f, v)
	}
	return func(a *effect.Access) bool {
		for _, site := range r.Each(&a.Places) {
			if held[site] || r.global[site] || r.passed[site] || site.Unknown() || r.escaped[site] != nil {
				return true
			}
		}
		return false
	}
}
