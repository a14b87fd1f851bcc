package fuse

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A Merge is a load that the compiler may make part of a product or a sum on amd64, which it then does not fuse.
// It does so if both are in one block, if neither the load nor the other operand has a second use, and if it meets
// no address and no later store in the part of that operand's making that is in the block.
type Merge struct {
	Load, Into ssa.Instruction // or the calls that they are in
	// With are the instructions that also have a say. A copy of the code merges alike if it has them all.
	With []ssa.Instruction
	// Fragile is set if even such a copy may not, since it has checks that the original could leave out.
	Fragile bool
	// Common is set if an operand may have a second use as a common subexpression.
	Common bool

	frames []*frame // of the load and the operation
}

// Merges returns those of a fusion in a region. It reports whether the fusion is possible on amd64 at all.
func (u *Fusion) Merges(inside func(ssa.Instruction) bool) (merges []Merge, possible bool) {
	t := u.tree
	sum, isOperator := u.sum.instr.(*ssa.BinOp)
	if isOperator && sum.Op == token.SUB {
		return nil, false
	}
	for _, op := range []place{u.product, u.sum} {
		arithmetic, ok := op.instr.(*ssa.BinOp)
		if !ok {
			continue
		}
		x, y := node{arithmetic.X, op.frame, ""}, node{arithmetic.Y, op.frame, ""}
		if op == u.product && t.isLoneLoad(x, op) && t.isLoneLoad(y, op) && !slices.ContainsFunc(t.between(placeOf(y), op), t.mayEndBlock) {
			return nil, false
		}
		for _, pair := range [][2]node{{x, y}, {y, x}} {
			for load := range closure(pair[:1], t.copies) {
				if t.isLoad(load) && !t.staysApart(load, pair[1], op, inside) {
					merges = append(merges, t.merge(load, pair[0], pair[1], op))
				}
			}
		}
	}
	return merges, true
}

// merge describes that of a load, which one operand of an operation may be a copy of.
func (t *tree) merge(load, operand, other node, op place) Merge {
	m := Merge{Load: placeOf(load).outermost(), Into: op.outermost(), frames: []*frame{load.frame, op.frame}}
	window := t.between(placeOf(load), op)
	m.Fragile = t.order(placeOf(load)) > t.order(op) || slices.ContainsFunc(slices.Concat(window, t.rightSide(load, op)), t.mayEndBlock)
	with := func(p place) { m.With = append(m.With, p.outermost()) }
	if at, ok := loadedFrom(load); ok && at.isRegister() && at.isShared() && !at.isDeferred() {
		with(placeOf(at.base)) // it is in memory or not, as the closures are inlined
	}
	for n := range closure([]node{operand, other}, t.copies) {
		if uses := usesOf(n.value); len(uses) > 1 && n.isIn(t.frames[0]) {
			for _, use := range uses {
				with(place{use, n.frame})
			}
		}
		for _, twin := range t.twins(n) {
			with(twin)
			m.Common = true
		}
		if _, isPhi := n.value.(*ssa.Phi); isPhi { // its uses are those of its edges too
			with(placeOf(n))
		}
		if t.isLoad(n) && n.isPlainLoad() {
			for _, s := range t.forwarded(n) {
				with(place{s.Store, s.frame})
			}
		}
	}
	for n := range closure([]node{other}, t.madeInBlock) {
		switch _, isPhi := n.value.(*ssa.Phi); {
		case t.isLoad(n) && !isCall(n.value):
			with(placeOf(n))
			m.Fragile = m.Fragile || t.showsAddress(n, load, op)
		case isPhi && n.parent == nil && !HasFloat(n.value.Type()):
			with(placeOf(n))
		case isIntegerArithmetic(n.value): // which may be done as for an address
			with(placeOf(n))
		}
	}
	return m
}

// showsAddress reports whether the compiler's search may go on from an earlier load to its address, as it does
// past a store, and there find other code in a copy. In a loop within a loop it would find the same.
func (t *tree) showsAddress(earlier, load node, op place) bool {
	window := t.between(placeOf(earlier), placeOf(load))
	stores := slices.ContainsFunc(window, func(p place) bool { return t.mayStore(p) && !earlier.isPartOf(p) && !load.isPartOf(p) })
	return stores && (len(t.loopsAround(op)) < 2 || slices.ContainsFunc(window, t.mayEndBlock))
}

// isPartOf reports whether a node is in a callee of the call at a place.
func (n node) isPartOf(call place) bool {
	return n.frame != call.frame && n.isIn(call.frame) && placeOf(n).within(call.frame) == call.instr
}

func isCall(v ssa.Value) bool { _, ok := v.(*ssa.Call); return ok }

func isIntegerArithmetic(v ssa.Value) bool { _, ok := v.(*ssa.BinOp); return ok && !isFloat(v.Type()) }

// madeInBlock is madeFrom, up to what surely ends the compiler's search: a call, a loop, or a load.
func (t *tree) madeInBlock(n node) []node {
	if t.isLoad(n) || t.takesTime(n) {
		return nil
	}
	return t.madeFrom(n)
}

// takesTime reports whether a node is the result of a call that stays one, or of a loop.
func (t *tree) takesTime(n node) bool {
	if phi, ok := n.value.(*ssa.Phi); ok {
		return t.mayVary(phi, n.frame)
	}
	call, ok := n.value.(*ssa.Call)
	return ok && t.staysCall(call, n.frame)
}

// isLoad reports whether the compiler may take a node from memory.
func (t *tree) isLoad(n node) bool {
	if _, isMade := n.value.(ssa.Instruction); !isMade || !n.isIn(t.frames[0]) || isMath(n.fn) && n.isPlainLoad() {
		return false // package math only moves bits from one register to another
	}
	switch v := n.value.(type) {
	case *ssa.UnOp:
		at, ok := loadedFrom(n)
		return v.Op == token.ARROW || ok && (!at.isRegister() || !FitsRegisters(pointee(at.base.value)) || at.isShared())
	case *ssa.Lookup, *ssa.Next, *ssa.Select, *ssa.TypeAssert:
		return true
	case *ssa.Call: // assembly leaves its results on the stack
		callee := v.Call.StaticCallee()
		if callee != nil && callee.Blocks == nil && !isIntrinsic(callee) {
			return !n.isFromIntrinsic()
		}
	}
	return !FitsRegisters(n.value.Type())
}

func (n node) isPlainLoad() bool { _, ok := loadedFrom(n); return ok }

func (n node) isFromIntrinsic() bool { return n.parent != nil && isIntrinsic(n.fn) }

// FitsRegisters reports whether the compiler keeps a variable of a type out of memory, if its address is not taken.
func FitsRegisters(t types.Type) bool {
	if tuple, ok := t.(*types.Tuple); ok {
		return !slices.ContainsFunc(partsOf(tuple), func(part types.Type) bool { return !FitsRegisters(part) })
	}
	const maxFields, maxBytes = 4, 32
	var size func(types.Type) int64
	size = func(t types.Type) (total int64) {
		switch t := t.Underlying().(type) {
		case *types.Array:
			return min(t.Len(), 1)*size(t.Elem()) + max(t.Len()-1, 0)*never
		case *types.Struct:
			for field := range t.Fields() {
				total += size(field.Type())
			}
			return total + int64(max(t.NumFields()-maxFields, 0))*never
		case *types.Slice:
			return 24
		case *types.Interface:
			return 16
		case *types.Basic:
			if t.Kind() == types.String || t.Kind() == types.Complex128 {
				return 16
			}
		}
		return 8
	}
	return size(t) <= maxBytes
}

// staysApart reports whether a load is surely not merged with an operation, in the original or in a region's code.
func (t *tree) staysApart(load, other node, op place, inside func(ssa.Instruction) bool) bool {
	sources := slices.Collect(closure([]node{other}, t.copies))
	if slices.Contains(sources, load) && len(t.makers(other)) == 1 {
		return true // it is both operands
	}
	for _, l := range t.loopsAround(op) {
		if l.frame.parent == nil && !inside(l.header.Instrs[len(l.header.Instrs)-1]) {
			continue
		}
		if !l.has(load) || !slices.ContainsFunc(t.makers(other), l.has) {
			return true
		}
	}
	if !isFloat(load.value.Type()) {
		return false
	}
	if slices.ContainsFunc(usesOf(load.value), func(use ssa.Instruction) bool { return t.staysCall(use, load.frame) }) {
		return true
	}
	// The compiler makes the calls of a statement before its loads, so only that of an earlier one is surely before them.
	name := nameOf(load)
	return name != nil && load.setAlone[name.Pos()] && slices.ContainsFunc(slices.Collect(closure([]node{other}, t.madeInBlock)), func(n node) bool {
		return t.takesTime(n) && n.isIn(t.frames[0]) && t.order(placeOf(n)) > t.order(place{name, load.frame}) && !t.isOptional(n, op)
	})
}

// isOptional reports whether a node is under a branch that an operation is not.
func (t *tree) isOptional(n node, op place) bool {
	at := placeOf(n)
	for ; !op.frame.isIn(at.frame); at = (place{at.frame.site, at.frame.parent}) {
		if slices.ContainsFunc(at.frame.fn.Blocks, func(b *ssa.BasicBlock) bool {
			return at.frame.live[b] && returnOf(b) != nil && !at.instr.Block().Dominates(b)
		}) {
			return true
		}
	}
	return !at.instr.Block().Dominates(op.within(at.frame).Block())
}

// nameOf returns where a load is given to a variable, or nil.
func nameOf(load node) *ssa.DebugRef {
	for _, use := range referrers(load.value) {
		if ref, ok := use.(*ssa.DebugRef); ok && ref.Object() != nil && ref.Pos() != load.value.Pos() {
			if _, isName := ref.Expr.(*ast.Ident); isName {
				return ref
			}
		}
	}
	return nil
}

// makers returns the nodes that a node is a copy of, and that may be values of their own to the compiler.
func (t *tree) makers(n node) []node {
	return slices.DeleteFunc(slices.Collect(closure([]node{n}, t.copies)), func(n node) bool {
		_, isPhi := n.value.(*ssa.Phi)
		return !isPhi && !t.isLoad(n) && len(t.copies(n)) == 1
	})
}

// isLoneLoad reports whether an operand is a load whose only use is an operation of the same statement.
func (t *tree) isLoneLoad(n node, op place) bool {
	at, ok := loadedFrom(n)
	if _, isVariable := at.base.value.(*ssa.Alloc); !ok || isVariable && len(at.steps) == 0 || !t.isLoad(n) || at.isRegister() {
		return false
	}
	return placeOf(n).instr.Block() == op.instr.Block() && len(usesOf(n.value)) == 1 && nameOf(n) == nil && len(t.copies(n)) == 0 && len(t.twins(n)) == 0
}

// twins returns the loads or operations that the compiler may find to be the same as a node.
func (t *tree) twins(n node) (found []place) {
	if _, isOperator := n.value.(*ssa.BinOp); !isOperator && !(t.isLoad(n) && n.isPlainLoad()) || !n.isIn(t.frames[0]) {
		return nil
	}
	for _, p := range t.places() {
		v, ok := p.instr.(ssa.Value)
		if !ok || p == placeOf(n) || !types.Identical(v.Type(), n.value.Type()) {
			continue
		}
		if other := (node{v, p.frame, n.path}); t.mayBeSame(n, other, maxLikeness) && !t.isPartedByLoop(placeOf(n), p) && !t.isPartedByLoop(p, placeOf(n)) {
			found = append(found, p)
		}
	}
	return found
}

// maxLikeness is how deep two expressions are compared.
const maxLikeness = 4

// mayBeSame reports whether two nodes may be one common subexpression.
func (t *tree) mayBeSame(a, b node, depth int) bool {
	alike := func(x, y ssa.Value) bool {
		return depth == 0 || slices.ContainsFunc(t.makers(node{x, a.frame, ""}), func(x node) bool {
			return slices.ContainsFunc(t.makers(node{y, b.frame, ""}), func(y node) bool { return t.mayBeSame(x, y, depth-1) })
		})
	}
	if a == b || t.constantsOf(a).some(func(x float64) bool { return t.constantsOf(b).some(func(y float64) bool { return x == y }) }) {
		return true
	}
	switch x := a.value.(type) {
	case *ssa.BinOp:
		y, ok := b.value.(*ssa.BinOp)
		return ok && x.Op == y.Op && (alike(x.X, y.X) && alike(x.Y, y.Y) || alike(x.X, y.Y) && alike(x.Y, y.X))
	case *ssa.UnOp:
		y, ok := b.value.(*ssa.UnOp)
		return ok && x.Op == y.Op && alike(x.X, y.X)
	case *ssa.Convert:
		y, ok := b.value.(*ssa.Convert)
		return ok && alike(x.X, y.X)
	case *ssa.FieldAddr:
		y, ok := b.value.(*ssa.FieldAddr)
		return ok && x.Field == y.Field && alike(x.X, y.X)
	case *ssa.IndexAddr:
		y, ok := b.value.(*ssa.IndexAddr)
		return ok && alike(x.X, y.X) && alike(x.Index, y.Index)
	case *ssa.Slice:
		y, ok := b.value.(*ssa.Slice)
		return ok && alike(x.X, y.X) || !ok && alike(x.X, b.value)
	case *ssa.Global:
		return a.value == b.value
	case *ssa.Call:
		y, ok := b.value.(*ssa.Call)
		return ok && isIntrinsic(x.Call.StaticCallee()) && x.Call.Value == y.Call.Value
	}
	return false
}

// usesOf leaves out the instructions that only tell where in the source a value is.
func usesOf(v ssa.Value) []ssa.Instruction {
	return slices.DeleteFunc(slices.Clone(referrers(v)), isRemark)
}

func isRemark(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.DebugRef:
		return true
	case *ssa.Call:
		return !instr.Pos().IsValid()
	}
	return false
}
