package rt

import (
	"math"
	"time"
)

// A dispatcher is all of a Loop that does not depend on the type of its records. It is kept apart since
// the compiler makes a generic method anew for each loop of a program.
type dispatcher struct {
	region
	claims
	records     records
	recordBytes int
	batches     []*batch // by place in the window
	open        *batch   // being filled by Add
	size        int      // of the open batch, when full
	added       int
	inTail      bool
	resumed     time.Duration // when the head last went on, in a recording
	inspector   *inspector
	feed        *feed // if the head has a goroutine of its own
}

// records is the rest of a Loop.
type records interface {
	// provide gives a batch room for so many records. If b is nil, it makes one.
	provide(b *batch, size int) *batch
}

// tails runs those of some records of a batch, and returns false if one leaves the loop. It is nil if
// the loop has none.
type tails func(b *batch, from, to int) bool

const (
	maxBatchBytes = 32 << 10
	// These keep the claim tables in cache.
	maxClaimedTasks = 512  // in a batch
	claimedPerCore  = 2048 // in flight
)

func (l *dispatcher) start(site Site, n, window int, r records, recordBytes uintptr) {
	l.init(site, n, window)
	l.records, l.recordBytes, l.batches = r, int(recordBytes), make([]*batch, len(l.window))
	if recording() {
		l.resumed = now()
	}
}

// newBatch returns the batch that will be submitted next, which starts at task lo.
func (l *dispatcher) newBatch(lo, most int) (b *batch, size int) {
	if b = l.batches[l.slot(l.next)]; b == nil {
		b = l.records.provide(nil, 0)
		b.region, l.batches[l.slot(l.next)] = &l.region, b
	}
	if l.recordBytes > 0 {
		most = min(most, maxBatchBytes/l.recordBytes)
	}
	size = l.measure(b, lo, most)
	l.records.provide(b, size)
	b.lo, b.hi, b.after, b.barrier = lo, lo, b.after[:0], 0
	return b, size
}

// count runs a counted loop.
func (l *dispatcher) count(yield tails) {
	defer func() { l.end(l.added) }()
	sched.Lock()
	for l.retired < l.trips {
		for l.added < l.trips && !l.full() {
			b, size := l.newBatch(l.added, math.MaxInt)
			b.hi += size
			l.added = b.hi
			l.submit(b)
		}
		if !l.drainOldest(yield) {
			return
		}
	}
	sched.Unlock()
}

// drain retires the batches before end. It takes the lock held and releases it. It returns false if
// a tail left the loop.
func (l *dispatcher) drain(yield tails, end int) bool {
	for l.first < end {
		if !l.drainOldest(yield) {
			return false
		}
	}
	sched.Unlock()
	return true
}

// drainOldest waits for the oldest batch, and then runs the tails of all that are done and retires
// them. It takes the lock held, and keeps it unless a tail leaves the loop; then it returns false.
func (l *dispatcher) drainOldest(yield tails) bool {
	for {
		_, finished := l.await()
		b, end := l.batches[l.slot(l.first)], l.settled
		if !finished {
			upTo := int(b.progress.Load())
			held := b.takeHeld(upTo)
			recruit(false)
			if sched.Unlock(); !l.runTails(b, upTo, held, false, yield) {
				return false
			}
			sched.Lock()
			b.tailed = upTo
			continue
		}
		if l.inState[blocked] > 0 || l.inState[ready] < l.workers && !l.complete {
			end = l.first + 1 // the workers are waiting for this
		}
		if yield != nil || l.tracked || l.limit.Load() != math.MaxInt64 {
			recruit(false)
			sched.Unlock()
			for seq := l.first; seq < end; seq++ { // their bodies have ended, so nobody else uses them
				b := l.batches[l.slot(seq)]
				if !l.runTails(b, b.completed(), b.takeHeld(b.completed()), true, yield) {
					return false
				}
			}
			sched.Lock()
		}
		for l.first < end {
			l.retire(l.at(l.first))
		}
		return true
	}
}

// runTails runs the tails of a batch up to task end, each after the output that its body held back.
func (l *dispatcher) runTails(b *batch, end int, held []heldOutput, finished bool, yield tails) bool {
	l.inTail = true // and it stays so if control leaves by any other way than the last
	if l.outer.cancelled() {
		panic(stopped{})
	}
	began := now()
	for b.drained < end || len(held) > 0 {
		if len(held) > 0 && held[0].task <= b.drained {
			release(held[0].write, l.outer)
			held = held[1:]
			continue
		}
		from, to := b.drained, end
		if len(held) > 0 {
			to = held[0].task
		}
		if b.drained = to; yield != nil && !yield(b, from-b.lo, to-b.lo) {
			return false
		}
	}
	ended := now()
	b.tailsTook += ended - began
	l.notePhase('T', l.parent, b.lo, b.hi, began, ended)
	if finished && b.failure != nil {
		b.failure.raise()
	}
	l.inTail = false
	return true
}

// prepare opens a batch that the next task can join.
func (l *dispatcher) prepare(yield tails) bool {
	if l.open != nil && l.mustPart() && !l.flush(yield) {
		return false
	}
	if l.open == nil {
		most := math.MaxInt
		if l.claiming {
			most = maxClaimedTasks
		}
		if l.unwalked && l.site.mode&LateFree != 0 {
			most = 1 // the next body may need this tail
		}
		if recording() {
			defer l.excuse(now())
		}
		l.open, l.size = l.newBatch(l.added, most)
	}
	if l.collided {
		if l.counts.Collisions++; l.surveys() {
			l.noteRivals()
		}
		l.queueBehind(l.open)
	}
	return true
}

// mustPart reports whether a task that has collided needs a batch of its own: to wait for a tail in
// the open one, or so that the work in that need not wait with it.
func (l *dispatcher) mustPart() bool {
	b := l.open
	if l.site.mode&LateFree != 0 && l.newestRival() >= b.lo {
		return true
	}
	return l.waitsBefore(b.lo) && float64(b.hi-b.lo)*l.cost() >= float64(leastWork)
}

// fills counts a task whose record is in the open batch, and reports whether that is now full.
func (l *dispatcher) fills() bool {
	l.open.hi++
	l.added++
	return l.open.hi-l.open.lo >= l.size
}

// flush submits the open batch, and makes room for the next.
func (l *dispatcher) flush(yield tails) bool {
	b := l.open
	if l.open = nil; recording() {
		l.notePhase('H', l.parent, b.lo, b.hi, l.resumed, max(l.resumed, now()-2*recorder.tick))
		defer func() { l.resumed = now() }()
	}
	sched.Lock()
	l.submit(b)
	if l.full() && l.surveys() { // heads are timed in a row, since that is how they run on many cores
		return l.drain(yield, l.next)
	}
	for l.full() || l.claiming && l.added-l.retired > claimedPerCore*l.workers || l.settled > l.first {
		if !l.drainOldest(yield) {
			return false
		}
	}
	switch share := len(l.shares) - 1; {
	case l.complete: // the parent is about to take the oldest
	case !l.gathering:
		recruit(false)
	case b.opens && share > 0 && sched.spare > 0 && l.isReady(b.seq):
		enlist(share, false)
	}
	sched.Unlock()
	return true
}

// conclude ends a loop whose head has ended, or has panicked with a value.
func (l *dispatcher) conclude(yield tails, headPanic any) {
	defer func() {
		l.end(l.added)
		l.roots.release(l.added)
	}()
	if !l.inTail && l.finish(yield) && headPanic != nil {
		panic(headPanic)
	}
}

// finish runs all tasks that have been added, and returns false if one of them left the loop.
func (l *dispatcher) finish(yield tails) bool {
	if l.open != nil && !l.flush(yield) {
		return false
	}
	sched.Lock()
	l.complete = true // until the next batch is submitted
	return l.drain(yield, l.next)
}

func (l *dispatcher) claim(c claim) {
	if l.feed != nil {
		l.feed.claims = append(l.feed.claims, c)
	} else {
		l.record(c, l.added, l.oldestRival())
	}
}

// oldestRival returns the first task whose claims still count.
func (l *dispatcher) oldestRival() int {
	if l.surveys() {
		return max(0, min(l.retired, l.added-surveyedTasks))
	}
	return l.retired
}

// queueBehind makes a batch wait for the tasks that the next one has collided with.
func (l *dispatcher) queueBehind(b *batch) {
	const maxAfter = 4
	for _, task := range l.rivals {
		if l.retired <= task && task < b.lo && len(b.after) < maxAfter {
			b.after = append(b.after, l.seqOf(task))
		} else if task < b.lo {
			l.crowd = max(l.crowd, task+1)
		}
	}
	if last := min(l.crowd, b.lo) - 1; last >= l.retired {
		b.barrier = max(b.barrier, l.seqOf(last)+1)
	}
	l.settle()
}
