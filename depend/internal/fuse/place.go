package fuse

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A place is an instruction in one frame.
type place struct {
	instr ssa.Instruction
	frame *frame
}

func placeOf(n node) place { return place{n.value.(ssa.Instruction), n.frame} }

func (p place) outermost() ssa.Instruction { return p.frame.top(p.instr) }

// within returns the instruction of an outer frame that a place is part of.
func (p place) within(outer *frame) ssa.Instruction {
	for p.frame != outer {
		p = place{p.frame.site, p.frame.parent}
	}
	return p.instr
}

// places lists the code of a tree, with each callee before its call.
func (t *tree) places() []place {
	var list func(*frame)
	list = func(f *frame) {
		for instr := range f.instructions {
			for _, callee := range t.callees(instr, f).frames {
				list(callee)
			}
			t.index[place{instr, f}], t.listing = len(t.listing), append(t.listing, place{instr, f})
		}
	}
	if t.index == nil {
		t.index = map[place]int{}
		list(t.frames[0])
	}
	return t.listing
}

func (t *tree) order(p place) int { t.places(); return t.index[p] }

// between returns the code that is listed between two places, whichever is first.
func (t *tree) between(a, b place) []place {
	from, to := min(t.order(a), t.order(b)), max(t.order(a), t.order(b))
	return t.places()[min(from+1, to):to]
}

// rightSide returns the code of y in x += y, if a load is that of x. The compiler has it after the load, and go/ssa before.
func (t *tree) rightSide(load node, op place) (code []place) {
	assignment := op.instr.(*ssa.BinOp)
	if load.frame != op.frame || load.value != assignment.X || load.value.Pos() < assignment.Pos() {
		return nil
	}
	operands := func(v ssa.Value) (all []ssa.Value) {
		instr, ok := v.(ssa.Instruction)
		if !ok || instr.Block() != assignment.Block() || v.Pos().IsValid() && v.Pos() < assignment.Pos() {
			return nil
		}
		code = append(code, place{instr, op.frame})
		if _, isCall := v.(*ssa.Call); !isCall { // which comes first
			for _, operand := range instr.Operands(nil) {
				all = append(all, *operand)
			}
		}
		return all
	}
	for range closure([]ssa.Value{assignment.Y}, operands) {
	}
	return code
}

// mayEndBlock reports whether the compiler may need a branch for some code, or not, by what it has proved.
func (t *tree) mayEndBlock(p place) bool {
	switch instr := p.instr.(type) {
	case *ssa.If:
		compare, ok := instr.Cond.(*ssa.BinOp)
		return constantOf(instr.Cond) == nil && !(ok && isFloat(compare.X.Type()))
	case *ssa.BinOp:
		_, byConstant := instr.Y.(*ssa.Const)
		return !isFloat(instr.Type()) && !byConstant && slices.Contains([]token.Token{token.QUO, token.REM, token.SHL, token.SHR}, instr.Op)
	case *ssa.IndexAddr:
		_, isConstant := instr.Index.(*ssa.Const)
		_, ofArray := instr.X.Type().Underlying().(*types.Pointer)
		return !isConstant || !ofArray
	case *ssa.Index:
		_, isConstant := instr.Index.(*ssa.Const)
		return !isConstant || isString(instr.X.Type())
	case *ssa.Call:
		return instr.Call.Value.Name() == "append" || t.callees(instr, p.frame).unread
	case *ssa.Slice, *ssa.SliceToArrayPointer, *ssa.MakeSlice, *ssa.TypeAssert:
		return true
	}
	return false
}

// mayStore reports whether some code may change the state of memory.
func (t *tree) mayStore(p place) bool {
	switch instr := p.instr.(type) {
	case *ssa.Store:
		at := locate(node{instr.Addr, p.frame, ""})
		return !at.isRegister() || !FitsRegisters(pointee(at.base.value))
	case *ssa.Call:
		return !isRemark(instr) && !isIntrinsic(instr.Call.StaticCallee()) && instr.Call.Value.Name() != "len"
	case *ssa.MapUpdate, *ssa.Lookup, *ssa.Send, *ssa.Select, *ssa.Next, *ssa.MakeInterface:
		return true
	}
	return false
}

// loopsAround returns the loops that a place is in, and that the compiler must keep.
func (t *tree) loopsAround(p place) (loops []loop) {
	for ; p.frame != nil; p = (place{p.frame.site, p.frame.parent}) {
		for header := p.instr.Block(); header != nil; header = header.Idom() {
			l := loop{header, p.frame}
			if slices.ContainsFunc(header.Preds, func(pred *ssa.BasicBlock) bool { return loopEndedBy(pred, header) == header }) && l.holds(p) && t.repeats(l) {
				loops = append(loops, l)
			}
		}
	}
	return loops
}

func (l loop) holds(p place) bool {
	return p.frame.isIn(l.frame) && slices.Contains(loopBlocks(l.header), p.within(l.frame).Block())
}

func (l loop) has(n node) bool {
	_, isMade := n.value.(ssa.Instruction)
	return isMade && l.holds(placeOf(n))
}

// isPartedByLoop reports whether a loop around one place keeps the compiler from using its value for another, or the reverse.
func (t *tree) isPartedByLoop(in, out place) bool {
	return slices.ContainsFunc(t.loopsAround(in), func(l loop) bool {
		if l.holds(out) {
			return false
		}
		f := l.frame
		for !out.frame.isIn(f) {
			f = f.parent
		}
		inner, outer := in.within(f).Block(), out.within(f).Block()
		if !outer.Dominates(inner) {
			return !inner.Dominates(outer)
		}
		_, isLoad := in.instr.(*ssa.UnOp)
		return isLoad && slices.ContainsFunc(t.places(), func(p place) bool { return t.surelyStores(p) && l.holds(p) })
	})
}

// surelyStores reports whether some code changes the state of memory.
func (t *tree) surelyStores(p place) bool {
	if store, ok := p.instr.(*ssa.Store); ok {
		_, isLocal := locate(node{store.Addr, p.frame, ""}).base.value.(*ssa.Alloc)
		return !isLocal
	}
	return t.staysCall(p.instr, p.frame)
}
