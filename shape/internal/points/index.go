package points

import (
	"cmp"
	"math"
	"slices"

	"github.com/parc/parc/internal/heap"
)

// index lets the analyses that are driven by demand find what concerns them, at a cost that does not
// grow with the rest of the program.
type index struct {
	Entries []*heap.Func  // that a go statement or the world may call
	Spawns  []*heap.Instr // the go statements

	holders map[*heap.Site][]*heap.Site
	opaque  []*heap.Func // that call code which is not analysed
	// borrowed has the bodies of loops over iterators that defer calls, by the function that runs those.
	borrowed  map[*heap.Func][]*heap.Func
	recursive map[*heap.Func]bool
	// These have, for each function, what a panic needs: the deferred calls that its return runs, its own panics, and
	// the iterators that its loops with tasks range over.
	deferred, panics map[*heap.Func][]*heap.Instr
	iterators        map[*heap.Func][]*heap.Func
}

func (r *Result) makeIndex() {
	r.holders, r.borrowed = map[*heap.Site][]*heap.Site{}, map[*heap.Func][]*heap.Func{}
	r.deferred, r.panics, r.iterators = map[*heap.Func][]*heap.Instr{}, map[*heap.Func][]*heap.Instr{}, map[*heap.Func][]*heap.Func{}
	for _, f := range r.Funcs {
		f.Plural.Len() // the first use of a set writes to it, and later ones are concurrent
		if r.IsEntry(f) {
			r.Entries = append(r.Entries, f)
		}
		if performs(f, heap.Opaque) {
			r.opaque = append(r.opaque, f)
		}
		for in := range f.Instrs {
			if in.Op == heap.Call && in.Mode == heap.Concurrent {
				r.Spawns = append(r.Spawns, in)
			}
			if in.Op == heap.Panic {
				r.panics[f] = append(r.panics[f], in)
			} else if in.Interleaved {
				r.iterators[f] = append(r.iterators[f], r.targets[in]...)
			}
			if in.Op != heap.Call || in.Mode != heap.Deferred {
				continue
			}
			for _, owner := range r.DeferOwners(f) {
				r.deferred[owner] = append(r.deferred[owner], in)
				if owner != f && !slices.Contains(r.borrowed[owner], f) {
					r.borrowed[owner] = append(r.borrowed[owner], f)
				}
			}
		}
	}
	r.findRecursion()
	for site := range r.Sites {
		for next := range r.Successors(site) {
			if list := r.holders[next]; len(list) == 0 || list[len(list)-1] != site {
				r.holders[next] = append(list, site)
			}
		}
	}
}

// Holders returns the sites whose objects may point to those of a site.
func (r *Result) Holders(s *heap.Site) []*heap.Site { return r.holders[s] }

// InOrder sorts sites into the order in which they were found.
func (r *Result) InOrder(sites []*heap.Site) []*heap.Site {
	slices.SortFunc(sites, func(a, b *heap.Site) int { return cmp.Compare(r.bases[a], r.bases[b]) })
	return slices.Compact(sites)
}

// Above returns some functions and all that may call them, in the order found.
func (r *Result) Above(funcs ...*heap.Func) []*heap.Func {
	seen := map[*heap.Func]bool{}
	var all []*heap.Func
	for work := slices.Clone(funcs); len(work) > 0; work = work[1:] {
		if f := work[0]; !seen[f] {
			seen[f], all, work = true, append(all, f), append(work, r.borrowed[f]...)
			for _, call := range r.Callers(f) {
				work = append(work, call.Func)
			}
		}
	}
	slices.SortFunc(all, func(a, b *heap.Func) int { return cmp.Compare(r.funcs[a].base, r.funcs[b].base) })
	return all
}

// Involved returns f, the functions that refer to objects of the sites, and all above those.
func (r *Result) Involved(f *heap.Func, sites []*heap.Site) []*heap.Func {
	funcs := []*heap.Func{f}
	var cells Cells
	for _, site := range sites {
		for cell := r.Base(site); cell <= r.anywhereIn(site); cell++ {
			cells.Insert(cell)
		}
	}
	for _, g := range r.Funcs {
		if r.funcs[g].refers.Intersects(&cells) {
			funcs = append(funcs, g)
		}
	}
	return r.Above(funcs...)
}

// Recurs reports whether f may call itself by static calls alone.
func (r *Result) Recurs(f *heap.Func) bool { return r.recursive[f] }

// findRecursion finds the cycles of static calls, by Tarjan's algorithm.
func (r *Result) findRecursion() {
	r.recursive = map[*heap.Func]bool{}
	const done = math.MaxInt
	low := map[*heap.Func]int{}
	var stack []*heap.Func
	var visit func(*heap.Func)
	visit = func(f *heap.Func) {
		stack = append(stack, f)
		depth := len(stack)
		low[f] = depth
		for in := range f.Instrs {
			if in.Callee != nil {
				if low[in.Callee] == 0 {
					visit(in.Callee)
				}
				low[f], r.recursive[f] = min(low[f], low[in.Callee]), r.recursive[f] || low[in.Callee] != done
			}
		}
		if low[f] == depth {
			for _, member := range stack[depth-1:] {
				low[member] = done
			}
			stack = stack[:depth-1]
		}
	}
	for _, f := range r.Funcs {
		if low[f] == 0 {
			visit(f)
		}
	}
}
