// Sharing that hides from the flow-sensitive analysis, and guards that must not read or spell too much.
package main

import (
	"fmt"
	"os"
	"sync"
)

type cell struct {
	x    uint64
	next *cell
}

type owner struct{ first *cell }

func (o *owner) stir(salt int) {
	for c := o.first; c != nil; c = c.next {
		c.x = churn(c.x+uint64(salt), 2000)
	}
}

func newOwner() *owner { return &owner{&cell{next: &cell{}}} }

// One variable stands for all the elements of an array value.
func arrayValue(cells [4]*cell) {
	//par:task // want sequential
	for _, a := range cells {
		for _, b := range cells {
			a.x = churn(a.x+b.x+1, 500)
		}
	}
	fmt.Println(cells[3].x)
}

func link(pair [2]*owner) { pair[0].first.next = pair[1].first.next }

func arrayArgument() {
	var owners []*owner
	for range 4 {
		owners = append(owners, newOwner())
	}
	link([2]*owner{owners[0], owners[1]})
	//par:task // want inspected
	for i, o := range owners {
		o.stir(i)
	}
	fmt.Println(owners[0].first.next.x)
}

// The store may go to an object that the analysis does not follow, so it removes nothing.
func maybeElsewhere() {
	common := &cell{}
	a, b, spare := &cell{next: common}, &cell{next: common}, &cell{}
	p := b
	if len(os.Args) < 5 {
		p = spare
	}
	p.next = nil
	//par:task // want inspected
	for i, o := range []*owner{{a}, {b}} {
		o.stir(i)
	}
	fmt.Println(common.x)
}

// The loop's body sees what the iterator has overwritten by its end.
func duringYield() {
	common := &cell{}
	var current *cell
	var owners []*owner
	for range func(yield func() bool) {
		current = common
		_ = yield() && yield()
		current = nil
	} {
		owners = append(owners, &owner{&cell{next: current}})
	}
	//par:task // want inspected
	for i, o := range owners {
		o.stir(i)
	}
	fmt.Println(common.x)
}

// A guard would read g.stride, which the loop never does and another goroutine writes.
func untaken(use bool) {
	g := &struct {
		buf    []uint64
		stride int
	}{make([]uint64, 64), 1}
	out := make([]uint64, 16)
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		defer wg.Done()
		for range 100 {
			g.stride = int(churn(1, 500)&1) + 1
		}
	}()
	//par:task // want static tail
	for i := range out {
		if out[i] = churn(uint64(i), 3000); use {
			g.buf[i*g.stride] = out[i]
		}
	}
	wg.Wait()
	fmt.Println(out[3])
}

func put(rows [][]uint64, r, i int) {
	if r >= 0 {
		rows[r][i] = churn(rows[r][i]+1, 500)
	}
}

type store interface{ add(int) }

type vector []uint64

func (v vector) add(i int) { v[i] = churn(v[i]+1, 500) }

func unspellable(rows [][]uint64, s store, step int) {
	//par:task
	for i := range 4 {
		put(rows, -1, i)
		put(rows, 1, i)
	}
	//par:task // want sequential
	for i := range 4 {
		s.add(i * step)
	}
	fmt.Println(rows, s)
}

func newGrid(n int) [][]uint64 {
	rows := make([][]uint64, n)
	for i := range rows {
		rows[i] = make([]uint64, n)
	}
	return rows
}

func doubleBuffer(n int, alias bool) {
	current, next := newGrid(n), newGrid(n)
	if alias {
		next = current
	}
	for range 3 {
		//par:task // want guarded reach "are distinct roots"
		for y := range n {
			for x := range n {
				for _, row := range current {
					next[y][x] += churn(row[x]+1, 5)
				}
			}
		}
		current, next = next, current
	}
	fmt.Println(current[1])
}

func columns(n int) {
	whole, shifted := newGrid(n), newGrid(n+1)
	shifted[1] = shifted[0][1:]
	//par:task // want static index
	for x := range n {
		for y := range n {
			whole[y][x] = churn(uint64(x+y), 50)
		}
	}
	//par:task // want sequential
	for x := range n {
		for y := range n {
			shifted[y][x] = churn(shifted[y][x]+uint64(x), 50)
		}
	}
	fmt.Println(whole[2], shifted[0])
}

func sparseRows(starts []int, values []uint64) {
	//par:task // want guarded index
	for i := range len(starts) - 1 {
		for k := starts[i]; k < starts[i+1]; k++ {
			values[k] = churn(values[k]+uint64(i), 300)
		}
	}
	fmt.Println(values)
}

func main() {
	arrayValue([4]*cell{{}, {}, {}, {}})
	arrayArgument()
	maybeElsewhere()
	duringYield()
	untaken(false)
	unspellable([][]uint64{make([]uint64, 4), make([]uint64, 4)}, make(vector, 8), 0)
	doubleBuffer(8, false)
	doubleBuffer(8, true)
	columns(8)
	sparseRows([]int{0, 3, 5, 1, 6, 6, 8}, make([]uint64, 8))
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
