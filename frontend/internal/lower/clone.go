package lower

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// Limits on cloning. Past them a call shares its callee with other calls, which only costs precision.
const (
	maxCloneDepth = 3
	maxCloneSize  = 600 // instructions
	maxClones     = 4000
)

// A clone is a copy of a constructor for one chain of calls. It has allocation sites of its own, so
// the analyses tell apart two matrices from one newMatrix, and a root from the nodes that its
// constructor makes by calling itself.
type clone struct {
	fn     *heap.Func
	caller *clone
	depth  int
	nested bool // it stands for all the recursive calls
}

// callee returns the function that a static call runs.
func (l *body) callee(fn *ssa.Function, call *ssa.CallCommon) *heap.Func {
	p := l.prog
	if f := p.specialized(fn, call); f != nil {
		return f
	}
	shared := p.function(fn)
	inLibrary := l.fn.Kind != heap.User && l.origin == nil
	if shared.Kind == heap.Model || inLibrary || !p.isConstructor(fn) {
		return shared
	}
	c := &clone{caller: l.origin, depth: 1}
	for up := l.origin; up != nil; up = up.caller {
		if up.fn.SSA == fn && up.nested {
			return up.fn
		}
		c.nested = c.nested || up.fn.SSA == fn
		c.depth++
	}
	if c.depth > maxCloneDepth && !c.nested || p.clones >= maxClones {
		return shared
	}
	p.clones++
	c.fn = p.newFunc(fn, c)
	return c.fn
}

// isConstructor guesses whether a small function returns something new.
func (p *program) isConstructor(fn *ssa.Function) bool {
	if !p.returnsData(fn.Signature) || p.markers.hasTasks(fn) {
		return false
	}
	size, allocates := 0, false
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			switch in := instr.(type) {
			case *ssa.DebugRef:
				continue
			case *ssa.Alloc:
				allocates = allocates || in.Heap
			case *ssa.MakeSlice, *ssa.MakeMap:
				allocates = true
			case *ssa.Call:
				allocates = allocates || !in.Call.IsInvoke() && p.returnsData(in.Call.Signature())
			}
			size++
		}
	}
	return allocates && size <= maxCloneSize
}

func (p *program) returnsData(sig *types.Signature) bool {
	for v := range sig.Results().Variables() {
		if len(p.layouts.Of(v.Type()).Pointers) > 0 && !types.Identical(v.Type(), errorType) {
			return true
		}
	}
	return false
}
