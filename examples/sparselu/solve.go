package main

import "slices"

// solve returns the x for which Ax = b, where m holds the factors of A.
func (m *Matrix) solve(b []float64) []float64 {
	y := slices.Clone(b)

	// Forward substitution with L.
	var last *Column
	k := 0
	for c := m.first; c != nil; c = c.next {
		for e := c.find(k).next; e != nil; e = e.next {
			y[e.row] -= e.val * y[k]
		}
		last = c
		k++
	}

	// Back substitution with U, which also undoes the column swaps.
	x := make([]float64, m.order)
	for c := last; c != nil; c = c.prev {
		k--
		diagonal := c.find(k)
		v := y[k] / diagonal.val
		for e := diagonal.prev; e != nil; e = e.prev {
			y[e.row] -= e.val * v
		}
		x[c.index] = v
	}
	return x
}
