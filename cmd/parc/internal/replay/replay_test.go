package replay

import (
	"slices"
	"testing"
	"time"

	"github.com/parc/parc/cmd/parc/internal/trace"
	"github.com/parc/parc/rt"
)

const ms = time.Millisecond

var costs = Costs{Section: 50, Transfer: 100, Switch: 200, Wake: 20 * time.Microsecond}

// loop returns a region of n tasks with a millisecond of body each, as shape changes them.
func loop(id uint32, n int, shape func(r *trace.Region, i int, c *trace.Chunk)) trace.Span {
	r := &trace.Region{Site: trace.Site{ID: id, Pos: "main.go:1:1"}, Trips: n, Rivals: map[int][]int{}}
	for i := range n {
		c := &trace.Chunk{Lo: i, Hi: i + 1, Body: trace.Span{Rest: ms}}
		if r.Chunks = append(r.Chunks, c); shape != nil {
			shape(r, i, c)
		}
	}
	return trace.Span{Nested: []trace.Nested{{Region: r}}}
}

// tree returns a recursion in two halves, with its work in the leaves.
func tree(depth int, level trace.Level) trace.Span {
	if depth == 0 {
		return trace.Span{Rest: ms}
	}
	return loop(1, 2, func(r *trace.Region, _ int, c *trace.Chunk) {
		r.Mode, r.Level, c.Body = rt.Statements, level, tree(depth-1, trace.Inner)
	})
}

func TestKnownBounds(t *testing.T) {
	const cores, window = 24, 32 * 24
	halfSerial := loop(1, 2400, nil)
	halfSerial.Rest = 2400 * ms
	slow := func(at int, length time.Duration) func(*trace.Region, int, *trace.Chunk) {
		return func(r *trace.Region, i int, c *trace.Chunk) {
			if r.Heads, c.Tail.Rest = true, 100; i == at {
				c.Body.Rest = length
			}
		}
	}
	tests := []struct {
		name    string
		program trace.Span
		bound   float64 // on the speedup, which must come within a tenth of it
		cause   Factor  // without which the speedup is nearly that of the cores
	}{
		{"even", loop(1, 2400, nil), cores, 0},
		{"half serial", halfSerial, 1 / (0.5 + 0.5/cores), Outside},
		{"chain", loop(1, 2400, func(r *trace.Region, i int, _ *trace.Chunk) {
			if i > 0 {
				r.Rivals[i] = []int{i - 1}
			}
		}), 1, Collisions},
		{"four chains", loop(1, 2400, func(r *trace.Region, i int, _ *trace.Chunk) {
			if i >= 4 {
				r.Rivals[i] = []int{i - 4}
			}
		}), 4, Collisions},
		{"serial dispatch", loop(1, 2400, func(r *trace.Region, _ int, c *trace.Chunk) { r.Heads, c.Head.Rest = true, ms/4 }), 5, Heads},
		{"heavy tails", loop(1, 2400, func(_ *trace.Region, _ int, c *trace.Chunk) { c.Tail.Rest = ms / 4 }), 5, Tails},
		{"one long task", loop(1, 501, slow(0, 500*ms)), 2, 0},
		// While the slow task runs, only a window of others can. Without that limit the bound would be 24.
		{"narrow window", loop(1, 4801, slow(0, 200*ms)), 5000 / (200 + (4800.0-window)/cores), 0},
		{"nested in many", loop(1, 96, func(_ *trace.Region, _ int, c *trace.Chunk) { c.Body = loop(2, 25, nil) }), cores, 0},
		{"nested in few", loop(1, 2, func(_ *trace.Region, _ int, c *trace.Chunk) {
			c.Body = trace.Span{Nested: slices.Repeat(loop(2, 6, nil).Nested, 200)}
		}), 2 * 6, 0},
		{"long loops in few", loop(1, 3, func(_ *trace.Region, _ int, c *trace.Chunk) { c.Body = loop(2, 800, nil) }), cores, 0},
		{"recursive", tree(11, trace.Outermost), cores, 0},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			took, recording := Run(&test.program, cores, costs, 0)
			if speedup := test.program.Total().Seconds() / took.Seconds(); speedup > 1.01*test.bound || speedup < 0.9*test.bound {
				t.Errorf("the speedup is %.2f, want just under %.2f", speedup, test.bound)
			}
			if again, _ := Run(&test.program, cores, costs, 0); again != took {
				t.Errorf("one replay takes %v, and the next %v", took, again)
			}
			if _, err := trace.Parse(recording, time.Time{}, took); err != nil {
				t.Error(err)
			}
			if test.cause != 0 {
				if less, _ := Run(&test.program, cores, costs, test.cause); less > 2400*ms/cores*11/10 {
					t.Errorf("without its cause, it still takes %v", less)
				}
			}
		})
	}
}
