package state

import (
	"slices"

	"golang.org/x/tools/go/ssa"
)

// findCreation looks for "if m == nil { m = make(...) }" before the update of a map. The variable is then part of the cache.
func (z *zone) findCreation(ops []*operation) {
	update, ok := z.update.instr.(*ssa.MapUpdate)
	if !ok {
		return
	}
	for _, op := range ops {
		test := *op
		if op.stored != nil || op.key != nil || !same(op.place, z.update.place) || len(uses(op.found)) != 1 ||
			!precedes(op.instr, update.Map.(*ssa.UnOp)) || !test.findTest() {
			continue
		}
		b := op.instr.Block()
		store := z.creationIn(test.miss)
		_, merges := test.hit.Instrs[0].(*ssa.Phi)
		if store == nil || merges || onlySuccessor(test.miss) != test.hit || b == update.Map.(*ssa.UnOp).Block() || slices.ContainsFunc(b.Instrs[position(op.instr):], isLockCall) {
			continue
		}
		z.upkeep = map[ssa.Instruction]bool{op.instr: true, store: true, store.Val.(*ssa.MakeMap): true, update.Map.(*ssa.UnOp): true}
		for _, l := range slices.Concat(z.lookups, z.rereads) {
			z.upkeep[l.instr.(*ssa.Lookup).X.(*ssa.UnOp)] = true
		}
		for instr := range z.upkeep {
			if load, ok := instr.(*ssa.UnOp); ok && len(uses(load)) != 1 {
				z.upkeep = nil
			}
		}
		return
	}
}

// creationIn returns the store of an empty map into the cache's variable, if that is all that a block does.
func (z *zone) creationIn(b *ssa.BasicBlock) (store *ssa.Store) {
	for _, instr := range b.Instrs {
		switch in := instr.(type) {
		case *ssa.Store:
			made, ok := in.Val.(*ssa.MakeMap)
			if !ok || store != nil || len(b.Preds) != 1 || made.Block() != b || len(uses(made)) != 1 || !same(in.Addr, z.update.place) {
				return nil
			}
			store = in
		case *ssa.MakeMap:
			if _, fixed := in.Reserve.(*ssa.Const); in.Reserve != nil && !fixed {
				return nil
			}
		case *ssa.UnOp, *ssa.FieldAddr:
			if !slices.ContainsFunc(append(pathTo(z.update.place), z.update.place), func(step ssa.Value) bool { return same(step, in.(ssa.Value)) }) {
				return nil
			}
		case *ssa.DebugRef, *ssa.Jump:
		default:
			return nil
		}
	}
	return store
}
