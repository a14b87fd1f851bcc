package byhand

import (
	"runtime"
	"slices"
	"testing"
)

func TestEachIndexIsVisitedOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, procs := range []int{1, 2, 24} {
		runtime.GOMAXPROCS(procs)
		for _, n := range []int{0, 1, 5, 24, 1001} {
			visits := make([]int, n)
			check := func(name string) {
				if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
					t.Errorf("%s over %d items on %d processors: visits are %v", name, n, procs, visits)
				}
				clear(visits)
			}
			Chunks(n, func(lo, hi int) {
				for i := lo; i < hi; i++ {
					visits[i]++
				}
			})
			check("Chunks")
			for _, grain := range []int{1, 7} {
				Dynamic(n, grain, func(i int) { visits[i]++ })
				check("Dynamic")
			}
		}
	}
}
