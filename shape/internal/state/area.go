package state

import (
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// An area is some memory: the cells of the whole program, by the class as which they are accessed.
type area map[heap.Class]*points.Cells

var anyClass = heap.Class{Kind: heap.Untyped}

func (x area) cells(class heap.Class) *points.Cells {
	if x[class] == nil {
		x[class] = new(points.Cells)
		x[class].Len() // the first use of a set writes to it, and later ones may be concurrent
	}
	return x[class]
}

func (x area) add(a *effect.Access) { x.cells(a.Class).UnionWith(&a.Places) }

func (x area) has(class heap.Class, places *points.Cells) bool {
	for own, cells := range x {
		if own.MayAlias(class) && cells.Intersects(places) {
			return true
		}
	}
	return false
}

func (x area) covers(a *effect.Access) bool { return x.has(a.Class, &a.Places) }

func (x area) meets(y area) bool {
	for class, cells := range y {
		if x.has(class, cells) {
			return true
		}
	}
	return false
}

// all returns the cells of any class.
func (x area) all() *points.Cells {
	all := new(points.Cells)
	for _, cells := range x {
		all.UnionWith(cells)
	}
	return all
}

// addSite adds all the cells of a site's objects.
func (c *Catalog) addSite(x area, site *heap.Site) {
	for offset := range len(site.Layout.Cells) + 1 {
		x.cells(anyClass).Insert(c.Base(site) + offset)
	}
}

// accessOf describes a load or a store, whoever calls its function.
func (c *Catalog) accessOf(in *heap.Instr) *effect.Access {
	a := &effect.Access{Write: in.Op == heap.Store}
	c.Move(&a.Places, c.Of(in.Func, in.Addr), in.Offset)
	a.Class = c.ClassAt(&a.Places, in.Class)
	return a
}

func isAccess(in *heap.Instr) bool { return in.Op == heap.Load || in.Op == heap.Store }

// shared returns the accesses of a region to objects that it has not made.
func shared(set *effect.Set) []*effect.Access {
	return slices.DeleteFunc(slices.Clone(set.Accesses), func(a *effect.Access) bool { return a.Object.Fresh })
}

// isSingle reports whether some cells are one location in a whole run of the program.
func (c *Catalog) isSingle(cells *points.Cells) bool {
	if cells.Len() != 1 || c.IsAnywhere(cells.Min()) {
		return false
	}
	site := c.Site(cells.Min())
	if site.Kind == heap.Container || site.Layout.Cells[cells.Min()-c.Base(site)].Many {
		return false
	}
	return site.Kind == heap.Global || len(c.allocs[site]) == 1 && c.runsOnce(c.allocs[site][0])
}

// runsOnce reports whether an instruction runs at most once.
func (c *Catalog) runsOnce(in *heap.Instr) bool {
	for seen := map[*heap.Func]bool{}; !seen[in.Func]; {
		f := in.Func
		if seen[f] = true; after(in)[in] || c.CalledByWorld(f) {
			return false
		}
		if isInitializer(f) || slices.Contains(c.Prog.Roots().Mains, f) {
			return true
		}
		if len(c.Callers(f)) != 1 {
			return false
		}
		if in = c.Callers(f)[0]; isLoose(in.Func) {
			return false
		}
	}
	return false
}

// isLoose reports whether a function is a model that may skip or repeat its instructions.
func isLoose(f *heap.Func) bool { return f.Kind == heap.Model && !f.Exact }

func isInitializer(f *heap.Func) bool {
	return f != nil && f.SSA != nil && f.SSA.Synthetic == "package initializer"
}

// after returns the instructions that may follow one in the same call of its function.
func after(in *heap.Instr) map[*heap.Instr]bool {
	found, seen := map[*heap.Instr]bool{}, map[*heap.Block]bool{}
	var visit func(*heap.Block, int)
	visit = func(b *heap.Block, from int) {
		for _, next := range b.Instrs[from:] {
			found[next] = true
		}
		for _, succ := range b.Succs {
			if !seen[succ] {
				seen[succ] = true
				visit(succ, 0)
			}
		}
	}
	for _, b := range in.Func.Blocks {
		if i := slices.Index(b.Instrs, in); i >= 0 {
			visit(b, i+1)
		}
	}
	return found
}
