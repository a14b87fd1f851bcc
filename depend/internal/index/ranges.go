package index

import (
	"go/token"
	"go/types"
	"maps"
	"math/bits"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/flow"
)

// An interval holds the values of an integer. An end at infinity says nothing.
type interval struct{ lo, hi int64 }

const infinity = maxConstant + 1 // so that products of two ends cannot overflow

var anything = interval{-infinity, infinity}

// ranges is generalized constant propagation (Lam, section 5.3) on one function: the interval of each
// integer at the end of each block. A value that is missing may be anything of its type.
type ranges struct {
	sizes types.Sizes
	*flow.Solution[intervals]
}

type intervals map[ssa.Value]interval

// rangeOf returns the interval of a value where it is made.
func (e *Env) rangeOf(v ssa.Value) interval {
	instr, ok := v.(ssa.Instruction)
	if !ok {
		return (&ranges{sizes: e.Sizes}).of(nil, v)
	}
	fn := instr.Parent()
	if e.ranges[fn] == nil {
		e.ranges[fn] = solveRanges(fn, e.Sizes)
	}
	return e.ranges[fn].of(e.ranges[fn].Out[instr.Block().Index], v)
}

func solveRanges(fn *ssa.Function, sizes types.Sizes) *ranges {
	r, g := &ranges{sizes: sizes}, &flow.Graph{Succs: make([][]int, len(fn.Blocks))}
	for _, b := range fn.Blocks {
		for _, succ := range b.Succs {
			g.Succs[b.Index] = append(g.Succs[b.Index], succ.Index)
		}
	}
	r.Solution = flow.Solve(g, flow.Problem[intervals]{
		Boundary: intervals{}, Merge: merge, Equal: maps.Equal[intervals, intervals],
		Transfer: func(block int, before intervals) intervals { return r.through(fn.Blocks[block], before) },
		Branch:   func(from, to int, in intervals) intervals { return r.along(fn.Blocks[from], fn.Blocks[to], in) },
	})
	return r
}

// merge widens an end that moves to the next power of two, so that loops settle.
func merge(old, more intervals) intervals {
	widen := func(n int64) int64 { return min(int64(1)<<bits.Len64(uint64(max(n, 0)))-1, infinity) }
	merged := intervals{}
	for v, a := range old {
		if b, ok := more[v]; ok {
			if b.lo < a.lo {
				a.lo = -widen(-b.lo)
			}
			if b.hi > a.hi {
				a.hi = widen(b.hi)
			}
			merged[v] = a
		}
	}
	return merged
}

func (r *ranges) ofType(t types.Type) interval {
	switch size := r.sizes.Sizeof(t); {
	case size < 4 && isSigned(t):
		return interval{-1 << (8*size - 1), 1<<(8*size-1) - 1}
	case size < 4:
		return interval{0, 1<<(8*size) - 1}
	case isSigned(t):
		return anything
	}
	return interval{0, infinity}
}

func (r *ranges) of(in intervals, v ssa.Value) interval {
	if n, ok := small(v); ok {
		return interval{n, n}
	}
	if known, ok := in[v]; ok {
		return known
	}
	if !isInteger(v.Type()) || hasInfo(v.Type(), types.IsUntyped) {
		return anything
	}
	return r.ofType(v.Type())
}

func (i interval) finite() bool { return -infinity < i.lo && i.hi < infinity }

func (r *ranges) through(b *ssa.BasicBlock, before intervals) intervals {
	in := maps.Clone(before)
	for _, instr := range b.Instrs {
		v, ok := instr.(ssa.Value)
		if _, isPhi := instr.(*ssa.Phi); !ok || isPhi || !isInteger(v.Type()) {
			continue
		}
		delete(in, v)
		if result, whole := r.compute(in, v), r.of(nil, v); whole.lo <= result.lo && result.hi <= whole.hi && result != whole {
			in[v] = result // else it may have wrapped around
		}
	}
	return in
}

func (r *ranges) compute(in intervals, v ssa.Value) interval {
	switch v := v.(type) {
	case *ssa.Convert:
		if x := r.of(in, v.X); x.finite() {
			return x
		}
	case *ssa.BinOp:
		return combine(v.Op, r.of(in, v.X), r.of(in, v.Y), 8*r.sizes.Sizeof(v.Type()))
	case *ssa.Call:
		builtin, ok := v.Call.Value.(*ssa.Builtin)
		if !ok || len(v.Call.Args) != 2 {
			break
		}
		switch x, y := r.of(in, v.Call.Args[0]), r.of(in, v.Call.Args[1]); builtin.Name() {
		case "min":
			return interval{min(x.lo, y.lo), min(x.hi, y.hi)}
		case "max":
			return interval{max(x.lo, y.lo), max(x.hi, y.hi)}
		}
	}
	return anything
}

func combine(op token.Token, x, y interval, width int64) interval {
	corners := func(f func(a, b int64) int64) interval {
		all := []int64{f(x.lo, y.lo), f(x.lo, y.hi), f(x.hi, y.lo), f(x.hi, y.hi)}
		if result := (interval{slices.Min(all), slices.Max(all)}); x.finite() && y.finite() && result.finite() {
			return result
		}
		return anything
	}
	switch {
	case op == token.ADD:
		return corners(func(a, b int64) int64 { return a + b })
	case op == token.SUB:
		return corners(func(a, b int64) int64 { return a - b })
	case op == token.MUL:
		return corners(func(a, b int64) int64 { return a * b })
	case op == token.QUO && y.lo > 0:
		return corners(func(a, b int64) int64 { return a / b })
	case op == token.REM && y.lo > 0 && y.finite():
		return interval{max(min(x.lo, 0), 1-y.hi), y.hi - 1}
	case op == token.AND && y.lo >= 0:
		return interval{0, y.hi}
	case op == token.AND && x.lo >= 0:
		return interval{0, x.hi}
	case op == token.SHR && x.lo >= 0 && y.lo >= 0 && x.finite():
		return interval{0, x.hi >> y.lo}
	case op == token.SHR && x.lo >= 0 && y.lo >= 0 && width-y.lo < 30:
		return interval{0, 1<<max(width-y.lo, 0) - 1}
	}
	return anything
}

// along applies the test that ends a block, and sets the phis of the next.
func (r *ranges) along(from, to *ssa.BasicBlock, before intervals) intervals {
	in := maps.Clone(before)
	if test := condition(from); test != nil && isInteger(test.X.Type()) {
		small, large, gap := test.X, test.Y, map[token.Token]int64{token.LSS: 1, token.GTR: 1}[test.Op]
		if test.Op == token.GTR || test.Op == token.GEQ {
			small, large = large, small
		}
		if from.Succs[1] == to {
			small, large, gap = large, small, 1-gap
		}
		if x, y := r.of(in, small), r.of(in, large); test.Op != token.EQL && test.Op != token.NEQ {
			if y.hi < infinity {
				in[small] = interval{x.lo, max(x.lo, min(x.hi, y.hi-gap))}
			}
			if x.lo > -infinity {
				in[large] = interval{min(y.hi, max(y.lo, x.lo+gap)), y.hi}
			}
		}
	}
	refined := maps.Clone(in)
	for _, instr := range to.Instrs {
		if phi, ok := instr.(*ssa.Phi); ok && isInteger(phi.Type()) {
			in[phi] = r.of(refined, phi.Edges[slices.Index(to.Preds, from)])
			if slices.Index(to.Preds, from) != len(to.Preds)-1 && slices.Contains(to.Preds[slices.Index(to.Preds, from)+1:], from) {
				delete(in, phi) // both ways out of the block lead here
			}
		}
	}
	return in
}

// bounded returns a counter that stands for a value which is not understood but lies in a small range.
func (e *Env) bounded(v ssa.Value) (Poly, bool) {
	r := e.rangeOf(v)
	if !r.finite() {
		return nil, false
	}
	t := e.opaque(v.Type(), inner)
	t.traits &^= nameless // its bounds stand in for it
	t.loop = &induction{start: number(r.lo), step: 1, most: []Poly{number(r.hi)}}
	return atom(t), true
}
