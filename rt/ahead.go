package rt

import (
	"math"
	"time"
)

// A feed brings tasks from a head that runs on a goroutine of its own, because it may block or never
// end. It costs a channel operation for each task, and holds at most feedLength of them.
type feed[T any] struct {
	tasks   chan fedTask[T]
	quit    chan struct{}
	claims  []claim  // of the task that the head is making
	failure *failure // of the head; set before tasks is closed
	self    batch    // by which the head's polls find out that it must stop
}

type fedTask[T any] struct {
	task   T
	claims []claim
}

const (
	feedLength = 256
	// patience is how long the parent waits for another task before it sees to those that it has.
	patience = 200 * time.Microsecond
)

func (f *feed[T]) send(task T) bool {
	next := fedTask[T]{task, f.claims}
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

// Ahead returns a function that runs the loop and yields its tails, with the head on a goroutine of
// its own. The head calls Add, and does not defer End.
func (l *Loop[T]) Ahead(head func(func([]T) bool)) func(func([]T) bool) {
	return func(yield func([]T) bool) {
		f := &feed[T]{tasks: make(chan fedTask[T], feedLength), quit: make(chan struct{})}
		f.self.region, f.self.seq = &l.region, math.MaxInt
		l.feed, l.expected = f, l.trips // a head that may block is not waited for
		defer l.endFeed()
		go f.run(head)
		if l.consume(yield) && l.finish(yield) && f.failure != nil {
			f.failure.raise()
		}
	}
}

func (f *feed[T]) run(head func(func([]T) bool)) {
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
	head(nil)
	finished = true
}

// consume adds the head's tasks until it ends. It returns false if a tail left the loop.
func (l *Loop[T]) consume(yield func([]T) bool) bool {
	timer := time.NewTimer(patience)
	defer timer.Stop()
	for {
		var next fedTask[T]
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
		if !l.add(next.task, yield) {
			return false
		}
	}
}

// catchUp hands out a batch that is not full, and runs the tails of the oldest.
func (l *Loop[T]) catchUp(yield func([]T) bool) bool {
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
func (l *Loop[T]) endFeed() {
	close(l.feed.quit)
	l.end(l.added)
	if l.site.mode&Reads == 0 && (l.site.mode&Joins != 0 || l.outer != nil) {
		stopping.Add(1)
		defer stopping.Add(-1)
		for range l.feed.tasks {
		}
	}
}
