package heap

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// A Layout flattens a type into cells. A struct is the cells of its fields, an array the cells of
// one element, and anything else one cell. A pointer is then an object and a cell offset, which
// gives interior pointers and struct copies their meaning. The runtime's inspector counts cells in the same way.
type Layout struct {
	Type     types.Type
	Cells    []*Cell
	Fields   []int // for a struct, the offset of each field
	Pointers []int // the offsets of the cells that hold references
}

// A Cell is one leaf of a layout.
type Cell struct {
	Class
	Type    types.Type
	Pointer bool // it holds a reference
	Many    bool // it stands for all the elements of an array
}

// A Class is what Go's types tell about a location, whichever object it is in.
type Class struct {
	Kind   string // "float64", "pointer Node", "map entry" and so on
	Holder string // the field that it is, Element, or "" if either is possible
}

// Holders that are no field.
const (
	Element  = "[]"
	Variable = "·variable"
)

// MayAlias reports whether type-safe code can reach one location as both c and d.
func (c Class) MayAlias(d Class) bool {
	return c.Kind == Untyped || d.Kind == Untyped || c.Kind == d.Kind && (c.Holder == d.Holder || c.Holder == "" || d.Holder == "")
}

// Untyped is the Kind of an access that may touch a location of any type.
const Untyped = "untyped"

// Pointer begins the Kind of every pointer.
const Pointer = "pointer"

// Synchronizer is the Kind of an access that stands for using a Lock, an Atomic, or something that is Brief: a
// lock or a Once that the standard library holds for a moment. Whether that orders anything depends on who else
// can get to it.
const Synchronizer, Lock, Atomic, Brief = "synchronizer", "lock", "atomic", "brief"

// SyncState is the Kind of the cells of a lock or a Once.
const SyncState = "state of a lock"

// Entries is the Kind of every cell of a map, which is read and written as a whole.
const Entries = "map entry"

// Layouts makes one Layout for each type, so that equal types have equal layouts.
type Layouts struct{ values, contents typeutil.Map }

// Of returns the layout of a value of type t.
func (ls *Layouts) Of(t types.Type) *Layout {
	if l, ok := ls.values.At(t).(*Layout); ok {
		return l
	}
	l := &Layout{Type: t}
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for f := range u.Fields() {
			l.Fields = append(l.Fields, len(l.Cells))
			l.embed(ls.Of(f.Type()), f.Name(), false)
		}
		for i := 0; i < len(l.Cells) && isLock(u); i++ {
			l.Cells[i].Class = Class{Kind: SyncState, Holder: Lock}
		}
	case *types.Tuple:
		for v := range u.Variables() {
			l.Fields = append(l.Fields, len(l.Cells))
			l.embed(ls.Of(v.Type()), "", false)
		}
	case *types.Array:
		l.embed(ls.Of(u.Elem()), Element, true)
	default:
		kind, pointer := leafKind(u)
		l.add(&Cell{Class: Class{Kind: kind}, Type: t, Pointer: pointer})
	}
	if len(l.Cells) == 0 {
		l.add(&Cell{Type: t}) // so that its address is an offset inside the object
	}
	ls.values.Set(t, l)
	return l
}

// Contents returns the layout of the object that a pointer, slice, map or channel refers to.
// A map has one cell for its structure, then Fields for its keys and its values.
func (ls *Layouts) Contents(t types.Type) *Layout {
	t = t.Underlying()
	if p, ok := t.(*types.Pointer); ok {
		return ls.Of(p.Elem())
	}
	if l, ok := ls.contents.At(t).(*Layout); ok {
		return l
	}
	l := &Layout{Type: t}
	switch t := t.(type) {
	case *types.Slice:
		l.embed(ls.Of(t.Elem()), Element, true)
	case *types.Chan:
		l.embed(ls.Of(t.Elem()), "<-", true)
	case *types.Map:
		l.add(&Cell{Type: t, Many: true})
		for _, part := range []types.Type{t.Key(), t.Elem()} {
			l.Fields = append(l.Fields, len(l.Cells))
			l.embed(ls.Of(part), "", true)
		}
		for _, c := range l.Cells {
			c.Class = Class{Kind: Entries}
		}
	default:
		panic("heap: no contents in " + t.String())
	}
	ls.contents.Set(t, l)
	return l
}

// Matches reports whether the cells can be accessed as those of a view, with nothing lost of what their classes tell.
func (l *Layout) Matches(view *Layout) bool {
	return slices.EqualFunc(l.Cells, view.Cells, func(own, seen *Cell) bool {
		return seen.Kind == own.Kind && (seen.Holder == "" || seen.Holder == own.Holder) && (!seen.Many || own.Many)
	})
}

// PointersBefore counts the references below a cell offset.
func (l *Layout) PointersBefore(offset int) int {
	n := 0
	for n < len(l.Pointers) && l.Pointers[n] < offset {
		n++
	}
	return n
}

func (l *Layout) embed(part *Layout, holder string, many bool) {
	for _, c := range part.Cells {
		cell := *c
		cell.Many = cell.Many || many
		if cell.Holder == "" {
			cell.Holder = holder
		}
		l.add(&cell)
	}
}

func (l *Layout) add(c *Cell) {
	if c.Pointer {
		l.Pointers = append(l.Pointers, len(l.Cells))
	}
	l.Cells = append(l.Cells, c)
}

func leafKind(t types.Type) (kind string, pointer bool) {
	switch t := t.(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].Name(), t.Kind() == types.UnsafePointer
	case *types.Pointer:
		return Pointer + nameOf(t.Elem()), true
	case *types.Slice:
		return "slice" + nameOf(t.Elem()), true
	case *types.Map:
		return "map" + nameOf(t.Key()) + nameOf(t.Elem()), true
	case *types.Chan:
		return "channel", true
	case *types.Signature:
		return fmt.Sprint("function ", t.Params().Len(), t.Results().Len()), true
	case *types.Interface:
		if t.NumMethods() > 0 {
			return "interface " + t.Method(0).Name(), true
		}
	}
	return "interface", true
}

// nameOf returns what no conversion can change about the elements of a pointer or a slice.
func nameOf(elem types.Type) string {
	switch t := types.Unalias(elem).(type) {
	case *types.Named:
		return " " + t.Obj().Name()
	case *types.Basic:
		return " " + types.Typ[t.Kind()].Name()
	case *types.Pointer:
		return " *" + nameOf(t.Elem())
	case *types.Slice:
		return " []" + nameOf(t.Elem())
	case *types.Map:
		return " map" + nameOf(t.Key()) + nameOf(t.Elem())
	}
	return ""
}

// isLock reports whether a struct is that of a Mutex, an RWMutex or a Once.
func isLock(s *types.Struct) bool {
	if s.NumFields() == 0 || s.Field(0).Pkg() == nil || s.Field(0).Pkg().Path() != "sync" {
		return false
	}
	return slices.ContainsFunc([]string{"Mutex", "RWMutex", "Once"}, func(name string) bool {
		declared := s.Field(0).Pkg().Scope().Lookup(name)
		return declared != nil && types.Identical(declared.Type().Underlying(), s)
	})
}
