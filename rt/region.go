package rt

import (
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"
)

const (
	batchTime      = 200 * time.Microsecond // long enough to hide the 1 µs that a batch costs
	leastBatchTime = 5 * time.Microsecond   // towards the end of a loop
	windowPerCore  = 32                     // batches
	watchInterval  = 20 * time.Millisecond
)

type batchState uint8

const (
	idle    batchState = iota // not in the window
	blocked                   // behind a batch that it collides with
	ready
	running
	done
)

// A batch is the tasks lo up to hi, which one goroutine runs in order.
type batch struct {
	region *region
	seq    int
	lo, hi int
	state  batchState
	body   func()

	after   []int // batches that must be done first
	barrier int   // all batches before this one must have retired
	stress  int   // which of its site's stressed tasks it is, from 1, or 0
	splits  Splits
	filler  bool // it is one of the small batches at the end of a loop

	took     time.Duration
	failure  *failure
	left     bool // its last task surely leaves the region
	stopping bool // it is counted in stopping
	held     []heldOutput
	drained  int // the tails before this task have run

	_        [64]byte
	at       int          // the task that is running
	progress atomic.Int64 // the same, in a watched region
	_        [64]byte
}

// A region is a window of batches, from the oldest that has not retired.
type region struct {
	site    Site
	trips   int // how many tasks there will be, or Unknown
	workers int
	serial  int
	splits  Splits
	tracked bool   // its workers can find their batch
	outer   *batch // in which the parent runs, if that is tracked

	// The scheduler's lock guards these.
	window      []*batch
	first, next int
	inState     [done + 1]int
	limit       atomic.Int64 // later batches are cancelled
	asleep      bool
	nudged      bool
	ending      bool
	wake        sync.Mutex // locked, except to wake the parent

	// Only the parent uses these.
	began, work, elsewhere time.Duration // elsewhere is the time that it slept or ran bodies
	recentTime, recentSize float64
	retired                int // tasks
	counts                 counts
	watch                  *time.Timer
}

func (r *region) init(site Site, trips, window int) {
	r.site, r.trips, r.workers, r.began = site, trips, runtime.GOMAXPROCS(0), now()
	if window == 0 {
		window = windowPerCore * r.workers
	}
	if trips != Unknown {
		window = min(window, trips)
	}
	r.window = make([]*batch, window)
	r.limit.Store(math.MaxInt64)
	r.wake.Lock()
	if cost := site.history().taskCost(); cost > 0 {
		r.recentTime, r.recentSize = cost, 1
	}
	r.track()
	r.begin()
}

func (r *region) at(seq int) *batch { return r.window[seq%len(r.window)] }
func (r *region) full() bool        { return r.next-r.first == len(r.window) }
func (r *region) cost() float64     { return r.recentTime / r.recentSize }

// measure returns how many tasks to put in a batch that starts at lo.
func (r *region) measure(b *batch, lo, most int) (size int) {
	if b.stress, b.filler = 0, false; r.site.underStress() {
		b.stress = int(r.site.history().stressed.Add(1))
		return 1
	}
	share := lo / (4 * r.workers) // the longer it has run, the longer it is likely to
	if r.trips != Unknown {
		share, most = (r.trips-lo)/(2*r.workers), min(most, r.trips-lo)
	}
	switch {
	case r.site.mode&Statements != 0:
	case r.splits != 0: // costs at one depth say nothing about another
		size = share / 2
	case r.recentSize > 0:
		least := min(float64(leastBatchTime)/r.cost(), float64(max(r.trips, lo)/(4*r.workers)))
		target := float64(batchTime) * float64(1+r.workers/32) / r.cost()
		size = int(min(target, max(float64(share), least), 1<<30))
		b.filler = r.trips != Unknown && float64(share) < target
	}
	return max(1, min(size, most))
}

// submit puts a batch in the window, which must have room. The lock is held.
func (r *region) submit(b *batch) {
	b.seq, b.at, b.drained, b.failure, b.left = r.next, b.lo, b.lo, nil, false
	b.progress.Store(int64(b.lo))
	r.window[r.next%len(r.window)] = b
	r.next++
	b.state = idle
	r.inState[idle]++
	if b.setState(blocked); r.free(b) {
		b.setState(ready)
	}
}

// seqOf returns the batch of a task that has been submitted and has not retired.
func (r *region) seqOf(task int) int {
	return r.first + sort.Search(r.next-r.first, func(i int) bool { return r.at(r.first+i).hi > task })
}

// free reports whether a blocked batch may start.
func (r *region) free(b *batch) bool {
	return b.barrier <= r.first && int64(b.seq) <= r.limit.Load() && !slices.ContainsFunc(b.after, func(seq int) bool {
		return seq >= r.first && (r.at(seq).state != done || r.site.mode&LateFree != 0)
	})
}

func (r *region) unblock() {
	for seq, left := r.first, r.inState[blocked]; left > 0; seq++ {
		if b := r.at(seq); b.state == blocked {
			if left--; r.free(b) {
				b.setState(ready)
			}
		}
	}
}

// execute runs a batch's bodies.
func (b *batch) execute(stolen bool) {
	r := b.region
	if b.stress > 0 {
		delay(r.site.id, b.stress)
	}
	if r.splits != 0 {
		b.splits = r.childSplits(b, stolen)
	}
	began, finished := now(), false
	defer func() {
		if b.took = now() - began; !finished {
			b.failure = capture(recover())
		}
	}()
	b.body()
	finished = true
}

// childSplits returns the levels left for the recursive calls in a batch. A task that another core
// had time to take gets new ones; so does one whose elder sibling was long, and so is likely to be.
func (r *region) childSplits(b *batch, stolen bool) Splits {
	splits := r.splits&^outermost - Splits(bits.Len(uint(max(r.trips, 2)-1)))
	switch {
	case r.splits < 0:
		return onlyCounting
	case b.stress > 0:
		return max(splits, 1)
	case stolen:
		splits = max(splits, Splits(2+bits.Len(uint(r.workers))))
	case b.seq == 0:
	case r.recentTime > float64(time.Millisecond):
		splits = max(splits+1, 4)
	case r.recentTime < float64(leastWork):
		splits -= 2
	}
	if splits <= 0 && config.stats != "" {
		return onlyCounting
	}
	return max(splits, 0)
}

// finish notes that a batch has run, and reports whether to wake its parent. The lock is held.
func (b *batch) finish() (wakeParent bool) {
	r := b.region
	b.setState(done)
	if b.stopping {
		b.stopping = false
		stopping.Add(-1)
	}
	if b.failure != nil || b.left {
		r.cancelAfter(b.seq)
	}
	r.unblock()
	wakeParent = r.asleep && (!r.ending && b.seq == r.first || r.ending && r.inState[running] == 0)
	r.asleep = r.asleep && !wakeParent
	return wakeParent
}

// cancelAfter keeps later batches from starting, and tells those that run to stop.
func (r *region) cancelAfter(seq int) {
	if int64(seq) >= r.limit.Load() {
		return
	}
	r.limit.Store(int64(seq))
	for seq++; seq < r.next; seq++ {
		switch b := r.at(seq); {
		case b.state == ready:
			b.setState(blocked)
		case b.state == running && r.tracked && !b.stopping:
			b.stopping = true
			stopping.Add(1)
		}
	}
}

// await returns the oldest batch once it is done, or has tails that should not wait until then. The
// parent runs no other batch: a later one might never end, and the oldest might have prevented it.
// The lock is held before and after.
func (r *region) await() (b *batch, finished bool) {
	for b = r.at(r.first); b.state != done; {
		alone := b.stress == 0 && r.site.mode&Holds == 0 && (r.site.mode&Watched == 0 || b.hi-b.lo == 1)
		switch {
		case b.state == ready && alone:
			b.setState(running)
			recruit(true)
			sched.Unlock()
			b.execute(false)
			r.elsewhere += b.took
			sched.Lock()
			b.finish()
		case r.nudged:
			r.nudged = false
			return b, false
		case b.state == ready:
			r.startWatch()
			r.sleep(b)
		default:
			r.startWatch()
			r.sleep(nil)
		}
	}
	return b, true
}

func (r *region) startWatch() {
	switch {
	case r.site.mode&(Watched|Holds) == 0:
	case r.watch == nil:
		r.watch = time.AfterFunc(watchInterval, r.nudge)
	default:
		r.watch.Reset(watchInterval)
	}
}

// retire takes the oldest batch out of the window once its tails have run. The lock is held.
func (r *region) retire(b *batch) {
	b.setState(idle)
	r.first++
	r.retired, r.work = b.hi, r.work+b.took
	r.recentTime = r.recentTime/2 + float64(b.took) + 1
	r.recentSize = r.recentSize/2 + float64(b.hi-b.lo)
	r.unblock()
}

// end closes the region, however control leaves it. If the program is about to crash or exit, batches
// that still run are left to it, since they need not poll.
func (r *region) end(tasks int) {
	sched.Lock()
	complete := r.first == r.next
	r.cancelAfter(r.first - 1)
	for r.ending = true; r.inState[running] > 0 && (r.site.mode&Joins != 0 || r.outer != nil); {
		r.sleep(nil)
	}
	sched.regions--
	last := sched.regions == 0
	sched.Unlock()
	if r.watch != nil {
		r.watch.Stop()
	}
	r.untrack()

	history, wall := r.site.history(), now()-r.began
	switch {
	case !complete && r.work < leastWork, r.site.underStress():
	case r.splits == 0 && r.recentSize > 0:
		history.cost.Store(math.Float64bits(r.cost()))
		history.learn(r.trips, r.work, wall-r.elsewhere, wall)
	case r.splits > outermost:
		history.learn(Unknown, min(r.work, wall-leastWork), wall*2, wall)
	}
	if r.counts.Tasks = tasks; r.workers == 1 {
		r.counts.Inlined = tasks
	}
	r.site.count(r.counts, last)
}
