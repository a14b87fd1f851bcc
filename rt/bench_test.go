package rt

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

// A way runs out[i] = spin(i, rounds) for each i.
type way struct {
	name string
	run  func(site Site, out []uint64, rounds int)
}

var ways = []way{
	{"errgroup", func(_ Site, out []uint64, rounds int) {
		var g errgroup.Group
		g.SetLimit(runtime.GOMAXPROCS(0))
		for i := range out {
			g.Go(func() error { out[i] = spin(uint64(i), rounds); return nil })
		}
		g.Wait()
	}},
	{"chunks", func(_ Site, out []uint64, rounds int) {
		var wg sync.WaitGroup
		for w, workers := 0, runtime.GOMAXPROCS(0); w < workers; w++ {
			wg.Go(func() { fill(out, w*len(out)/workers, (w+1)*len(out)/workers, rounds) })
		}
		wg.Wait()
	}},
	{"rt", func(site Site, out []uint64, rounds int) {
		loop := NewLoop[struct{}](site, len(out))
		loop.Each(func(b *Batch[struct{}]) { fill(out, b.core.lo, b.core.hi, rounds) })
		loop.Run()
	}},
	{"rt-tail", func(site Site, out []uint64, rounds int) {
		loop := NewLoop[uint64](site, len(out))
		loop.Each(func(b *Batch[uint64]) {
			for k, end := b.Range(); k < end; k++ {
				*b.Begin(k) = spin(uint64(k), rounds)
			}
		})
		done := out[:0]
		for results := range loop.Tails {
			done = append(done, results...)
		}
	}},
	{"rt-roots", func(site Site, out []uint64, rounds int) {
		loop := NewLoop[*uint64](site, len(out))
		loop.Each(func(b *Batch[*uint64]) {
			for k, end := b.Range(); k < end; k++ {
				**b.Begin(k) = spin(uint64(k), rounds)
			}
		})
		defer loop.End(nil)
		for i := range out {
			loop.Write(Root(&out[i]))
			loop.Add(&out[i], nil)
		}
	}},
}

func fill(out []uint64, lo, hi, rounds int) {
	for i := lo; i < hi; i++ {
		out[i] = spin(uint64(i), rounds)
	}
}

func timed(f func()) time.Duration {
	began := time.Now()
	f()
	return time.Since(began)
}

// BenchmarkWays reports the speedup of each way over the plain loop, by the size of one task. Each
// round times all of them in turn on 20 ms of work, and the best time of each counts.
func BenchmarkWays(b *testing.B) {
	for _, size := range []time.Duration{100 * time.Nanosecond, time.Microsecond, 10 * time.Microsecond, 100 * time.Microsecond} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			out := make([]uint64, 20*time.Millisecond/size)
			rounds := 10
			for range 5 {
				rounds = int(int64(rounds) * int64(20*time.Millisecond) / int64(timed(func() { fill(out, 0, len(out), rounds) })))
			}
			plain, best, sites := time.Hour, map[string]time.Duration{}, map[string]Site{}
			for _, w := range ways {
				best[w.name], sites[w.name] = time.Hour, testSite(b, runtime.GOMAXPROCS(0), 0)
			}
			for b.Loop() {
				plain = min(plain, timed(func() { fill(out, 0, len(out), rounds) }))
				for _, w := range ways {
					best[w.name] = min(best[w.name], timed(func() { w.run(sites[w.name], out, rounds) }))
				}
			}
			b.ReportMetric(0, "ns/op")
			for name, took := range best {
				b.ReportMetric(float64(plain)/float64(took), "x-"+name)
			}
		})
	}
}
