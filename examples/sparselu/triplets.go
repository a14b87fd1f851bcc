package main

import (
	"cmp"
	"math"
	"slices"
)

// A Triplet is one value of a matrix. Rows and columns count from zero.
type Triplet struct {
	row, col int
	val      float64
}

// Triplets is a square matrix in coordinate form. It outlives the
// factorization, to check the solution.
type Triplets struct {
	order int
	items []Triplet
}

// normalize sorts the items by column and row, sums duplicates and drops zeros.
func (a *Triplets) normalize() {
	slices.SortStableFunc(a.items, func(s, t Triplet) int {
		return cmp.Or(cmp.Compare(s.col, t.col), cmp.Compare(s.row, t.row))
	})
	merged := a.items[:0]
	for _, t := range a.items {
		if i := len(merged) - 1; i >= 0 && merged[i].row == t.row && merged[i].col == t.col {
			merged[i].val += t.val
		} else {
			merged = append(merged, t)
		}
	}
	a.items = slices.DeleteFunc(merged, func(t Triplet) bool { return t.val == 0 })
}

// rowMaxima returns the largest magnitude in each row.
func (a Triplets) rowMaxima() []float64 {
	maxima := make([]float64, a.order)
	for _, t := range a.items {
		maxima[t.row] = max(maxima[t.row], math.Abs(t.val))
	}
	return maxima
}

// times returns Ax.
func (a Triplets) times(x []float64) []float64 {
	y := make([]float64, a.order)
	for _, t := range a.items {
		y[t.row] += t.val * x[t.col]
	}
	return y
}

// residual returns |b - Ax| / |b| in the maximum norm.
func (a Triplets) residual(x, b []float64) float64 {
	var difference, norm float64
	for i, v := range a.times(x) {
		difference = max(difference, math.Abs(b[i]-v))
		norm = max(norm, math.Abs(b[i]))
	}
	return difference / norm
}
