package rt

import (
	"os"
	"runtime"
	"sync/atomic"
	"time"
)

// Polls and held output sit in the program's own functions, which do not know which task calls them.
// So the workers of a region that needs either register their goroutine's number. Looking that up
// takes microseconds, and is done only while some task is being stopped or may hold output.
var (
	stopping atomic.Int32 // batches that are cancelled and still run
	_        [124]byte
	tracking atomic.Int32 // regions
	holding  atomic.Int32
	workers  map[uint64]*batch // guarded by the scheduler's lock
)

// A goroutine is a worker's entry in the registry.
type goroutine struct {
	id      uint64
	entered bool
}

func (g *goroutine) identify() {
	if g.id == 0 {
		g.id = host.Self()
	}
}

func (g *goroutine) enter(b *batch) {
	if workers == nil {
		workers = map[uint64]*batch{}
	}
	workers[g.id], g.entered = b, true
}

func (g *goroutine) leave() {
	if g.entered {
		delete(workers, g.id)
		g.entered = false
	}
}

// current returns the tracked batch that the calling goroutine runs, or nil.
func current() *batch {
	var self goroutine
	self.identify()
	sched.Lock()
	defer sched.Unlock()
	return workers[self.id]
}

func (r *region) track() {
	if tracking.Load() > 0 {
		r.outer = current()
	}
	if r.tracked = r.site.mode&(Joins|Holds) != 0 || r.outer != nil; r.tracked {
		tracking.Add(1)
	}
	if r.site.mode&Holds != 0 {
		holding.Add(1)
	}
}

func (r *region) untrack() {
	if r.tracked {
		tracking.Add(-1)
	}
	if r.site.mode&Holds != 0 {
		holding.Add(-1)
	}
}

// stopped is the panic that ends a task whose work no longer counts.
type stopped struct{}

// A task cannot stop while it builds a table or waits for one, and meanwhile every poll would look its goroutine up.
// So after a run of polls that stop nobody, all rest for a moment.
const pollsBeforeRest, rest = 100, 2 * time.Millisecond

var idlePolls atomic.Int32

//go:noinline
func poll() {
	if idlePolls.Load() >= pollsBeforeRest {
		return
	}
	if b := current(); b.cancelled() && !underOnce() {
		idlePolls.Store(0)
		panic(stopped{})
	}
	runtime.Gosched() // so that the tasks that must stop get to run
	if idlePolls.Add(1) == pollsBeforeRest {
		time.AfterFunc(rest, func() { idlePolls.Store(0) })
	}
}

// underOnce reports whether the calling task runs the function of a sync.Once. If it were stopped there, the Once
// would count as done, and others would go on with half of what it builds.
func underOnce() bool {
	calls := make([]uintptr, 64)
	count := runtime.Callers(0, calls)
	for ; count == len(calls); count = runtime.Callers(0, calls) {
		calls = make([]uintptr, 4*len(calls))
	}
	for frames := runtime.CallersFrames(calls[:count]); ; {
		frame, more := frames.Next()
		if frame.Function == "sync.(*Once).Do" || !more {
			return frame.Function == "sync.(*Once).Do"
		}
	}
}

func (b *batch) cancelled() bool {
	return b != nil && (int64(b.seq) > b.region.limit.Load() || b.region.outer.cancelled())
}

// joins reports whether the region waits for its cancelled tasks. Just then the compiler has made them poll.
func (r *region) joins() bool { return r.site.mode&Joins != 0 || r.outer.mayBeStopped() }

// mayBeStopped reports whether an exit may wait for the batch. None comes before the first task of a group.
func (b *batch) mayBeStopped() bool {
	if b == nil {
		return false
	}
	if b.seq == 0 && b.region.site.mode&Statements != 0 {
		return b.region.outer.mayBeStopped()
	}
	return b.region.joins()
}

// Opening returns the name of a file that is about to be opened. Opening or reading a pipe or a device may
// block, and that cannot poll. So a task that an exit may wait for first waits for its turn, which can.
func Opening(name string) string {
	if tracking.Load() == 0 {
		return name
	}
	if info, err := os.Stat(name); err != nil || info.Mode().IsRegular() || info.IsDir() {
		return name
	}
	self := current()
	for b := self; b.mayBeStopped() && b.seq != headSeq; b = b.region.outer {
		for !b.hasTurn() {
			if self.cancelled() {
				panic(stopped{})
			}
			b.region.nudge()
			time.Sleep(time.Millisecond)
		}
	}
	return name
}

// hasTurn reports whether all tasks before the one that the batch is running have ended, with their tails.
func (b *batch) hasTurn() bool {
	sched.Lock()
	defer sched.Unlock()
	return b.seq == b.region.first && (b.tailed >= b.at || b.region.site.mode&Watched == 0) // or it has no tails
}

// A Holder takes the output of a running body.
type Holder struct{ batch *batch }

type heldOutput struct {
	task  int
	write func()
}

// maxHeld bounds the output that one batch keeps waiting.
const maxHeld = 4096

// Holding returns the holder for the calling goroutine's output, if it must be held back.
func Holding() (Holder, bool) {
	if holding.Load() == 0 {
		return Holder{}, false
	}
	b := current()
	return Holder{b}, b != nil && b.region.site.mode&Holds != 0
}

// Hold has write called in the task's turn.
func (h Holder) Hold(write func()) {
	b := h.batch
	sched.Lock()
	b.held = append(b.held, heldOutput{b.at, write})
	for len(b.held) >= maxHeld {
		oldest := b.seq == b.region.first
		sched.Unlock()
		if b.cancelled() {
			panic(stopped{})
		}
		if oldest {
			b.region.nudge()
		}
		time.Sleep(100 * time.Microsecond)
		sched.Lock()
	}
	sched.Unlock()
}

// Exit has exit called in the task's turn, and ends the task.
func (h Holder) Exit(exit func()) {
	h.Hold(exit)
	panic(stopped{})
}

// takeHeld removes the output of the tasks up to and including one. The lock is held.
func (b *batch) takeHeld(task int) (due []heldOutput) {
	for len(b.held) > 0 && b.held[0].task <= task {
		due, b.held = append(due, b.held[0]), b.held[1:]
	}
	return due
}

// release writes output whose turn has come in one region, unless an outer one must hold it in turn.
func release(write func(), outer *batch) {
	if outer != nil && outer.region.site.mode&Holds != 0 {
		Holder{outer}.Hold(write)
	} else {
		write()
	}
}
