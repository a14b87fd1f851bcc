package fuse

import (
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// constants are the values that the compiler may find a node to have, with truth as 1. NaN stands for one
// that is not worked out here. There are none if it surely takes the node for a variable.
type constants []float64

const maxConstants = 8

var anyConstant = constants{math.NaN()}

func (c constants) some(test func(float64) bool) bool {
	return slices.ContainsFunc(c, func(x float64) bool { return math.IsNaN(x) || test(x) })
}

func (t *tree) constantsOf(n node) constants {
	c, known := t.constants[n]
	if !known {
		t.constants[n] = nil // in case it depends on itself
		c = t.evaluate(n, t.constantsOf)
		t.constants[n] = c
	}
	return c
}

// evaluate returns the constants of a node, given those of the nodes that it is made from.
func (t *tree) evaluate(n node, of func(node) constants) (all constants) {
	operands := t.madeFrom(n)
	if c, ok := n.value.(*ssa.Const); ok {
		return constants{number(c)}
	}
	if length, ok := fixedLength(n.value); ok {
		return constants{length}
	}
	if phi, ok := n.value.(*ssa.Phi); ok && t.mayVary(phi, n.frame) {
		return nil
	}
	if op, ok := n.value.(*ssa.BinOp); ok {
		for _, x := range of(operands[0]) {
			for _, y := range of(operands[1]) {
				all = append(all, narrow(operate(op.Op, x, y), op.Type()))
			}
		}
	} else {
		for _, operand := range operands {
			for _, x := range of(operand) {
				all = append(all, convert(n.value, x))
			}
		}
	}
	if slices.Sort(all); len(slices.Compact(slices.Clone(all))) > maxConstants {
		return anyConstant
	}
	if all = slices.Compact(all); len(all) > 0 && t.isChosenAtRunTime(n) {
		return nil
	}
	return all
}

// madeFrom returns the nodes that the compiler may work a node out from. For a slice that is its length.
func (t *tree) madeFrom(n node) []node {
	var operands []ssa.Value
	switch v := n.value.(type) {
	case *ssa.BinOp:
		operands = []ssa.Value{v.X, v.Y}
	case *ssa.Convert:
		operands = []ssa.Value{v.X}
	case *ssa.MakeSlice:
		operands = []ssa.Value{v.Len}
	case *ssa.Slice:
		if operands = []ssa.Value{v.X}; v.High != nil {
			operands = []ssa.Value{v.High}
		}
	case *ssa.UnOp:
		if v.Op != token.MUL && v.Op != token.ARROW {
			operands = []ssa.Value{v.X}
		}
	case *ssa.Call:
		if _, isBuiltin := v.Call.Value.(*ssa.Builtin); isBuiltin && v.Call.Value.Name() != "append" || isIntrinsic(v.Call.StaticCallee()) {
			operands = v.Call.Args
		}
	}
	var nodes []node
	for _, v := range operands {
		nodes = append(nodes, node{v, n.frame, ""})
	}
	if nodes == nil {
		return t.copies(n)
	}
	return nodes
}

// fixedLength returns the length of a slice of a whole array.
func fixedLength(v ssa.Value) (float64, bool) {
	if slice, ok := v.(*ssa.Slice); ok && slice.High == nil {
		if pointer, ok := slice.X.Type().Underlying().(*types.Pointer); ok {
			return convert(v, float64(pointer.Elem().Underlying().(*types.Array).Len())), true
		}
	}
	return 0, false
}

func number(c *ssa.Const) float64 {
	if c.Value == nil {
		return 0
	}
	switch c.Value.Kind() {
	case constant.Bool:
		return truth(constant.BoolVal(c.Value))
	case constant.String:
		return float64(len(constant.StringVal(c.Value)))
	case constant.Int, constant.Float:
		x, _ := constant.Float64Val(constant.ToFloat(c.Value))
		return narrow(x, c.Type())
	}
	return math.NaN()
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// narrow returns a number as a type has it.
func narrow(x float64, t types.Type) float64 {
	switch basic, _ := t.Underlying().(*types.Basic); {
	case basic == nil || basic.Info()&(types.IsComplex|types.IsString) != 0:
		return math.NaN()
	case basic.Kind() == types.Float32:
		return float64(float32(x))
	case basic.Info()&types.IsInteger == 0:
		return x
	case math.Abs(x) >= 1<<31 || x < 0 && basic.Info()&types.IsUnsigned != 0,
		math.Abs(x) >= 1<<7 && slices.Contains([]types.BasicKind{types.Int8, types.Uint8, types.Int16, types.Uint16}, basic.Kind()):
		return math.NaN() // it may wrap
	}
	return math.Trunc(x) + 0
}

func operate(op token.Token, x, y float64) float64 {
	result, ok := map[token.Token]float64{
		token.ADD: x + y, token.SUB: x - y, token.MUL: x * y, token.QUO: x / y, token.REM: math.Mod(x, y), token.SHL: x * math.Exp2(y),
		token.EQL: truth(x == y), token.NEQ: truth(x != y), token.LSS: truth(x < y), token.LEQ: truth(x <= y), token.GTR: truth(x > y), token.GEQ: truth(x >= y),
	}[op]
	if !ok || math.IsNaN(x) || math.IsNaN(y) {
		return math.NaN()
	}
	return result
}

// convert returns the constant of a value that is made from one other.
func convert(v ssa.Value, x float64) float64 {
	switch v := v.(type) {
	case *ssa.Convert:
		return narrow(x, v.Type())
	case *ssa.Call:
		if isIntrinsic(v.Call.StaticCallee()) {
			if compute := intrinsics[v.Call.Value.Name()]; compute != nil {
				return compute(x)
			}
			return math.NaN()
		}
	case *ssa.Slice:
		if v.Low != nil {
			return math.NaN()
		}
	case *ssa.UnOp:
		switch v.Op {
		case token.SUB:
			return narrow(-x, v.Type())
		case token.NOT:
			return 1 - x
		case token.XOR:
			return math.NaN()
		}
	}
	return x
}

// Constant returns the one value of a number that the compiler folds, if it is arithmetic on constants.
func Constant(v ssa.Value) (float64, bool) {
	x := fold(v)
	basic, ok := v.Type().Underlying().(*types.Basic)
	return x, ok && basic.Info()&(types.IsFloat|types.IsInteger) != 0 && !math.IsInf(x, 0) && !math.IsNaN(x) && (x != 0 || !math.Signbit(x))
}

func fold(v ssa.Value) float64 {
	switch v := v.(type) {
	case *ssa.Const:
		return narrow(number(v), v.Type())
	case *ssa.Convert:
		return convert(v, fold(v.X))
	case *ssa.Call:
		if isIntrinsic(v.Call.StaticCallee()) && v.Call.Value.Name() == "Sqrt" { // the one that every target folds
			return convert(v, fold(v.Call.Args[0]))
		}
	case *ssa.UnOp:
		if v.Op == token.SUB {
			return convert(v, fold(v.X))
		}
	case *ssa.BinOp:
		if x := fold(v.X); !math.IsNaN(x) {
			return narrow(operate(v.Op, x, fold(v.Y)), v.Type())
		}
	}
	return math.NaN()
}

// knownBy returns the nodes by which the compiler may know the value of one.
func (t *tree) knownBy(first ...node) (all []node) {
	known := func(nodes []node) []node {
		return slices.DeleteFunc(slices.Clone(nodes), func(n node) bool { return t.constantsOf(n) == nil })
	}
	for n := range closure(known(first), func(n node) []node { return known(t.madeFrom(n)) }) {
		all = append(append(all, t.withVariable(n)...), t.deciders(n)...)
	}
	return all
}

// foldedInputs returns the nodes by which the compiler may find a product to be none: it folds one of
// constants, and simplifies one by 1, -1 or 2. That matters if the sum has another product to fuse instead.
func (t *tree) foldedInputs(product node, hasRival bool) []node {
	op, ok := product.value.(*ssa.BinOp)
	if !ok {
		return nil
	}
	operands := t.madeFrom(product)
	if t.constantsOf(product) != nil || op.Op == token.QUO {
		return t.knownBy(operands...)
	}
	return t.knownBy(slices.DeleteFunc(operands, func(n node) bool {
		return !hasRival || !t.constantsOf(n).some(func(x float64) bool { return isUnit(x) || x == 2 })
	})...)
}
