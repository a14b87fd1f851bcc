package lower

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// By the rules of package unsafe a pointer stays in its object, and the bytes of a string do not change.

var unsafePointer = types.Typ[types.UnsafePointer]

func isUnsafePointer(t types.Type) bool { return types.Identical(t.Underlying(), unsafePointer) }

// anywhere returns a reference to any place in the same object.
func (b *builder) anywhere(v value) value {
	moved, in := b.union(unsafePointer, heap.Anywhere, value{vars: []heap.Var{v.ref()}})
	in.What = "goes through package unsafe or assembly"
	return moved
}

// reinterpret lowers a conversion from or to unsafe.Pointer.
func (l *body) reinterpret(x value, to types.Type) value {
	switch {
	case len(l.layout(to).Pointers) == 0:
		return value{}
	case len(x.vars) == 0:
		return l.anywhere(l.addressIn(x.ssa))
	case isUnsafePointer(to):
		return x
	}
	return l.viewAs(x, to)
}

// isForSystemCall reports whether a pointer is made a number in the arguments of a function like syscall.Syscall,
// which may use it as a pointer. Those that have a body take such numbers as variadic arguments.
func (l *body) isForSystemCall(v *ssa.Convert) bool {
	if l.fn.Kind != heap.User || !isUnsafePointer(v.X.Type()) || len(l.layout(v.Type()).Pointers) > 0 {
		return false
	}
	return slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case ssa.CallInstruction:
			callee := use.Common().StaticCallee()
			return callee == nil || !l.prog.hasBody(callee)
		case *ssa.Store:
			if element, ok := use.Addr.(*ssa.IndexAddr); ok {
				list, ok := element.X.(*ssa.Alloc)
				return ok && list.Comment == "varargs"
			}
		}
		return false
	})
}

// viewAs returns a pointer or a slice of the given type to the same memory. A string there holds no reference
// in the IR, so its bytes count as read now.
func (b *builder) viewAs(x value, to types.Type) value {
	v, in := b.union(to, 0, x)
	in.View, in.What = b.prog.layouts.Contents(to), "goes through package unsafe"
	if slices.ContainsFunc(in.View.Cells, func(c *heap.Cell) bool { return c.Kind == "string" }) {
		b.read(b.loadSilently(b.anywhere(x), 0, bytesType))
	}
	return v
}

// addressIn returns the pointers that a number has been computed from. One that comes from nowhere is the address
// of memory that Go does not manage.
func (l *body) addressIn(number ssa.Value) value {
	var origins []value
	seen := map[ssa.Value]bool{}
	var visit func(ssa.Value)
	visit = func(v ssa.Value) {
		if seen[v] {
			return
		}
		switch seen[v] = true; v := v.(type) {
		case *ssa.Convert:
			if isUnsafePointer(v.X.Type()) {
				origins = append(origins, l.value(v.X))
			}
		case *ssa.BinOp:
			visit(v.X)
			visit(v.Y)
		case *ssa.UnOp:
			if v.Op == token.MUL && isDataOfHeader(v.X) {
				origins = append(origins, l.loadSilently(l.anywhere(l.value(v.X)), 0, unsafePointer))
			}
		case *ssa.Call:
			if callee := v.Call.StaticCallee(); callee != nil && len(v.Call.Args) == 1 && isValue(v.Call.Args[0].Type()) {
				for _, op := range []string{"address", "pointer"} {
					origin, _ := l.invoke(l.value(v.Call.Args[0]), reflectOp+op, anyType)
					origins = append(origins, origin)
				}
			}
		}
	}
	if visit(number); len(origins) == 0 {
		if c, ok := number.(*ssa.Const); ok && c.Uint64() == 0 {
			return l.zero(unsafePointer)
		}
		origins = append(origins, l.world(unsafePointer), l.static(l.prog.roots.Mapped, unsafePointer))
	}
	v, _ := l.union(unsafePointer, 0, origins...)
	return v
}

// isDataOfHeader reports whether an address is that of the one kind of number that may hold a pointer.
func isDataOfHeader(addr ssa.Value) bool {
	field, ok := addr.(*ssa.FieldAddr)
	return ok && field.Field == 0 && slices.Contains([]string{"*reflect.SliceHeader", "*reflect.StringHeader"}, field.X.Type().String())
}

// unsafeBuiltin lowers the functions of package unsafe.
func (l *body) unsafeBuiltin(name string, args []value, result types.Type) value {
	switch name {
	case "String":
		l.read(l.viewAs(args[0], bytesType))
		return value{}
	case "StringData":
		return l.zero(result)
	case "SliceData":
		v, in := l.union(result, 0, args[0])
		in.Reslices = true
		return v
	case "Slice":
		return l.viewAs(args[0], result)
	case "Add":
		return l.anywhere(args[0])
	}
	return l.unknown(l.instr, result)
}
