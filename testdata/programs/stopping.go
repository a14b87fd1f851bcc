// Whatever an exit waits for polls. Each loop here has later work that would take for ever.
package main

import (
	"fmt"
	"iter"
	"math"
)

func find(limit int, wanted func(int) bool) iter.Seq[int] {
	return func(yield func(int) bool) {
		for n := 0; n < limit; n++ {
			if wanted(n) && !yield(n) {
				return
			}
		}
	}
}

func searchingIterator() {
	//par:task // want static
	for n := range find(math.MaxInt, func(n int) bool { return n < 4 }) {
		if fmt.Println(churn(uint64(n), 30000)); n == 3 {
			break
		}
	}
}

func next(from int) int {
	for n := range math.MaxInt {
		if from < n && n < 5 {
			return n
		}
	}
	return 0
}

func searchingClause() {
	//par:task // want static
	for n := 0; ; n = next(n) {
		if fmt.Println(churn(uint64(n), 30000)); n == 4 {
			break
		}
	}
}

type cursor struct{ at int }

func (c *cursor) advance() int {
	c.at = next(c.at)
	return c.at
}

func searchingCall() {
	c := &cursor{}
	//par:task // want static head
	for i := range 8 {
		h := churn(uint64(c.advance()), 30000)
		if fmt.Println(h); i == 3 {
			break
		}
	}
}

// These loops only look short.
func stuck(kind int, forever bool) (x uint64) {
	var i int
	p := &i
	switch {
	case !forever:
	case kind == 0:
		for i = 0; i < 10; i++ {
			*p = 0
		}
	case kind == 1:
		for range make([]struct{}, math.MaxInt) {
			x = x*3 + 1
		}
	case kind == 2:
		queue := []struct{ bool }{{}}
		for j := 0; j < len(queue); j++ {
			queue = append(queue, queue[j])
		}
	default:
		far := math.MinInt
		for j := 0; far < 10; far++ {
			x = x*3 + uint64(j)
		}
	}
	return x
}

func disguised(kind int) {
	//par:task // want static
	for i := range 6 {
		h := stuck(kind, i > 2) + churn(uint64(i), 30000)
		if i == 2 {
			fmt.Println(h)
			break
		}
	}
}

type node struct {
	out    []*node
	visits int
}

func paths(ring bool) (n int) {
	root := &node{}
	if ring {
		root.out = []*node{root}
	}
	wl := []*node{root}
	//par:task unordered // want speculative
	for len(wl) > 0 {
		x := wl[len(wl)-1]
		wl = wl[:len(wl)-1]
		x.visits++
		n++
		wl = append(wl, x.out...)
	}
	return n
}

func worklists() {
	//par:task // want static
	for k := range 6 {
		h := churn(uint64(paths(k > 2)), 300000)
		if k == 2 {
			fmt.Println(h)
			break
		}
	}
}

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range n {
			if !yield(i) {
				break
			}
		}
	}
}

func must(ok bool) {
	if !ok {
		panic("stopped early")
	}
}

func checking(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range n {
			if !yield(i) {
				must(i == n-1)
				return
			}
		}
	}
}

func indexing(marks []int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range marks {
			if !yield(i) {
				_ = marks[i-3]
				return
			}
		}
	}
}

func iterators(kind int) {
	defer func() { fmt.Println(recover()) }()
	//par:task // want static
	for i := range upTo(6) {
		if churn(uint64(i), 30000) != 0 && i == 2 {
			break
		}
	}
	//par:task // want sequential "the iterator may go on"
	for i := range checking(6 - 3*kind) {
		if churn(uint64(i), 30000) != 0 && i == 2 {
			break
		}
	}
	//par:task // want sequential "the iterator may go on"
	for i := range indexing(make([]int, 6)) {
		if churn(uint64(i), 30000) != 0 && i == 2 {
			break
		}
	}
}

// The tail crashes, and the next task of its batch would take years.
func crashingTail() {
	sums, sum := make([]uint64, 15000), uint64(0)
	//par:task // want static tail
	for i := range 20000 {
		sum += churn(uint64(i), 100+i/15001*(math.MaxInt/2))
		sums[i] = sum
	}
}

func main() {
	searchingIterator()
	searchingClause()
	searchingCall()
	for kind := range 4 {
		disguised(kind)
	}
	worklists()
	iterators(0)
	iterators(1)
	crashingTail()
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
