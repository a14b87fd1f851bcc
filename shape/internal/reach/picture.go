package reach

import (
	"maps"
	"slices"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/picture"
)

// Picture returns the reachability graph of the region, or nil if the analysis has not run.
func (o *Oracle) Picture(variableName func(heap.Var) string) *picture.Graph {
	if o.shown == nil {
		return nil
	}
	g, p := o.shown.seen, &picture.Graph{Title: "reachability graph"}
	drawn := map[holder]int{}
	for _, n := range slices.Sorted(maps.Keys(g.nodes)) {
		kind, age := picture.Summary, "older objects"
		if n.single() {
			kind, age = picture.Single, "newest object"
		}
		drawn[holder(n)] = p.Add(kind, o.shown.sites[n.site()].String(), age, reachedBy(g.nodes[n]))
	}
	for _, e := range slices.SortedFunc(maps.Keys(g.edges), compareEdges) {
		if e.from.isLocal() && variableName(e.from.variable()) != "" {
			drawn[e.from] = p.Variable(variableName(e.from.variable()))
		}
		from, hasFrom := drawn[e.from]
		to, hasTo := drawn[holder(e.to)]
		switch {
		case !hasFrom || !hasTo:
		case e.from.isVariable():
			p.Link(from, to, "")
		default:
			p.Link(from, to, o.shown.sites[node(e.from).site()].Layout.Cells[e.offset].Holder)
		}
	}
	return p
}

func reachedBy(set states) string {
	most := 0
	for _, s := range set {
		most = max(most, s.count(^state(0)))
	}
	return []string{"no root reaches it", "at most one root reaches it", "several roots may reach it"}[min(most, 2)]
}
