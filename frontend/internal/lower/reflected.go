package lower

import (
	"go/types"

	"github.com/parc/parc/internal/heap"
)

// hooks lists, for each kind of reflection, the methods that it calls where a value has them.
var hooks = map[string][]string{
	heap.Format:    {"Format", "GoString", "Error", "String"},
	heap.Describe:  {"Error", "String"},
	heap.Marshal:   {"MarshalJSON", "MarshalText", "IsZero"},
	heap.Unmarshal: {"UnmarshalJSON", "UnmarshalText"},
}

// reflected returns what the standard library's reflection does to a box of one type.
func (p *program) reflected(tag *heap.Tag, method string) *heap.Func {
	return p.synthetic(methodKey{tag, method}, method, func(b *builder) {
		self, _ := b.declare(nil)
		v := b.loadSilently(self, 0, tag.Type)
		switch method {
		case heap.Describe:
			b.callHooks(method, v)
		case heap.Permute:
			if _, ok := v.typ.Underlying().(*types.Slice); ok {
				b.read(v)
				b.overwrite(v) // moves references only within one array
			}
		default:
			b.visit(method, v)
		}
		b.emit(&heap.Instr{Op: heap.Return})
	})
}

// visit walks a value by its type. Each type has its own function, so recursive types end.
func (b *builder) visit(method string, v value) {
	p, t := b.prog, v.typ
	type visitKey methodKey
	b.call(p.synthetic(visitKey{p.boxTag(t), method}, method, func(b *builder) {
		_, args := b.declare([]types.Type{t})
		b.callHooks(method, args[0])
		b.visitParts(method, args[0])
		b.emit(&heap.Instr{Op: heap.Return})
	}), nil, v)
}

func (b *builder) visitParts(method string, v value) {
	if types.TypeString(v.typ, nil) == "reflect.Value" {
		b.perform(heap.Opaque, "reads a reflect.Value")
	}
	switch t := v.typ.Underlying().(type) {
	case *types.Interface:
		b.invoke(v, method, nil)
	case *types.Struct:
		for i := range t.NumFields() {
			b.visit(method, b.part(v, i, t.Field(i).Type()))
		}
	case *types.Array:
		b.visit(method, value{vars: v.vars, typ: t.Elem()})
	case *types.Map:
		b.read(v)
		b.visit(method, b.mapKey(v))
		b.visit(method, b.mapValue(v))
		if method == heap.Unmarshal {
			b.updateMap(v, b.decoded(t.Key()), b.decoded(t.Elem()))
		}
	case *types.Pointer, *types.Slice:
		b.visit(method, b.load(v))
		if method != heap.Format {
			b.callAddressHooks(method, v, elem(t))
		}
		if method == heap.Unmarshal {
			_, isSlice := t.(*types.Slice)
			b.access(heap.Store, v, b.decoded(elem(t)), isSlice)
		}
	}
}

// callAddressHooks calls the pointer methods of the value at addr and of all that lies inside it.
func (b *builder) callAddressHooks(method string, addr value, t types.Type) {
	addr.typ = types.NewPointer(t)
	b.callHooks(method, addr)
	switch u := t.Underlying().(type) {
	case *types.Array:
		b.callAddressHooks(method, addr, u.Elem())
	case *types.Struct:
		for i := range u.NumFields() {
			b.callAddressHooks(method, b.field(addr, i), u.Field(i).Type())
		}
	}
}

// decoded returns a new value as a decoder would make it.
func (b *builder) decoded(t types.Type) value {
	p := b.prog
	type decodeKey struct{ *heap.Tag }
	v, _ := b.call(p.synthetic(decodeKey{p.boxTag(t)}, heap.Unmarshal, func(b *builder) {
		b.declare(nil)
		layout := b.layout(t)
		result := b.zero(t)
		for i, at := range layout.Pointers {
			result.vars[i] = b.decodedRef(layout.Cells[at].Type).ref()
		}
		temp := b.make(types.NewPointer(t))
		b.store(temp, result)
		b.callAddressHooks(heap.Unmarshal, temp, t)
		b.emit(&heap.Instr{Op: heap.Return, Args: b.load(temp).vars})
	}), t)
	return v
}

func (b *builder) decodedRef(t types.Type) value {
	switch u := t.Underlying().(type) {
	case *types.Pointer, *types.Slice:
		v := b.make(t)
		b.store(v, b.decoded(elem(t)))
		return v
	case *types.Map:
		v := b.make(t)
		b.updateMap(v, b.decoded(u.Key()), b.decoded(u.Elem()))
		return v
	case *types.Interface:
		var boxes []value
		for _, dynamic := range []types.Type{types.NewSlice(anyType), types.NewMap(types.Typ[types.String], anyType)} {
			boxes = append(boxes, b.box(b.decoded(dynamic)))
		}
		v, _ := b.union(t, 0, append(boxes, b.box(b.zero(types.Typ[types.Float64])))...)
		return v
	}
	return b.zero(t)
}

// callHooks calls the methods that reflection looks for. Those of the standard library's closed
// packages, and its Format methods, touch no more than the walk over the value itself does.
func (b *builder) callHooks(method string, v value) {
	if types.IsInterface(v.typ) {
		return
	}
	for _, name := range hooks[method] {
		fn := b.prog.method(v.typ, name)
		if fn == nil {
			continue
		}
		if pkg := b.prog.packageOf(fn); pkg != nil && pkg.Standard && (!pkg.Open || name == "Format") {
			continue
		}
		args := []value{v}
		for _, t := range paramTypes(fn.Signature)[1:] {
			if _, ok := t.Underlying().(*types.Slice); ok && method == heap.Unmarshal {
				args = append(args, b.frozen(t)) // the input, which the hook must not keep or change
			} else {
				args = append(args, b.world(t))
			}
		}
		results, _ := b.call(b.prog.function(fn), fn.Signature.Results(), args...)
		for i := range fn.Signature.Results().Len() {
			b.read(b.part(results, i, fn.Signature.Results().At(i).Type()))
		}
	}
}
