package reach

import (
	"maps"

	"github.com/parc/parc/internal/heap"
)

// prune is the global pruning of section 4.9: it takes out of each state the roots that have no
// path to it, and then takes off each edge the states that it does not lead to.
func (a *analysis) prune(g *graph) {
	out, _ := g.adjacency()
	var proxies []edge // the caller's references may come from any root
	for e := range g.edges {
		if e.from <= firstPlaceholder {
			proxies = append(proxies, e)
		}
	}
	unsupported := map[node]map[state]state{}
	for site, f := range a.flags {
		newest, _ := a.newest(site)
		for root, tokens := range map[node]state{newest: newestToken, newest.summary(): oneOlder | manyOlder} {
			supported := a.arriving(g, out, append(proxies[:len(proxies):len(proxies)], out[root]...))
			for n, set := range g.nodes {
				for _, s := range set {
					if n != root && s&f.token(tokens) != 0 && !supported[n].has(s) {
						if unsupported[n] == nil {
							unsupported[n] = map[state]state{}
						}
						unsupported[n][s] |= f.token(tokens)
					}
				}
			}
		}
	}
	changes := changeSets{}
	for n, tokens := range unsupported {
		for s, gone := range tokens {
			changes.add(n, change{s, s &^ gone})
		}
		g.nodes[n] = g.nodes[n].filter(func(s state) bool { return tokens[s] == 0 })
	}
	for n, set := range changes {
		for c := range set {
			grow(g.nodes, n, states{c.to})
		}
	}
	a.spreadUp(g, changes)
	a.collect(g)
}

// arriving returns, for each node, the states that all edges of some path to it have. The paths
// begin with the given edges.
func (a *analysis) arriving(g *graph, out map[node][]edge, first []edge) map[node]states {
	arrived := map[node]states{}
	var work []node
	for _, e := range first {
		if grow(arrived, e.to, g.edges[e]) {
			work = append(work, e.to)
		}
	}
	for len(work) > 0 {
		n := work[len(work)-1]
		work = work[:len(work)-1]
		for _, e := range out[n] {
			if grow(arrived, e.to, g.edges[e].intersect(arrived[n])) {
				work = append(work, e.to)
			}
		}
	}
	a.spend(len(g.edges))
	return arrived
}

// collect removes the states, edges and nodes that describe no live object.
func (a *analysis) collect(g *graph) {
	out, in := g.adjacency()
	isGlobal := func(n node) bool { return a.sites[n.site()].Kind == heap.Global }
	var first []edge
	for e := range g.edges {
		if e.from.isVariable() || isGlobal(node(e.from)) {
			first = append(first, e)
		}
	}
	live := a.arriving(g, out, first)
	leading := map[node]states{} // the states that a path from each node leads to
	var work []node
	for n, set := range g.nodes {
		if !isGlobal(n) {
			g.nodes[n] = set.intersect(live[n])
		} else {
			live[n] = g.below(n)
		}
		leading[n], work = g.nodes[n], append(work, n)
	}
	for len(work) > 0 {
		n := work[len(work)-1]
		work = work[:len(work)-1]
		for _, e := range in[n] {
			if !e.from.isVariable() && grow(leading, node(e.from), g.edges[e].intersect(leading[n])) {
				work = append(work, node(e.from))
			}
		}
	}
	for e, set := range g.edges {
		if set = set.intersect(leading[e.to]); !e.from.isVariable() {
			set = set.intersect(live[node(e.from)])
		}
		g.edges[e] = set
		if len(set.intersect(g.nodes[e.to])) == 0 || !e.from.isVariable() && len(g.nodes[node(e.from)]) == 0 {
			delete(g.edges, e)
		}
	}
	maps.DeleteFunc(g.nodes, func(_ node, set states) bool { return len(set) == 0 })
}
