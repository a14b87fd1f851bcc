// The forms of unordered loops, and their outer variables. It ends in a crash.
package main

// speculation: always

import "fmt"

type job struct{ depth, slot int }

type queue []job

func worklists(hits []int) {
	wl := []job{{4, 0}, {4, 1}}
	//par:task unordered // want speculative cautious
	for len(wl) > 0 {
		j := wl[0]
		wl = wl[1:]
		if hits[j.slot]++; j.depth > 0 {
			wl = append(wl, job{j.depth - 1, 1}, job{j.depth - 1, 2})
		}
	}
	named := queue{{4, 0}, {4, 1}}
	//par:task unordered // want speculative
	for len(named) != 0 {
		last := len(named) - 1
		depth, slot := named[last].depth, named[last].slot
		named = named[:last]
		if hits[slot]++; depth > 0 {
			named = append(named, queue{{depth - 1, 0}, {depth - 1, 2}}...)
		}
	}
	var n int
	stack := []int{9, 8, 7}
	//par:task unordered // want speculative "locks: hits[n % 3];"
	for 0 < len(stack) {
		n, stack = stack[len(stack)-1], stack[:len(stack)-1]
		if hits[n%3]++; n > 0 {
			stack = append(stack, n-1)
		}
	}
	wl = []job{{4, 0}, {4, 1}}
	//par:task unordered // want speculative
	for len(wl) >= 1 {
		var next = wl[0]
		wl = wl[1:]
		hits[next.slot]++
	}
	wl = []job{{4, 0}, {4, 1}}
	//par:task unordered // want !speculative "depends on which items are pending"
	for len(wl) > 0 {
		j := wl[0]
		wl = wl[1:]
		hits[j.slot] += len(wl)
	}
	fmt.Println(hits, len(wl), len(named))
}

// The item is the worker's own, but not what it points to.
func pointers() {
	a, b := &job{}, &job{}
	wl := []*job{a, b, a, b, a, a, b, a, a, b}
	//par:task unordered // want speculative "locks: wl[0];"
	for len(wl) > 0 {
		j, depth := wl[0], wl[0].depth
		wl = wl[1:]
		j.depth = depth + 1
	}
	fmt.Println(*a, *b)
}

type holder struct {
	hits   int
	counts []int
}

// Pending items are copied, so nothing may change them, and they own nothing.
func aliased() {
	jobs := make([]job, 10)
	wl, sum := jobs, 0
	//par:task unordered // want !speculative "pending items"
	for len(wl) > 0 {
		j := wl[0]
		wl = wl[1:]
		sum += j.depth
		for i := range jobs {
			jobs[i].depth++
		}
	}
	holders := make([]holder, 10)
	for i := range holders {
		holders[i].counts = make([]int, 1)
	}
	pending := holders
	//par:task unordered // want speculative "counts[0], "
	for len(pending) > 0 {
		counts := pending[0].counts
		pending = pending[1:]
		counts[0]++
		for i := range holders {
			holders[i].hits++
			holders[i].counts[0]++
		}
	}
	fmt.Println(sum, holders)
}

func ranges(hits []int) {
	array := [6]int{0, 1, 2, 0, 1, 2}
	//par:task unordered // want speculative
	for i, v := range array {
		hits[v] += i
		array[5-i] += 3 // the range has a copy
	}
	//par:task unordered // want speculative !detour
	for i, v := range &array {
		hits[v%3]++
		array[5-i] += 3
	}
	slice := []int{0, 1, 2, 0, 1, 2}
	//par:task unordered // want speculative "the element"
	for i, v := range slice {
		hits[v%3]++
		slice[5-i] += 3
	}
	//par:task unordered // want speculative
	for i := range uint8(200) {
		hits[i%3]++
	}
	m := map[string]int{"a": 0, "bb": 1, "ccc": 1, "dddd": 2}
	//par:task unordered // want speculative
	for k, v := range m {
		hits[v] += len(k)
	}
	//par:task unordered // want !speculative "the map that it ranges over"
	for k, v := range m {
		hits[v]++
		delete(m, k)
	}
	fmt.Println(hits, array, slice, m)
}

func variables(hits []int) {
	var small uint8
	sum, scratch, most, scale := 0, 0, 0, 1
	scale++
	//par:task unordered // want speculative cautious "locks: hits[scratch];"
	for i := range 90 {
		scratch = i % 3
		hits[scratch] += scale
		sum += i
		small -= 7
	}
	//par:task unordered // want speculative "sum" "most"
	for i := range 90 {
		hits[i%3]++
		sum++
		most = max(most, sum)
	}
	changed, never, state := false, false, 0
	//par:task unordered // want speculative cautious "locks: hits[i % 3];"
	for i := range 90 {
		if hits[i%3]++; i%7 == 0 {
			changed = true
		} else if i < 0 {
			never = true
		}
	}
	settled, kept := true, true
	//par:task unordered // want speculative cautious "locks: hits[i % 3];"
	for i := range 90 {
		if hits[i%3]++; i == 50 {
			settled = false
		} else if i < 0 {
			kept = false
		}
	}
	fmt.Println(changed, never, settled, kept)
	//par:task unordered // want speculative "locks: never, never, hits[0];"
	for range 90 {
		if len(hits) > 0 {
			never = true
		} else {
			never = false
		}
		hits[0]++
	}
	fmt.Println(never)
	//par:task unordered // want speculative "changed" "state"
	for i := range 90 {
		if hits[i%3]++; changed {
			sum++
		}
		changed = false
		if state = 1; i >= 0 {
			state = 2
		}
	}
	fmt.Println(hits, sum, small, most, state)
}

func shadows(hits []int) {
	len, append, parTx, int := 3, 2, 1, 0
	//par:task unordered // want speculative
	for i := range 30 {
		hits[i%len] += append + parTx + int
	}
	fmt.Println(hits)
}

func main() {
	worklists(make([]int, 3))
	pointers()
	aliased()
	ranges(make([]int, 3))
	variables(make([]int, 3))
	shadows(make([]int, 3))
	hits := make([]int, 3)
	//par:task unordered // want speculative cautious
	for i := range 40 {
		hits[i%3+i/39*5]++
	}
}
