package pools

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/escape"
)

// The bounds on the proof for one family: its steps, and the calls from an owner down to a Put.
const auditBudget, maxChain = 12_000_000, 6

// An audit checks that each Put of a family gives up the only references to what the item owns.
type audit struct {
	*item
	escape *escape.Analysis
}

func newAudit(fam *family, it *item) audit {
	assumed := func(in *heap.Instr) *heap.Instr {
		if fam.families[in.Func] == fam {
			return it.refine(in)
		}
		return lostFromSight(in)
	}
	return audit{it, escape.New(fam.points, fam.constants.Refine, assumed)}
}

// lostFromSight lets the references escape that outlive what the IR shows of them: the bytes that become a string
// without being copied, and the operands of a call that the body of a loop over an iterator defers.
func lostFromSight(in *heap.Instr) *heap.Instr {
	switch {
	case in.Op == heap.Load && !in.Silent && makesView(in.SSA):
		return &heap.Instr{Op: heap.Escape, Src: in.Addr, Func: in.Func}
	case defersForAnother(in):
		later := *in
		later.Mode = heap.Concurrent
		return &later
	}
	return in
}

func makesView(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.Convert:
		return instr.X.Type().Underlying().String() == "unsafe.Pointer"
	case *ssa.Call:
		builtin, ok := instr.Call.Value.(*ssa.Builtin)
		return ok && (builtin.Name() == "String" || builtin.Name() == "Slice")
	}
	return false
}

func defersForAnother(in *heap.Instr) bool {
	return in.Mode == heap.Deferred && in.Func.Kind != heap.Model && in.Func.SSA.Synthetic == "range-over-func yield"
}

func (a audit) passes() bool {
	return !slices.ContainsFunc(a.puts, func(put *heap.Func) bool { return !a.callersPass(put, nil, put) })
}

// callersPass checks all the ways to a function, from which a chain of calls leads to a Put.
func (a audit) callersPass(f *heap.Func, chain []*heap.Instr, put *heap.Func) bool {
	callers := a.points.Callers(f)
	if len(chain) == maxChain || len(callers) == 0 || a.points.CalledByWorld(f) {
		return false
	}
	return !slices.ContainsFunc(callers, func(call *heap.Instr) bool {
		return a.constants.Runs(call) && !a.chainPasses(slices.Concat([]*heap.Instr{call}, chain), put)
	})
}

func (a audit) chainPasses(chain []*heap.Instr, put *heap.Func) bool {
	first := chain[0]
	if first.Mode == heap.Concurrent || first.Interleaved || defersForAnother(first) || first.Func.Kind == heap.Model && !first.Func.Exact {
		return false
	}
	trace := a.escape.Trace(chain, put, auditBudget-a.escape.Spent)
	if trace == nil {
		return false
	}
	owned, captured := a.owned(trace, trace.Of(len(chain), itemsIn(put).Src))
	if !captured {
		return a.callersPass(first.Func, chain, put)
	}
	leading := leadingTo(trace, owned)
	for level, call := range chain {
		among := func(nodes nodeSet) func(heap.Var) bool {
			return func(v heap.Var) bool {
				return slices.ContainsFunc(trace.Of(level, v), func(n *escape.Node) bool { return nodes[n] })
			}
		}
		if (&aftermath{runs: a.constants.Runs, into: among(owned), towards: among(leading)}).uses(call) {
			return false
		}
	}
	return true
}

type nodeSet map[*escape.Node]bool

// owned returns the nodes that an item owns, and whether nothing outside the trace can get to them.
func (a audit) owned(trace *escape.Trace, work []*escape.Node) (owned nodeSet, captured bool) {
	owned = nodeSet{}
	for ; len(work) > 0; work = work[1:] {
		n := work[0]
		if owned[n] || a.isSettled(n) {
			continue
		}
		if owned[n] = true; !n.Captured {
			return nil, false
		}
		for _, held := range n.Holds {
			if !a.stale.has(n.Site.Layout, held.Offset) {
				work = append(work, held.To)
			}
		}
	}
	for _, n := range trace.Nodes { // unsafe code may have made a string of what it stored
		if slices.ContainsFunc(n.Holds, func(held escape.Reference) bool { return held.Offset == heap.Anywhere && owned[held.To] }) {
			return nil, false
		}
	}
	return owned, true
}

// isSettled reports whether a node leads to nothing that changes. A new object may stand for others of its layout.
func (a audit) isSettled(n *escape.Node) bool {
	for cell := range n.Places.All {
		site := a.points.Site(cell)
		standsIn := slices.ContainsFunc(a.parts, func(p *part) bool { return p.changes && slices.Contains(p.sites, site) })
		if !a.settled()[site] || n.Site != nil && standsIn {
			return false
		}
	}
	return true
}

// leadingTo returns some nodes and all that lead to them.
func leadingTo(trace *escape.Trace, nodes nodeSet) nodeSet {
	holders := map[*escape.Node][]*escape.Node{}
	var work []*escape.Node
	for _, n := range trace.Nodes {
		for _, held := range n.Holds {
			holders[held.To] = append(holders[held.To], n)
		}
		if nodes[n] {
			work = append(work, n)
		}
	}
	leading := nodeSet{}
	for ; len(work) > 0; work = work[1:] {
		if n := work[0]; !leading[n] {
			leading[n], work = true, append(work, holders[n]...)
		}
	}
	return leading
}
