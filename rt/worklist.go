package rt

import "time"

// A Worklist runs an unordered loop. Stretches of speculation take turns with the original loop, which runs
// whatever cannot be rolled back, and all of it where that is faster.
type Worklist[T any] struct {
	site    Site
	trips   int
	body    func(*Tx, *Work[T], T)
	sums    []uint64
	workers []*Work[T]

	began, since   time.Duration // of the loop, and of the original's turn
	granted, batch int           // iterations in that turn, and in the next
	counts         counts
}

// NewWorklist returns a loop that adds to so many sums.
func NewWorklist[T any](site Site, trips, sums int) *Worklist[T] {
	return &Worklist[T]{site: site, trips: trips, sums: make([]uint64, sums), began: now(), batch: 1}
}

// Each sets the speculative form of an iteration.
func (l *Worklist[T]) Each(body func(*Tx, *Work[T], T)) { l.body = body }

// Sum returns what has been added to sum number k since the last call.
func (l *Worklist[T]) Sum(k int) (n uint64) {
	n, l.sums[k] = l.sums[k], 0
	return n
}

// Run takes the pending items, and how many iterations of its turn the original loop has left. It returns
// the items that are still pending and the length of the next turn. It does not change their array.
func (l *Worklist[T]) Run(items []T, left int) ([]T, int) {
	l.endTurn(left)
	alone := false
	for len(items) > 0 && !alone && l.due(len(items)) {
		items, alone = l.speculate(items)
	}
	return items, l.beginTurn(len(items) > 0, alone)
}

// turnTime is how long the original loop runs before it asks again.
const turnTime = 250 * time.Microsecond

func (l *Worklist[T]) endTurn(left int) {
	done, took := l.granted-left, now()-l.since
	if l.granted = 0; done == 0 {
		return
	}
	if l.counts.Tasks, l.counts.Inlined = l.counts.Tasks+done, l.counts.Inlined+done; took < turnTime && left == 0 {
		l.batch = min(max(l.batch, 2*done), 1<<24)
	} else if took > 4*turnTime {
		l.batch = (l.batch + 1) / 2
	}
	sched.Lock()
	l.site.history().contest.notePlain(done, took)
	sched.Unlock()
}

func (l *Worklist[T]) beginTurn(pending, alone bool) int {
	if l.granted, l.since = l.batch, now(); alone || l.site.underStress() && cores() > 1 {
		l.granted = 1
	}
	if !pending || alone { // that one may leave the loop
		l.site.count(l.counts, true)
		l.counts = counts{}
	}
	if wall := l.since - l.began; !pending && !l.site.underStress() {
		sched.Lock()
		l.site.history().judge(l.trips, wall, 2*wall, wall)
		sched.Unlock()
	}
	return l.granted
}

// due decides whether to speculate, and if so takes all cores. Inside another region they are not free, and
// what that does with output and with stopped tasks would not reach the workers.
func (l *Worklist[T]) due(pending int) bool {
	workers, _ := host.Cores()
	insists := l.site.underStress() || l.site.mode&Insists != 0
	sched.Lock()
	defer sched.Unlock()
	if workers == 1 || sched.regions > 0 || !insists && (pending < 2 || l.site.history().contest.owed > 0) {
		return false
	}
	addSpare(workers - max(sched.procs, 1))
	sched.procs, sched.regions = workers, 1
	addSpare(1 - workers)
	return true
}

func (l *Worklist[T]) speculate(items []T) (left []T, alone bool) {
	_, enough := host.Cores()
	began, stressed := now(), l.site.underStress()
	sched.Lock()
	c, workers := &l.site.history().contest, sched.procs
	t := &team{site: l.site, size: min(workers, maxSpeculators), crowded: !enough, deadline: began + c.length(len(items))}
	sched.Unlock()

	left, alone, total := l.stretch(t, items)

	sched.Lock()
	sched.regions--
	if addSpare(workers - 1); !stressed {
		c.noteSpeculation(total, now()-began)
	}
	recruit(false)
	sched.Unlock()
	l.counts.add(counts{Tasks: total.commits, Collisions: total.waits, Aborts: total.aborts, Locks: total.locks, Logged: total.logged})
	if f := t.failure.Load(); f != nil {
		l.site.count(l.counts, true)
		f.raise()
	}
	return left, alone
}

// A Range runs an unordered loop over the numbers below some limit.
type Range struct {
	*Worklist[int]
	next    int   // no later one has been handed out
	pending []int // before it
	turn    int   // iterations that the original loop may still run
}

// NewRange returns a loop of so many iterations.
func NewRange(site Site, trips, sums int) *Range {
	return &Range{Worklist: NewWorklist[int](site, trips, sums)}
}

// windowPerSpeculator bounds the numbers that are pending at once.
const windowPerSpeculator = 1 << 14

// Next returns some numbers for the original loop to run, or none when all have been.
func (r *Range) Next() (lo, hi int) {
	if r.turn == 0 || len(r.pending)+r.trips-r.next == 0 {
		r.endTurn(r.turn)
		alone := false
		for left := len(r.pending) + r.trips - r.next; left > 0 && !alone && r.due(left); left = len(r.pending) + r.trips - r.next {
			for most := windowPerSpeculator * cores(); r.next < r.trips && len(r.pending) < most; r.next++ {
				r.pending = append(r.pending, r.next)
			}
			r.pending, alone = r.speculate(r.pending)
		}
		r.turn = r.beginTurn(len(r.pending)+r.trips-r.next > 0, alone)
	}
	if len(r.pending) == 0 {
		lo, r.next = r.next, r.next+min(r.turn, r.trips-r.next)
		r.turn -= r.next - lo
		return lo, r.next
	}
	lo, hi = r.pending[0], r.pending[0]
	for ; r.turn > 0 && len(r.pending) > 0 && r.pending[0] == hi; hi++ {
		r.turn, r.pending = r.turn-1, r.pending[1:]
	}
	return lo, hi
}

// An Entry is one of a map.
type Entry[K, V any] struct {
	Key   K
	Value V
}

// Entries returns those of a map.
func Entries[M ~map[K]V, K comparable, V any](m M) []Entry[K, V] {
	entries := make([]Entry[K, V], 0, len(m))
	for k, v := range m {
		entries = append(entries, Entry[K, V]{k, v})
	}
	return entries
}
