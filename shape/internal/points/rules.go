package points

import (
	"slices"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

func (s *solver) constrain(in *heap.Instr, fn *function) {
	g, dst, src, addr := &s.graph, fn.of(in.Dst), fn.of(in.Src), fn.of(in.Addr)
	if f := in.Func; f.Kind == heap.Model && f.SSA != nil && (in.Op == heap.Return || in.Op == heap.Store) {
		for _, v := range append([]heap.Var{in.Src}, in.Args...) { // a model does not say which part of an array it hands on
			g.Watch(fn.of(v), func(cell int) { s.resliced[s.sites[cell]] = true })
		}
	}
	switch in.Op {
	case heap.Alloc, heap.Static:
		g.Insert(dst, s.place(in.Site))
		s.knowTag(in.Site.Tag, in)
	case heap.Copy, heap.Phi:
		for v := range in.Uses {
			s.copy(in, fn.of(v), dst)
		}
	case heap.Narrow:
		s.knowTag(in.Tag, in)
		g.Watch(src, func(cell int) {
			if site := s.sites[cell]; site.Admits(in.Tag) || s.isForged(cell) {
				g.Insert(dst, cell)
			}
		})
	case heap.Load:
		if in.Dst != 0 {
			g.Watch(addr, func(cell int) { s.load(in, cell, dst) })
		}
	case heap.Store:
		if in.Src != 0 {
			g.Watch(addr, func(cell int) { s.store(in, src, cell) })
		}
	case heap.Call:
		s.call(in, fn)
	case heap.Escape:
		s.escapeAll(src, in)
	case heap.Panic:
		g.Watch(src, func(cell int) { s.describe(in, cell) })
	case heap.Perform:
		s.Acts |= in.Act
	}
}

func (s *solver) copy(in *heap.Instr, from, to subset.Var) {
	if in.Reslices {
		s.graph.Watch(from, func(cell int) { s.resliced[s.sites[cell]] = true })
	}
	switch {
	case in.View != nil:
		s.view(in, from, to)
	case in.Offset == heap.Anywhere:
		s.blur(in, from, to)
	case in.Offset == 0:
		s.graph.Flow(from, to)
	default:
		s.graph.Watch(from, func(cell int) {
			if cell, ok := s.Moved(cell, in.Offset); ok {
				s.graph.Insert(to, cell)
			}
		})
	}
}

func (s *solver) load(in *heap.Instr, cell int, dst subset.Var) {
	if cell, ok := s.Moved(cell, in.Offset); ok {
		if s.IsAnywhere(cell) {
			s.mingle(in, s.sites[cell])
		}
		s.graph.Flow(s.contents[cell], dst)
	}
}

func (s *solver) store(in *heap.Instr, src subset.Var, cell int) {
	cell, ok := s.Moved(cell, in.Offset)
	switch {
	case !ok:
	case cell == s.world:
		s.escapeAll(src, in)
	case cell == s.frozen:
		s.escapeAll(src, in)
		s.graph.Watch(src, func(stored int) {
			if stored != s.frozen {
				s.graph.Insert(s.contents[s.frozen], s.world)
			}
		})
	case s.IsAnywhere(cell):
		s.blur(in, src, s.mingle(in, s.sites[cell]))
	default:
		s.graph.Flow(src, s.contents[cell])
	}
}

func (s *solver) call(in *heap.Instr, fn *function) {
	self := fn.of(in.Args[0])
	if in.Callee != nil {
		s.graph.Flow(self, s.link(in, in.Callee))
		return
	}
	s.graph.Watch(self, func(cell int) {
		site := s.Receiver(cell)
		key := newDispatch(site, in)
		target, known := s.dispatched[key]
		if !known {
			target = s.Prog.Dispatch(site, in)
			if s.dispatched[key] = target; target != nil {
				s.link(in, target)
			}
			if site.Kind == heap.World {
				s.knowCall(in)
			}
		}
		if target != nil {
			s.graph.Insert(s.funcs[target].of(target.Params[0]), s.Base(site))
		}
	})
}

// link adds an edge to the call graph, and returns the variable of the callee's closure or box.
func (s *solver) link(call *heap.Instr, target *heap.Func) subset.Var {
	callee, caller := s.reach(target), s.funcs[call.Func]
	if !slices.Contains(s.targets[call], target) {
		s.targets[call] = append(s.targets[call], target)
		callee.callers = append(callee.callers, call)
		for i := 1; i < min(len(call.Args), len(target.Params)); i++ {
			if call.Args[i] != 0 {
				s.graph.Flow(caller.of(call.Args[i]), callee.of(target.Params[i]))
			}
		}
		for _, ret := range callee.returns {
			for i := range min(len(call.Results), len(ret.Args)) {
				if ret.Args[i] != 0 {
					s.graph.Flow(callee.of(ret.Args[i]), caller.of(call.Results[i]))
				}
			}
		}
	}
	return callee.of(target.Params[0])
}

// describe makes reachable the method with which the runtime prints a panic's value.
func (s *solver) describe(panics *heap.Instr, cell int) {
	site := s.sites[cell]
	if site.Unknown() {
		return
	}
	if f := s.Prog.Dispatch(site, &heap.Instr{Method: heap.Describe}); f != nil {
		s.graph.Insert(s.reach(f).of(f.Params[0]), cell)
		if !slices.Contains(s.describers[panics], f) {
			s.describers[panics] = append(s.describers[panics], f)
		}
	}
}

func (s *solver) escapeAll(v subset.Var, why *heap.Instr) {
	s.graph.Watch(v, func(cell int) { s.escape(s.sites[cell], why) })
}

// escape gives the world an object: it may read and write each cell, and call what the object offers.
func (s *solver) escape(site *heap.Site, why *heap.Instr) {
	if site.Unknown() || site.Standard || s.escaped[site] != nil {
		return
	}
	s.escaped[site] = why
	for _, offset := range site.Layout.Pointers {
		held := s.contents[s.Base(site)+offset]
		if site.Kind != heap.Immutable {
			s.graph.Insert(held, s.world)
		}
		s.escapeAll(held, why)
	}
	for _, f := range s.Prog.Exposed(site) {
		s.expose(f, site, why)
	}
}

func (s *solver) expose(f *heap.Func, through *heap.Site, why *heap.Instr) {
	fn := s.reach(f)
	if through.Tag.Func != nil {
		s.graph.Insert(fn.of(f.Params[0]), s.Base(through))
	} else {
		s.graph.Insert(fn.of(f.Params[0]), s.world)
	}
	if fn.exposed {
		return
	}
	fn.exposed = true
	for _, p := range f.Params[1:] {
		s.graph.Insert(fn.of(p), s.world)
	}
	for _, ret := range fn.returns {
		for v := range ret.Uses {
			s.escapeAll(fn.of(v), why)
		}
	}
}
