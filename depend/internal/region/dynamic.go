package region

import (
	"cmp"
	"go/ast"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
)

// A loop may be held back by only some targets of a call through an interface or a function value. Then it is planned
// for the others, behind a check of that value. The check is made once, so the value must not change in the loop. That
// is judged with the restriction in force, since the loop runs no other target for as long as it holds.

// searchSteps bounds the search for the targets with which a loop is parallel.
const searchSteps = 40_000_000

// A dispatcher is a value that selects targets, and that can be spelled before the loop.
type dispatcher struct {
	value    plan.Expr
	mayPanic bool
	choices  []effect.Choice // one for each place where the loop gets it
	allowed  []*variant
}

// A search replans one loop under different restrictions.
type search struct {
	*candidate
	labelled    ast.Stmt
	dispatchers []*dispatcher
	until       int // on the meter
}

// forSafeTargets returns a plan that is parallel for some targets of the loop's dynamic calls, or else the one for all.
func (c *candidate) forSafeTargets(labelled ast.Stmt, forAll *Result) (result *Result) {
	if forAll.isParallel() || len(c.instances) > 1 || len(c.instances[0].set.Choices) == 0 {
		return forAll
	}
	defer func() {
		p := recover()
		if _, exhausted := p.(budget.Exhausted); p != nil && !exhausted {
			panic(p)
		} else if exhausted {
			result = forAll
		}
	}()
	s := &search{candidate: c, labelled: labelled, until: c.meter.Spent() + c.meter.Allow(searchSteps)}
	if !s.findDispatchers() {
		return forAll
	}
	if best := s.plan(); !best.isParallel() { // even with no target at all, so that is what stands in the way
		forAll.Reasons = slices.Concat(best.Reasons, slices.DeleteFunc(forAll.Reasons, func(why plan.Reason) bool { return slices.Contains(best.Reasons, why) }))
		return forAll
	}
	for _, d := range slices.Clone(s.dispatchers) {
		all := s.dispatchers
		if s.dispatchers = slices.DeleteFunc(slices.Clone(all), func(other *dispatcher) bool { return other == d }); len(all) > 1 {
			if free := s.plan(); free.isParallel() {
				result = free
				continue
			}
		}
		s.dispatchers = all
		if result = s.allow(d, variantsOf(d.choices)); result == nil {
			return forAll
		}
	}
	return result
}

// findDispatchers keeps the choices that a check can tell, and reports whether there are any.
func (s *search) findDispatchers() bool {
	in := s.instances[0]
	ifConstant := s.newView(in, s.names(in, nil)) // rules most out without another analysis
	ifConstant.Stable = func(*effect.Frame, ssa.Instruction) bool { return true }
	choices := slices.DeleteFunc(slices.Clone(in.set.Choices), func(choice effect.Choice) bool {
		_, _, ok := s.spellIn(ifConstant, choice)
		return !ok
	})
	for len(choices) > 0 {
		s.dispatchers = []*dispatcher{{choices: choices}}
		restricted := s.restricted()
		if restricted == nil {
			return false
		}
		s.dispatchers = nil
		kept := slices.DeleteFunc(slices.Clone(choices), func(choice effect.Choice) bool {
			value, mayPanic, ok := restricted.spell(choice)
			if !ok {
				return true
			}
			i := slices.IndexFunc(s.dispatchers, func(d *dispatcher) bool { return d.value.Equal(value) })
			if i < 0 {
				i, s.dispatchers = len(s.dispatchers), append(s.dispatchers, &dispatcher{value: value, mayPanic: mayPanic})
			}
			s.dispatchers[i].choices = append(s.dispatchers[i].choices, choice)
			return false
		})
		if len(kept) == len(choices) {
			return true
		}
		choices = kept
	}
	return false
}

// allow adds those of some variants with which the loop stays parallel, and returns the plan for all that d allows
// then. It returns nil if it adds none.
func (s *search) allow(d *dispatcher, variants []*variant) *Result {
	if len(variants) == 0 {
		return nil
	}
	before := d.allowed
	d.allowed = slices.Concat(before, variants)
	if result := s.plan(); result.isParallel() {
		return result
	}
	if d.allowed = before; len(variants) == 1 {
		return nil
	}
	first := s.allow(d, variants[:len(variants)/2])
	return cmp.Or(s.allow(d, variants[len(variants)/2:]), first)
}

// restricted analyses the loop as if its dispatchers had only the variants allowed so far. It returns nil if it cannot.
func (s *search) restricted() *candidate {
	if s.meter.Spent() > s.until {
		return nil
	}
	var only []effect.Restriction
	for _, d := range s.dispatchers {
		var tags []*heap.Tag
		for _, v := range d.allowed {
			tags = append(tags, v.tags...)
		}
		for _, choice := range d.choices {
			only = append(only, effect.Restriction{Selector: choice.Selector, Tags: tags})
		}
	}
	c, _ := s.analyse(s.function, s.loop, s.top, []ast.Stmt{s.labelled}, only)
	return c
}

// plan returns the guarded plan for the variants allowed so far, or why there is none.
func (s *search) plan() *Result {
	c := s.restricted()
	if c == nil {
		return refuse()
	}
	var checks []plan.Guard
	var guards []string
	for _, d := range s.dispatchers {
		for _, choice := range d.choices {
			if value, _, ok := c.spell(choice); !ok || !value.Equal(d.value) {
				return refuse()
			}
		}
		check := s.checkOf(d)
		checks, guards = append(checks, check), append(guards, check.Why)
	}
	result := c.inOrder(s.labelled)
	if result.Inspected { // a walk proves nothing of the targets, so it would seem to suit any one of them
		return &Result{Reasons: result.Reasons}
	}
	if result.Region != nil {
		result.Region.Checks, result.Guards = append(checks, result.Region.Checks...), append(guards, result.Guards...)
	}
	return result
}

func (r *Result) isParallel() bool { return r.Region != nil && !r.MostlyTail }

// spell returns the expression that has a choice's value all through the loop.
func (c *candidate) spell(choice effect.Choice) (value plan.Expr, mayPanic, ok bool) {
	return c.spellIn(c.instances[0].general, choice)
}

// spellIn finds the choice, which may come from another analysis of the loop, in each frame that it selects.
func (c *candidate) spellIn(v *view, choice effect.Choice) (value plan.Expr, mayPanic, ok bool) {
	in := c.instances[0]
	frames := slices.DeleteFunc(slices.Clone(in.set.Frames), func(f *effect.Frame) bool { return !leadsTo(f, choice.Path) })
	if len(frames) == 0 || in.fn.Plural.Has(int(choice.Root)) {
		return value, false, false
	}
	for _, anchor := range choice.Object.Anchors {
		if anchor.Object == choice.Object && !slices.ContainsFunc(frames, func(f *effect.Frame) bool {
			anchor.Frame = f
			here, panics, spelled := v.Dispatcher(anchor)
			differs := f != frames[0] && !here.Equal(value)
			value, mayPanic = here, panics
			return !spelled || differs || !c.binds(here, c.start)
		}) {
			return value, mayPanic, true
		}
	}
	return value, false, false
}

// leadsTo reports whether the last instruction of a path is in a frame, and the others are the calls above that.
func leadsTo(f *effect.Frame, path []*heap.Instr) bool {
	if len(path) <= 1 || f.Parent == nil {
		return len(path) <= 1 && f.Parent == nil
	}
	call := path[len(path)-2]
	return f.Func == path[len(path)-1].Func && f.Call.SSA == call.SSA && leadsTo(f.Parent, path[:len(path)-1])
}

// checkOf returns the check that a dispatcher has one of the variants that it is allowed.
func (s *search) checkOf(d *dispatcher) plan.Guard {
	test, names, words := "HasType", plan.Expr{}, []string(nil)
	for _, v := range d.allowed {
		if v.tags[0].Func != nil {
			test = "IsFunc"
		}
		for _, name := range v.names {
			names = plan.Format("%s, %s", names, strconv.Quote(name))
		}
		words = append(words, v.describe(s.file.Pkg.Types))
	}
	list := strings.Join(words, "")
	if last := len(words) - 1; last > 0 {
		list = strings.Join(words[:last], ", ") + " or " + words[last]
	}
	if test == "HasType" {
		list = "of type " + list
	}
	return plan.Guard{
		Source: plan.Format("%s.%s(%s%s)", plan.Runtime, test, d.value, names), MayPanic: d.mayPanic,
		Why: s.inUsersWords(d.value) + " is " + list,
	}
}
