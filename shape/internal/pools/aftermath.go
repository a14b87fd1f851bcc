package pools

import (
	"slices"

	"github.com/parc/parc/internal/heap"
)

// An aftermath is what one function does after a call that puts an item back. A variable that is set again from then on
// may refer to the same nodes, but to other objects, unless it is set from one that had the item.
type aftermath struct {
	runs    func(*heap.Instr) bool
	into    func(heap.Var) bool // whether a variable may point into what the item owns
	towards func(heap.Var) bool // whether it may lead there
	seen    map[holding]bool
}

// A holding is a variable that still leads to the item, at the start of a block.
type holding struct {
	*heap.Block
	heap.Var
}

// uses reports whether the function may use the item after the call, or hand it on.
func (a *aftermath) uses(call *heap.Instr) bool {
	f := call.Func
	block, index := locate(call)
	a.seen = map[holding]bool{}
	for _, b := range f.Blocks {
		recovers := b.Index > 0 && len(b.Preds) == 0
		for i, in := range b.Instrs {
			pending := (in.Mode == heap.Deferred || in.Interleaved) && (b == block && i < index || leads(b, block))
			returns := in.Op == heap.Return && (recovers || call.Mode == heap.Deferred)
			if (pending || returns) && a.runs(in) && slices.ContainsFunc(in.Args, a.towards) || recovers && a.into(in.Addr) {
				return true
			}
		}
	}
	if call.Mode == heap.Deferred {
		return false
	}
	for v := range heap.Var(f.Vars) {
		if a.usesFrom(block, index+1, v) {
			return true
		}
	}
	return false
}

// usesFrom follows one variable from a place in a block, until it is set again.
func (a *aftermath) usesFrom(b *heap.Block, index int, v heap.Var) bool {
	if !a.towards(v) {
		return false
	}
	for i := index; i < len(b.Instrs); i++ {
		in := b.Instrs[i]
		if in.Op != heap.Phi && slices.Contains(slices.Collect(in.Uses), v) && a.runs(in) {
			moves := in.Op == heap.Copy || in.Op == heap.Narrow || (in.Op == heap.Load || in.Op == heap.Store) && in.Src != v && !a.into(v)
			if !moves || a.usesFrom(b, i+1, in.Dst) {
				return true
			}
		}
		if in.Op != heap.Phi && slices.Contains(slices.Collect(in.Defs), v) {
			return false
		}
	}
	for _, next := range b.Succs {
		for _, held := range carried(b, next, v) {
			if key := (holding{next, held}); !a.seen[key] {
				if a.seen[key] = true; a.usesFrom(next, 0, held) {
					return true
				}
			}
		}
	}
	return false
}

// carried returns the variables that have the value of one after the edge between two blocks.
func carried(from, to *heap.Block, v heap.Var) []heap.Var {
	vars := []heap.Var{v}
	for _, phi := range to.Instrs {
		if phi.Op == heap.Phi && phi.Dst == v {
			vars = nil
		}
	}
	for _, phi := range to.Instrs {
		for i, pred := range to.Preds {
			if phi.Op == heap.Phi && pred == from && phi.Args[i] == v {
				vars = append(vars, phi.Dst)
			}
		}
	}
	return vars
}

func locate(in *heap.Instr) (*heap.Block, int) {
	b := in.Func.Blocks[slices.IndexFunc(in.Func.Blocks, func(b *heap.Block) bool { return slices.Contains(b.Instrs, in) })]
	return b, slices.Index(b.Instrs, in)
}

// leads reports whether control may get from the end of one block to another.
func leads(from, to *heap.Block) bool {
	seen := map[*heap.Block]bool{}
	for work := slices.Clone(from.Succs); len(work) > 0 && !seen[to]; work = work[1:] {
		if b := work[0]; !seen[b] {
			seen[b], work = true, append(work, b.Succs...)
		}
	}
	return seen[to]
}
