package index

import (
	"go/types"

	"github.com/parc/parc/internal/source"
)

// Generic code is analysed in each instance, but its guards are written once. So a term also has the type
// that the source gives it, and has no spelling if that type does not allow its operation.

// written returns the type of the term in the source.
func (t *Term) written() types.Type {
	if t.declared != nil {
		return t.declared
	}
	return t.typ
}

// declare derives the declared type of a term from that of its operand.
func (t *Term) declare() {
	from := t.x.declared
	switch core := soleCore(from).(type) {
	case *types.Pointer:
		if t.op == pointee {
			t.declared = core.Elem()
		}
	case *types.Struct:
		throughParameter := isParameter(from) || t.x.op == pointee && isParameter(t.x.x.declared)
		for f := range core.Fields() {
			if t.op == field && f.Name() == t.name && !throughParameter {
				t.declared = f.Type()
			}
		}
	case *types.Slice:
		t.declared = ofElements(t.op, core.Elem())
	case *types.Array:
		t.declared = ofElements(t.op, core.Elem())
	}
	if t.op == address {
		t.declared = types.NewPointer(from)
	}
	if t.declared == nil {
		t.traits |= nameless
	}
}

func ofElements(op op, elem types.Type) types.Type {
	switch op {
	case element:
		return elem
	case window:
		return types.NewSlice(elem)
	case length:
		return types.Typ[types.Int]
	}
	return nil
}

func isParameter(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

// soleCore returns the underlying type of all the types that t may stand for, or nil.
func soleCore(t types.Type) types.Type {
	if core := source.Core(t); !isParameter(t) || !types.IsInterface(core) && isAmong(t, core) {
		return core
	}
	return nil
}

// convertsToInt reports whether a term that is an integer in this instance is one in all.
func (t *Term) convertsToInt() bool {
	if !isParameter(t.declared) {
		return true
	}
	var integers []types.Type
	for kind := types.Int; kind <= types.Uintptr; kind++ {
		integers = append(integers, types.Typ[kind])
	}
	return isAmong(t.declared, integers...)
}

func isAmong(parameter types.Type, underlying ...types.Type) bool {
	var terms []*types.Term
	for _, u := range underlying {
		terms = append(terms, types.NewTerm(true, u))
	}
	return types.Satisfies(parameter, types.NewInterfaceType(nil, []types.Type{types.NewUnion(terms)}).Complete())
}
