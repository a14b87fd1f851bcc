// Package replay projects a recorded task graph onto any number of cores.
//
// It calls the runtime as generated code does, on a simulated machine where a task only moves a clock
// on. So batches, windows, guards, recursion and the decision not to go parallel are the runtime's own,
// and not a model of them. The machine charges measured costs for the scheduler's lock, for starting
// a goroutine and for waking a core. It leaves out memory bandwidth, caches that tasks share or fight
// over, garbage collection, lower clock rates, and the program's own goroutines.
package replay

import (
	"sort"
	"sync"
	"time"

	"github.com/parc/parc/cmd/parc/internal/trace"
	"github.com/parc/parc/rt"
)

// A Factor is something that a replay can leave out, to see what it costs.
type Factor uint8

const (
	Outside Factor = 1 << iota // the code outside all regions
	Heads
	Tails
	Collisions
	Dispatch
)

// turn is held during a replay, since a process has one scheduler.
var turn sync.Mutex

// Run returns the time that a program takes on so many cores without some factors, and the runtime's
// recording of that run.
func Run(program *trace.Span, cores int, costs Costs, without Factor) (took time.Duration, recording []byte) {
	if cores == 1 {
		return program.Total(), nil
	}
	if without&Dispatch != 0 {
		costs = Costs{}
	}
	turn.Lock()
	defer turn.Unlock()
	p := &player{newMachine(cores, costs), without}
	recording = rt.Simulate(p.machine, func() {
		took = p.run(func() { p.play(program, whole, Outside, 0) })
	})
	return took, recording
}

type player struct {
	*machine
	without Factor
}

// A portion is the tasks from up to to, of so many that share a span.
type portion struct{ from, to, of int }

var whole = portion{0, 1, 1}

func (p portion) scale(n int64) int64 {
	return int64(float64(n)*float64(p.to)/float64(p.of)) - int64(float64(n)*float64(p.from)/float64(p.of))
}

// play runs a portion of a span. Splits are the levels left for a recursion in it.
func (p *player) play(s *trace.Span, part portion, factor Factor, splits rt.Splits) {
	spend := func(d time.Duration) {
		if p.without&factor == 0 {
			p.spend(d)
		}
	}
	for _, n := range s.Nested[len(s.Nested)*part.from/part.of : len(s.Nested)*part.to/part.of] {
		spend(n.Before)
		p.region(n.Region, splits)
	}
	spend(time.Duration(part.scale(int64(s.Rest))))
}

// each visits the chunks that tasks lo up to hi are in. Tasks past the last, which an exit kept from
// running, are taken to be like it.
func each(r *trace.Region, lo, hi int, visit func(*trace.Chunk, portion)) {
	i := sort.Search(len(r.Chunks), func(i int) bool { return r.Chunks[i].Hi > lo })
	for ; i < len(r.Chunks) && r.Chunks[i].Lo < hi; i++ {
		c := r.Chunks[i]
		visit(c, portion{max(lo, c.Lo) - c.Lo, min(hi, c.Hi) - c.Lo, c.Hi - c.Lo})
	}
	if last := r.Chunks[len(r.Chunks)-1]; hi > last.Hi {
		visit(&trace.Chunk{Body: trace.Span{Rest: last.Body.Own()}}, portion{0, hi - max(lo, last.Hi), last.Hi - last.Lo})
	}
}

func (p *player) region(r *trace.Region, splits rt.Splits) {
	if len(r.Chunks) == 0 {
		return
	}
	p.catchUp()
	site, parallel := rt.NewSite(r.ID, r.Pos, r.Mode), false
	if r.Level == trace.Outermost {
		splits = site.Splits()
	}
	if r.Level == trace.Flat {
		parallel = site.Due(r.Trips) && site.Worth(r.Trips)
	} else {
		parallel = splits != 0 && site.Split(splits, r.Trips)
	}
	if parallel {
		p.loop(r, site, splits)
		return
	}
	for _, c := range r.Chunks {
		p.play(&c.Head, whole, Heads, splits)
		p.play(&c.Body, whole, 0, splits)
		p.play(&c.Tail, whole, Tails, splits)
	}
}

type record struct{}

func (p *player) loop(r *trace.Region, site rt.Site, splits rt.Splits) {
	loop := rt.NewLoop[record](site, r.Trips)
	if r.Level != trace.Flat {
		loop.Split(splits)
	}
	batches, done, tasks := 0, 0, r.Chunks[len(r.Chunks)-1].Hi
	loop.Each(func(b *rt.Batch[record]) {
		inner := splits
		if r.Level != trace.Flat {
			inner = b.Splits()
		}
		batches++
		p.spend(2 * p.Transfer) // the batch and its records
		lo, hi := b.Range()
		each(r, lo, hi, func(c *trace.Chunk, part portion) { p.play(&c.Body, part, 0, inner) })
	})
	tails := func(records []record) bool {
		p.spend(time.Duration(batches) * p.Section) // for making them
		each(r, done, min(done+len(records), tasks), func(c *trace.Chunk, part portion) { p.play(&c.Tail, part, Tails, splits) })
		batches, done = 0, done+len(records)
		return done < tasks || tasks >= r.Trips
	}
	if r.Heads || len(r.Rivals) > 0 {
		p.head(r, loop, tails, splits)
	} else {
		loop.Tails(tails)
	}
}

// head hands the tasks out. Each one that another has to wait for claims a root of its own.
func (p *player) head(r *trace.Region, loop *rt.Loop[record], tails func([]record) bool, splits rt.Splits) {
	defer loop.End(tails)
	awaited := map[int]bool{}
	for _, rivals := range r.Rivals {
		for _, rival := range rivals {
			awaited[rival] = p.without&Collisions == 0
		}
	}
	root := func(task int) uintptr { return uintptr(task+1) * 8 }
	for _, c := range r.Chunks {
		for task := c.Lo; task < c.Hi; task++ {
			p.play(&c.Head, portion{task - c.Lo, task - c.Lo + 1, c.Hi - c.Lo}, Heads, splits)
			for _, rival := range r.Rivals[task] {
				loop.Read(root(rival))
			}
			if awaited[task] {
				loop.Write(root(task))
			}
			if !loop.Add(record{}, tails) {
				return
			}
		}
	}
}
