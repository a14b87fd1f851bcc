// What goroutines have built is as analysable as any other data, and no more.
package main

import (
	"fmt"
	"sync"
)

const n = 6

type cell struct{ x uint64 }

type owner struct{ cell *cell }

func separate() {
	owners := make([]*owner, n)
	var wg sync.WaitGroup
	for i := range owners {
		wg.Go(func() { owners[i] = &owner{&cell{uint64(i)}} })
	}
	wg.Wait()
	//par:task // want parallel !inspected !tail
	for _, o := range owners {
		for range 2 {
			o.cell.x = churn(o.cell.x, 3000)
		}
	}
	fmt.Println(owners[1].cell.x)
}

type link struct {
	next *link
	x    uint64
}

func stirOwn(l *link) {
	for ; l != nil; l = l.next {
		l.x = churn(l.x, 3000)
	}
}

func separateLists() {
	lists := make([]*link, n)
	var wg sync.WaitGroup
	for i := range lists {
		wg.Go(func() { lists[i] = &link{next: &link{next: &link{}}} })
	}
	wg.Wait()
	//par:task // want guarded reach !tail
	for _, l := range lists {
		stirOwn(l)
	}
	fmt.Println(lists[1].next.x)
}

func stir(l *link) {
	for ; l != nil; l = l.next {
		l.x = churn(l.x, 3000)
	}
}

func commonEnd() {
	lists, end := make([]*link, n), &link{}
	var wg sync.WaitGroup
	for i := range lists {
		wg.Go(func() { lists[i] = &link{next: &link{next: end}} })
	}
	wg.Wait()
	//par:task // want !static !guarded
	for _, l := range lists {
		stir(l)
	}
	fmt.Println(end.x)
}

// Taken as a call, the goroutine would find nothing to link.
func linkedLate() {
	lists := []*link{{}, {}}
	var end *link
	start := make(chan bool)
	var wg sync.WaitGroup
	wg.Go(func() {
		<-start
		lists[0].next, lists[1].next = end, end
	})
	end = &link{}
	close(start)
	wg.Wait()
	//par:task // want !static !guarded
	for _, l := range lists {
		for ; l != nil; l = l.next {
			l.x = churn(l.x, 3000)
		}
	}
	fmt.Println(end.x)
}

// Each goroutine links what a later one has made.
func linkedBySibling() {
	lists := []*link{{}, {}}
	ends := make(chan *link)
	var wg sync.WaitGroup
	for _, l := range lists {
		wg.Go(func() { l.next = <-ends })
	}
	wg.Go(func() {
		end := &link{}
		ends <- end
		ends <- end
	})
	wg.Wait()
	//par:task // want !static !guarded
	for _, l := range lists {
		for ; l != nil; l = l.next {
			l.x = churn(l.x, 3000)
		}
	}
	fmt.Println(lists[0].next.x)
}

// The goroutine would end the sharing, but only after the loop.
func unlinkedLate() {
	end := &link{}
	a, b := &link{next: end}, &link{next: end}
	start := make(chan bool)
	var wg sync.WaitGroup
	wg.Go(func() {
		<-start
		b.next = nil
	})
	//par:task // want !static !guarded
	for _, l := range []*link{a, b} {
		for ; l != nil; l = l.next {
			l.x = churn(l.x, 3000)
		}
	}
	close(start)
	wg.Wait()
	fmt.Println(end.x)
}

// The loop is on the goroutine, and its parent links the lists after starting it.
func linkedByParent() {
	lists, end := []*link{{}, {}}, &link{}
	start := make(chan bool)
	var wg sync.WaitGroup
	wg.Go(func() {
		<-start
		//par:task // want !static !guarded
		for _, l := range lists {
			for ; l != nil; l = l.next {
				l.x = churn(l.x, 3000)
			}
		}
	})
	lists[0].next, lists[1].next = end, end
	close(start)
	wg.Wait()
	fmt.Println(end.x)
}

// The goroutine closes a ring, and never returns.
func linkedForGood() {
	first := &link{next: &link{}}
	linked := make(chan bool)
	go func() {
		first.next.next = first
		linked <- true
		<-linked
		panic("unreachable")
	}()
	<-linked
	steps := 0
	//par:task // want !static
	for l := first; l != nil && steps < n; l, steps = l.next, steps+1 {
		l.x = churn(l.x, 3000)
	}
	fmt.Println(first.x)
}

type choice struct {
	lists []*link
}

// A walk would read the element that the goroutine writes, although no task does.
func walkBeside() {
	end := &link{}
	choices := []*choice{{lists: []*link{{next: end}, nil}}, {lists: []*link{{next: end}, nil}}}
	var wg sync.WaitGroup
	wg.Go(func() { choices[1].lists[1] = &link{} })
	//par:task // want !inspected
	for _, c := range choices {
		for l := c.lists[churn(0, 1)>>63]; l != nil; l = l.next {
			l.x = churn(l.x, 3000)
		}
	}
	wg.Wait()
	fmt.Println(end.x)
}

func main() {
	separate()
	separateLists()
	commonEnd()
	linkedLate()
	linkedBySibling()
	unlinkedLate()
	linkedByParent()
	linkedForGood()
	walkBeside()
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
