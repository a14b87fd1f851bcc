package lower

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// elem returns the type of what a pointer, slice, map or channel holds.
func elem(t types.Type) types.Type {
	return t.Underlying().(interface{ Elem() types.Type }).Elem()
}

// load reads what a pointer points to, or the elements of a slice.
func (b *builder) load(addr value) value {
	v := b.fresh(elem(addr.typ))
	b.access(heap.Load, addr, v, false)
	return v
}

// store writes what a pointer points to, or the elements of a slice.
func (b *builder) store(addr, v value) { b.access(heap.Store, addr, v, false) }

func (b *builder) access(op heap.Op, addr, v value, grows bool) {
	vars := v.vars
	for offset, cell := range b.prog.layouts.Contents(addr.typ).Cells {
		if cell.Kind == "" {
			continue // an empty struct
		}
		in := b.emit(&heap.Instr{Op: op, Addr: addr.ref(), Offset: offset, Class: cell.Class, Via: addr.ssa, Grows: grows})
		if in.Class.Holder == "" {
			in.Class.Holder = holder(addr.ssa)
		}
		if cell.Pointer {
			setOperand(in, vars[0])
			vars = vars[1:]
		}
	}
}

func setOperand(in *heap.Instr, v heap.Var) {
	in.Pointer = true
	if in.Op == heap.Load {
		in.Dst = v
	} else {
		in.Src = v
	}
}

// holder names the field or element that an address points to, if the address itself tells.
func holder(addr ssa.Value) string {
	switch addr := addr.(type) {
	case *ssa.FieldAddr:
		return elem(addr.X.Type()).Underlying().(*types.Struct).Field(addr.Field).Name()
	case *ssa.IndexAddr:
		return heap.Element
	case *ssa.Alloc, *ssa.Global, *ssa.FreeVar:
		return heap.Variable
	}
	return ""
}

// loadSilently moves only the references of a value, and records no access.
func (b *builder) loadSilently(addr value, offset int, t types.Type) value {
	v := b.fresh(t)
	b.moveSilently(heap.Load, addr, offset, v)
	return v
}

func (b *builder) storeSilently(addr value, offset int, v value) {
	b.moveSilently(heap.Store, addr, offset, v)
}

func (b *builder) moveSilently(op heap.Op, addr value, offset int, v value) {
	layout := b.layout(v.typ)
	for i, at := range layout.Pointers {
		if v.vars[i] != 0 {
			in := &heap.Instr{Op: op, Addr: addr.ref(), Offset: offset + at, Class: layout.Cells[at].Class, Silent: true}
			setOperand(b.emit(in), v.vars[i])
		}
	}
}

// touchMap records a read or a write of a map as a whole.
func (b *builder) touchMap(op heap.Op, m value) {
	b.emit(&heap.Instr{Op: op, Addr: m.ref(), Class: heap.Class{Kind: heap.Entries}, Via: m.ssa})
}

func (b *builder) mapKey(m value) value {
	return b.loadSilently(m, b.prog.layouts.Contents(m.typ).Fields[0], m.typ.Underlying().(*types.Map).Key())
}

func (b *builder) mapValue(m value) value {
	return b.loadSilently(m, b.prog.layouts.Contents(m.typ).Fields[1], elem(m.typ))
}

func (b *builder) updateMap(m, key, v value) {
	fields := b.prog.layouts.Contents(m.typ).Fields
	b.touchMap(heap.Store, m)
	b.storeSilently(m, fields[0], key)
	b.storeSilently(m, fields[1], v)
}

func (b *builder) send(ch, v value) {
	b.perform(heap.Sync, "sends on a channel")
	b.storeSilently(ch, 0, v)
}

func (b *builder) receive(ch value) value {
	b.perform(heap.Sync, heap.Receives)
	return b.loadSilently(ch, 0, elem(ch.typ))
}

// read records a read of all that a pointer, slice or map directly holds.
func (b *builder) read(v value) {
	switch v.typ.Underlying().(type) {
	case *types.Map:
		b.touchMap(heap.Load, v)
	case *types.Slice, *types.Pointer:
		b.load(v)
	}
}

// overwrite records a write of all that a pointer, slice or map directly holds.
func (b *builder) overwrite(v value) {
	if _, ok := v.typ.Underlying().(*types.Map); ok {
		b.touchMap(heap.Store, v)
	} else {
		b.store(v, b.zero(elem(v.typ)))
	}
}

// touch records a write of all that a pointer or slice directly holds, and moves no reference.
func (b *builder) touch(addr value) {
	for offset, cell := range b.prog.layouts.Contents(addr.typ).Cells {
		if cell.Kind != "" {
			b.emit(&heap.Instr{Op: heap.Store, Addr: addr.ref(), Offset: offset, Class: cell.Class})
		}
	}
}

// elements reads a slice, or the bytes of a string.
func (b *builder) elements(v value) value {
	if _, ok := v.typ.Underlying().(*types.Slice); ok {
		return b.load(v)
	}
	return b.zero(types.Typ[types.Byte])
}

// append writes added past the end of s, or copies both to a new array.
func (b *builder) append(s, added value) value {
	old, grown := b.load(s), b.make(s.typ)
	b.access(heap.Store, s, added, true)
	b.storeSilently(grown, 0, old)
	b.storeSilently(grown, 0, added)
	v, _ := b.union(s.typ, 0, s, grown)
	return v
}
