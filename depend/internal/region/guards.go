package region

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"

	"github.com/parc/parc/depend/internal/index"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/plan"
)

// A settled conflict is two accesses by different tasks, of which x is in a body or the head.
type settled struct {
	x, y *touch
	*remedy
}

func (t *attempt) partOf(a *touch) *part {
	for _, p := range t.parts {
		if p.from <= t.place[a.stmt] && t.place[a.stmt] < p.to {
			return p
		}
	}
	return nil
}

// settledConflicts returns every conflict that program order does not settle.
func (t *attempt) settledConflicts() (all []settled) {
	seen := map[member]bool{}
	for _, in := range t.instances {
		for _, a := range in.touches {
			p := t.partOf(a)
			if t.isOwn(a.Object) || !t.byHead(a) && (p == nil || !p.runsInBody(a.stmt, a.pos)) {
				continue
			}
			m := member{t.kin(a), a.stmt}
			if seen[m] {
				continue
			}
			seen[m] = true
			for b := range t.rivals(a) {
				if !(t.byHead(a) && t.byHead(b)) && t.precedes(b.stmt, p) {
					all = append(all, settled{a, b, t.resolve(a, b).remedy})
				}
			}
		}
	}
	return all
}

// findGuards turns the remedies into as few checks and claims as will do.
func (t *attempt) findGuards(region *plan.Region, result *Result) *plan.Reason {
	var checked, claimed, inspected []settled
	for _, c := range t.settledConflicts() {
		switch c.guard {
		case checkedOnce, comparedOnce:
			checked = append(checked, c)
		case walked:
			inspected = append(inspected, c)
		case claimedRoot, claimedSpan:
			claimed = append(claimed, c)
			continue
		}
		if c.also != "" {
			result.Proofs = appendNew(result.Proofs, c.also)
		}
		result.Proofs = appendNew(result.Proofs, c.proof)
	}
	compared := footprints(checked, nil)
	for _, c := range checked {
		t.meter.Spend(stepsToResolve + len(compared))
		check := t.check(c, compared)
		if !slices.ContainsFunc(region.Checks, func(g plan.Guard) bool { return g.Source.Equal(check.Source) }) {
			region.Checks, result.Guards = append(region.Checks, check), appendNew(result.Guards, check.Why)
		}
	}
	t.addClaims(claimed)
	if claims := t.parts[0].Claims; t.loop != nil && (len(claims) > 1 || len(claims) == 1 && claims[0].Span) { // one root costs least
		if rooted := t.underOneRoot(claimed); rooted != nil {
			claimed, t.parts[0].Claims = rooted, nil
			t.addClaims(claimed)
		}
	}
	for _, c := range claimed {
		result.Proofs = appendNew(result.Proofs, c.proof)
	}
	region.LateFree = t.tailsNeedClaims(slices.Concat(claimed, inspected))
	why := t.addInspections(inspected, region, result)
	for _, p := range t.parts {
		for _, claim := range p.Claims {
			result.Guards = appendNew(result.Guards, claim.Why)
		}
		if p.Walk != nil {
			result.Guards = appendNew(result.Guards, p.Walk.Why)
		}
	}
	return why
}

// footprints returns those of the conflicts whose access passes a test, or all.
func footprints(conflicts []settled, test func(*touch) bool) (found []*index.Footprint) {
	seen := map[*index.Footprint]bool{}
	add := func(a *touch, f *index.Footprint) {
		if !seen[f] && (test == nil || test(a)) {
			seen[f], found = true, append(found, f)
		}
	}
	for _, c := range conflicts {
		add(c.x, c.a)
		add(c.y, c.b)
	}
	return found
}

func (t *attempt) check(c settled, others []*index.Footprint) plan.Guard {
	a, b := c.a.Widen(others), c.b.Widen(others)
	if c.y.Write && (!c.x.Write || b.Description().String() < a.Description().String()) {
		a, b = b, a // so that both orders give one check
	}
	if c.guard == comparedOnce {
		why := fmt.Sprintf("%s and %s are distinct roots", t.describe(a), t.describe(b))
		return plan.Guard{Source: rootsDiffer(a, b), Why: why, MayPanic: a.MayPanic() || b.MayPanic()}
	}
	source, _ := index.Check(a, b)
	why := fmt.Sprintf("%s in iteration %s does not overlap %s in another", t.describe(a), t.counterName(), t.describe(b))
	if t.describe(a) == t.describe(b) {
		why = fmt.Sprintf("%s in iteration %s does not overlap that of another", t.describe(a), t.counterName())
	}
	return plan.Guard{Source: source, Why: why, MayPanic: a.MayPanic() || b.MayPanic()}
}

func rootsDiffer(a, b *index.Footprint) plan.Expr { return plan.Format("%s != %s", a.Key(), b.Key()) }

func (t *attempt) addClaims(conflicts []settled) {
	for _, p := range t.parts {
		own := footprints(conflicts, func(a *touch) bool { return t.partOf(a) == p })
		written := map[stake]bool{} // of those that are claimed
		add := func(a *touch, s stake) {
			if write, made := written[s]; (!made || a.Write && !write) && t.partOf(a) == p {
				t.meter.Spend(stepsToResolve + len(own))
				written[s] = a.Write
				p.addClaim(t.claim(a, s.Widen(own), s.guard))
			}
		}
		for _, c := range conflicts {
			add(c.x, stake{c.a, c.guard})
			add(c.y, stake{c.b, c.guard})
		}
	}
}

// addClaim adds a claim. One to write covers one to read.
func (p *part) addClaim(claim plan.Claim) {
	i := slices.IndexFunc(p.Claims, func(other plan.Claim) bool { return other.Source.Equal(claim.Source) })
	if i < 0 {
		p.Claims = append(p.Claims, claim)
	} else if claim.Write {
		p.Claims[i] = claim
	}
}

func (t *attempt) claim(a *touch, f *index.Footprint, kind guardKind) plan.Claim {
	claim := plan.Claim{Write: a.Write, Span: kind == claimedSpan}
	claim.Source, claim.Why, claim.MayPanic = f.Key(), t.describe(f)+" is a distinct root", f.MayPanic()
	if claim.Span {
		claim.Source, _ = f.Span()
		claim.Why = t.describe(f) + " is clear of what other tasks write"
		if a.Write {
			claim.Why = t.describe(f) + " is clear of what other tasks use"
		}
	}
	return claim
}

// describe returns a footprint in the user's words.
func (c *candidate) describe(f *index.Footprint) string { return c.inUsersWords(f.Description()) }

func (c *candidate) inUsersWords(e plan.Expr) string {
	names := map[plan.Generated]string{plan.Trips: "iterations", plan.Number: c.counterName()}
	if r, ok := c.loop.(*ast.RangeStmt); ok {
		names[plan.Range] = types.ExprString(r.X)
	}
	return e.Print(names)
}

// counterName returns a name for the number of an iteration that the user's code does not have.
func (c *candidate) counterName() string {
	name := "k"
	for {
		if _, obj := c.file.Pkg.Types.Scope().Innermost(c.start).LookupParent(name, c.start); obj == nil {
			return name
		}
		name += "'"
	}
}

// underOneRoot returns the conflicts as settled by a single claim, if they are all below one root
// that owns what they touch, or else nil.
func (t *attempt) underOneRoot(conflicts []settled) (rooted []settled) {
	for _, c := range conflicts {
		rootsX, rootsY := t.roots(c.x), t.roots(c.y)
		if len(rootsX) == 0 || len(rootsY) == 0 || c.x.Object.Fresh || c.y.Object.Fresh {
			return nil
		}
		view := t.named(c.x.in)
		r := &remedy{proof: "reach", guard: claimedRoot, a: view.root(rootsX[0]), b: view.root(rootsY[0])}
		if !r.a.SameBase(r.b) || len(rooted) > 0 && r.a != rooted[0].a && !r.a.Key().Equal(rooted[0].a.Key()) || !t.worthClaiming(r.a, r.b) || !t.canClaim(r) {
			return nil
		}
		t.meter.Spend(stepsToResolve)
		x, y := effect.Rooted{Access: c.x.Access, Root: rootsX[0]}, effect.Rooted{Access: c.y.Access, Root: rootsY[0]}
		if !t.facts.Separate(c.x.in.set, x, y).IfRootsDiffer {
			if r.proof = "ssg"; !t.facts.SeparateByShape(c.x.in.set, x, y).IfRootsDiffer {
				return nil
			}
		}
		rooted = append(rooted, settled{c.x, c.y, r})
	}
	return rooted
}

// tailsNeedClaims reports whether a tail touches what a claim protects. That includes the task's own
// new objects, once it has published them there.
func (t *attempt) tailsNeedClaims(claimed []settled) bool {
	protected := map[*touch]bool{}
	for _, c := range claimed {
		protected[c.y] = true
	}
	for _, p := range t.parts {
		for s := range t.tailStmts(p.Cuts...) {
			if len(claimed) > 0 && slices.ContainsFunc(t.byStmt[s], func(a *touch) bool {
				return len(a.Object.Publishers) > 0 || protected[a]
			}) {
				return true
			}
		}
	}
	return false
}
