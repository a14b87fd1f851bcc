package trace

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"
)

// A Lane is what one worker did in each of some equal slices of a run, as a digit for each: from 0 for
// none of the slice to 9 for all of it.
type Lane struct {
	Parallel string // bodies
	Serial   string // heads, tails, dispatch, and the code outside all regions
}

type segment struct {
	interval
	goroutine int
	parallel  bool
}

// Timeline returns a lane for each worker. Goroutines come and go, so each stretch of work is drawn
// on a lane that is free then.
func (t *Trace) Timeline(workers, width int) []Lane {
	type load struct{ parallel, serial []float64 }
	loads, freeAt, laneOf := make([]load, workers), make([]time.Duration, workers), map[int]int{}
	for i := range loads {
		loads[i] = load{make([]float64, width), make([]float64, width)}
	}
	scale := float64(width) / float64(max(t.Length, 1))
	for _, s := range t.segments() {
		lane, known := laneOf[s.goroutine]
		if !known || freeAt[lane] > s.from {
			if lane = slices.IndexFunc(freeAt, func(at time.Duration) bool { return at <= s.from }); lane < 0 {
				lane = slices.Index(freeAt, slices.Min(freeAt))
			}
		}
		laneOf[s.goroutine], freeAt[lane] = lane, s.to
		into := loads[lane].serial
		if s.parallel {
			into = loads[lane].parallel
		}
		from, to := float64(s.from)*scale, float64(s.to)*scale
		for i := int(from); i < width && float64(i) < to; i++ {
			into[i] += min(to, float64(i+1)) - max(from, float64(i))
		}
	}
	var lanes []Lane
	for _, l := range loads {
		lanes = append(lanes, Lane{digits(l.parallel), digits(l.serial)})
	}
	return lanes
}

func digits(shares []float64) string {
	text := make([]byte, len(shares))
	for i, share := range shares {
		text[i] = '0' + byte(math.Round(9*min(share, 1)))
	}
	return string(text)
}

// segments returns, in order, the stretches in which some goroutine worked.
func (t *Trace) segments() []segment {
	byGoroutine := map[int][]phase{}
	for i, r := range t.regions {
		if i == 0 {
			byGoroutine[r.goroutine] = []phase{{interval: interval{0, t.Length}}}
		}
		byGoroutine[r.goroutine] = append(byGoroutine[r.goroutine], phase{interval: r.interval})
	}
	if len(t.regions) == 0 {
		return []segment{{interval: interval{0, t.Length}}}
	}
	for _, ph := range t.phases {
		byGoroutine[ph.goroutine] = append(byGoroutine[ph.goroutine], ph)
	}
	var all []segment
	for _, goroutine := range slices.Sorted(maps.Keys(byGoroutine)) {
		innermost(byGoroutine[goroutine], func(in interval, kind byte) {
			if kind != 'S' && in.length() > 0 {
				all = append(all, segment{in, goroutine, kind == 'B'})
			}
		})
	}
	slices.SortStableFunc(all, func(a, b segment) int { return cmp.Compare(a.from, b.from) })
	return all
}

// innermost cuts nested phases into stretches, each with the kind of the innermost.
func innermost(phases []phase, visit func(interval, byte)) {
	slices.SortStableFunc(phases, func(a, b phase) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(b.to, a.to)) })
	var stack []phase
	var at time.Duration
	advance := func(to time.Duration) {
		for len(stack) > 0 && at < to {
			top := stack[len(stack)-1]
			if end := min(top.to, to); end > at {
				visit(interval{at, end}, top.kind)
				at = end
			}
			if top.to <= at {
				stack = stack[:len(stack)-1]
			}
		}
		at = to
	}
	for _, ph := range phases {
		advance(ph.from)
		stack = append(stack, ph)
	}
	advance(math.MaxInt64)
}
