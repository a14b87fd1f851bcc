package constants

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// elements is the offset that stands for all the elements of a slice, where each is one cell.
const elements = -1

// listed reads the elements of a slice that is made for one call, as that of variadic arguments is, and then only read.
func (a *Analysis) listed(f *heap.Func, list ssa.Value) (all set) {
	switch list := list.(type) {
	case *ssa.Const:
		return set{}
	case *ssa.Parameter:
		if isOnlyRead(list) {
			return a.read(parameter{f, part{slices.Index(f.SSA.Params, list), elements}})
		}
	case *ssa.Slice:
		if values, ok := filledWith(list); ok {
			for _, v := range values {
				all.include(a.value(f, v, 0))
			}
			return all
		}
	}
	return unknown
}

// filledWith returns the elements of a slice that is passed once, if its array is new and has each of them set once.
func filledWith(list *ssa.Slice) (values []ssa.Value, ok bool) {
	array, ok := list.X.(*ssa.Alloc)
	if !ok || len(*list.Referrers()) != 1 {
		return nil, false
	}
	if call, ok := (*list.Referrers())[0].(ssa.CallInstruction); !ok || call.Block() != list.Block() {
		return nil, false
	}
	uses := *array.Referrers()
	for i, use := range uses[:len(uses)-1] {
		element, ok := use.(*ssa.IndexAddr)
		if !ok || len(*element.Referrers()) != 1 {
			return nil, false
		}
		index, isConst := element.Index.(*ssa.Const)
		store, isStore := (*element.Referrers())[0].(*ssa.Store)
		if !isConst || index.Int64() != int64(i) || !isStore || store.Addr != element || store.Block() != list.Block() ||
			slices.Index(list.Block().Instrs, ssa.Instruction(store)) > slices.Index(list.Block().Instrs, ssa.Instruction(list)) {
			return nil, false
		}
		values = append(values, store.Val)
	}
	return values, array.Type().Underlying().(*types.Pointer).Elem().Underlying().(*types.Array).Len() == int64(len(values))
}

func isOnlyRead(list ssa.Value) bool {
	return !slices.ContainsFunc(*list.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.DebugRef:
			return false
		case *ssa.IndexAddr:
			return !isOnlyRead(use)
		case *ssa.UnOp:
			return use.Op != token.MUL
		case *ssa.Call:
			builtin, ok := use.Call.Value.(*ssa.Builtin)
			return !ok || builtin.Name() != "len"
		}
		return true
	})
}
