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

func (s *solver) noteOverwrite(r ref) {
	if s.stores[r] {
		return
	}
	s.stores[r] = true
	s.Watch(r.node.places, func(cell int) {
		cell, ok := s.points.Moved(cell, r.offset)
		if !ok {
			return
		}
		if s.points.IsAnywhere(cell) {
			for own := s.points.Base(s.points.Site(cell)); own < cell; own++ {
				s.overwrite(own)
			}
		}
		s.overwrite(cell)
	})
}

func (s *solver) overwrite(cell int) {
	s.written = s.written.With(cell)
	for _, load := range s.pending[cell] {
		s.Later(load)
	}
	delete(s.pending, cell)
}

// whenOverwritten calls load once it is possible that a cell of an inside node is set other than through that.
func (s *solver) whenOverwritten(r ref, load func()) {
	site, pts := r.node.Site, s.points
	cell := pts.Base(site) + r.offset
	shared := pts.GivenAway(site) || len(pts.Entries) > 0 && (pts.Passed(site) || pts.BelowGlobal(site))
	if shared || r.offset == heap.Anywhere || s.written.Has(cell) {
		load()
	} else {
		s.pending[cell] = append(s.pending[cell], load)
	}
}
