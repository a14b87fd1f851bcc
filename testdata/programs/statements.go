// Statements and annotated functions as tasks, and recursion.
package main

import (
	"cmp"
	"fmt"
)

//par:task
func weigh(seed uint64) uint64 { return churn(seed, 3000) }

func calls() {
	a := weigh(1)
	var b = weigh(2)
	c := weigh(a)
	fmt.Println(a, b, c)
}

func results() (left, right uint64) {
	//par:task // want static wait
	left = churn(1, 3000)
	right = churn(2, 3000)
	return
}

func dependent() {
	//par:task // want sequential "it needs a"
	a := churn(1, 3000)
	b := churn(a, 3000)
	fmt.Println(b)
}

func try(seed uint64) (uint64, error) {
	if seed == 0 {
		return 0, fmt.Errorf("seed %d", churn(seed, 9000))
	}
	return churn(seed, 3000), nil
}

func withErrors(x, y uint64) (uint64, error) {
	//par:task // want static
	a, err := try(x)
	if err != nil {
		return 0, err
	}
	//par:task // want static
	b, err := try(y)
	if err != nil {
		return a, err
	}
	return a + b, nil
}

func printing() {
	//par:task // want static tail
	fmt.Println("first", churn(1, 9000))
	//par:task // want static tail
	{
		v := churn(2, 3000)
		fmt.Println("second", v)
	}
	fmt.Println("third")
}

func inLoop() {
	salt, state := uint64(1), uint64(0)
	out := make([]uint64, 30)
	for i := range out {
		seed := uint64(i) + salt
		//par:task // want static
		out[i] = churn(seed, 300)
		salt = salt*31 + uint64(i)
	}
	for step := 0; ; step++ {
		//par:task // want static
		a := churn(state, 2000)
		if step == 4 {
			break
		}
		if step == 1 {
			continue
		}
		//par:task // want static
		b := churn(state+1, 2000)
		state = a ^ b
	}
	fmt.Println(out[29], state)
}

type cell struct{ x uint64 }

func mix(a, b *cell) {
	//par:task // want guarded "a is a distinct root"
	a.x = churn(a.x+1, 3000)
	b.x = churn(b.x+2, 3000)
}

var started int

func lookup(table []uint64, at int) {
	defer func() { fmt.Println(recover(), started) }()
	//par:task // want static wait "after a panic"
	v := churn(1, 3000) + table[at]
	started += int(churn(2, started) % 2)
	fmt.Println(v)
}

func fib(n int) int {
	if n < 2 {
		return n
	}
	//par:task // want static
	a := fib(n - 1)
	return a + fib(n-2)
}

func queens(n int, placed []int) (count int) {
	if len(placed) == n {
		return 1
	}
	//par:task // want static tail !mostly
	for column := range n {
		free := true
		for row, other := range placed {
			d := len(placed) - row
			free = free && other != column && other != column-d && other != column+d
		}
		if free {
			count += queens(n, append(append([]int{}, placed...), column))
		}
	}
	return count
}

func quick[T cmp.Ordered](a []T) {
	if len(a) < 2 {
		return
	}
	p := 0
	for i := range len(a) - 1 {
		if a[i] < a[len(a)-1] {
			a[i], a[p] = a[p], a[i]
			p++
		}
	}
	a[p], a[len(a)-1] = a[len(a)-1], a[p]
	//par:task // want guarded index "a[0:p]"
	quick(a[:p])
	quick(a[p+1:])
}

// The halves share their middle element.
func smear(a []uint64) {
	if len(a) < 6 {
		a[0], a[len(a)-1] = churn(a[0], 50), churn(a[len(a)-1]+1, 50)
		return
	}
	//par:task // want guarded
	smear(a[:len(a)/2])
	smear(a[len(a)/2-1:])
}

// The left half reaches past its length.
func overrun(a []uint64, depth int) {
	if depth == 0 {
		a = a[:len(a)+1]
		a[0], a[len(a)-1] = churn(a[0], 50), churn(a[len(a)-1]+1, 50)
		return
	}
	//par:task // want sequential
	overrun(a[:len(a)/2], depth-1)
	overrun(a[len(a)/2:], depth-1)
}

type tree struct {
	left, right *tree
	x           uint64
}

func grow(depth int) *tree {
	if depth == 0 {
		return nil
	}
	t := &tree{x: uint64(depth)}
	//par:task // want static
	t.left = grow(depth - 1)
	t.right = grow(depth - 1)
	return t
}

func (t *tree) hash() uint64 {
	var l, r uint64
	if t.left != nil {
		//par:task // want static
		l = t.left.hash()
	}
	if t.right != nil {
		r = t.right.hash()
	}
	return churn(l*31+r+t.x, 20)
}

func main() {
	calls()
	fmt.Println(results())
	dependent()
	fmt.Println(withErrors(1, 2))
	fmt.Println(withErrors(0, 2))
	fmt.Println(withErrors(1, 0))
	printing()
	inLoop()
	a, b := &cell{}, &cell{}
	mix(a, b)
	mix(a, a)
	fmt.Println(*a, *b)
	lookup([]uint64{1}, 0)
	lookup([]uint64{1}, 1)
	fmt.Println(fib(22), queens(7, nil), grow(9).hash())
	numbers := make([]uint64, 513)
	for i := range numbers {
		numbers[i] = churn(uint64(i), 2)
	}
	smear(numbers)
	overrun(numbers[:512], 5)
	quick(numbers)
	words := []string{"pear", "fig", "apple", "quince", "date"}
	quick(words)
	fmt.Println(numbers[:3], numbers[512], words)
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
