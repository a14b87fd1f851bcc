package rt

import (
	"math/bits"
	"time"
)

const (
	batchTime      = 200 * time.Microsecond // long enough to hide the 1 µs that a batch costs
	leastBatchTime = 4 * time.Microsecond   // towards the end of a loop, and a microsecond for each core
	windowPerCore  = 32                     // batches
	shareBatches   = 20                     // of full size, at most
)

// sizing is what a parent knows about the cost of its tasks, and how it cuts them into batches.
//
// The last stretch of a loop, which for a short loop is all of it, is dealt into one share for each
// core. Each share is cut into ever smaller batches, so that a worker that is early takes little from
// the others. A loop that runs again and again thus keeps each task on one core, near its data.
type sizing struct {
	expected               int     // tasks, as counted or going by earlier runs; or Unknown
	recentTime, recentSize float64 // of the last few batches
	recentTails            float64

	stretch, dealt, shareCount int // the first task of the stretch, and the shares begun and planned
}

func (s *sizing) cost() float64 { return s.recentTime / s.recentSize }

func (s *sizing) observe(b *batch) {
	s.recentTime = s.recentTime/2 + float64(b.took) + 1
	s.recentTails = s.recentTails/2 + float64(b.tailsTook)
	s.recentSize = s.recentSize/2 + float64(b.hi-b.lo)
}

// measure returns how many tasks to put in a batch that starts at lo.
func (r *region) measure(b *batch, lo, most int) (size int) {
	if b.stress, b.opens = 0, false; r.site.underStress() {
		b.stress = int(r.site.history().stressed.Add(1))
		return 1
	}
	part := lo / (4 * r.workers) // the longer it has run, the longer it is likely to
	if lo < r.expected {
		part = (r.expected - lo) / (2 * r.workers)
	}
	if r.trips != Unknown {
		most = min(most, r.trips-lo)
	}
	switch {
	case r.site.mode&Statements != 0:
	case r.splits != 0: // costs at one depth say nothing about another
		size = min(part/2, (r.expected-lo)/(4*r.width()))
	case r.recentSize == 0:
	case r.surveys():
		size = int(min(float64(surveyTime())/r.cost(), float64(lo)))
	default:
		full := int(min(float64(batchTime)*float64(1+r.workers/32)/r.cost(), float64(most), 1<<30))
		least := float64(leastBatchTime+time.Duration(r.workers)*time.Microsecond) / r.cost()
		if end := r.shareEnd(b, lo, full); end > lo {
			part, most = (end-lo)/2, min(most, end-lo)
		}
		size = min(full, max(part, int(min(least, float64(max(r.expected, lo)/min(4*r.workers, 8))))))
	}
	return max(1, min(size, most))
}

// shareEnd returns the end of the share that task lo is in, or 0, and notes whether b opens it.
func (r *region) shareEnd(b *batch, lo, full int) int {
	left := r.expected - lo
	if r.shareCount == 0 {
		if r.solo || r.wantsOrder() || left < 2 || left/(shareBatches*r.workers) > max(full, 1) {
			return 0
		}
		worthwhile := 2 * float64(left) * r.cost() / float64(leastWork)
		r.stretch, r.shareCount = lo, max(2, int(min(worthwhile, float64(min(left, r.workers)))))
	}
	end := func() int {
		return r.stretch + int(int64(r.expected-r.stretch)*int64(r.dealt)/int64(r.shareCount))
	}
	if left <= 0 {
		return 0
	}
	if b.opens = lo >= end(); b.opens {
		r.dealt++
	}
	return end()
}

// wantsOrder reports whether batches should start in order: work past an exit would be wasted, and
// tails that take time should not pile up behind the oldest batch.
func (r *region) wantsOrder() bool {
	const fewTasks = 8 // with fewer in a batch, neighbours on different cores cost more
	return r.site.mode&Joins != 0 ||
		r.recentTails*float64(r.workers) > r.recentTime/10 && r.cost()*fewTasks < float64(batchTime)
}

// Splits is how many more levels of a recursion may make tasks. At 0 the original code runs.
type Splits int32

const (
	outermost    Splits = 1 << 16 // marks the first level, whose time says whether the site pays
	onlyCounting Splits = -1      // as 0, but PAR_STATS wants each task counted
)

// childSplits returns the levels left for the recursive calls in a batch. A task that another core
// had time to take gets new ones; so does one whose elder sibling was long, and so is likely to be.
func (r *region) childSplits(b *batch, stolen bool) Splits {
	splits := r.splits&^outermost - Splits(bits.Len(uint(max(r.trips, 2)-1)))
	switch {
	case r.splits < 0:
		return onlyCounting
	case b.stress > 0:
		return max(splits, 1)
	case stolen:
		splits = max(splits, Splits(2+bits.Len(uint(r.workers))))
	case b.seq == 0:
	case r.recentTime > float64(time.Millisecond):
		splits = max(splits+1, 4)
	case r.recentTime < float64(leastWork):
		splits -= 2
	}
	if splits <= 0 && config.stats != "" {
		return onlyCounting
	}
	return max(splits, 0)
}
