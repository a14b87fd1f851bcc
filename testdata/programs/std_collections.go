// Containers, sorting and errors run in parallel on a task's own data, and in order on shared data.

package main

import (
	"container/heap"
	"container/list"
	"container/ring"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sort"
	"sync/atomic"
)

func numbers(n int) []int {
	s := make([]int, 60)
	for k := range s {
		s[k] = (k*k + n) * 7919 % 101
	}
	return s
}

type queue struct{ sort.IntSlice }

func (q *queue) Push(x any) { q.IntSlice = append(q.IntSlice, x.(int)) }

func (q *queue) Pop() any {
	last := q.IntSlice[q.Len()-1]
	q.IntSlice = q.IntSlice[:q.Len()-1]
	return last
}

type codeError struct{ code int }

func (e *codeError) Error() string { return fmt.Sprint("code ", e.code) }

type askedError struct{ times int }

func (e *askedError) Error() string { return "asked" }
func (e *askedError) Is(error) bool { e.times++; return e.times%3 == 0 }

var errOdd = errors.New("odd")

func sorting() {
	out := make([]string, 12)
	shared := numbers(0)
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		a, b := numbers(i), slices.Clone(shared)
		sort.Slice(a, func(x, y int) bool { return a[x] > a[y] })
		sort.Sort(sort.Reverse(sort.IntSlice(b)))
		b = slices.Insert(b, 1, a[:3]...)
		slices.SortFunc(b, func(x, y int) int { return x%10 - y%10 })
		out[i] = fmt.Sprint(slices.Compact(b)[:4], reflect.DeepEqual(a, shared))
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		sort.SliceStable(shared, func(x, y int) bool { return shared[x]%(i+2) < shared[y]%(i+2) })
		out[i] = fmt.Sprint(shared[:3])
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		slices.Reverse(shared[:i])
		out[i] = fmt.Sprint(reflect.DeepEqual(shared[:1], shared[1:2]))
	}
	fmt.Println(out)
}

func tables() {
	out := make([]string, 12)
	shared := map[int]*int{0: new(int)}
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		own := maps.Clone(shared)
		for _, n := range numbers(i) {
			own[n] = &n
		}
		out[i] = fmt.Sprint(slices.Sorted(maps.Keys(own))[:4])
	}
	fmt.Println(out)

	//par:task // want tail
	for i := range out {
		*maps.Clone(shared)[0] += i
		out[i] = fmt.Sprint(*shared[0])
	}
	fmt.Println(out)
}

func containers() {
	out := make([]string, 12)
	sharedQueue, sharedList, sharedRing := &queue{}, list.New(), ring.New(1)
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		q, l, r := &queue{}, list.New(), ring.New(5)
		for _, n := range numbers(i) {
			heap.Push(q, n)
		}
		for q.Len() > 0 {
			r.Value = l.PushFront(heap.Pop(q)).Value
			r = r.Next()
		}
		out[i] = fmt.Sprint(l.Remove(l.Back()), r.Value)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		heap.Push(sharedQueue, -i)
		out[i] = fmt.Sprint(sharedQueue.IntSlice[0])
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		sharedList.PushBack(i)
		out[i] = fmt.Sprint(sharedList.Len())
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		sharedRing.Link(ring.New(i))
		out[i] = fmt.Sprint(sharedRing.Len())
	}
	fmt.Println(out)
}

func failures() {
	out := make([]string, 12)
	shared, asked := &codeError{}, &askedError{}
	//par:task // want parallel !mostly !tail !head
	for i := range out {
		err := fmt.Errorf("step %d: %w", i, errors.Join(errOdd, &codeError{numbers(i)[3]}))
		var found *codeError
		if errors.As(err, &found) {
			found.code++
		}
		out[i] = fmt.Sprint(errors.Is(err, errOdd), errors.Unwrap(err) != nil, found)
	}
	fmt.Println(out)

	//par:task // want sequential
	for i := range out {
		var found *codeError
		errors.As(fmt.Errorf("%w %w", errOdd, shared), &found)
		found.code += i
		out[i] = found.Error()
	}
	fmt.Println(out)

	//par:task // want ordered
	for i := range out {
		out[i] = fmt.Sprint(errors.Is(errors.Join(asked), errOdd))
	}
	fmt.Println(out)
}

func counters() {
	out := make([]string, 12)
	var total atomic.Int64
	//par:task // want parallel ordered
	for i := range out {
		n := numbers(i)[5]
		out[i] = fmt.Sprint(total.Add(int64(n)))
	}
	fmt.Println(out)
}

func main() {
	sorting()
	tables()
	containers()
	failures()
	counters()
}
