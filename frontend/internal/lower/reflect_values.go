package lower

import (
	"go/types"

	"github.com/parc/parc/internal/heap"
)

// Each of these functions returns how to emit an operation, or nil if that does nothing to the type, or panics.

// boxOperation is for an interface value that holds a t.
func boxOperation(op string, t types.Type) func(reflector) value {
	switch op {
	case "valueOf":
		return func(r reflector) value { return r.handleOf(r.loadSilently(r.self, 0, t), place) }
	case "sealedValueOf":
		return func(r reflector) value { return r.handleOf(r.loadSilently(r.self, 0, t), sealed) }
	case "typeOf":
		return func(r reflector) value { return r.describe(t) }
	}
	return nil
}

// addressOperation is for the address of a t.
func addressOperation(op string, t types.Type) func(reflector) value {
	switch op {
	case "elem":
		return func(r reflector) value { return r.handleAt(r.addr, t, place) }
	case "valueOf", "sealedValueOf":
		if isDeep(t) {
			return func(r reflector) value { return r.either(r.self, r.handleAt(r.addr, t, place)) }
		}
	case "type", "typeOf":
		return func(r reflector) value { return r.describePointerTo(t) }
	case "pointer", "load":
		return func(r reflector) value { return r.addr }
	case "box":
		if isDeep(t) {
			return func(r reflector) value { return r.handleAt(r.addr, t, address) }
		}
		return func(r reflector) value { return r.box(r.addr) }
	case "method":
		return func(r reflector) value { return r.methodsOf(r.addr) }
	}
	return nil
}

// sealedAddressOperation is for the address of a t that was got through an unexported field. Package unsafe can use it freely.
func sealedAddressOperation(op string, t types.Type) func(reflector) value {
	switch op {
	case "elem":
		return func(r reflector) value { return r.handleAt(r.addr, t, sealed) }
	case "type", "pointer":
		return addressOperation(op, t)
	}
	return nil
}

// placeOperation is for a t at an address.
func placeOperation(op string, t types.Type) func(reflector) value {
	if emit := operationOfKind(op, t); emit != nil {
		return emit
	}
	switch op {
	case "type":
		return func(r reflector) value { return r.describe(t) }
	case "addr":
		return func(r reflector) value { return r.handleAt(r.addr, t, address) }
	case "address":
		return func(r reflector) value { return r.addr }
	case "load":
		return reflector.value
	case "box":
		return func(r reflector) value { return r.box(r.value()) }
	case "copy":
		return withoutResult(func(r reflector) { r.value() })
	case "read":
		switch t.Underlying().(type) {
		case *types.Struct, *types.Array:
			return nil
		}
		return withoutResult(func(r reflector) { r.value() })
	case "set":
		return withoutResult(func(r reflector) { r.store(r.addr, r.valueAs(r.x, t)) })
	case "setZero":
		return withoutResult(func(r reflector) { r.overwrite(r.addr) })
	case "method":
		return func(r reflector) value { return r.methodsOf(r.value()) }
	}
	return nil
}

// withoutResult makes an operation of one that has no result.
func withoutResult(emit func(reflector)) func(reflector) value {
	return func(r reflector) value {
		emit(r)
		return value{}
	}
}

func operationOfKind(op string, t types.Type) func(reflector) value {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return basicOperation(op, u)
	case *types.Pointer:
		return pointerOperation(op, u)
	case *types.Interface:
		return interfaceOperation(op)
	case *types.Struct:
		return structOperation(op, u)
	case *types.Array:
		return arrayOperation(op, u)
	case *types.Slice:
		return sliceOperation(op, u)
	case *types.Map:
		return mapOperation(op, u)
	case *types.Signature:
		return functionOperation(op, u)
	case *types.Chan:
		if op == "len" || op == "communicate" || op == "iterate" {
			return reflector.unknown
		}
	}
	return nil
}

// unknown stands for an operation that is not analysed.
func (r reflector) unknown() value {
	for _, v := range []value{r.self, r.x, r.y} {
		r.escape(v, "is passed to package reflect")
	}
	r.perform(heap.Opaque, "uses a channel or an iterator through package reflect")
	return r.world(anyType)
}

func basicOperation(op string, t *types.Basic) func(reflector) value {
	switch {
	case op == "setBasic":
		return withoutResult(func(r reflector) { r.touch(r.addr) })
	case op == "len":
		return withoutResult(func(r reflector) { r.value() })
	case t.Kind() == types.UnsafePointer && op == "pointer":
		return reflector.value
	case t.Kind() == types.UnsafePointer && op == "setPointer":
		return withoutResult(func(r reflector) { r.store(r.addr, r.x) })
	case t.Info()&types.IsString != 0 && op == "index":
		return func(r reflector) value { r.value(); return r.handleOf(r.zero(types.Typ[types.Byte]), r.role) }
	case t.Info()&types.IsString != 0 && op == "slice", t.Info()&types.IsInteger != 0 && op == "iterate":
		return func(r reflector) value { return r.handleOf(r.value(), r.role) }
	case t.Info()&types.IsString != 0 && op == "iterate":
		return func(r reflector) value { r.value(); return r.handleOf(r.zero(types.Typ[types.Rune]), r.role) }
	}
	return nil
}

func pointerOperation(op string, t *types.Pointer) func(reflector) value {
	switch op {
	case "elem":
		return func(r reflector) value { return r.handleAt(r.value(), t.Elem(), r.role) }
	case "pointer":
		return reflector.value
	case "iterate":
		if array, ok := t.Elem().Underlying().(*types.Array); ok {
			return func(r reflector) value { return r.handleAt(r.value(), array.Elem(), r.role) }
		}
	}
	return nil
}

func interfaceOperation(op string) func(reflector) value {
	switch op {
	case "elem", "dynamic":
		return func(r reflector) value {
			if r.role == sealed {
				return r.reflect(r.value(), "sealedValueOf")
			}
			return r.reflect(r.value(), "valueOf")
		}
	case "method":
		return func(r reflector) value { return r.reflect(r.reflect(r.value(), "valueOf"), "method") }
	}
	return nil
}

func structOperation(op string, t *types.Struct) func(reflector) value {
	if op != "field" && op != "embedded" || t.NumFields() == 0 || isValue(t) {
		return nil
	}
	return func(r reflector) value {
		var fields []value
		for i := range t.NumFields() {
			f, role := t.Field(i), r.role
			if !f.Exported() && !f.Embedded() {
				role = sealed
			}
			if pointer, ok := f.Type().Underlying().(*types.Pointer); ok && op == "embedded" {
				fields = append(fields, r.handleAt(r.load(r.field(r.addr, i)), pointer.Elem(), role))
			} else if f.Pkg() == nil || f.Pkg().Path() != "sync" { // models keep other things there
				fields = append(fields, r.handleAt(r.field(r.addr, i), f.Type(), role))
			}
		}
		return r.anyOf(fields)
	}
}

func arrayOperation(op string, t *types.Array) func(reflector) value {
	whole := func(r reflector) value {
		v, in := r.union(types.NewSlice(t.Elem()), 0, r.addr)
		in.Reslices = true
		return v
	}
	switch op {
	case "index", "iterate":
		return func(r reflector) value { return r.handleAt(r.addr, t.Elem(), r.role) }
	case "slice":
		return func(r reflector) value { return r.handleOf(whole(r), r.role) }
	case "bytes":
		if isBytes(types.NewSlice(t.Elem())) {
			return whole
		}
	case "setElements":
		return withoutResult(func(r reflector) { r.store(whole(r), r.valueAs(r.x, t.Elem())) })
	}
	return nil
}

func sliceOperation(op string, t *types.Slice) func(reflector) value {
	switch op {
	case "index", "iterate":
		return func(r reflector) value { return r.handleAt(r.value(), t.Elem(), r.role) }
	case "elements":
		return func(r reflector) value { return r.load(r.value()) }
	case "load": // it may become a string
		return func(r reflector) value { r.read(r.value()); return r.value() }
	case "copy":
		return withoutResult(func(r reflector) { r.read(r.value()) })
	case "pointer":
		return reflector.value
	case "len":
		return withoutResult(func(r reflector) { r.value() })
	case "slice":
		return func(r reflector) value {
			part, in := r.union(r.typ, 0, r.value())
			in.Reslices = true
			return r.handleOf(part, r.role)
		}
	case "append":
		return func(r reflector) value { return r.handleOf(r.append(r.value(), r.valueAs(r.x, t.Elem())), r.role) }
	case "setLength":
		return withoutResult(func(r reflector) { r.store(r.addr, r.append(r.value(), r.zero(t.Elem()))) })
	case "setElements":
		return withoutResult(func(r reflector) { r.store(r.value(), r.valueAs(r.x, t.Elem())) })
	case "bytes":
		if isBytes(t) {
			return reflector.value
		}
	case "setBytes":
		if isBytes(t) {
			return withoutResult(func(r reflector) { r.store(r.addr, r.x) })
		}
	}
	return nil
}

func mapOperation(op string, t *types.Map) func(reflector) value {
	entries := func(r reflector) value {
		m := r.value()
		r.read(m)
		return m
	}
	key := func(r reflector) value { return r.handleOf(r.mapKey(entries(r)), r.role) }
	element := func(r reflector) value { return r.handleOf(r.mapValue(entries(r)), r.role) }
	switch op {
	case "len":
		return withoutResult(func(r reflector) { entries(r) })
	case "pointer":
		return reflector.value
	case "mapKey":
		return key
	case "mapValue":
		return element
	case "iterate":
		return func(r reflector) value { return r.either(key(r), element(r)) }
	case "setEntry", "setElements":
		return withoutResult(func(r reflector) { r.updateMap(r.value(), r.valueAs(r.x, t.Key()), r.valueAs(r.y, t.Elem())) })
	}
	return nil
}

func functionOperation(op string, t *types.Signature) func(reflector) value {
	switch {
	case op == "iterate" && t.Params().Len() == 1 && t.Results().Len() == 0:
		return reflector.unknown
	case op != "call" && op != "callForTemplate":
		return nil
	}
	return func(r reflector) value {
		var args, results []value
		for _, param := range paramTypes(t) {
			args = append(args, r.valueAs(r.x, param))
		}
		if last := len(args) - 1; t.Variadic() {
			list := r.make(args[last].typ)
			r.store(list, r.valueAs(r.x, elem(list.typ)))
			args[last] = r.either(list, args[last])
		}
		all, _ := r.invoke(r.value(), "", t.Results(), args...)
		for i := range t.Results().Len() {
			if result := r.part(all, i, t.Results().At(i).Type()); op == "callForTemplate" && i == 1 && types.Identical(result.typ, errorType) {
				r.throw(result) // a template treats an error like a panic, and it must not be taken for data
			} else {
				results = append(results, r.handleOf(result, place))
			}
		}
		return r.anyOf(results)
	}
}

// methodsOf returns a handle for any of the exported methods of a value. Those of package reflect itself are left out:
// whoever calls functions by reflection holds such values, and unwraps them first.
func (r reflector) methodsOf(receiver value) value {
	var methods []value
	for sel := range r.prog.ssa.MethodSets.MethodSet(receiver.typ).Methods() {
		if sig := sel.Type().(*types.Signature); sel.Obj().Exported() && (sel.Obj().Pkg() == nil || sel.Obj().Pkg().Path() != "reflect") && sig.TypeParams().Len() == 0 {
			plain := types.NewSignatureType(nil, nil, nil, sig.Params(), sig.Results(), sig.Variadic())
			bound := r.enclose(r.prog.funcTag(r.prog.adapter(r.prog.boxTag(receiver.typ), sel.Obj().Id())), receiver)
			methods = append(methods, r.handleOf(bound.as(plain), place))
		}
	}
	return r.anyOf(methods)
}
