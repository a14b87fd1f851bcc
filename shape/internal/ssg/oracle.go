package ssg

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/mhp"
	"github.com/parc/parc/shape/internal/points"
)

// maxRuns bounds how often the analysis runs for one region.
const maxRuns = 8

// An Oracle answers questions about one region from the graphs in which it begins.
//
// Those graphs are all that the answers rest on. They hold however the tasks interleave, and also for
// a task that runs although an earlier one leaves the loop.
type Oracle struct {
	points    *points.Result
	threads   *mhp.Threads
	set       *effect.Set
	ways      map[span]*way
	universes map[string]result[*universe] // by their seeds
	runs      map[string]result[*analysis]
	steps     map[question]result[steps]
	answers   map[question]result[bool]
	walks     map[*heap.Instr]bool // by the phi of the variable
	shown     *analysis            // the last that ran to its end
}

type result[T any] struct {
	value   T
	refusal refusal
}

// NewOracle returns the oracle for a region's effects.
func NewOracle(pts *points.Result, threads *mhp.Threads, set *effect.Set) *Oracle {
	return &Oracle{
		points: pts, threads: threads, set: set, ways: map[span]*way{}, universes: map[string]result[*universe]{}, runs: map[string]result[*analysis]{},
		steps: map[question]result[steps]{}, answers: map[question]result[bool]{}, walks: map[*heap.Instr]bool{},
	}
}

// attempt returns what f does, or its refusal.
func attempt[T any](f func() T) (r result[T]) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case refusal:
			r.refusal = p
		default:
			panic(p)
		}
	}()
	return result[T]{value: f()}
}

// once returns the value of f for a key, or repeats its refusal.
func once[K comparable, T any](known map[K]result[T], key K, f func() T) T {
	r, ok := known[key]
	if !ok {
		r = attempt(f)
		known[key] = r
	}
	if r.refusal != "" {
		panic(r.refusal)
	}
	return r.value
}

// LimitPassed returns a phrase about the first limit that has kept a question from its answer, or "".
func (o *Oracle) LimitPassed() string { return cmp.Or(limitIn(o.universes), limitIn(o.runs)) }

func limitIn[T any](results map[string]result[T]) string {
	for _, key := range slices.Sorted(maps.Keys(results)) {
		if why := string(results[key].refusal); strings.Contains(why, " limit of ") {
			return why
		}
	}
	return ""
}

// universeOf returns a universe that has nodes for all objects on some ways.
func (o *Oracle) universeOf(spans ...span) *universe {
	var places points.Cells
	for _, s := range spans {
		places.UnionWith(&o.way(s).places)
	}
	return once(o.universes, places.String(), func() *universe {
		seeds := points.SiteSet{}
		for _, site := range o.points.Each(&places) {
			seeds[site] = true
		}
		return newUniverse(o.points, seeds, o.set.Region.Meter)
	})
}

// analyse returns the graphs in which the region begins.
func (o *Oracle) analyse(u *universe, m mode) []*graph {
	var sites points.Cells
	for site := range u.kindOf {
		sites.Insert(site.ID)
	}
	return once(o.runs, fmt.Sprint(m, u.selectors, sites.String()), func() *analysis {
		if len(o.runs) >= maxRuns {
			panic(refusal(fmt.Sprintf("the shape analysis passed its limit of %d runs for one task", maxRuns)))
		}
		own := *u
		most := maxSteps
		if !u.hasCycle() || len(o.set.Region.Only) > 0 { // reachability knows nearly as much, or it is one try of many
			most /= 25
		}
		limit, done := o.set.Region.Meter.Run("ssg", most)
		own.mode, own.steps, own.limit = m, 0, limit
		defer func() { done(own.steps) }()
		a := newAnalysis(o.points, o.threads, o.set, &own)
		a.run()
		if m.ignored == 0 || o.shown == nil {
			o.shown = a
		}
		return a
	}).entry.graphs
}

// selectorsAt returns the selectors that a cell of an object may be, and whether it is surely one of them.
func (o *Oracle) selectorsAt(u *universe, object *effect.Object, offset int) (via selectors, surely bool) {
	var cells points.Cells
	o.points.Move(&cells, &object.Places, offset)
	surely = true
	for place, site := range o.points.Each(&cells) {
		if k := u.kindOf[site]; k == nil {
			surely = false
		} else if s, ok := k.selectorAt[place-o.points.Base(site)]; ok {
			via |= s.set()
		} else {
			surely = false
		}
	}
	return via, surely
}

// isWritten reports whether the region may store a reference, or nil, in one of the cells.
func (o *Oracle) isWritten(cells *points.Cells) bool {
	for _, a := range o.set.Accesses {
		if a.Write && a.Places.Intersects(cells) {
			return true
		}
	}
	for _, object := range o.set.Objects {
		for _, stored := range object.Stored {
			var into points.Cells
			if o.points.Move(&into, &object.Places, stored.Offset); into.Intersects(cells) {
				return true
			}
		}
	}
	return false
}

// carriedBy returns the phi by which a loop hands an object from one iteration to the next, or nil.
func (o *Oracle) carriedBy(object *effect.Object) *heap.Instr {
	for _, phi := range o.set.Region.Carried {
		if phi.Dst == object.Root {
			return phi
		}
	}
	return nil
}

// hasKind reports whether an object may be of a kind.
func (o *Oracle) hasKind(u *universe, object *effect.Object, k *kind) bool {
	for _, site := range o.points.Each(&object.Places) {
		if u.kindOf[site] == k {
			return true
		}
	}
	return false
}
