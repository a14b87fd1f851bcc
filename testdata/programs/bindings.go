// Guards are written for the types that generic code declares, and names keep their meaning in each part.
package main

import "fmt"

type cell struct{ v uint64 }

func (c *cell) step() { c.v = churn(c.v+1, 3000) }

type stepper interface{ step() }

type pair struct{ left *cell }

func forEach[T any](xs []T, f func(T)) {
	//par:task // want guarded "x is a distinct root"
	for _, x := range xs {
		f(x)
	}
}

func stepAll[S ~[]T, T stepper](xs S) {
	//par:task // want guarded
	for i := range xs {
		xs[i].step()
	}
}

func eachMixed[T any](xs []T, f func(T)) {
	//par:task // want parallel
	for _, x := range xs {
		f(x)
	}
}

// Generic code cannot name the field of a pair, nor an element of a T.
func eachPair[T any](xs []T, f func(T)) {
	//par:task
	for _, x := range xs {
		f(x)
	}
}

func eachRow[T any](xs []T, f func(T)) {
	//par:task
	for _, x := range xs {
		f(x)
	}
}

var table [16]uint64

func eachKey[T any](xs []T, f func(T)) {
	//par:task
	for _, x := range xs {
		f(x)
	}
}

func strided[N ~int | ~int64, S ~[]uint64](out, in S, n int, stride N) {
	//par:task // want guarded
	for i := range n {
		out[N(i)*stride] = churn(in[i], 3000)
	}
}

func either[A []uint64 | *[4]uint64](out A, in []uint64) {
	//par:task
	for i := range 3 {
		out[i+1] = churn(in[i], 3000)
	}
}

func through[P ~*cell](cells []P) {
	//par:task // want guarded
	for _, p := range cells {
		(*cell)(p).step()
	}
}

func generics() {
	a, b := &cell{1}, &cell{2}
	cells := []*cell{a, b, a, {3}, b, a}
	forEach(cells, (*cell).step)
	stepAll(cells)
	stepAll([]stepper{a, b, a, a})
	eachMixed(cells, (*cell).step)
	row := []uint64{1, 2, 3, 4, 5, 6, 7, 8}
	eachMixed([]bool{true, false}, func(bool) { churn(1, 3000) })
	m := map[int]uint64{}
	eachMixed([]map[int]uint64{m, {}, m}, func(m map[int]uint64) { m[0] = churn(m[0], 3000) })
	eachPair([]pair{{a}, {b}, {a}}, func(p pair) { p.left.step() })
	eachRow([][]uint64{row, row[1:], row}, func(r []uint64) { r[1] = churn(r[0], 3000) })
	eachKey([]int{1, 2, 1, 1}, func(i int) { table[i] = churn(table[i], 3000) })
	strided(row, row, 4, 2)
	strided(make([]uint64, 8), row, 4, int64(2))
	either(row, row)
	through(cells)
	fmt.Println(a.v, b.v, m, row, table)
}

var block [16]uint64

const width = 3

func constants() {
	var total uint64
	//par:task // want static tail
	for i := range 8 {
		const outer, wide = len(block), width
		var block [4]uint64
		const words = len(block)
		type copied = [len(block) + 1]byte
		block[i%words] = churn(uint64(i), 3000)
		width := block[0] ^ block[1]
		total += width*uint64(words*outer+len(copied{})) + wide
	}
	seed := uint64(1)
	//par:task // want static head tail
	for range 8 {
		var block [2]uint64
		const words = len(block)
		seed = seed*5 + block[0]
		h := churn(seed+uint64(words), 3000)
		total = total*31 + h + uint64(words)
	}
	//par:task // want static tail
	for i := range 8 {
		if block := [3]int{i}; churn(uint64(block[0]), 3000)%2 == 0 {
			const words = cap(block)
			total = total*31 + uint64(words)
		}
	}
	fmt.Println(total, len(block))
}

func main() {
	generics()
	constants()
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
