package ssg

import (
	"go/ast"
	"go/token"
	"go/types"
	"math/bits"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// VisitsOnce reports whether an object is a loop's variable, as in p = p.next, and is a different one
// in every iteration.
func (o *Oracle) VisitsOnce(object *effect.Object) bool {
	phi := o.carriedBy(object)
	if phi == nil {
		return false
	}
	if _, known := o.walks[phi]; !known {
		o.walks[phi] = o.visitsOnce(object, phi)
	}
	return o.walks[phi]
}

func (o *Oracle) visitsOnce(object *effect.Object, phi *heap.Instr) bool {
	header := o.set.Region.Header
	var links points.Cells
	var offsets []int
	for i, pred := range header.Preds {
		if !o.set.Region.Repeats(pred) {
			continue
		}
		steps, ok := o.stepsTo(phi.Func, phi.Args[i], phi.Dst, 0)
		if !ok {
			return false
		}
		offsets = append(offsets, steps...)
	}
	return attempt(func() bool {
		s := &survey{Oracle: o, universe: o.universeOf(span{object, object})}
		for _, offset := range offsets {
			via, surely := o.selectorsAt(s.universe, object, offset)
			if o.points.Move(&links, &object.Places, offset); !surely {
				return false
			}
			s.followed |= via
		}
		sentinel := o.sentinel(phi)
		return s.followed != 0 && !o.isWritten(&links) && s.holds(mode{spine: s.followed}, func(g *graph) bool {
			first := g.get(local(phi.Dst))
			return s.isGroundedTree(g, first) || s.endsBefore(g, first, sentinel)
		})
	}).value
}

// sentinel returns the variable whose object ends the loop, as l does in p != &l.root, or 0.
func (o *Oracle) sentinel(phi *heap.Instr) heap.Var {
	region, f := o.set.Region, phi.Func
	instrs := f.SSA.Blocks[region.Header.Index].Instrs
	branch, ok := instrs[len(instrs)-1].(*ssa.If)
	loop, isFor := region.Entry.Stmt.(*ast.ForStmt)
	if !ok || !isFor || loop.Cond == nil {
		return 0
	}
	compare, ok := branch.Cond.(*ssa.BinOp)
	cond, isBinary := ast.Unparen(loop.Cond).(*ast.BinaryExpr)
	if !ok || !isBinary || compare.Op != token.NEQ || compare.Pos() != cond.OpPos || !slices.Equal(f.Values[compare.X], []heap.Var{phi.Dst}) || len(f.Values[compare.Y]) != 1 {
		return 0
	}
	if _, ok := compare.X.Type().Underlying().(*types.Pointer); !ok {
		return 0
	}
	end := f.Values[compare.Y][0]
	var places points.Cells
	places.Union(o.points.Of(f, end), o.points.Of(f, phi.Dst))
	offsets := map[*heap.Layout]int{}
	for place, site := range o.points.Each(&places) {
		offset := place - o.points.Base(site)
		if known, ok := offsets[site.Layout]; ok && known != offset {
			return 0 // two pointers into one object may differ
		}
		offsets[site.Layout] = offset
	}
	end, _ = origin(f, end)
	if slices.ContainsFunc(slices.Concat(region.Carried, region.Instrs), func(in *heap.Instr) bool { return slices.Contains(slices.Collect(in.Defs), end) }) {
		return 0
	}
	return end
}

// endsBefore reports whether a walk from first must pass a sentinel to get to any object again.
func (s *survey) endsBefore(g *graph, first ref, sentinel heap.Var) bool {
	end := g.get(local(sentinel))
	if first < beyond || end < beyond || bits.OnesCount16(uint16(s.followed)) != 1 {
		return false
	}
	step := selector(bits.TrailingZeros16(uint16(s.followed)))
	return g.surely(end, step, first) && s.isTree(g, g.reach(first.set(), s.followed), s.followed)
}

// origin returns the pointer from which the address of a field was computed, and the field's offset.
func origin(f *heap.Func, addr heap.Var) (v heap.Var, offset int) {
	for def := definition(f, addr); def != nil && def.Op == heap.Copy && len(def.Args) == 1 && !f.Plural.Has(int(def.Args[0])); def = definition(f, addr) {
		offset, addr = offset+def.Offset, def.Args[0]
	}
	return addr, offset
}

// maxTrace bounds how many instructions a step from one object to the next may take.
const maxTrace = 8

// stepsTo returns the offsets of some fields of from, if v is surely nil or the value of one of them.
func (o *Oracle) stepsTo(f *heap.Func, v, from heap.Var, depth int) (offsets []int, ok bool) {
	in := definition(f, v)
	if v == 0 || in == nil || v == from || depth > maxTrace {
		return nil, v == 0
	}
	var sources []heap.Var
	switch {
	case in.Op == heap.Load:
		addr, offset := origin(f, in.Addr)
		return []int{offset + in.Offset}, addr == from
	case in.Op == heap.Phi && (f != o.set.Region.Func || slices.Contains(o.set.Region.Instrs, in)): // any other may hold an earlier step
		sources = in.Args
	case in.Op == heap.Call && in.Callee != nil && in.Callee != o.set.Region.Func && in.Callee.Kind != heap.Model && len(in.Args) == 2 && in.Args[1] == from && len(in.Results) == 1:
		f, from = in.Callee, in.Callee.Params[1]
		for ret := range f.Instrs {
			if ret.Op == heap.Return {
				sources = append(sources, ret.Args[0])
			}
		}
	default:
		return nil, false
	}
	for _, source := range sources {
		steps, ok := o.stepsTo(f, source, from, depth+1)
		if !ok {
			return nil, false
		}
		offsets = append(offsets, steps...)
	}
	return offsets, true
}

func definition(f *heap.Func, v heap.Var) *heap.Instr {
	for in := range f.Instrs {
		for defined := range in.Defs {
			if defined == v {
				return in
			}
		}
	}
	return nil
}
