package region

import (
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// A callGraph has the functions that planning has come to, and all below them.
type callGraph struct {
	facts effect.Facts
	nodes map[*heap.Func]*callNode
	stack []*callNode // of the components under way
}

type callNode struct {
	calls     []*heap.Instr
	recursive bool
	opens     bool // a file
	mayStall  bool // it is the user's or opens a file, or it may call one that does
	low       int  // the lowest place on the stack that it leads to, or -1 once its component is complete
}

// node explores a function, and finds the strongly connected components below it by Tarjan's algorithm.
func (g *callGraph) node(f *heap.Func) *callNode {
	if g.nodes[f] != nil {
		return g.nodes[f]
	}
	depth := len(g.stack)
	n := &callNode{low: depth, opens: opensFile(f)}
	n.mayStall = n.opens || userSyntax(f) != nil
	g.nodes[f], g.stack = n, append(g.stack, n)
	for in := range f.Instrs {
		callees := g.facts.Callees(in)
		if len(callees) > 0 {
			n.calls = append(n.calls, in)
		}
		for _, callee := range callees {
			below := g.node(callee)
			if n.mayStall = n.mayStall || below.mayStall; below.low >= 0 {
				n.low, n.recursive = min(n.low, below.low), true
			}
		}
	}
	if n.low == depth {
		for _, member := range g.stack[depth:] {
			member.low, member.mayStall = -1, n.mayStall
		}
		g.stack = g.stack[:depth]
	}
	return n
}

// below returns all the functions that some instructions may lead to, the nearest first.
func (g *callGraph) below(instrs ...*heap.Instr) (funcs []*heap.Func) {
	seen := map[*heap.Func]bool{}
	for work := slices.Clone(instrs); len(work) > 0; work = work[1:] {
		for _, f := range g.facts.Callees(work[0]) {
			if !seen[f] {
				seen[f], funcs, work = true, append(funcs, f), append(work, g.node(f).calls...)
			}
		}
	}
	return funcs
}

func (p *Planner) callsItself(f *heap.Func) bool { return p.calls.node(f).recursive }
