package assembly

import (
	"go/types"
	"slices"
)

// word is the size of a pointer on the machines that are followed.
const word = 8

func holdsPointers(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Kind() == types.String || t.Kind() == types.UnsafePointer
	case *types.Array:
		return t.Len() > 0 && holdsPointers(t.Elem())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return holdsPointers(f.Type()) })
	}
	return true
}

// pointerAt reports whether the word at that offset in a t is a pointer, and the
// type that it points to, which is nil if the type does not tell.
func pointerAt(t types.Type, offset int64, sizes types.Sizes) (types.Type, bool) {
	if !holdsPointers(t) {
		return nil, false
	}
	switch t := t.Underlying().(type) {
	case *types.Basic:
		if t.Kind() == types.String {
			return types.Typ[types.Byte], offset == 0
		}
	case *types.Pointer:
		return t.Elem(), true
	case *types.Slice:
		return t.Elem(), offset == 0
	case *types.Array:
		return pointerAt(t.Elem(), offset%sizes.Sizeof(t.Elem()), sizes)
	case *types.Struct:
		fields := slices.Collect(t.Fields())
		for i, start := range sizes.Offsetsof(fields) {
			if f := fields[i].Type(); start <= offset && offset < start+sizes.Sizeof(f) {
				return pointerAt(f, offset-start, sizes)
			}
		}
		return nil, false
	}
	return nil, true
}

// registerParts lists the offsets of the parts of a t that ABIInternal passes in general
// registers, and counts those in floating-point ones. It fails for a type that goes on the stack.
func registerParts(t types.Type, sizes types.Sizes) (general []int64, floats int, ok bool) {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		if u.Info()&types.IsComplex != 0 {
			return nil, 2, true
		}
		if u.Info()&types.IsFloat != 0 {
			return nil, 1, true
		}
	case *types.Array:
		if u.Len() == 1 {
			return registerParts(u.Elem(), sizes)
		}
		return nil, 0, u.Len() == 0
	case *types.Struct:
		fields := slices.Collect(u.Fields())
		for i, start := range sizes.Offsetsof(fields) {
			g, f, ok := registerParts(fields[i].Type(), sizes)
			if !ok {
				return nil, 0, false
			}
			for _, offset := range g {
				general = append(general, start+offset)
			}
			floats += f
		}
		return general, floats, true
	}
	for offset := int64(0); offset < sizes.Sizeof(t); offset += word {
		general = append(general, offset)
	}
	return general, 0, true
}

// A passedPointer is a pointer in a parameter or a result.
type passedPointer struct {
	index    int // of the parameter or result
	to       types.Type
	register register // noRegister if it is on the stack
	offset   int64    // from FP
}

// passedPointers lays out parameters or results from an offset on, and returns
// the pointers in them and where they end. ABI0 has no registers to pass them in.
func passedPointers(vars *types.Tuple, offset int64, free []register, freeFloats int, sizes types.Sizes) ([]passedPointer, int64) {
	align := func(n int64) { offset = (offset + n - 1) / n * n }
	var list []passedPointer
	for i := range vars.Len() {
		t := vars.At(i).Type()
		size := sizes.Sizeof(t)
		if general, floats, ok := registerParts(t, sizes); ok && size > 0 && len(general) <= len(free) && floats <= freeFloats {
			for k, at := range general {
				if to, ok := pointerAt(t, at, sizes); ok {
					list = append(list, passedPointer{index: i, to: to, register: free[k]})
				}
			}
			free, freeFloats = free[len(general):], freeFloats-floats
			continue
		}
		align(sizes.Alignof(t))
		for at := int64(0); at < size && holdsPointers(t); at += word {
			if to, ok := pointerAt(t, at, sizes); ok {
				list = append(list, passedPointer{i, to, noRegister, offset + at})
			}
		}
		offset += size
	}
	align(word)
	return list, offset
}
