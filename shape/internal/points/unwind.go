package points

import (
	"cmp"
	"maps"
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// An unwinding is the code that may run after a panic in one function.
type unwinding struct {
	r         *Result
	fn        *heap.Func
	unseen    bool // a caller outside the analysed code may recover
	observers []observer
}

// An observer is a deferred call, or a panic whose value has a method that prints it.
type observer struct {
	at *heap.Instr
	*Footprint
	reaches func(*effect.Access) bool // tests for what it can get to at all
	// afterwards tests for what the code after a recover can reach. It is nil if nothing recovers.
	afterwards func(*effect.Access) bool
}

// Unwinding finds the deferred calls of f and of all that may call it on the same goroutine.
func (r *Result) Unwinding(f *heap.Func) effect.Unwinding {
	u := &unwinding{r: r, fn: f}
	for _, owner := range slices.SortedFunc(maps.Keys(u.stack()), func(a, b *heap.Func) int { return cmp.Compare(r.funcs[a].base, r.funcs[b].base) }) {
		for _, g := range append([]*heap.Func{owner}, r.borrowed[owner]...) {
			for in := range g.Instrs {
				if in.Op == heap.Call && in.Mode == heap.Deferred && slices.Contains(r.DeferOwners(g), owner) {
					u.observers = append(u.observers, r.observerOf(in, owner))
				}
			}
		}
	}
	if panics := r.describedPanics(f); len(panics) > 0 {
		u.observers = append(u.observers, r.observing(panics, r.describers))
	}
	slices.SortStableFunc(u.observers, func(a, b observer) int { return cmp.Compare(a.at.Pos, b.at.Pos) })
	return u
}

// describedPanics returns the panics in and below f whose values print themselves. Those of the standard
// library count only where it is handed the value.
func (r *Result) describedPanics(f *heap.Func) (panics []*heap.Instr) {
	for _, g := range r.Closure(f) {
		for in := range g.Instrs {
			if in.Op == heap.Panic && len(r.describers[in]) > 0 && (g.Kind != heap.Standard || slices.Contains(g.Params, in.Src)) {
				panics = append(panics, in)
			}
		}
	}
	return panics
}

// observing describes what some instructions run. That gets no further than their operands and the
// variables that it names lead.
func (r *Result) observing(instrs []*heap.Instr, runs map[*heap.Instr][]*heap.Func) observer {
	var funcs []*heap.Func
	held := SiteSet{}
	for _, in := range instrs {
		funcs = append(funcs, runs[in]...)
		for v := range in.Uses {
			r.SpreadVar(held, in.Func, v)
		}
	}
	funcs = r.Closure(funcs...)
	for _, f := range funcs {
		for in := range f.Instrs {
			if in.Op == heap.Static && in.Site != r.Prog.Roots().Thrown {
				r.Spread(held, in.Site)
			}
		}
	}
	at := cmp.Or(r.InUserCode(instrs[0]), instrs[0])
	return observer{at: at, Footprint: r.Footprint(funcs, nil), reaches: func(a *effect.Access) bool {
		for _, site := range r.Each(&a.Places) {
			if held[site] {
				return true
			}
		}
		return r.InWorld(&a.Places)
	}}
}

// stack returns the functions that may be on the goroutine's stack.
func (u *unwinding) stack() map[*heap.Func]bool {
	stack, climbed := map[*heap.Func]bool{}, map[*heap.Func]bool{}
	var climb func(*heap.Func)
	climb = func(f *heap.Func) {
		if climbed[f] || !u.r.Prog.Linked(f, u.fn) {
			return
		}
		stack[f], climbed[f] = true, true
		for in := range f.Instrs {
			if in.Interleaved {
				for _, iterator := range u.r.Closure(u.r.targets[in]...) {
					stack[iterator] = true
				}
			}
		}
		for _, call := range u.r.funcs[f].callers {
			if call.Mode != heap.Concurrent {
				climb(call.Func)
			}
		}
		if u.r.funcs[f].exposed && !u.unseen {
			u.unseen = true
			for _, g := range u.r.opaque {
				climb(g) // the world may call back from there
			}
		}
	}
	climb(u.fn)
	return stack
}

func performs(f *heap.Func, act heap.Act) bool {
	for in := range f.Instrs {
		if in.Act&act != 0 {
			return true
		}
	}
	return false
}

// DeferOwners returns the functions whose return runs the calls that g defers. The body of a loop
// over an iterator is a function of its own, but defers for the function around it.
func (r *Result) DeferOwners(g *heap.Func) []*heap.Func {
	owner := g.SSA
	for owner != nil && owner.Synthetic == "range-over-func yield" {
		owner = owner.Parent()
	}
	if owner == g.SSA {
		return []*heap.Func{g}
	}
	return slices.DeleteFunc(slices.Clone(r.Funcs), func(f *heap.Func) bool { return f.SSA != owner })
}

// Recovers reports whether a deferred call may stop a panic. Only the function that it calls can, or the
// one behind a wrapper.
func (r *Result) Recovers(call *heap.Instr) bool {
	unknown := call.Callee == nil && r.Of(call.Func, call.Args[0]).Has(r.world)
	seen := map[*heap.Func]bool{}
	for work := slices.Clone(r.targets[call]); len(work) > 0; work = work[1:] {
		f := work[0]
		if performs(f, heap.Recover) {
			return true
		}
		if !seen[f] && (f.Kind == heap.Model || f.SSA.Synthetic != "") {
			seen[f] = true
			for in := range f.Instrs {
				if in.Mode == heap.Now {
					work = append(work, r.targets[in]...)
				}
			}
		}
	}
	return unknown && r.others().acts&heap.Recover != 0
}

// observerOf describes a deferred call. Many tasks may lie below one, so that is done once.
func (r *Result) observerOf(call *heap.Instr, owner *heap.Func) observer {
	key := [2]any{call, owner}
	if known, ok := r.observers.Load(key); ok {
		return known.(observer)
	}
	o := r.observing([]*heap.Instr{call}, r.targets)
	if r.Recovers(call) {
		vars := make([]heap.Var, owner.Vars)
		for v := range vars {
			vars[v] = heap.Var(v)
		}
		o.afterwards = r.Reachable(owner, vars)
	}
	r.observers.Store(key, o)
	return o
}

func (u *unwinding) Survivable() bool {
	return u.unseen || u.r.foreign[u.fn] && u.r.Acts&heap.Goexit != 0 ||
		slices.ContainsFunc(u.observers, func(o observer) bool { return o.afterwards != nil })
}

func (u *unwinding) Silent() bool {
	return !u.Survivable() && !slices.ContainsFunc(u.observers, func(o observer) bool { return o.acts&(heap.Sync|heap.Opaque|heap.System) != 0 })
}

func (u *unwinding) Observer(write *effect.Access) *heap.Instr {
	for _, o := range u.observers {
		if o.afterwards != nil && o.afterwards(write) || o.sees(u.r, write) || u.r.Exposed(u.r.Beside(u.fn), o.acts, write) {
			return o.at
		}
	}
	return nil
}

func (u *unwinding) Disturbs(a *effect.Access) bool {
	return slices.ContainsFunc(u.observers, func(o observer) bool {
		return u.r.touches(o.writes, a) && o.reaches(a) || u.r.Exposed(u.r.Beside(u.fn), o.acts, a)
	})
}

// sees reports whether the observer may read what is written. A recover brings it the value of the panic too.
func (o observer) sees(r *Result, write *effect.Access) bool {
	return r.touches(o.reads, write) && (o.afterwards != nil || o.reaches(write))
}
