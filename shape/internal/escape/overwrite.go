package escape

import (
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// In the paper, a load from an inside node that has escaped may find anything. But no other task gets to an
// object before its maker is done with it: that would take a conflict on the place where it was published.
// So a region's load finds more than the inside edges only if the region itself may store there through an
// outside node, or if goroutines or the world may.

// overwrites are the cells of the whole program in which a region stores references through outside nodes.
type overwrites struct {
	stores  map[ref]bool
	written subset.Set
	pending map[int][]func() // by cell, the loads that wait for it to be among them
}

func newOverwrites() *overwrites {
	return &overwrites{stores: map[ref]bool{}, pending: map[int][]func(){}}
}

// noteOverwrite records a store through an outside node. Those that fill the standard library's caches are kept apart.
func (s *solver) noteOverwrite(fr *frame, st *step, r ref) {
	o := s.overwritten
	if fr.privacy == ofLibrary && fr.hides(st) || s.isCached(st, r.node) {
		o = s.filled
	}
	if o.stores[r] {
		return
	}
	o.stores[r] = true
	s.Watch(r.node.places, func(cell int) {
		last, ok := s.points.Moved(cell, r.offset)
		if cell = last; ok && s.points.IsAnywhere(last) {
			cell = s.points.Base(s.points.Site(last))
		}
		for ; ok && cell <= last; cell++ {
			o.written = o.written.With(cell)
			for _, load := range o.pending[cell] {
				s.Later(load)
			}
			delete(o.pending, cell)
		}
	})
}

// whenOverwritten calls load once it is possible that a cell of an inside node is set other than through that. It passes
// the root of what may be found there, if that is the caches.
func (s *solver) whenOverwritten(r ref, load func(root *node)) {
	pts := s.points
	s.Watch(r.node.places, func(base int) {
		site := pts.Site(base)
		if pts.GivenAway(site) || len(pts.Entries) > 0 && (pts.Passed(site) || pts.BelowGlobal(site)) || r.offset == heap.Anywhere {
			load(nil)
			return
		}
		s.overwritten.when(base+r.offset, func() { load(nil) })
		s.filled.when(base+r.offset, func() { load(s.caches()) })
	})
}

func (o *overwrites) when(cell int, f func()) {
	if o.written.Has(cell) {
		f()
	} else {
		o.pending[cell] = append(o.pending[cell], f)
	}
}
