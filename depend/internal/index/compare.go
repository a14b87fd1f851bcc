package index

import (
	"go/types"
	"slices"

	"github.com/parc/parc/internal/plan"
)

// An Outcome is what arithmetic says about two footprints of different tasks.
type Outcome uint8

const (
	Unknown Outcome = iota
	Apart           // they never overlap
	Meet            // they overlap whenever both are touched, so a check would be no use
)

// nearby is how many iterations apart two accesses may meet and still count as a dependence.
const nearby = 64

// strided splits the first index of a footprint into its value in iteration 0 and its step.
func (f *Footprint) strided() (first, step Poly, ok bool) {
	first, step, ok = f.first.linear(counter)
	rest := *f
	rest.first = first.plus(step)
	return first, step, ok && !rest.Varies()
}

// extent returns the least and greatest offsets from first, if they are constants.
func (f *Footprint) extent() (lo, hi int64, ok bool) {
	for _, d := range f.dims {
		reach, ok := d.count.plusConst(-1).times(d.stride).constant()
		if !ok || reach > maxConstant || reach < -maxConstant {
			return 0, 0, false
		}
		lo, hi = lo+min(reach, 0), hi+max(reach, 0)
	}
	return lo, hi, !f.open
}

// AcrossIterations compares what two different iterations of a loop touch.
func AcrossIterations(a, b *Footprint) Outcome {
	if !a.SameBase(b) {
		if neighbours(a.base, b.base) || !a.Varies() && !b.Varies() && (a.encloses(b) || b.encloses(a)) {
			return Meet
		}
		return Unknown
	}
	if a.base.traits&varying != 0 {
		return Unknown
	}
	if !a.array || !b.array || a.whole || b.whole {
		return Meet
	}
	firstA, stepA, okA := a.strided()
	firstB, stepB, okB := b.strided()
	step, isConst := stepA.constant()
	if okA && okB && isConst && step == 0 && len(stepB) == 0 && firstA.equal(firstB) {
		return Meet
	}
	gap, known := firstB.minus(firstA).constant()
	loA, hiA, boundedA := a.extent()
	loB, hiB, boundedB := b.extent()
	if !okA || !okB || !isConst || !stepA.equal(stepB) || !known || !boundedA || !boundedB {
		return Unknown
	}
	// Iterations d apart meet if d*step lies in [least, most], for some d other than 0.
	least, most := loA-hiB-gap, hiA-loB-gap
	step = max(step, -step)
	switch {
	case step == 0 && least <= 0 && 0 <= most:
		return Meet
	case step == 0:
		return Apart
	}
	for d := floorDiv(most, step); d*step >= least; d-- {
		if d != 0 && max(d, -d) <= nearby {
			return Meet
		} else if d != 0 {
			return Unknown
		}
	}
	return Apart
}

func floorDiv(a, b int64) int64 {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}

// encloses reports whether f is a whole object, and g is part of an array in it.
func (f *Footprint) encloses(g *Footprint) bool {
	if _, isPointer := f.base.typ.Underlying().(*types.Pointer); f.array || !g.array || !isPointer {
		return false
	}
	_, isArray := g.base.typ.Underlying().(*types.Array)
	place := g.base
	for place.op == field {
		place = place.x
	}
	return isArray && place.key == placeAt(f.base).key
}

// neighbours reports whether two terms are the same path from nearby elements, as rows[i] and rows[i-1].
func neighbours(a, b *Term) bool {
	switch {
	case a.op != b.op || a.name != b.name || a.x == nil || b.x == nil:
		return false
	case a.op == element && a.x.key == b.x.key:
		gap, known := a.args[0].minus(b.args[0]).constant()
		_, slope, _ := a.args[0].linear(counter)
		step, isConst := slope.constant()
		return known && isConst && step != 0 && gap != 0 && gap%step == 0 && max(gap/step, -gap/step) <= nearby
	}
	return (a.op == field || a.op == pointee) && neighbours(a.x, b.x)
}

// SideBySide compares what two statements touch.
func SideBySide(a, b *Footprint) Outcome {
	if a.encloses(b) || b.encloses(a) {
		return Meet
	}
	if !a.SameBase(b) {
		return Unknown
	}
	if !a.array || !b.array || a.whole || b.whole || a.first.equal(b.first) {
		return Meet
	}
	gap, known := b.first.minus(a.first).constant()
	loA, hiA, boundedA := a.extent()
	loB, hiB, boundedB := b.extent()
	switch {
	case !known || !boundedA || !boundedB:
		return Unknown
	case hiA < gap+loB || gap+hiB < loA:
		return Apart
	}
	return Meet
}

// Check returns a test that tells, before a loop starts, whether two footprints of different
// iterations are apart. It returns false if that cannot be told so early.
func Check(a, b *Footprint) (plan.Expr, bool) {
	operands := []any{plan.Runtime, plan.Trips}
	for _, f := range []*Footprint{a, b} {
		first, step, ok := f.strided()
		start := *f
		start.first = first
		span, hasSpan := start.Span()
		if !ok || !hasSpan || f.traits()&nameless != 0 {
			return plan.Expr{}, false
		}
		if len(step) > 0 {
			span = plan.Format("%s.Step(%s)", span, step.expr())
		}
		operands = append(operands, span)
	}
	return plan.Format("%s.Apart(%s, %s, %s)", operands...), true
}

// Widen returns one footprint that covers f and those of the others that differ from it by a few
// elements, as the four bytes of a pixel do. One guard on that replaces many.
func (f *Footprint) Widen(others []*Footprint) *Footprint {
	if !f.array || f.open || f.whole {
		return f
	}
	var lo, hi int64
	for _, g := range others {
		if !g.array || g.open || !f.SameBase(g) {
			continue
		}
		if g.whole && f.checked {
			return g
		}
		gap, known := g.first.minus(f.first).constant()
		if known && max(gap, -gap) <= 8 && slices.EqualFunc(f.dims, g.dims, func(a, b dimension) bool {
			return a.count.equal(b.count) && a.stride.equal(b.stride)
		}) {
			lo, hi = min(lo, gap), max(hi, gap)
		}
	}
	wide := *f
	wide.first, wide.slack = f.first.plusConst(lo), hi-lo
	wide.simplify()
	return &wide
}
