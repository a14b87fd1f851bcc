package points

import (
	"iter"

	"golang.org/x/tools/container/intsets"

	"github.com/parc/parc/internal/heap"
)

// Cells is a set of abstract locations.
type Cells = intsets.Sparse

// Of returns the cells that a variable may point to. The caller must not change them.
func (r *Result) Of(f *heap.Func, v heap.Var) *Cells {
	if r.funcs[f] == nil {
		return new(Cells)
	}
	return &r.nodes[r.funcs[f].base+int(v)].set
}

// Site returns the site that a cell is part of.
func (r *Result) Site(cell int) *heap.Site { return r.nodes[cell].site }

// Each yields the cells of a set with their sites.
func (r *Result) Each(cells *Cells) iter.Seq2[int, *heap.Site] {
	return func(yield func(int, *heap.Site) bool) {
		for _, cell := range cells.AppendTo(nil) {
			if !yield(cell, r.nodes[cell].site) {
				return
			}
		}
	}
}

// Move adds to dst the cells that lie offset past those of src.
func (r *Result) Move(dst, src *Cells, offset int) {
	for cell := range r.Each(src) {
		if cell, ok := r.moved(cell, offset); ok {
			dst.Insert(cell)
		}
	}
}

// Load adds to dst what the cells offset past those of src point to, and reports whether it grew.
func (r *Result) Load(dst, src *Cells, offset int) (grew bool) {
	for cell := range r.Each(src) {
		if cell, ok := r.moved(cell, offset); ok {
			grew = dst.UnionWith(&r.nodes[cell].set) || grew
		}
	}
	return grew
}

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

// Escaped returns the instruction that first gave the site's objects to the world, or nil.
func (r *Result) Escaped(s *heap.Site) *heap.Instr { return r.escaped[s] }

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
func (r *Result) InWorld(cells *Cells) bool {
	for cell, site := range r.Each(cells) {
		if cell == r.world || r.escaped[site] != nil {
			return true
		}
	}
	return false
}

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
			for _, next := range r.Each(&r.nodes[r.Base(s)+offset].set) {
				if !yield(next) {
					return
				}
			}
		}
	}
}

// Sites yields every site that the program uses, in the order found.
func (r *Result) Sites(yield func(*heap.Site) bool) {
	for id, n := range r.nodes {
		if n.site != nil && r.bases[n.site] == id && !yield(n.site) {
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
		for in := range all[i].Instrs {
			add(r.targets[in])
		}
	}
	return all
}
