package state

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// uses returns the instructions that use a value.
func uses(v ssa.Value) []ssa.Instruction {
	if v == nil || v.Referrers() == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(*v.Referrers()), func(use ssa.Instruction) bool { _, debug := use.(*ssa.DebugRef); return debug })
}

// loaded returns the address from which a value is loaded, or nil.
func loaded(v ssa.Value) ssa.Value {
	if load, ok := v.(*ssa.UnOp); ok && load.Op == token.MUL {
		return load.X
	}
	return nil
}

// whole returns what an address is a field or an element of, or nil.
func whole(addr ssa.Value) ssa.Value {
	switch addr := addr.(type) {
	case *ssa.FieldAddr:
		return addr.X
	case *ssa.IndexAddr:
		return addr.X
	}
	return nil
}

func position(instr ssa.Instruction) int { return slices.Index(instr.Block().Instrs, instr) }

// precedes reports whether every way to b leads through a.
func precedes(a, b ssa.Instruction) bool {
	if a.Block() != b.Block() {
		return a.Block().Dominates(b.Block())
	}
	return position(a) < position(b)
}

// initializers returns the stores into a variable, if they all come before any other use, and those only read it.
func initializers(cell *ssa.Alloc) (stores []*ssa.Store, constant bool) {
	var reads []ssa.Instruction
	var visit func(addr ssa.Value) bool
	visit = func(addr ssa.Value) bool {
		return !slices.ContainsFunc(uses(addr), func(use ssa.Instruction) bool {
			switch use := use.(type) {
			case *ssa.Store:
				stores = append(stores, use)
				return use.Addr != addr || use.Block() != cell.Block()
			case *ssa.FieldAddr, *ssa.IndexAddr:
				return !visit(use.(ssa.Value))
			case *ssa.MakeClosure:
				reads = append(reads, use)
				return !visit(use.Fn.(*ssa.Function).FreeVars[slices.Index(use.Bindings, addr)])
			case *ssa.UnOp:
				reads = append(reads, use)
				return false
			}
			return true
		})
	}
	return stores, visit(cell) && !slices.ContainsFunc(reads, func(read ssa.Instruction) bool {
		return read.Block() == cell.Block() && slices.ContainsFunc(stores, func(store *ssa.Store) bool { return precedes(read, store) })
	})
}

// content returns the one value that a variable ever has, or nil. If that is put together in place, the variable
// stands for it.
func content(addr ssa.Value) ssa.Value {
	cell, ok := addr.(*ssa.Alloc)
	if !ok {
		return nil
	}
	switch stores, constant := initializers(cell); {
	case !constant:
		return nil
	case len(stores) == 1 && stores[0].Addr == cell:
		return original(stores[0].Val)
	}
	return cell
}

// isLocal reports whether an address is that of a variable which its function only loads and stores as a whole.
func isLocal(addr ssa.Value) bool {
	_, ok := addr.(*ssa.Alloc)
	return ok && !slices.ContainsFunc(uses(addr), func(use ssa.Instruction) bool {
		store, stores := use.(*ssa.Store)
		_, loads := use.(*ssa.UnOp)
		return !loads && !(stores && store.Addr == addr)
	})
}

// original looks through the variables that only hand a value on.
func original(v ssa.Value) ssa.Value {
	addr := loaded(v)
	if held := content(addr); held != nil {
		return held
	}
	if isLocal(addr) {
		load := v.(*ssa.UnOp)
		for _, instr := range slices.Backward(load.Block().Instrs[:position(load)]) {
			if store, ok := instr.(*ssa.Store); ok && store.Addr == addr {
				return original(store.Val)
			}
		}
	}
	return v
}

// same reports whether two values are equal, if the memory that they are loaded from does not change.
func same(a, b ssa.Value) bool {
	a, b = original(a), original(b)
	if x, ok := a.(*ssa.FieldAddr); ok {
		y, ok := b.(*ssa.FieldAddr)
		return ok && x.Field == y.Field && same(x.X, y.X)
	}
	return a == b || loaded(a) != nil && loaded(b) != nil && !isNew(loaded(a)) && same(loaded(a), loaded(b))
}

// pathTo returns the pointers through which fields and loads lead to an address, the nearest first.
func pathTo(addr ssa.Value) (path []ssa.Value) {
	for addr = original(addr); ; path = append(path, addr) {
		if field, ok := addr.(*ssa.FieldAddr); ok {
			addr = original(field.X)
		} else if from := loaded(addr); from != nil {
			addr = original(from)
		} else {
			return path
		}
	}
}

// holderOf returns the pointer to the object that an address lies in. Each element of an array that has locks is
// an object of its own.
func (c *Catalog) holderOf(addr ssa.Value) ssa.Value {
	for addr = original(addr); whole(addr) != nil; addr = original(whole(addr)) {
		if element, ok := addr.(*ssa.IndexAddr); ok && (!isPointer(element.X) || c.hasLock(element)) {
			break
		}
	}
	return addr
}

// hasLock reports whether a pointer's target has a lock or a Once in it.
func (c *Catalog) hasLock(pointer ssa.Value) bool {
	return slices.ContainsFunc(c.Prog.Layout(target(pointer)).Cells, func(cell *heap.Cell) bool { return cell.Kind == heap.SyncState })
}

// pointsTo returns the cells that a value may point to.
func (c *Catalog) pointsTo(f *heap.Func, v ssa.Value) *points.Cells {
	if vars := f.Values[v]; len(vars) == 1 {
		return c.Of(f, vars[0])
	}
	return new(points.Cells)
}

// isFixed reports whether a value is the address of the same variable in every call of its function.
func (c *Catalog) isFixed(f *heap.Func, v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Global:
		return true
	case *ssa.Alloc:
		return c.isSingle(c.pointsTo(f, v))
	case *ssa.FreeVar:
		return v.Parent().Parent() != nil && c.isSingle(c.pointsTo(f, v)) // a receiver may be nil
	}
	return false
}

// isNew reports whether an address, a slice or a map is part of what its own function has allocated.
func isNew(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap:
		return true
	case *ssa.FieldAddr:
		return isNew(v.X)
	case *ssa.IndexAddr:
		return isNew(v.X)
	case *ssa.Slice:
		return isNew(v.X)
	}
	return false
}
