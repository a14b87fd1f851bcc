package fuse

import (
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// Constant returns the value of a floating-point expression that the compiler can fold.
func Constant(v ssa.Value) (float64, bool) {
	value, ok := fold(v)
	return value, ok && hasFloat(v.Type()) && !math.IsInf(value, 0) && !math.IsNaN(value) && (value != 0 || !math.Signbit(value))
}

func fold(v ssa.Value) (value float64, ok bool) {
	basic, _ := v.Type().Underlying().(*types.Basic)
	if basic == nil || basic.Info()&(types.IsFloat|types.IsInteger) == 0 {
		return 0, false
	}
	switch v := v.(type) {
	case *ssa.Const:
		value, _ = constant.Float64Val(constant.ToFloat(v.Value))
		ok = basic.Info()&types.IsFloat != 0 || math.Abs(value) < 1<<53
	case *ssa.Convert:
		value, ok = fold(v.X)
		ok = ok && basic.Info()&types.IsFloat != 0
	case *ssa.UnOp:
		value, ok = fold(v.X)
		value, ok = -value, ok && v.Op == token.SUB && basic.Info()&types.IsFloat != 0
	case *ssa.BinOp:
		x, okX := fold(v.X)
		y, okY := fold(v.Y)
		value, ok = map[token.Token]float64{token.ADD: x + y, token.SUB: x - y, token.MUL: x * y, token.QUO: x / y}[v.Op]
		ok = ok && okX && okY && basic.Info()&types.IsFloat != 0
	}
	if basic.Kind() == types.Float32 {
		value = float64(float32(value))
	}
	return value, ok
}

// isKnown reports whether the compiler may know a value: it is made of constants, or of the fields
// of a local struct that only constants are stored in.
func isKnown(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Const:
		return true
	case *ssa.Convert:
		return isKnown(v.X)
	case *ssa.BinOp:
		return isKnown(v.X) && isKnown(v.Y)
	case *ssa.UnOp:
		return isKnown(v.X)
	case *ssa.FieldAddr:
		variable := variableOf(v)
		if variable == nil || variable.Heap {
			return false
		}
		return slices.ContainsFunc(slices.Collect(instructions(v.Parent())), func(instr ssa.Instruction) bool {
			store, ok := instr.(*ssa.Store)
			if !ok {
				return false
			}
			_, isConst := store.Val.(*ssa.Const)
			field, _ := store.Addr.(*ssa.FieldAddr)
			return isConst && field != nil && field.Field == v.Field && types.Identical(field.X.Type(), v.X.Type()) && variableOf(field) != nil
		})
	}
	return false
}

// IsKnownEarly reports whether the compiler may fold a product, by a way that Constant does not follow.
func IsKnownEarly(product ssa.Value) bool {
	_, folds := Constant(product)
	_, isOperation := product.(*ssa.BinOp)
	return isOperation && !folds && isKnown(product)
}
