// Each of these pools may give an item, or a part of one, to two owners at once.

package main

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"unsafe"
)

func spin(n int) int {
	for range 2000 {
		n = (n*31 + 7) % 1000003
	}
	return n
}

func fill(s []int, n int) {
	for k := range s {
		s[k] = spin(n + k)
	}
}

type item struct {
	work, dst []int
	text      []byte
	done      func()
}

var (
	shared = make([]int, 4)
	kept   *item
	made   int
)

var usedAfterPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func usedAfter(n int) int {
	it := usedAfterPool.Get().(*item)
	fill(it.work, n)
	usedAfterPool.Put(it)
	return it.work[0]
}

var viewKeptPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func viewKept(n int) int {
	it := viewKeptPool.Get().(*item)
	fill(it.work, n)
	view := it.work[1:]
	viewKeptPool.Put(it)
	return view[0]
}

var viewReturnedPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func viewReturned(n int) int {
	return func() []int {
		it := viewReturnedPool.Get().(*item)
		defer viewReturnedPool.Put(it)
		fill(it.work, n)
		return it.work
	}()[0]
}

var viewOfOldPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func viewOfOld(n int) int {
	it := viewOfOldPool.Get().(*item)
	it.text = append(it.text[:0], 'a')
	viewOfOldPool.Put(it)
	old := func() []byte {
		it := viewOfOldPool.Get().(*item)
		defer viewOfOldPool.Put(it)
		return it.text
	}()
	return spin(n) + bytes.Count(old, []byte("b"))
}

var stringKeptPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func stringKept(n int) int {
	it := stringKeptPool.Get().(*item)
	it.text = strconv.AppendInt(it.text[:0], int64(spin(n)), 10)
	text := unsafe.String(&it.text[0], len(it.text))
	stringKeptPool.Put(it)
	return int(text[0])
}

var stringCastPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func stringCast(n int) int {
	it := stringCastPool.Get().(*item)
	it.text = strconv.AppendInt(it.text[:0], int64(spin(n)), 10)
	own := it.text
	text := *(*string)(unsafe.Pointer(&own))
	stringCastPool.Put(it)
	return int(text[0])
}

var putTwicePool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func putTwice(n int) int {
	it := putTwicePool.Get().(*item)
	defer putTwicePool.Put(it)
	fill(it.work, n)
	first := it.work[0]
	if n%2 == 0 {
		putTwicePool.Put(it)
	}
	return first
}

var putInLoopPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func putInLoop(n int) int {
	it := putInLoopPool.Get().(*item)
	fill(it.work, n)
	first := it.work[0]
	for range 2 {
		putInLoopPool.Put(it)
	}
	return first
}

var carriedRoundPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func carriedRound(n int) int {
	var last *item
	for range 2 {
		it := carriedRoundPool.Get().(*item)
		if last != nil {
			n += last.work[0]
		}
		fill(it.work, n)
		last = it
		carriedRoundPool.Put(it)
	}
	return n
}

var deferredUsePool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func deferredUse(n int) int {
	it := deferredUsePool.Get().(*item)
	defer fill(it.work, n)
	defer deferredUsePool.Put(it)
	return spin(n)
}

var deferredInIteratorPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func deferredInIterator(n int) int {
	it := deferredInIteratorPool.Get().(*item)
	for k := range slices.Values([]int{n}) {
		defer fill(it.work, k)
	}
	deferredInIteratorPool.Put(it)
	return spin(n)
}

var thrownPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func thrown(n int) int {
	defer func() { fill(recover().(*item).work, n) }()
	func() {
		it := thrownPool.Get().(*item)
		defer thrownPool.Put(it)
		panic(it)
	}()
	return n
}

var sharesArrayPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func sharesArray(n int) int {
	a, b := sharesArrayPool.Get().(*item), sharesArrayPool.Get().(*item)
	fill(a.work, n)
	first := a.work[0]
	b.work = a.work
	sharesArrayPool.Put(a)
	sharesArrayPool.Put(b)
	return first
}

var aliasedOperandsPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func aliasedOperands(n int) int {
	it := aliasedOperandsPool.Get().(*item)
	return func(spent, kept *item) int {
		aliasedOperandsPool.Put(spent)
		fill(kept.work, n)
		return kept.work[0]
	}(it, it)
}

var staleFieldPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func staleField(n int) int {
	it := staleFieldPool.Get().(*item)
	defer staleFieldPool.Put(it)
	own := make([]int, 1)
	if n == 0 || it.dst == nil {
		it.dst = own
	}
	it.dst[0] = spin(n)
	first := it.dst[0]
	it.dst = shared
	return first
}

var clearedTooSoonPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func clearedTooSoon(n int) int {
	it := clearedTooSoonPool.Get().(*item)
	fill(it.dst, n)
	it.dst = nil
	func(other *item) { other.dst = shared }(it)
	clearedTooSoonPool.Put(it)
	return spin(n)
}

var clearedAnotherPool = sync.Pool{New: func() any { return &item{} }}

func clearedAnother(n int) int {
	it, other := clearedAnotherPool.Get().(*item), &item{}
	defer func() {
		first := it
		it = other
		first.dst = nil
		clearedAnotherPool.Put(it)
	}()
	fill(it.dst, n)
	other.dst = shared
	return spin(n)
}

var staleCallbackPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func staleCallback(n int) int {
	it := staleCallbackPool.Get().(*item)
	defer staleCallbackPool.Put(it)
	if it.done != nil {
		it.done()
	}
	return spin(n)
}

var sharedBeforehandPool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func sharedBeforehand(n int) int {
	it := sharedBeforehandPool.Get().(*item)
	defer sharedBeforehandPool.Put(it)
	fill(it.work, n)
	return it.work[0]
}

var keptElsewherePool = sync.Pool{New: func() any { return &item{work: make([]int, 4)} }}

func keptElsewhere(n int) int {
	it := keptElsewherePool.Get().(*item)
	defer keptElsewherePool.Put(it)
	fill(it.work, n)
	return it.work[0]
}

var sharedByNewPool = sync.Pool{New: func() any { return &item{work: shared} }}

func sharedByNew(n int) int {
	it := sharedByNewPool.Get().(*item)
	defer sharedByNewPool.Put(it)
	fill(it.work, n)
	return it.work[0]
}

var countedByNewPool = sync.Pool{New: func() any {
	made++
	return &item{work: make([]int, 4)}
}}

func countedByNew(n int) int {
	it := countedByNewPool.Get().(*item)
	defer countedByNewPool.Put(it)
	fill(it.work, n)
	return it.work[0]
}

func init() {
	staleCallbackPool.Put(&item{done: func() { made++ }})
	twice := &item{work: make([]int, 4)}
	sharedBeforehandPool.Put(twice)
	sharedBeforehandPool.Put(twice)
	kept = keptElsewherePool.Get().(*item)
	keptElsewherePool.Put(kept)
}

func main() {
	out := make([]int, 24)
	//par:task // want ordered
	for i := range out {
		out[i] += usedAfter(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += viewKept(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += viewReturned(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += viewOfOld(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += stringKept(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += stringCast(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += putTwice(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += putInLoop(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += carriedRound(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += deferredUse(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += deferredInIterator(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += thrown(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += sharesArray(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += aliasedOperands(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += staleField(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += clearedTooSoon(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += clearedAnother(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += staleCallback(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += sharedBeforehand(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += keptElsewhere(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += sharedByNew(i)
	}
	//par:task // want ordered
	for i := range out {
		out[i] += countedByNew(i)
	}
	fmt.Println(out)
}
