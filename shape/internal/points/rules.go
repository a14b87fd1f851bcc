package points

import (
	"slices"

	"github.com/parc/parc/internal/heap"
)

func (r *Result) constrain(in *heap.Instr) {
	base := r.funcs[in.Func].base
	dst, src, addr := base+int(in.Dst), base+int(in.Src), base+int(in.Addr)
	if in.Func.Kind == heap.Model && in.Func.SSA != nil && (in.Op == heap.Return || in.Op == heap.Store) {
		for _, v := range append([]heap.Var{in.Src}, in.Args...) { // a model does not say which part of an array it hands on
			r.watch(base+int(v), func(cell int) { r.resliced[r.nodes[cell].site] = true })
		}
	}
	switch in.Op {
	case heap.Alloc, heap.Static:
		r.insert(dst, r.Base(in.Site))
	case heap.Copy, heap.Phi:
		for v := range in.Uses {
			r.copy(in, base+int(v), dst)
		}
	case heap.Narrow:
		r.watch(src, func(cell int) {
			if r.nodes[cell].site.Admits(in.Tag) {
				r.insert(dst, cell)
			}
		})
	case heap.Load:
		if in.Dst != 0 {
			r.watch(addr, func(cell int) {
				if cell, ok := r.moved(cell, in.Offset); ok {
					r.flow(cell, dst)
				}
			})
		}
	case heap.Store:
		if in.Src != 0 {
			r.watch(addr, func(cell int) { r.store(in, src, cell) })
		}
	case heap.Call:
		r.call(in, base)
	case heap.Escape:
		r.escapeAll(src, in)
	case heap.Panic:
		r.escapeAll(src, in)
		r.watch(src, func(cell int) { r.describe(in, cell) })
	case heap.Perform:
		r.Acts |= in.Act
	}
}

func (r *Result) copy(in *heap.Instr, from, to int) {
	if in.Reslices {
		r.watch(from, func(cell int) { r.resliced[r.nodes[cell].site] = true })
	}
	if in.Offset == 0 {
		r.flow(from, to)
		return
	}
	r.watch(from, func(cell int) {
		if cell, ok := r.moved(cell, in.Offset); ok {
			r.insert(to, cell)
		}
	})
}

func (r *Result) store(in *heap.Instr, src, cell int) {
	cell, ok := r.moved(cell, in.Offset)
	switch {
	case !ok:
	case cell == r.world:
		r.escapeAll(src, in)
	case cell == r.frozen:
		r.escapeAll(src, in)
		r.watch(src, func(stored int) {
			if stored != r.frozen {
				r.insert(r.frozen, r.world)
			}
		})
	default:
		r.flow(src, cell)
	}
}

func (r *Result) call(in *heap.Instr, base int) {
	self := base + int(in.Args[0])
	if in.Callee != nil {
		r.flow(self, r.link(in, in.Callee))
		return
	}
	r.watch(self, func(cell int) {
		if target := r.Prog.Dispatch(r.nodes[cell].site, in); target != nil {
			r.dispatched[newDispatch(r.nodes[cell].site, in)] = target
			r.insert(r.link(in, target), cell)
		}
	})
}

// link adds an edge to the call graph, and returns the node of the callee's closure or box.
func (r *Result) link(call *heap.Instr, target *heap.Func) int {
	callee, base := r.reach(target), r.funcs[call.Func].base
	if !slices.Contains(r.targets[call], target) {
		r.targets[call] = append(r.targets[call], target)
		callee.callers = append(callee.callers, call)
		for i := 1; i < min(len(call.Args), len(target.Params)); i++ {
			r.flow(base+int(call.Args[i]), callee.base+int(target.Params[i]))
		}
		for _, ret := range callee.returns {
			for i := range min(len(call.Results), len(ret.Args)) {
				r.flow(callee.base+int(ret.Args[i]), base+int(call.Results[i]))
			}
		}
	}
	return callee.base + int(target.Params[0])
}

// describe makes reachable the method with which the runtime prints a panic's value.
func (r *Result) describe(panics *heap.Instr, cell int) {
	if site := r.nodes[cell].site; !site.Unknown() && site.Tag != nil && site.Tag.User {
		f := r.Prog.Dispatch(site, &heap.Instr{Method: heap.Describe})
		r.insert(r.reach(f).base+int(f.Params[0]), cell)
		r.describers[f] = panics
	}
}

func (r *Result) escapeAll(id int, why *heap.Instr) {
	r.watch(id, func(cell int) { r.escape(r.nodes[cell].site, why) })
}

// escape gives the world an object: it may read and write each cell, and call what the object offers.
func (r *Result) escape(site *heap.Site, why *heap.Instr) {
	if site.Unknown() || r.escaped[site] != nil {
		return
	}
	r.escaped[site] = why
	for _, offset := range site.Layout.Pointers {
		cell := r.Base(site) + offset
		if site.Kind != heap.Immutable {
			r.insert(cell, r.world)
		}
		r.escapeAll(cell, why)
	}
	for _, f := range r.Prog.Exposed(site) {
		r.expose(f, site, why)
	}
}

func (r *Result) expose(f *heap.Func, through *heap.Site, why *heap.Instr) {
	fn := r.reach(f)
	if through.Tag.Func != nil {
		r.insert(fn.base+int(f.Params[0]), r.Base(through))
	} else {
		r.insert(fn.base+int(f.Params[0]), r.world)
	}
	if fn.exposed {
		return
	}
	fn.exposed = true
	for _, p := range f.Params[1:] {
		r.insert(fn.base+int(p), r.world)
	}
	for _, ret := range fn.returns {
		for v := range ret.Uses {
			r.escapeAll(fn.base+int(v), why)
		}
	}
}
