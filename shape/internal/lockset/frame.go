package lockset

import (
	"go/ast"
	"go/constant"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/operator"
)

// A frame is the loop's body, or a function in one context.
type frame struct {
	*body
	caller *frame // nil for the loop's body and for a pool
	call   *ssa.Call
	pool   *pool  // set if it stands for many calls
	maker  *frame // of a function literal that is edited in place

	callees  map[callee]*frame
	literals map[*heap.Func]*frame
	accesses map[operand]*access

	values map[ssa.Value][]value
	after  map[*ssa.BasicBlock]*state

	// These describe the last pass that reached it.
	pass    int
	calls   map[*ssa.Call][]*frame // that must go to a copy, if the callee has edits
	detours []operator.Note
	holds   []*ast.ExprStmt
}

type callee struct {
	call *ssa.Call
	fn   *heap.Func
}

func (a *analysis) newFrame(fn *heap.Func, caller *frame, call *ssa.Call) *frame {
	f := &frame{
		body: a.bodyOf(fn), caller: caller, call: call,
		callees: map[callee]*frame{}, literals: map[*heap.Func]*frame{}, accesses: map[operand]*access{},
	}
	f.reset()
	a.frames, a.changed = append(a.frames, f), true
	return f
}

func (f *frame) reset() {
	f.values, f.after = map[ssa.Value][]value{}, map[*ssa.BasicBlock]*state{}
	if f.pool != nil {
		f.pool = &pool{}
	}
}

// run interprets a frame once. It returns the state and the results at its end, or nil if it has none.
func (a *analysis) run(f *frame, entry *state) (*state, []value) {
	f.pass, f.calls, f.detours, f.holds = a.pass, map[*ssa.Call][]*frame{}, nil, nil
	first := f.order[0]
	if f == a.root {
		first = a.region.Entry.SSA.Block()
	}
	var ends []*state
	var results [][]value
	for _, block := range f.order {
		s := entry
		if block != first {
			if !first.Dominates(block) {
				continue
			}
			s = a.enter(f, block)
		}
		for _, instr := range block.Instrs {
			if s != nil && !a.evaluate(f, instr, s) {
				s = nil
			}
		}
		if s == nil {
			delete(f.after, block)
			continue
		}
		if !s.equal(f.after[block]) {
			f.after[block], a.changed = s, true
		}
		if ret, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok {
			ends, results = append(ends, s), append(results, a.flatten(f, ret.Results))
		}
		if f == a.root && slices.Contains(block.Succs, f.SSA.Blocks[a.region.Header.Index]) {
			a.ends = append(a.ends, s)
		}
	}
	if len(ends) == 0 {
		return nil, nil
	}
	j := a.meet(f, nil, false, ends, 0)
	return j.state, j.mergeAll("results", results)
}

// enter returns the state at the start of a block and sets its phis. It returns nil if no way leads there.
func (a *analysis) enter(f *frame, block *ssa.BasicBlock) *state {
	var from []*state
	var edges []int
	entering := 0
	for _, repeats := range []bool{false, true} {
		entering = len(from)
		for i, pred := range block.Preds {
			if f.after[pred] != nil && block.Dominates(pred) == repeats {
				from, edges = append(from, a.along(f, pred, block)), append(edges, i)
			}
		}
	}
	if entering == 0 {
		return nil
	}
	j := a.meet(f, block, slices.ContainsFunc(block.Preds, block.Dominates), from, len(from)-entering)
	merged := map[*ssa.Phi][]value{}
	for _, instr := range block.Instrs {
		if phi, ok := instr.(*ssa.Phi); ok {
			var inputs [][]value
			for _, i := range edges {
				inputs = append(inputs, a.get(f, phi.Edges[i]))
			}
			if merged[phi] = j.mergeAll(phi, inputs); j.loops && isInteger(phi.Type()) {
				merged[phi] = a.born(f, phi)
			}
		}
	}
	for phi, values := range merged {
		a.set(f, phi, values)
	}
	return j.state
}

func (j *junction) mergeAll(what any, inputs [][]value) (merged []value) {
	for cell := range inputs[0] {
		var values []value
		for _, input := range inputs {
			values = append(values, input[cell])
		}
		merged = append(merged, j.merge(what, cell, values))
	}
	return merged
}

// along returns the state on an edge, with what the test that takes it shows.
func (a *analysis) along(f *frame, from, to *ssa.BasicBlock) *state {
	s, test := f.after[from], branch(from)
	if s.direct && a.skipsDetour(f, from, to) {
		s = s.clone()
		s.direct = false
	}
	if test == nil {
		return s
	}
	s = s.clone()
	if equal := from.Succs[0] == to; test.Op == token.EQL && equal || test.Op == token.NEQ && !equal {
		if x, y := a.get(f, test.X)[0], a.get(f, test.Y)[0]; isPointer(test.X.Type()) && (s.holds(x) || s.holds(y)) {
			s.locked[x.self], s.locked[y.self] = true, true
		}
	}
	for _, sw := range f.sweeps {
		if sw.done == to && slices.Contains(sw.tests, from) && (f != a.root || sw.header.Index != a.region.Header.Index) {
			for _, fact := range a.swept(f, sw) {
				s.locked[fact] = true
			}
		}
	}
	return s
}

// skipsDetour reports whether an edge ends an inner loop over a collection, or bypasses one, of which each
// round takes a detour. Such a collection is seldom empty.
func (a *analysis) skipsDetour(f *frame, from, to *ssa.BasicBlock) bool {
	var header *ssa.BasicBlock
	if from.Comment == "rangeiter.loop" && to == from.Succs[1] {
		header = from
	}
	for _, sw := range f.sweeps {
		if sw.done == to && slices.Contains(sw.tests, from) {
			header = sw.header
		}
	}
	if header == nil || f == a.root && header.Index == a.region.Header.Index {
		return false
	}
	latches := slices.DeleteFunc(slices.Clone(header.Preds), func(pred *ssa.BasicBlock) bool { return f.after[pred] == nil || !header.Dominates(pred) })
	return len(latches) > 0 && !slices.ContainsFunc(latches, func(latch *ssa.BasicBlock) bool { return f.after[latch].direct })
}

// swept returns the facts about all the elements of a collection that a loop shows for each.
func (a *analysis) swept(f *frame, sw *sweep) (facts []*term) {
	var ends []*state
	for _, latch := range sw.latches {
		if f.after[latch] != nil {
			ends = append(ends, a.atLatch(f, sw, latch))
		}
	}
	if len(ends) == 0 {
		return nil
	}
	index, bound := a.get(f, sw.index)[0].self, a.get(f, sw.bound)[0].self
	for fact := range ends[0].locked {
		a.spend(1)
		if fact.count(func(t *term) bool { return t == index }) != 1 || slices.ContainsFunc(ends, func(s *state) bool { return !s.covers(fact) }) {
			continue
		}
		all := a.terms.reindex(fact, func(e *term) *term {
			n := int64(e.detail.(int))
			if e.by == index && (bound == a.terms.make(length, e.of, nil, nil) || n >= 0 && bound == a.number(constant.MakeInt64(n))) {
				return every
			}
			return e.by
		})
		if !all.changesIn(f, sw.header) {
			facts = append(facts, all)
		}
	}
	return facts
}

func (a *analysis) atLatch(f *frame, sw *sweep, latch *ssa.BasicBlock) *state {
	if slices.Contains(sw.tests, latch) {
		return f.after[latch]
	}
	return a.along(f, latch, sw.header)
}
