package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/heap"
)

// A builder appends instructions to one function.
type builder struct {
	prog  *program
	fn    *heap.Func
	block *heap.Block

	// Where new instructions come from.
	instr ssa.Instruction
	pos   token.Pos
	stmt  ast.Stmt

	far        *load.Package // the function's package, if its sites may be merged
	reflecting bool          // it is an operation of reflection, which has one site for each type
	standard   bool          // it initializes variables of the standard library
}

// A value is a Go value as the IR sees it.
type value struct {
	vars []heap.Var // one for each of its layout's Pointers
	typ  types.Type
	ssa  ssa.Value // nil in a model
}

func newBuilder(p *program, f *heap.Func) *builder {
	f.Vars, f.Blocks = 1, []*heap.Block{{}}
	return &builder{prog: p, fn: f, block: f.Blocks[0]}
}

// ref returns the variable of a value that is a single reference.
func (v value) ref() heap.Var {
	if len(v.vars) == 0 {
		return 0
	}
	return v.vars[0]
}

func (b *builder) emit(in *heap.Instr) *heap.Instr {
	in.Func, in.SSA, in.Pos, in.Stmt = b.fn, b.instr, b.pos, b.stmt
	b.block.Instrs = append(b.block.Instrs, in)
	return in
}

func (b *builder) newVar() heap.Var {
	b.fn.Vars++
	return heap.Var(b.fn.Vars - 1)
}

func (b *builder) layout(t types.Type) *heap.Layout { return b.prog.layouts.Of(t) }

func (b *builder) zero(t types.Type) value {
	return value{vars: make([]heap.Var, len(b.layout(t).Pointers)), typ: t}
}

// fresh returns a value whose variables an instruction has yet to set.
func (b *builder) fresh(t types.Type) value {
	v := b.zero(t)
	for i := range v.vars {
		v.vars[i] = b.newVar()
		if layout := b.layout(t); layout.Cells[layout.Pointers[i]].Many {
			b.fn.Plural.Insert(int(v.vars[i]))
		}
	}
	return v
}

// element returns one element of an array value, whose variables stand for them all.
func (b *builder) element(array value, t types.Type) value {
	v := b.fresh(t)
	for i, dst := range v.vars {
		b.emit(&heap.Instr{Op: heap.Copy, Dst: dst, Args: array.vars[i : i+1]})
	}
	return v
}

// part returns field i of a struct or tuple.
func (b *builder) part(whole value, i int, t types.Type) value {
	layout := b.layout(whole.typ)
	first := layout.PointersBefore(layout.Fields[i])
	return value{vars: whole.vars[first:][:len(b.layout(t).Pointers)], typ: t}
}

// declare gives the function its parameters, and returns them after the closure or box.
func (b *builder) declare(params []types.Type) (self value, args []value) {
	self = b.fresh(anyType)
	b.fn.Params = []heap.Var{self.ref()}
	for _, t := range params {
		arg := b.fresh(t)
		args = append(args, arg)
		b.fn.Params = append(b.fn.Params, arg.vars...)
	}
	return self, args
}

var (
	anyType   = types.Universe.Lookup("any").Type()
	bytesType = types.NewSlice(types.Typ[types.Byte])
)

// paramTypes lists the receiver, if there is one, and the parameters.
func paramTypes(sig *types.Signature) []types.Type {
	var list []types.Type
	if sig.Recv() != nil {
		list = append(list, sig.Recv().Type())
	}
	for v := range sig.Params().Variables() {
		list = append(list, v.Type())
	}
	return list
}

func flatten(values []value) []heap.Var {
	var vars []heap.Var
	for _, v := range values {
		vars = append(vars, v.vars...)
	}
	return vars
}

func (b *builder) static(site *heap.Site, t types.Type) value {
	v := b.fresh(t)
	for _, dst := range v.vars {
		b.emit(&heap.Instr{Op: heap.Static, Dst: dst, Site: site})
	}
	return v
}

func (b *builder) world(t types.Type) value  { return b.static(b.prog.roots.World, t) }
func (b *builder) frozen(t types.Type) value { return b.static(b.prog.roots.Frozen, t) }

func (b *builder) allocate(t types.Type, kind heap.SiteKind, layout *heap.Layout, tag *heap.Tag) (value, *heap.Site) {
	v, site := b.fresh(t), b.site(kind, layout, tag)
	b.emit(&heap.Instr{Op: heap.Alloc, Dst: v.ref(), Site: site})
	return v, site
}

// make allocates what a pointer, slice, map or channel of type t refers to.
func (b *builder) make(t types.Type) value {
	kind := heap.Container
	if _, ok := t.Underlying().(*types.Pointer); ok {
		kind = heap.Object
	}
	v, _ := b.allocate(t, kind, b.prog.layouts.Contents(t), nil)
	return v
}

// box converts a value to an interface.
func (b *builder) box(v value) value { return b.enclose(b.prog.boxTag(v.typ), v) }

// enclose returns a new box or closure that holds a value.
func (b *builder) enclose(tag *heap.Tag, v value) value {
	box, _ := b.allocate(anyType, heap.Immutable, b.layout(v.typ), tag)
	b.storeSilently(box, 0, v)
	return box
}

// unbox returns what the box holds if it has type t.
func (b *builder) unbox(box value, t types.Type) value {
	if len(b.layout(t).Pointers) == 0 {
		return b.zero(t)
	}
	narrowed := b.fresh(anyType)
	b.emit(&heap.Instr{Op: heap.Narrow, Dst: narrowed.ref(), Src: box.ref(), Tag: b.prog.boxTag(t)})
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok && isDeep(pointer.Elem()) {
		narrowed = b.either(narrowed, box) // it may be a handle of reflection, which holds the same
	}
	return b.loadSilently(narrowed, 0, t)
}

// union returns a reference that is any of the given ones, moved on by offset cells.
func (b *builder) union(t types.Type, offset int, refs ...value) (value, *heap.Instr) {
	v := b.fresh(t)
	return v, b.emit(&heap.Instr{Op: heap.Copy, Dst: v.ref(), Args: flatten(refs), Offset: offset})
}

// field returns the address of field i of the struct that addr points to.
func (b *builder) field(addr value, i int) value {
	t := addr.typ.Underlying().(*types.Pointer).Elem()
	v, _ := b.union(types.NewPointer(t.Underlying().(*types.Struct).Field(i).Type()), b.layout(t).Fields[i], addr)
	return v
}

func (b *builder) escape(v value, why string) {
	for _, src := range v.vars {
		if src != 0 {
			b.emit(&heap.Instr{Op: heap.Escape, Src: src, What: why})
		}
	}
}

func (b *builder) perform(act heap.Act, what string) {
	b.emit(&heap.Instr{Op: heap.Perform, Act: act, What: what})
}

// call calls f, whose results have the given type, or none if that is nil.
func (b *builder) call(f *heap.Func, results types.Type, args ...value) (value, *heap.Instr) {
	v, in := b.invoke(value{}, "", results, args...)
	in.Callee = f
	return v, in
}

// invoke calls a method of a box, or with no method a function value.
func (b *builder) invoke(self value, method string, results types.Type, args ...value) (value, *heap.Instr) {
	var v value
	if results != nil {
		v = b.fresh(results)
	}
	vars := append([]heap.Var{self.ref()}, flatten(args)...)
	return v, b.emit(&heap.Instr{Op: heap.Call, Method: method, Args: vars, Results: v.vars})
}

// give returns from the function.
func (b *builder) give(results ...value) {
	b.emit(&heap.Instr{Op: heap.Return, Args: flatten(results)})
}

// throw panics with a value.
func (b *builder) throw(v value) {
	b.storeSilently(b.static(b.prog.roots.Thrown, anyType), 0, v.as(anyType))
	b.emit(&heap.Instr{Op: heap.Panic, Src: v.ref()})
}

// maybe emits code that can be skipped. The variables that it sets are nil if it is.
func (b *builder) maybe(emit func()) {
	fork := b.block
	b.follow(fork)
	emit()
	b.follow(fork, b.block)
}

// repeat emits code that runs any number of times.
func (b *builder) repeat(emit func()) {
	head := b.follow(b.block)
	b.follow(head)
	emit()
	connect(b.block, head)
	b.follow(head)
}

// follow goes on in a new block.
func (b *builder) follow(preds ...*heap.Block) *heap.Block {
	next := &heap.Block{Index: len(b.fn.Blocks)}
	for _, pred := range preds {
		connect(pred, next)
	}
	b.fn.Blocks, b.block = append(b.fn.Blocks, next), next
	return next
}

func connect(from, to *heap.Block) {
	from.Succs, to.Preds = append(from.Succs, to), append(to.Preds, from)
}

// try calls a method that the value need not have.
func (b *builder) try(self value, method string, results types.Type, args ...value) (v value) {
	b.maybe(func() { v, _ = b.invoke(self, method, results, args...) })
	return v
}

// either returns a reference of the first one's type that is any of the given ones.
func (b *builder) either(refs ...value) value {
	v, _ := b.union(refs[0].typ, 0, refs...)
	return v
}

// gathered returns a reference that is the first, or any that next makes of one gathered so far.
func (b *builder) gathered(first value, next func(value) value) value {
	all, in := b.union(first.typ, 0, first)
	b.repeat(func() { in.Args = append(in.Args, next(all).ref()) })
	return all
}

// as returns the same references as a value of another type.
func (v value) as(t types.Type) value { return value{vars: v.vars, typ: t} }

// member returns the address of the named field of the struct that addr points to.
func (b *builder) member(addr value, name string) value {
	fields := elem(addr.typ).Underlying().(*types.Struct)
	for i := range fields.NumFields() {
		if fields.Field(i).Name() == name {
			return b.field(addr, i)
		}
	}
	panic("lower: no field " + name + " in " + addr.typ.String())
}
