package state

import (
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// dependsOnKey reports whether all that a miss uses from outside the zone follows from the key and the cache. It
// collects the instructions that compute the entry, whose reads are the cache's inputs.
func (z *zone) dependsOnKey() bool {
	u := z.update
	if u.key != nil && !isExact(keyType(u.key)) {
		return false
	}
	own := slices.Concat(z.lookups, z.rereads, []*operation{u})
	for _, op := range own {
		z.findsCache(op.place)
		if lookup, ok := op.instr.(*ssa.Lookup); ok {
			z.findsCache(lookup.X)
		}
	}
	for lock := range z.locks {
		z.findsCache(lock.(ssa.CallInstruction).Common().Args[0])
	}
	for _, b := range z.blocks {
		for _, instr := range b.Instrs {
			if _, debug := instr.(*ssa.DebugRef); debug || z.settled[instr] || z.locks[instr] {
				continue
			}
			operands := instr.Operands(nil)
			switch in := instr.(type) {
			case *ssa.Defer, *ssa.Go:
				return false
			case *ssa.Store:
				if setsResult(in) && !z.isInside(in.Addr) {
					if !z.isDetermined(in.Val) {
						return false
					}
					continue
				}
			case *ssa.UnOp:
				if isLocal(in.X) && !z.isInside(in.X) && original(in) != in {
					continue // its users ask about what was stored
				}
			}
			if z.computes[instr] = true; slices.ContainsFunc(operands, func(v *ssa.Value) bool { return *v != nil && !z.isDetermined(*v) }) {
				return false
			}
		}
	}
	return true
}

// findsCache notes the instructions that lead to the cache or its lock.
func (z *zone) findsCache(v ssa.Value) {
	for _, step := range append(pathTo(v), original(v)) {
		if _, isField := step.(*ssa.FieldAddr); isField || loaded(step) != nil {
			z.computes[step.(ssa.Instruction)] = true
		}
	}
}

func (z *zone) isInside(v ssa.Value) bool {
	instr, ok := v.(ssa.Instruction)
	return ok && slices.Contains(z.blocks, instr.Block())
}

// isDetermined reports whether a value is the same whenever the zone misses one key in one cache.
func (z *zone) isDetermined(v ssa.Value) bool {
	v = original(v)
	u := z.update
	if z.isInside(v) || z.isFixed(z.fn, v) || z.isHolder(v) || u.key != nil && isPartOf(v, unboxed(u.key)) ||
		slices.ContainsFunc(z.lookups, func(l *operation) bool { return l.found == v }) {
		return true
	}
	switch v := v.(type) {
	case *ssa.Const, *ssa.Function, *ssa.Builtin:
		return true
	case *ssa.Alloc:
		stores, constant := initializers(v)
		return constant && !slices.ContainsFunc(stores, func(store *ssa.Store) bool { return !isConstantPlace(store.Addr) || !z.isDetermined(store.Val) })
	case *ssa.UnOp:
		if v.Op == token.ARROW {
			return false
		}
	case *ssa.Call:
		if builtinOf(v) != "len" {
			return false
		}
	case *ssa.BinOp, *ssa.Convert, *ssa.ChangeType, *ssa.ChangeInterface, *ssa.MakeInterface, *ssa.Field, *ssa.FieldAddr, *ssa.IndexAddr:
	default:
		return false
	}
	instr := v.(ssa.Instruction)
	z.computes[instr] = true
	return !slices.ContainsFunc(instr.Operands(nil), func(operand *ssa.Value) bool { return !z.isDetermined(*operand) })
}

// isHolder reports whether a pointer is the same for all who use one cache: it points to the object that has the cache,
// or to the program's only object through which they get there.
func (z *zone) isHolder(v ssa.Value) bool {
	direct := loaded(original(z.update.place)) == nil
	for _, step := range pathTo(z.update.place) {
		if same(step, v) && (direct || z.isSingle(z.pointsTo(z.fn, v))) {
			z.findsCache(v)
			return true
		}
		direct = direct && loaded(step) == nil
	}
	return false
}

// isPartOf reports whether a value is a key, or a field or an element with which the key was put together.
func isPartOf(v, key ssa.Value) bool {
	cell, composite := key.(*ssa.Alloc)
	if v == key || !composite {
		return v == key
	}
	stores, constant := initializers(cell)
	parts := map[string]ssa.Value{}
	for _, store := range stores {
		if !constant || whole(store.Addr) != cell || !isConstantPlace(store.Addr) || parts[nameOfPart(store.Addr)] != nil {
			return false
		}
		parts[nameOfPart(store.Addr)] = store.Val
	}
	for _, part := range parts {
		if original(part) == v {
			return true
		}
	}
	return false
}

// isConstantPlace reports whether an address is that of a variable, or of a part of it that no value selects.
func isConstantPlace(addr ssa.Value) bool {
	if element, ok := addr.(*ssa.IndexAddr); ok {
		if _, fixed := element.Index.(*ssa.Const); !fixed {
			return false
		}
	}
	return whole(addr) == nil || isConstantPlace(whole(addr))
}

func nameOfPart(addr ssa.Value) string {
	if element, ok := addr.(*ssa.IndexAddr); ok {
		return exactly(element.Index.(*ssa.Const))
	}
	return strconv.Itoa(addr.(*ssa.FieldAddr).Field)
}

// keyType returns the type of a key before it is made an interface.
func keyType(key ssa.Value) types.Type {
	switch v := original(key).(type) {
	case *ssa.MakeInterface:
		return keyType(v.X)
	case *ssa.ChangeInterface:
		return keyType(v.X)
	}
	return key.Type()
}

// ownsMap reports whether a cache's map is in no other object that the same code could take for its holder.
func (z *zone) ownsMap() bool {
	update, ok := z.update.instr.(*ssa.MapUpdate)
	places := z.pointsTo(z.fn, z.update.place)
	if !ok || z.isSingle(places) {
		return true
	}
	for _, f := range z.Funcs {
		for in := range f.Instrs {
			if in.Op != heap.Store || in.Src == 0 || !z.Of(f, in.Src).Intersects(z.pointsTo(z.fn, update.Map)) || !z.accessOf(in).Places.Intersects(places) {
				continue
			}
			store, ok := in.SSA.(*ssa.Store)
			if !ok || !isOnlyUse(store) {
				return false
			}
		}
	}
	return true
}

// isOnlyUse reports whether a store is the one use of a new map, but for putting entries in it.
func isOnlyUse(store *ssa.Store) bool {
	made, ok := store.Val.(*ssa.MakeMap)
	return ok && made.Block() == store.Block() && !slices.ContainsFunc(uses(made), func(use ssa.Instruction) bool {
		update, fills := use.(*ssa.MapUpdate)
		return use != store && !(fills && update.Value != made)
	})
}
