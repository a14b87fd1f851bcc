package replay

import (
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/parc/parc/rt"
)

// Costs are what the simulated machine charges.
type Costs struct {
	Section  time.Duration // one turn at the scheduler's lock, with its data in the cache
	Transfer time.Duration // moving a cache line to another core
	Switch   time.Duration // starting a goroutine, or handing it the core
	Wake     time.Duration // until a sleeping core runs a new goroutine
}

// Measure times the costs on this machine, in some 50 ms. With one core, it takes typical values for
// those between two.
func Measure() Costs {
	turn.Lock()
	defer turn.Unlock()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	costs := Costs{Section: median(5, timeSection), Switch: median(5, timeSwitch), Transfer: 100 * time.Nanosecond, Wake: 20 * time.Microsecond}
	if runtime.NumCPU() > 1 {
		runtime.GOMAXPROCS(2)
		costs.Transfer, costs.Wake = median(5, timeTransfer), median(15, timeWake)
	}
	return costs
}

func median(n int, measure func() time.Duration) time.Duration {
	times := make([]time.Duration, n)
	for i := range times {
		times[i] = measure()
	}
	slices.Sort(times)
	return times[n/2]
}

// timeSection runs empty batches, each of which takes two turns at the lock.
func timeSection() time.Duration {
	const batches = 4000
	site := rt.NewSite(0, "", rt.Statements)
	site.Worth(batches)
	began := time.Now()
	loop := rt.NewLoop[record](site, batches)
	loop.Each(func(*rt.Batch[record]) {})
	loop.Run()
	return time.Since(began) / (2 * batches)
}

func timeSwitch() time.Duration {
	const rounds = 2000
	done, began := make(chan struct{}), time.Now()
	for range rounds {
		go func() { done <- struct{}{} }()
		<-done
	}
	return time.Since(began) / (2 * rounds)
}

// timeTransfer passes a word back and forth for a millisecond. A core that is taken away from one side
// costs a round, and not a time slice for each.
func timeTransfer() time.Duration {
	var word atomic.Int64
	go func() {
		for n := int64(0); n >= 0; n = word.Load() {
			if n%2 == 1 {
				word.CompareAndSwap(n, n+1)
			}
		}
	}()
	defer word.Store(-1)
	const rounds = 50
	var times []time.Duration
	for until := time.Now().Add(time.Millisecond); len(times) < 3 && time.Since(until) < 50*time.Millisecond || time.Now().Before(until); {
		began := time.Now()
		for range rounds {
			n := word.Add(1)
			for spins := 1; word.Load() == n; spins++ {
				if spins%(1<<16) == 0 {
					runtime.Gosched()
				}
			}
		}
		times = append(times, time.Since(began)/(2*rounds))
	}
	return min(slices.Min(times), time.Microsecond)
}

func timeWake() time.Duration {
	for began := time.Now(); time.Since(began) < time.Millisecond; { // the other core falls asleep
	}
	var started atomic.Bool
	began := time.Now()
	go started.Store(true)
	go func() {}()
	for !started.Load() && time.Since(began) < time.Millisecond {
	}
	return time.Since(began)
}
