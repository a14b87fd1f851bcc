package lower

import (
	"go/types"
	"slices"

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
	fn       *heap.Func
	caller   *clone
	given    flags
	depth    int
	nested   bool // it stands for all the recursive calls
	standard bool // it makes the initial value of a variable of the standard library
}

// callee returns the function that a static call runs. Each call of a model has a copy of its own, or all that
// passes through one would be mixed up. A function that branches on a flag has one for each constant that it is given.
func (l *body) callee(fn *ssa.Function, call *ssa.CallCommon) *heap.Func {
	p := l.prog
	shared := p.function(fn)
	if steps, modelled := p.modelOf(fn); modelled && p.hasReferences(fn.Signature) {
		f, site := &heap.Func{Name: shared.Name, SSA: fn, Kind: heap.Model}, &callSite{call, l.isLibrary()}
		far, standard := l.far, l.standard
		p.pending[f] = func(b *builder) {
			b.far, b.standard = far, standard
			b.model(fn, steps, site)
		}
		return f
	}
	var given flags
	if p.mayPrune(shared) {
		given = l.given.passedOn(fn, call)
	}
	if key := [2]any{fn, given}; given.known != 0 {
		if p.made[key] == nil {
			p.made[key] = p.newFunc(fn, nil, given)
		}
		shared = p.made[key]
	}
	if shared.Kind == heap.Model || l.far != nil && !l.standard || !p.isConstructor(fn) {
		return shared
	}
	c := &clone{caller: l.origin, depth: 1, standard: l.standard, given: given}
	for up := l.origin; up != nil; up = up.caller {
		if up.fn.SSA == fn && up.nested && up.given == given {
			return up.fn
		} else if up.fn.SSA == fn && up.nested {
			return shared
		}
		c.nested = c.nested || up.fn.SSA == fn
		c.depth++
	}
	if c.depth > maxCloneDepth && !c.nested || p.clones >= maxClones {
		return shared
	}
	p.clones++
	c.fn = p.newFunc(fn, c, given)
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

func (p *program) hasReferences(sig *types.Signature) bool {
	return slices.ContainsFunc(append(paramTypes(sig), sig.Results()), func(t types.Type) bool { return len(p.layouts.Of(t).Pointers) > 0 })
}

// isLibrary reports whether the code is the standard library's own, and no wrapper that the program has asked for.
func (l *body) isLibrary() bool {
	pkg := l.prog.packageOf(l.fn.SSA)
	return pkg != nil && pkg.Standard && pkg.Open
}
