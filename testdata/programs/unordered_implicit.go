// What speculative iterations touch without naming it, and detours that nearly all of them would take.
package main

// speculation: always

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"sort"
	"sync/atomic"
)

type point struct{ x, y int }

func (p point) gap() int { return p.x - p.y }

type node struct {
	id, a, b int
	next     *node
	out      []*node
	set      map[*node]bool
}

func graph() []*node {
	all := []*node{{id: 0}, {id: 1}, {id: 2}}
	all[0].next, all[1].next = all[1], all[2]
	for _, n := range all {
		n.out, n.set = append(n.out, all...), map[*node]bool{all[0]: true, all[1]: true}
	}
	return all
}

func show(all []*node) {
	for _, n := range all {
		fmt.Print(n.a, " ", n.b, "; ")
	}
	fmt.Println()
}

// The copy of a receiver is not the element of the range around it.
func receivers() {
	points, other, gaps := make([]point, 30), make([]int, 3), 0
	//par:task unordered // want speculative "locks: p, q;"
	for i := range points {
		p, q := &points[i], &points[(i+1)%30]
		gaps += p.gap()
		q.x++
		q.y++
	}
	//par:task unordered // want speculative "locks: p, q;"
	for k := range 60 {
		for i := range other {
			p := &points[i]
			gaps += p.gap()
		}
		q := &points[k%3]
		q.x++
		q.y++
	}
	fmt.Println(gaps)
}

func deferring(n *node) {
	defer func() {}()
	n.a++
}

func increase(p *int) { *p++ }

// To undo the call is to write all of n.
func loggedWhole(all []*node, last []int) {
	//par:task unordered // want speculative !detour "one lock for all that is like p"
	for k := range 100 {
		n := all[k%3]
		if k%2 == 0 {
			deferring(n)
		} else {
			increase(&n.b)
		}
		last[n.id%2]++
	}
	show(all)
}

func walk(n *node) {
	defer func() {}()
	for ; n != nil; n = n.next {
		n.a++
	}
}

// What a library call returns or moves is not locked.
func library(all []*node) {
	//par:task unordered // want speculative detour
	for k := range 60 {
		if k%7 == 0 {
			walk(all[0])
		}
		all[2].a++
	}
	//par:task unordered // want speculative
	for k := range 60 {
		switch n := all[k%3]; k % 4 {
		case 0:
			slices.Clone(n.out)[0].b++
		case 1:
			slices.Concat(n.out, all)[0].b++
		case 2:
			for _, m := range slices.Collect(maps.Keys(n.set)) {
				m.b++
			}
		default:
			slices.Insert([]*node{{}}, 0, n.out...)[0].b++
		}
	}
	//par:task unordered // want speculative
	for k := range 60 {
		pair := []*node{{id: 9}, all[k%2]}
		sort.Slice(pair, func(i, j int) bool { return pair[i].id < pair[j].id })
		pair[0].a++
	}
	show(all)
}

func gather(n int, f func(int) int) []int {
	results := make([]int, n)
	//par:task
	for i := range n {
		for range 200 {
			results[i] += f(i)
		}
	}
	return results
}

// A literal that takes locks is passed to a function with tasks of its own.
func callback(all []*node) {
	//par:task unordered // want speculative
	for k := range 60 {
		seen := gather(3, func(i int) int { return all[i].a })
		all[k%3].a += 1 + seen[0]*0
	}
	show(all)
}

func emptied(all []*node) {
	wl := slices.Clone(all)
	//par:task unordered // want speculative
	for len(wl) > 0 {
		n := wl[0]
		wl = wl[1:]
		n.out[0].a++
	}
	fmt.Println(wl == nil, all[0].a)
}

func (n *node) neighbours() iter.Seq[*node] {
	return func(yield func(*node) bool) {
		for _, m := range n.out {
			if !yield(m) {
				return
			}
		}
	}
}

func innerDetours(all []*node) {
	var edges atomic.Int64
	//par:task unordered // want !speculative "keep their order"
	for _, n := range all {
		for _, m := range n.out {
			m.a++
			edges.Add(1)
		}
	}
	//par:task unordered // want !speculative "keep their order"
	for _, n := range all {
		for i := range len(n.out) {
			n.out[i].a++
			edges.Add(1)
		}
	}
	//par:task unordered // want !speculative "keep their order"
	for _, n := range all {
		for m := range n.set {
			m.a++
			edges.Add(1)
		}
	}
	//par:task unordered // want !speculative "keep their order"
	for _, n := range all {
		for m := range n.neighbours() {
			m.a++
			edges.Add(1)
		}
	}
	//par:task unordered // want speculative detour
	for _, n := range all {
		for m := range n.neighbours() {
			if m.a++; m == n.next {
				edges.Add(1)
			}
		}
	}
	fmt.Println(edges.Load())
	show(all)
}

func main() {
	receivers()
	loggedWhole(graph(), make([]int, 2))
	library(graph())
	callback(graph())
	emptied(graph())
	innerDetours(graph())
}
