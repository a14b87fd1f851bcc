package lower

import (
	"go/types"
	"slices"

	"github.com/parc/parc/internal/heap"
)

// typeOperation returns how to emit an operation on a reflect.Type, or nil if it does nothing.
func typeOperation(op string, t types.Type) func(reflector) value {
	switch u := t.Underlying(); op {
	case "new":
		return func(r reflector) value { return r.handleAt(r.make(types.NewPointer(t)), t, newAddress) }
	case "newAt":
		return func(r reflector) value { return r.handleAt(r.viewAs(r.x, types.NewPointer(t)), t, address) }
	case "zero":
		return func(r reflector) value { return r.handleOf(r.zero(t), place) }
	case "make":
		switch u.(type) {
		case *types.Slice, *types.Map, *types.Chan:
			return func(r reflector) value { return r.handleOf(r.make(t), newPlace) }
		}
	case "convert":
		return func(r reflector) value {
			v := r.valueAs(r.x, t)
			if _, ok := u.(*types.Slice); ok { // it may have been a string
				r.reflect(r.x, "read")
				v = r.either(v, r.make(t))
			}
			return r.handleOf(v, place)
		}
	case "pointerTo":
		return func(r reflector) value { return r.describePointerTo(t) }
	case "mapOf":
		if types.Comparable(t) {
			return func(r reflector) value { return r.reflect(r.x, r.prog.naming("mapFrom", t)) }
		}
	case "sliceOf":
		if slice, ok := t.(*types.Slice); ok && !isNamed(slice.Elem()) { // so that the types are finite
			return reflector.unknown
		}
		return func(r reflector) value { return r.describe(types.NewSlice(t)) }
	}
	return nil
}

func isNamed(t types.Type) bool {
	_, ok := t.(interface{ Elem() types.Type })
	return !ok
}

// typeMethod returns the function for a method of reflect.Type, or nil if that returns no reference.
func (p *program) typeMethod(t types.Type, call *heap.Instr) *heap.Func {
	if slices.Contains([]string{"Fields", "FieldByNameFunc", "Ins", "Methods", "Outs"}, call.Method) {
		return p.unknownTarget(call)
	}
	parts := p.partsOf(t, call.Method)
	if len(parts) == 0 {
		return nil
	}
	type key methodKey
	method := call.Method
	return p.synthetic(key{p.boxTag(t), method}, "reflection", func(b *builder) {
		b.reflecting = true
		b.declare(nil)
		var handles []value
		for _, part := range parts {
			handles = append(handles, b.describe(part))
		}
		// In a StructField the type is followed by its index, and in a Method by its function.
		if method == "Method" || method == "MethodByName" {
			b.escape(b.describe(t), "has its methods taken by reflection") // so that the world may run them
			b.give(b.anyOf(handles), b.world(anyType))
		} else {
			b.give(b.anyOf(handles), b.make(types.NewSlice(types.Typ[types.Int])))
		}
	})
}

// partsOf lists the types that a method of reflect.Type may give.
func (p *program) partsOf(t types.Type, method string) (parts []types.Type) {
	u := t.Underlying()
	sig, _ := u.(*types.Signature)
	switch method {
	case "Elem":
		if holder, ok := u.(interface{ Elem() types.Type }); ok {
			parts = append(parts, holder.Elem())
		}
		if isDeep(t) {
			parts = append(parts, t)
		}
	case "Key":
		if m, ok := u.(*types.Map); ok {
			parts = append(parts, m.Key())
		}
	case "Field", "FieldByIndex", "FieldByName":
		parts = p.fieldTypes(nil, u, method)
	case "In":
		if sig != nil {
			parts = paramTypes(sig)
		}
	case "Out":
		for i := 0; sig != nil && i < sig.Results().Len(); i++ {
			parts = append(parts, sig.Results().At(i).Type())
		}
	case "Method", "MethodByName":
		for sel := range p.ssa.MethodSets.MethodSet(t).Methods() {
			sig := sel.Type().(*types.Signature)
			params := slices.Collect(sig.Params().Variables())
			if !types.IsInterface(t) {
				params = slices.Insert(params, 0, types.NewParam(0, nil, "", t))
			}
			if sig.TypeParams().Len() == 0 {
				parts = append(parts, types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), sig.Results(), sig.Variadic()))
			}
		}
	}
	return parts
}

// fieldTypes adds the types of the fields that a method of reflect.Type can get to from a struct. It leaves out those
// that the standard library hides, as no value of one could be put to any use.
func (p *program) fieldTypes(found []types.Type, t types.Type, method string) []types.Type {
	s, ok := t.Underlying().(*types.Struct)
	for i := 0; ok && !isValue(s) && i < s.NumFields(); i++ {
		f := s.Field(i)
		hidden := !f.Exported() && !f.Embedded() && p.packages[f.Pkg()] != nil && p.packages[f.Pkg()].Standard
		if hidden || slices.ContainsFunc(found, func(t types.Type) bool { return types.Identical(t, f.Type()) }) {
			continue
		}
		if found = append(found, f.Type()); method != "Field" {
			inner := f.Type()
			if pointer, ok := inner.Underlying().(*types.Pointer); ok {
				inner = pointer.Elem()
			}
			found = p.fieldTypes(found, inner, method)
		}
	}
	return found
}
