package mhp

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// CutShort returns those of some functions that may return to their callers after they, or their
// callees, have stopped midway. Each maps to the deferred call that recovers. For a model that is not
// exact, such as one of package fmt, that is nil. Only the functions that pass a test are looked at.
func CutShort(pts *points.Result, funcs []*heap.Func, matters func(*heap.Func) bool) map[*heap.Func]*heap.Instr {
	found := map[*heap.Func]*heap.Instr{}
	for _, f := range funcs {
		if isSketch(f) && matters(f) {
			found[f] = nil
		}
		for in := range f.Instrs {
			if in.Op != heap.Call || in.Mode != heap.Deferred {
				continue
			}
			for _, owner := range pts.DeferOwners(f) {
				if matters(owner) && !endsProgram(pts, owner) && pts.Recovers(in) {
					found[owner] = in
				}
			}
		}
	}
	return found
}

// isSketch reports whether a function's instructions are what may happen, and not just what does.
func isSketch(f *heap.Func) bool { return f.Kind == heap.Model && !f.Exact }

// endsProgram reports whether f is a main function that the program does not call itself.
func endsProgram(pts *points.Result, f *heap.Func) bool {
	mains := pts.Prog.Roots().Mains
	return f.SSA != nil && f.SSA.Name() == "main" &&
		!slices.ContainsFunc(pts.Callers(f), func(call *heap.Instr) bool { return !slices.Contains(mains, call.Func) })
}

// AlwaysEnds reports whether there is a way out of a function from each of its blocks.
func AlwaysEnds(f *heap.Func) bool {
	seen := map[*heap.Block]bool{}
	work := slices.DeleteFunc(slices.Clone(f.Blocks), func(b *heap.Block) bool {
		return len(b.Succs) > 0 || slices.ContainsFunc(b.Instrs, blocksForEver)
	})
	for ; len(work) > 0; work = work[1:] {
		if !seen[work[0]] {
			seen[work[0]], work = true, append(work, work[0].Preds...)
		}
	}
	return len(seen) == len(f.Blocks)
}

func blocksForEver(in *heap.Instr) bool {
	choice, ok := in.SSA.(*ssa.Select)
	return ok && choice.Blocking && len(choice.States) == 0
}
