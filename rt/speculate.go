package rt

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A team is the workers of one stretch of speculation.
type team struct {
	site     Site
	size     int
	crowded  bool // there are fewer processors than that
	deadline time.Duration

	_        [64]byte
	stop     atomic.Bool
	failure  atomic.Pointer[failure] // the first panic that cannot be rolled back
	_        [64]byte
	idle     atomic.Int32
	printing sync.Mutex
}

// pause waits a moment, and longer as the rounds go by.
func (t *team) pause(round int) {
	switch {
	case round > 1<<16 || t.crowded && round > 1<<7:
		time.Sleep(20 * time.Microsecond)
	case round%(1<<9) == 1<<6:
		runtime.Gosched()
	}
}

const (
	chunkTime = 10 * time.Microsecond // for which a worker keeps its locks and its new items to itself
	maxChunk  = 256
	// A stretch outlasts its deadline until a worker has done so many iterations, since its end is a barrier.
	leastStretch = 32
)

// A Work is one worker's part of a worklist.
type Work[T any] struct {
	tx     *Tx
	loop   *Worklist[T]
	chunk  []T // it runs these in order, from at
	at     int
	pushed []T
	kept   int // of those, by iterations that have committed
	grain  int
	alone  bool // chunk[at] must run in the original loop

	_     [64]byte
	mutex sync.Mutex
	items []T
	count atomic.Int64 // of items
	_     [64]byte
}

// Push adds items if the iteration commits.
func (w *Work[T]) Push(items ...T) { w.pushed = append(w.pushed, items...) }

// stretch speculates until the deadline, or until an item must run alone. It returns the items that are
// left, with that one next.
func (l *Worklist[T]) stretch(t *team, items []T) (left []T, alone bool, total tally) {
	for len(txs) < t.size {
		txs = append(txs, &Tx{token: uint64(len(txs))})
	}
	l.workers = l.workers[:0]
	for i, tx := range txs[:t.size] {
		tx.team, tx.tally, tx.seen = t, tally{}, padded(len(txs))
		tx.added, tx.sums = padded(len(l.sums)), padded(len(l.sums))
		tx.release()
		w := &Work[T]{tx: tx, loop: l, grain: 1, items: slices.Clone(items[len(items)*i/t.size : len(items)*(i+1)/t.size])}
		w.count.Store(int64(len(w.items)))
		l.workers = append(l.workers, w)
	}
	var all sync.WaitGroup
	all.Add(t.size - 1)
	faults := panicsOnFault()
	for _, w := range l.workers[1:] {
		host.Go(func() {
			defer all.Done()
			setPanicOnFault(faults)
			w.run()
		}, false)
	}
	l.workers[0].run()
	all.Wait()

	var parts, last [][]T
	for _, w := range l.workers {
		w.tx.release()
		total.add(w.tx.tally)
		for k, n := range w.tx.sums {
			l.sums[k] += n
		}
		if w.alone && !alone {
			alone, last = true, [][]T{w.chunk[w.at : w.at+1]}
			w.at++
		}
		parts = append(parts, w.chunk[w.at:], w.items, w.pushed)
	}
	if l.site.mode&Stack == 0 {
		parts, last = last, parts
	}
	if left = slices.Concat(append(parts, last...)...); left == nil {
		left = []T{} // as the original loop leaves it
	}
	return left, alone, total
}

// padded returns words that share no cache line with others.
func padded(n int) []uint64 { return make([]uint64, n+16)[8 : 8+n] }

func (w *Work[T]) run() {
	tx, t := w.tx, w.tx.team
	for !t.stop.Load() && (w.take() || w.steal()) {
		began := now()
		for w.at < len(w.chunk) && !t.stop.Load() {
			w.attempt()
		}
		if t.failure.Load() != nil && w.at < len(w.chunk) {
			return // an iteration that has panicked keeps its locks
		}
		tx.release()
		ended := now()
		if tx.busy += ended - began; ended-began < chunkTime/2 && len(w.chunk) == w.grain && !t.site.underStress() {
			w.grain = min(2*w.grain, maxChunk)
		} else if ended-began > 2*chunkTime {
			w.grain = (w.grain + 1) / 2
		}
		if ended > t.deadline && tx.commits >= leastStretch && !t.site.underStress() {
			t.stop.Store(true)
		}
	}
}

// take makes the worker's new items available to all, and takes its next chunk.
func (w *Work[T]) take() bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.items, w.pushed, w.kept = append(w.items, w.pushed...), w.pushed[:0], 0
	n := min(w.grain, (len(w.items)+1)/2)
	if rest := len(w.items) - n; w.loop.site.mode&Stack != 0 {
		w.chunk, w.items = append(w.chunk[:0], w.items[rest:]...), w.items[:rest]
		slices.Reverse(w.chunk)
	} else {
		w.chunk, w.items = append(w.chunk[:0], w.items[:n]...), w.items[n:]
	}
	w.at = 0
	w.count.Store(int64(len(w.items)))
	return n > 0
}

// steal takes the half of another worker's items that it would get to last. It fails when all are idle.
func (w *Work[T]) steal() bool {
	t, all := w.tx.team, w.loop.workers
	t.idle.Add(1)
	for round := 0; int(t.idle.Load()) < t.size && !t.stop.Load(); round++ {
		victim := all[(round+int(w.tx.token%maxSpeculators)+1)%t.size]
		if victim.count.Load() == 0 {
			t.pause(round / t.size)
			continue
		}
		t.idle.Add(-1)
		victim.mutex.Lock()
		if keep := len(victim.items) / 2; t.site.mode&Stack != 0 {
			w.pushed, victim.items = append(w.pushed, victim.items[:len(victim.items)-keep]...), victim.items[len(victim.items)-keep:]
		} else {
			w.pushed, victim.items = append(w.pushed, victim.items[keep:]...), victim.items[:keep]
		}
		victim.count.Store(int64(len(victim.items)))
		victim.mutex.Unlock()
		if w.take() {
			return true
		}
		t.idle.Add(1)
	}
	return false
}

// attempt runs the rest of the chunk, unless an iteration ends early.
func (w *Work[T]) attempt() {
	tx, body := w.tx, w.loop.body
	if tx.stress = 0; tx.team.site.underStress() {
		tx.stress = int(tx.team.site.history().stressed.Add(1))
		delay(tx.team.site.id, tx.stress)
	}
	defer func() {
		if w.at < len(w.chunk) {
			w.interrupted(recover())
		}
	}()
	for w.at < len(w.chunk) {
		tx.begun = tx.locks
		body(tx, w, w.chunk[w.at])
		if len(tx.undo)+len(tx.output)+len(tx.added) > 0 {
			tx.commit()
		}
		w.at, w.kept, tx.commits = w.at+1, len(w.pushed), tx.commits+1
		if tx.wanted.Load() != 0 {
			tx.release()
		}
	}
}

// interrupted is called while the frames of an iteration that has panicked are still on the stack.
func (w *Work[T]) interrupted(value any) {
	tx, t := w.tx, w.tx.team
	abort, retries := value.(aborted)
	if _, leaves := value.(alone); !retries && !leaves && t.site.mode&Undoes == 0 {
		t.failure.CompareAndSwap(nil, capture(value))
		t.stop.Store(true)
		return
	}
	tx.rollBack()
	if w.pushed, w.alone = w.pushed[:w.kept], !retries; w.alone {
		t.stop.Store(true)
		return
	}
	tx.aborts++
	for round := 0; abort.senior != nil && abort.senior.waiting.Load(); round++ {
		t.pause(round)
	}
}
