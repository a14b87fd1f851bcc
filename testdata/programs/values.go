// The ranges of values in an index, the ages of slices, and the liveness of variables.
package main

import (
	"fmt"
	"math"
)

const n = 12

// Each pair differs in whether the offset stays within the row.
func operators() {
	a := make([]uint64, 300*n)
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(h%4)
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(h%5)
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(h)%4
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(h)&3
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(h)&7
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(h>>62)
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(h>>61)
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(int64(h)>>61)
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 256*i + int(uint8(h))
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 255*i + int(uint8(h))
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(uint8(h)/64)
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(uint8(h)/63)
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(min(h, 3))
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(max(h%8, 3))
		a[at] = churn(a[at]+1, 2000)
	}
	fmt.Println(digest(a))
}

// A small type wraps around.
func wrapping() {
	a := make([]uint64, 300*n)
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(uint8(h%3)+1)
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + int(uint8(h%3)-1)
		a[at] = churn(a[at]+1, 2000)
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		h := churn(uint64(i), 30)
		at := 4*i + 128 + int(int8(h%4)+126)
		a[at] = churn(a[at]+1, 2000)
	}
	fmt.Println(digest(a))
}

// Inner loops, with strides and with variables that are no counters.
func counters() {
	a := make([]uint64, 8*n)
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		for j := 0; j <= 5; j += 3 {
			a[4*i+j] = churn(a[4*i+j]+1, 500)
		}
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		for j := 0; j <= 6; j += 3 {
			a[6*i+j] = churn(a[6*i+j]+1, 500)
		}
	}
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		for j := 3; j >= 0; j-- {
			a[4*i+j] = churn(a[4*i+j]+1, 500)
		}
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		for j := 3; j >= -1; j-- {
			a[4*i+j] = churn(a[4*i+j]+1, 500)
		}
	}
	//par:task // want static index !tail
	for i := 1; i < n; i++ {
		k := 0
		for range 9 {
			if k++; k > 3 {
				k = 0
			}
			a[4*i+k] = churn(a[4*i+k]+1, 500)
		}
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		k := 0
		for range 9 {
			if k++; k > 4 {
				k = 0
			}
			a[4*i+k] = churn(a[4*i+k]+1, 500)
		}
	}
	//par:task // want ordered
	for i := 1; i < n; i++ {
		j := 0
		for ; j < 4; j++ {
			a[4*i+j] = churn(a[4*i+j]+1, 500)
		}
		a[4*i+j]++
	}
	fmt.Println(digest(a))
}

// A bound may be far larger than any index that is reached.
func loose(a []uint64, limit int) {
	//par:task
	for i := range n {
		for j := 0; j < limit; j++ {
			if a[i+4*j] = churn(a[i+4*j]+1, 500); j == 2 {
				break
			}
		}
	}
	//par:task
	for i := range n {
		for j := -2; j <= limit; j++ {
			if a[i+2+j] = churn(a[i+2+j]+1, 500); j == 2 {
				break
			}
		}
	}
	fmt.Println(digest(a))
}

// The rows overlap, and a bounded value picks one.
func pickedRows() {
	a := make([]uint64, n+1)
	rows := [][]uint64{a, a[1:]}
	//par:task // want ordered
	for i := range n {
		row := rows[churn(uint64(i), 30)>>63]
		row[i] = churn(row[i]+1, 2000)
	}
	fmt.Println(digest(a))
}

// What a call makes is not what it was passed, although an earlier call made that.
func smooth(old []uint64) []uint64 {
	next := make([]uint64, n)
	//par:task // want static !tail
	for i := 1; i < n; i++ {
		next[i] = churn(old[i-1], 2000)
	}
	return next
}

func smoothInPlace(old []uint64, inPlace bool) []uint64 {
	next := make([]uint64, n)
	if inPlace {
		old = next
	}
	//par:task // want guarded
	for i := 1; i < n; i++ {
		next[i] = churn(old[i-1], 2000)
	}
	return next
}

func smoothStored(old *[]uint64, keep *[]uint64) []uint64 {
	next := make([]uint64, n)
	*keep = next
	//par:task // want guarded
	for i := 1; i < n; i++ {
		next[i] = churn((*old)[i-1], 2000)
	}
	return next
}

func scratch() {
	var sum, a, b, c, d, e uint64
	//par:task // want static
	for i := range n {
		a = churn(uint64(i), 2000)
		a = churn(a, 2000)
		sum += a
	}
	//par:task // want sequential
	for i := range n {
		if i%3 == 0 {
			b = uint64(i)
		}
		b = churn(b, 2000)
	}
	// It is live only after the break.
	//
	//par:task // want static
	for i := range n {
		if c = churn(uint64(i), 2000); i == 7 {
			goto found
		}
	}
	c = 0
found:
	sum += c
	// It is live after the loop.
	//
	//par:task // want ordered
	for i := range n {
		d = churn(uint64(i), 2000)
	}
	// The break sees the value from the iteration before.
	//
	//par:task
	for i := range n {
		if churn(uint64(i), 2000) == churn(5, 2000) {
			sum += e
			break
		}
		e = churn(uint64(i), 2000)
	}
	fmt.Println(sum, b, c, d)
}

// A task's result is copied out if any path needs it, and its old value copied in if it may stay.
func copies(set bool) (sum uint64) {
	x, y := uint64(1), uint64(2)
	for range 3 {
		sum += y
		//par:task // want static
		if y = churn(sum, 2000); set {
			x = churn(x, 2000)
		}
		z := churn(sum, 2000)
		switch {
		case z%2 == 0:
			fallthrough
		case z == 1:
			sum += x
		}
	}
	return sum
}

func main() {
	operators()
	wrapping()
	counters()
	loose(make([]uint64, 2*n), math.MaxInt)
	loose(make([]uint64, 2*n), math.MaxInt/4+2)
	pickedRows()
	a := smooth(smooth(make([]uint64, n)))
	fmt.Println(digest(a), digest(smoothInPlace(smoothInPlace(a, false), true)), digest(smoothStored(&a, &a)))
	scratch()
	fmt.Println(copies(false), copies(true))
}

func digest(a []uint64) (sum uint64) {
	for _, x := range a {
		sum = sum*31 + x
	}
	return sum
}

func churn(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}
