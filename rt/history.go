package rt

import (
	"math"
	"math/bits"
	"sync/atomic"
	"time"
)

// A history is what earlier runs of a site showed. Whether to try it is kept by the size of the loop,
// since a helper may be called with both trivial and heavy work.
type history struct {
	// skip counts down the calls that run the original code. Goroutines race on it, which at worst
	// moves the next try; an atomic would cost more than the smallest loops do.
	skip     [16]int32
	stressed atomic.Int64

	// The scheduler's lock guards these.
	misses      [16]uint8 // tries in a row that did not pay
	cost, tails float64   // of one task, in nanoseconds
	tasks       [2]int    // in the last two runs
	trial       trial
	contest     contest
	_           [32]byte
}

// sites is the number of histories. Sites whose ids agree modulo this share one, which only blurs it.
const sites = 2048

// With PAR_STATS the second half is used, so that every call gets past Due to be counted.
var histories [2 * sites]history

func sizeClass(n int) int { return bits.Len(uint(n)) >> 1 & 15 }

//go:norace
func (h *history) setSkip(n int, calls int32) { h.skip[sizeClass(n)] = calls }

// leastWork is what a region must hold to pay for waking a core.
const leastWork = 25 * time.Microsecond

// advise tells a new region what to expect.
func (h *history) advise(r *region) {
	if h.cost > 0 {
		r.recentTime, r.recentTails, r.recentSize = h.cost, h.tails, 1
	}
	r.leads = r.site.mode&Builds != 0 && h.cost == 0 && (r.trips == Unknown || r.trips >= 8*r.workers || r.site.underStress())
	steady := alike(h.tasks[0], h.tasks[1])
	if r.expected = r.trips; r.trips == Unknown && steady && r.site.mode&Reads == 0 {
		r.expected = h.tasks[0]
	}
	if r.solo = h.trial.soloRuns > 0; r.solo && (!steady || !alike(r.expected, h.tasks[0])) {
		r.solo, h.trial.soloRuns = false, 0 // it would not be comparable
	}
}

func alike(a, b int) bool { return max(a, b)-min(a, b) <= a/4 }

// learn notes how a region went.
func (h *history) learn(r *region, wall time.Duration) {
	switch {
	case r.unwalked:
		h.judge(r.trips, r.work, 0, 2*wall)
	case r.splits == 0 && r.worked > 0:
		h.cost, h.tails = float64(r.work+1)/float64(r.worked), r.recentTails/max(r.recentSize, 1)
		h.tasks = [2]int{r.worked, h.tasks[0]}
		if r.surveys() {
			h.judge(r.trips, r.work, 2*wall, wall)
			return
		}
		if !r.solo {
			h.judge(r.trips, r.work, wall-r.elsewhere, wall)
		}
		if r.site.mode&Statements == 0 && r.workers > 1 {
			if calls := h.trial.note(r, wall); calls > 0 {
				h.setSkip(r.trips, calls)
			}
		}
	case r.splits > outermost:
		h.judge(Unknown, min(r.work, wall-leastWork), 2*wall, wall)
	}
}

// judge decides whether a run paid. After a few that did not, the site is tried half as often each
// time, until the tries cost under one percent.
func (h *history) judge(n int, work, serial, wall time.Duration) {
	misses := &h.misses[sizeClass(n)]
	if work >= leastWork && wall < work+serial/2 {
		*misses = 0
		return
	}
	*misses = min(*misses+1, 40)
	enough := 200 * float64(wall+10*time.Microsecond) / float64(work+1)
	h.setSkip(n, int32(min(math.Exp2(float64(*misses)-4), enough, 1<<20)))
}

// A trial finds the loss that timing the bodies cannot show: that they are slower on several cores,
// because their data moves between the caches. Now and then it runs the site twice on one core, once
// to bring the data back and once to be timed. That costs at most one percent, and less each time.
type trial struct {
	together [2]float64    // wall time for each task, in the last two parallel runs
	spent    time.Duration // in parallel runs since the last trial
	runs     int32
	soloRuns int8 // still to come
	wins     int8 // of one core in a row; its losses if negative
}

// mostSlowdown is how much slower than on one core bodies are taken to be at worst.
const mostSlowdown = 6

// note takes a run's time, and returns for how many calls the original code is to run.
func (t *trial) note(r *region, wall time.Duration) (calls int32) {
	each := float64(wall) / float64(r.worked)
	if !r.solo {
		t.together, t.spent, t.runs = [2]float64{each, t.together[0]}, t.spent+wall, min(t.runs+1, 4)
		if t.runs == 4 && r.work < mostSlowdown*wall && (t.wins > 0 || t.spent>>-t.wins/200 > r.work) {
			t.soloRuns, t.spent, t.runs = 2, 0, 0
		}
		return 0
	}
	if t.soloRuns--; t.soloRuns != 0 {
		return 0
	}
	if each < min(t.together[0], t.together[1]) {
		t.wins = min(max(t.wins, 0)+1, 9)
		return 4 << t.wins
	}
	t.wins = max(min(t.wins, 0)-1, -4)
	return 0
}
