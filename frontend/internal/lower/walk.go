package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// Walks that only models ask for.
const (
	inspect = "·inspect" // read all of a value, and call none of its methods
	assign  = "·assign"  // store an error through a pointer, as errors.As does
)

// hooks lists, for each kind of walk, the methods that it calls where a value has them.
var hooks = map[string][]string{
	heap.Format:   {"Format", "GoString", "Error", "String"},
	heap.Describe: {"Error", "String"},
}

// plainHooks lists the closed packages whose hooks touch no more than a walk over the value does.
var plainHooks = []string{"net", "os", "reflect", "syscall"}

// A walker emits one kind of walk over a value, as package fmt makes by reflection.
type walker struct {
	*builder
	method string
}

// walk returns the function that key names, which takes values of the given types.
func (p *program) walk(key any, method string, params []types.Type, emit func(w walker, self value, args []value)) *heap.Func {
	return p.synthetic(key, method, func(b *builder) {
		self, args := b.declare(params)
		emit(walker{b, method}, self, args)
		b.give()
	})
}

// walker returns what a walk does to a box of one type.
func (p *program) walker(tag *heap.Tag, method string) *heap.Func {
	if method == assign {
		return p.assigner(tag)
	}
	if method == heap.Describe && p.method(tag.Type, "Error") == nil && p.method(tag.Type, "String") == nil {
		return nil
	}
	return p.walk(methodKey{tag, method}, method, nil, func(w walker, self value, _ []value) {
		v := w.loadSilently(self, 0, tag.Type)
		switch method {
		case heap.Describe:
			w.callHooks(v)
		case heap.Permute:
			if _, ok := v.typ.Underlying().(*types.Slice); ok {
				w.read(v)
				w.touch(v) // moves references only within one array
			}
		default:
			w.visit(v)
		}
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
		b.give()
	})
}

// visit walks a value by its type. Each type has its own function, so recursive types end.
func (w walker) visit(v value) {
	if _, plain := v.typ.(*types.Basic); plain {
		return
	}
	type visitKey methodKey
	key := visitKey{w.prog.boxTag(v.typ), w.method}
	w.call(w.prog.walk(key, w.method, []types.Type{v.typ}, func(w walker, _ value, args []value) {
		w.repeat(func() {
			w.callHooks(args[0])
			w.visitParts(args[0])
		})
	}), nil, v)
}

func (w walker) visitParts(v value) {
	if isValue(v.typ) {
		w.try(v, w.method, nil)
		return
	}
	switch t := v.typ.Underlying().(type) {
	case *types.Interface:
		w.try(v, w.method, nil)
	case *types.Struct:
		for i := range t.NumFields() {
			if field := t.Field(i); field.Pkg() == nil || field.Pkg().Path() != "sync" { // models keep other things there
				w.visit(w.part(v, i, field.Type()))
			}
		}
	case *types.Array:
		w.visit(v.as(t.Elem()))
	case *types.Map:
		w.read(v)
		w.visit(w.mapKey(v))
		w.visit(w.mapValue(v))
	case *types.Pointer, *types.Slice:
		w.visit(w.load(v))
	}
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

// callHook calls a method. Package fmt goes on if that panics.
func (w walker) callHook(fn *ssa.Function, receiver value) {
	args := []value{receiver}
	for _, t := range paramTypes(fn.Signature)[1:] {
		if printer := w.pointerTo("fmt", "pp"); printer != nil && t.String() == "fmt.State" {
			args = append(args, w.box(w.make(printer)))
		} else {
			args = append(args, w.zero(t)) // it is another method of the same name
		}
	}
	if w.method == heap.Format {
		_, deferred := w.call(w.prog.synthetic(heap.Recover, "fmt", func(b *builder) {
			b.declare(nil)
			b.perform(heap.Recover, "calls recover")
			b.give()
		}), nil)
		deferred.Mode = heap.Deferred
	}
	w.call(w.prog.function(fn), fn.Signature.Results(), args...)
}
