package pools

import (
	"slices"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
	"github.com/parc/parc/shape/internal/subset"
)

// findSettled returns the sites that lead to nothing that is written while a task may run. Any number of items can share those.
func findSettled(pts *points.Result) points.SiteSet {
	late := slices.Clone(pts.Entries)
	for _, f := range pts.Funcs {
		isMain := f.Kind == heap.User && f.SSA.Name() == "main"
		if isMain || f.Owner != nil || f.Name == heap.Describe {
			late = append(late, pts.Above(f)...)
		}
	}
	late = slices.DeleteFunc(late, func(f *heap.Func) bool {
		return slices.Contains(pts.Prog.Roots().Mains, f) || f == pts.Prog.Roots().Exports
	})
	var stored subset.Set
	for _, f := range pts.Closure(late...) {
		for in := range f.Instrs {
			if in.Op == heap.Store && !in.Silent {
				stored = stored.Union(pts.Members(f, in.Addr))
			}
		}
	}
	written, settled := belowPreset(pts), points.SiteSet{}
	for cell := range stored.All {
		written[pts.Site(cell)] = true
	}
	written[pts.Prog.Roots().World], written[pts.Prog.Roots().Mapped] = true, true
	var changing []*heap.Site
	for site := range pts.Sites {
		if site.Tag != nil || !written[site] && !pts.GivenAway(site) {
			settled[site] = true
		} else {
			changing = append(changing, site)
		}
	}
	for ; len(changing) > 0; changing = changing[1:] {
		for _, holder := range pts.Holders(changing[0]) {
			if settled[holder] {
				settled[holder], changing = false, append(changing, holder)
			}
		}
	}
	return settled
}

// belowPreset returns the sites that code which is not seen may get to through a package variable.
func belowPreset(pts *points.Result) points.SiteSet {
	below := points.SiteSet{}
	for site := range pts.Sites {
		if site.Preset {
			pts.Spread(below, site)
		}
	}
	return below
}
