package rt

import (
	"go/parser"
	"go/token"
	"io/fs"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var lastSite atomic.Uint32

// testSite returns a site without a history, and gives the test that many workers.
func testSite(t testing.TB, workers int, mode Mode) Site {
	configure()
	old := runtime.GOMAXPROCS(workers)
	t.Cleanup(func() { runtime.GOMAXPROCS(old) })
	site := NewSite(lastSite.Add(1), "test.go:1:1", mode)
	histories[site.id] = history{}
	return site
}

func spin(x uint64, rounds int) uint64 {
	for range rounds {
		x = (x^x>>29)*0x9e3779b97f4a7c15 + 1
	}
	return x
}

// each gives a loop a body that calls f for each iteration.
func each[T any](l *Loop[T], f func(k int, task *T, b *Batch[T])) {
	l.Each(func(b *Batch[T]) {
		for k, end := b.Range(); k < end && !b.core.left; k++ {
			f(k, b.BeginWatched(k), b)
		}
	})
}

// stream runs a loop whose head makes the claims for each of n tasks.
func stream[T any](l *Loop[T], n int, claim func(k int) T, tails func([]T) bool) {
	defer l.End(tails)
	for k := 0; k < n && l.Add(claim(k), tails); k++ {
	}
}

func TestTailsRunInOrder(t *testing.T) {
	for _, workers := range []int{1, 2, 24} {
		const n = 50_000
		loop := NewLoop[int](testSite(t, workers, 0), n)
		each(loop, func(k int, task *int, _ *Batch[int]) { *task = k + int(spin(1, k%97)*0) })
		next := 0
		for tasks := range loop.Tails {
			for _, k := range tasks {
				if k != next {
					t.Fatalf("with %d workers, tail %d ran in place of %d", workers, k, next)
				}
				next++
			}
		}
		if next != n {
			t.Fatalf("with %d workers, %d of %d tails ran", workers, next, n)
		}
	}
}

func TestCollidingTasksKeepTheirOrder(t *testing.T) {
	type task struct{ from, to, width int }
	for name, claim := range map[string]func(*Loop[task], []uint64, task){
		"roots": func(l *Loop[task], cells []uint64, t task) {
			l.Read(Root(&cells[t.from]))
			l.Write(Root(&cells[t.to]))
		},
		"spans": func(l *Loop[task], cells []uint64, t task) {
			l.WriteSpan(At(cells, t.to).Times(t.width, 1))
			l.ReadSpan(At(cells, t.from).Times(t.width, 1))
		},
		"failed claims": func(l *Loop[task], cells []uint64, t task) {
			l.Try(func() { l.Write(Root(&cells[t.to+len(cells)*(t.from%2)])) })
			l.Read(Root(&cells[t.from]))
		},
	} {
		for _, size := range []int{8, 5000} {
			random := rand.New(rand.NewPCG(1, uint64(size)))
			tasks := make([]task, 6000)
			for i := range tasks {
				tasks[i] = task{random.IntN(size), random.IntN(size), 1}
				if name == "spans" {
					tasks[i].width += random.IntN(4)
				}
			}
			run := func(cells []uint64, t task) {
				for i := range t.width {
					cells[t.to+i] = spin(cells[t.to+i]*31+cells[t.from+i], 200+t.from%7*300)
				}
			}
			want, got := make([]uint64, size+4), make([]uint64, size+4)
			for _, t := range tasks {
				run(want, t)
			}
			loop := NewLoop[task](testSite(t, 8, 0), Unknown)
			each(loop, func(_ int, t *task, _ *Batch[task]) { run(got, *t) })
			stream(loop, len(tasks), func(k int) task { claim(loop, got, tasks[k]); return tasks[k] }, nil)
			if !slices.Equal(got, want) {
				t.Errorf("%s, on %d cells: the result differs from that in order", name, size)
			}
		}
	}
}

// Whatever the table has forgotten or confused, a task must wait for each live one that it conflicts with.
func TestRootTableAgainstHistory(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 5))
	var c claims
	var history [][]claim
	for task, retired := 0, 0; task < 30_000; task++ {
		retired = max(retired, task-random.IntN(300))
		var own []claim
		for range 1 + random.IntN(3) {
			own = append(own, claim{lo: uintptr(8 + 8*random.IntN(1+task%3*900)), write: random.IntN(3) == 0})
			c.record(own[len(own)-1], task, retired)
		}
		// A task also waits, at one remove, for all that its rivals have waited for on the same root.
		for _, mine := range own {
			for earlier := task - 1; earlier >= max(retired, c.crowd); earlier-- {
				at := slices.IndexFunc(history[earlier], func(other claim) bool { return other.lo == mine.lo && other.write })
				if at >= 0 && slices.Contains(c.rivals, earlier) {
					break
				}
				if at >= 0 || mine.write && slices.ContainsFunc(history[earlier], func(other claim) bool { return other.lo == mine.lo }) {
					t.Fatalf("task %d does not wait for task %d", task, earlier)
				}
			}
		}
		history = append(history, own)
		c.settle()
	}
}

func TestDistinctRootsWaitOnlyInAFullBucket(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 7))
	for range 20 {
		var c claims
		for task := range 1500 {
			if c.record(claim{lo: uintptr(random.Uint32()) << 3, write: true}, task, 0); c.collided {
				t.Fatalf("task %d waits, with %d buckets", task, len(c.roots.buckets))
			}
		}
	}
	var c claims
	large, task := rootTable{buckets: make([]rootBucket, smallTable)}, 0
	for key := uintptr(8); task <= len(rootBucket{}); key += 8 {
		if large.bucket(key) == &large.buckets[0] {
			c.record(claim{lo: key, write: true}, task, 0)
			task++
		}
	}
	if c.crowd != 1 {
		t.Errorf("the task that pushed the first one out waits for %d tasks, want 1", c.crowd)
	}
}

// The first task ends only once the third has, so the second must queue without holding it up.
func TestOthersGoOnPastACollision(t *testing.T) {
	var a, b, order int
	third := make(chan struct{})
	g := NewGroup(testSite(t, 4, Statements), 3)
	g.Write(Root(&a))
	g.Go(func(Task) { <-third; a = 1 })
	g.Write(Root(&a))
	g.Go(func(Task) { order = a })
	g.Write(Root(&b))
	g.Go(func(Task) { close(third) })
	g.Wait()
	if order != 1 || g.core.counts.Collisions != 1 {
		t.Errorf("the second task saw %d after %d collisions, want 1 after 1", order, g.core.counts.Collisions)
	}
}

func TestClaimsLastThroughTails(t *testing.T) {
	var cells [4]int
	loop := NewLoop[*int](testSite(t, 8, LateFree), Unknown)
	each(loop, func(_ int, cell **int, _ *Batch[*int]) { **cell *= 2 })
	stream(loop, 40, func(k int) *int { loop.Write(Root(&cells[k%4])); return &cells[k%4] }, func(tasks []*int) bool {
		for _, cell := range tasks {
			*cell++
		}
		return true
	})
	if want := [4]int{1023, 1023, 1023, 1023}; cells != want {
		t.Errorf("got %v, want %v", cells, want)
	}
}

func TestEarliestPanicWinsAndLaterTasksStop(t *testing.T) {
	first, tails := new(int), 0
	var spinning atomic.Int32
	loop := NewLoop[int](testSite(t, 8, Joins|Watched), 100)
	each(loop, func(k int, _ *int, _ *Batch[int]) {
		switch {
		case k == 10:
			time.Sleep(5 * time.Millisecond)
			panic(first)
		case k == 11:
			panic("later")
		case k > 11:
			spinning.Add(1)
			defer spinning.Add(-1)
			for {
				Poll()
			}
		}
	})
	defer func() {
		if p := recover(); p != first || tails != 10 || spinning.Load() != 0 {
			t.Errorf("recovered %v after %d tails, with %d tasks still running", p, tails, spinning.Load())
		}
	}()
	for tasks := range loop.Tails {
		tails += len(tasks)
	}
}

// A tail that leaves must run although a later body of its own batch never ends.
func TestWatchedTailRunsBeforeItsBatchEnds(t *testing.T) {
	site := testSite(t, 2, Joins|Watched)
	for _, last := range []int{1 << 20, 70_000} { // the first run teaches it that tasks are tiny
		loop := NewLoop[int](site, 100_000)
		each(loop, func(k int, task *int, _ *Batch[int]) {
			for *task = k; k > last; {
				Poll()
			}
		})
		seen := 0
		for tasks := range loop.Tails {
			if seen += len(tasks); slices.Contains(tasks, last) {
				break
			}
		}
		if seen != min(last+1, 100_000) {
			t.Errorf("%d tails ran", seen)
		}
	}
}

func TestNestedRegionsShareOneBudget(t *testing.T) {
	const workers = 3
	var active, most atomic.Int32
	outerSite, innerSite := testSite(t, workers, 0), testSite(t, workers, 0)
	before := runtime.NumGoroutine()
	outer := NewLoop[struct{}](outerSite, 12)
	each(outer, func(int, *struct{}, *Batch[struct{}]) {
		inner := NewLoop[struct{}](innerSite, 12)
		each(inner, func(int, *struct{}, *Batch[struct{}]) {
			for n := active.Add(1); most.Load() < n; most.Store(n) {
			}
			time.Sleep(300 * time.Microsecond)
			active.Add(-1)
		})
		inner.Run()
	})
	outer.Run()
	if n := most.Load(); n < 2 || n > workers {
		t.Errorf("%d bodies ran at once on %d workers", n, workers)
	}
	for wait := 0; runtime.NumGoroutine() > before; wait++ {
		if time.Sleep(time.Millisecond); wait == 5000 {
			t.Fatalf("%d goroutines stayed behind", runtime.NumGoroutine()-before)
		}
	}
	sched.Lock()
	defer sched.Unlock()
	if sched.spare != workers-1 {
		t.Errorf("%d cores are spare afterwards, want %d", sched.spare, workers-1)
	}
}

func TestHeldOutputKeepsItsPlace(t *testing.T) {
	var lines []int
	loop := NewLoop[int](testSite(t, 8, Holds|Watched), 30)
	each(loop, func(k int, task *int, _ *Batch[int]) {
		holder, ok := Holding()
		for range 1 + k%15/14*2*maxHeld { // two tasks hold more than fits
			if ok {
				holder.Hold(func() { lines = append(lines, 2*k) })
			}
		}
		*task = 2*k + 1
	})
	for tasks := range loop.Tails {
		lines = append(lines, tasks...)
	}
	if !slices.IsSorted(lines) || len(lines) != 60+4*maxHeld {
		t.Errorf("%d lines, in order: %t", len(lines), slices.IsSorted(lines))
	}
}

func TestPendingReadDelaysNeitherTailNorExit(t *testing.T) {
	input := make(chan int, 3)
	defer close(input)
	for k := range cap(input) {
		input <- k
	}
	loop := NewLoop[int](testSite(t, 4, Joins|Reads), Unknown)
	each(loop, func(_ int, task *int, _ *Batch[int]) { *task *= 10 })
	var got []int
	for tasks := range loop.Ahead(func(yield func([]int) bool) {
		for k := range input {
			if !loop.Add(k, yield) {
				return
			}
		}
	}) {
		if got = append(got, tasks...); len(got) == 3 {
			break
		}
	}
	if !slices.Equal(got, []int{0, 10, 20}) {
		t.Errorf("got %v", got)
	}
}

// What a loop holds is bounded by its window, whatever the number of iterations.
func TestMemoryDoesNotGrowWithTrips(t *testing.T) {
	for _, n := range []int{300_000, 3_000_000} {
		const workers, recordBytes = 2, 8
		loop := NewLoop[uint64](testSite(t, workers, 0), n)
		each(loop, func(k int, task *uint64, _ *Batch[uint64]) { *task = spin(uint64(k), 3) })
		records, buckets := 0, 0
		stream(loop, n, func(k int) uint64 {
			loop.Write(uintptr(8 + 8*k))
			buckets = len(loop.core.roots.buckets)
			return 0
		}, loop.NoTails)
		for _, b := range loop.core.batches {
			if b != nil {
				records += cap(typed[uint64](b).tasks)
			}
		}
		const inFlight = workers * windowPerCore * maxClaimedTasks
		if records > inFlight*5/4 || buckets > inFlight*2 {
			t.Errorf("%d iterations held %d bytes of records and %d buckets of roots", n, records*recordBytes, buckets)
		}
	}
}

func TestConcurrentRegions(t *testing.T) {
	site := testSite(t, 4, 0)
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 50 {
				out := make([]int, 300)
				loop := NewLoop[struct{}](site, len(out))
				each(loop, func(k int, _ *struct{}, _ *Batch[struct{}]) { out[k]++ })
				if loop.Run(); slices.Min(out) != 1 || slices.Max(out) != 1 {
					t.Error("an iteration did not run exactly once")
				}
			}
		})
	}
	wg.Wait()
}

// Apart may refuse too much, but must never accept spans that meet.
func TestApartAgainstEnumeration(t *testing.T) {
	random, cells, accepted := rand.New(rand.NewPCG(2, 3)), make([]int, 200), 0
	type shape struct{ offset, first, step, count, stride, count2, stride2 int }
	for range 200_000 {
		n := 1 + random.IntN(5)
		a := shape{random.IntN(40), random.IntN(40), random.IntN(25) - 8, random.IntN(5), random.IntN(7) - 3, 1 + random.IntN(2), random.IntN(30)}
		b := a
		b.offset, b.first, b.count = a.offset+random.IntN(3), a.first+random.IntN(7)-3, random.IntN(5)
		if random.IntN(4) == 0 {
			b.step, b.stride2 = random.IntN(9), random.IntN(30)
		}
		span := func(s shape) Span {
			return At(cells[s.offset:], s.first).Times(s.count, s.stride).Times(s.count2, s.stride2).Step(s.step)
		}
		touched := func(s shape, k int) (at []int) {
			for i := range s.count * s.count2 {
				if index := s.first + k*s.step + i%s.count*s.stride + i/s.count*s.stride2; index >= 0 && s.offset+index < len(cells) {
					at = append(at, s.offset+index)
				}
			}
			return at
		}
		if !Apart(n, span(a), span(b)) {
			continue
		}
		accepted++
		for i := range n * n {
			if j, k := i/n, i%n; j != k && slices.ContainsFunc(touched(a, j), func(at int) bool { return slices.Contains(touched(b, k), at) }) {
				t.Fatalf("iteration %d of %+v meets iteration %d of %+v", j, a, k, b)
			}
		}
	}
	if accepted < 50_000 {
		t.Errorf("only %d pairs were accepted", accepted)
	}
}

func TestTrips(t *testing.T) {
	const most = int(^uint(0) >> 1)
	for _, c := range []struct {
		first   int
		compare string
		limit   int
		step    int
		want    int
	}{
		{0, "<", 10, 3, 4}, {0, "<=", 9, 3, 4}, {10, ">", 0, 5, 2}, {10, ">=", 0, 5, 3}, {5, "<", 5, 1, 0}, {5, "<=", 5, 1, 1},
		{0, "<", 10, 0, 0}, {0, "<", 10, -1, 0}, {most - 3, "<=", most, 1, 0},
	} {
		if got := Trips(c.first, c.compare, c.limit, c.step); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
	if Below(most, -5) != 0 || Below(-most, most) != 0 || Count(^uint64(0)) != 0 {
		t.Error("a count that does not fit an int was not refused")
	}
}

func TestSourceIsComplete(t *testing.T) {
	files, _ := filepath.Glob("*.go")
	files = slices.DeleteFunc(files, func(name string) bool {
		return name == "source.go" || name == "simulate.go" || strings.HasSuffix(name, "_test.go")
	})
	if embedded, _ := fs.Glob(Source, "*.go"); !slices.Equal(embedded, files) {
		t.Errorf("embedded %v, want %v", embedded, files)
	}
}

func TestImportsOnlyWhatFmtDoes(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", "fmt").Output()
	if err != nil {
		t.Fatal(err)
	}
	files, _ := fs.Glob(Source, "*.go")
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			if !slices.Contains(strings.Fields(string(out)), strings.Trim(spec.Path.Value, `"`)) {
				t.Errorf("%s imports %s", name, spec.Path.Value)
			}
		}
	}
}
