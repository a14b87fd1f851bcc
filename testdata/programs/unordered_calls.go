// Calls from speculative iterations: literals, interfaces, generics, iterators and other tasks.
package main

// speculation: always

import (
	"fmt"
	"iter"
	"slices"
	"sync"
)

type node struct {
	val  int
	adj  []*node
	hook func(*node)
}

func graph() []*node {
	nodes := []*node{{}, {}, {}, {}, {}, {}, {}, {}}
	for i, n := range nodes {
		n.adj = []*node{nodes[(i+1)%8], nodes[(i+3)%8]}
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

func (n *node) each(visit func(*node)) {
	for _, m := range n.adj {
		visit(m)
	}
}

func touch(n *node) { n.val++ }

func literals(nodes []*node) {
	step := 2
	add := func(n *node) { n.val += step }
	//par:task unordered // want speculative !detour
	for _, n := range nodes {
		add(n)
		n.each(func(m *node) { m.val += step })
		func() { n.adj[0].val++ }()
	}
	//par:task unordered // want speculative !detour
	for _, n := range nodes {
		n.each(func(m *node) { m.val++ })
	}
	//par:task unordered // want detour
	for i, n := range nodes {
		if n.val++; i%3 == 0 {
			n.each(touch)
		}
	}
	//par:task unordered // want speculative !detour
	for _, n := range nodes {
		least := slices.MinFunc(n.adj, func(a, b *node) int { return a.val - b.val })
		least.val++
		n.val++
		least.val--
	}
	show("literals", nodes)
}

// A literal that outlives its iteration must not keep that iteration's locks.
func escaping(nodes []*node) {
	//par:task unordered // want !speculative
	for _, n := range nodes {
		hook := func(m *node) { m.val++; m.adj[0].val++ }
		hook(n)
		n.hook = hook
	}
	for _, n := range nodes {
		n.hook(n)
	}
	last := touch
	//par:task unordered // want !speculative
	for _, n := range nodes {
		hook := func(m *node) { m.val++; m.adj[0].val++ }
		hook(n)
		last = hook
	}
	last(nodes[0])
	//par:task unordered // want !speculative
	for i := range 8 {
		n := nodes[i]
		hook := func(*node) { n.val++; n.adj[0].val++ }
		hook(n)
		n.val--
		last = hook
	}
	fmt.Println(last != nil)
	show("escaping", nodes)
}

type (
	counter interface{ add(n int) int }
	single  struct{ n int }
	double  struct{ n int }
	reader  struct{ n int }
	wrapped struct{ *single }
)

func (s *single) add(n int) int { s.n += n; return 0 }
func (d *double) add(n int) int { d.n += 2 * n; return 0 }
func (r reader) add(int) int    { return r.n % 2 }

func interfaces() {
	s, d, r := &single{}, &double{}, &reader{}
	all := []counter{s, d, s}
	//par:task unordered // want speculative !detour "locks: s, d;"
	for i := range 60 {
		all[i%3].add(i)
	}
	odd := 0
	var copied counter = r
	//par:task unordered // want !speculative
	for range 60 { // the call copies *r
		odd += copied.add(0)
		r.n++
		r.n++
	}
	w := &wrapped{s}
	var promoted counter = w
	//par:task unordered // want !speculative
	for range 60 { // the call reads w.single
		promoted.add(1)
		w.single = &single{w.n}
	}
	fmt.Println(s.n, d.n, r.n, odd, w.n)
}

type box[T any] struct{ items []T }

func (b *box[T]) put(item T)            { b.items = append(b.items, item) }
func increase[N int | float64](p *N)    { *p++ }
func variadic(by int, nodes ...*node)   { nodes[0].val += by; nodes[1].val += by }
func unnamed(*node, int) (_ int, _ int) { return }

func spread[N int | float64](counts []N) {
	//par:task unordered // want speculative
	for i := range 60 {
		counts[i%len(counts)]++
	}
}

func generics(nodes []*node) {
	ints, floats, boxes := make([]int, 2), make([]float64, 3), make([]box[string], 2)
	//par:task unordered // want speculative !detour
	for i := range 60 {
		increase(&ints[i%2])
		increase[float64](&floats[i%3])
		boxes[i%2].put("x")
		variadic(1, nodes[i%2], nodes[i%3])
		_, _ = unnamed(nodes[0], i)
	}
	spread(ints)
	spread(floats)
	fmt.Println(ints, floats, boxes)
	show("generics", nodes)
}

func (n *node) neighbours() iter.Seq[*node] {
	return func(yield func(*node) bool) {
		for _, m := range n.adj {
			if !yield(m) {
				return
			}
		}
	}
}

func iterators(nodes []*node) {
	//par:task unordered // want speculative !detour
	for _, n := range nodes {
		for m := range n.neighbours() {
			m.val++
		}
	}
	//par:task unordered
	for _, n := range nodes {
		for m := range slices.Values(n.adj) {
			m.val++
		}
	}
outer:
	//par:task unordered
	for _, n := range nodes {
		for m := range n.neighbours() {
			m.val++
			continue outer
		}
	}
	show("iterators", nodes)
}

// The write comes before an exit that is in another function, as go/ssa sees it.
func leavesIterator(nodes []*node) {
	//par:task unordered // want speculative !cautious "may leave the loop"
	for i := range 40 {
		n := nodes[0]
		if i == 20 {
			n.val++
			for range slices.Values(n.adj) {
				return
			}
		}
	}
}

func deferring(n *node) {
	defer func() { n.val++ }()
}

func unfollowed(nodes []*node) {
	var mutex sync.Mutex
	//par:task unordered
	for i := range 40 {
		n := nodes[i%3]
		n.val++
		if i%8 == 0 {
			deferring(n.adj[0])
			mutex.Lock()
			n.val++
			mutex.Unlock()
		}
		n.adj[1].val++
	}
	show("unfollowed", nodes)
}

func two(n *node) (*node, int) { return n.adj[0], 2 }
func addTo(n *node, by int)    { n.val += by }
func (n *node) plus(a, b int)  { n.val += a + b }
func numbers() (int, int)      { return 1, 2 }
func (*node) ignores(m *node)  { m.val++ }
func (n *node) advance() *node { n.val++; return n.adj[0] }

func spellings(nodes []*node) {
	//par:task unordered
	for i, n := range nodes {
		if n.val++; i%4 == 0 {
			addTo(two(n))
			n.plus(numbers())
		}
	}
	//par:task unordered // want speculative !detour
	for _, n := range nodes {
		(addTo)(n, 1)
		(n.plus)(1, 2)
		n.ignores(n.adj[1])
		n.advance().advance().val++
		(*n).val++
		(n.adj[0]).val++
		(n.val)++
		for n.val++; false; {
		}
	}
	//par:task unordered
	for i, n := range nodes {
		if n.val++; i%4 == 0 {
			(*node).plus(n.adj[0], 1, 2)
			method := n.adj[1].plus
			method(1, 2)
		}
	}
	show("spellings", nodes)
}

func relax(nodes []*node) {
	//par:task unordered // want speculative
	for _, n := range nodes {
		n.adj[0].val++
		n.val++
	}
}

func nested(nodes []*node) {
	//par:task unordered // want speculative
	for _, n := range nodes {
		squares := make([]int, 4)
		//par:task
		for i := range squares {
			squares[i] = i * i
		}
		//par:task unordered
		for _, m := range n.adj {
			m.val += squares[3]
		}
		relax(n.adj)
	}
	graphs := [][]*node{graph(), graph(), graph()}
	//par:task
	for _, g := range graphs {
		relax(g)
	}
	var all sync.WaitGroup
	for _, g := range graphs {
		all.Go(func() { relax(g) })
	}
	all.Wait()
	show("nested", slices.Concat(nodes, graphs[0], graphs[2]))
}

func (n *node) turn() int {
	n.adj[0], n.adj[1] = n.adj[1], n.adj[0]
	return 1
}

// The compiler reads n.adj[0] after the call, and a lock around it would make it do so before.
func openOrder(nodes []*node) {
	//par:task unordered // want speculative detour "in an order that Go leaves open"
	for i, n := range nodes {
		if n.adj[1].val++; i%2 == 0 {
			n.adj[0].val += n.turn()
		}
	}
	show("open order", nodes)
}

func main() {
	openOrder(graph())
	literals(graph())
	escaping(graph())
	interfaces()
	generics(graph())
	iterators(graph())
	nodes := graph()
	leavesIterator(nodes)
	show("leaves", nodes)
	unfollowed(graph())
	spellings(graph())
	nested(graph())
}
