package rt

import (
	"math"
	"time"
	"unsafe"
)

// A Loop runs the iterations of one loop. T is the record that carries an iteration's variables from
// its head to its body and on to its tail. A loop allocates one record for each task in its window.
type Loop[T any] struct {
	region
	claims
	body      func(*Batch[T])
	batches   []*Batch[T] // by place in the window
	open      *Batch[T]   // being filled by Add
	size      int         // of the open batch, when full
	added     int
	inTail    bool
	resumed   time.Duration // when the head last went on, in a recording
	inspector *inspector
	feed      *feed[T] // if the head has a goroutine of its own
}

// A Batch is the iterations that one call of a loop's body runs.
type Batch[T any] struct {
	batch
	tasks []T
}

const (
	maxBatchBytes = 32 << 10
	// These keep the claim tables in cache.
	maxClaimedTasks = 512  // in a batch
	claimedPerCore  = 2048 // in flight
)

// NewLoop begins a loop of n iterations, or an Unknown number.
func NewLoop[T any](site Site, n int) *Loop[T] { return newLoop[T](site, n, 0) }

func newLoop[T any](site Site, n, window int) *Loop[T] {
	l := &Loop[T]{}
	l.init(site, n, window)
	l.batches = make([]*Batch[T], len(l.window))
	if recording() {
		l.resumed = now()
	}
	return l
}

// Each sets the body, which runs all tasks of a batch.
func (l *Loop[T]) Each(body func(*Batch[T])) { l.body = body }

// Split makes the loop one level of a recursion.
func (l *Loop[T]) Split(splits Splits) {
	l.splits, l.sizing = splits, sizing{expected: l.trips}
	note('L', int64(l.serial), int64(splits/outermost))
}

// Range returns the numbers of the batch's first iteration and of the one after its last.
func (b *Batch[T]) Range() (lo, hi int) { return b.lo, b.hi }

// Splits returns the levels left for the recursive calls in the batch.
func (b *Batch[T]) Splits() Splits { return b.splits }

// Begin returns the record of iteration k, whose body is about to run.
func (b *Batch[T]) Begin(k int) *T {
	b.at = k
	return &b.tasks[k-b.lo]
}

// BeginWatched is Begin in a Watched loop. It lets the parent run the tails before iteration k.
func (b *Batch[T]) BeginWatched(k int) *T {
	b.progress.Store(int64(k))
	return b.Begin(k)
}

// Leave says that the running iteration's tail will leave the loop. The body must then return.
func (b *Batch[T]) Leave() { b.left = true }

// newBatch returns the batch that will be submitted next, which starts at task lo.
func (l *Loop[T]) newBatch(lo, most int) (b *Batch[T], size int) {
	if b = l.batches[l.slot(l.next)]; b == nil {
		b = &Batch[T]{}
		b.region, b.body = &l.region, func() { l.body(b) }
		l.batches[l.slot(l.next)] = b
	}
	var record T
	if bytes := int(unsafe.Sizeof(record)); bytes > 0 {
		most = min(most, maxBatchBytes/bytes)
	}
	size = l.measure(&b.batch, lo, most)
	if cap(b.tasks) < size {
		b.tasks = make([]T, size+size/4)
	}
	b.tasks, b.lo, b.hi, b.after, b.barrier = b.tasks[:size], lo, lo, b.after[:0], 0
	return b, size
}

// Run runs a counted loop that has no tail.
func (l *Loop[T]) Run() { l.Tails(nil) }

// NoTails stands for the tails of a loop that has none, as nil does.
func (l *Loop[T]) NoTails([]T) bool { return true }

// Tails runs a counted loop, and yields the records of its iterations in order.
func (l *Loop[T]) Tails(yield func([]T) bool) {
	defer func() { l.end(l.added) }()
	sched.Lock()
	for l.retired < l.trips {
		for l.added < l.trips && !l.full() {
			b, size := l.newBatch(l.added, math.MaxInt)
			b.hi += size
			l.added = b.hi
			l.submit(&b.batch)
		}
		if !l.drainOldest(yield) {
			return
		}
	}
	sched.Unlock()
}

// drain retires the batches before end. It takes the lock held and releases it. It returns false if
// a tail left the loop.
func (l *Loop[T]) drain(yield func([]T) bool, end int) bool {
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
func (l *Loop[T]) drainOldest(yield func([]T) bool) bool {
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
func (l *Loop[T]) runTails(b *Batch[T], end int, held []heldOutput, finished bool, yield func([]T) bool) bool {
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
		if b.drained = to; yield != nil && !yield(b.tasks[from-b.lo:to-b.lo]) {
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

// Add hands out the next iteration with the claims made since the last, and runs the tails that are
// due. It returns false if one of them left the loop. The head that calls it must defer End.
func (l *Loop[T]) Add(task T, yield func([]T) bool) bool {
	if l.feed != nil {
		return l.feed.send(task)
	}
	return l.add(task, yield)
}

func (l *Loop[T]) add(task T, yield func([]T) bool) bool {
	if (l.open == nil || l.collided) && !l.prepare(yield) {
		return false
	}
	b := l.open
	b.tasks[b.hi-b.lo] = task
	b.hi++
	l.added++
	return b.hi-b.lo < l.size || l.flush(yield)
}

// prepare opens a batch that the next task can join.
func (l *Loop[T]) prepare(yield func([]T) bool) bool {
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
		l.queueBehind(&l.open.batch)
	}
	return true
}

// mustPart reports whether a task that has collided needs a batch of its own: to wait for a tail in
// the open one, or so that the work in that need not wait with it.
func (l *Loop[T]) mustPart() bool {
	b := l.open
	if l.site.mode&LateFree != 0 && l.newestRival() >= b.lo {
		return true
	}
	return l.waitsBefore(b.lo) && float64(b.hi-b.lo)*l.cost() >= float64(leastWork)
}

// flush submits the open batch, and makes room for the next.
func (l *Loop[T]) flush(yield func([]T) bool) bool {
	b := l.open
	if l.open = nil; recording() {
		l.notePhase('H', l.parent, b.lo, b.hi, l.resumed, max(l.resumed, now()-2*recorder.tick))
		defer func() { l.resumed = now() }()
	}
	sched.Lock()
	l.submit(&b.batch)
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

// End runs the remaining tasks once the head has ended. If the head has panicked, the tasks before
// that still run, and the panic goes on only if none of them leaves the loop first.
func (l *Loop[T]) End(yield func([]T) bool) {
	defer func() {
		l.end(l.added)
		l.roots.release(l.added)
	}()
	if l.inTail {
		return
	}
	headPanic := recover()
	if l.finish(yield) && headPanic != nil {
		panic(headPanic)
	}
}

// finish runs all tasks that have been added, and returns false if one of them left the loop.
func (l *Loop[T]) finish(yield func([]T) bool) bool {
	if l.open != nil && !l.flush(yield) {
		return false
	}
	sched.Lock()
	l.complete = true // until the next batch is submitted
	return l.drain(yield, l.next)
}

// Read claims a root that the next task will read.
func (l *Loop[T]) Read(root uintptr) { l.claim(claim{lo: root}) }

// Write claims a root that the next task will write.
func (l *Loop[T]) Write(root uintptr) { l.claim(claim{lo: root, write: true}) }

// ReadSpan claims addresses that the next task will read.
func (l *Loop[T]) ReadSpan(s Span) { l.claim(s.claim(false)) }

// WriteSpan claims addresses that the next task will write.
func (l *Loop[T]) WriteSpan(s Span) { l.claim(s.claim(true)) }

// Try makes a claim that may panic. If it does, the task may not need it at all, or may panic too;
// it runs by itself, after all earlier tasks and before all later ones.
func (l *Loop[T]) Try(makeClaim func()) {
	defer func() {
		if recover() != nil {
			l.claim(claim{kind: everything})
		}
	}()
	makeClaim()
}

func (l *Loop[T]) claim(c claim) {
	if l.feed != nil {
		l.feed.claims = append(l.feed.claims, c)
	} else {
		l.record(c, l.added, l.oldestRival())
	}
}

// oldestRival returns the first task whose claims still count.
func (l *Loop[T]) oldestRival() int {
	if l.surveys() {
		return max(0, min(l.retired, l.added-surveyedTasks))
	}
	return l.retired
}

// queueBehind makes a batch wait for the tasks that the next one has collided with.
func (l *Loop[T]) queueBehind(b *batch) {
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
