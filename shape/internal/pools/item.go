package pools

import (
	"maps"
	"slices"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// maxSites bounds the allocation sites that one item is made of.
const maxSites = 200

// An item is the shape of all that the pools of a family may hold.
type item struct {
	*family
	parts []*part
	box   link // what a pool holds
	sites int

	// The stale fields are those of the struct that the box points to which no owner finds as the last one left them.
	stale     *fields
	reentered bool // such a struct may lie elsewhere in an item, where that is not known of its fields

	maker   *heap.Func // returns a new item
	spoiler *heap.Func // writes all that an item owns
}

// fields are some references of one kind of struct.
type fields struct {
	of      *heap.Layout
	tag     *heap.Tag // of a pointer to it
	offsets []int
}

func (f *fields) has(layout *heap.Layout, offset int) bool {
	return f != nil && layout == f.of && slices.Contains(f.offsets, offset)
}

// A part stands for the objects of one layout and tag in an item.
type part struct {
	sites   []*heap.Site
	links   map[int]*link // by offset
	changes bool
}

// A link is where one reference may lead.
type link []target

// A target is a place in a part.
type target struct {
	*part
	offset int
}

// describe finds the shape of the items by the points-to sets. It returns nil if they are too large.
func (fam *family) describe(boxes subset.Set, stale *fields) *item {
	it := &item{family: fam, stale: stale}
	if it.connect(&it.box, boxes, 0); it.sites > maxSites {
		return nil
	}
	it.maker, it.spoiler = it.makes(), it.spoils()
	return it
}

// connect adds cells to a link, and all that they lead to. It leaves out what no item can own, as the audit
// refuses an item that has it. Of the objects without references, one of each layout stands for the others.
func (it *item) connect(from *link, cells subset.Set, depth int) {
	pts := it.points
	var plain []*part
	for cell := range cells.All {
		site := pts.Site(cell)
		static := isStatic(site) || site == pts.Prog.Roots().Mapped
		if static && !it.settled()[site] || it.sites > maxSites {
			continue
		}
		to := target{it.partOf(site), cell - pts.Base(site)}
		if to.changes = to.changes || site.Kind != heap.Immutable && !it.settled()[site]; pts.IsAnywhere(cell) {
			to.offset = heap.Anywhere
		}
		if !slices.Contains(*from, to) {
			*from = append(*from, to)
		}
		if stale := it.stale; stale != nil && depth > 0 {
			it.reentered = it.reentered || (site.Layout == stale.of) != (depth == 1) || depth == 1 && to.offset != 0 || site.Tag == stale.tag
		}
		met := slices.Contains(plain, to.part)
		if len(site.Layout.Pointers) == 0 {
			plain = append(plain, to.part)
		}
		if met || slices.Contains(to.sites, site) {
			continue
		}
		to.sites, it.sites = append(to.sites, site), it.sites+1
		for _, offset := range site.Layout.Pointers {
			if !static && !it.stale.has(site.Layout, offset) {
				if to.links[offset] == nil {
					to.links[offset] = new(link)
				}
				it.connect(to.links[offset], pts.Held(pts.Base(site)+offset), depth+1)
			}
		}
	}
}

func (it *item) partOf(site *heap.Site) *part {
	for _, p := range it.parts {
		if like := p.sites[0]; like == site || like.Layout == site.Layout && like.Tag == site.Tag && !isStatic(like) && !isStatic(site) {
			return p
		}
	}
	it.parts = append(it.parts, &part{links: map[int]*link{}})
	return it.parts[len(it.parts)-1]
}

func isStatic(site *heap.Site) bool { return site.Kind == heap.Global || site.Unknown() }

// A routine is a model under construction, for the escape analysis alone.
type routine struct{ *heap.Func }

func newRoutine(name string, params ...heap.Var) routine {
	f := &heap.Func{Name: name, Kind: heap.Model, Vars: len(params) + 1, Params: params, Blocks: []*heap.Block{{}}}
	f.Plural.Len() // the first use of a set writes to it, and later ones are concurrent
	return routine{f}
}

func (r routine) do(in *heap.Instr) {
	in.Func, r.Blocks[0].Instrs = r.Func, append(r.Blocks[0].Instrs, in)
}

// define emits an instruction that sets a new variable.
func (r routine) define(in *heap.Instr) *heap.Instr {
	in.Dst, r.Vars = heap.Var(r.Vars), r.Vars+1
	r.do(in)
	return in
}

func (it *item) makes() *heap.Func {
	r, objects := newRoutine("an item of a pool", 1), map[*part]heap.Var{}
	for _, p := range it.parts {
		all := &heap.Instr{Op: heap.Copy}
		for _, site := range p.sites {
			op := heap.Alloc
			if isStatic(site) {
				op = heap.Static
			}
			all.Args = append(all.Args, r.define(&heap.Instr{Op: op, Site: site}).Dst)
		}
		objects[p] = r.define(all).Dst
	}
	refer := func(l link) heap.Var {
		all := &heap.Instr{Op: heap.Copy}
		for _, to := range l {
			all.Args = append(all.Args, r.define(&heap.Instr{Op: heap.Copy, Args: []heap.Var{objects[to.part]}, Offset: to.offset}).Dst)
		}
		return r.define(all).Dst
	}
	for _, p := range it.parts {
		for _, offset := range slices.Sorted(maps.Keys(p.links)) {
			class := p.sites[0].Layout.Cells[offset].Class
			r.do(&heap.Instr{Op: heap.Store, Addr: objects[p], Offset: offset, Src: refer(*p.links[offset]), Class: class, Pointer: true, Silent: true})
		}
	}
	r.do(&heap.Instr{Op: heap.Return, Args: []heap.Var{refer(it.box)}})
	return r.Func
}

// spoils returns what the next owner may do at once. So a Put waits for the tasks that still use the item.
func (it *item) spoils() *heap.Func {
	r, gathered := newRoutine("the next owner of an item", 1, 2), map[target]*heap.Instr{}
	var visit func(heap.Var, link)
	visit = func(v heap.Var, l link) {
		for _, to := range l {
			like, from := to.sites[0], v
			if like.Tag != nil {
				from = r.define(&heap.Instr{Op: heap.Narrow, Src: v, Tag: like.Tag}).Dst
			}
			if all := gathered[to]; all != nil {
				all.Args = append(all.Args, from)
				continue
			}
			gathered[to] = r.define(&heap.Instr{Op: heap.Copy, Args: []heap.Var{from}})
			addr := gathered[to].Dst
			if to.changes {
				r.do(&heap.Instr{Op: heap.Store, Addr: addr, Offset: heap.Anywhere, Class: heap.Class{Kind: heap.Untyped}})
			}
			for _, offset := range slices.Sorted(maps.Keys(to.links)) {
				if offset >= to.offset {
					load := &heap.Instr{Op: heap.Load, Addr: addr, Offset: offset - to.offset, Class: like.Layout.Cells[offset].Class, Pointer: true, Silent: true}
					visit(r.define(load).Dst, *to.links[offset])
				}
			}
		}
	}
	visit(r.Params[1], it.box)
	r.do(&heap.Instr{Op: heap.Return})
	return r.Func
}
