package escape

import (
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// A Trace is the graph of one whole function, in which the variables along one chain of calls can be looked up.
type Trace struct {
	Nodes []*Node

	solver *solver
	chain  []*frame
}

// A Node is one of a Trace.
type Node struct {
	Site   *heap.Site
	Places subset.Set
	// Captured is set if the function allocates it, and only its variables and other such nodes lead to it.
	Captured bool
	Holds    []Reference
}

// A Reference is an inside edge.
type Reference struct {
	Offset int
	To     *Node
}

// Trace analyses the function of the first of some calls. Each runs the function of the next, and the last runs
// callee. It returns nil if that takes more steps than the limit.
func (a *Analysis) Trace(calls []*heap.Instr, callee *heap.Func, limit int) *Trace {
	s := a.newSolver(&effect.Region{})
	s.detail = detail{copied: details[0].copied, contexts: map[any]*context{}}
	s.overwritten, s.filled = newOverwrites(), newOverwrites()
	t := &Trace{solver: s}
	for _, call := range calls {
		t.follow(call.Func, calls)
	}
	t.follow(callee, calls)
	for _, v := range calls[0].Func.Params {
		n, _ := s.node(nodeKey{kind: argument, offset: int(v)})
		s.add(t.chain[0].of(v), ref{node: n})
		s.InsertAll(n.places, s.points.Members(calls[0].Func, v))
	}
	s.escapeAll(s.cell(ref{node: s.staticNode(s.points.Prog.Roots().Thrown)}).held)
	solved := s.Solve(limit)
	if a.Spent += s.Steps; !solved {
		return nil
	}
	for _, n := range s.nodes {
		t.Nodes = append(t.Nodes, &Node{Site: n.Site, Places: s.Set(n.places), Captured: !n.escaped})
	}
	for i, n := range s.nodes {
		for _, c := range n.cells {
			for r := range s.values(c.held) {
				t.Nodes[i].Holds = append(t.Nodes[i].Holds, Reference{c.offset, t.Nodes[r.node.id]})
			}
		}
	}
	return t
}

// follow adds the next frame of the chain. None has depth 0, at which deferred calls would not be entered.
func (t *Trace) follow(f *heap.Func, calls []*heap.Instr) {
	s, level := t.solver, len(t.chain)
	fr := s.newFrame(f, s.body(f))
	if fr.depth, t.chain = level+1, append(t.chain, fr); level == 0 {
		return
	}
	above := t.chain[level-1]
	if i := slices.IndexFunc(above.steps, func(st *step) bool { return st.origin == calls[level-1] }); i >= 0 {
		c := caller{above, above.steps[i]}
		for _, p := range []privacy{public, ofLibrary, ofEveryone} {
			s.frameFor[frameKey{caller: c, callee: f, privacy: p}] = fr
		}
	}
}

// Of returns what a variable refers to, in the function that is a number of calls down the chain.
func (t *Trace) Of(level int, v heap.Var) (nodes []*Node) {
	for r := range t.solver.values(t.chain[level].of(v)) {
		nodes = append(nodes, t.Nodes[r.node.id])
	}
	return nodes
}
