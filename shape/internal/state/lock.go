package state

import (
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// A hold is the state of a cache's lock at one point of its function.
type hold struct {
	mode     string // "Lock", "RLock", or "" if it is not held
	deferred bool   // it is released however the function ends
	missed   bool   // it has been held since a lookup
}

func isLockCall(instr ssa.Instruction) bool {
	_, starts := instr.(*ssa.Go)
	return !starts && slices.Contains(lockMethods, syncMethod(instr))
}

// findLock checks that the operations which need a lock hold the same one, and that it is surely released.
func (z *zone) findLock() bool {
	z.locks, z.held, z.bare = map[ssa.Instruction]bool{}, map[ssa.Instruction]bool{}, map[*ssa.BasicBlock]bool{}
	var calls []ssa.Instruction
	for _, b := range z.fn.SSA.DomPreorder() {
		for _, instr := range b.Instrs {
			if !isLockCall(instr) {
				continue
			}
			if calls = append(calls, instr); strings.HasSuffix(syncMethod(instr), ".Lock") && precedes(instr, z.update.instr) {
				z.lock = lockOf(instr)
			}
		}
	}
	for _, call := range calls {
		if z.lock != nil && same(lockOf(call), z.lock) {
			z.locks[call] = true
		} else if z.settled[call] || slices.Contains(z.blocks, call.Block()) {
			return false
		}
	}
	if z.lock == nil {
		z.duplicates = true
		return !z.update.plain
	}
	return z.guardsAlways() && z.followLock(z.fn.SSA.Blocks[0], hold{}, map[*ssa.BasicBlock][]hold{}) && z.isBrief()
}

func lockOf(call ssa.Instruction) ssa.Value { return call.(ssa.CallInstruction).Common().Args[0] }

// guardsAlways reports whether all who use one cache take the same lock.
func (z *zone) guardsAlways() bool {
	return z.isSingle(z.pointsTo(z.fn, z.lock)) || slices.ContainsFunc(pathTo(z.lock), z.isHolder)
}

// followLock follows the state of the lock along every path.
func (z *zone) followLock(b *ssa.BasicBlock, h hold, seen map[*ssa.BasicBlock][]hold) bool {
	if slices.Contains(seen[b], h) {
		return true
	}
	seen[b] = append(seen[b], h)
	for _, instr := range b.Instrs {
		_, deferred := instr.(*ssa.Defer)
		_, method, _ := strings.Cut(syncMethod(instr), ".")
		switch {
		case z.locks[instr] && h.mode == "" && !deferred && strings.HasSuffix(method, "Lock"):
			h = hold{mode: method}
		case z.locks[instr] && (h.mode == "" || h.deferred || method != strings.Replace(h.mode, "Lock", "Unlock", 1)):
			return false
		case z.locks[instr] && deferred:
			h.deferred = true
		case z.locks[instr]:
			h = hold{}
		case z.upkeep[instr]:
			if _, stores := instr.(*ssa.Store); h.mode == "" || stores && h.mode != "Lock" {
				return false
			}
		case z.isOperation(instr):
			if z.update.plain && (h.mode == "" || instr == z.update.instr && h.mode != "Lock") {
				return false
			}
			z.duplicates = z.duplicates || instr == z.update.instr && !h.missed
			h.missed = h.mode == "Lock"
		case h.mode != "":
			// Only a miss may take time under the lock, and only if a panic or a poll would release it.
			z.held[instr] = true
			inMiss := h.deferred && slices.Contains(z.blocks, b) && !z.settled[instr]
			if !inMiss && !cannotFail(instr) && !z.leadsToCache(instr, h) || len(b.Succs) == 0 && !h.deferred && instr == b.Instrs[len(b.Instrs)-1] {
				return false
			}
			z.bare[b] = z.bare[b] || !inMiss && instr == b.Instrs[len(b.Instrs)-1]
		}
	}
	return !slices.ContainsFunc(b.Succs, func(succ *ssa.BasicBlock) bool { return !z.followLock(succ, h, seen) })
}

// leadsToCache reports whether an instruction only finds the cache, its lock or its key, as the code has done before.
func (z *zone) leadsToCache(instr ssa.Instruction, h hold) bool {
	v, ok := instr.(ssa.Value)
	if !ok {
		store, ok := instr.(*ssa.Store)
		return ok && isNew(store.Addr) && isConstantPlace(store.Addr)
	}
	if from := loaded(v); from != nil {
		return whole(from) != nil || z.isFixed(z.fn, from) || isNew(from) || z.settled[instr]
	}
	switch v := v.(type) {
	case *ssa.Alloc:
		return true
	case *ssa.FieldAddr:
		return h.deferred || isNew(v) || z.isFixed(z.fn, v.X) || whole(v.X) != nil ||
			slices.ContainsFunc(pathTo(z.lock), func(step ssa.Value) bool { return same(step, v.X) })
	case *ssa.IndexAddr:
		_, ofVariable := v.X.(*ssa.Alloc)
		return ofVariable && isConstantPlace(v)
	}
	return z.settled[instr] && z.follow(instr, map[ssa.Value]string{}, ssa.Value.Name)
}

// isBrief reports whether the loops under the lock end. Only those of a miss may be there at all.
func (z *zone) isBrief() bool {
	var all, bare []*ssa.BasicBlock
	for _, b := range z.fn.SSA.Blocks {
		if z.held[b.Instrs[len(b.Instrs)-1]] {
			all = append(all, b)
		}
		if z.bare[b] {
			bare = append(bare, b)
		}
	}
	return loopsEnd(all) && !hasCycle(bare, nil)
}
