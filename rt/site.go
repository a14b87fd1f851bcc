package rt

import "math/bits"

// A Mode is what the compiler knows about a region.
type Mode uint16

const (
	// Joins: the program may go on after a task leaves or panics, so later tasks must stop first.
	Joins Mode = 1 << iota
	// Watched: a body may stall, and the tails of earlier tasks in its batch must not wait for it.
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
	// Stack: the loop is unordered, and takes the newest item of its worklist.
	Stack
	// Undoes: a speculative iteration that panics can be rolled back, and so panics again by itself.
	Undoes
	// Insists: the loop speculates even where that is slower, so that it can be measured.
	Insists
	// Builds: a task may build a table under a Once. If that panics, all others go on with half of it, so in a
	// site's first run, if that is long, the first task runs alone.
	Builds
)

// A Site is one region of the source.
type Site struct {
	id   uint32
	mode Mode
	pos  string // of its annotations, one to a line
}

// NewSite returns a site. It costs nothing.
func NewSite(id uint32, pos string, mode Mode) Site { return Site{id % sites, mode, pos} }

// Unknown is the number of tasks in a loop that cannot be counted in advance.
const Unknown = -1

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
	histories[s.id].setSkip(n, 0)
	if inBubble() {
		return false
	}
	configure()
	workers := cores()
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

// cores returns the number of workers to make tasks for.
func cores() int {
	workers, _ := host.Cores()
	if workers == 1 && recording() {
		return surveyedWidth
	}
	return workers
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

// Splits returns the levels that a recursion starts with.
func (s Site) Splits() Splits {
	if !s.Due(Unknown) || !s.Worth(Unknown) {
		return 0
	}
	if workers := cores(); workers > 1 {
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
