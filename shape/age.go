package shape

import (
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// ages tells apart objects of one site by when they were made: what a call of a function allocates is
// not what it was passed. So a function may build a slice like its argument, although an earlier
// result of it is that argument.
type ages struct {
	sources  [][]heap.Var // the origins of each variable, once known
	defs     map[heap.Var]*heap.Instr
	fn       *heap.Func
	captured map[heap.Var]bool // allocations that are neither stored nor passed to a call
}

func newAges(f *heap.Func) *ages {
	a := &ages{fn: f, sources: make([][]heap.Var, f.Vars), defs: map[heap.Var]*heap.Instr{}, captured: map[heap.Var]bool{}}
	for in := range f.Instrs {
		for v := range in.Defs {
			a.defs[v], a.captured[v] = in, in.Op == heap.Alloc
		}
	}
	for in := range f.Instrs {
		for v := range in.Uses {
			if in.Op != heap.Copy && in.Op != heap.Phi && in.Op != heap.Return && (v != in.Addr || v == in.Src) {
				for _, source := range a.origins(v) {
					a.captured[source] = false
				}
			}
		}
	}
	return a
}

// origins returns the variables, none of them a copy, whose object v may refer to.
func (a *ages) origins(v heap.Var) []heap.Var {
	if a.sources[v] == nil {
		seen := map[heap.Var]bool{0: true}
		var visit func(heap.Var)
		visit = func(from heap.Var) {
			if seen[from] {
				return
			}
			if seen[from] = true; a.defs[from] == nil || a.defs[from].Op != heap.Copy && a.defs[from].Op != heap.Phi {
				a.sources[v] = append(a.sources[v], from)
				return
			}
			for _, arg := range a.defs[from].Args {
				visit(arg)
			}
		}
		visit(v)
	}
	return a.sources[v]
}

// younger reports whether the call allocated x, and y is something else because it was passed in, or
// was loaded from memory that x is not in.
func (a *ages) younger(x, y *effect.Object) bool {
	if x.Root == 0 || y.Fresh {
		return false
	}
	allocated := a.origins(x.Root)
	if slices.ContainsFunc(allocated, func(v heap.Var) bool { return a.defs[v] == nil || a.defs[v].Op != heap.Alloc }) {
		return false
	}
	captured := !slices.ContainsFunc(allocated, func(v heap.Var) bool { return !a.captured[v] })
	if y.Root == 0 {
		return captured
	}
	return !slices.ContainsFunc(a.origins(y.Root), func(v heap.Var) bool {
		return slices.Contains(allocated, v) || !captured && !slices.Contains(a.fn.Params, v)
	})
}
