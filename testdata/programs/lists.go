// Doubly linked lists and lists of lists, each beside the twin that shares. A scenario has a type
// argument of its own, so that its objects are told from the others'.
package main

import (
	"container/list"
	"fmt"
)

type node[T any] struct {
	prev, next *node[T]
	x          uint64
}

type column[T any] struct {
	prev, next *column[T]
	head       *node[T]
	id         uint64
}

func churn(x uint64) uint64 {
	for range 200 {
		x = (x ^ x>>29 + 1) * 0x9e3779b97f4a7c15
	}
	return x
}

func (n *node[T]) following() *node[T] { return n.next }

func (c *column[T]) push(x uint64) {
	n := &node[T]{next: c.head, x: x}
	if c.head != nil {
		c.head.prev = n
	}
	c.head = n
}

func (c *column[T]) insertAfter(at *node[T], x uint64) {
	n := &node[T]{prev: at, next: at.next, x: x}
	at.next = n
	if n.next != nil {
		n.next.prev = n
	}
}

func (c *column[T]) remove(n *node[T]) {
	if n.prev == nil {
		c.head = n.next
	} else {
		n.prev.next = n.next
	}
	if n.next != nil {
		n.next.prev = n.prev
	}
	n.prev, n.next = nil, nil
}

// edit changes every value, and inserts and removes nodes.
func (c *column[T]) edit(salt uint64) {
	for n := c.head; n != nil; {
		next := n.next
		switch n.x = churn(n.x + salt); n.x >> 40 % 4 {
		case 0:
			c.insertAfter(n, n.x+1)
		case 1:
			c.remove(n)
		}
		n = next
	}
}

func (c *column[T]) stir() {
	for n := c.head; n != nil; n = n.next {
		n.x = churn(n.x + c.id)
	}
}

func (c *column[T]) sum() (s uint64) {
	for n := c.head; n != nil; n = n.next {
		s = s*31 + n.x
	}
	return s
}

func build[T any]() (first *column[T]) {
	for id := range uint64(24) {
		c := &column[T]{next: first, id: id}
		if first != nil {
			first.prev = c
		}
		for k := range uint64(6) {
			c.push(id*6 + k)
		}
		first = c
	}
	return first
}

func show[T any](name string, first *column[T]) {
	var s uint64
	for c := first; c != nil; c = c.next {
		s = s*33 + c.sum()
	}
	fmt.Println(name, s)
}

func walk() {
	first := build[[1]int]()
	first.edit(1)
	//par:task // want static ssg
	for n := first.head; n != nil; n = n.following() {
		n.x = churn(n.x)
	}
	show("walk", first)
}

func walkRing() {
	first := build[[2]int]()
	last := first.head.next.next
	last.next.prev, last.next, first.head.prev = nil, first.head, last
	//par:task // want guarded "n is a distinct root"
	for n, k := first.head, 0; k < 40; n, k = n.following(), k+1 {
		n.x = churn(n.x + uint64(k))
	}
	fmt.Println("ring", first.head.x, last.x)
}

func walkLasso() {
	first := build[[3]int]()
	second := first.head.next
	second.next.next = second
	//par:task // want guarded
	for n, k := first.head, 0; k < 40; n, k = n.next, k+1 {
		n.x = churn(n.x + uint64(k))
	}
	fmt.Println("lasso", second.x, second.next.x)
}

func walkBackAndForth() {
	first := build[[4]int]()
	n := first.head
	//par:task // want !static
	for k := range 40 {
		n.x = churn(n.x + uint64(k))
		if k%2 == 0 {
			n = n.next
		} else {
			n = n.prev
		}
	}
	show("back and forth", first)
}

// Every other step is the one that the iteration before took.
func walkOnTheSpot() {
	first := build[[14]int]()
	var earlier *node[[14]int]
	k := 0
	//par:task // want !static
	for n := first.head; n != nil; {
		here, next := n, n.next
		if k++; k%2 == 0 {
			n = earlier
		} else {
			n = next
		}
		earlier = next
		here.x = churn(here.x)
	}
	show("on the spot", first)
}

func ownLists() {
	first := build[[5]int]()
	for round := range uint64(3) {
		//par:task // want static ssg
		for c := first; c != nil; c = c.next {
			c.edit(round)
		}
	}
	show("own", first)
}

func readPivot() {
	first := build[[6]int]()
	pivot := first.next.next
	//par:task // want guarded ssg "pivot is a distinct root"
	for c := first; c != nil; c = c.next {
		c.edit(pivot.sum())
	}
	show("pivot", first)
}

func headAndNext() {
	first := build[[7]int]()
	first.next.head = first.head.next
	//par:task // want inspected "shape analysis cannot show"
	for c := first; c != nil; c = c.next {
		c.stir()
	}
	show("head and next", first)
}

func sharedThroughSlice() {
	first := build[[8]int]()
	kept := []*node[[8]int]{first.head.next}
	first.next.head.next = kept[0]
	//par:task // want inspected
	for c := first; c != nil; c = c.next {
		c.stir()
	}
	show("slice", first)
}

func sharedByCopy() {
	first := build[[9]int]()
	*first.next.head = *first.head
	//par:task // want inspected
	for c := first; c != nil; c = c.next {
		c.stir()
	}
	show("copy", first)
}

func sharedBetweenRounds() {
	first := build[[10]int]()
	for range 2 {
		//par:task // want inspected
		for c := first; c != nil; c = c.next {
			c.stir()
		}
		first.next.head = first.head.next
	}
	show("rounds", first)
}

func sharedInDefer() {
	first := build[[11]int]()
	func() {
		defer func() { first.next.head = first.head }()
	}()
	//par:task // want inspected
	for c := first; c != nil; c = c.next {
		c.stir()
	}
	show("defer", first)
}

func sharedByTheTasks() {
	first := build[[12]int]()
	pivot := first
	//par:task // want ordered
	for c := first.next; c != nil; c = c.next {
		c.head.next = pivot.head
		c.stir()
	}
	show("tasks", first)
}

// A link that is wrong does no harm until a task follows it.
func staleBackLink() {
	first := build[[13]int]()
	first.next.head.prev = first.head
	//par:task // want static ssg
	for c := first; c != nil; c = c.next {
		c.stir()
	}
	//par:task // want inspected
	for c := first; c != nil; c = c.next {
		for n := c.head; n != nil; n = n.prev {
			n.x = churn(n.x + c.id)
		}
	}
	show("stale", first)
}

// A ring has its sentinel in its header, and each element points back to that.
type ring[T any] struct {
	id   uint64
	root link[T]
	next *ring[T]
}

type link[T any] struct {
	prev, next *link[T]
	owner      *ring[T]
	x          uint64
}

func (r *ring[T]) add(x uint64) {
	n := &link[T]{prev: r.root.prev, next: &r.root, owner: r, x: x}
	n.prev.next, n.next.prev = n, n
}

func (r *ring[T]) turn() {
	for n, k := r.root.next, 0; n != &r.root && k < 50; n, k = n.next, k+1 {
		if n.x = churn(n.x + r.id); n.owner != nil {
			n.owner.id += n.x
		}
	}
	r.add(r.id)
}

func rings[T any]() (first *ring[T]) {
	for id := range uint64(20) {
		first = &ring[T]{id: id, next: first}
		first.root.next, first.root.prev = &first.root, &first.root
		for k := range uint64(10) {
			first.add(k)
		}
	}
	return first
}

func sentinel() {
	r := rings[[1]int]()
	//par:task // want static ssg
	for n := r.root.next; n != &r.root; n = n.next {
		n.x = churn(n.x)
	}
	fmt.Println("sentinel", r.root.next.x, r.root.prev.x)
}

func wrongSentinel() {
	r := rings[[2]int]()
	other, k := r.next, 0
	//par:task // want !static
	for n := r.root.next; n != &other.root; n = n.next {
		if k++; k > 40 {
			break
		}
		n.x = churn(n.x)
	}
	fmt.Println("wrong sentinel", r.root.next.x, r.root.prev.x)
}

func ownRings() {
	first := rings[[3]int]()
	//par:task // want static ssg
	for r := first; r != nil; r = r.next {
		r.turn()
	}
	fmt.Println("own rings", first.id, first.next.root.prev.x)
}

func splicedRings() {
	first := rings[[4]int]()
	a, b := first.root.prev, first.next.root.prev
	a.next, b.next = b.next, a.next
	a.next.prev, b.next.prev = a, b
	//par:task // want sequential
	for r := first; r != nil; r = r.next {
		r.turn()
	}
	fmt.Println("spliced rings", first.id, first.next.id)
}

// An element that has no owner yet takes all that it is linked with along.
func adoptedTwice() {
	first := rings[[5]int]()
	a := &link[[5]int]{}
	b := &link[[5]int]{next: a}
	c := &link[[5]int]{next: a}
	a.next = a
	first.root.next = b
	first.next.root.next = c
	//par:task // want sequential
	for r := first; r != nil; r = r.next {
		r.turn()
	}
	fmt.Println("adopted twice", first.id, a.x)
}

func library() {
	l := list.New()
	for k := range uint64(40) {
		l.PushBack(&k)
	}
	l.PushBack(l.Front().Value)
	//par:task // want guarded
	for e := l.Front(); e != nil; e = e.Next() {
		p := e.Value.(*uint64)
		*p = churn(*p)
	}
	fmt.Println("library", *l.Front().Value.(*uint64))
}

func main() {
	walk()
	walkRing()
	walkLasso()
	walkBackAndForth()
	walkOnTheSpot()
	ownLists()
	readPivot()
	headAndNext()
	sharedThroughSlice()
	sharedByCopy()
	sharedBetweenRounds()
	sharedInDefer()
	sharedByTheTasks()
	staleBackLink()
	sentinel()
	wrongSentinel()
	ownRings()
	splicedRings()
	adoptedTwice()
	library()
}
