package mhp

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/flow"
	"github.com/parc/parc/internal/heap"
)

// locks says which locks are surely held where. Only a package variable is surely the same lock for all
// who name it. Lock n is the fact 2n when it is held at all, and 2n+1 when it is held for writing.
type locks struct {
	numbers map[*ssa.Global]int
	held    map[*heap.Instr]flow.Set
	// released has the locks that something may release without having taken them itself. That may be on
	// another goroutine, so to the lifted analysis it is a node beside all others.
	released flow.Set
}

// operation returns the facts that an instruction makes true, and those that it makes false.
func (r *Result) operation(in *heap.Instr) (takes, releases flow.Set) {
	call, ok := in.SSA.(ssa.CallInstruction)
	if !ok || in.Op != heap.Call || len(call.Common().Args) != 1 {
		return nil, nil
	}
	method := call.Common().StaticCallee()
	if method == nil || method.Pkg == nil || method.Pkg.Pkg.Path() != "sync" {
		return nil, nil
	}
	n, ok := r.numbers[asGlobal(call.Common().Args[0])]
	switch both := flow.With(flow.With(nil, 2*n), 2*n+1); {
	case !ok:
	case method.Name() == "Lock":
		return both, nil
	case method.Name() == "RLock":
		return flow.With(nil, 2*n), nil
	case method.Name() == "Unlock", method.Name() == "RUnlock":
		return nil, both
	}
	return nil, nil
}

func asGlobal(v ssa.Value) *ssa.Global { g, _ := v.(*ssa.Global); return g }

// findLocks numbers the locks whose address goes nowhere but to their methods, and solves each function.
// A callee inherits what all its callers hold.
func (r *Result) findLocks() {
	r.numbers, r.held = map[*ssa.Global]int{}, map[*heap.Instr]flow.Set{}
	passed := map[*ssa.Global]bool{}
	for _, f := range r.points.Funcs {
		for in := range f.Instrs {
			if in.SSA == nil {
				continue
			}
			for _, operand := range in.SSA.Operands(nil) {
				g := asGlobal(*operand)
				if g == nil || g.Type().String() != "*sync.Mutex" && g.Type().String() != "*sync.RWMutex" {
					continue
				}
				if _, known := r.numbers[g]; !known {
					r.numbers[g] = len(r.numbers)
				}
				call, ok := in.SSA.(ssa.CallInstruction)
				passed[g] = passed[g] || !ok || !slices.Contains(lockMethods, call.Common().Value.Name()) || f.Kind != heap.User ||
					r.points.InWorld(r.points.Of(f, f.Values[g][0])) || len(call.Common().Args) != 1 || call.Common().StaticCallee() == nil || call.Common().StaticCallee().Signature.Recv() == nil
			}
		}
	}
	for g, n := range r.numbers {
		if passed[g] {
			r.released = flow.With(flow.With(r.released, 2*n), 2*n+1)
		}
	}
	if len(r.numbers) == 0 {
		return
	}
	for _, f := range r.points.Funcs { // first by itself, to find what it releases of others'
		r.solveLocks(f, nil)
	}
	onEntry := map[*heap.Func]flow.Set{}
	for work := r.roots(); len(work) > 0; work = work[1:] {
		f := work[0]
		if r.points.IsEntry(f) {
			onEntry[f] = flow.Union(nil, nil)
		}
		r.solveLocks(f, onEntry[f])
		for in := range f.Instrs {
			held := r.held[in]
			if in.Mode != heap.Now || in.Interleaved {
				held = nil
			}
			for _, callee := range r.points.Targets(in) {
				if old, seen := onEntry[callee]; !seen {
					onEntry[callee], work = held, append(work, callee)
				} else if less := flow.Intersection(old, held); !flow.Same(less, old) {
					onEntry[callee], work = less, append(work, callee)
				}
			}
		}
	}
}

func (r *Result) usesLocks(f *heap.Func) bool {
	for in := range f.Instrs {
		if takes, releases := r.operation(in); takes != nil || releases != nil {
			return true
		}
	}
	return false
}

var lockMethods = []string{"Lock", "Unlock", "RLock", "RUnlock", "TryLock", "TryRLock"}

func (r *Result) solveLocks(f *heap.Func, onEntry flow.Set) {
	if flow.Same(onEntry, nil) && !r.usesLocks(f) {
		for in := range f.Instrs {
			delete(r.held, in)
		}
		return
	}
	g, instrs := graphOf(f)
	stranger := len(instrs)
	g.Succs, g.Proximal = append(g.Succs, nil), map[int][]int{}
	problem := flow.Bits{AllPaths: true, Boundary: onEntry, Gen: make([]flow.Set, stranger+1), Kill: make([]flow.Set, stranger+1)}
	problem.Kill[stranger] = r.released
	var deferred flow.Set
	for node, in := range instrs {
		g.Proximal[node] = []int{stranger}
		if takes, releases := r.operation(in); in.Mode == heap.Now {
			problem.Gen[node], problem.Kill[node] = takes, releases
		} else {
			deferred = flow.Union(deferred, releases)
		}
	}
	solution := problem.Solve(g)
	for node, in := range instrs {
		if r.held[in] = solution.In[node]; flow.Same(solution.In[node], nil) {
			delete(r.held, in) // as for nearly all
		}
		_, releases := r.operation(in)
		for _, n := range r.numbers {
			unowned := !flow.Has(solution.In[node], 2*n) || in.Mode == heap.Concurrent || in.Mode == heap.Now && flow.Has(deferred, 2*n)
			if flow.Has(releases, 2*n) && solution.Reached[node] && unowned {
				r.released = flow.Union(r.released, releases)
			}
		}
	}
}

// heldThroughout returns the locks that a region holds from its start to its end.
func (r *Result) heldThroughout(region *effect.Region) (held flow.Set) {
	for i, in := range region.Instrs {
		if i == 0 {
			held = r.held[in]
		}
		held = flow.Intersection(held, r.held[in])
	}
	return held
}

// excludes reports whether an instruction cannot run while some locks are held, because it needs one of them.
func (r *Result) excludes(held flow.Set, in *heap.Instr) bool {
	theirs := r.held[in]
	for n := range len(r.numbers) {
		if flow.Has(held, 2*n) && flow.Has(theirs, 2*n) && (flow.Has(held, 2*n+1) || flow.Has(theirs, 2*n+1)) {
			return true
		}
	}
	return false
}
