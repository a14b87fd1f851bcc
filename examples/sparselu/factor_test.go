package main

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"
)

type dense = [][]float64

func fromDense(rows dense) Triplets {
	a := Triplets{order: len(rows)}
	for i, row := range rows {
		for j, v := range row {
			a.items = append(a.items, Triplet{i, j, v})
		}
	}
	a.normalize()
	return a
}

// unpack checks the invariants of the lists, and returns their values and the
// original index of each column.
func unpack(t *testing.T, m *Matrix) (values dense, indices []int) {
	t.Helper()
	for range m.order {
		values = append(values, make([]float64, m.order))
	}
	var left *Column
	for c := m.first; c != nil; left, c = c, c.next {
		j, length := len(indices), 0
		var above *Entry
		for e := c.head; e != nil; above, e = e, e.next {
			if e.prev != above || above != nil && above.row >= e.row || e.val == 0 {
				t.Fatalf("entry (%d,%d) is badly linked, out of order or zero", e.row, j)
			}
			values[e.row][j] = e.val
			length++
		}
		if c.prev != left || c.length != length || slices.Contains(indices, c.index) {
			t.Fatalf("column %d has a wrong link, length or index", j)
		}
		indices = append(indices, c.index)
	}
	if len(indices) != m.order {
		t.Fatalf("%d columns, want %d", len(indices), m.order)
	}
	return values, indices
}

func mustFactor(t *testing.T, a Triplets) *Matrix {
	t.Helper()
	m := newMatrix(a)
	if err := m.factor(a.rowMaxima()); err != nil {
		t.Fatal(err)
	}
	return m
}

func TestProductOfFactors(t *testing.T) {
	a := generate(80)
	original, _ := unpack(t, newMatrix(a))
	m := mustFactor(t, a)
	lu, indices := unpack(t, m)
	if slices.IsSorted(indices) || m.nonZeros() < 2*len(a.items) {
		t.Error("the generated matrix needs no pivoting or has little fill-in")
	}
	for i := range lu {
		for j := range lu {
			sum := 0.0
			if i <= j {
				sum = lu[i][j]
			}
			for k := range min(i, j+1) {
				sum += lu[i][k] * lu[k][j]
			}
			if want := original[i][indices[j]]; math.Abs(sum-want) > 1e-12 {
				t.Fatalf("LU(%d,%d) = %g, want %g", i, j, sum, want)
			}
		}
	}
}

func TestExactFactors(t *testing.T) {
	for _, test := range []struct {
		name    string
		a, lu   dense
		indices []int
	}{
		{"order one", dense{{3}}, dense{{3}}, []int{0}},
		{"zero diagonal", dense{{0, 2}, {3, 0}}, dense{{2, 0}, {0, 3}}, []int{1, 0}},
		{"largest magnitude", dense{{1, -4}, {3, 2}}, dense{{-4, 1}, {-0.5, 3.5}}, []int{1, 0}},
		{"tiny row", dense{{0x1p-80, 0}, {0, 1}}, dense{{0x1p-80, 0}, {0, 1}}, []int{0, 1}},
		{"fill-in", dense{{2, 1}, {4, 0}}, dense{{2, 1}, {2, -2}}, []int{0, 1}},
		{"cancellation", dense{{2, 1, 0}, {4, 2, 1}, {0, 1, 0}}, dense{{2, 0, 1}, {2, 1, 0}, {0, 0, 1}}, []int{0, 2, 1}},
	} {
		t.Run(test.name, func(t *testing.T) {
			a := fromDense(test.a)
			m := mustFactor(t, a)
			lu, indices := unpack(t, m)
			if !reflect.DeepEqual(lu, test.lu) || !slices.Equal(indices, test.indices) {
				t.Errorf("got %v in order %v, want %v in order %v", lu, indices, test.lu, test.indices)
			}
			want := []float64{1, 2, 3}[:a.order]
			if x := m.solve(a.times(want)); !slices.Equal(x, want) {
				t.Errorf("solution %v, want %v", x, want)
			}
		})
	}
}

func TestFactorErrors(t *testing.T) {
	// An arrow pointing at the first pivot fills in completely in one step.
	arrow := Triplets{order: 5000}
	for i := range arrow.order {
		arrow.items = append(arrow.items, Triplet{i, i, 4}, Triplet{0, i, 1}, Triplet{i, 0, 1})
	}
	arrow.normalize()

	for _, test := range []struct {
		name string
		a    Triplets
		want error
	}{
		{"empty row", fromDense(dense{{1, 2}, {0, 0}}), errSingular},
		{"empty column", fromDense(dense{{0, 1}, {0, 2}}), errSingular},
		{"dependent rows", fromDense(dense{{1, 2}, {2, 4}}), errSingular},
		{"rounding", fromDense(dense{{.1, .2, .3}, {.4, .5, .6}, {.7, .8, .9}}), errSingular},
		{"overflow", fromDense(dense{{1e308, 1e308}, {-1e308, 1e308}}), errOverflow},
		{"arrow", arrow, errFillIn},
	} {
		if err := newMatrix(test.a).factor(test.a.rowMaxima()); !errors.Is(err, test.want) {
			t.Errorf("%s: got %v, want %v", test.name, err, test.want)
		}
	}
}

func TestHashSeesEveryBit(t *testing.T) {
	seen := map[uint64]bool{}
	for _, a := range []dense{{{1, 0}, {0, 2}}, {{-1, 0}, {0, -2}}, {{0, 2}, {1, 0}}, {{1 + epsilon, 0}, {0, 2}}} {
		h := newMatrix(fromDense(a)).hash()
		if seen[h] {
			t.Errorf("%v repeats an earlier hash", a)
		}
		seen[h] = true
	}
}
