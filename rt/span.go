package rt

import (
	"math"
	"unsafe"
)

// A Span is some elements of an array. Where its numbers are too large to be sure that the program's
// own arithmetic did not wrap around, it stands for the whole array.
type Span struct {
	base     uintptr
	size     int64 // of an element
	capacity int64
	lo, hi   int64 // the elements, for the first of the rows
	step     int64 // from one iteration to the next

	// The elements repeat in rows, period apart. This is the widest stride given to Times.
	rows, period int64
	whole        bool
}

const hugeIndex = 1 << 30

func huge(n int) bool { return n > hugeIndex || n < -hugeIndex }

// At returns the span of s[i].
func At[T any](s []T, i int) Span {
	var element T
	return Span{
		base: SliceRoot(s), size: int64(unsafe.Sizeof(element)), capacity: int64(cap(s)),
		lo: int64(i), hi: int64(i) + 1, rows: 1, whole: int64(i) > 1<<40 || int64(i) < -1<<40,
	}
}

// All returns the span of a slice up to its length.
func All[T any](s []T) Span {
	span := At(s, 0)
	span.hi = int64(len(s))
	return span
}

// From returns the span of a slice from element i up to its capacity.
func From[T any](s []T, i int) Span {
	span := At(s, i)
	span.hi = span.capacity
	return span
}

// Object returns the span of what p points to.
func Object[T any](p *T) Span {
	if p == nil {
		return Span{}
	}
	return All(unsafe.Slice(p, 1))
}

// Times repeats a span count times, stride elements apart.
func (s Span) Times(count, stride int) Span {
	rows, period := int64(count), int64(stride)
	switch {
	case huge(count) || huge(stride):
		s.whole = true
	case count <= 0:
		s.capacity = 0
	default:
		if period < 0 {
			s.lo, s.hi, period = s.lo+(rows-1)*period, s.hi+(rows-1)*period, -period
		}
		if period > s.period {
			s.rows, s.period, rows, period = rows, period, s.rows, s.period
		}
		s.hi += (rows - 1) * period
		s.whole = s.whole || s.hi-s.lo > 1<<40 || s.rows*s.period > 1<<40
	}
	return s
}

// Step says by how many elements a span moves from one iteration to the next.
func (s Span) Step(elements int) Span {
	s.step, s.whole = int64(elements), s.whole || huge(elements)
	return s
}

func (s Span) end() int64 { return s.hi + (s.rows-1)*s.period }

// hull returns the addresses that a span covers in n iterations, or in any number.
func (s Span) hull(n int) (lo, hi uintptr) {
	first, end := s.lo, s.end()
	switch moved := s.step * int64(n-1); {
	case s.whole || s.step != 0 && (n < 0 || huge(n)):
		first, end = 0, s.capacity
	case moved < 0:
		first += moved
	default:
		end += moved
	}
	if end > math.MaxInt || first < math.MinInt {
		first, end = 0, s.capacity
	}
	first, end = max(first, 0), min(end, s.capacity)
	if first >= end {
		return 0, 0
	}
	return s.base + uintptr(first*s.size), s.base + uintptr(end*s.size)
}

// Apart reports whether span a of each of n iterations is clear of span b of all the others.
func Apart(n int, a, b Span) bool {
	loA, hiA := a.hull(n)
	loB, hiB := b.hull(n)
	if loA >= hiA || loB >= hiB || hiA <= loB || hiB <= loA {
		return true
	}
	step := max(a.step, -a.step)
	if a.whole || b.whole || a.size != b.size || a.step != b.step || n > 0 && step*int64(min(n, hugeIndex)) > math.MaxInt {
		return false
	}
	apart := int64(b.base) - int64(a.base)
	if apart%a.size != 0 {
		return false
	}
	b.lo, b.hi = b.lo+apart/a.size, b.hi+apart/a.size
	first := min(a.lo, b.lo)
	if max(a.end(), b.end())-first <= step {
		return true // each iteration has a stretch of its own
	}
	width := max(a.hi, b.hi) - first // or a few columns of each row
	return a.period == b.period && width <= step && n > 0 && !huge(n) && int64(n-1)*step+width <= a.period
}
