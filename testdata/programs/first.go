// What comes first stays first: a loop's init statement, a range's operand, and an operand to the left of a call.
package main

import (
	"fmt"
	"iter"
	"runtime"
)

func logf(format string, args ...any) { fmt.Printf(format+"\n", args...) }

type filter struct{ src, dst []uint64 }

func newFilter() *filter { return &filter{make([]uint64, 40), make([]uint64, 40)} }

func (f *filter) inPlace() (first, end int) {
	logf("in place")
	f.dst = f.src
	return 1, len(f.src)
}

func inits() {
	f := newFilter()
	//par:task // want guarded
	for i, n := f.inPlace(); i < n; i++ {
		f.dst[i] = churn(f.src[i-1], 3000)
	}
	g, k := newFilter(), 0
	//par:task // want guarded
	for k, g.dst = 1, g.src; k < 40; k++ {
		g.dst[k] = churn(g.src[k-1], 3000)
	}
	fmt.Println(f.dst[39], g.dst[39], k)

	var sum uint64
	steps := map[string]int{"first": 3}
	//par:task // want static
	for logf("begin"); k > 30; k-- {
		logf("at %d", k)
		sum = sum*31 + churn(uint64(k), 3000)
	}
outer:
	//par:task // want static
	for k, ok := steps["first"]; ok && k < 9; k++ {
		for range 2 {
			if churn(uint64(k), 3000)%3 == 0 {
				continue outer
			}
		}
		sum += uint64(k)
	}
	//par:task // want static
	for _, k := f.inPlace(); k > 35; k-- {
		sum = sum*31 + churn(uint64(k), 3000)
	}
	fmt.Println(sum, k)
}

func halves(x int) iter.Seq[int] {
	if logf("from %d", x); x < 0 {
		runtime.Goexit()
	}
	return func(yield func(int) bool) {
		for x > 0 && yield(x) {
			x /= 2
		}
	}
}

func (f *filter) keys() map[int]bool {
	f.inPlace()
	return map[int]bool{7: true}
}

func operands(from int, done chan bool) {
	defer close(done)
	var sum uint64
	//par:task // want static
	for x := range halves(from) {
		logf("at %d", x)
		sum = sum*31 + churn(uint64(x), 3000)
	}
	f, i := newFilter(), uint8(0)
	//par:task // want parallel
	for key := range f.keys() {
		sum += churn(f.dst[key], 3000)
	}
	//par:task // want parallel
	for i = range 4 << len(f.keys()) {
		sum = sum*31 + churn(uint64(i), 3000)
	}
	fmt.Println(sum, i)
}

type puzzle struct {
	state uint64
	pair  [2]uint64
}

func (p *puzzle) solve() uint64 {
	p.state = churn(p.state+1, 3000)
	p.pair[0] = p.state
	return p.state
}

func changed() {
	var all []any
	//par:task // want sequential "p.state == 0 comes before a call that may change it"
	for i := range 4 {
		p := &puzzle{state: uint64(i % 2)}
		all = append(all, p.state == 0, p.solve())
	}
	//par:task // want sequential
	for range 4 {
		var p puzzle
		all = append(all, puzzle{state: p.state}, p.solve())
	}
	seen := map[[2]uint64]uint64{}
	//par:task // want sequential
	for i := range 4 {
		p := &puzzle{state: uint64(i)}
		seen[p.pair] += p.solve()
	}
	fmt.Println(seen)
	//par:task // want static tail !mostly
	for i := range 4 {
		p := &puzzle{state: uint64(i)}
		all = append(all, p.state == 0, churn(p.state, 3000))
	}
	fmt.Println(all)
}

func failing(i int) uint64 {
	if i == 3 {
		panic("the call")
	}
	return churn(uint64(i), 3000)
}

func panicking(flags []bool, text string) {
	var all []any
	defer func() { fmt.Println(len(all), recover()) }()
	//par:task // want static tail !mostly
	for i := range 6 {
		all = append(all, !flags[i], text[:i], failing(i))
	}
}

func main() {
	inits()
	for _, from := range []int{100, -1} {
		done := make(chan bool)
		go operands(from, done)
		<-done
	}
	changed()
	panicking(make([]bool, 3), "abcdef")
	panicking(make([]bool, 6), "ab")
	panicking(make([]bool, 6), "abcdef")
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
