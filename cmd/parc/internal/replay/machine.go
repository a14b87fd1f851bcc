package replay

import (
	"container/heap"
	"iter"
	"sync"
	"sync/atomic"
	"time"
)

// A machine runs goroutines one at a time, each on a clock of its own. Before one touches what the
// scheduler shares, it waits until no other is behind it in time. So the order of events is the one that
// so many real cores would give, and is the same in every run.
type machine struct {
	Costs
	cores   int
	current *thread
	queue   queue
	threads uint64 // started so far

	sleepers map[*sync.Mutex]*thread
	spinners map[*atomic.Bool]*thread
	holder   *thread       // that had the lock last
	lockFree time.Duration // when
	lastWake time.Duration // of a sleeping core
}

type thread struct {
	id     uint64
	clock  time.Duration
	index  int // in the queue
	resume func() (struct{}, bool)
	pause  func(struct{}) bool
}

func newMachine(cores int, costs Costs) *machine {
	return &machine{Costs: costs, cores: cores, sleepers: map[*sync.Mutex]*thread{}, spinners: map[*atomic.Bool]*thread{}}
}

// run runs main and all that it starts, and returns the time at which main ended.
func (m *machine) run(main func()) time.Duration {
	first := m.start(main, 0)
	for len(m.queue) > 0 {
		m.current = heap.Pop(&m.queue).(*thread)
		m.current.resume()
	}
	return first.clock
}

func (m *machine) start(f func(), at time.Duration) *thread {
	m.threads++
	t := &thread{id: m.threads, clock: at}
	t.resume, _ = iter.Pull(func(pause func(struct{}) bool) {
		t.pause = pause
		f()
	})
	heap.Push(&m.queue, t)
	return t
}

// spend lets the running goroutine work for a time.
func (m *machine) spend(d time.Duration) { m.current.clock += d }

// catchUp lets all goroutines run that are behind this one.
func (m *machine) catchUp() {
	if t := m.current; len(m.queue) > 0 && m.queue[0].clock < t.clock {
		heap.Push(&m.queue, t)
		t.pause(struct{}{})
	}
}

func (m *machine) Now() time.Duration { return m.current.clock }
func (m *machine) Cores() (int, bool) { return m.cores, true }
func (m *machine) Self() uint64       { return m.current.id }

// movedLines is how many cache lines, one after another, a core fetches when it takes the lock over.
const movedLines = 4

func (m *machine) Lock() {
	m.catchUp()
	t := m.current
	if t.clock = max(t.clock, m.lockFree) + m.Section; m.holder != t {
		t.clock += movedLines * m.Transfer
	}
	m.holder = t
}

func (m *machine) Unlock() { m.lockFree = m.current.clock }

// Go wakes cores one after another, as Go's scheduler does.
func (m *machine) Go(f func(), here bool) {
	if m.spend(m.Switch); here {
		m.holder = m.start(f, m.Now())
		return
	}
	m.lastWake = max(m.lastWake, m.Now()) + m.Costs.Wake
	m.start(f, m.lastWake)
}

func (m *machine) Sleep(gate *sync.Mutex) {
	m.sleepers[gate] = m.current
	m.current.pause(struct{}{})
}

func (m *machine) Wake(gate *sync.Mutex) {
	t := m.sleepers[gate]
	delete(m.sleepers, gate)
	t.clock, m.holder = max(t.clock, m.Now())+m.Switch, t
	heap.Push(&m.queue, t)
}

func (m *machine) Spin(flag *atomic.Bool, limit time.Duration) {
	t := m.current
	t.clock, m.spinners[flag] = t.clock+limit, t
	heap.Push(&m.queue, t)
	t.pause(struct{}{})
	delete(m.spinners, flag)
}

func (m *machine) Raise(flag *atomic.Bool) {
	flag.Store(true)
	m.spend(m.Transfer)
	if t := m.spinners[flag]; t != nil {
		t.clock = m.Now() + m.Transfer
		heap.Fix(&m.queue, t.index)
	}
}

// A queue holds the goroutines that can run, earliest first.
type queue []*thread

func (q queue) Len() int { return len(q) }

func (q queue) Less(i, j int) bool {
	return q[i].clock < q[j].clock || q[i].clock == q[j].clock && q[i].id < q[j].id
}

func (q queue) Swap(i, j int) { q[i], q[j], q[i].index, q[j].index = q[j], q[i], j, i }

func (q *queue) Push(x any) {
	x.(*thread).index = len(*q)
	*q = append(*q, x.(*thread))
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
