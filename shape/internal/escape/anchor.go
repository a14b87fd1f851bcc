package escape

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// exportEdges lists the ways to each node: its outside edges or, for an inside node that has
// escaped, the inside edges that made it so. It also lists all inside edges at their source.
func (s *solver) exportEdges() {
	for _, n := range s.nodes {
		for _, e := range n.edges {
			if e.offset == heap.Anywhere {
				e.class = heap.Class{Kind: heap.Untyped}
			}
			n.Edges = append(n.Edges, effect.Edge{From: &e.from.Object, Offset: e.offset, Class: e.class, Tag: n.tag})
		}
		for _, c := range n.cells {
			for r := range s.values(c.held) {
				n.Stored = append(n.Stored, effect.Stored{Offset: c.offset, Class: c.class, Value: &r.node.Object, Interior: r.offset != 0})
				if n.escaped && r.node.kind == inside {
					r.node.Edges = append(r.node.Edges, effect.Edge{From: &n.Object, Offset: c.offset})
				}
			}
		}
	}
}

// findPublishers notes which of the region's instructions let each inside node escape.
func (s *solver) findPublishers(root *frame) {
	var publish func(subset.Var, *heap.Instr)
	publish = func(values subset.Var, by *heap.Instr) {
		for r := range s.values(values) {
			if n := r.node; n.kind == inside && !slices.Contains(n.Publishers, by) {
				n.Publishers = append(n.Publishers, by)
				for _, c := range n.cells {
					publish(c.held, by)
				}
			}
		}
	}
	outside := func(addr subset.Var) bool {
		for r := range s.values(addr) {
			if r.node.kind != inside {
				return true
			}
		}
		return false
	}
	for _, fr := range s.frames {
		for _, st := range fr.steps {
			if st.Op == heap.Store && st.Src != 0 && outside(fr.of(st.Addr)) || st.Op == heap.Escape || st.Mode == heap.Concurrent && !s.region.Thread {
				publish(fr.of(st.Src), fr.top(st))
				for _, v := range st.Args {
					publish(fr.of(v), fr.top(st))
				}
			}
		}
	}
	for _, phi := range s.region.Carried {
		for _, v := range phi.Args {
			publish(root.of(v), phi)
		}
	}
}

// findAnchors gives each outside node the named values that dominate it in the graph, nearest first.
func (s *solver) findAnchors(root *frame) {
	ids, start := map[*effect.Object]int{}, len(s.nodes)
	for _, n := range s.nodes {
		ids[&n.Object] = n.id
	}
	succs := make([][]int, start+1)
	for _, n := range s.nodes {
		carried := slices.ContainsFunc(n.Publishers, func(by *heap.Instr) bool { return by.Op == heap.Phi })
		if n.kind == argument || n.kind == static || carried {
			succs[start] = append(succs[start], n.id)
		}
		for _, e := range n.Edges {
			succs[ids[e.From]] = append(succs[ids[e.From]], n.id)
		}
	}
	holders := valuesHolding(root.Func)
	order, parent := dominators(succs, start)
	for _, id := range order[1:] {
		n := s.nodes[id]
		if n.Anchors = s.anchorsOf(n, root, holders); parent[id] != start {
			n.Anchors = append(n.Anchors, s.nodes[parent[id]].Anchors...)
		}
	}
}

// dominators returns the nodes of a graph that start leads to, in reverse postorder, and the immediate
// dominator of each. It is the iteration of Cooper, Harvey and Kennedy.
func dominators(succs [][]int, start int) (order, parent []int) {
	rank, preds := make([]int, len(succs)), make([][]int, len(succs))
	parent = slices.Repeat([]int{-1}, len(succs))
	var visit func(int)
	visit = func(n int) {
		rank[n] = -1
		for _, succ := range succs[n] {
			if preds[succ] = append(preds[succ], n); rank[succ] == 0 {
				parent[succ] = n
				visit(succ)
			}
		}
		order = append(order, n)
		rank[n] = len(order)
	}
	visit(start)
	slices.Reverse(order)
	for changed := true; changed; {
		changed = false
		for _, n := range order[1:] {
			common := parent[n]
			for _, pred := range preds[n] {
				for common != pred {
					if rank[common] < rank[pred] {
						common = parent[common]
					} else {
						pred = parent[pred]
					}
				}
			}
			changed, parent[n] = changed || common != parent[n], common
		}
	}
	return order, parent
}

// anchorsOf returns the SSA values that hold exactly the reference that an outside node stands for.
func (s *solver) anchorsOf(n *node, root *frame, holders map[heap.Var][]ssa.Value) []effect.Anchor {
	var anchors []effect.Anchor
	add := func(fr *frame, value ssa.Value, v heap.Var) {
		if i := slices.Index(fr.Func.Values[value], v); i >= 0 {
			if _, isRange := value.(*ssa.Range); !isRange {
				cell := s.points.Prog.Layout(value.Type()).Pointers[i]
				anchors = append(anchors, effect.Anchor{Object: &n.Object, Frame: &fr.Frame, Value: value, Cell: cell})
			}
		}
	}
	switch {
	case n.kind == argument:
		for _, value := range holders[n.Root] {
			add(root, value, n.Root)
		}
	case n.kind == loaded && n.frame != nil && n.frame.context == nil:
		if value, ok := n.load.SSA.(ssa.Value); ok {
			add(n.frame, value, n.load.Dst)
		}
	}
	return anchors
}

// valuesHolding lists, for each variable of f, the SSA values that it is part of.
func valuesHolding(f *heap.Func) map[heap.Var][]ssa.Value {
	holders := map[heap.Var][]ssa.Value{}
	note := func(value ssa.Value) {
		for _, v := range f.Values[value] {
			holders[v] = append(holders[v], value)
		}
	}
	for _, p := range f.SSA.Params {
		note(p)
	}
	for _, fv := range f.SSA.FreeVars {
		note(fv)
	}
	for _, block := range f.SSA.Blocks {
		for _, instr := range block.Instrs {
			if value, ok := instr.(ssa.Value); ok {
				note(value)
			}
		}
	}
	return holders
}
