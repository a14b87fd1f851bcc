package ssg

import (
	"slices"

	"github.com/parc/parc/internal/heap"
)

// value returns what a variable holds. One that stands for a whole array is memory without a node.
func (f *function) value(g *graph, v heap.Var) ref {
	if v != 0 && !f.tracks(v) {
		return untracked
	}
	return g.get(local(v))
}

// transfer returns the graphs after an instruction. It may change g.
func (a *analysis) transfer(f *function, g *graph, in *heap.Instr) (results []*graph) {
	switch in.Op {
	case heap.Alloc:
		g.bind(local(in.Dst), g.allocate(a.kindOf[in.Site]))
	case heap.Static:
		g.bind(local(in.Dst), g.get(firstGlobal+name(a.kindOf[in.Site].id)))
	case heap.Copy:
		if len(in.Args) == 0 {
			g.bind(local(in.Dst), null)
			break
		}
		for _, v := range in.Args[1:] {
			results = append(results, a.assign(f, g.clone(), local(in.Dst), in.Dst, v)...)
		}
		return append(results, a.assign(f, g, local(in.Dst), in.Dst, in.Args[0])...)
	case heap.Load, heap.Store:
		return a.access(f, g, in)
	case heap.Call:
		return a.call(f, g, in)
	case heap.Return:
		for i, v := range in.Args {
			g.bind(firstResult+name(i), f.value(g, v))
		}
	default:
		panic(refusal("the shape analysis has no rule for an instruction in " + f.Name))
	}
	return []*graph{g}
}

// assign gives a name the value that dst gets from src.
func (a *analysis) assign(f *function, g *graph, to name, dst, src heap.Var) []*graph {
	switch value := f.value(g, src); {
	case f.Plural.Has(int(dst)):
		g.holdValue(value)
	case f.Plural.Has(int(src)):
		return a.fetchInto(f, g, to, dst)
	default:
		g.bind(to, value)
	}
	return []*graph{g}
}

func (g *graph) holdValue(value ref) {
	if value > beyond {
		g.hold(value.set())
	}
}

// fetchInto gives a name each value that dst can get from memory without a node.
func (a *analysis) fetchInto(f *function, g *graph, to name, dst heap.Var) (results []*graph) {
	cells, elsewhere := a.cells(f.Func, dst, 0)
	for _, found := range g.fetch(func(k *kind) bool { return slices.ContainsFunc(cells, func(c cell) bool { return c.kind == k }) }) {
		found.bind(to, found.value)
		results = append(results, found.graph)
	}
	if g.bind(to, null); elsewhere {
		g.bind(to, untracked)
	}
	return append(results, g)
}

// access is a load or a store, of whichever cell its address may be.
func (a *analysis) access(f *function, g *graph, in *heap.Instr) (results []*graph) {
	object, value := f.value(g, in.Addr), f.value(g, in.Src)
	cells, _ := a.cells(f.Func, in.Addr, in.Offset)
	via, plain := a.touched(in)
	plain = plain || via == 0 // as for a nil slice
	if object > beyond {
		plain = false
		for _, c := range cells {
			if c.kind != g.nodes[object].kind {
				continue
			}
			if s, ok := a.selectorOf(c); ok {
				results = append(results, g.clone().accessField(in, object, s, value)...)
			} else {
				plain = true
			}
		}
	}
	switch {
	case !plain: // then a nil address panics
		return results
	case in.Op == heap.Load:
		return append(results, a.fetchInto(f, g, local(in.Dst), in.Dst)...)
	}
	g.holdValue(value)
	return append(results, g)
}

func (g *graph) accessField(in *heap.Instr, object ref, s selector, value ref) (results []*graph) {
	if in.Op == heap.Store {
		return g.store(object, s, max(value, null)) // all that a selector can point to has nodes
	}
	for _, found := range g.load(object, s) {
		found.bind(local(in.Dst), found.value)
		results = append(results, found.graph)
	}
	return results
}
