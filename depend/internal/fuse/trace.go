package fuse

import (
	"go/token"
	"go/types"
	"math"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A node is a value in one frame, or a part of one.
type node struct {
	value ssa.Value
	*frame
	path string // a rune for each part on the way down, as partsOf numbers them
}

func partPath(i int) string { return string(rune(i)) }

func (n node) typ() types.Type {
	t := n.value.Type()
	for _, i := range n.path {
		if parts := partsOf(t); int(i) < len(parts) {
			t = parts[i]
		}
	}
	return t
}

// floatsIn returns the floating-point parts of a node.
func floatsIn(n node) (floats []node) {
	if isFloat(n.typ()) {
		return []node{n}
	}
	for i := range partsOf(n.typ()) {
		floats = append(floats, floatsIn(node{n.value, n.frame, n.path + partPath(i)})...)
	}
	return floats
}

// isRounded reports whether a number is the operand of a conversion, which go/ssa leaves out.
func (n node) isRounded() bool {
	switch n.value.(type) {
	case *ssa.BinOp, *ssa.Call:
		return n.rounded[n.value.Pos()] && isFloat(n.value.Type())
	}
	return false
}

// isProduct reports whether a node may be a multiplication that is not rounded. The compiler makes one of a
// division by a power of two.
func (t *tree) isProduct(n node) bool {
	switch v := n.value.(type) {
	case *ssa.BinOp:
		if !isFloat(v.Type()) || n.isRounded() {
			return false
		}
		return v.Op == token.MUL || v.Op == token.QUO && t.constantsOf(node{v.Y, n.frame, ""}).some(isPowerOfTwo)
	case *ssa.Call:
		return t.callees(v, n.frame).unread && !n.isRounded()
	case *ssa.Next:
		return t.callees(v, n.frame).unread
	}
	return false
}

// mayBeInexact reports whether a node may be a product that rounding would change.
func (t *tree) mayBeInexact(n node) bool {
	op, ok := n.value.(*ssa.BinOp)
	return t.isProduct(n) && !(ok && op.Op == token.QUO && scalesInteger(op, t.constantsOf(node{op.Y, n.frame, ""})))
}

func isPowerOfTwo(x float64) bool { fraction, _ := math.Frexp(x); return math.Abs(fraction) == 0.5 }

// scalesInteger reports whether a division of an integer is exact if it is by a power of two.
func scalesInteger(division *ssa.BinOp, by constants) bool {
	conversion, ok := division.X.(*ssa.Convert)
	return ok && !isFloat(conversion.X.Type()) && !by.some(func(x float64) bool { return math.Abs(x) < 1 || math.Abs(x) > 0x1p100 })
}

func isUnit(x float64) bool { return math.Abs(x) == 1 }

// passedOn returns the nodes that a float may be, unrounded and but for its sign.
func (t *tree) passedOn(n node) (from []node) {
	if n.isRounded() {
		return nil
	}
	switch v := n.value.(type) {
	case *ssa.UnOp:
		if v.Op == token.SUB {
			return []node{{v.X, n.frame, ""}}
		}
	case *ssa.BinOp:
		x, y := node{v.X, n.frame, ""}, node{v.Y, n.frame, ""}
		if (v.Op == token.MUL || v.Op == token.QUO) && t.constantsOf(y).some(isUnit) {
			from = append(from, x)
		}
		if v.Op == token.MUL && t.constantsOf(x).some(isUnit) {
			from = append(from, y)
		}
		return from
	case *ssa.ChangeType:
		if isFloat(v.Type()) && v.Pos().IsValid() {
			return nil
		}
	case *ssa.Call:
		if _, isBuiltin := v.Call.Value.(*ssa.Builtin); isBuiltin || t.callees(v, n.frame).unread {
			for _, arg := range v.Call.Args {
				from = append(from, floatsIn(node{arg, n.frame, ""})...)
			}
		}
	}
	return append(from, t.copies(n)...)
}

// copies is copiedFrom for a tree that is complete.
func (t *tree) copies(n node) []node {
	from, known := t.sources[n]
	if !known {
		from = t.copiedFrom(n, true)
		t.sources[n] = from
	}
	return from
}

// copiedFrom returns the nodes that the compiler may find a node to be a copy of. Only in a tree that is
// complete does it look at memory, and at whether loops repeat.
func (t *tree) copiedFrom(n node, complete bool) (from []node) {
	here := func(v ssa.Value, path string) []node { return []node{{v, n.frame, path}} }
	switch v := n.value.(type) {
	case *ssa.Parameter, *ssa.FreeVar:
		if bound := n.binding(); bound.value != nil {
			return []node{bound}
		}
	case *ssa.ChangeType:
		return here(v.X, n.path)
	case *ssa.ChangeInterface:
		return here(v.X, n.path)
	case *ssa.MakeInterface:
		return here(v.X, n.path)
	case *ssa.TypeAssert:
		if v.CommaOk && n.path != "" {
			return here(v.X, n.path[1:])
		}
		return here(v.X, n.path)
	case *ssa.Field:
		return here(v.X, partPath(v.Field)+n.path)
	case *ssa.Index:
		return here(v.X, partPath(0)+n.path)
	case *ssa.Extract:
		return here(v.Tuple, partPath(v.Index)+n.path)
	case *ssa.Next:
		if path := []rune(n.path); len(path) > 0 && path[0] > 0 {
			return t.yields(v, n.frame, int(path[0])-1, string(path[1:]))
		}
	case *ssa.Phi:
		if complete && t.mustVary(v, n.frame) {
			return nil
		}
		for i, pred := range v.Block().Preds {
			if n.takes(pred, v.Block()) && (!complete || loopEndedBy(pred, v.Block()) == nil) {
				from = append(from, here(v.Edges[i], n.path)...)
			}
		}
	case *ssa.UnOp:
		if v.Op == token.MUL && complete {
			for _, s := range t.forwarded(n) {
				if s.frame.live[s.Block()] {
					from = append(from, s.value)
				}
			}
		}
	case *ssa.Call:
		i, path := 0, []rune(n.path)
		if _, several := v.Type().(*types.Tuple); several && len(path) > 0 {
			i, path = int(path[0]), path[1:]
		}
		for _, callee := range t.callees(v, n.frame).frames {
			for _, block := range callee.fn.Blocks {
				if ret := returnOf(block); ret != nil && callee.live[block] && i < len(ret.Results) {
					from = append(from, node{ret.Results[i], callee, string(path)})
				}
			}
		}
	}
	return from
}

// binding returns what a parameter or a free variable stands for. It has no value if that is not known.
func (n node) binding() (bound node) {
	switch v := n.value.(type) {
	case *ssa.Parameter:
		if i := slices.Index(n.fn.Params, v); i < len(n.args) {
			bound = n.args[i]
		}
	case *ssa.FreeVar:
		if made, ok := n.closure.value.(*ssa.MakeClosure); ok {
			bound = node{made.Bindings[slices.Index(n.fn.FreeVars, v)], n.closure.frame, ""}
		}
	}
	bound.path += n.path
	return bound
}

func (b *body) takes(from, to *ssa.BasicBlock) bool {
	return b.live[from] && slices.Contains(successors(from), to)
}

func returnOf(block *ssa.BasicBlock) *ssa.Return {
	ret, _ := block.Instrs[len(block.Instrs)-1].(*ssa.Return)
	return ret
}
