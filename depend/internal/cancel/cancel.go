// Package cancel follows control from a poll that finds its context cancelled. A poll is a call of Err, or
// a select that tries to receive from Done. Errors and booleans carry the answer up through the callers.
package cancel

import (
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// Leaves reports whether a loop is surely left once a poll under one of its calls has heard yes. Nothing
// under them may recover from a panic.
func Leaves(calls []*heap.Instr, header *ssa.BasicBlock, loop map[*ssa.BasicBlock]bool, callees func(*heap.Instr) []*heap.Func) bool {
	x := &cancellation{callees: callees, outcomes: map[*heap.Func]answers{}}
	x.findPollers(calls)
	repeats := false
	for _, call := range calls {
		x.follow(call, func(*ssa.Return, knowledge) {}, func(block *ssa.BasicBlock) bool {
			repeats = repeats || block == header
			return block != header && loop[block]
		})
	}
	return !repeats
}

type cancellation struct {
	callees  func(*heap.Instr) []*heap.Func
	pollers  map[*heap.Func]bool // they poll, themselves or through a callee
	outcomes map[*heap.Func]answers
}

// answers says of some results of a call whether they are set. A value is set if it is not nil, false or 0.
type answers map[int]bool

func (x *cancellation) findPollers(calls []*heap.Instr) {
	callers, seen := map[*heap.Func][]*heap.Func{}, map[*heap.Func]bool{}
	var work, polling []*heap.Func
	for _, call := range calls {
		work = append(work, x.callees(call)...)
	}
	for ; len(work) > 0; work = work[1:] {
		if seen[work[0]] {
			continue
		}
		seen[work[0]] = true
		if asks(work[0]) {
			polling = append(polling, work[0])
		}
		for in := range work[0].Instrs {
			for _, callee := range x.callees(in) {
				callers[callee], work = append(callers[callee], work[0]), append(work, callee)
			}
		}
	}
	for x.pollers = map[*heap.Func]bool{}; len(polling) > 0; polling = polling[1:] {
		if !x.pollers[polling[0]] {
			x.pollers[polling[0]], polling = true, append(polling, callers[polling[0]]...)
		}
	}
}

// outcome returns what a call gives if a poll under it has heard yes.
func (x *cancellation) outcome(call *heap.Instr) (common answers) {
	for _, callee := range x.callees(call) {
		switch {
		case !x.pollers[callee] || call.Mode != heap.Now || call.Interleaved:
		case asks(callee):
			common = meet(common, answers{0: call.Method != heap.Poll}) // an error, or a select's case 0
		default:
			common = meet(common, x.outcomeOf(callee))
		}
	}
	return common
}

// meet returns what two outcomes have in common. The first is nil if there has been none.
func meet(a, b answers) answers {
	if a == nil {
		a = answers{}
		maps.Copy(a, b)
	}
	keepCommon(a, b)
	return a
}

// asks reports whether a function is the very poll.
func asks(f *heap.Func) bool {
	return slices.ContainsFunc(slices.Collect(f.Instrs), func(in *heap.Instr) bool { return in.Act&heap.Asks != 0 })
}

func (x *cancellation) outcomeOf(f *heap.Func) (common answers) {
	if known, ok := x.outcomes[f]; ok || f.Kind == heap.Model && (f.SSA != nil || !f.Exact) {
		return known
	}
	x.outcomes[f] = nil // a recursive call tells nothing
	for call := range f.Instrs {
		switch {
		case !slices.ContainsFunc(x.callees(call), func(callee *heap.Func) bool { return x.pollers[callee] }):
		case f.SSA == nil: // an adapter passes its method's results on
			common = meet(common, x.outcome(call))
		default:
			x.follow(call, func(exit *ssa.Return, known knowledge) {
				results := answers{}
				for i, v := range exit.Results {
					if set, ok := known.of(v); ok {
						results[i] = set
					}
				}
				common = meet(common, results)
			}, func(*ssa.BasicBlock) bool { return true })
		}
	}
	x.outcomes[f] = common
	return common
}

// follow visits the returns and blocks that control may get to after a call, while enter lets it.
func (x *cancellation) follow(call *heap.Instr, exit func(*ssa.Return, knowledge), enter func(*ssa.BasicBlock) bool) {
	start := knowledge{}
	if v, ok := call.SSA.(ssa.Value); ok {
		for i, set := range x.outcome(call) {
			start[valuePart{v, i}] = set
		}
	}
	if callees := x.callees(call); len(callees) == 1 && asks(callees[0]) {
		start[valuePart{polled(call.SSA), isCancelled}] = true
	}
	onEntry := map[*ssa.BasicBlock]knowledge{}
	var run func(*ssa.BasicBlock, int, knowledge)
	run = func(block *ssa.BasicBlock, from int, known knowledge) {
		succs := block.Succs
		for _, instr := range block.Instrs[from:] {
			switch instr := instr.(type) {
			case *ssa.Return:
				exit(instr, known)
			case *ssa.If:
				if set, ok := known.of(instr.Cond); ok && set {
					succs = succs[:1]
				} else if ok {
					succs = succs[1:]
				}
			case *ssa.Phi:
			case ssa.Value:
				if calls(instr, "os.Exit", "log.Fatal", "log.Fatalf", "log.Fatalln") {
					return
				}
				known.define(instr)
			}
		}
		for _, succ := range succs {
			if next := known.along(block, succ); enter(succ) && (onEntry[succ] == nil || keepCommon(onEntry[succ], next)) {
				if onEntry[succ] == nil {
					onEntry[succ] = next
				}
				run(succ, 0, maps.Clone(onEntry[succ]))
			}
		}
	}
	run(call.SSA.Block(), slices.Index(call.SSA.Block().Instrs, call.SSA)+1, start)
}
