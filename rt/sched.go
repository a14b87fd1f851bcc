package rt

import (
	"runtime"
	"slices"
	"sync"
)

// sched hands batches to workers. Its lock guards it, and the shared parts of regions and batches.
var sched struct {
	// busy says that no core is spare. Every site reads it without the lock, and a stale value only moves
	// a try. Under the race detector an atomic would cost more than a small function does.
	busy bool
	_    [127]byte

	sync.Mutex
	procs    int       // GOMAXPROCS when last seen
	spare    int       // cores that no worker or parent is using
	starting int       // workers that have yet to look for a batch
	ready    int       // batches that can start
	offers   []*region // those with batches that can start, oldest first
	regions  int       // that have begun and not ended
	serial   int       // of the last region
}

func (r *region) begin() {
	sched.Lock()
	defer sched.Unlock()
	addSpare(r.workers - max(sched.procs, 1))
	sched.procs = r.workers
	sched.regions++
	sched.serial++
	r.serial = sched.serial
}

func addSpare(cores int) {
	sched.spare += cores
	busy := sched.spare <= 0 && sched.procs > 1 && !config.stress && config.stats == ""
	if busy != sched.busy {
		sched.busy = busy
	}
}

// setState moves a batch on, and keeps the counts of its region.
func (b *batch) setState(state batchState) {
	r := b.region
	r.inState[b.state]--
	r.inState[state]++
	switch {
	case state == ready:
		if sched.ready++; r.inState[ready] == 1 {
			at, _ := slices.BinarySearchFunc(sched.offers, r, func(a, b *region) int { return a.serial - b.serial })
			sched.offers = slices.Insert(sched.offers, at, r)
		}
	case b.state == ready:
		if sched.ready--; r.inState[ready] == 0 {
			at := slices.Index(sched.offers, r)
			sched.offers = slices.Delete(sched.offers, at, at+1)
		}
	}
	b.state = state
}

// recruit starts a worker for each batch that can start, while cores are spare. A caller that goes
// on running says so, since its newest goroutine would otherwise wait some 50 µs to be stolen.
func recruit(goesOn bool) {
	n := min(sched.spare, sched.ready-sched.starting)
	if n <= 0 {
		return
	}
	addSpare(-n)
	sched.starting += n
	for range n {
		go work(nil)
	}
	if goesOn {
		go func() {}()
	}
}

// work runs b, if it is given one, and then batches until there are none or a parent needs its core.
func work(b *batch) {
	var self goroutine
	sched.Lock()
	if b == nil {
		sched.starting--
		b = next(nil)
	}
	for b != nil {
		if b.region.tracked {
			sched.Unlock()
			self.identify()
			sched.Lock()
			self.enter(b)
		}
		sched.Unlock()
		b.execute(true)
		sched.Lock()
		self.leave()
		if r := b.region; b.finish() {
			recruit(true)
			sched.Unlock()
			r.wake.Unlock()
			return // the parent runs on this core
		}
		b = next(b)
	}
	addSpare(1)
	sched.Unlock()
}

// next takes a batch for a worker that has just run last, or returns nil.
func next(last *batch) *batch {
	if sched.spare < 0 || sched.ready == 0 {
		return nil
	}
	var b *batch
	if last != nil && last.region.inState[ready] > 0 {
		b = last.region.pick(last.seq + 1)
	} else {
		b = sched.offers[0].pick(0) // in a recursion, the oldest region has the largest tasks
	}
	b.setState(running)
	recruit(true)
	return b
}

// pick chooses one of the ready batches. Neighbouring tasks tend to share cache lines, so each worker
// follows its own run of batches, and a new run starts as far from the others as it can. Fillers
// are kept for last, so that all workers end together.
func (r *region) pick(successor int) *batch {
	inOrder := r.site.mode&Joins != 0 // work past an exit would be wasted
	if b := r.at(r.first); b.state == ready {
		return b
	}
	end := r.next
	for end > r.first && r.at(end-1).filler {
		end--
	}
	if !r.readyBefore(end) {
		end = r.next
	}
	if !inOrder && r.first <= successor && successor < end && r.at(successor).state == ready {
		return r.at(successor)
	}
	start, longest := 0, 0
	for seq := r.first + 1; seq < end; seq++ {
		if r.at(seq).state != ready {
			continue
		}
		if inOrder || r.at(seq-1).state != running {
			return r.at(seq)
		}
		from := seq
		for seq < end && r.at(seq).state == ready {
			seq++
		}
		if seq-from > longest {
			start, longest = from, seq-from
		}
	}
	return r.at(start + longest/2)
}

// readyBefore reports whether a batch before end can start.
func (r *region) readyBefore(end int) bool {
	later := 0
	for seq := end; seq < r.next; seq++ {
		if r.at(seq).state == ready {
			later++
		}
	}
	return r.inState[ready] > later
}

// sleep blocks the parent until it is woken, and lends its core meanwhile. If first is not nil, the
// core goes to that batch. The lock is held before and after.
func (r *region) sleep(first *batch) {
	began := now()
	r.asleep = true
	r.counts.Waits++
	if first != nil {
		first.setState(running)
		recruit(false)
		go work(first)
	} else {
		addSpare(1)
		recruit(false)
	}
	sched.Unlock()
	r.wake.Lock()
	r.elsewhere += now() - began
	sched.Lock()
}

// nudge wakes the parent, if it sleeps, to run the tails that are due in an unfinished batch.
func (r *region) nudge() {
	sched.Lock()
	asleep := r.asleep
	if r.nudged = true; asleep {
		r.asleep = false
		addSpare(-1)
	}
	sched.Unlock()
	if asleep {
		r.wake.Unlock()
		runtime.Gosched()
	}
}
