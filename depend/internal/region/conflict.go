package region

import (
	"fmt"
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/parc/parc/depend/internal/index"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
)

// A remedy is what keeps two accesses by different tasks apart.
type remedy struct {
	proof  string
	check  *plan.Guard
	claims []plan.Claim // none, or one for each access
}

// An obstacle is why nothing does.
type obstacle struct {
	meet       bool // they surely overlap
	separation *effect.Separation
}

type verdict struct {
	*remedy
	obstacle
}

// conflicts reports whether two accesses by different tasks need a remedy.
//
// Each task allocates its own objects. Another task gets to one only through the place where it was
// published, which is a conflict of its own, unless the head published it before the body began.
func (t *attempt) conflicts(a, b *touch) bool {
	switch {
	case !a.Write && !b.Write, a.Object.Fresh && b.Object.Fresh:
		return false
	case a.Object.Fresh && !t.publishedByHead(a), b.Object.Fresh && !t.publishedByHead(b):
		return false
	}
	return t.facts.MayAlias(a.Access, b.Access)
}

func (t *attempt) publishedByHead(a *touch) bool {
	return slices.ContainsFunc(a.Object.Publishers, func(by *heap.Instr) bool {
		if by.Op != heap.Phi {
			return t.inHead(by.Stmt)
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
	key := [2]*touch{a, b}
	v, done := t.verdicts[key]
	if !done {
		mayClaim := !t.inHead(a.stmt) && !t.inHead(b.stmt)
		if v = t.byArithmetic(a, b); v.remedy == nil && !v.meet && mayClaim {
			v = t.byAddress(a, b)
		}
		if v.remedy == nil && !v.meet {
			v = t.byReach(a, b, mayClaim)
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
	for i, fa := range general.of(a) {
		for j, fb := range general.of(b) {
			switch outcome := compare(fa, fb); {
			case outcome == index.Apart:
				return verdict{remedy: &remedy{proof: "index"}}
			case outcome == index.Meet:
				v.meet = v.meet || i == 0 && j == 0
			case v.remedy == nil && t.loop != nil && (fa.Indexed() || fb.Indexed()):
				x, y := fa, fb
				if b.Write && (!a.Write || y.String() < x.String()) {
					x, y = y, x // so that both orders give one check
				}
				if source, ok := index.Check(x, y); ok && t.canEvaluate(source) {
					why := fmt.Sprintf("%s in iteration k does not overlap %s in another", t.describe(x), t.describe(y))
					v.remedy = &remedy{proof: "index", check: &plan.Guard{Source: source, Why: why, MayPanic: fa.MayPanic() || fb.MayPanic()}}
				}
			}
		}
	}
	if v.meet {
		v.remedy = nil
	}
	return v
}

var builtinCall = regexp.MustCompile(`(^|[^.\pL\d_])(len|int|min|max)\(`)

// canEvaluate reports whether the predeclared names in a guard have their usual meaning, and
// whether it needs a trip count that is not known.
func (t *attempt) canEvaluate(source string) bool {
	for rest := source; ; {
		at := builtinCall.FindStringSubmatchIndex(rest)
		if at == nil {
			return t.counting.trips != "" || strings.Count(source, plan.Trips) <= 1
		}
		if name := rest[at[4]:at[5]]; !t.file.SeesBuiltin(name, t.start) || !t.file.SeesBuiltin(name, t.guardPos()) {
			return false
		}
		rest = rest[at[5]:]
	}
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
			spans := !index.ByIdentity(fa, fb)
			claimA, okA := t.claim(a, fa, spans)
			claimB, okB := t.claim(b, fb, spans)
			if okA && okB {
				proof := "escape"
				if spans {
					proof = "index"
				}
				return verdict{remedy: &remedy{proof: proof, claims: []plan.Claim{claimA, claimB}}}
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

func (t *attempt) claim(a *touch, f *index.Footprint, span bool) (plan.Claim, bool) {
	claim := plan.Claim{Write: a.Write, Span: span}
	claim.Source, claim.Why, claim.MayPanic = f.Key(), t.describe(f)+" is a distinct root", f.MayPanic()
	ok := true
	if span {
		claim.Source, ok = f.Span()
		claim.Why = t.describe(f) + " does not overlap what another task writes"
		if a.Write {
			claim.Why = t.describe(f) + " does not overlap what another task uses"
		}
	}
	return claim, ok && t.canEvaluate(claim.Source)
}

// describe returns a footprint in the user's words.
func (t *attempt) describe(f *index.Footprint) string {
	text := strings.ReplaceAll(f.String(), plan.Trips, "n")
	if r, ok := t.loop.(*ast.RangeStmt); ok {
		text = strings.ReplaceAll(text, plan.Range, types.ExprString(r.X))
	}
	return text
}

// maxRoots is how many roots of each access are offered to disjoint reachability.
const maxRoots = 3

// byReach asks whether the two accesses can meet only if their tasks have the same root.
func (t *attempt) byReach(a, b *touch, mayClaim bool) (v verdict) {
	if a.Object.Fresh || b.Object.Fresh {
		return v
	}
	for _, ra := range t.roots(a) {
		for _, rb := range t.roots(b) {
			fa, fb := t.named(a.in).Root(ra), t.named(a.in).Root(rb)
			if fa.SameBase(fb) && (t.loop == nil || !fa.Varies()) {
				continue // every task has this root
			}
			s := t.facts.Separate(a.in.set, effect.Rooted{Access: a.Access, Root: ra}, effect.Rooted{Access: b.Access, Root: rb})
			if s.Always {
				return verdict{remedy: &remedy{proof: "reach"}}
			}
			if s.IfRootsDiffer && mayClaim && v.remedy == nil && t.worthClaiming(fa, fb) {
				claimA, okA := t.claim(a, fa, false)
				claimB, okB := t.claim(b, fb, false)
				if okA && okB {
					v.remedy = &remedy{proof: "reach", claims: []plan.Claim{claimA, claimB}}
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
	var varying, fixed []effect.Anchor
	seen := map[*effect.Object]bool{}
	for _, spellable := range []bool{true, false} {
		for _, anchor := range slices.Backward(a.Object.Anchors) {
			f := t.named(a.in).Root(anchor)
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
	return all[:min(len(all), maxRoots)]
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

// oneRoot returns a claim that settles all the conflicts at once, if they are below one root that
// owns what they touch. That is cheaper at run time than a claim for each.
func (t *attempt) oneRoot(conflicts [][2]*touch) (claim plan.Claim, ok bool) {
	for _, pair := range conflicts {
		var sides [2]effect.Rooted
		for i, a := range pair {
			roots := t.roots(a)
			if len(roots) == 0 || a.Object.Fresh {
				return claim, false
			}
			f := t.named(a.in).Root(roots[0])
			next, evaluable := t.claim(a, f, false)
			if !evaluable || !f.Spellable() || !f.Varies() || claim.Source != "" && claim.Source != next.Source {
				return claim, false
			}
			claim, sides[i] = next, effect.Rooted{Access: a.Access, Root: roots[0]}
		}
		if !t.facts.Separate(pair[0].in.set, sides[0], sides[1]).IfRootsDiffer {
			return claim, false
		}
	}
	claim.Write = true
	return claim, true
}
