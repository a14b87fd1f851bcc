// Pointer structures behind root checks, each beside the twin that shares.
package main

import (
	"fmt"
	"reflect"
	"sort"
)

type node struct {
	next *node
	x    uint64
}

type list struct {
	first *node
	log   []uint64
	index map[uint64]*node
}

func newList(id, n int) *list {
	l := &list{index: map[uint64]*node{}}
	for k := range n {
		l.first = &node{next: l.first, x: uint64(id*n + k)}
	}
	return l
}

func (l *list) stir(salt int) {
	for n := l.first; n != nil; n = n.next {
		n.x = churn(n.x*31+uint64(salt), 200)
	}
}

func (l *list) sum() (s uint64) {
	for n := l.first; n != nil; n = n.next {
		s = s*31 + n.x
	}
	return s + uint64(len(l.log)+len(l.index))
}

func show(name string, lists []*list) {
	var s uint64
	for _, l := range lists {
		s = s*33 + l.sum()
	}
	fmt.Println(name, s)
}

func disjoint() {
	var lists []*list
	for i := range 40 {
		lists = append(lists, newList(i, 3))
	}
	lists[7], lists[30] = lists[6], lists[2] // the same root twice is for the guard to find
	sort.Slice(lists, func(i, j int) bool { return lists[i].first.x%5 < lists[j].first.x%5 })
	//par:task // want guarded reach "l is a distinct root"
	for i, l := range lists {
		l.stir(i)
	}
	show("disjoint", lists)
}

func relinked() {
	lists := make([]*list, 40)
	for i := range lists {
		lists[i] = newList(i, 4)
	}
	for range 3 {
		//par:task // want guarded reach
		for i, l := range lists {
			l.stir(i)
			moved := l.first
			l.first, moved.next = moved.next, nil
			last := l.first
			for last.next != nil {
				last = last.next
			}
			last.next = moved
			l.log = append(l.log, moved.x)
			l.index[moved.x%4] = moved
		}
	}
	show("relinked", lists)
}

func sharedTail() {
	lists := make([]*list, 40)
	for i := range lists {
		lists[i] = newList(i, 3)
		if i%2 == 1 {
			lists[i].first.next = lists[i-1].first.next
		}
	}
	//par:task // want inspected "reachable from two roots at main.go:92" "give each task an object of its own"
	for i, l := range lists {
		l.stir(i)
	}
	show("shared tail", lists)
}

func graft(to, from *list, depth int) {
	if depth > 0 {
		graft(from, to, depth-1)
		return
	}
	to.first.next = from.first.next
}

func sharedInCallee() {
	lists := make([]*list, 40)
	for i := range lists {
		lists[i] = newList(i, 3)
	}
	graft(lists[3], lists[4], 3)
	//par:task // want inspected
	for i, l := range lists {
		l.stir(i)
	}
	show("callee", lists)
}

func sharedNextRound() {
	common := &node{}
	lists := make([]*list, 40)
	for i := range lists {
		lists[i] = newList(i, 2)
	}
	for range 2 {
		//par:task // want sequential
		for i, l := range lists {
			l.stir(i)
			l.first.next = common
		}
	}
	show("next round", lists)
}

func sharedByReflection() {
	type exported struct{ First *node }
	roots := make([]*exported, 20)
	for i := range roots {
		roots[i] = &exported{&node{next: &node{}}}
	}
	reflect.ValueOf(roots[1]).Elem().Field(0).Set(reflect.ValueOf(roots[2].First))
	//par:task // want guarded reach "r.First is a distinct root"
	for i, r := range roots {
		(&list{first: r.First}).stir(i)
	}
	fmt.Println(roots[1].First.next.x)
}

// A strong update takes the sharing away again before the tasks start.
func sharedAndUndone() {
	common := &node{}
	lists := make([]*list, 40)
	for i := range lists {
		l := &list{first: &node{next: common}}
		l.first.next = &node{x: uint64(i)}
		lists[i] = l
	}
	//par:task // want guarded reach
	for i, l := range lists {
		l.stir(i)
	}
	show("undone", lists)
}

func sometimesUndone() {
	common := &node{}
	lists := make([]*list, 40)
	for i := range lists {
		first := &node{next: common}
		if i%3 > 0 {
			first.next = &node{x: uint64(i)}
		}
		lists[i] = &list{first: first}
	}
	//par:task // want inspected
	for i, l := range lists {
		l.stir(i)
	}
	show("sometimes", lists)
}

// Each task writes one root and only reads another.
func twoRoots() {
	lists := make([]*list, 40)
	for i := range lists {
		lists[i] = newList(i, 3)
	}
	//par:task // want guarded reach
	for i, l := range lists {
		l.stir(int(lists[i*7%40].sum() % 100))
	}
	show("two roots", lists)
}

type worker interface{ work(int) }

type single struct{ n *node }

func (s *single) work(salt int) { (&list{first: s.n}).stir(salt) }
func (l *list) work(salt int)   { l.stir(salt) }

func behindInterface() {
	var workers []worker
	var lists []*list
	for i := range 20 {
		l := newList(i, 3)
		lists, workers = append(lists, l), append(workers, l, &single{&node{next: &node{}}}, l)
	}
	//par:task // want guarded reach
	for i, w := range workers {
		w.work(i)
	}
	show("interface", lists)
}

type stats struct{ x uint64 }

type account struct {
	id int
	stats
}

func interior() {
	var accounts []*account
	var views []*stats
	for i := range 24 {
		accounts = append(accounts, &account{id: i})
		views = append(views, &accounts[i/2].stats)
	}
	//par:task // want guarded "is clear of"
	for i, a := range accounts {
		a.x = churn(a.x+1, 300)
		views[i].x = churn(views[i].x*3, 300)
	}
	fmt.Println(*accounts[3], *accounts[11])
}

// A child may be nil, so that its claim cannot be made.
func optionalChild() {
	type holder struct{ inner *list }
	holders := make([]*holder, 30)
	shared := newList(0, 1)
	for i := range holders {
		if i%4 != 0 {
			holders[i] = &holder{shared}
		}
	}
	//par:task // want guarded
	for i, h := range holders {
		if h != nil {
			h.inner.first.x = churn(h.inner.first.x+uint64(i), 300)
		}
	}
	fmt.Println(shared.sum())
}

func walk() {
	l := newList(1, 50)
	//par:task // want static ssg
	for n := l.first; n != nil; n = n.next {
		n.x = churn(n.x, 300)
	}
	//par:task // want sequential "control cannot run ahead"
	for n := l.first; n != nil; n = n.next {
		if n.x = churn(n.x, 300); n.x%2 == 0 && n.next != nil {
			n.next = n.next.next
		}
	}
	fmt.Println(l.sum())
}

// A task that has the same root as an earlier one waits for that one's tail too.
func rootInTail() {
	a, b := &node{x: 1}, &node{x: 2}
	var sum uint64
	//par:task // want guarded tail
	for _, p := range []*node{a, a, b, a, b, b, a, a} {
		p.x = churn(p.x, 2000)
		sum = sum*31 + p.x
		p.x += sum
	}
	fmt.Println(a.x, b.x)
}

func main() {
	rootInTail()
	disjoint()
	relinked()
	sharedTail()
	sharedInCallee()
	sharedNextRound()
	sharedByReflection()
	sharedAndUndone()
	sometimesUndone()
	twoRoots()
	behindInterface()
	interior()
	optionalChild()
	walk()
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
