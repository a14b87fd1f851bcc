package rt

import (
	"slices"
	"sync"
	"time"
)

// sched hands batches to workers. Its lock guards it, and the shared parts of regions and batches.
var sched scheduler

type scheduler struct {
	// busy says that no core is spare. Every site reads it without the lock, and a stale value only moves
	// a try. Under the race detector an atomic would cost more than a small function does.
	busy bool
	_    [127]byte

	mutex sync.Mutex
	state
}

type state struct {
	procs     int       // GOMAXPROCS when last seen
	spare     int       // cores that no worker or parent is using, with those of the lingering
	starting  int       // workers that have yet to look for a batch
	ready     int       // batches that can start
	offers    []*region // those with batches that can start, oldest first
	lingering []*worker
	regions   int // that have begun and not ended
	serial    int // of the last region

	spin    time.Duration // how long it pays to keep a core while waiting; 0 if cores are scarce
	lastEnd time.Duration // of a region
	brisk   bool          // the last region began within that time of it
}

func (*scheduler) Lock()   { host.Lock() }
func (*scheduler) Unlock() { host.Unlock() }

// admit counts a new region in. The lock is held.
func (r *region) admit(enoughCores bool) {
	addSpare(r.workers - max(sched.procs, 1))
	sched.procs, sched.spin = r.workers, 0
	if enoughCores && !config.stress { // Go wakes sleeping cores one after another
		sched.spin = 200*time.Microsecond + time.Duration(r.workers)*40*time.Microsecond
	}
	if sched.regions == 0 {
		sched.brisk = sched.serial > 0 && r.began-sched.lastEnd < sched.spin
	}
	r.nested = sched.regions > 0
	sched.regions++
	sched.serial++
	r.serial = sched.serial
}

// addSpare also brings busy up to date. A worker that will find nothing when it arrives is as good as spare.
func addSpare(cores int) {
	sched.spare += cores
	busy := sched.spare+max(0, sched.starting-sched.ready) <= 0 && sched.regions > 0 && sched.procs > 1 && !config.stress && config.stats == ""
	if busy = busy && !fedFromWithin(); busy != sched.busy {
		sched.busy = busy
	}
}

// fedFromWithin reports whether the outer loops are too narrow for the cores, so that an inner one has taken
// the rest. Its siblings must then become regions too, or they would run in order long after it has ended.
func fedFromWithin() bool {
	ahead := 0
	for _, r := range sched.offers {
		if r.splits != 0 || ahead >= sched.procs {
			break
		}
		if ahead += r.inState[ready]; r.nested {
			return true
		}
	}
	return false
}

// setState moves a batch on, and keeps the counts of its region.
func (b *batch) setState(to batchState) {
	r := b.region
	from := r.state(b.seq)
	r.inState[from]--
	r.inState[to]++
	switch {
	case to == ready:
		if sched.ready++; r.inState[ready] == 1 {
			at, _ := slices.BinarySearchFunc(sched.offers, r, func(a, b *region) int { return a.serial - b.serial })
			sched.offers = slices.Insert(sched.offers, at, r)
		}
	case from == ready:
		if sched.ready--; r.inState[ready] == 0 {
			at := slices.Index(sched.offers, r)
			sched.offers = slices.Delete(sched.offers, at, at+1)
			addSpare(0)
		}
	}
	r.states[r.slot(b.seq)] = to
}

// recruit finds a worker for each batch that can start, while cores are spare. A caller that is about
// to sleep says so, since its core can then take one of them at once.
func recruit(leaving bool) {
	for n := min(sched.spare, sched.ready-sched.starting); n > 0; n-- {
		enlist(0, leaving && n == 1)
	}
}

// enlist puts a spare core to work, if possible the one that last had the given share of a loop.
func enlist(share int, here bool) {
	defer addSpare(-1)
	if len(sched.lingering) == 0 {
		sched.starting++
		host.Go((&worker{share: share}).arrive, here)
		return
	}
	at := max(0, slices.IndexFunc(sched.lingering, func(w *worker) bool { return w.share == share }))
	w := sched.lingering[at]
	sched.lingering = slices.Delete(sched.lingering, at, at+1)
	w.mail = w.take(sched.offers[0], 0)
	host.Raise(&w.called)
}
