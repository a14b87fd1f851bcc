package rt

import (
	"runtime"
	"sync/atomic"
	"time"
)

// locks has a word for each address, up to collisions, which only make iterations wait. It holds the token
// of the last worker that took it. Neighbours in memory are neighbours here, so a core keeps the words of its
// data in its cache.
var locks [1 << 21]atomic.Uint64

// A token is an epoch and a worker's number. A lock is free once its token's worker is in a later epoch, so
// one store releases them all.
const maxSpeculators = 1 << 10

// A Tx runs the iterations of an unordered loop on one worker, each as a transaction.
//
// It keeps its locks from one iteration to the next, until its chunk ends or another worker asks for one.
// A worker waits for a lock. While it does, it gives way to any senior one that waits for it, by aborting.
// So no ring of waits lasts, and the most senior worker never aborts.
type Tx struct {
	token  uint64
	seen   []uint64 // the last token that each worker was seen to have
	begun  int      // tally.locks when the iteration began
	undo   []func()
	output []func()
	added  []uint64 // to each sum, by this iteration
	sums   []uint64
	tally

	team   *team
	stress int // which of its site's stressed iterations is running, from 1, or 0

	_         [64]byte
	published atomic.Uint64 // the token
	wanted    atomic.Int32  // the highest rank that waits for it, or 0
	waiting   atomic.Bool
	_         [64]byte
}

// A tally is what speculation has done and cost.
type tally struct {
	commits, aborts, locks, logged, waits int
	busy                                  time.Duration // without the waits
}

func (t *tally) add(more tally) {
	*t = tally{t.commits + more.commits, t.aborts + more.aborts, t.locks + more.locks, t.logged + more.logged, t.waits + more.waits, t.busy + more.busy}
}

// txs are the workers by number. They last, as their tokens do. Only one loop speculates at a time.
var txs []*Tx

// The panics that end an iteration early.
type (
	aborted struct{ senior *Tx } // which it gives way to, if any
	alone   struct{}
)

func (tx *Tx) rank() int32 { return maxSpeculators - int32(tx.token%maxSpeculators) }

func (tx *Tx) lock(key uintptr) {
	tx.locks++
	word := &locks[key%uintptr(len(locks))]
	held := word.Load()
	if held == tx.token {
		return
	}
	if tx.stress > 0 {
		tx.disturb()
	}
	if held >= tx.seen[held%maxSpeculators] || !word.CompareAndSwap(held, tx.token) {
		tx.contend(word)
	}
}

// contend takes a lock that may not be free.
func (tx *Tx) contend(word *atomic.Uint64) {
	var since time.Duration
	for round := 0; ; round++ {
		held := word.Load()
		owner := txs[held%maxSpeculators]
		if tx.seen[held%maxSpeculators] = owner.published.Load(); held < tx.seen[held%maxSpeculators] {
			if word.CompareAndSwap(held, tx.token) {
				return
			}
			continue
		}
		if since == 0 {
			since = now() + 1
			tx.waiting.Store(true)
			defer tx.endWait(since)
			if tx.locks == tx.begun+1 {
				tx.release() // what it holds is from earlier iterations
			}
		}
		if rank := owner.wanted.Load(); rank < tx.rank() {
			owner.wanted.CompareAndSwap(rank, tx.rank())
		}
		if rank := tx.wanted.Load(); rank > tx.rank() && tx.locks > tx.begun+1 {
			panic(aborted{txs[maxSpeculators-rank]})
		}
		if tx.team.failure.Load() != nil {
			panic(aborted{})
		}
		tx.team.pause(round)
	}
}

func (tx *Tx) endWait(since time.Duration) {
	tx.waiting.Store(false)
	tx.waits, tx.busy = tx.waits+1, tx.busy-(now()-since)
}

// disturb delays a stressed iteration that takes a lock, and now and then aborts it.
func (tx *Tx) disturb() {
	switch mix(tx.team.site.id, tx.stress<<12+tx.locks-tx.begun) >> 60 {
	case 0, 1, 2, 3, 4, 5:
		if mix(tx.team.site.id, tx.stress)>>20%3 == 0 {
			panic(aborted{})
		}
		runtime.Gosched()
	case 6:
		delay(tx.team.site.id, tx.stress+tx.locks)
	}
}

func (tx *Tx) release() {
	if tx.wanted.Load() != 0 {
		tx.wanted.Store(0)
	}
	tx.token += maxSpeculators
	tx.seen[tx.token%maxSpeculators] = tx.token
	tx.published.Store(tx.token)
}

// commit makes an iteration final. It still holds its locks, so output appears in an order that fits the data.
func (tx *Tx) commit() {
	tx.forget()
	for k, n := range tx.added {
		tx.sums[k], tx.added[k] = tx.sums[k]+n, 0
	}
	if len(tx.output) > 0 {
		tx.team.printing.Lock()
		defer tx.team.printing.Unlock()
		for _, write := range tx.output {
			write()
		}
		tx.output = tx.output[:0]
	}
}

func (tx *Tx) rollBack() {
	for i := len(tx.undo) - 1; i >= 0; i-- {
		tx.undo[i]()
	}
	tx.forget()
	clear(tx.added)
	tx.output = tx.output[:0]
	tx.release()
}

func (tx *Tx) forget() {
	tx.logged += len(tx.undo)
	clear(tx.undo)
	tx.undo = tx.undo[:0]
}

// Hold has write called if the iteration commits.
func (tx *Tx) Hold(write func()) { tx.output = append(tx.output, write) }

// Alone rolls the iteration back. The original loop then runs it, with no other beside it.
func (tx *Tx) Alone() { panic(alone{}) }

// Add adds to sum number k if the iteration commits. Integers can be added in any order.
func Add[N integer](tx *Tx, k int, n N) { tx.added[k] += uint64(n) }

// Subtract is the opposite of Add.
func Subtract[N integer](tx *Tx, k int, n N) { tx.added[k] -= uint64(n) }
