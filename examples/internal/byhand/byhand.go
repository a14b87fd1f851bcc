// Package byhand holds the parallel loops of the examples' hand-written twins,
// which are the baseline that parc's output is measured against.
package byhand

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Chunks splits [0, n) into one range for each processor, and calls body on
// all of them at once. It suits many tiny items of equal cost.
func Chunks(n int, body func(lo, hi int)) {
	workers := min(n, runtime.GOMAXPROCS(0))
	together(workers, func(w int) {
		body(w*n/workers, (w+1)*n/workers)
	})
}

// Dynamic calls body for each i in [0, n). The processors take grain items at
// a time from a shared counter, which evens out unequal costs.
func Dynamic(n, grain int, body func(i int)) {
	var taken atomic.Int64
	together(min((n+grain-1)/grain, runtime.GOMAXPROCS(0)), func(int) {
		for {
			lo := int(taken.Add(int64(grain))) - grain
			if lo >= n {
				return
			}
			for i, hi := lo, min(lo+grain, n); i < hi; i++ {
				body(i)
			}
		}
	})
}

// together runs work(0) to work(workers-1) at once, and waits for them.
//
// The caller takes no share. If it did, the goroutine that it started last
// would sit in its processor's runnext slot, which others are slow to steal.
func together(workers int, work func(w int)) {
	if workers == 1 {
		work(0)
		return
	}
	var wg sync.WaitGroup
	for w := range workers {
		wg.Go(func() { work(w) })
	}
	wg.Wait()
}
