package rt

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

// drain runs a worklist as generated code does, with plain as the original body.
func drain[T any](l *Worklist[T], items []T, plain func(T) []T) {
	for left := 0; ; left-- {
		if left == 0 || len(items) == 0 {
			if items, left = l.Run(items, left); len(items) == 0 {
				return
			}
		}
		item := items[0]
		if l.site.mode&Stack != 0 {
			item, items = items[len(items)-1], items[:len(items)-1]
		} else {
			items = items[1:]
		}
		items = append(items, plain(item)...)
	}
}

func TestTransfersAreAtomic(t *testing.T) {
	type transfer struct{ from, to int }
	for _, workers := range []int{2, 7} {
		for _, size := range []int{2, 50} {
			random, balances, want := rand.New(rand.NewPCG(1, 2)), make([]uint64, size), make([]uint64, size)
			transfers := make([]transfer, 3000)
			move := func(accounts []uint64, i int) { accounts[i] = spin(accounts[i], 100) }
			for i := range transfers {
				transfers[i] = transfer{random.IntN(size), random.IntN(size)}
				move(want, transfers[i].from)
				move(want, transfers[i].to)
			}
			before, printed := slices.Clone(transfers), 0
			loop := NewWorklist[transfer](testSite(t, workers, Insists), Unknown, 1)
			loop.Each(func(tx *Tx, _ *Work[transfer], x transfer) {
				Add(tx, 0, int8(-1))
				tx.Hold(func() { printed++ })
				Save(tx, Lock(tx, &balances[x.from]))
				move(balances, x.from)
				Lock(tx, &balances[x.to])
				move(balances, x.to)
			})
			drain(loop, transfers, func(transfer) []transfer { t.Error("the original loop ran"); return nil })
			if sum := int(loop.Sum(0)); !slices.Equal(balances, want) || printed != len(transfers) || sum != -len(transfers) {
				t.Errorf("%d workers, %d accounts: an update was lost or repeated; %d printed, sum %d", workers, size, printed, sum)
			}
			if !slices.Equal(before, transfers) {
				t.Error("the worklist's array has changed")
			}
		}
	}
}

// Each of two iterations takes one lock, and then wants the other's.
func TestRingOfWaitsIsBroken(t *testing.T) {
	var cells [2]int
	var first [2]atomic.Bool
	var attempts atomic.Int32
	loop := NewWorklist[int](testSite(t, 2, Insists), Unknown, 0)
	loop.Each(func(tx *Tx, w *Work[int], i int) {
		if i >= 2 {
			*Lock(tx, &cells[0]) += 100
			return
		}
		attempts.Add(1)
		*Save(tx, Lock(tx, &cells[i])) += 1
		w.Push(2)
		for first[i].Store(true); !first[1-i].Load(); {
			time.Sleep(time.Millisecond)
		}
		*Lock(tx, &cells[1-i]) += 10
	})
	drain(loop, []int{0, 1}, nil)
	if cells != [2]int{211, 11} || attempts.Load() < 3 {
		t.Errorf("after %d attempts the cells are %v, want [211 11]", attempts.Load(), cells)
	}
}

func TestPushedItemsRunOnce(t *testing.T) {
	for _, mode := range []Mode{0, Stack, Insists, Insists | Stack} {
		seen := make([]int, 1<<15)
		children := func(n int) []int {
			if seen[n]++; 2*n >= len(seen) {
				return nil
			}
			return []int{2 * n, 2*n + 1}
		}
		loop := NewWorklist[int](testSite(t, 4, mode), Unknown, 0)
		loop.Each(func(tx *Tx, w *Work[int], n int) {
			Save(tx, Lock(tx, &seen[n]))
			if w.Push(children(n)...); n%1000 == 0 {
				tx.Alone()
			}
		})
		drain(loop, []int{1}, children)
		if i := slices.IndexFunc(seen[1:], func(n int) bool { return n != 1 }); i >= 0 {
			t.Errorf("mode %b: item %d ran %d times", mode, i+1, seen[i+1])
		}
	}
}

func TestRangeHandsOutEachNumberOnce(t *testing.T) {
	for _, mode := range []Mode{0, Insists} {
		seen := make([]uint8, 3*windowPerSpeculator*3+5)
		loop := NewRange(testSite(t, 3, mode), len(seen), 0)
		loop.Each(func(tx *Tx, _ *Work[int], i int) {
			if i%9001 == 0 {
				tx.Alone()
			}
			*Lock(tx, &seen[i])++
		})
		for lo, hi := loop.Next(); lo < hi; lo, hi = loop.Next() {
			for i := lo; i < hi; i++ {
				seen[i]++
			}
		}
		if i := slices.IndexFunc(seen, func(n uint8) bool { return n != 1 }); i >= 0 {
			t.Errorf("mode %b: number %d ran %d times", mode, i, seen[i])
		}
	}
}

func TestRollbackRestoresEverything(t *testing.T) {
	type state struct {
		x            int
		array        [6]int
		whole, keyed map[float64]int
	}
	s := state{1, [6]int{1, 2, 3, 4, 5, 6}, map[float64]int{1: 1}, map[float64]int{1: 1, 2: 2}}
	loop := NewWorklist[int](testSite(t, 2, Insists), Unknown, 1)
	loop.Each(func(tx *Tx, w *Work[int], _ int) {
		*Save(tx, &s.x) = 2
		*Save(tx, &s.x) = 3
		clear(SaveEach(tx, s.array[:2]))
		_ = append(SaveRoom(tx, 1, s.array[:2]), 0)
		_ = append(SaveRoom(tx, Unknown, s.array[:3]), 0, 0, 0)
		clear(SaveMap(tx, s.whole))
		for _, key := range []float64{1, 3, math.NaN()} {
			s.keyed[SaveEntry(tx, s.keyed)(key)] = 9
		}
		delete(s.keyed, SaveEntry(tx, s.keyed)(2))
		Add(tx, 0, 1)
		w.Push(7)
		tx.Hold(func() { t.Error("output was written") })
		tx.Alone()
	})
	left, _ := loop.Run([]int{5}, 0)
	if s.x != 1 || s.array != [6]int{1, 2, 3, 4, 5, 6} || len(s.whole) != 1 || !maps.Equal(s.keyed, map[float64]int{1: 1, 2: 2}) ||
		!slices.Equal(left, []int{5}) || loop.Sum(0) != 0 {
		t.Errorf("the state is %v, and %v is pending", s, left)
	}
}

// An iteration that panics without a log is the last: no other may build on what it wrote.
func TestPanicKeepsItsLocks(t *testing.T) {
	site := testSite(t, 4, Insists)
	for range 20 {
		count, tainted := 0, false
		loop := NewRange(site, 400, 0)
		loop.Each(func(tx *Tx, _ *Work[int], i int) {
			if *Lock(tx, &count)++; count < 0 {
				tainted = true
			}
			if count == 200 {
				count = -1000
				panic("refused")
			}
		})
		func() {
			defer func() {
				if failure := recover(); failure != "refused" || tainted || count != -1000 {
					t.Fatalf("recovered %v with the count at %d", failure, count)
				}
			}()
			loop.Next()
		}()
	}
}

func TestNoSpeculationInsideARegion(t *testing.T) {
	outer := NewLoop[int](testSite(t, 4, 0), 2)
	site := testSite(t, 4, Insists)
	each(outer, func(int, *int, *Batch[int]) {
		loop := NewWorklist[int](site, Unknown, 0)
		loop.Each(func(*Tx, *Work[int], int) { t.Error("it speculated") })
		drain(loop, make([]int, 100), func(int) []int { return nil })
	})
	outer.Run()
}

// The contest is given times, so this asserts its policy and not the machine's speed.
func TestContestKeepsToTheFasterWay(t *testing.T) {
	for _, speculative := range []time.Duration{300, 700, 1100, 2000, 10_000} {
		const plain, items = time.Microsecond, 2_000_000
		var c contest
		var total time.Duration
		for done := 0; done < items; {
			if c.owed > 0 {
				c.notePlain(250, 250*plain)
				done, total = done+250, total+250*plain
				continue
			}
			n := min(int(c.length(0)/speculative), items-done)
			c.noteSpeculation(tally{commits: n, locks: 1000 * n}, time.Duration(n)*speculative)
			done, total = done+n, total+time.Duration(n)*speculative
		}
		if best := items * min(plain, speculative); total > best*11/10 {
			t.Errorf("at %v for each iteration it takes %v, and the faster way %v", speculative, total, best)
		}
	}
}
