package region

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"github.com/parc/parc/depend/internal/index"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
)

// A remedy is what keeps two accesses by different tasks apart: a proof, perhaps given that the
// footprints of the two are apart.
type remedy struct {
	proof, also string
	guard       guardKind
	a, b        *index.Footprint
	root        *effect.Object // if set, no guard is needed where this differs from task to task
}

type guardKind uint8

const (
	unguarded    guardKind = iota
	checkedOnce            // before the loop
	comparedOnce           // as two roots
	claimedRoot            // by each task
	claimedSpan
	walked
)

// An obstacle is why nothing does.
type obstacle struct {
	meet       bool // they surely overlap
	separation *effect.Separation
	shape      string // what the shape analysis has to add
}

type verdict struct {
	*remedy
	obstacle
}

func (t *attempt) publishedByHead(o *effect.Object) bool {
	return slices.ContainsFunc(o.Publishers, func(by *heap.Instr) bool {
		if by.Op != heap.Phi {
			return t.inHead(by.Stmt) || t.isDrawn(by.Pos)
		}
		for v := range t.assigned {
			if v.Pos() == by.Pos && t.assignedIn(v, t.tasks) != nil {
				return false // only tails use the variable
			}
		}
		return true
	})
}

// resolve looks for the cheapest remedy. The head cannot wait, so it takes no claims.
func (t *attempt) resolve(a, b *touch) verdict {
	key := [2]*touch{t.kin(a), t.kin(b)}
	v, done := t.verdicts[key]
	if !done {
		t.meter.Spend(stepsToResolve)
		mayClaim := !t.byHead(a) && !t.byHead(b)
		if v = t.byArithmetic(a, b); v.remedy == nil && !v.meet && mayClaim {
			v = t.byAddress(a, b)
		}
		if v.remedy == nil && !v.meet {
			v = t.byRoots(a, b, mayClaim, "reach", t.facts.Separate)
		}
		if !v.meet && !a.Object.Fresh && !b.Object.Fresh {
			v = t.byShape(a, b, mayClaim, v)
		}
		if v.remedy == nil && !v.meet && mayClaim {
			v = t.byInspection(a, b, v)
		}
		t.verdicts[key] = v
	}
	return v
}

// byArithmetic tries a proof from the indices, and then one check for the whole loop.
func (t *attempt) byArithmetic(a, b *touch) (v verdict) {
	compare := index.AcrossIterations
	if t.loop == nil {
		compare = index.SideBySide
	}
	general := a.in.general
	if t.facts.StartsArrays(a.Access) && t.facts.StartsArrays(b.Access) {
		if fa, fb := general.column(a), general.column(b); fa != nil && fb != nil && compare(fa, fb) == index.Apart {
			return verdict{remedy: &remedy{proof: "index"}}
		}
	}
	for i, fa := range general.of(a) {
		for j, fb := range general.of(b) {
			switch outcome := compare(fa, fb); {
			case outcome == index.Apart:
				return verdict{remedy: &remedy{proof: "index"}}
			case outcome == index.Meet:
				v.meet = v.meet || i == 0 && j == 0
			case v.remedy == nil && t.loop != nil && (fa.Indexed() || fb.Indexed()):
				if source, ok := index.Check(fa, fb); ok && t.canCheck(source) {
					v.remedy = &remedy{proof: "index", guard: checkedOnce, a: fa, b: fb}
				}
			}
		}
	}
	if v.meet {
		v.remedy = nil
	}
	return v
}

// canCheck reports whether a check can be made before the region. Apart is told if the trips are unknown,
// but no span can be.
func (t *attempt) canCheck(check plan.Expr) bool {
	return t.binds(check, t.start) && (!t.counting.trips.IsZero() || check.Uses(plan.Trips) <= 1)
}

// canEvaluate reports whether an expression can be evaluated as a task is handed out.
func (t *attempt) canEvaluate(e plan.Expr) bool {
	return t.binds(e, t.guardPos()) && (!t.counting.trips.IsZero() || e.Uses(plan.Trips) == 0)
}

// binds reports whether each name in an expression means its object at pos. The variables of a group are
// declared before that.
func (c *candidate) binds(e plan.Expr, pos token.Pos) bool {
	return !slices.ContainsFunc(e.Objects(), func(obj types.Object) bool {
		return !c.file.Sees(obj, pos) || c.loop == nil && obj.Parent() == types.Universe && c.redeclares(obj)
	})
}

// byAddress lets each task claim the very memory that it touches.
func (t *attempt) byAddress(a, b *touch) verdict {
	named := t.named(a.in)
	for _, fa := range named.of(a) {
		for _, fb := range named.of(b) {
			if !t.worthClaiming(fa, fb) {
				continue
			}
			if t.loop != nil && (fa.Indexed() && a.Write || fb.Indexed() && b.Write) && !t.claimIndices {
				t.skippedIndices = true // a tail is cheaper, unless real work follows
				continue
			}
			r := &remedy{proof: "index", guard: claimedSpan, a: fa, b: fb}
			if index.ByIdentity(fa, fb) {
				r.proof, r.guard = "escape", claimedRoot
			}
			if a.Object == b.Object {
				r.root = a.Object
			}
			if t.canClaim(r) {
				return verdict{remedy: r}
			}
		}
	}
	return verdict{}
}

// worthClaiming reports whether claims on two footprints can be evaluated and need not always collide.
func (t *attempt) worthClaiming(a, b *index.Footprint) bool {
	if !a.Spellable() || !b.Spellable() {
		return false
	}
	if t.loop == nil {
		return index.SideBySide(a, b) != index.Meet
	}
	return (a.Varies() || b.Varies()) && index.AcrossIterations(a, b) != index.Meet
}

// A stake is a footprint and the way in which it is claimed.
type stake struct {
	*index.Footprint
	guard guardKind
}

func (t *attempt) canClaim(r *remedy) bool {
	return !slices.ContainsFunc([]*index.Footprint{r.a, r.b}, func(f *index.Footprint) bool {
		return !remember(t.claimable, stake{f, r.guard}, func() bool {
			source, ok := f.Key(), true
			if r.guard == claimedSpan {
				source, ok = f.Span()
			}
			return ok && t.canEvaluate(source)
		})
	})
}

// maxRoots is how many roots of each access are offered to the heap analyses.
const maxRoots = 3

// byShape improves on a verdict with shape graphs: it finds a remedy, or drops a guard.
func (t *attempt) byShape(a, b *touch, mayClaim bool, v verdict) verdict {
	set := a.in.set
	if v.remedy != nil && v.guard == unguarded {
		return v
	}
	if t.facts.Branches(set, a.Access, b.Access) {
		return verdict{remedy: &remedy{proof: "ssg"}}
	}
	if v.remedy != nil && v.root != nil && t.facts.VisitsOnce(set, v.root) {
		return verdict{remedy: &remedy{proof: "ssg", also: v.proof}}
	}
	if v.remedy != nil && !slices.ContainsFunc(a.Object.Anchors, func(root effect.Anchor) bool { return t.facts.VisitsOnce(set, root.Object) }) {
		return v
	}
	switch shaped := t.byRoots(a, b, mayClaim, "ssg", t.facts.SeparateByShape); {
	case shaped.remedy != nil && shaped.root != nil && t.facts.VisitsOnce(set, shaped.root):
		return verdict{remedy: &remedy{proof: "ssg"}}
	case shaped.remedy != nil && v.remedy == nil:
		return shaped
	case shaped.separation != nil:
		v.shape = shaped.separation.Why
	}
	v.shape = cmp.Or(v.shape, t.facts.ShapeLimit(set))
	return v
}

// A rootedPair is all that the answer of byRoots depends on.
type rootedPair struct {
	a, b     *location
	mayClaim bool
	proof    string
}

// A separator is an analysis that tells whether two roots keep two accesses apart.
type separator func(*effect.Set, effect.Rooted, effect.Rooted) effect.Separation

// byRoots asks an analysis whether the two accesses can meet only if their tasks have the same root.
func (t *attempt) byRoots(a, b *touch, mayClaim bool, proof string, separate separator) verdict {
	if a.Object.Fresh || b.Object.Fresh {
		return verdict{}
	}
	return remember(t.rooted, rootedPair{a.location, b.location, mayClaim, proof}, func() verdict { return t.tryRoots(a, b, mayClaim, proof, separate) })
}

func (t *attempt) tryRoots(a, b *touch, mayClaim bool, proof string, separate separator) (v verdict) {
	for _, ra := range t.roots(a) {
		for _, rb := range t.roots(b) {
			fa, fb := t.named(a.in).root(ra), t.named(a.in).root(rb)
			if fa.SameBase(fb) && (t.loop == nil || !fa.Varies()) {
				continue // every task has this root
			}
			t.meter.Spend(stepsToResolve)
			s := separate(a.in.set, effect.Rooted{Access: a.Access, Root: ra}, effect.Rooted{Access: b.Access, Root: rb})
			if s.Always {
				return verdict{remedy: &remedy{proof: proof}}
			}
			r := &remedy{proof: proof, guard: claimedRoot, a: fa, b: fb}
			if ra.Object == rb.Object {
				r.root = ra.Object
			}
			if s.IfRootsDiffer && mayClaim && v.remedy == nil && t.worthClaiming(fa, fb) && t.canClaim(r) {
				v.remedy = r
			}
			if fixed := t.loop != nil && !fa.Varies() && !fb.Varies(); s.IfRootsDiffer && fixed && v.remedy == nil {
				ga, gb := a.in.general.root(ra), a.in.general.root(rb)
				if ga != nil && gb != nil && ga.Spellable() && gb.Spellable() && t.canCheck(rootsDiffer(ga, gb)) {
					v.remedy = &remedy{proof: proof, guard: comparedOnce, a: ga, b: gb}
				}
			}
			if !s.IfRootsDiffer && v.separation == nil {
				v.separation = &s
			}
		}
		if v.remedy != nil {
			break
		}
	}
	return v
}

// roots returns the values that a task reaches an access through and that are fixed when it starts.
// Those that differ from task to task come first, the outermost of them first.
func (t *attempt) roots(a *touch) []effect.Anchor {
	if known, ok := t.anchors[a.Object]; ok {
		return known
	}
	var varying, fixed []effect.Anchor
	seen := map[*effect.Object]bool{}
	for _, spellable := range []bool{true, false} {
		for _, anchor := range slices.Backward(a.Object.Anchors) {
			f := t.named(a.in).root(anchor)
			if f == nil || seen[anchor.Object] || f.Spellable() != spellable {
				continue
			}
			if seen[anchor.Object] = true; f.Varies() {
				varying = append(varying, anchor)
			} else {
				fixed = append(fixed, anchor)
			}
		}
	}
	if t.loop == nil {
		slices.Reverse(fixed) // two statements are more likely to differ in the nearest
	}
	all := append(varying, fixed...)
	t.anchors[a.Object] = all[:min(len(all), maxRoots)]
	return t.anchors[a.Object]
}

// named returns the view in which the head's variables stand for themselves.
func (t *attempt) named(in *instance) *view {
	if t.loop == nil {
		return in.general
	}
	if t.views[in] == nil {
		t.views[in] = t.newView(in, t.names(in, t))
	}
	return t.views[in]
}
