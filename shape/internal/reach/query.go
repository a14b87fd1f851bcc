package reach

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"go/types"
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/mhp"
	"github.com/parc/parc/shape/internal/points"
)

// maxRuns bounds how many sets of roots are tried for one region.
const maxRuns = 12

// An Oracle answers questions about one region, and runs the analysis once for each set of roots.
type Oracle struct {
	points      *points.Result
	threads     *mhp.Threads
	set         *effect.Set
	runs        map[string]*answer
	separations map[question]effect.Separation
	shown       *answer // one that gave a proof, or else the first that ran to its end
}

// An answer is the outcome of one run, with the region's objects looked up in its graph.
type answer struct {
	*analysis
	failure *refusal
	values  map[*effect.Object]map[edge]states // as if each object were a variable
}

// NewOracle returns the oracle for a region's effects.
func NewOracle(pts *points.Result, threads *mhp.Threads, set *effect.Set) *Oracle {
	return &Oracle{points: pts, threads: threads, set: set, runs: map[string]*answer{}, separations: map[question]effect.Separation{}}
}

// Separate tells whether accesses by two tasks can touch one object.
//
// Nothing is unlinked in the abstract while tasks run. So if they do touch one object, then at the
// later access both roots reach it, and its state there counts both.
func (o *Oracle) Separate(a, b effect.Rooted) effect.Separation {
	contested := o.contested(a.Access, b.Access)
	key := question{a.Object, b.Object, rootOf(a.Root), rootOf(b.Root), siteKey(contested)}
	s, known := o.separations[key]
	if !known {
		s = o.separate(a, b, contested)
		o.separations[key] = s
	}
	return s
}

// A question is all that a separation depends on. Many pairs of accesses ask the same one.
type question struct {
	a, b         *effect.Object
	rootA, rootB typedRoot
	contested    string
}

type typedRoot struct {
	*effect.Object
	whole types.Type
	cell  int
}

func rootOf(root effect.Anchor) typedRoot {
	return typedRoot{root.Object, root.Value.Type(), root.Cell}
}

func siteKey(sites []*heap.Site) string {
	var key []byte
	for _, site := range sites {
		key = binary.AppendUvarint(key, uint64(site.ID))
	}
	return string(key)
}

func (o *Oracle) separate(a, b effect.Rooted, contested []*heap.Site) effect.Separation {
	var flagged []*heap.Site
	for _, r := range []effect.Rooted{a, b} {
		for _, site := range o.points.Each(o.rootCells(r.Root)) {
			flagged = append(flagged, site)
		}
	}
	slices.SortFunc(flagged, func(a, b *heap.Site) int { return cmp.Compare(a.ID, b.ID) })
	flagged = slices.Compact(flagged)
	for _, site := range slices.Concat(flagged, contested) {
		if r := o.outOfSight(site); r != nil {
			return effect.Separation{Cause: r.at, Why: r.why}
		}
	}
	ans := o.answer(flagged)
	if ans.failure != nil {
		return effect.Separation{Cause: ans.failure.at, Why: ans.failure.why}
	}
	rootsA, rootsB := ans.tokens(a.Root), ans.tokens(b.Root)
	result := effect.Separation{Always: true, IfRootsDiffer: o.isWhole(a.Root) && o.isWhole(b.Root)}
	if !result.IfRootsDiffer {
		result.Why = "its root is part of a larger object, so addresses cannot tell two roots apart"
	}
	for _, site := range contested {
		newest, tracked := ans.newest(site)
		if !tracked {
			return effect.Separation{Why: "it is not reached through its root alone"}
		}
		for _, n := range []node{newest, newest.summary()} {
			inA, inB := ans.statesAt(a.Object, n), ans.statesAt(b.Object, n)
			if len(inA) == 0 || len(inB) == 0 {
				continue
			}
			if hasAny(inA, rootsB) || hasAny(inB, rootsA) {
				result.Always = false
			}
			if slices.ContainsFunc(inA.union(inB), func(s state) bool { return s.count(rootsA|rootsB) > 1 }) {
				return effect.Separation{Cause: ans.causes[site], Why: "it may become reachable from two roots"}
			}
		}
	}
	if result.Always || result.IfRootsDiffer {
		o.shown = ans
	}
	return result
}

func hasAny(set states, tokens state) bool {
	return slices.ContainsFunc(set, func(s state) bool { return s&tokens != 0 })
}

// contested returns the sites of the objects that both accesses may touch.
func (o *Oracle) contested(a, b *effect.Access) []*heap.Site {
	var both points.Cells
	both.Intersection(&a.Places, &b.Places)
	if o.points.InWorld(&a.Places) && o.points.InWorld(&b.Places) {
		both.Union(&a.Places, &b.Places)
	}
	var sites []*heap.Site
	for _, site := range o.points.Each(&both) {
		sites = append(sites, site)
	}
	// An escaped site says more about the cause than the world does.
	slices.SortStableFunc(sites, func(a, b *heap.Site) int { return cmp.Compare(a.Kind, b.Kind) })
	return slices.Compact(sites)
}

// outOfSight says why the analysis cannot follow a site's objects, or returns nil.
func (o *Oracle) outOfSight(site *heap.Site) *refusal {
	switch escape := o.points.Escaped(site); {
	case escape != nil:
		return &refusal{o.points.InUserCode(escape), "it " + cmp.Or(escape.What, "is stored where code that parc does not analyse can reach it")}
	case site.Unknown():
		return &refusal{why: "it comes from code that parc does not analyse"}
	}
	return nil
}

// rootCells returns what a root may point to. An interface stands for the pointer in it.
func (o *Oracle) rootCells(root effect.Anchor) *points.Cells {
	if !types.IsInterface(o.rootType(root)) {
		return &root.Object.Places
	}
	cells := new(points.Cells)
	for cell, box := range o.points.Each(&root.Object.Places) {
		if !holdsPointer(box) {
			return &root.Object.Places
		}
		var one points.Cells
		one.Insert(cell)
		o.points.Load(cells, &one, 0)
	}
	return cells
}

func holdsPointer(box *heap.Site) bool {
	if box.Tag == nil || box.Tag.Type == nil {
		return false
	}
	_, ok := box.Tag.Type.Underlying().(*types.Pointer)
	return ok
}

func (o *Oracle) rootType(root effect.Anchor) types.Type {
	return o.points.Prog.Layout(root.Value.Type()).Cells[root.Cell].Type
}

// isWhole reports whether two such roots have equal addresses whenever they refer to one object.
func (o *Oracle) isWhole(root effect.Anchor) bool {
	for cell, site := range o.points.Each(&root.Object.Places) {
		var cells points.Cells
		cells.Insert(cell)
		t := o.rootType(root)
		if types.IsInterface(t) {
			if !holdsPointer(site) {
				return false
			}
			t = site.Tag.Type
			var inner points.Cells
			o.points.Load(&inner, &cells, 0)
			cells.Copy(&inner)
		}
		for _, site := range o.points.Each(&cells) {
			if !o.startsObject(t, site) {
				return false
			}
		}
	}
	return true
}

func (o *Oracle) startsObject(t types.Type, site *heap.Site) bool {
	switch t := t.Underlying().(type) {
	case *types.Map:
		return true
	case *types.Slice:
		return site.Kind == heap.Container && !o.points.Resliced(site)
	case *types.Pointer:
		return site.Kind != heap.Container && types.Identical(t.Elem().Underlying(), site.Layout.Type.Underlying())
	}
	return false
}

func (o *Oracle) answer(flagged []*heap.Site) *answer {
	key := siteKey(flagged)
	switch {
	case o.runs[key] != nil:
		return o.runs[key]
	case len(flagged) > maxFlags:
		return &answer{failure: &refusal{why: fmt.Sprintf("its roots come from more than %d allocation sites", maxFlags)}}
	case len(o.runs) == maxRuns:
		return &answer{failure: &refusal{why: fmt.Sprintf("disjoint reachability passed its limit of %d sets of roots", maxRuns)}}
	}
	ans := &answer{analysis: newAnalysis(o.points, o.threads, o.set, flagged, o.targets(flagged))}
	if ans.failure = ans.run(); ans.failure == nil && ans.seen == nil {
		ans.failure = &refusal{why: "disjoint reachability found no path to the task"}
	}
	if ans.failure == nil {
		ans.forgetTime()
		ans.lookUp(o.set)
		o.shown = cmp.Or(o.shown, ans)
	}
	o.runs[key] = ans
	return ans
}

// targets returns the sites below the roots that the region writes.
func (o *Oracle) targets(flagged []*heap.Site) points.SiteSet {
	below, targets := points.SiteSet{}, points.SiteSet{}
	for _, site := range flagged {
		o.points.Spread(below, site)
	}
	for _, a := range o.set.Accesses {
		for _, site := range o.points.Each(&a.Places) {
			if a.Write && below[site] && o.outOfSight(site) == nil {
				targets[site] = true
			}
		}
	}
	return targets
}

// forgetTime ages the sites that the region allocates at, since their newest object changes from one
// task to the next.
func (ans *answer) forgetTime() {
	for _, in := range ans.region.Instrs {
		if _, tracked := ans.newest(in.Site); tracked && in.Op == heap.Alloc {
			ans.age(ans.seen, in.Site)
		}
		for _, callee := range ans.points.Targets(in) {
			for _, site := range ans.info(callee).allocates {
				ans.age(ans.seen, site)
			}
		}
	}
}

// lookUp follows the region's paths through the graph.
func (ans *answer) lookUp(set *effect.Set) {
	g := ans.seen
	out, _ := g.adjacency()
	ans.values = map[*effect.Object]map[edge]states{}
	for _, o := range set.Objects {
		ans.values[o] = map[edge]states{}
		if n, tracked := ans.newest(o.Site); tracked && !o.Fresh {
			ans.values[o][edge{to: n}] = g.below(n)
		}
		if o.Root != 0 {
			for _, e := range g.from(local(o.Root)) {
				ans.values[o][edge{to: e.to, into: e.into}] = g.edges[e]
			}
		}
	}
	for changed := true; changed; {
		changed = false
		for _, o := range set.Objects {
			for _, step := range o.Edges {
				for via, set := range ans.values[step.From] {
					changed = ans.follow(o, step, via, set, out) || changed
				}
			}
		}
	}
}

func (ans *answer) follow(o *effect.Object, step effect.Edge, via edge, set states, out map[node][]edge) (changed bool) {
	if step.Tag != nil {
		return ans.sites[via.to.site()].Admits(step.Tag) && grow(ans.values[o], via, set)
	}
	for _, e := range out[via.to] {
		if e.offset != via.into+int32(step.Offset) {
			continue
		}
		to := edge{to: e.to, into: e.into}
		if o.Fresh {
			if to.into = 0; ans.sites[e.to.site()] != o.Site {
				continue
			}
		}
		changed = grow(ans.values[o], to, set.intersect(ans.seen.edges[e])) || changed
	}
	return changed
}

// statesAt returns the states of those objects of a node that the region's object may be.
func (ans *answer) statesAt(o *effect.Object, n node) (found states) {
	for e, set := range ans.values[o] {
		if e.to == n {
			found = found.union(set.intersect(ans.seen.nodes[n]))
		}
	}
	return found
}

// tokens returns the tokens that may count a root.
func (ans *answer) tokens(root effect.Anchor) (mask state) {
	note := func(n node) bool {
		token := ans.tokenOf(n)
		mask |= token | token&(oneOlder*everySite)<<1
		return token != 0
	}
	for e := range ans.values[root.Object] {
		if !note(e.to) { // a box, which stands for the pointer in it
			for _, inner := range ans.seen.from(holder(e.to)) {
				note(inner.to)
			}
		}
	}
	return mask
}
