package main

import (
	"errors"
	"fmt"
	"math"
)

const (
	epsilon    = 0x1p-52
	maxEntries = 20_000_000 // 640 MB of list entries
)

var (
	errSingular = errors.New("the matrix is singular")
	errOverflow = errors.New("the arithmetic overflows; scale the matrix")
	errFillIn   = fmt.Errorf("the factors need more than %d entries; reorder the matrix to reduce fill-in", maxEntries)
)

// factor replaces the matrix A by L and U such that AQ = LU, where Q is the
// new order of the columns. L lies below the diagonal, with its ones implied.
// A pivot that is mere rounding error next to rowMax, the largest magnitude in
// each row of A, makes the matrix singular.
func (m *Matrix) factor(rowMax []float64) error {
	stored := 0 // entries in the finished columns
	k := 0
	for pivot := m.first; pivot != nil; pivot = pivot.next {
		best, candidates, remaining := pivot.search(k)
		if best == nil {
			return fmt.Errorf("%w: row %d has no entry left to pivot on", errSingular, k+1)
		}
		size := math.Abs(best.leadVal)
		if math.IsNaN(size) || math.IsInf(size, 0) {
			return errOverflow
		}
		if size <= float64(m.order)*epsilon*rowMax[k] {
			return fmt.Errorf("%w to working precision: the best pivot in row %d is %.3g", errSingular, k+1, best.leadVal)
		}
		if best != pivot {
			pivot.swap(best)
		}
		// The step leaves an entry wherever a multiplier meets a candidate.
		multipliers := pivot.scale(k)
		if stored+remaining > maxEntries || multipliers > maxEntries/candidates {
			return errFillIn
		}

		//par:task
		for c := pivot.next; c != nil; c = c.next {
			c.update(pivot, k)
		}
		stored += pivot.length
		k++
	}
	return nil
}

// search looks at c and the columns after it. It returns the one with the
// largest magnitude in row k, the number that have an entry in that row, and
// the total length of them all.
func (c *Column) search(k int) (best *Column, candidates, entries int) {
	largest := 0.0
	for ; c != nil; c = c.next {
		entries += c.length
		if c.leadRow != k {
			continue
		}
		candidates++
		if size := math.Abs(c.leadVal); best == nil || size > largest {
			best, largest = c, size
		}
	}
	return best, candidates, entries
}

// scale divides the entries below row k by the one in row k, which makes them
// the multipliers of L, and returns their number.
func (c *Column) scale(k int) int {
	diagonal := c.find(k)
	n := 0
	for e := diagonal.next; e != nil; e = e.next {
		e.val /= diagonal.val
		n++
	}
	return n
}

// update subtracts from c the pivot column's multipliers times c's entry in
// row k, by merging the two sorted lists.
func (c *Column) update(pivot *Column, k int) {
	if c.leadRow != k {
		return
	}
	u := c.find(k)
	at := u // the last entry of c known to lie above l
	for l := pivot.find(k).next; l != nil; l = l.next {
		e := at.next
		for e != nil && e.row < l.row {
			at, e = e, e.next
		}
		// The conversion forbids a fused multiply-add, so the same entries
		// cancel on every processor.
		product := float64(l.val * u.val)
		switch {
		case product == 0: // underflow
		case e == nil || e.row > l.row:
			at = c.insert(at, l.row, -product)
		case e.val == product:
			c.remove(e)
		default:
			e.val -= product
			at = e
		}
	}
	c.setLead(u.next)
}
