package rt

import (
	"runtime/debug"
	"slices"
	"testing"
	"testing/synctest"
)

func TestTasksFaultAsTheirParentDoes(t *testing.T) {
	defer debug.SetPanicOnFault(false)
	for _, want := range []bool{true, false} {
		debug.SetPanicOnFault(want)
		seen := make([]bool, 101)
		loop := NewLoop[int](testSite(t, 4, Watched), Unknown)
		each(loop, func(k int, _ *int, _ *Batch[int]) { seen[k] = debug.SetPanicOnFault(want) })
		loop.Ahead(func(yield func([]int) bool) {
			seen[100] = debug.SetPanicOnFault(want)
			for k := range 100 {
				loop.Add(k, yield)
			}
		})(nil)
		if slices.Contains(seen, !want) || debug.SetPanicOnFault(want) != want {
			t.Errorf("the parent's setting was %t, and those of the tasks and the head were %v", want, seen)
		}
	}
}

func TestNoRegionBeginsInABubble(t *testing.T) {
	site := testSite(t, 4, 0)
	synctest.Test(t, func(t *testing.T) {
		if site.Worth(1000) || site.Splits() != 0 {
			t.Error("a region would begin in a bubble")
		}
	})
	if !site.Worth(1000) {
		t.Error("no region would begin after the bubble")
	}
}
