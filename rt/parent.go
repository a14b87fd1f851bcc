package rt

import (
	"math"
	"runtime"
	"time"
)

const watchInterval = 20 * time.Millisecond

// await returns the oldest batch once it is done, or has tails that should not wait until then. The
// parent runs no other batch: a later one might never end, and the oldest might have prevented it.
// The lock is held before and after.
func (r *region) await() (b *batch, finished bool) {
	r.gathering = false
	spun := false
	for b = r.at(r.first); r.state(b.seq) != done; {
		alone := b.stress == 0 && r.site.mode&Holds == 0 && (r.site.mode&Watched == 0 || b.hi-b.lo == 1)
		switch startable := r.state(b.seq) == ready; {
		case startable && alone:
			b.setState(running)
			recruit(false)
			sched.Unlock()
			b.execute(r.parent, false)
			r.elsewhere += b.took
			sched.Lock()
			b.finish()
		case r.nudged:
			r.nudged = false
			return b, false
		case startable:
			r.sleep(b)
		case sched.ready == 0 && r.spins() && !spun:
			spun = true
			r.spin()
		default:
			r.sleep(nil)
		}
	}
	return b, true
}

// spins reports whether the parent keeps its core for a while when there is nothing to lend it to. It
// then goes on where its data is. A recursion always finds a use for the core.
func (r *region) spins() bool { return sched.spin > 0 && r.splits == 0 && !r.ending }

func (r *region) spin() {
	limit := sched.spin
	r.spinning = true
	r.oldestDone.Store(false)
	r.wait(func() { host.Spin(&r.oldestDone, limit) })
	r.spinning = false
}

// sleep blocks the parent until it is woken, and lends its core meanwhile. If first is not nil, the
// core goes to that batch. The lock is held before and after.
func (r *region) sleep(first *batch) {
	r.startWatch()
	r.asleep = true
	if first == nil && (r.inState[ready] == 0 || sched.spare < 0) {
		addSpare(1)
		recruit(true)
	} else {
		w := &worker{}
		if r.deputy = w; first == nil {
			first = r.pick(w, r.resume)
		}
		first.setState(running)
		recruit(false)
		host.Go(func() { w.work(first) }, true)
	}
	r.wait(func() { host.Sleep(&r.wake) })
}

func (r *region) wait(block func()) {
	r.counts.Waits++
	sched.Unlock()
	began := now()
	block()
	ended := now()
	r.elsewhere += ended - began
	note('S', int64(r.parent), int64(began), int64(ended))
	sched.Lock()
}

// due reports whether the parent sleeps although it could go on.
func (r *region) due() bool {
	return r.asleep && (r.ending && r.inState[running] == 0 || !r.ending && r.settled > r.first)
}

// urgent reports whether a parent that is due cannot wait for its deputy to end a batch: a tail may
// end the region, or free other batches, or the workers are running out of them.
func (r *region) urgent() bool {
	return r.site.mode&(Joins|Holds|Statements) != 0 || r.splits != 0 || r.inState[blocked] > 0 ||
		r.limit.Load() != math.MaxInt64 || !r.complete && r.inState[ready] < r.workers
}

// handOver wakes the parent on the core of the calling worker, which must end. It releases the lock.
func (r *region) handOver() {
	r.asleep, r.deputy = false, nil
	recruit(false)
	sched.Unlock()
	host.Wake(&r.wake)
}

func (r *region) startWatch() {
	switch {
	case r.site.mode&(Watched|Holds) == 0 || r.ending || host != machine(realMachine{}):
	case r.watch == nil:
		r.watch = time.AfterFunc(watchInterval, r.nudge)
	default:
		r.watch.Reset(watchInterval)
	}
}

// nudge wakes the parent, if it sleeps, to run the tails that are due in an unfinished batch.
func (r *region) nudge() {
	sched.Lock()
	asleep := r.asleep
	if r.nudged = true; asleep {
		r.asleep, r.deputy = false, nil
		addSpare(-1)
	}
	sched.Unlock()
	if asleep {
		host.Wake(&r.wake)
		runtime.Gosched()
	}
}
