package rt

import (
	"slices"
	"sync/atomic"
)

// A worker is a goroutine that runs batches. One that has the core of a sleeping parent is that
// region's deputy, and gives the core back when the parent has something to do.
type worker struct {
	goroutine
	share int // of a loop, that it last began; 0 is the parent's

	mail   *batch // handed to it while it lingers
	called atomic.Bool
	_      [64]byte
}

// arrive is where a worker starts that has no batch yet.
func (w *worker) arrive() {
	sched.Lock()
	sched.starting--
	if sched.spare < 0 || sched.ready == 0 {
		w.work(w.rest(nil))
		return
	}
	b := w.take(sched.offers[0], 0) // in a recursion, the oldest region has the largest tasks
	sched.Unlock()
	w.work(b)
}

// work runs b, and then batches until there are none or a parent needs its core.
func (w *worker) work(b *batch) {
	for b != nil {
		if b.region.tracked || recording() {
			w.identify()
		}
		if b.region.tracked {
			sched.Lock()
			w.enter(b)
			sched.Unlock()
		}
		setPanicOnFault(b.region.faults)
		b.execute(w.id, true)
		sched.Lock()
		w.leave()
		b.finish()
		b = w.next(b.region, b.seq+1)
	}
}

func (w *worker) take(r *region, successor int) *batch {
	b := r.pick(w, successor)
	b.setState(running)
	return b
}

// next returns the batch to run after one of r, or nil if the worker is to end. It takes the lock held
// and releases it.
func (w *worker) next(r *region, successor int) (b *batch) {
	deputy := r.deputy == w
	if deputy {
		r.resume = successor
	}
	if r.due() && (deputy || r.deputy == nil || r.urgent()) || deputy && sched.ready == 0 && r.spins() {
		r.handOver()
		return nil
	}
	switch {
	case sched.spare >= 0 && r.inState[ready] > 0:
		b = w.take(r, successor)
	case r.due() && (sched.spare < 0 || sched.ready > 0):
		r.handOver()
		return nil
	case deputy:
		r.deputy = nil
		return w.next(r, successor)
	case sched.spare >= 0 && sched.ready > 0:
		b = w.take(sched.offers[0], 0)
	default:
		return w.rest(r)
	}
	recruit(false)
	sched.Unlock()
	return b
}

// rest gives the worker's core up. While regions follow each other closely, it lingers for the next
// one, whose data is then likely to be in its cache. It takes the lock held and releases it.
func (w *worker) rest(last *region) *batch {
	if sched.brisk && sched.spin > 0 && sched.spare >= len(sched.lingering) {
		addSpare(1)
		w.called.Store(false)
		sched.lingering = append(sched.lingering, w)
		limit := sched.spin
		sched.Unlock()
		if host.Spin(&w.called, limit); w.called.Load() {
			return w.mail
		}
		sched.Lock()
		if w.called.Load() {
			sched.Unlock()
			return w.mail
		}
		at := slices.Index(sched.lingering, w)
		sched.lingering = slices.Delete(sched.lingering, at, at+1)
		addSpare(-1)
	}
	if last != nil && last.due() {
		last.handOver()
		return nil
	}
	addSpare(1)
	sched.Unlock()
	return nil
}
