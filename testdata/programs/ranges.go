// Every form of loop.
package main

import (
	"fmt"
	"iter"
	"maps"
	"slices"
)

func counted() {
	var sum uint64
	array := [5]uint64{1, 2, 3, 4, 5}
	//par:task // want static
	for i, v := range array {
		sum = sum*31 + churn(v, 300)
		array[(i+1)%5] = sum // the range has its own copy
	}
	//par:task // want static
	for _, v := range &array {
		sum = sum*31 + churn(v, 300)
	}
	//par:task // want static
	for i := 40; i >= -3; i -= 7 {
		sum = sum*31 + churn(uint64(i), 300)
	}
	//par:task // want static
	for b := range uint8(200) {
		sum = sum*31 + churn(uint64(b), 30)
	}
	//par:task // want static
	for x, n := 0.5, 0; x < 100; x, n = x*1.5, n+1 {
		sum = sum*31 + churn(uint64(x), 300+n)
	}
	calls := 0
	items := func() []uint64 { calls++; return array[:] }
	//par:task // want static
	for _, v := range items() {
		sum = sum*31 + churn(v, 300)
	}
	n := 20
	//par:task // want sequential "the body sets n"
	for i := 0; i < n; i++ {
		if churn(uint64(i), 300)%3 == 0 {
			n--
		}
	}
	// The clauses never mention j, but they carry it to the next iteration.
	//par:task // want sequential "the body sets j"
	for i, j := 0, 0; i < 20; i++ {
		j += int(churn(uint64(i+j), 300) % 3)
		sum += uint64(j)
	}
	fmt.Println(sum, calls, n)
}

func stringsAndMaps() {
	var sum uint64
	//par:task // want static
	for at, r := range "año 世界 \xff 𝄞" {
		sum = sum*31 + churn(uint64(r), 300+at)
	}
	weights := map[int]uint64{1: 10, 2: 20, 3: 30, 4: 40}
	//par:task // want static
	for k, v := range weights {
		sum += churn(v, 300+k)
	}
	cells := map[int]*uint64{1: new(uint64), 2: new(uint64)}
	cells[3] = cells[1]
	//par:task // want guarded
	for _, p := range cells {
		*p = churn(*p, 300)
	}
	//par:task // want sequential
	for k := range weights {
		sum += churn(0, 300)
		clear(weights)
		_ = k
	}
	fmt.Println(sum, *cells[1], *cells[2])
}

func naturals(yield func(uint64) bool) {
	for n := uint64(0); yield(n); n++ {
	}
}

func filter(seq iter.Seq[uint64], keep func(uint64) bool) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for n := range seq {
			if keep(n) && !yield(n) {
				return
			}
		}
	}
}

// windows yields one buffer again and again.
func windows(yield func([]uint64) bool) {
	buf := make([]uint64, 1)
	for i := range 20 {
		if buf[0] = uint64(i); !yield(buf) {
			return
		}
	}
}

type tree struct {
	left, right *tree
	x           uint64
}

func (t *tree) walk(yield func(*tree) bool) bool {
	return t == nil || t.left.walk(yield) && yield(t) && t.right.walk(yield)
}

func (t *tree) all(yield func(*tree) bool) { t.walk(yield) }

func iterators() {
	var sum uint64
	//par:task // want static
	for i, v := range slices.Backward([]uint64{1, 2, 3, 4, 5, 6}) {
		sum = sum*31 + churn(v, 300+i)
	}
	//par:task // want static
	for k := range maps.Keys(map[int]bool{1: true, 2: true}) {
		sum += churn(uint64(k), 300)
	}
	// Nothing comes after 29, however long the iterator looks.
	//par:task // want static
	for n := range filter(naturals, func(n uint64) bool { return n < 30 }) {
		sum = sum*31 + churn(n, 300)
		if n == 29 {
			break
		}
	}
	//par:task // want sequential
	for w := range windows {
		sum = sum*31 + churn(w[0], 300)
	}
	given := 0
	counting := func(yield func(int) bool) {
		for ; given < 50 && yield(given); given++ {
		}
	}
	//par:task // want sequential "would be seen after the break"
	for n := range counting {
		if churn(uint64(n), 300)%7 == 0 {
			break
		}
	}
	leaf := &tree{x: 5}
	root := &tree{left: &tree{left: leaf}, right: &tree{right: leaf}}
	//par:task // want guarded
	for t := range root.all {
		t.x = churn(t.x, 3000)
	}
	fmt.Println(sum, given, leaf.x)
}

func numbers(n int) <-chan uint64 {
	ch := make(chan uint64)
	go func() {
		defer close(ch)
		for i := range n {
			ch <- uint64(i)
		}
	}()
	return ch
}

func channels() {
	var sum uint64
	//par:task // want static
	for v := range numbers(40) {
		sum = sum*31 + churn(v, 300)
	}
	queue := make(chan uint64, 40)
	for i := range cap(queue) {
		queue <- uint64(i)
	}
	//par:task // want sequential "add the option readahead"
	for v := range queue {
		if sum += churn(v, 300); v == 10 {
			break
		}
	}
	fmt.Println(sum, len(queue))
	// The channel stays open, and the exit must not wait for the next receive.
	//par:task readahead // want static
	for v := range queue {
		if sum = sum*31 + churn(v, 300); v == 39 {
			break
		}
	}
	fmt.Println(sum)
}

func Map[S ~[]T, T, U any](in S, f func(T) U) []U {
	out := make([]U, len(in))
	//par:task // want parallel
	for i, v := range in {
		out[i] = f(v)
	}
	return out
}

func MapCounting[T, U any](in []T, f func(T) U) (out []U) {
	//par:task // want sequential
	for _, v := range in {
		out = append(out, f(v))
	}
	return out
}

func main() {
	counted()
	stringsAndMaps()
	iterators()
	channels()
	hashes := Map([]int{1, 2, 3}, func(n int) uint64 { return churn(1, n) })
	fmt.Println(Map(hashes, func(h uint64) string { return fmt.Sprint(churn(h, 300)) }))
	calls := 0
	fmt.Println(MapCounting(hashes, func(h uint64) bool { return h > 9 }), MapCounting([]int{1, 2}, func(int) int { calls++; return calls }))
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
