package escape

import (
	"cmp"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// exportEdges lists the ways to each node: its outside edges or, for an inside node that has
// escaped, the inside edges that made it so. It also lists all inside edges at their source.
func (s *solver) exportEdges() {
	for _, n := range s.nodes {
		for _, e := range n.edges {
			n.Edges = append(n.Edges, effect.Edge{From: &e.from.Object, Offset: e.offset, Class: e.class, Tag: n.tag})
		}
		for _, offset := range n.offsets {
			for _, r := range n.cells[offset] {
				n.Stored = append(n.Stored, effect.Stored{Offset: offset, Class: n.classes[offset], Value: &r.node.Object, Interior: r.offset != 0})
				if n.escaped && r.node.kind == inside {
					r.node.Edges = append(r.node.Edges, effect.Edge{From: &n.Object, Offset: offset})
				}
			}
		}
	}
}

// findPublishers notes which of the region's instructions let each inside node escape.
func (s *solver) findPublishers(root *frame) {
	var publish func(refs, *heap.Instr)
	publish = func(values refs, by *heap.Instr) {
		for _, r := range values {
			if n := r.node; n.kind == inside && !slices.Contains(n.Publishers, by) {
				n.Publishers = append(n.Publishers, by)
				for _, offset := range n.offsets {
					publish(n.cells[offset], by)
				}
			}
		}
	}
	for _, fr := range s.frames {
		for _, st := range fr.steps {
			toOutside := st.Op == heap.Store && slices.ContainsFunc(fr.values[st.Addr], func(r ref) bool { return r.node.kind != inside })
			if toOutside || st.Op == heap.Escape || st.Mode == heap.Concurrent && !s.region.Thread {
				publish(fr.values[st.Src], fr.top(st))
				for _, v := range st.Args {
					publish(fr.values[v], fr.top(st))
				}
			}
		}
	}
	for _, phi := range s.region.Carried {
		for _, v := range phi.Args {
			publish(root.values[v], phi)
		}
	}
}

// findAnchors gives each outside node the named values that dominate it in the graph.
func (s *solver) findAnchors(root *frame) {
	children := map[*effect.Object][]*node{}
	var sources []*node
	for _, n := range s.nodes {
		carried := slices.ContainsFunc(n.Publishers, func(by *heap.Instr) bool { return by.Op == heap.Phi })
		if n.kind == argument || n.kind == static || carried {
			sources = append(sources, n)
		}
		for _, e := range n.Edges {
			children[e.From] = append(children[e.From], n)
		}
	}
	reachedWithout := func(avoid *node) []bool {
		reached := make([]bool, len(s.nodes))
		for stack := slices.Clone(sources); len(stack) > 0; {
			n := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if n != avoid && !reached[n.id] {
				reached[n.id] = true
				stack = append(stack, children[&n.Object]...)
			}
		}
		return reached
	}
	reached := reachedWithout(nil)
	dominated := map[*effect.Object]int{}
	holders := valuesHolding(root.Func)
	for _, n := range s.nodes {
		anchors := s.anchorsOf(n, root, holders)
		if len(anchors) == 0 {
			continue
		}
		for id, still := range reachedWithout(n) {
			if reached[id] && !still {
				s.nodes[id].Anchors = append(s.nodes[id].Anchors, anchors...)
				dominated[&n.Object]++
			}
		}
	}
	for _, n := range s.nodes {
		slices.SortStableFunc(n.Anchors, func(a, b effect.Anchor) int { return cmp.Compare(dominated[a.Object], dominated[b.Object]) })
	}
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
	case n.kind == loaded && !n.frame.summary:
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
