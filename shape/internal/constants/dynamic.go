package constants

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// dynamicType returns the number that stands for the interface values of one type.
func (a *Analysis) dynamicType(t types.Type) set {
	n, met := a.numbers.At(t).(int64)
	if !met {
		a.types = append(a.types, t)
		n = int64(len(a.types))
		a.numbers.Set(t, n)
	}
	return only(n)
}

// passes reports whether an assertion holds for the interface values with a number.
func (a *Analysis) passes(n int64, assert *ssa.TypeAssert) bool {
	if n == 0 {
		return false
	}
	if iface, ok := assert.AssertedType.Underlying().(*types.Interface); ok {
		return types.Implements(a.types[n-1], iface)
	}
	return types.Identical(a.types[n-1], assert.AssertedType)
}

// asserts reads whether an assertion holds. The earlier cases of a type switch take their types away.
func (a *Analysis) asserts(f *heap.Func, assert *ssa.TypeAssert) set {
	return a.value(f, assert.X, 0).apply(func(n int64) set {
		for b := assert.Block(); len(b.Preds) == 1; b = b.Preds[0] {
			if earlier := failedBefore(b); earlier != nil && earlier.X == assert.X && a.passes(n, earlier) {
				return set{}
			}
		}
		return only(truth(a.passes(n, assert)))
	})
}

// failedBefore returns the assertion whose failure alone leads to a block with one predecessor, or nil.
func failedBefore(b *ssa.BasicBlock) *ssa.TypeAssert {
	pred := b.Preds[0]
	if branch, ok := pred.Instrs[len(pred.Instrs)-1].(*ssa.If); ok && pred.Succs[1] == b {
		if holds, ok := branch.Cond.(*ssa.Extract); ok && holds.Index == 1 {
			assert, _ := holds.Tuple.(*ssa.TypeAssert)
			return assert
		}
	}
	return nil
}
