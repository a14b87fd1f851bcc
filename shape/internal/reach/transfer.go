package reach

import (
	"slices"

	"github.com/parc/parc/internal/heap"
)

// transfer applies one instruction to g (sections 4.2 to 4.6). It returns nil if control cannot
// get past it. With weak, nothing may be removed from the heap.
func (a *analysis) transfer(g *graph, in *heap.Instr, weak bool) *graph {
	a.spend(len(g.edges) + 1)
	dst := local(in.Dst)
	switch in.Op {
	case heap.Alloc:
		a.allocate(g, dst, in.Site)
	case heap.Static:
		if n, ok := a.newest(in.Site); ok {
			g.edges[edge{from: dst, to: n}] = g.below(n)
		}
	case heap.Copy:
		for _, v := range in.Args {
			a.copy(g, g, dst, local(v), in.Offset, nil)
		}
	case heap.Narrow:
		a.copy(g, g, dst, local(in.Src), 0, in.Tag)
	case heap.Load:
		a.focusOn(g, in.Func, in.Addr)
		g.load(dst, local(in.Addr), int32(in.Offset))
	case heap.Store:
		a.focusOn(g, in.Func, in.Addr)
		if !weak && a.overwrite(g, in) {
			a.prune(g)
		}
		a.store(g, in)
	case heap.Call:
		return a.call(g, in, weak || in.Interleaved || in.Mode == heap.Concurrent) // the loop's body sees each state that an iterator passes through
	}
	return g
}

// copy gives dst in one graph the edges of src in another, moved on by offset cells.
func (a *analysis) copy(to, from *graph, dst, src holder, offset int, tag *heap.Tag) {
	for _, e := range from.from(src) {
		site, into := a.sites[e.to.site()], e.into+int32(offset)
		if int(into) < len(site.Layout.Cells) && (tag == nil || site.Admits(tag)) {
			grow(to.edges, edge{from: dst, to: e.to, into: into}, from.edges[e])
		}
	}
}

func (g *graph) load(dst, addr holder, offset int32) {
	for _, via := range g.from(addr) {
		for _, e := range g.from(holder(via.to)) {
			if e.offset == via.into+offset {
				grow(g.edges, edge{from: dst, to: e.to, into: e.into}, g.edges[via].intersect(g.edges[e]))
			}
		}
	}
}

func (a *analysis) allocate(g *graph, dst holder, site *heap.Site) {
	n, _ := a.newest(site)
	a.age(g, site)
	g.nodes[n] = a.initial(site)
	g.edges[edge{from: dst, to: n}] = g.nodes[n]
}

// initial returns the state of a new object, which only it can reach.
func (a *analysis) initial(site *heap.Site) states {
	if f, flagged := a.flags[site]; flagged {
		return states{f.token(newestToken)}
	}
	return states{0}
}

// age merges the newest object of a site into its summary node.
func (a *analysis) age(g *graph, site *heap.Site) {
	n, _ := a.newest(site)
	if f, flagged := a.flags[site]; flagged {
		newest, older := f.token(newestToken), f.token(oneOlder)
		g.rewrite(func(list []state, s state) []state { return append(list, s.recount(newest, older)) })
		if g.focus&newest != 0 {
			g.focus = g.focus&^newest | older
		}
	}
	if g.nodes[n] == nil {
		return
	}
	grow(g.nodes, n.summary(), g.nodes[n])
	delete(g.nodes, n)
	for e, set := range g.edges {
		aged := e
		if e.from == holder(n) {
			aged.from = holder(n.summary())
		}
		if e.to == n {
			aged.to = n.summary()
		}
		if aged != e {
			delete(g.edges, e)
			grow(g.edges, aged, set)
		}
	}
}

// focusOn gives the flagged object that v points to a token of its own, and reports whether v
// points to one. Each object that such a root reaches may or may not be reached by this one, but all
// that lies below v is.
func (a *analysis) focusOn(g *graph, in *heap.Func, v heap.Var) bool {
	if !a.info(in).stores || in.Plural.Has(int(v)) {
		return false
	}
	var candidates state
	focused := true
	for _, e := range g.from(local(v)) {
		if token := a.tokenOf(e.to); token != 0 {
			candidates |= token
			focused = focused && !slices.ContainsFunc(g.edges[e], func(s state) bool { return s&focusToken == 0 })
		}
	}
	if isOneObject := candidates&(candidates-1) == 0 && candidates&(newestToken*everySite) != 0; focused || isOneObject && g.focus&candidates == 0 {
		return candidates != 0
	}
	g.unfocus()
	g.focus, g.refocused = candidates, true
	g.rewrite(func(list []state, s state) []state {
		for token := range candidates.tokens {
			if s&token != 0 || token&(oneOlder*everySite) != 0 && s&(token<<1) != 0 { // one of many leaves many
				list = append(list, s&^token|focusToken)
			}
		}
		return append(list, s)
	})
	for e, set := range g.edges {
		if e.from.isLocal() && a.tokenOf(e.to) != 0 && a.info(in).sameObject(e.from.variable(), v) {
			g.edges[e] = set.filter(func(s state) bool { return s&focusToken != 0 })
		}
	}
	return true
}

// tokenOf returns the token that counts one object of a node, or 0 if the node is not flagged.
func (a *analysis) tokenOf(n node) state {
	switch f, flagged := a.flags[a.sites[n.site()]]; {
	case !flagged:
		return 0
	case n.single():
		return f.token(newestToken)
	default:
		return f.token(oneOlder)
	}
}

// overwrite does the removal of a strong update, and reports whether an edge went. It applies if
// the address is one cell of one object: the node is a single object, or nothing else refers to it.
func (a *analysis) overwrite(g *graph, in *heap.Instr) (removed bool) {
	targets := g.from(local(in.Addr))
	if len(targets) != 1 {
		return false
	}
	for _, site := range a.points.Each(a.points.Of(in.Func, in.Addr)) {
		if _, tracked := a.index[site]; !tracked {
			return false // the address may be in an object that has no node
		}
	}
	if in.Func.Plural.Has(int(in.Addr)) {
		return false
	}
	target := targets[0]
	cells, offset := a.sites[target.to.site()].Layout.Cells, target.into+int32(in.Offset)
	if int(offset) >= len(cells) || cells[offset].Many {
		return false
	}
	if _, into := g.adjacency(); !target.to.single() && len(into[target.to]) > 1 {
		return false
	}
	for _, e := range g.from(holder(target.to)) {
		if e.offset == offset {
			delete(g.edges, e)
			removed = true
		}
	}
	return removed
}

// store adds the edges of x.f = y, and the reachability that comes with them.
func (a *analysis) store(g *graph, in *heap.Instr) {
	down, up, added := changeSets{}, changeSets{}, map[edge]states{}
	for _, x := range g.from(local(in.Addr)) {
		for _, y := range g.from(local(in.Src)) {
			var sums []state
			for _, sx := range g.nodes[x.to].intersect(g.edges[x]) {
				a.spend(4 * len(g.edges[y]))
				for _, sy := range g.edges[y] {
					sum := sx.plus(sy)
					sums = append(sums, sum)
					down.add(y.to, change{sy, sum})
					up.add(x.to, change{sx, sum})
				}
			}
			grow(added, edge{holder(x.to), x.into + int32(in.Offset), y.to, y.into}, setOf(sums))
		}
	}
	reached := a.spreadDown(g, down)
	a.noteSharing(in, reached)
	for n, changes := range reached {
		for c := range changes {
			up.add(n, c)
		}
	}
	a.spreadUp(g, up)
	g.applyToNodes(reached)
	for e, set := range added {
		grow(g.edges, e, set)
	}
}

// noteSharing remembers the store that first lets a second root reach each site's objects.
func (a *analysis) noteSharing(store *heap.Instr, reached changeSets) {
	const all = ^state(0)
	for n, changes := range reached {
		site := a.sites[n.site()]
		for c := range changes {
			if a.causes[site] == nil && c.to.count(all) > max(1, c.from.count(all)) {
				a.causes[site] = a.witness(store)
			}
		}
	}
}

// changeSets holds the paper's change tuples for each node.
type changeSets map[node]map[change]bool

func (cs changeSets) add(n node, c change) bool {
	set := cs[n]
	if set == nil {
		set = map[change]bool{}
		cs[n] = set
	}
	size := len(set)
	set[c] = true
	return len(set) > size
}

// spread carries each change from node to node, along the edges that have its old state.
func (a *analysis) spread(g *graph, seeds changeSets, along map[node][]edge, cross func(edge, change) holder) {
	type item struct {
		node
		change
	}
	var work []item
	for n, changes := range seeds {
		for c := range changes {
			work = append(work, item{n, c})
		}
	}
	for len(work) > 0 {
		it := work[len(work)-1]
		work = work[:len(work)-1]
		a.spend(len(along[it.node]) + 1)
		for _, e := range along[it.node] {
			if g.edges[e].has(it.from) {
				if next := cross(e, it.change); !next.isVariable() && seeds.add(node(next), it.change) {
					work = append(work, item{node(next), it.change})
				}
			}
		}
	}
}

// spreadDown returns the changes to the objects below the seeds (4.12, 4.13).
func (a *analysis) spreadDown(g *graph, seeds changeSets) changeSets {
	out, _ := g.adjacency()
	a.spread(g, seeds, out, func(e edge, _ change) holder { return holder(e.to) })
	for n, changes := range seeds {
		for c := range changes {
			if !g.nodes[n].has(c.from) {
				delete(changes, c)
			}
		}
	}
	return seeds
}

// spreadUp adds the new states to the edges that lead to the seeds (4.15 to 4.19).
func (a *analysis) spreadUp(g *graph, seeds changeSets) {
	_, in := g.adjacency()
	added := map[edge][]state{}
	a.spread(g, seeds, in, func(e edge, c change) holder {
		added[e] = append(added[e], c.to)
		return e.from
	})
	for e, list := range added {
		grow(g.edges, e, setOf(list))
	}
}

// applyToNodes changes the states of nodes (4.14). A summary node keeps its old states too, since
// a change may concern only some of its objects.
func (g *graph) applyToNodes(cs changeSets) {
	for n, changes := range cs {
		var from, to []state
		for c := range changes {
			from, to = append(from, c.from), append(to, c.to)
		}
		if n.single() {
			g.nodes[n] = g.nodes[n].filter(func(s state) bool { return !slices.Contains(from, s) })
		}
		grow(g.nodes, n, setOf(to))
	}
}
