package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// Reflection methods that only models call.
const (
	inspect = "·inspect" // read all of a value, and call none of its methods
	fill    = "·fill"    // write the numbers in a value, as encoding/binary does
	assign  = "·assign"  // store an error through a pointer, as errors.As does
	locate  = "·locate"  // add the name of a field to a *json.UnmarshalTypeError
)

// hooks lists, for each kind of reflection, the methods that it calls where a value has them.
var hooks = map[string][]string{
	heap.Format:    {"Format", "GoString", "Error", "String"},
	heap.Describe:  {"Error", "String"},
	heap.Marshal:   {"MarshalJSON", "MarshalText", "IsZero"},
	heap.Unmarshal: {"UnmarshalJSON", "UnmarshalText"},
}

// plainHooks lists the closed packages whose hooks touch no more than a walk over the value does.
var plainHooks = []string{
	"encoding/json", "fmt", "go/token", "io/fs", "math/big", "net", "net/netip", "net/url", "os", "regexp",
	"regexp/syntax", "syscall", "time",
}

// sharedType points to what a walk shares with its hooks: the input of a decoder, and their errors.
var sharedType = types.NewPointer(types.NewStruct([]*types.Var{
	types.NewField(0, nil, "Input", bytesType, false),
	types.NewField(0, nil, "Err", errorType, false),
}, nil))

// A walker emits one kind of reflection.
type walker struct {
	*builder
	method string
	shared value // nil except for Marshal and Unmarshal
}

// walk returns the function that key names, which takes what is shared and then values of the given types.
func (p *program) walk(key any, method string, params []types.Type, emit func(w walker, self value, args []value) value) *heap.Func {
	return p.synthetic(key, method, func(b *builder) {
		self, args := b.declare(append([]types.Type{sharedType}, params...))
		result := emit(walker{b, method, args[0]}, self, args[1:])
		b.emit(&heap.Instr{Op: heap.Return, Args: result.vars})
	})
}

// reflected returns what the standard library's reflection does to a box of one type.
func (p *program) reflected(tag *heap.Tag, method string) *heap.Func {
	if method == assign {
		return p.assigner(tag)
	}
	return p.walk(methodKey{tag, method}, method, nil, func(w walker, self value, _ []value) value {
		v := w.loadSilently(self, 0, tag.Type)
		switch method {
		case heap.Describe:
			w.callHooks(v)
		case heap.Permute:
			if _, ok := v.typ.Underlying().(*types.Slice); ok {
				w.read(v)
				w.touch(v) // moves references only within one array
			}
		case locate:
			if v.typ.String() == "*encoding/json.UnmarshalTypeError" {
				w.touch(v)
			}
		default:
			w.visit(v)
		}
		return value{}
	})
}

// assigner returns the function that stores an error through a boxed pointer.
func (p *program) assigner(tag *heap.Tag) *heap.Func {
	return p.synthetic(methodKey{tag, assign}, assign, func(b *builder) {
		self, args := b.declare([]types.Type{errorType})
		if pointer, ok := tag.Type.Underlying().(*types.Pointer); ok {
			v := args[0]
			switch t := pointer.Elem(); t.Underlying().(type) {
			case *types.Interface:
			case *types.Struct: // an unnamed struct is assignable without being identical
				v = b.loadSilently(v, 0, t)
			default:
				v = b.unbox(v, t)
			}
			b.maybe(func() { b.store(b.loadSilently(self, 0, tag.Type), v) })
		}
		b.emit(&heap.Instr{Op: heap.Return})
	})
}

// visit walks a value by its type. Each type has its own function, so recursive types end.
func (w walker) visit(v value) {
	type visitKey methodKey
	key := visitKey{w.prog.boxTag(v.typ), w.method}
	w.call(w.prog.walk(key, w.method, []types.Type{v.typ}, func(w walker, _ value, args []value) value {
		w.repeat(func() {
			w.callHooks(args[0])
			w.visitParts(args[0])
		})
		return value{}
	}), nil, w.shared, v)
}

func (w walker) visitParts(v value) {
	if types.TypeString(v.typ, nil) == "reflect.Value" {
		w.perform(heap.Opaque, "reads a reflect.Value")
	}
	switch t := v.typ.Underlying().(type) {
	case *types.Interface:
		w.try(v, w.method, nil, w.shared)
	case *types.Struct:
		for i := range t.NumFields() {
			w.visitField(w.part(v, i, t.Field(i).Type()))
		}
	case *types.Array:
		w.visit(value{vars: v.vars, typ: t.Elem()})
	case *types.Map:
		w.read(v)
		w.visit(w.mapKey(v))
		w.visit(w.mapValue(v))
		if w.method == heap.Unmarshal {
			w.updateMap(v, w.decoded(t.Key()), w.decoded(t.Elem()))
		}
	case *types.Pointer, *types.Slice:
		w.visit(w.load(v))
		if w.method != heap.Format {
			w.callAddressHooks(v, elem(t))
		}
		switch _, isSlice := t.(*types.Slice); w.method {
		case heap.Unmarshal:
			w.maybe(func() { w.access(heap.Store, v, w.decoded(elem(t)), isSlice) })
		case fill:
			w.touch(v)
		}
	}
}

// visitField copies a field that has no address, as the option omitzero does to call IsZero.
func (w walker) visitField(v value) {
	w.visit(v)
	if pointer := types.NewPointer(v.typ); w.method == heap.Marshal && w.prog.method(pointer, "IsZero") != nil {
		temp := w.make(pointer)
		w.store(temp, v)
		w.callHooks(temp)
	}
}

// callAddressHooks calls the pointer methods of the value at addr and of all that lies inside it.
func (w walker) callAddressHooks(addr value, t types.Type) {
	addr.typ = types.NewPointer(t)
	w.callHooks(addr)
	switch u := t.Underlying().(type) {
	case *types.Array:
		w.callAddressHooks(addr, u.Elem())
	case *types.Struct:
		for i := range u.NumFields() {
			w.callAddressHooks(w.field(addr, i), u.Field(i).Type())
		}
	}
}

// decoded returns a new value as a decoder would make it.
func (w walker) decoded(t types.Type) (v value) {
	type decodeKey struct{ *heap.Tag }
	decode := w.prog.walk(decodeKey{w.prog.boxTag(t)}, w.method, nil, func(w walker, _ value, _ []value) value {
		layout, result := w.layout(t), w.zero(t)
		for i, at := range layout.Pointers {
			result.vars[i] = w.decodedRef(layout.Cells[at].Type).ref()
		}
		temp := w.make(types.NewPointer(t))
		w.store(temp, result)
		w.repeat(func() { w.callAddressHooks(temp, t) })
		return w.load(temp)
	})
	w.maybe(func() { v, _ = w.call(decode, t, w.shared) })
	return v
}

func (w walker) decodedRef(t types.Type) value {
	switch u := t.Underlying().(type) {
	case *types.Pointer, *types.Slice:
		v := w.make(t)
		w.repeat(func() { w.store(v, w.decoded(elem(t))) })
		return v
	case *types.Map:
		v := w.make(t)
		w.repeat(func() { w.updateMap(v, w.decoded(u.Key()), w.decoded(u.Elem())) })
		return v
	case *types.Interface:
		return w.either(
			w.box(w.decoded(types.NewSlice(anyType))),
			w.box(w.decoded(types.NewMap(types.Typ[types.String], anyType))),
			w.box(w.zero(types.Typ[types.Float64])),
		)
	}
	return w.zero(t)
}

// callHooks calls the methods that reflection looks for.
func (w walker) callHooks(v value) {
	if types.IsInterface(v.typ) {
		return
	}
	for _, name := range hooks[w.method] {
		if fn := w.prog.method(v.typ, name); fn != nil && !w.isPlain(fn) {
			w.maybe(func() { w.callHook(fn, v) })
		}
	}
}

// isPlain reports whether the walk stands for a hook. One that comes through an embedded interface
// may be anyone's.
func (w walker) isPlain(hook *ssa.Function) bool {
	obj := hook.Object().(*types.Func)
	pkg := w.prog.packages[obj.Pkg()]
	return pkg != nil && pkg.Standard && slices.Contains(plainHooks, pkg.Listed.PkgPath) &&
		!types.IsInterface(obj.Signature().Recv().Type())
}

func (w walker) callHook(fn *ssa.Function, receiver value) {
	args := []value{receiver}
	for _, t := range paramTypes(fn.Signature)[1:] {
		if w.method == heap.Unmarshal && types.Identical(t, bytesType) {
			args = append(args, w.loadSilently(w.shared, 0, t))
		} else {
			args = append(args, w.world(t))
		}
	}
	results, _ := w.call(w.prog.function(fn), fn.Signature.Results(), args...)
	for i := range fn.Signature.Results().Len() {
		result := w.part(results, i, fn.Signature.Results().At(i).Type())
		w.read(result)
		if types.Identical(result.typ, errorType) {
			w.maybe(func() { w.storeSilently(w.shared, 1, result) })
		}
	}
}
