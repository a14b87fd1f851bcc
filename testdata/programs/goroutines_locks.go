// Locks and atomics: plain accesses where no other goroutine uses them, and ordering points elsewhere.
package main

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
)

const n = 6

type account struct {
	mu    sync.Mutex
	uses  atomic.Int64
	value uint64
}

func private() {
	accounts := []*account{{}, {}, {}, nil}
	accounts[3] = accounts[1]
	//par:task // want guarded mhp !tail
	for _, a := range accounts {
		a.mu.Lock()
		a.value = churn(a.value+uint64(a.uses.Add(1)), 3000)
		a.mu.Unlock()
	}
	fmt.Println(accounts[0].value, accounts[1].value)
}

// A task holds its lock into its tail.
func heldIntoTail() {
	a := &account{}
	var sum uint64
	//par:task // want guarded tail
	for _, a := range []*account{a, {}, a, a} {
		a.mu.Lock()
		sum = sum*31 + churn(a.value, 3000)
		a.value++
		a.mu.Unlock()
	}
	fmt.Println(sum)
}

func (s *shelf) get() uint64 {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return churn(s.value, 3000)
}

func (s *shelf) open(x uint64) uint64 {
	x = churn(x, 300000)
	s.mu.RLock()
	return x
}

func (s *shelf) close() uint64 {
	s.mu.RUnlock()
	return churn(2, 3000)
}

// Readers commute, as long as each unlocks what it has locked itself.
func readers() {
	var s shelf
	out := make([]uint64, n)
	//par:task // want static mhp !ordered
	for i := range out {
		s.mu.RLock()
		out[i] = churn(s.value+uint64(i), 3000)
		s.mu.RUnlock()
		out[i] += s.get()
	}
	s.mu.RLock()
	//par:task // want ordered
	for i := range out {
		s.mu.RUnlock()
		out[i] = churn(out[i], 3000)
		s.mu.RLock()
	}
	s.mu.RUnlock()
	//par:task // want ordered
	x := s.open(1)
	y := s.close()
	fmt.Println(out, x, y)
}

func commonToTasks() {
	var total account
	//par:task // want static tail
	for i := range n {
		x := churn(uint64(i), 3000)
		total.mu.Lock()
		total.value = total.value*31 + x
		total.mu.Unlock()
	}
	//par:task // want static tail
	for i := range n {
		x := churn(uint64(i), 3000)
		fmt.Println(x, total.uses.Add(1))
	}
	fmt.Println(total.value)
}

// A goroutine that sees the counter at i must find the later elements unchanged.
func published() {
	data := make([]uint64, n)
	var ready, seen atomic.Int64
	var sum uint64
	var wg sync.WaitGroup
	wg.Go(func() {
		for i := range int64(n) {
			for ready.Load() <= i {
			}
			sum += data[(i+1)%n]
			seen.Add(1)
		}
	})
	//par:task // want "must keep its place"
	for i := range data {
		data[i] = churn(uint64(i), 3000)
		for ready.Add(1); seen.Load() <= int64(i); {
		}
	}
	wg.Wait()
	fmt.Println(sum)
}

var (
	table, other     sync.RWMutex
	lent             sync.Mutex
	kept, read, left [n]uint64
	handed           [n]uint64
)

// Who holds the lock of a package variable throughout keeps its other holders out.
func held() {
	progress := make(chan int, 4*n)
	var wg sync.WaitGroup
	wg.Go(func() {
		table.RLock()
		churn(kept[1]+read[1], 1)
		table.RUnlock()
		other.Lock()
		churn(left[1], 1)
		other.Unlock()
	})
	other.Lock()
	table.Lock()
	//par:task // want static mhp !"other"
	for i := range kept {
		kept[i] = churn(uint64(i), 3000)
		progress <- i
	}
	table.Unlock()
	//par:task // want "which other code may use"
	for i := range left {
		left[i] = churn(uint64(i), 3000)
		other.Unlock()
		other.Lock()
	}
	other.Unlock()
	table.RLock()
	//par:task // want "which other code may use"
	for i := 2; i < n; i++ {
		read[i] = churn(uint64(i), 3000)
		progress <- i
	}
	table.RUnlock()
	wg.Wait()
	fmt.Println(kept, read, left)
}

// Another goroutine may unlock what this one has locked.
func handedOver() {
	ask, tell := make(chan int), make(chan uint64)
	go func() {
		for i := range ask {
			lent.Unlock()
			lent.Lock()
			tell <- handed[(i+1)%n]
		}
	}()
	lent.Lock()
	//par:task // want "which other code may use"
	for i := range handed {
		handed[i] = churn(uint64(i), 3000)
		ask <- i
		fmt.Println(<-tell)
	}
}

// In the rest, the plain build never gets to the lock that is held.
type shelf struct {
	mu    sync.RWMutex
	value uint64
}

func heldPastBreak() {
	shelves := make([]shelf, n)
	shelves[1].mu.Lock()
	//par:task // want ordered
	for i := range shelves {
		shelves[i].mu.RLock()
		x := churn(shelves[i].value, 300000)
		shelves[i].mu.RUnlock()
		if x != 0 {
			break
		}
	}
}

func heldPastReturn() uint64 {
	var s shelf
	var x, y uint64
	s.mu.Lock()
	//par:task // want ordered
	if x = churn(1, 300000); x != 0 {
		return x
	}
	//par:task
	{
		s.mu.RLock()
		y = churn(s.value, 300000)
		s.mu.RUnlock()
	}
	return x + y
}

func heldPastPanic() {
	defer func() { fmt.Println(recover()) }()
	shelves := make([]shelf, n)
	shelves[1].mu.Lock()
	//par:task // want ordered
	for i := range shelves {
		shelves[i].mu.RLock()
		x := churn(shelves[i].value, 300000)
		shelves[i].mu.RUnlock()
		_ = shelves[x].value
	}
}

// The crash comes after a deferred call that writes what the tasks read.
func heldPastCrash() {
	shelves := make([]shelf, n)
	shelves[1].mu.Lock()
	defer shelves[1].mu.Unlock()
	//par:task // want ordered
	for i := range shelves {
		shelves[i].mu.RLock()
		x := churn(shelves[i].value, 300000)
		shelves[i].mu.RUnlock()
		_ = shelves[x].value
	}
}

func heldPastExit() {
	shelves := make([]shelf, 40)
	for i := 3; i < len(shelves); i++ {
		shelves[i].mu.Lock()
	}
	//par:task // want parallel
	for i := range shelves {
		shelves[i].mu.Lock()
		x := churn(shelves[i].value, 300000)
		shelves[i].mu.Unlock()
		if x != 0 && i == 2 {
			os.Exit(3)
		}
	}
}

func main() {
	private()
	heldIntoTail()
	readers()
	commonToTasks()
	published()
	held()
	handedOver()
	heldPastBreak()
	fmt.Println(heldPastReturn())
	heldPastPanic()
	heldPastExit()
	heldPastCrash()
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
