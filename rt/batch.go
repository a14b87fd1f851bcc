package rt

import (
	"sync/atomic"
	"time"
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
	body   func()

	after   []int // batches that must be done first
	barrier int   // all batches before this one must have retired
	stress  int   // which of its site's stressed tasks it is, from 1, or 0
	splits  Splits
	opens   bool // it is the first of a share

	took, tailsTook time.Duration
	failure         *failure
	left            bool // its last task surely leaves the region
	stopping        bool // it is counted in stopping
	held            []heldOutput
	drained         int // the tails before this task have run
	tailed          int // the same, under the lock, while the batch runs

	_        [64]byte
	at       int          // the task that is running
	progress atomic.Int64 // the same, in a watched region
	_        [64]byte
}

// execute runs a batch's bodies on a goroutine, whose number only a recording needs.
func (b *batch) execute(goroutine uint64, stolen bool) {
	r := b.region
	if b.stress > 0 {
		delay(r.site.id, b.stress)
	}
	if r.splits != 0 {
		b.splits = r.childSplits(b, stolen && !r.surveys())
	}
	began, finished := now(), false
	defer func() {
		if b.took = now() - began; !finished {
			b.failure = capture(recover())
		}
		r.notePhase('B', goroutine, b.lo, b.hi, began, began+b.took)
	}()
	b.body()
	finished = true
}

// finish notes that a batch has run. The lock is held.
func (b *batch) finish() {
	r := b.region
	b.setState(done)
	r.work, r.worked = r.work+b.took, r.worked+b.hi-b.lo
	for r.settled < r.next && r.state(r.settled) == done {
		r.settled++
	}
	if b.stopping {
		b.stopping = false
		stopping.Add(-1)
	}
	if b.failure != nil || b.left {
		r.cancelAfter(b.seq)
	}
	r.unblock()
	if r.spinning && b.seq == r.first {
		host.Raise(&r.oldestDone)
	}
}

// completed returns the task after the last whose body ran to its end.
func (b *batch) completed() int {
	switch {
	case b.failure != nil:
		return b.at
	case b.left:
		return b.at + 1
	}
	return b.hi
}
