// Code that does not run in one piece from its call to its return: goroutines, iterators, and functions
// that a panic cuts short. A loop that must be neither static nor guarded writes one place from two tasks.
package main

import (
	"fmt"
	"iter"
	"runtime"
	"sync"
)

type node struct {
	x    uint64
	next *node
}

type job struct{ head *node }

func stir(p *node, by int) {
	for ; p != nil; p = p.next {
		for range 3000 {
			p.x = p.x*31 + uint64(by+1)
		}
	}
}

type item struct {
	x    uint64
	next *item
}

func prepend(n int, list *item) *item {
	for range n {
		list = &item{next: list}
	}
	return list
}

func post(to chan<- []*item, lists []*item) { to <- lists }

func worker(parcels <-chan []*item, done chan<- bool) {
	for lists := range parcels {
		//par:task // want !static !guarded
		for i, list := range lists {
			for p := list; p != nil; p = p.next {
				for range 3000 {
					p.x = p.x*31 + uint64(i+1)
				}
			}
		}
	}
	done <- true
}

func workerFirst() {
	parcels, done := make(chan []*item), make(chan bool)
	go worker(parcels, done)
	tail := prepend(5, nil)
	a, b := prepend(6, tail), prepend(1, tail)
	post(parcels, []*item{a, b})
	close(parcels)
	<-done
	fmt.Println(tail.x)
}

type cell struct {
	x    uint64
	next *cell
}

func workerQuits() {
	shared := &cell{next: &cell{}}
	a, b := &cell{}, &cell{}
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		defer wg.Done()
		a.next, b.next = shared, shared
		runtime.Goexit()
		a.next, b.next = nil, nil
	}()
	wg.Wait()
	//par:task // want !static !guarded
	for i, list := range []*cell{a, b} {
		for p := list; p != nil; p = p.next {
			for range 3000 {
				p.x = p.x*31 + uint64(i+1)
			}
		}
	}
	fmt.Println(shared.x)
}

type stage struct {
	jobs []*job
	next *stage
}

type schedule struct{ pending *stage }

func (s *schedule) rounds(yield func([]*job) bool) {
	kept := s.pending
	for range 3 {
		if !yield(kept.jobs) {
			return
		}
	}
}

func iteratorKeepsCursor() {
	first := &stage{jobs: []*job{{&node{next: &node{}}}}}
	s, shared := &schedule{first}, &node{next: &node{}}
	for jobs := range s.rounds {
		s.pending = nil
		//par:task // want !static !guarded
		for i, j := range jobs {
			stir(j.head, i)
		}
		first.jobs = []*job{{&node{next: shared}}, {&node{next: shared}}}
	}
	fmt.Println(shared.x)
}

func stages(yield func(*stage) bool) {
	for s := new(stage); s != nil && yield(s); {
		s = s.next
	}
}

func iteratorFollowsBody() {
	shared := &node{next: &node{}}
	for s := range stages {
		//par:task // want !static !guarded
		for i, j := range s.jobs {
			stir(j.head, i)
		}
		if s.jobs == nil {
			s.next = &stage{jobs: []*job{{&node{next: shared}}, {&node{next: shared}}}}
		}
	}
	fmt.Println(shared.x)
}

func iteratorEndsAfterBreak() {
	var wanted, chosen []*job
	var choose iter.Seq[int] = func(yield func(int) bool) {
		yield(0)
		chosen = wanted
	}
	chosen = []*job{{&node{}}}
	shared := &node{next: &node{}}
	for range choose {
		wanted = []*job{{&node{next: shared}}, {&node{next: shared}}}
		break
	}
	//par:task // want !static !guarded
	for i, j := range chosen {
		stir(j.head, i)
	}
	fmt.Println(shared.x)
}

func safeIterator() {
	s := &schedule{&stage{jobs: []*job{{&node{next: &node{}}}, {&node{next: &node{}}}}}}
	once := func(yield func([]*job) bool) { yield(s.pending.jobs) }
	for jobs := range once {
		//par:task // want guarded !tail
		for i, j := range jobs {
			stir(j.head, i)
		}
	}
	fmt.Println(s.pending.jobs[0].head.x)
}

func try(f func()) {
	defer func() { _ = recover() }()
	f()
}

func recoveredMidway() {
	marker := &node{next: &node{}}
	var jobs []*job
	for i := range 4 {
		j := &job{&node{}}
		try(func() {
			head := j.head
			j.head = &node{next: marker}
			_ = []int{}[i]
			j.head = head
		})
		jobs = append(jobs, j)
	}
	//par:task // want !static !guarded
	for i, j := range jobs {
		stir(j.head, i)
	}
	fmt.Println(marker.x)
}

func recoveredFromEndlessLoop() {
	marker := &node{next: &node{}}
	jobs := []*job{{&node{}}, {&node{}}}
	try(func() {
		for i := 0; ; i++ {
			jobs[i].head = &node{next: marker}
		}
	})
	//par:task // want !static !guarded
	for i, j := range jobs {
		stir(j.head, i)
	}
	fmt.Println(marker.x)
}

func stirAndPanic(jobs []*job, panics bool) {
	//par:task // want !static !guarded
	for i, j := range jobs {
		stir(j.head, i)
	}
	if panics {
		panic("done")
	}
}

func alwaysRecovers(jobs []*job) {
	defer func() { _ = recover() }()
	stirAndPanic(jobs, false)
	panic("always")
}

func goesOnAfterPanic() {
	alwaysRecovers([]*job{{&node{}}, {&node{}}})
	shared := &node{next: &node{}}
	stirAndPanic([]*job{{&node{next: shared}}, {&node{next: shared}}}, false)
	fmt.Println(shared.x)
}

type labelled struct {
	label *string
	head  *node
}

var visiting = &node{next: &node{}}

func (l *labelled) String() string {
	head := l.head
	l.head = &node{next: visiting}
	text := *l.label
	l.head = head
	return text
}

func recoveredByFmt() {
	var lists []*labelled
	for range 4 {
		l := &labelled{head: &node{next: &node{}}}
		_ = fmt.Sprint(l)
		lists = append(lists, l)
	}
	//par:task // want !static !guarded
	for i, l := range lists {
		stir(l.head, i)
	}
	fmt.Println(visiting.x)
}

func safeAfterRecover() {
	var jobs []*job
	for range 4 {
		j := &job{}
		try(func() { j.head = &node{next: &node{}} })
		jobs = append(jobs, j)
	}
	//par:task // want guarded reach !tail
	for i, j := range jobs {
		stir(j.head, i)
	}
	fmt.Println(jobs[0].head.x)
}

func narrowCounters() {
	ring, done := make([]uint64, 256), 0
	//par:task // want !static
	for slot := uint8(0); slot < 8 || done < 600; slot++ {
		done++
		for range 300 {
			ring[slot] = ring[slot]*31 + 7
		}
	}
	//par:task // want static !tail
	for slot := uint8(0); slot < 200 && done > 0; slot++ {
		for range 300 {
			ring[slot] = ring[slot]*31 + 7
		}
	}
	fmt.Println(ring[3])
}

func main() {
	workerFirst()
	workerQuits()
	iteratorKeepsCursor()
	iteratorFollowsBody()
	iteratorEndsAfterBreak()
	safeIterator()
	recoveredMidway()
	recoveredFromEndlessLoop()
	goesOnAfterPanic()
	recoveredByFmt()
	safeAfterRecover()
	narrowCounters()
}
