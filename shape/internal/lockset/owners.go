package lockset

import (
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// A field owns what it points to, which the paper calls dominated, if that is the only way there and no two
// holders share it. Whoever loads the field locks the holder, and so needs no other lock.

// findOwners finds the fields that own something which the loop writes, where one lock for both loses nothing.
func (a *analysis) findOwners() {
	a.owners, a.owned = map[int]bool{}, points.SiteSet{}
	writtenSites, writtenCells, invariant := points.SiteSet{}, map[int]bool{}, map[int]bool{}
	header := a.root.SSA.Blocks[a.region.Header.Index]
	for _, acc := range a.current() {
		for _, sp := range acc.spots {
			if acc.shared && sp.write && a.shared[sp.site] {
				writtenSites[sp.site], writtenCells[sp.cell] = true, true
			}
			if acc.shared && acc.via != nil && acc.address.self.count(func(t *term) bool {
				return t.bornIn(a.root, header) || t.kind == origin && t.detail.(birth).frame != a.root
			}) == 0 {
				invariant[sp.cell] = true
			}
		}
	}
	taken := a.taken()
	for _, site := range a.points.InOrder(slices.Collect(maps.Keys(writtenSites))) {
		if a.owned[site] {
			continue
		}
		cells, sites := a.family(site)
		lockedAnyway := slices.ContainsFunc(cells, func(cell int) bool { return writtenCells[cell] }) ||
			!slices.ContainsFunc(cells, func(cell int) bool { return invariant[cell] || !writtenSites[a.points.Site(cell)] })
		bypassed := slices.ContainsFunc(taken, func(sp spot) bool { return slices.Contains(cells, sp.cell) })
		if len(cells) == 0 || !lockedAnyway || bypassed || !a.neverShared(cells) {
			continue
		}
		for _, cell := range cells {
			a.owners[cell] = true
		}
		maps.Copy(a.owned, sites)
	}
}

// family returns the shared cells that point to a site, with all the sites that those point to, and so on.
// It returns nothing unless they are one field, and there is no other way to the sites.
func (a *analysis) family(first *heap.Site) (cells []int, sites points.SiteSet) {
	sites = points.SiteSet{}
	var kind *heap.Cell
	var holders []*heap.Site
	for work := []*heap.Site{first}; len(work) > 0; work = work[1:] {
		site := work[0]
		if sites[site] {
			continue
		}
		if sites[site] = true; a.liveIn[site] || site.Kind > heap.Container || a.points.Escaped(site) != nil {
			return nil, nil
		}
		for _, holder := range a.points.Holders(site) {
			for _, offset := range holder.Layout.Pointers {
				cell, targets := a.points.Base(holder)+offset, a.targets(holder, offset)
				if !a.shared[holder] || !slices.Contains(targets, site) || slices.Contains(cells, cell) {
					continue
				}
				here := holder.Layout.Cells[offset]
				if kind != nil && kind.Class != here.Class || holder.Kind == heap.Immutable || here.Kind == heap.Entries || here.Holder == "<-" {
					return nil, nil
				}
				kind, cells, holders, work = here, append(cells, cell), append(holders, holder), append(work, targets...)
			}
		}
	}
	if slices.ContainsFunc(holders, func(holder *heap.Site) bool { return sites[holder] }) {
		return nil, nil
	}
	return cells, sites
}

func (a *analysis) targets(holder *heap.Site, offset int) (sites []*heap.Site) {
	var base, found points.Cells
	base.Insert(a.points.Base(holder))
	a.points.Load(&found, &base, offset)
	for _, site := range a.points.Each(&found) {
		sites = append(sites, site)
	}
	return sites
}

// neverShared reports whether every store to the cells, in the whole program, keeps their objects apart.
func (a *analysis) neverShared(cells []int) bool {
	var holders []*heap.Site
	for _, cell := range cells {
		holders = append(holders, a.points.Site(cell))
	}
	for _, fn := range a.points.Involved(a.region.Func, holders) {
		for in := range fn.Instrs {
			if in.Op != heap.Store || in.Src == 0 || !slices.ContainsFunc(a.spots(in), func(sp spot) bool { return slices.Contains(cells, sp.cell) }) {
				continue
			}
			if store, ok := in.SSA.(*ssa.Store); !ok || !a.keepsApart(store, in.Offset) {
				return false
			}
		}
	}
	return true
}
