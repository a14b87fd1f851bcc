// Heaps in which some tasks share objects, in ways that only a walk at run time can find.
package main

import "fmt"

const n = 8

type node struct {
	next *node
	x    uint64
}

func stir(l *node) {
	for steps := 0; l != nil && steps < 5; l, steps = l.next, steps+1 {
		l.x = churn(l.x+1, 2000)
	}
}

// lists returns some that are separate, some that meet, a ring and nil.
func lists() []*node {
	all := make([]*node, n)
	for i := range all {
		all[i] = &node{next: &node{next: &node{}}}
	}
	all[1].next.next = all[0].next
	all[3].next.next.next = all[3]
	all[4].next = all[3].next
	all[6].next.next = nil
	return append(all, nil)
}

func digest(all []*node) (sum uint64) {
	for _, l := range all {
		for steps := 0; l != nil && steps < 5; l, steps = l.next, steps+1 {
			sum = sum*31 + l.x
		}
	}
	return sum
}

func plain() {
	all := lists()
	//par:task // want inspected !tail
	for _, l := range all {
		stir(l)
	}
	for i := range n - 1 {
		func(a, b *node) {
			//par:task // want inspected
			stir(a)
			stir(b)
		}(all[i], all[i+1])
	}
	fmt.Println(digest(all))
}

// A variable that the body changes is a root only for as long as it has its first value.
func changedRoots() {
	all := lists()
	//par:task // want inspected
	for _, l := range all[:n] {
		l = l.next
		stir(l)
	}
	//par:task // want ordered
	for i, l := range all[:n] {
		if churn(uint64(i), 2000)%2 == 0 {
			l = all[0]
		}
		l.x = churn(l.x, 2000)
	}
	fmt.Println(digest(all))
}

type index struct {
	byName map[string]*node
	byKey  map[*node]bool
	counts map[int]uint64
}

func throughMaps() {
	all, counts := lists(), map[int]uint64{}
	var indexes []*index
	for i := range n {
		indexes = append(indexes, &index{map[string]*node{"a": all[i]}, map[*node]bool{all[(i+1)%n]: true}, map[int]uint64{}})
	}
	indexes[5].counts, indexes[7].counts, indexes[2].byName = counts, counts, nil
	//par:task // want inspected
	for _, in := range indexes {
		stir(in.byName["a"])
	}
	//par:task // want inspected
	for _, in := range indexes {
		for l := range in.byKey {
			stir(l)
		}
	}
	indexes[6].byName = indexes[5].byName
	//par:task // want inspected
	for i, in := range indexes[3:] {
		stir(in.byName["a"])
		in.byName["a"] = all[i]
		in.counts[0] = churn(in.counts[0], 2000)
	}
	fmt.Println(digest(all), counts)
}

type stirrer interface{ stir() }

type (
	one  struct{ l *node }
	pair struct{ a, b stirrer }
	many []*node
)

func (o *one) stir() { stir(o.l) }
func (p pair) stir() { p.a.stir(); p.b.stir() }
func (m many) stir() {
	for _, l := range m {
		stir(l)
	}
}

func throughInterfaces() {
	all := lists()
	//par:task // want inspected
	for _, s := range []stirrer{&one{all[0]}, many{all[2], all[1]}, pair{&one{all[5]}, many{all[2]}}, pair{many{}, pair{many{all[5]}, &one{}}}} {
		s.stir()
	}
	// A closure's variables cannot be walked.
	//par:task // want !inspected
	for _, f := range []func(){func() { stir(all[0]) }, func() { stir(all[1]) }} {
		f()
	}
	fmt.Println(digest(all))
}

type job struct{ from, to *node }

// Each task leads the next one to a list that it had no way to before.
func changedLinks() {
	all := lists()
	ends := make([]*node, n+1)
	for i := range ends {
		ends[i] = &node{}
	}
	var jobs []job
	for i := range n {
		jobs = append(jobs, job{ends[i], ends[i+1]})
	}
	ends[0].next = all[0]
	//par:task // want inspected
	for _, j := range jobs {
		stir(j.from)
		j.to.next = j.from.next
	}
	fmt.Println(digest(all), digest(ends))
}

type holder struct{ list *node }

// Addresses keep the holders apart, but a walk must not follow the link of one that is still in use.
func linkOfRoot() {
	all := lists()
	a, b := &holder{all[0]}, &holder{all[2]}
	//par:task // want inspected
	for i, h := range []*holder{a, a, b, a, b, b, a} {
		stir(h.list)
		h.list = all[i/2]
	}
	// Each task has its own cell by its index, but a walk reads them all.
	links := append([]*node(nil), all...)
	//par:task // want inspected "links[i] is clear of what other tasks use"
	for i, l := range all[:n] {
		links[i] = links[i].next
		stir(l)
		l.x += links[i].x
	}
	fmt.Println(digest(all))
}

type move struct {
	into, outOf *holder
	list        *node
}

// A task stores by one name and loads by another, directly or through a new object.
func ownLinks() {
	all := lists()
	moves := func() (moves []move) {
		for i := range n {
			h := &holder{}
			moves = append(moves, move{h, h, all[i/2]})
		}
		return moves
	}
	//par:task // want inspected
	for _, m := range moves() {
		m.into.list = m.list
		stir(m.outOf.list)
	}
	//par:task // want inspected
	for _, m := range moves() {
		m.into.list = &node{next: &node{next: m.list}}
		stir(m.outOf.list)
	}
	fmt.Println(digest(all))
}

type buffer struct {
	next *buffer
	data []uint64
}

type refill struct {
	into, outOf *buffer
	spare       []uint64
}

func overlappingSlices() {
	store := make([]uint64, 4*n)
	chains := func(length, step int) (chains []*buffer) {
		for i := range n {
			chains = append(chains, &buffer{next: &buffer{data: store[i*step:][:length]}})
		}
		return chains
	}
	//par:task // want inspected
	for _, b := range chains(3, 2) {
		for ; b != nil; b = b.next {
			for k := range b.data {
				b.data[k] = churn(b.data[k]+1, 2000)
			}
		}
	}
	//par:task // want inspected
	for i, b := range chains(1, 1) {
		for b = b.next; b != nil; b = b.next {
			b.data = append(b.data, churn(b.data[0]+uint64(i), 2000))
		}
	}
	//par:task // want inspected
	for _, b := range chains(1, 1) {
		for b = b.next; b != nil; b = b.next {
			b.data[:2][1] = churn(b.data[0], 2000)
		}
	}
	var refills []refill
	for range n {
		b := &buffer{}
		refills = append(refills, refill{b, b, store[:0]})
	}
	// The slice is empty until it is loaded by the other name.
	//par:task // want inspected
	for _, r := range refills {
		r.into.data = r.spare
		for b := r.outOf; b != nil; b = b.next {
			b.data = append(b.data, churn(uint64(len(b.data)), 2000))
		}
	}
	fmt.Println(store)
}

type record struct {
	_     struct{}
	tag   byte
	pairs [2]struct{ a, b uint64 }
}

type view struct {
	next  *view
	whole *record
	part  *uint64
}

func interiorPointers() {
	records := make([]record, n)
	var views []*view
	for i := range n {
		views = append(views, &view{next: &view{whole: &records[i], part: &records[(i+1)%n].pairs[1].b}})
	}
	//par:task // want inspected
	for _, v := range views {
		for v = v.next; v != nil; v = v.next {
			v.whole.tag++
			for k := range v.whole.pairs {
				v.whole.pairs[k].b = churn(v.whole.pairs[k].b, 2000)
			}
			*v.part += churn(*v.part, 2000)
		}
	}
	fmt.Println(records)
}

// What a tail writes is claimed until it has run.
func tails() {
	all := lists()
	var sum uint64
	//par:task // want inspected tail
	for _, l := range all[:n] {
		stir(l)
		sum = sum*31 + l.x
		l.next.x += sum
	}
	fmt.Println(digest(all))
}

func main() {
	plain()
	changedRoots()
	throughMaps()
	throughInterfaces()
	changedLinks()
	linkOfRoot()
	ownLinks()
	overlappingSlices()
	interiorPointers()
	tails()
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
