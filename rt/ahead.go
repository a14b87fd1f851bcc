package rt

import (
	"math"
	"time"
)

// A feed brings tasks from a head that runs on a goroutine of its own, because it may block or never
// end. It costs a channel operation for each task, and holds at most feedLength of them.
type feed struct {
	tasks   chan fedTask
	quit    chan struct{}
	claims  []claim  // of the task that the head is making
	failure *failure // of the head; set before tasks is closed
	self    batch    // by which the head's polls find out that it must stop
}

type fedTask struct {
	task   any
	claims []claim
}

const (
	feedLength = 256
	headSeq    = math.MaxInt // the head comes after every batch
	// patience is how long the parent waits for another task before it sees to those that it has.
	patience = 200 * time.Microsecond
)

func (f *feed) send(task any) bool {
	next := fedTask{task, f.claims}
	f.claims = nil
	select {
	case <-f.quit:
		return false
	default:
	}
	select {
	case f.tasks <- next:
		return true
	case <-f.quit:
		return false
	}
}

// ahead runs a loop whose head has a goroutine of its own. Put stores a record at the end of a batch.
func (l *dispatcher) ahead(head func(), yield tails, put func(*batch, any)) {
	f := &feed{tasks: make(chan fedTask, feedLength), quit: make(chan struct{})}
	f.self.region, f.self.seq = &l.region, headSeq
	l.feed, l.expected = f, l.trips // a head that may block is not waited for
	defer l.endFeed()
	go f.run(head)
	if l.consume(yield, put) && l.finish(yield) && f.failure != nil {
		f.failure.raise()
	}
}

func (f *feed) run(head func()) {
	setPanicOnFault(f.self.region.faults)
	var self goroutine
	if f.self.region.tracked {
		self.identify()
		sched.Lock()
		self.enter(&f.self)
		sched.Unlock()
	}
	finished := false
	defer func() {
		if !finished {
			f.failure = capture(recover())
		}
		sched.Lock()
		self.leave()
		sched.Unlock()
		close(f.tasks)
	}()
	head()
	finished = true
}

// consume adds the head's tasks until it ends. It returns false if a tail left the loop.
func (l *dispatcher) consume(yield tails, put func(*batch, any)) bool {
	timer := time.NewTimer(patience)
	defer timer.Stop()
	for {
		var next fedTask
		var ok bool
		select {
		case next, ok = <-l.feed.tasks:
		default:
			var waited <-chan time.Time
			if timer.Stop(); l.open != nil || l.first < l.next || l.outer != nil {
				timer.Reset(patience)
				waited = timer.C
			}
			select {
			case next, ok = <-l.feed.tasks:
			case <-waited:
				if !l.catchUp(yield) {
					return false
				}
				continue
			}
		}
		if !ok {
			return true
		}
		for _, c := range next.claims {
			l.record(c, l.added, l.oldestRival())
		}
		if !l.prepare(yield) {
			return false
		}
		if put(l.open, next.task); l.fills() && !l.flush(yield) {
			return false
		}
	}
}

// catchUp hands out a batch that is not full, and runs the tails of the oldest.
func (l *dispatcher) catchUp(yield tails) bool {
	if l.outer.cancelled() {
		panic(stopped{})
	}
	if l.open != nil && !l.flush(yield) {
		return false
	}
	if l.first == l.next {
		return true
	}
	sched.Lock()
	return l.drain(yield, l.first+1)
}

// endFeed ends the region, and stops the head unless it may be waiting for input.
func (l *dispatcher) endFeed() {
	close(l.feed.quit)
	l.end(l.added)
	if l.site.mode&Reads == 0 && l.joins() {
		stopping.Add(1)
		defer stopping.Add(-1)
		for range l.feed.tasks {
		}
	}
}
