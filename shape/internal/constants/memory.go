package constants

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// memory is an index of what sets each cell.
type memory struct {
	allocs  map[*heap.Site][]*heap.Instr
	stores  map[address][]*heap.Instr
	through map[int][]address // by cell
	hidden  points.SiteSet    // the IR does not show all that sets these
	// viewed has the fields of the types as which unsafe code sees memory. That may be a string's, which has no site.
	viewed map[heap.Class]bool
}

// An address is some cells, moved on by an offset. Variables that point to the same cells have the same address.
type address struct {
	cells  *points.Cells
	offset int
}

func newMemory(pts *points.Result) *memory {
	m := &memory{
		allocs: map[*heap.Site][]*heap.Instr{}, stores: map[address][]*heap.Instr{}, through: map[int][]address{},
		hidden: points.SiteSet{}, viewed: map[heap.Class]bool{},
	}
	for site := range pts.Sites {
		if site.Standard || site.Preset {
			pts.Spread(m.hidden, site)
		}
	}
	for _, f := range pts.Funcs {
		for in := range f.Instrs {
			m.note(pts, in)
		}
		for _, v := range numbered(f) {
			pts.SpreadVar(m.hidden, f, v)
		}
	}
	return m
}

func (m *memory) note(pts *points.Result, in *heap.Instr) {
	switch {
	case in.Op == heap.Alloc:
		m.allocs[in.Site] = append(m.allocs[in.Site], in)
	case in.Op == heap.Store:
		at := address{pts.Of(in.Func, in.Addr), in.Offset}
		if m.stores[at] = append(m.stores[at], in); len(m.stores[at]) > 1 {
			return
		}
		for cell, site := range pts.Each(at.cells) {
			if cell, ok := pts.Moved(cell, at.offset); ok && site.Kind != heap.Immutable {
				m.through[cell] = append(m.through[cell], at)
			}
		}
	case in.View != nil:
		for _, cell := range in.View.Cells {
			m.viewed[cell.Class] = cell.Holder != ""
		}
	}
}

// numbered returns the references that a function outside the standard library turns into numbers, through which
// a system call may write.
func numbered(f *heap.Func) (vars []heap.Var) {
	if f.Kind != heap.User {
		return nil
	}
	for _, b := range f.SSA.Blocks {
		for _, instr := range b.Instrs {
			switch v := instr.(type) {
			case *ssa.Convert:
				if is(v.Type(), types.IsInteger) {
					vars = append(vars, f.Values[v.X]...)
				}
			case *ssa.Call:
				if basic, ok := v.Type().(*types.Basic); ok && basic.Kind() == types.Uintptr {
					for _, arg := range v.Call.Args {
						vars = append(vars, f.Values[arg]...)
					}
				}
			}
		}
	}
	return vars
}

// load reads the set of one cell of a variable or a field.
func (a *Analysis) load(f *heap.Func, load *ssa.UnOp, offset int) set {
	switch addr := load.X.(type) {
	case *ssa.Alloc, *ssa.Global, *ssa.FreeVar, *ssa.FieldAddr:
	case *ssa.IndexAddr:
		if _, ofSlice := addr.X.Type().Underlying().(*types.Slice); ofSlice && (types.IsInterface(load.Type()) || is(load.Type(), types.IsBoolean|types.IsInteger)) {
			return a.listed(f, addr.X)
		}
		return unknown
	default:
		if _, ok := load.Type().Underlying().(*types.Struct); !ok {
			return unknown
		}
	}
	return a.read(loaded{a.points.Of(f, f.Values[load.X][0]), offset})
}

// A loaded is the subject of what is found at an address.
type loaded address

func (l loaded) define(a *Analysis, to *fact) {
	to.unknown = l.cells.IsEmpty()
	for cell := range a.points.Each(l.cells) {
		if cell, ok := a.points.Moved(cell, l.offset); ok {
			a.add(to, func() set { return a.read(contents(cell)) })
		} else {
			to.unknown = true
		}
	}
}

// A contents is the subject of what a cell holds.
type contents int

func (c contents) define(a *Analysis, to *fact) {
	m, site := a.memory(), a.points.Site(int(c))
	offset := int(c) - a.points.Base(site)
	to.unknown = site.Kind != heap.Object && site.Kind != heap.Global || m.hidden[site] || a.points.Escaped(site) != nil ||
		a.points.IsAnywhere(int(c)) || site.Layout.Cells[offset].Many || m.viewed[site.Layout.Cells[offset].Class]
	if to.unknown {
		return
	}
	startsZero := site.Kind == heap.Global
	for _, at := range m.through[int(c)] {
		startsZero = startsZero && !slices.ContainsFunc(m.stores[at], presets)
		a.add(to, func() set { return a.read(stored(at)) })
	}
	if startsZero {
		to.set = only(0)
	}
	for _, alloc := range m.allocs[site] {
		if variable, ok := alloc.SSA.(*ssa.Alloc); !ok {
			a.addIfRuns(to, alloc.Func, alloc.SSA, anything)
		} else if !setsAtOnce(alloc, variable, offset) {
			a.addIfRuns(to, alloc.Func, variable, func() set { return only(0) })
		}
	}
}

// presets reports whether a store is the declaration of a package variable with a constant, which the linker sets.
func presets(in *heap.Instr) bool {
	store, ok := in.SSA.(*ssa.Store)
	if !ok || in.Func.SSA.Synthetic != "package initializer" {
		return false
	}
	g, toVariable := store.Addr.(*ssa.Global)
	literal, isLiteral := store.Val.(*ssa.Const)
	return toVariable && g.Object() != nil && isLiteral && literal.Value != nil
}

// setsAtOnce reports whether a cell of a new object is stored before anything can read it.
func setsAtOnce(alloc *heap.Instr, variable *ssa.Alloc, offset int) bool {
	if slices.ContainsFunc(*variable.Referrers(), func(use ssa.Instruction) bool { return use.Block() == variable.Parent().Recover }) {
		return false
	}
	instrs, offsets := alloc.Func.Blocks[variable.Block().Index].Instrs, map[heap.Var]int{alloc.Dst: 0}
	for _, in := range instrs[slices.Index(instrs, alloc)+1:] {
		for v := range in.Uses {
			at, inside := offsets[v]
			_, isField := in.SSA.(*ssa.FieldAddr)
			switch {
			case !inside:
			case isField:
				offsets[in.Dst] = at + in.Offset
			case in.Op != heap.Store || in.Src == v:
				return false
			case at+in.Offset == offset:
				return true
			}
		}
	}
	return false
}

// A stored is the subject of what all the stores at an address write.
type stored address

func (s stored) define(a *Analysis, to *fact) {
	for _, in := range a.memory().stores[address(s)] {
		a.addIfRuns(to, in.Func, in.SSA, func() set {
			if store, ok := in.SSA.(*ssa.Store); ok && !in.Silent {
				return a.value(in.Func, store.Val, in.Offset)
			}
			return unknown
		})
	}
}
