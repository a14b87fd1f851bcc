package ssg

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/container/intsets"
	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// A slice is the part of a function that shapes the heap or leads to the region. Every variable that
// is left out of it divides the number of graphs.
type slice struct {
	relevant  intsets.Sparse
	tests     map[*heap.Block]test
	order     []*heap.Block // reverse postorder
	rank      []int
	liveIn    []intsets.Sparse                // after the phis
	liveAfter map[*heap.Instr]*intsets.Sparse // for the instructions in the slice
}

// A test is a branch on whether two pointers are equal.
type test struct {
	x, y  heap.Var
	equal int // the successor taken if they are
}

func (a *analysis) sliced(code *heap.Func) *function {
	f := a.function(code)
	if f.slice != nil {
		return f
	}
	f.slice = &slice{tests: map[*heap.Block]test{}, liveAfter: map[*heap.Instr]*intsets.Sparse{}}
	f.order, f.rank = f.code.ReversePostorder()
	if code == a.region.Func {
		f.relevant.Intersection(&a.roots, &f.tracked)
	}
	for size := -1; size < f.relevant.Len(); {
		size = f.relevant.Len()
		a.growSlice(f)
	}
	f.liveIn = make([]intsets.Sparse, len(code.Blocks))
	for changed := true; changed; {
		changed = false
		for _, b := range slices.Backward(f.order) {
			changed = f.liveIn[b.Index].UnionWith(a.liveThrough(f, b)) || changed
		}
	}
	return f
}

func (f *function) needs(v heap.Var) bool { return f.relevant.Has(int(v)) }

func (f *function) need(v heap.Var) {
	if f.tracks(v) {
		f.relevant.Insert(int(v))
	}
}

func (a *analysis) growSlice(f *function) {
	definitions := map[heap.Var]*heap.Instr{}
	for in := range f.code.Instrs {
		if definitions[in.Dst] = in; a.matters(f, in) {
			for v := range in.Uses {
				f.need(v)
			}
		}
	}
	// A test of a field of a relevant object, such as l.tail == nil, is worth following too.
	var near func(heap.Var) bool
	near = func(v heap.Var) bool {
		in := definitions[v]
		return v == 0 || f.needs(v) || in != nil && (in.Op == heap.Load && near(in.Addr) || in.Op == heap.Copy && len(in.Args) == 1 && near(in.Args[0]))
	}
	for _, b := range f.code.Blocks {
		if t, ok := a.testOf(f, b); ok && near(t.x) && near(t.y) {
			f.need(t.x)
			f.need(t.y)
			f.tests[b] = t
		}
	}
}

// matters reports whether an instruction is in the slice.
func (a *analysis) matters(f *function, in *heap.Instr) bool {
	switch in.Op {
	case heap.Store:
		via, _ := a.touched(in)
		return via != 0 || f.tracks(in.Src)
	case heap.Call:
		d := a.deedsOf(in) // an iterator links nothing, and may yield any object at any step
		return (in.Mode == heap.Now && !in.Interleaved || a.inlined[in]) && (d.changes() || d.leads || slices.ContainsFunc(in.Results, f.needs))
	case heap.Return:
		return true
	case heap.Copy, heap.Phi:
		return f.needs(in.Dst) || f.Plural.Has(int(in.Dst)) && slices.ContainsFunc(in.Args, f.tracks)
	}
	return f.needs(in.Dst)
}

// testOf returns the comparison of pointers that ends a block.
func (a *analysis) testOf(f *function, b *heap.Block) (t test, ok bool) {
	if len(b.Succs) != 2 || b.Succs[0] == b.Succs[1] || f.Kind == heap.Model {
		return t, false
	}
	instrs := f.SSA.Blocks[b.Index].Instrs
	compare, ok := instrs[len(instrs)-1].(*ssa.If).Cond.(*ssa.BinOp)
	if !ok {
		return t, false
	}
	pointer, ok := compare.X.Type().Underlying().(*types.Pointer)
	if !ok || !slices.ContainsFunc(a.points.Prog.Layout(pointer.Elem()).Cells, func(c *heap.Cell) bool { return c.Kind != "" && !c.Many }) {
		return t, false // different objects of no size may have one address
	}
	operand := func(v ssa.Value) (heap.Var, bool) {
		if _, isNil := v.(*ssa.Const); isNil {
			return 0, true
		}
		vars := f.Values[v]
		if len(vars) != 1 {
			return 0, false
		}
		return vars[0], f.tracks(vars[0])
	}
	x, xKnown := operand(compare.X)
	y, yKnown := operand(compare.Y)
	return test{x, y, int(bit(compare.Op == token.NEQ))}, xKnown && yKnown
}

// liveThrough returns the variables that are live after a block's phis, and notes those that are live
// after each instruction of the slice.
func (a *analysis) liveThrough(f *function, b *heap.Block) *intsets.Sparse {
	live := new(intsets.Sparse)
	for _, succ := range b.Succs {
		var across intsets.Sparse
		across.Copy(&f.liveIn[succ.Index])
		for _, in := range succ.Instrs {
			if in.Op == heap.Phi && a.matters(f, in) {
				across.Remove(int(in.Dst))
				live.Insert(int(in.Args[slices.Index(succ.Preds, b)]))
			}
		}
		live.UnionWith(&across)
	}
	if t, ok := f.tests[b]; ok {
		live.Insert(int(t.x))
		live.Insert(int(t.y))
	}
	for _, in := range slices.Backward(b.Instrs) {
		if in.Op != heap.Phi && a.matters(f, in) {
			f.liveAfter[in] = new(intsets.Sparse)
			f.liveAfter[in].Copy(live)
			for v := range in.Defs {
				live.Remove(int(v))
			}
			for v := range in.Uses {
				live.Insert(int(v))
			}
		}
		if in == a.region.Entry && a.region.Header == nil {
			live.UnionWith(&a.roots)
		}
	}
	if a.isHeader(f, b) {
		live.UnionWith(&a.roots)
	}
	return live
}

func (a *analysis) isHeader(f *function, b *heap.Block) bool {
	return f.Blocks[b.Index] == a.region.Header
}
