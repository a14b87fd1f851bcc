// Each lock that the analysis drops stands beside its nearest twin, which must keep it.
package main

// speculation: always

import "fmt"

type node struct {
	id, val int
	next    *node
	adj     []*node
	pair    [2]*node
}

const size = 12

// graph is small and dense, so that iterations collide.
func graph() []*node {
	nodes := make([]*node, size)
	for i := range nodes {
		nodes[i] = &node{id: i}
	}
	for i, n := range nodes {
		n.next = nodes[(i+1)%size]
		n.pair = [2]*node{nodes[(i+2)%size], nodes[(i+7)%size]}
		n.adj = []*node{nodes[(i+3)%size], nodes[(i+4)%size], nodes[(i+5)%size]}
	}
	return nodes
}

func show(name string, nodes []*node) {
	fmt.Print(name)
	for _, n := range nodes {
		fmt.Print(" ", n.val)
	}
	fmt.Println()
}

func paths(nodes []*node) {
	//par:task unordered // want speculative cautious "locks: n, n.next;" "failsafe: n.val++"
	for _, n := range nodes {
		_ = n.val + n.next.val
		n.val++
		n.next.val++
	}
	//par:task unordered // want speculative !cautious "locks: n, n.next, n.next.next;"
	for _, n := range nodes {
		_ = n.val + n.next.val
		n.val++
		n.next.next.val++
	}
	show("paths", nodes)
}

func branches(nodes []*node) {
	//par:task unordered // want speculative "locks: n.next, n.next;"
	for _, n := range nodes {
		if n.id%2 == 0 {
			n.next.val++
		} else {
			n.next.val += 2
		}
		n.next.val++
	}
	//par:task unordered // want speculative "locks: n.next, n.pair[0], n.next;"
	for _, n := range nodes {
		if n.id%2 == 0 {
			n.next.val++
		} else {
			n.pair[0].val += 2
		}
		n.next.val++
	}
	//par:task unordered // want speculative cautious "locks: n, n.next;"
	for _, n := range nodes {
		_ = n.val + n.next.val
		m := n
		if n.id%2 == 0 {
			m = n.next
		}
		m.val++
	}
	//par:task unordered // want speculative "locks: n, m;"
	for _, n := range nodes {
		_ = n.val
		m := n
		if n.id%2 == 0 {
			m = n.next
		}
		m.val++
	}
	//par:task unordered // want speculative "locks: n;"
	for _, n := range nodes {
		n.val++
		if m := n.next; m == n {
			m.val++
		}
	}
	//par:task unordered // want speculative "locks: n, m;"
	for _, n := range nodes {
		n.val++
		if m := n.next; m != n {
			m.val++
		}
	}
	show("branches", nodes)
}

func peek(n *node, limit int) {
	for i := 0; i < limit; i++ {
		_ = n.adj[i].val
	}
}

func sweeps(nodes []*node) {
	//par:task unordered // want speculative cautious "locks: a;"
	for _, n := range nodes {
		for _, a := range n.adj {
			_ = a.val
		}
		for _, b := range n.adj[1:] {
			b.val++
		}
	}
	//par:task unordered // want speculative cautious "locks: n.adj[i], n.pair[i];"
	for _, n := range nodes {
		for i := 0; i < len(n.adj); i++ {
			_ = n.adj[i].val
		}
		for i := range 2 {
			_ = n.pair[i].val
		}
		n.adj[2].val++
		for _, b := range n.pair {
			b.val++
		}
	}
	//par:task unordered // want speculative "locks: a, b;"
	for _, n := range nodes {
		for i, a := range n.adj {
			if _ = a.val; i == 1 {
				break
			}
		}
		for _, b := range n.adj {
			b.val++
		}
	}
	//par:task unordered // want speculative "locks: a, b;"
	for _, n := range nodes {
		for i, a := range n.adj {
			if i == 1 {
				continue
			}
			_ = a.val
		}
		for _, b := range n.adj {
			b.val++
		}
	}
	//par:task unordered // want speculative "locks: n.adj[i], n.adj[j], n.adj[k], b;"
	for _, n := range nodes {
		for i := 1; i < len(n.adj); i++ {
			_ = n.adj[i].val
		}
		for j := 0; j < len(n.adj); j += 2 {
			_ = n.adj[j].val
		}
		for k := range 2 {
			_ = n.adj[k].val
		}
		for _, b := range n.adj {
			b.val++
		}
	}
	//par:task unordered // want speculative "locks: n.adj[i], b;"
	for _, n := range nodes {
		peek(n, -1)
		for _, b := range n.adj {
			b.val++
		}
	}
	//par:task unordered // want speculative "locks: a, b;"
	for _, n := range nodes {
		few := n.adj[:1]
		for _, a := range few {
			_ = a.val
		}
		for _, b := range few[:3] {
			b.val++
		}
	}
	//par:task unordered // want speculative "locks: n, m;"
	for _, n := range nodes {
		_ = n.val
		for m, k := n, 0; k < 3; m, k = m.next, k+1 {
			m.val++
		}
	}
	show("sweeps", nodes)
}

func collections(nodes []*node) {
	//par:task unordered // want speculative cautious "locks: m;"
	for _, n := range nodes {
		var seen []*node
		for m := n; len(seen) < 3; m = m.next {
			_ = m.val
			seen = append(seen, m)
		}
		for _, b := range seen {
			b.val++
		}
	}
	//par:task unordered // want speculative !cautious "locks: m, b;"
	for _, n := range nodes {
		var seen []*node
		for m := n; len(seen) < 3; m = m.next {
			_ = m.val
			seen = append(seen, m.next)
		}
		for _, b := range seen {
			b.val++
		}
	}
	show("collections", nodes)
}

func stores(nodes []*node) {
	//par:task unordered // want speculative "locks: n, n.next, m;"
	for _, n := range nodes {
		_ = n.next.val
		m, old := n.pair[0], n.next
		_ = m.val
		n.next = m
		n.next.val++
		n.next = old
	}
	//par:task unordered // want speculative "locks: n, n.next, n.next;"
	for _, n := range nodes {
		_ = n.next.val
		m, old := n.pair[0], n.next
		n.next = m
		n.next.val++
		n.next = old
	}
	show("stores", nodes)
}

func fresh(nodes []*node) {
	//par:task unordered // want speculative cautious "locks: n.pair[0];"
	for _, n := range nodes {
		old := n.pair[0].next
		made := &node{next: old}
		made.val++
		n.pair[0].next = made
		made.val++
	}
	//par:task unordered // want speculative "locks: n, made.next;"
	for _, n := range nodes {
		made := &node{next: n.pair[1]}
		n.next = made
		made.next.val++
	}
	show("fresh", nodes)
}

func again(n *node, times int) {
	if n.val++; times > 0 {
		again(n, times-1)
	}
}

func onwards(n *node, times int) {
	if n.val++; times > 0 {
		onwards(n.next, times-1)
	}
}

// through is given a link that is locked, to a node that is not.
func through(link **node, times int) {
	if times > 0 {
		*link = (*link).pair[0].pair[1].adj[0]
		through(link, times-1)
		return
	}
	(*link).val++
}

func behind(link **node, times int) {
	if times > 0 {
		_ = *link
		behind(link, times-1)
		return
	}
	(*link).val++
}

func recursion(nodes []*node) {
	//par:task unordered // want speculative cautious "locks: n;"
	for _, n := range nodes {
		again(n.next, 3)
	}
	//par:task unordered // want speculative !cautious
	for _, n := range nodes {
		onwards(n, 3)
	}
	//par:task unordered // want speculative "(*link)"
	for _, n := range nodes {
		through(&n.next, 2)
	}
	//par:task unordered // want speculative !cautious
	for i, n := range nodes {
		n.val++
		behind(&n.next, 2)
		if i < 0 {
			n.next = nil
		}
	}
	show("recursion", nodes)
}

type cell struct{ a, b int }

func bump(p *int) { *p++ }

func units(cells []cell, flat []int) {
	//par:task unordered // want speculative "locks: cells[i % 3];"
	for i := range 40 {
		cells[i%3].a++
	}
	//par:task unordered // want speculative "locks: p, cells[0].a;"
	for i := range 40 {
		bump(&cells[i%3].a)
		cells[0].a++
	}
	//par:task unordered // want speculative "one lock for all"
	for i := range 40 {
		bump(&cells[i%3].a)
		c := cells[0]
		cells[0] = cell{c.a, c.b + 1}
	}
	//par:task unordered // want speculative "locks: flat[j], flat[k];"
	for i := range 40 {
		j, k := i%3, i%2
		flat[j]++
		flat[k]++
		flat[j]++
	}
	fmt.Println(cells, flat)
}

// What was locked in a loop is not known of other objects, or of more elements.
func uncovered(nodes []*node) {
	//par:task unordered // want speculative "locks: m.pair[k], m.pair[0];"
	for _, n := range nodes {
		m := n
		for k := 0; k < 2; k++ {
			m.pair[k].val++
			m = m.next
		}
		m.pair[0].val++
	}
	for _, n := range nodes {
		n.adj = n.adj[:2]
	}
	//par:task unordered // want speculative "locks: m, m;"
	for _, n := range nodes {
		for _, m := range n.adj {
			m.val++
		}
		for _, m := range n.adj[:3] {
			m.val++
		}
	}
	show("uncovered", nodes)
}

func main() {
	uncovered(graph())
	paths(graph())
	branches(graph())
	sweeps(graph())
	collections(graph())
	stores(graph())
	fresh(graph())
	recursion(graph())
	units(make([]cell, 3), make([]int, 3))
}
