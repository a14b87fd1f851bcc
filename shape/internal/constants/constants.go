// Package constants finds the blocks that never run, by conditional constant propagation (Wegman and Zadeck)
// over the whole program.
//
// Each boolean, integer, string and reference has a small set of constants that it may be, or is unknown. Of a
// reference only nil and not nil are told apart, and the dynamic types of an interface. The sets pass through
// parameters and results along the call graph, and through memory by the cells of the points-to analysis. Code that
// never runs adds nothing to any of them.
//
// Facts are solved when a question first needs them. They form a least fixed point, so no answer depends on the
// order of the questions.
//
// A task may start where the plain program would have left its loop. So in a function with tasks every branch counts
// as taken.
package constants

import (
	"go/types"
	"sync"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// An Analysis holds the facts of one program. Any number of goroutines may ask it.
type Analysis struct {
	points *points.Result
	memory func() *memory

	mu      sync.Mutex
	facts   map[subject]*fact
	strings map[string]int64
	numbers typeutil.Map // of the types, from 1
	types   []types.Type
	work    []*rule
	current *rule // it stays set if a rule panics, and then no fact can be trusted
}

// A subject is what a fact is about. Code that may run is unknown, and code that never does has the empty set.
type subject interface{ define(*Analysis, *fact) }

// A fact is the set of a subject so far.
type fact struct {
	set
	readers []*rule // since it last grew
}

// A rule adds to a fact. It runs again when another that it has read grows.
type rule struct {
	to     *fact
	gives  func() set
	queued bool
}

// New returns an analysis that has solved nothing yet.
func New(pts *points.Result) *Analysis {
	return &Analysis{
		points: pts, memory: sync.OnceValue(func() *memory { return newMemory(pts) }),
		facts: map[subject]*fact{}, strings: map[string]int64{"": 0},
	}
}

// Refine returns nil for an instruction behind a branch that is never taken, and else the instruction. A function
// that never runs at all is left whole, so that a task in it is judged by what it says.
func (a *Analysis) Refine(in *heap.Instr) *heap.Instr {
	if in.SSA == nil || in.Func.Owner != nil || in.SSA.Block().Index == 0 {
		return in
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.solve(block{in.Func, in.SSA.Block()}).isEmpty() && !a.solve(function{in.Func}).isEmpty() {
		return nil
	}
	return in
}

// Runs reports whether an instruction may run.
func (a *Analysis) Runs(in *heap.Instr) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return !a.solve(codeAt(in.Func, in.SSA)).isEmpty()
}

func (a *Analysis) solve(s subject) set {
	if a.current != nil {
		return unknown
	}
	f := a.fact(s)
	for len(a.work) > 0 {
		r := a.work[len(a.work)-1]
		if a.work, a.current, r.queued = a.work[:len(a.work)-1], r, false; !r.to.unknown && r.to.include(r.gives()) {
			for _, reader := range r.to.readers {
				a.enqueue(reader)
			}
			r.to.readers = nil
		}
	}
	a.current = nil
	return f.set
}

func (a *Analysis) enqueue(r *rule) {
	if !r.queued {
		r.queued, a.work = true, append(a.work, r)
	}
}

func (a *Analysis) add(to *fact, gives func() set) { a.enqueue(&rule{to: to, gives: gives}) }

func (a *Analysis) fact(s subject) *fact {
	f := a.facts[s]
	if f == nil {
		f = &fact{}
		a.facts[s] = f
		s.define(a, f)
	}
	return f
}

// read returns the set of a subject to the rule that is running.
func (a *Analysis) read(s subject) set {
	f := a.fact(s)
	if !f.unknown {
		f.readers = append(f.readers, a.current)
	}
	return f.set
}

// addIfRuns adds a rule that holds once an instruction may run.
func (a *Analysis) addIfRuns(to *fact, f *heap.Func, at ssa.Instruction, gives func() set) {
	code := codeAt(f, at)
	a.add(to, func() set {
		if a.read(code).isEmpty() {
			return set{}
		}
		return gives()
	})
}

// codeAt returns the subject of whether an instruction runs. One without source runs if its function does.
func codeAt(f *heap.Func, at ssa.Instruction) subject {
	if at == nil {
		return function{f}
	}
	return block{f, at.Block()}
}

func anything() set { return unknown }

// A function is the subject of whether it runs.
type function struct{ *heap.Func }

func (f function) define(a *Analysis, to *fact) {
	if to.unknown = a.hasUnseenCallers(f.Func); !to.unknown {
		for _, call := range a.points.Callers(f.Func) {
			a.addIfRuns(to, call.Func, call.SSA, anything)
		}
	}
}

// hasUnseenCallers reports whether the world or the runtime may call a function.
func (a *Analysis) hasUnseenCallers(f *heap.Func) bool {
	return a.points.CalledByWorld(f) || len(a.points.Callers(f)) == 0 || f.Name == heap.Describe
}

// A block is the subject of whether it runs.
type block struct {
	f *heap.Func
	*ssa.BasicBlock
}

func (b block) define(a *Analysis, to *fact) {
	if len(b.Preds) == 0 { // the entry, or where a recovered panic goes on
		a.addIfRuns(to, b.f, nil, anything)
	}
	for _, pred := range b.Preds {
		a.addIfTaken(to, b, pred, anything)
	}
}

// addIfTaken adds a rule that holds once control may come to a block from a predecessor.
func (a *Analysis) addIfTaken(to *fact, b block, pred *ssa.BasicBlock, gives func() set) {
	last := pred.Instrs[len(pred.Instrs)-1]
	a.addIfRuns(to, b.f, last, func() set {
		branch, ok := last.(*ssa.If)
		if ok && b.f.Owner == nil && pred.Succs[0] != pred.Succs[1] && !a.value(b.f, branch.Cond, 0).has(truth(pred.Succs[0] == b.BasicBlock)) {
			return set{}
		}
		return gives()
	})
}
