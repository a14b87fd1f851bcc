package mhp

import (
	"maps"
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// A Structure is the part of the heap that an analysis follows, with all that can lead to it.
type Structure struct {
	points *points.Result
	sites  points.SiteSet
	funcs  []*heap.Func // all that refer to it
	refers map[*heap.Func]bool
	links  func(*heap.Instr) bool
}

// Structure returns that of some sites. If links is not nil, it tells the loads and stores that others
// must not see happen one by one.
func (t *Threads) Structure(region *effect.Region, sites []*heap.Site, links func(*heap.Instr) bool) *Structure {
	s := &Structure{points: t.points, sites: points.SiteSet{}, refers: map[*heap.Func]bool{}, links: links}
	for work := slices.Clone(sites); len(work) > 0; work = work[1:] {
		if site := work[0]; !s.sites[site] {
			s.sites[site], work = true, append(work, t.points.Holders(site)...)
		}
	}
	s.funcs = t.points.Involved(region.Func, slices.Collect(maps.Keys(s.sites)))
	for _, f := range s.funcs {
		s.refers[f] = true
	}
	return s
}

func (s *Structure) among(funcs []*heap.Func) []*heap.Func {
	return slices.DeleteFunc(slices.Clone(funcs), func(f *heap.Func) bool { return !s.refers[f] })
}

// Below returns those of some functions, and of all that they may call, that refer to the structure.
// Only such a function can call another, so the rest of the program is not looked at.
func (s *Structure) Below(funcs ...*heap.Func) (all []*heap.Func) {
	seen := map[*heap.Func]bool{}
	for work := slices.Clone(funcs); len(work) > 0; work = work[1:] {
		if f := work[0]; s.refers[f] && !seen[f] {
			seen[f], all = true, append(all, f)
			for in := range f.Instrs {
				work = append(work, s.points.Targets(in)...)
			}
		}
	}
	return all
}

// carries reports whether a load or store is of a cell that may refer to the structure.
func (s *Structure) carries(in *heap.Instr) bool {
	var contents points.Cells
	s.points.Load(&contents, s.points.Of(in.Func, in.Addr), in.Offset)
	for _, site := range s.points.Each(&contents) {
		if s.sites[site] {
			return true
		}
	}
	return false
}

// StepsAlone reports whether each step of a loop over an iterator may be taken as a whole run of it.
// The iterator really goes on from where it was, with references that it loaded earlier. That is the
// same if the loop's body changes none of the cells that the iterator uses.
func (t *Threads) StepsAlone(step *heap.Instr, s *Structure) bool {
	first := step.SSA.Block().Succs[0]
	inBody := func(in *heap.Instr) bool { return in.SSA != nil && first.Dominates(in.SSA.Block()) }
	var callees []*heap.Func
	for in := range step.Func.Instrs {
		if inBody(in) {
			callees = append(callees, t.points.Targets(in)...)
		}
	}
	body := t.collect(s.Below(callees...), s.carries)
	body.stores.UnionWith(&t.collect([]*heap.Func{step.Func}, func(in *heap.Instr) bool { return inBody(in) && s.carries(in) }).stores)
	iterator := t.collect(s.Below(t.points.Targets(step)...), s.carries)
	return !body.stores.Intersects(&iterator.loads) && !body.stores.Intersects(&iterator.stores)
}
