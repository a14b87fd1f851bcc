// Names, scopes, jumps and iterators that generated code must not disturb.
package main

import (
	"fmt"
	"iter"
	"math"
)

func work(i int) int { return int(churn(uint64(i), 2000) % 1000) }

type parRecord struct{ parTask int }

var parrt = parRecord{3}

func takenNames(in []uint64) (sum uint64) {
	len, nil, true := 2, 3, false
	type int = uint64
	parLoop, parIndex := uint64(5), uint64(7)
	//par:task // want static tail
	for _, v := range in {
		r := churn(v+parLoop*parIndex, 100*len*nil*parrt.parTask)
		if !true {
			sum = sum*31 + int(r)
		}
	}
	return sum
}

func typeSwitch() {
	total := 0
	//par:task // want static tail
	for i, x := range []any{1, "a", 2.5} {
		r := work(i)
		switch v := x.(type) {
		case float64:
			total++
			v, k := 3, 1
			fmt.Println(v+0.5, k)
		case int:
			total += v + r
		}
	}
	fmt.Println(total)
}

func constants() (sum int) {
	//par:task // want static tail !mostly
	for i := range 20 {
		const scale = 3
		r := work(i)
		sum += len("ab"[i%2:]) * scale * r
	}
	return sum
}

func localTypes(depth int) any {
	type box struct{ n int }
	if depth == 0 {
		return box{work(1)}
	}
	//par:task // want static
	a := localTypes(depth - 1)
	b := localTypes(depth - 1)
	return box{a.(box).n + b.(box).n}
}

func typeInLoop(n int) (all []any) {
	//par:task // want sequential "declares the type"
	for i := range n {
		type tag int
		all = append(all, tag(work(i)*0))
	}
	return all
}

func gotos() {
	out := make([]int, 12)
	//par:task // want static
	for i := range out {
		if r := work(i); i%2 == 0 {
			if r%3 == 0 {
				goto negate
			}
			out[i] = r
			continue
		negate:
			out[i] = -r
		}
	}
	fmt.Println(out)
}

func hiddenResult(k int) (err error) {
	if k > 0 {
		//par:task
		if work(k) == 5 {
			return
		}
		//par:task
		err := fmt.Errorf("%d", work(k))
		fmt.Println(err)
	}
	//par:task // want static
	min := work(1)
	max := work(2)
	fmt.Println(min, max)
	return
}

func point(p **int, to *int) int { *p = to; return 1 }

// The case after the default is evaluated before it runs.
func defaultFirst() (n int) {
	//par:task // want static tail
	for i := range 8 {
		x := work(i)
		var p *int
		switch 0 {
		default:
			n++
			*p = 5
			n += x
		case point(&p, &x):
		}
	}
	return n
}

func stepsLast(items []int) (sum int) {
	//par:task // want static head !mostly
	for len(items) > 0 {
		n := min(len(items), 3)
		sum = sum*31 + work(n+len(items[:n]))
		items = items[n:]
	}
	return sum
}

func skipsForEver() {
	id := 0
	//par:task // want static head
	for i := range math.MaxInt {
		if i > 5 {
			continue
		}
		id++
		if r := work(id); i == 5 {
			fmt.Println(r)
			return
		}
	}
}

func back(s []int, i *int) { *i += min(s[*i], 0) }

func scan(s []int) (n int) {
	for i := 0; i < len(s); i++ {
		back(s, &i)
	}
	return work(len(s))
}

func laterNeverEnds() {
	//par:task // want static
	for i, s := range [][]int{{1}, {2}, {-1}, {-1}} {
		if r := scan(s); i == 1 {
			fmt.Println(r)
			break
		}
	}
}

func producer(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		//par:task // want static tail "yields to a loop"
		for i := range n {
			r := work(i)
			if !yield(r) {
				return
			}
		}
	}
}

func deaf(yield func(int) bool) {
	for i := range 10 {
		yield(i)
	}
}

func watchful(yield func(int) bool) {
	at := 0
	defer func() {
		if at < 9 {
			panic(at)
		}
	}()
	for ; at < 9 && yield(at); at++ {
	}
}

func iterators() {
	sum := 0
	//par:task
	for r := range producer(30) {
		sum = sum*3 + work(r)
	}
	fmt.Println(sum)
	attempt(func() {
		//par:task // want sequential "may go on after the break"
		for i := range deaf {
			if work(i) >= 0 && i == 7 {
				break
			}
		}
	})
	attempt(func() {
		//par:task // want sequential "defers a call"
		for i := range watchful {
			sum += work(i) / (3 - i)
		}
	})
}

type shelf struct {
	next  *shelf
	items []int
}

// The loops around the tasks step variables that a literal captures. What they step is no address.
func capturedOuterVariables() {
	first := &shelf{items: []int{1, 2, 3, 4, 5, 6}}
	first.next = &shelf{items: first.items[1:]}
	out := [][]int{first.items[2:], make([]int, 6)}
	for i := 0; i < len(out); i++ {
		for s := first; s != nil; s = s.next {
			func() { fmt.Println(i, s.items) }()
			//par:task // want parallel
			for k := range 4 {
				out[i][k] = work(s.items[k])
			}
		}
	}
	fmt.Println(out)
}

func attempt(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	fmt.Println(takenNames([]uint64{1, 2, 3, 4}))
	typeSwitch()
	capturedOuterVariables()
	fmt.Println(constants(), localTypes(9), typeInLoop(1)[0] == typeInLoop(8)[0])
	gotos()
	fmt.Println(hiddenResult(3), defaultFirst(), stepsLast(make([]int, 40)))
	skipsForEver()
	laterNeverEnds()
	iterators()
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
