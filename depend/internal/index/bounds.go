package index

import (
	"go/token"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
)

// A fact says that small+gap <= large, where each side is a value that the program computed.
type fact struct {
	small, large Poly
	gap          int64
}

// branchFacts returns what the branches that lead to a block say about signed integers.
func (e *Env) branchFacts(f *effect.Frame, block *ssa.BasicBlock) []fact {
	var facts []fact
	for ; block.Idom() != nil; block = block.Idom() {
		if len(block.Preds) == 1 {
			facts = append(facts, e.edgeFacts(f, block.Preds[0], block)...)
		}
	}
	return facts
}

func (e *Env) edgeFacts(f *effect.Frame, from, to *ssa.BasicBlock) []fact {
	test := condition(from)
	if test == nil || !isSigned(test.X.Type()) || e.Sizes.Sizeof(test.X.Type()) > e.Sizes.Sizeof(trips.typ) {
		return nil
	}
	x, y, op := e.integer(f, test.X), e.integer(f, test.Y), test.Op
	if from.Succs[1] == to {
		op = map[token.Token]token.Token{token.LSS: token.GEQ, token.LEQ: token.GTR, token.GTR: token.LEQ, token.GEQ: token.LSS}[op]
	}
	switch op {
	case token.LSS:
		return []fact{{x, y, 1}}
	case token.LEQ:
		return []fact{{x, y, 0}}
	case token.GTR:
		return []fact{{y, x, 1}}
	case token.GEQ:
		return []fact{{y, x, 0}}
	}
	return nil
}

// A point is a block in one frame.
type point struct {
	frame *effect.Frame
	block *ssa.BasicBlock
}

// factsAt returns the facts at a point and at each call that leads to it.
func (e *Env) factsAt(at point) []fact {
	facts := e.branchFacts(at.frame, at.block)
	for f := at.frame; f.Parent != nil; f = f.Parent {
		if call, ok := f.Call.SSA.(*ssa.Call); ok {
			facts = append(facts, e.branchFacts(f.Parent, call.Block())...)
		}
	}
	return facts
}

// limits returns the candidates for the least and the greatest value of an inner counter.
func (e *Env) limits(x *Term, facts []fact) (lows, highs []Poly) {
	loop := x.loop
	if loop.step > 0 {
		lows = append(lows, loop.start)
	} else {
		highs = append(highs, loop.start)
	}
	if loop.limit != nil {
		facts = append(facts[:len(facts):len(facts)], fact{atom(x), e.integer(loop.frame, loop.limit), 1})
	}
	offsetFrom := func(side, other Poly) (int64, bool) {
		t, offset, ok := side.single()
		_, slope, linear := other.linear(x)
		return offset, ok && t == x && linear && len(slope) == 0 && other.traits()&unknown == 0
	}
	for _, f := range facts {
		if offset, ok := offsetFrom(f.small, f.large); ok {
			highs = append(highs, f.large.plusConst(-f.gap-offset))
		}
		if offset, ok := offsetFrom(f.large, f.small); ok {
			lows = append(lows, f.small.plusConst(f.gap-offset))
		}
	}
	highs = append(highs, loop.most...)
	for i, high := range highs { // the counter takes only every step-th value
		if distance, known := high.minus(loop.start).constant(); known && loop.step > 1 && distance > 0 {
			highs[i] = high.plusConst(-(distance % loop.step))
		}
	}
	return unclamp(lows, "max"), unclamp(highs, "min")
}

// unclamp adds, for each bound that is a minimum or maximum, the looser bounds of its two operands.
func unclamp(bounds []Poly, name string) []Poly {
	var all []Poly
	for _, b := range bounds {
		for t := range b.terms {
			if rest, slope, ok := b.linear(t); ok && t.op == operator && t.name == name && slope.equal(number(1)) {
				all = append(all, rest.plus(t.args[0]), rest.plus(t.args[1]))
			}
		}
	}
	return append(bounds, all...)
}

// A dimension is count elements, stride apart.
type dimension struct{ count, stride Poly }

// sweep returns the elements that an index may select as the task's own loops run, and false if it
// cannot tell.
func (e *Env) sweep(index Poly, facts []fact) (first Poly, dims []dimension, ok bool) {
	for range 6 {
		x := innermost(index)
		if x == nil {
			return index, dims, index.traits()&unfixed == 0
		}
		rest, stride, linear := index.linear(x)
		lo, hi, bounded := e.interval(x, facts)
		if !linear || !bounded || stride.traits()&(unfixed|counted) != 0 {
			return nil, nil, false
		}
		index = rest.plus(lo.times(stride))
		dims = append(dims, dimension{hi.minus(lo).plusConst(1), stride})
	}
	return nil, nil, false
}

// innermost returns the inner counter in p that was met last, or nil.
func innermost(p Poly) (x *Term) {
	for t := range p.terms {
		if t.loop != nil && (x == nil || t.key > x.key) {
			x = t
		}
	}
	return x
}

// interval picks bounds for a counter that are the same distance apart in every iteration.
func (e *Env) interval(x *Term, facts []fact) (lo, hi Poly, ok bool) {
	lows, highs := e.limits(x, facts)
	return e.steady(lows, highs, facts)
}

// steady returns the first pair of bounds whose distance is fixed, loosening them if none is.
func (e *Env) steady(lows, highs []Poly, facts []fact) (lo, hi Poly, ok bool) {
	for _, loosen := range []bool{false, true} {
		for _, lo := range lows {
			for _, hi := range highs {
				if loosen {
					lo, hi = e.extreme(lo, -1, facts, 3), e.extreme(hi, +1, facts, 3)
				}
				if hi.minus(lo).traits()&(unfixed|counted) == 0 && lo.traits()&unknown == 0 {
					return lo, hi, true
				}
			}
		}
	}
	if len(lows) > 0 && len(highs) > 0 && (lows[0].traits()|highs[0].traits())&unfixed == 0 {
		return lows[0], highs[0], true // each task can still claim its own
	}
	return nil, nil, false
}

// extreme replaces the counters in a bound by the values that make it least or greatest, where a
// constant slope tells which those are.
func (e *Env) extreme(bound Poly, direction int64, facts []fact, depth int) Poly {
	x := innermost(bound)
	lows, highs := []Poly{nil}, []Poly{atom(trips).plusConst(-1)}
	if x != nil {
		lows, highs = e.limits(x, facts)
	} else {
		x = counter
	}
	rest, slope, linear := bound.linear(x)
	c, isConst := slope.constant()
	candidates := lows
	if c*direction > 0 {
		candidates = highs
	}
	if !linear || !isConst || c == 0 || depth == 0 || len(candidates) == 0 {
		return bound
	}
	return e.extreme(rest.plus(candidates[0].times(slope)), direction, facts, depth-1)
}
