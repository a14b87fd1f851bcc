package fuse

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A location is the way from a pointer or a slice down to a place.
type location struct {
	base  node
	steps []step
}

// A step selects a part of a struct, or with a nil type an element.
type step struct {
	of   types.Type
	part int
}

func stepInto(t types.Type, part int) step {
	if _, isStruct := t.Underlying().(*types.Struct); isStruct {
		return step{t.Underlying(), part}
	}
	return step{}
}

func (s step) equal(other step) bool {
	return s.part == other.part && (s.of == other.of || s.of != nil && other.of != nil && types.Identical(s.of, other.of))
}

func pointee(addr ssa.Value) types.Type { return addr.Type().Underlying().(*types.Pointer).Elem() }

func locate(addr node) location {
	below := func(x ssa.Value, s step) location {
		at := locate(node{x, addr.frame, ""})
		return location{at.base, append(at.steps, s)}
	}
	switch v := addr.value.(type) {
	case *ssa.FieldAddr:
		return below(v.X, stepInto(pointee(v.X), v.Field))
	case *ssa.IndexAddr:
		return below(v.X, step{})
	case *ssa.Parameter, *ssa.FreeVar:
		if bound := addr.binding(); bound.value != nil {
			return locate(bound)
		}
	case *ssa.Slice:
		if _, isArray := v.X.Type().Underlying().(*types.Pointer); isArray {
			return locate(node{v.X, addr.frame, ""})
		}
	case *ssa.Global:
		addr.frame = nil
	}
	return location{base: addr}
}

// isNamed reports whether the compiler takes no other base for the same object.
func (t *tree) isNamed(base node) bool {
	switch base.value.(type) {
	case *ssa.Alloc, *ssa.Global, *ssa.MakeSlice:
		return true
	case *ssa.Parameter:
		return !t.mayInline(base.fn)
	}
	return false
}

// isRegister reports whether a location is in a variable that the compiler may keep out of memory.
func (at location) isRegister() bool {
	variable, ok := at.base.value.(*ssa.Alloc)
	return ok && staysLocal(variable)
}

// isShared reports whether a location is in a variable that changes, and that a closure has.
func (at location) isShared() bool {
	stores, captured := 0, false
	for addr := range closure([]ssa.Value{at.base.value}, func(addr ssa.Value) (within []ssa.Value) {
		for _, use := range referrers(addr) {
			switch use := use.(type) {
			case *ssa.FieldAddr, *ssa.IndexAddr:
				within = append(within, use.(ssa.Value))
			case *ssa.MakeClosure:
				within, captured = append(within, use.Fn.(*ssa.Function).FreeVars[slices.Index(use.Bindings, addr)]), true
			}
		}
		return within
	}) {
		for _, use := range referrers(addr) {
			if _, ok := use.(*ssa.Store); ok {
				stores++
				if use.Block() != at.base.value.(ssa.Instruction).Block() {
					stores++ // it is not the declaration
				}
			}
		}
	}
	return captured && stores > 1
}

// isDeferred reports whether a closure that has a location's variable is deferred, and so not inlined.
func (at location) isDeferred() bool {
	return slices.ContainsFunc(referrers(at.base.value), func(use ssa.Instruction) bool {
		made, ok := use.(*ssa.MakeClosure)
		return ok && slices.ContainsFunc(referrers(made), func(use ssa.Instruction) bool { _, ok := use.(*ssa.Defer); return ok })
	})
}

func staysLocal(addr ssa.Value) bool {
	return !slices.ContainsFunc(*addr.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.UnOp, *ssa.DebugRef:
			return false
		case *ssa.Store:
			return use.Addr != addr
		case *ssa.FieldAddr:
			return !staysLocal(use)
		case *ssa.IndexAddr:
			return pointee(addr).Underlying().(*types.Array).Len() > 1 || !staysLocal(use)
		case *ssa.MakeClosure:
			return !staysLocal(use.Fn.(*ssa.Function).FreeVars[slices.Index(use.Bindings, addr)])
		}
		return true
	})
}

type store struct {
	*ssa.Store
	frame *frame
	at    location
}

// A forwarding is a store that the compiler may answer a load from.
type forwarding struct {
	store
	value node
}

// loadedFrom returns the location that a node is loaded from, if it is.
func loadedFrom(n node) (location, bool) {
	if load, ok := n.value.(*ssa.UnOp); ok && load.Op == token.MUL {
		return locate(node{load.X, n.frame, ""}), true
	}
	return location{}, false
}

func (t *tree) isFromMemory(n node) bool { at, ok := loadedFrom(n); return ok && !at.isRegister() }

// withVariable returns a node and, if it is the load of a variable, that variable.
func (t *tree) withVariable(n node) []node {
	if at, ok := loadedFrom(n); ok && at.isRegister() && at.base.isIn(t.frames[0]) {
		return []node{n, at.base}
	}
	return []node{n}
}

func (t *tree) forwarded(load node) (found []forwarding) {
	at, _ := loadedFrom(load)
	// The load is of one part, and a store may be of that or of anything around it.
	around := make([]types.Type, len(at.steps), len(at.steps)+1)
	for i, s := range at.steps {
		around[i] = s.of
	}
	around = append(around, load.value.Type())
	for _, part := range load.path {
		whole := around[len(around)-1]
		if int(part) >= len(partsOf(whole)) {
			return nil
		}
		at.steps, around = append(at.steps, stepInto(whole, int(part))), append(around, partsOf(whole)[part])
	}
	for _, s := range t.stores {
		depths := []int{len(s.at.steps)}
		if s.at.base != at.base {
			if t.isNamed(s.at.base) && t.isNamed(at.base) || at.isRegister() || s.at.isRegister() {
				continue
			}
			depths = nil
			for depth, typ := range around {
				if typ != nil && types.Identical(typ.Underlying(), s.Val.Type().Underlying()) {
					depths = append(depths, depth)
				}
			}
		}
		for _, depth := range depths {
			if depth > len(at.steps) || !endAlike(at.steps[:depth], s.at.steps) || !t.leadsTo(s, load, at.isRegister()) {
				continue
			}
			value := node{s.Val, s.frame, ""}
			for _, down := range at.steps[depth:] {
				value.path += partPath(down.part)
			}
			found = append(found, forwarding{s, value})
		}
	}
	return found
}

func endAlike(a, b []step) bool {
	n := min(len(a), len(b))
	return slices.EqualFunc(a[len(a)-n:], b[len(b)-n:], step.equal)
}

// leadsTo reports whether control can get from a store to a load without going round a loop and, unless they
// are of a register, without a call that stays one.
func (t *tree) leadsTo(s store, load node, register bool) bool {
	f, from := s.frame, ssa.Instruction(s.Store)
	for ; !load.isIn(f); f, from = f.parent, f.site {
		if !t.connects(f, from, nil, register) {
			return false
		}
	}
	g, to := load.frame, load.value.(ssa.Instruction)
	for ; g != f; g, to = g.parent, g.site {
		if !t.connects(g, nil, to, register) {
			return false
		}
	}
	return t.connects(f, from, to, register)
}

// connects is leadsTo in one frame. Nil stands for its entry, and for its returns.
func (t *tree) connects(f *frame, from, to ssa.Instruction, register bool) bool {
	type point struct {
		block *ssa.BasicBlock
		index int
	}
	start, arrived := point{f.fn.Blocks[0], 0}, false
	if from != nil {
		start = point{from.Block(), slices.Index(from.Block().Instrs, from) + 1}
	}
	for range closure([]point{start}, func(p point) (next []point) {
		for _, instr := range p.block.Instrs[p.index:] {
			_, returns := instr.(*ssa.Return)
			if arrived = arrived || instr == to || to == nil && returns; arrived || !register && t.staysCall(instr, f) {
				return nil
			}
		}
		for _, succ := range successors(p.block) {
			if loopEndedBy(p.block, succ) == nil {
				next = append(next, point{succ, 0})
			}
		}
		return next
	}) {
	}
	return arrived
}

// staysCall reports whether an instruction is a call that is neither inlined nor an intrinsic.
func (t *tree) staysCall(instr ssa.Instruction, f *frame) bool {
	call, ok := instr.(*ssa.Call)
	if !ok || call.Call.StaticCallee() == nil || !f.live[call.Block()] {
		return false
	}
	callees := t.callees(call, f)
	return len(callees.frames) == 0 && !callees.unread && t.prog.FileAt(call.Call.StaticCallee().Pos()) != nil
}
