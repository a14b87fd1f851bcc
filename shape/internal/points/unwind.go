package points

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// An unwinding is the code that may run after a panic in one function.
type unwinding struct {
	r         *Result
	fn        *heap.Func
	unseen    bool // a caller outside the analysed code may recover
	recovered bool // one inside it may
	crowds    []*crowd
}

// A crowd is some observers, and one that does all that they do. Most questions end at that.
type crowd struct {
	members []func() *observer
	all     func() *observer
	// beyond is set if they run only once the panic has passed through a caller that is not analysed. What such
	// code then sees is one of the guarantee's limits.
	beyond bool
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
	stack, plain := u.stack(), map[bool][]*heap.Instr{}
	for _, owner := range slices.SortedFunc(maps.Keys(stack), func(a, b *heap.Func) int { return cmp.Compare(r.funcs[a].base, r.funcs[b].base) }) {
		for _, call := range r.deferred[owner] {
			if beyond := stack[owner]; !r.Recovers(call) {
				plain[beyond] = append(plain[beyond], call)
			} else {
				one := r.observerOf(call, owner)
				u.recovered, u.crowds = true, append(u.crowds, &crowd{[]func() *observer{one}, one, beyond})
			}
		}
	}
	for _, beyond := range []bool{false, true} {
		if calls := plain[beyond]; len(calls) > 0 {
			c := &crowd{all: r.observerOfAll(calls, r.targets), beyond: beyond}
			for _, call := range slices.SortedStableFunc(slices.Values(calls), func(a, b *heap.Instr) int { return cmp.Compare(a.Pos, b.Pos) }) {
				c.members = append(c.members, r.observerOfAll([]*heap.Instr{call}, r.targets))
			}
			u.crowds = append(u.crowds, c)
		}
	}
	if panics := r.describedPanics(f); len(panics) > 0 {
		one := r.observerOfAll(panics, r.describers)
		u.crowds = append(u.crowds, &crowd{members: []func() *observer{one}, all: one})
	}
	return u
}

// describedPanics returns the panics in and below f whose values print themselves. Those of the standard
// library count only where it is handed the value.
func (r *Result) describedPanics(f *heap.Func) (panics []*heap.Instr) {
	for _, g := range r.Closure(f) {
		for _, in := range r.panics[g] {
			if len(r.describers[in]) > 0 && (g.Kind != heap.Standard || slices.Contains(g.Params, in.Src)) {
				panics = append(panics, in)
			}
		}
	}
	return panics
}

// observing describes what some instructions run. That gets no further than their operands and the
// variables that it names lead.
func (r *Result) observing(instrs []*heap.Instr, runs map[*heap.Instr][]*heap.Func) *observer {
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
	return &observer{at: at, Footprint: r.Footprint(funcs, nil), reaches: func(a *effect.Access) bool {
		for _, site := range r.Each(&a.Places) {
			if held[site] {
				return true
			}
		}
		return r.InWorld(&a.Places)
	}}
}

// stack returns the functions that may be on the goroutine's stack, each with whether that takes a call from the world.
func (u *unwinding) stack() map[*heap.Func]bool {
	stack, climbed := map[*heap.Func]bool{}, map[*heap.Func]bool{}
	var climb func(*heap.Func, bool)
	climb = func(f *heap.Func, beyond bool) {
		if climbed[f] || !u.r.Prog.Linked(f, u.fn) {
			return
		}
		climbed[f], u.unseen = true, u.unseen || u.r.funcs[f].exposed
		for _, g := range append(u.r.Closure(u.r.iterators[f]...), f) {
			if _, known := stack[g]; !known {
				stack[g] = beyond
			}
		}
		for _, call := range u.r.funcs[f].callers {
			if call.Mode != heap.Concurrent {
				climb(call.Func, beyond)
			}
		}
	}
	if climb(u.fn, false); u.unseen {
		for _, g := range u.r.opaque {
			climb(g, true) // the world may call back from there
		}
	}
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

// once returns a function that makes the observer for a key at its first call. Many tasks may lie below one.
func (r *Result) once(key any, observe func() *observer) func() *observer {
	known, _ := r.observers.LoadOrStore(key, sync.OnceValue(observe))
	return known.(func() *observer)
}

func (r *Result) observerOfAll(instrs []*heap.Instr, runs map[*heap.Instr][]*heap.Func) func() *observer {
	var key []byte
	for _, in := range instrs {
		key = fmt.Appendf(key, "%p", in)
	}
	return r.once(string(key), func() *observer { return r.observing(instrs, runs) })
}

// observerOf describes a deferred call that recovers.
func (r *Result) observerOf(call *heap.Instr, owner *heap.Func) func() *observer {
	return r.once([2]any{call, owner}, func() *observer {
		vars := make([]heap.Var, owner.Vars)
		for v := range vars {
			vars[v] = heap.Var(v)
		}
		o := r.observing([]*heap.Instr{call}, r.targets)
		o.afterwards = r.Reachable(owner, vars)
		return o
	})
}

// find returns an observer that passes a test, or nil. The test must hold of a crowd if it does of a member.
func (u *unwinding) find(test func(o *observer, beyond bool) bool) *observer {
	for _, c := range u.crowds {
		if !test(c.all(), c.beyond) {
			continue
		}
		for _, member := range c.members {
			if test(member(), c.beyond) {
				return member()
			}
		}
	}
	return nil
}

func (u *unwinding) Survivable() bool {
	return u.unseen || u.recovered || u.r.foreign[u.fn] && u.r.Acts&heap.Goexit != 0
}

func (u *unwinding) Silent() bool {
	return !u.Survivable() && !slices.ContainsFunc(u.crowds, func(c *crowd) bool { return c.all().acts&(heap.Sync|heap.Opaque|heap.System) != 0 })
}

// Observer looks for one that may read what is written. A recover brings it the value of the panic too.
func (u *unwinding) Observer(write *effect.Access) *heap.Instr {
	o := u.find(func(o *observer, beyond bool) bool {
		recovers := o.afterwards != nil
		return recovers && o.afterwards(write) || u.r.touches(o.reads, write) && (recovers || o.reaches(write)) ||
			!beyond && u.r.Exposed(u.r.Beside(u.fn), o.acts, write)
	})
	if o == nil {
		return nil
	}
	return o.at
}

func (u *unwinding) Disturbs(a *effect.Access) bool {
	return u.find(func(o *observer, _ bool) bool {
		return u.r.touches(o.writes, a) && o.reaches(a) || u.r.Exposed(u.r.Beside(u.fn), o.acts, a)
	}) != nil
}
