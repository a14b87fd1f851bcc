// Slices, maps and structs in speculative iterations, and the fields that own them.
package main

// speculation: always

import (
	"bytes"
	"fmt"
	"slices"
	"sort"
	"strings"
)

const size = 6

type owner struct {
	val    int
	counts []int
	seen   map[int]int
	adj    []*owner
}

func owned() {
	all := make([]*owner, size)
	for i := range all {
		all[i] = &owner{counts: make([]int, 2), seen: map[int]int{}}
	}
	//par:task unordered // want speculative cautious "locks: o;"
	for i := range 60 {
		o := all[i%size]
		o.val++
		o.counts[i%2]++
		o.counts = append(o.counts, 1)
		o.seen[i%4]++
	}
	for _, o := range all {
		fmt.Println(o.val, o.counts, o.seen)
	}
}

func sharedArray() {
	all, counts := make([]*owner, size), make([]int, 2)
	for i := range all {
		all[i] = &owner{counts: counts}
	}
	//par:task unordered // want speculative "o.counts[0]"
	for i := range 60 {
		o := all[i%size]
		o.val++
		o.counts[0]++
	}
	fmt.Println(all[0].val, all[0].counts)
}

func passedOn() {
	all := make([]*owner, size)
	for i := range all {
		all[i] = &owner{counts: make([]int, 2)}
	}
	all[1].counts = all[0].counts
	//par:task unordered // want speculative "o.counts[0]"
	for i := range 60 {
		o := all[i%size]
		o.val++
		o.counts[0]++
	}
	fmt.Println(all[0].val, all[0].counts)
}

func copiedHolder() {
	all := make([]*owner, size)
	for i := range all {
		all[i] = &owner{counts: make([]int, 2)}
	}
	*all[1] = *all[0]
	//par:task unordered // want speculative "o.counts[0]"
	for i := range 60 {
		o := all[i%size]
		o.val++
		o.counts[0]++
	}
	fmt.Println(all[0].val, all[0].counts)
}

func heldOutside() {
	all := make([]*owner, size)
	for i := range all {
		all[i] = &owner{counts: make([]int, 2)}
	}
	first := all[0].counts
	//par:task unordered // want speculative "o.counts[0]" "first[0]"
	for i := range 60 {
		o := all[i%size]
		o.val++
		o.counts[0]++
		first[0]++
	}
	fmt.Println(first)
}

func moves() {
	all := make([]*owner, size)
	for i := range all {
		all[i] = &owner{}
	}
	for i, o := range all {
		o.adj = append(o.adj, all[(i+1)%size], all[(i+2)%size])
	}
	//par:task unordered // want speculative cautious "locks: o, a;"
	for _, o := range all {
		for _, a := range o.adj {
			_ = a.val
		}
		o.adj[0], o.adj[1] = o.adj[1], o.adj[0]
		o.adj[0].val++
	}
	//par:task unordered // want speculative "locks: o, o.adj[0], o.adj[0];"
	for _, o := range all {
		_ = o.adj[0].val
		o.adj[0], o.adj[1] = o.adj[1], o.adj[0]
		o.adj[0].val++
	}
	for _, o := range all {
		fmt.Print(o.val, " ")
	}
	fmt.Println()
}

// In these loops a last lock follows the writes, so all must be undone.
func builtins(last []int) {
	flat, m := make([]int, 8), map[int]int{}
	//par:task unordered // want speculative !cautious !detour
	for i := range 60 {
		first := flat[0]
		copy(flat, flat[1:])
		flat[7] = first + 1
		last[i%2]++
	}
	//par:task unordered // want speculative !cautious !detour
	for i := range 60 {
		if m[i%5] == 2 {
			delete(m, i%5)
		} else {
			m[i%5]++
		}
		m[9] += 2
		last[i%2]++
	}
	fmt.Println(flat, m)
	//par:task unordered // want speculative !cautious !detour
	for i := range 60 {
		total, sum := 0, flat[0]
		for _, v := range m {
			total += v
		}
		clear(m)
		clear(flat)
		m[0], flat[0] = total+1, sum+1
		last[i%2]++
	}
	var list []int
	lists := map[int][]int{}
	//par:task unordered // want speculative !cautious !detour
	for i := range 60 {
		list = append(list, i)
		lists[i%2] = append(lists[i%2], 1, 2)
		last[i%2]++
	}
	slices.Sort(list)
	fmt.Println(flat, m, list, lists, last)
}

type (
	point struct{ x, y int }
	body  struct {
		point
		*extra
		grid [2][2]int
		at   point
	}
	extra struct{ hits int }
)

func (p *point) move()     { p.x++ }
func (p point) sum() int   { return p.x + p.y }
func (e *extra) hit(n int) { e.hits += n }

var (
	total  int
	matrix [3][3]int
)

func structs(last []int) {
	shared := &extra{}
	bodies := []body{{extra: shared}, {extra: shared}, {extra: &extra{}}}
	//par:task unordered // want speculative !detour
	for i := range 60 {
		b := &bodies[i%3]
		b.y++
		b.hits++
		b.hit(2)
		b.grid[i%2][1]++
		b.at = point{b.at.x + 1, b.at.y + 2}
		last[i%2]++
	}
	//par:task unordered // want speculative !detour
	for i := range 60 {
		bodies[i%3].move()
		_ = bodies[i%2].sum()
		total++
		matrix[i%3][i%2] += i
	}
	for _, b := range bodies {
		fmt.Println(b.point, b.hits, b.grid, b.at)
	}
	fmt.Println(total, matrix, last)
}

type (
	ref    *point
	table  map[string]int
	values []int
	mixed  struct {
		boxed  any
		name   string
		raw    []byte
		counts [3]int
		points map[int]point
		last   int
	}
)

func shapes(last []int) {
	t, vs := &table{}, values{0, 0}
	var r ref = &point{}
	//par:task unordered // want speculative !detour
	for i := range 60 {
		(*t)["a"]++
		if n, ok := (*t)["b"]; ok || len(*t) > 0 {
			(*t)["b"] = n + 1
		}
		vs[i%2]++
		r.x++
		last[i%2]++
	}
	all := []*mixed{{boxed: 0, points: map[int]point{}}, {boxed: 0, points: map[int]point{}}}
	//par:task unordered // want speculative !detour
	for i := range 60 {
		m := all[i%2]
		switch n := m.boxed.(type) {
		case int:
			m.boxed = n + 1
		}
		m.name += "x"
		m.raw = append(m.raw, "yz"...)
		m.name = string(m.raw[:len(m.name)])
		m.points[0] = point{m.points[0].x + 1, 0}
		for k, n := range m.counts {
			m.counts[k] = n + k
		}
		for m.last = range 3 {
		}
		last[i%2]++
	}
	fmt.Println(*t, vs, *r, *all[0], *all[1], last)
	//par:task unordered // want speculative !detour
	for i := range 60 {
		m := all[i%2]
		part := m.counts[1:]
		part[0]++
		m.counts[1]++
		whole := m.counts
		whole[2]++
		m.counts = whole
		last[i%2]++
	}
	flat := make([]int, 4)
	//par:task unordered // want speculative
	for i := range 60 {
		view := (*[2]int)(flat[i%3:])
		*view = [2]int{view[0] + 1, view[1] + 1}
		last[i%2]++
	}
	//par:task unordered // want speculative detour
	for i := range 60 {
		m := all[i%2]
		if m.counts[0]++; i%3 == 0 {
			for k, n := range &m.counts {
				m.counts[k] = n + 1
			}
		}
		last[i%2]++
	}
	fmt.Println(all[0].counts, flat, last)
}

func library(last []int) {
	rows := [][]int{{3, 1, 2}, {9, 8, 7}}
	//par:task unordered // want speculative !cautious !detour
	for i := range 60 {
		row := rows[i%2]
		slices.Sort(row)
		row[0] += 5
		sort.Ints(row)
		last[i%2] += slices.Index(row, -1)
	}
	//par:task unordered // want speculative !detour
	for i := range 60 {
		row := rows[i%2]
		slices.SortFunc(row, func(a, b int) int { return a - b + last[0]*0 })
		row[0] += 5
		slices.Sort(row)
		last[i%2]++
	}
	var text strings.Builder
	var buffer bytes.Buffer
	//par:task unordered
	for i := range 60 {
		if i%9 == 0 {
			text.WriteString("x")
			fmt.Fprint(&buffer, "y")
		}
		last[i%2]++
	}
	fmt.Println(rows, last, text.String(), buffer.String())
}

func main() {
	owned()
	sharedArray()
	passedOn()
	copiedHolder()
	heldOutside()
	moves()
	builtins(make([]int, 2))
	structs(make([]int, 2))
	shapes(make([]int, 2))
	library(make([]int, 2))
}
