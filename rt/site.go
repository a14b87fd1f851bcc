package rt

import (
	"math"
	"math/bits"
	"runtime"
	"sync/atomic"
	"time"
)

// A Mode is what the compiler knows about a region.
type Mode uint8

const (
	// Joins: the program may go on after a task leaves or panics, so later tasks must stop first.
	Joins Mode = 1 << iota
	// Watched: a body may never end, and the tails of earlier tasks in its batch must not wait for it.
	Watched
	// Holds: bodies hold output back until their turn.
	Holds
	// LateFree: a task's claims last until its tail has run.
	LateFree
	// Light: the tasks are too small to ever pay, and run in parallel only under PAR_STRESS.
	Light
	// Reads: the head waits for input, so an exit does not wait for the head.
	Reads
	// Statements: the region is a group, in which each annotation stands for one task.
	Statements
)

// A Site is one region of the source.
type Site struct {
	id   uint32
	mode Mode
	pos  string // of its annotations, one to a line
}

// sites is the number of histories. Sites whose ids agree modulo this share one, which only blurs it.
const sites = 2048

// NewSite returns a site. It costs nothing.
func NewSite(id uint32, pos string, mode Mode) Site { return Site{id % sites, mode, pos} }

// A history is what earlier runs of a site showed. It is kept by the size of the loop, since a helper
// may be called with both trivial and heavy work.
type history struct {
	// skip counts down the calls that run the original code. Goroutines race on it, which at worst
	// moves the next try; an atomic would cost more than the smallest loops do.
	skip     [16]int32
	misses   [16]atomic.Int32 // tries in a row that did not pay
	cost     atomic.Uint64    // of one task in nanoseconds, as float64 bits
	stressed atomic.Int64
	_        [48]byte
}

// With PAR_STATS the second half is used, so that every call gets past Due to be counted.
var histories [2 * sites]history

// Unknown is the number of tasks in a loop that cannot be counted in advance.
const Unknown = -1

func sizeClass(n int) int { return bits.Len(uint(n)) >> 1 & 15 }

// Due reports whether a core is free and it is time to try the site again. It is inlined, and takes
// about half a nanosecond.
//
//go:norace
func (s Site) Due(n int) bool {
	if sched.busy {
		return false
	}
	skip := &histories[s.id].skip[sizeClass(n)]
	*skip--
	return *skip < 0
}

// Worth decides whether n tasks run in parallel. If not, the original code runs.
func (s Site) Worth(n int) bool {
	configure()
	histories[s.id].setSkip(n, 0)
	workers := runtime.GOMAXPROCS(0)
	if workers > 1 && n != 0 && s.underStress() {
		return true
	}
	useless := workers == 1 || n == 0 || n == 1 || s.mode&Light != 0
	if config.stats == "" {
		if useless {
			s.history().setSkip(n, 1<<12)
		}
		return !useless
	}
	if !useless && (Site{id: s.id + sites}).Due(n) {
		s.history().setSkip(n, 0)
		return true
	}
	if n != Unknown {
		s.count(counts{Tasks: n, Inlined: n}, true)
	}
	return n == Unknown // only a region can count those
}

// Collided records that a check failed, so that n tasks run as the original loop. It returns false.
func (s Site) Collided(n int) bool {
	s.count(counts{Tasks: max(n, 0), Inlined: max(n, 0), Collisions: 1}, true)
	return false
}

func (s Site) history() *history {
	if config.stats != "" {
		return &histories[s.id+sites]
	}
	return &histories[s.id]
}

func (s Site) underStress() bool { return config.stress && s.history().stressed.Load() < stressedTasks }

//go:norace
func (h *history) setSkip(n int, calls int32) { h.skip[sizeClass(n)] = calls }

func (h *history) taskCost() float64 { return math.Float64frombits(h.cost.Load()) }

// leastWork is what a region must hold to pay for waking a core.
const leastWork = 25 * time.Microsecond

// learn notes how a region went. After a few tries that did not pay, the site is tried half as often
// each time, until the tries cost under one percent.
func (h *history) learn(n int, work, serial, wall time.Duration) {
	misses := &h.misses[sizeClass(n)]
	if work >= leastWork && wall < work+serial/2 {
		misses.Store(0)
		return
	}
	enough := 200 * float64(wall+10*time.Microsecond) / float64(work+1)
	h.setSkip(n, int32(min(math.Exp2(float64(misses.Add(1)-4)), enough, 1<<20)))
}

// Splits is how many more levels of a recursion may make tasks. At 0 the original code runs.
type Splits int32

const (
	outermost    Splits = 1 << 16 // marks the first level, whose time says whether the site pays
	onlyCounting Splits = -1      // as 0, but PAR_STATS wants each task counted
)

// Splits returns the levels that a recursion starts with.
func (s Site) Splits() Splits {
	if !s.Due(Unknown) || !s.Worth(Unknown) {
		return 0
	}
	if workers := runtime.GOMAXPROCS(0); workers > 1 {
		return outermost | Splits(7+bits.Len(uint(workers)))
	}
	return onlyCounting
}

// Split decides whether n tasks at one level of a recursion run in parallel.
func (s Site) Split(splits Splits, n int) bool {
	if splits > 0 && n != 0 && (n != 1 || s.underStress()) || splits < 0 && n == Unknown {
		return true
	}
	s.count(counts{Tasks: n, Inlined: n}, false)
	return false
}

// Safely evaluates a check that may panic, as when it follows a pointer that the loop never would.
func Safely(check func() bool) (ok bool) {
	defer func() { recover() }()
	return check()
}
