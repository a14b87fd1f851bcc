package rt

import (
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A region is a window of batches, from the oldest that has not retired.
type region struct {
	site     Site
	trips    int // how many tasks there will be, or Unknown
	workers  int
	serial   int
	splits   Splits
	nested   bool   // it began while another was running
	solo     bool   // it runs one batch at a time, to be timed
	unwalked bool   // it does so because inspecting its tasks did not pay
	leads    bool   // its first batch runs alone
	tracked  bool   // its workers can find their batch
	faults   bool   // a memory fault is a panic, as for the parent
	outer    *batch // in which the parent runs, if that is tracked
	parent   uint64 // the number of that goroutine, in a recording

	// The scheduler's lock guards these.
	window               []*batch // a ring
	states               []batchState
	room                 int // for so many batches
	first, settled, next int // the oldest batch, the oldest that is not done, and the one to come
	inState              [done + 1]int
	shares               []int        // the first batch of each
	limit                atomic.Int64 // later batches are cancelled
	inOrder              bool         // workers take the oldest batch
	gathering            bool         // the parent's own share waits while its head deals the others
	complete             bool         // all its tasks have been submitted
	ending               bool
	work                 time.Duration // of the batches that are done
	worked               int           // their tasks

	asleep, spinning, nudged bool // of the parent
	deputy                   *worker
	resume                   int        // the batch that the last deputy would have run next
	wake                     sync.Mutex // locked, except to wake the parent

	_          [64]byte
	oldestDone atomic.Bool
	_          [64]byte

	// Only the parent uses these.
	sizing
	began, elsewhere time.Duration // elsewhere is the time that it waited or ran bodies
	retired          int           // tasks
	counts           counts
	watch            *time.Timer
}

func (r *region) init(site Site, trips, room int) {
	workers, enoughCores := host.Cores()
	r.site, r.trips, r.workers, r.began = site, trips, workers, now()
	r.faults = panicsOnFault()
	r.limit.Store(math.MaxInt64)
	r.wake.Lock()
	r.track()
	sched.Lock()
	r.admit(enoughCores)
	site.history().advise(r)
	sched.Unlock()
	r.noteBegin()

	if r.room = room; room == 0 {
		if r.room = windowPerCore * workers; r.solo {
			r.room = 1
		}
	}
	if trips != Unknown {
		r.room = min(r.room, trips)
	}
	size := 1 << bits.Len(uint(max(r.room, 1)-1))
	r.window, r.states = make([]*batch, size), make([]batchState, size)
}

func (r *region) slot(seq int) int         { return seq & (len(r.window) - 1) }
func (r *region) at(seq int) *batch        { return r.window[r.slot(seq)] }
func (r *region) state(seq int) batchState { return r.states[r.slot(seq)] }
func (r *region) full() bool               { return r.next-r.first == r.room }

// submit puts a batch in the window, which must have room. The lock is held.
func (r *region) submit(b *batch) {
	b.seq, b.at, b.drained, b.tailed, b.failure, b.left, b.tailsTook = r.next, b.lo, b.lo, b.lo, nil, false, 0
	b.progress.Store(int64(b.lo))
	r.window[r.slot(b.seq)] = b
	r.next++
	r.inState[idle]++
	if r.leads && b.seq > 0 {
		b.barrier = max(b.barrier, 1)
	}
	if b.setState(blocked); r.free(b) {
		b.setState(ready)
	}
	if b.opens {
		r.shares = append(r.shares, b.seq)
	}
	r.complete = b.hi == r.trips
	r.inOrder = r.site.mode&Joins != 0 || r.shareCount == 0 && r.wantsOrder()
	r.gathering = b.hi <= r.expected && (r.gathering || b.opens && b.seq == 0)
}

// seqOf returns the batch of a task that has been submitted and has not retired.
func (r *region) seqOf(task int) int {
	lo, hi := r.first, r.next
	for lo < hi {
		if middle := (lo + hi) / 2; r.at(middle).hi > task {
			hi = middle
		} else {
			lo = middle + 1
		}
	}
	return lo
}

// free reports whether a blocked batch may start.
func (r *region) free(b *batch) bool {
	return b.barrier <= r.first && int64(b.seq) <= r.limit.Load() && !slices.ContainsFunc(b.after, func(seq int) bool {
		return seq >= r.first && (r.state(seq) != done || r.site.mode&LateFree != 0)
	})
}

func (r *region) unblock() {
	for seq, left := r.settled, r.inState[blocked]; left > 0; seq++ {
		if r.state(seq) == blocked {
			if left--; r.free(r.at(seq)) {
				r.at(seq).setState(ready)
			}
		}
	}
}

// cancelAfter keeps later batches from starting, and tells those that run to stop.
func (r *region) cancelAfter(seq int) {
	if int64(seq) >= r.limit.Load() {
		return
	}
	r.limit.Store(int64(seq))
	for seq++; seq < r.next; seq++ {
		switch b := r.at(seq); {
		case r.state(seq) == ready:
			b.setState(blocked)
		case r.state(seq) == running && r.tracked && !b.stopping:
			b.stopping = true
			stopping.Add(1)
		}
	}
}

// retire takes the oldest batch out of the window once its tails have run. The lock is held.
func (r *region) retire(b *batch) {
	b.setState(idle)
	r.first++
	r.retired = b.hi
	r.observe(b)
	r.unblock()
}

// end closes the region, however control leaves it. If the program is about to crash or exit, batches
// that still run are left to it, since they need not poll.
func (r *region) end(tasks int) {
	sched.Lock()
	drained := r.first == r.next
	r.cancelAfter(r.first - 1)
	for r.ending = true; r.inState[running] > 0 && r.joins(); {
		r.sleep(nil)
	}
	sched.regions--
	addSpare(0)
	sched.lastEnd = now()
	if (drained || r.work >= leastWork) && !r.site.underStress() {
		r.site.history().learn(r, sched.lastEnd-r.began)
	}
	last := sched.regions == 0
	sched.Unlock()
	if r.watch != nil {
		r.watch.Stop()
	}
	r.untrack()
	if r.counts.Tasks = tasks; r.workers == 1 {
		r.counts.Inlined = tasks
	}
	r.site.count(r.counts, last)
	r.noteEnd(last)
}
