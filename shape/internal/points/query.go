package points

import (
	"cmp"
	"iter"

	"golang.org/x/tools/container/intsets"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// Cells is a set of abstract locations.
type Cells = intsets.Sparse

// Of returns the cells that a variable may point to. The caller must not change them.
func (r *Result) Of(f *heap.Func, v heap.Var) *Cells {
	if r.funcs[f] == nil {
		return new(Cells)
	}
	return r.funcs[f].values[v].sparse()
}

// Members is Of as a plain set.
func (r *Result) Members(f *heap.Func, v heap.Var) subset.Set {
	if r.funcs[f] == nil {
		return nil
	}
	return r.funcs[f].values[v].members
}

// Held returns what a cell may point to.
func (r *Result) Held(cell int) subset.Set { return r.held[cell].members }

// Base returns the first cell of a site's objects.
func (r *Result) Base(s *heap.Site) int { return r.bases[s] }

// anywhereIn returns the cell that follows a site's own, and stands for any of them.
func (r *Result) anywhereIn(s *heap.Site) int { return r.bases[s] + len(s.Layout.Cells) }

// IsAnywhere reports whether a cell stands for any of those of its site.
func (r *Result) IsAnywhere(cell int) bool {
	return !r.sites[cell].Unknown() && (cell+1 == len(r.sites) || r.sites[cell+1] != r.sites[cell])
}

// Site returns the site that a cell is part of.
func (r *Result) Site(cell int) *heap.Site { return r.sites[cell] }

// Each yields the cells of a set with their sites.
func (r *Result) Each(cells *Cells) iter.Seq2[int, *heap.Site] {
	return func(yield func(int, *heap.Site) bool) {
		var few [16]int
		for _, cell := range cells.AppendTo(few[:0]) {
			if !yield(cell, r.sites[cell]) {
				return
			}
		}
	}
}

// Moved returns the cell offset cells on, and false if the object has none there.
func (r *Result) Moved(cell, offset int) (int, bool) {
	switch site := r.sites[cell]; {
	case offset == 0 || site.Unknown() || r.IsAnywhere(cell):
		return cell, true
	case offset == heap.Anywhere:
		return r.anywhereIn(site), true
	default:
		return cell + offset, cell+offset+1 < len(r.sites) && r.sites[cell+offset+1] == site
	}
}

// Move adds to dst the cells that lie offset past those of src. Anywhere in an object brings all of it.
func (r *Result) Move(dst, src *Cells, offset int) {
	var moved Cells // in order, which a set of its own takes in fastest
	for cell, site := range r.Each(src) {
		if cell, ok := r.Moved(cell, offset); ok {
			for own := r.Base(site); r.IsAnywhere(cell) && own < cell; own++ {
				moved.Insert(own)
			}
			moved.Insert(cell)
		}
	}
	dst.UnionWith(&moved)
}

// Load adds to dst what the cells offset past those of src point to, and reports whether it grew.
func (r *Result) Load(dst, src *Cells, offset int) (grew bool) {
	for cell := range r.Each(src) {
		if cell, ok := r.Moved(cell, offset); ok {
			grew = dst.UnionWith(r.held[cell].sparse()) || grew
		}
	}
	return grew
}

// Puns reports whether a Copy with a View may meet memory of another layout.
func (r *Result) Puns(view *heap.Instr) bool { return r.puns[view] }

// Targets returns the functions that a call may run.
func (r *Result) Targets(call *heap.Instr) []*heap.Func { return r.targets[call] }

// A dispatch is a dynamic call on one kind of receiver.
type dispatch struct {
	call *heap.Instr
	tag  *heap.Tag
	kind heap.SiteKind // if there is no tag
}

func newDispatch(on *heap.Site, call *heap.Instr) dispatch {
	if on.Tag != nil {
		return dispatch{call: call, tag: on.Tag}
	}
	return dispatch{call: call, kind: on.Kind}
}

// Target returns what a dynamic call runs on an object of the site, or nil if it never meets its like.
func (r *Result) Target(on *heap.Site, call *heap.Instr) *heap.Func {
	return r.dispatched[newDispatch(on, call)]
}

// Callers returns the calls that may run f.
func (r *Result) Callers(f *heap.Func) []*heap.Instr { return r.funcs[f].callers }

// Escaped returns the instruction after which the shape of a site's objects is out of sight, or nil. It
// gives them to the world, or views them as another type.
func (r *Result) Escaped(s *heap.Site) *heap.Instr { return cmp.Or(r.escaped[s], r.punned[s]) }

// GivenAway reports whether code that is not analysed can reach a site's objects.
func (r *Result) GivenAway(s *heap.Site) bool { return r.escaped[s] != nil }

// InUserCode returns an instruction of the user's that leads to this one, or nil.
func (r *Result) InUserCode(in *heap.Instr) *heap.Instr {
	for range len(r.Funcs) {
		if in.Func.Kind == heap.User && in.Pos.IsValid() {
			return in
		}
		if len(r.Callers(in.Func)) == 0 {
			break
		}
		in = r.Callers(in.Func)[0]
	}
	return nil
}

// Resliced reports whether a slice may start in the middle of one of the site's arrays.
func (r *Result) Resliced(s *heap.Site) bool { return r.resliced[s] }

// InWorld reports whether code that is not analysed can reach one of the cells.
func (r *Result) InWorld(cells *Cells) bool { return cells.Intersects(&r.inWorld) }

// IsMapped reports whether one of the cells may be memory that a file or another process shares.
func (r *Result) IsMapped(cells *Cells) bool { return cells.Intersects(&r.mapped) }

// Overlap reports whether two accesses may touch one location.
func (r *Result) Overlap(a *Cells, aClass heap.Class, b *Cells, bClass heap.Class) bool {
	typesAllow := aClass.MayAlias(bClass)
	if typesAllow && a.Intersects(b) {
		return true
	}
	viaWorld := a.Has(r.world) && r.InWorld(b) || b.Has(r.world) && r.InWorld(a)
	return viaWorld && (typesAllow || r.Acts&heap.Unsafe != 0)
}

// Successors yields the sites that the objects of a site may point to.
func (r *Result) Successors(s *heap.Site) iter.Seq[*heap.Site] {
	return func(yield func(*heap.Site) bool) {
		for _, offset := range s.Layout.Pointers {
			for next := range r.Held(r.Base(s) + offset).All {
				if !yield(r.sites[next]) {
					return
				}
			}
		}
	}
}

// Sites yields every site that the program uses, in the order found.
func (r *Result) Sites(yield func(*heap.Site) bool) {
	for cell, site := range r.sites {
		if (cell == 0 || r.sites[cell-1] != site) && !yield(site) {
			return
		}
	}
}

// A SiteSet is a set of sites.
type SiteSet map[*heap.Site]bool

// Spread adds a site and all that it leads to.
func (r *Result) Spread(set SiteSet, s *heap.Site) {
	if !set[s] {
		set[s] = true
		for next := range r.Successors(s) {
			r.Spread(set, next)
		}
	}
}

// SpreadVar adds all that a variable leads to.
func (r *Result) SpreadVar(set SiteSet, f *heap.Func, v heap.Var) {
	for _, site := range r.Each(r.Of(f, v)) {
		r.Spread(set, site)
	}
}

// Closure returns the functions and all that they may call.
func (r *Result) Closure(funcs ...*heap.Func) []*heap.Func {
	seen := map[*heap.Func]bool{}
	var all []*heap.Func
	add := func(list []*heap.Func) {
		for _, f := range list {
			if !seen[f] {
				seen[f] = true
				all = append(all, f)
			}
		}
	}
	add(funcs)
	for i := 0; i < len(all); i++ {
		add(r.funcs[all[i]].callees)
	}
	return all
}

// Tables returns the cells that the standard library makes when it is initialized, and keeps to itself. It changes
// those under a lock or not at all, or it would race with itself.
func (r *Result) Tables() *Cells { return &r.tables }
