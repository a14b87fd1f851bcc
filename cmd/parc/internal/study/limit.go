package study

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/parc/parc/cmd/parc/internal/replay"
	"github.com/parc/parc/cmd/parc/internal/trace"
)

// The kinds of limit, in the order in which replays leave them out.
var factors = []struct {
	replay.Factor
	kind string
}{{replay.Outside, "outside"}, {replay.Heads, "heads"}, {replay.Tails, "tails"}, {replay.Collisions, "collisions"}, {replay.Dispatch, "dispatch"}}

// limit finds what costs most of the time that a point takes beyond an even share of the work. It replays
// the graph without one factor after another. What is lost even then is due to the tasks' sizes, and
// what a measurement loses against the model is due to what that leaves out.
func limit(graph *trace.Span, costs replay.Costs, point Point, tasks []Task) Limit {
	took, _ := replay.Run(graph, point.Cores, costs, 0)
	lost := map[string]time.Duration{"machine": time.Duration(float64(took) * (point.Projection/point.Speedup - 1))}
	whole := took + max(0, lost["machine"])
	var without replay.Factor
	for _, f := range factors {
		without |= f.Factor
		less, _ := replay.Run(graph, point.Cores, costs, without)
		lost[f.kind], took = took-less, less
	}
	times := graph.Times()
	lost["uneven"] = took
	for _, t := range times {
		lost["uneven"] -= t.Bodies / time.Duration(point.Cores)
		lost["heads"] -= t.Heads / time.Duration(point.Cores)
		lost["tails"] -= t.Tails / time.Duration(point.Cores)
	}
	l := Limit{Cores: point.Cores, Projected: point.Projected, Kind: largest(lost)}
	share := fmt.Sprintf("%.0f%% of the time", 100*lost[l.Kind].Seconds()/whole.Seconds())
	site := func(weight func(*trace.Times) time.Duration) string {
		weights := map[string]time.Duration{}
		for _, task := range tasks {
			for pos, t := range times {
				if task.names(pos) {
					weights[task.Pos] += weight(t)
				}
			}
		}
		l.Pos = largest(weights)
		return l.Pos
	}
	switch speculative := slices.IndexFunc(tasks, func(t Task) bool { return t.OrderFree }); {
	case point.Efficiency >= 0.95:
		l.Kind, l.Message = "none", "nothing but the number of cores"
	case l.Kind == "outside" && speculative >= 0:
		l.Pos = tasks[speculative].Pos
		l.Message = fmt.Sprintf("the speculative loop at %s and the code outside the tasks take %s; PAR_STATS counts that loop's waits and aborts", l.Pos, share)
	case l.Kind == "outside":
		l.Message = "code outside the tasks takes " + share + "; parc explain -all lists more loops to annotate"
		if i := slices.IndexFunc(tasks, func(t Task) bool { return t.Reason != "" }); i >= 0 {
			l.Pos, l.Message = tasks[i].Pos, fmt.Sprintf("code outside the parallel tasks takes %s, and the task at %s is sequential", share, tasks[i].Pos)
		}
	case l.Kind == "heads":
		l.Message = fmt.Sprintf("heads run in order and cost %s, most of all at %s", share, site(func(t *trace.Times) time.Duration { return t.Heads }))
	case l.Kind == "tails":
		l.Message = fmt.Sprintf("tails run in order and cost %s, most of all at %s", share, site(func(t *trace.Times) time.Duration { return t.Tails }))
	case l.Kind == "collisions":
		l.Message = "tasks fail their guards and wait for each other, which costs " + share
	case l.Kind == "dispatch":
		l.Message = "starting and joining the workers costs " + share + "; annotate a loop that holds more work"
	case l.Kind == "uneven":
		l.Message = "the tasks are too few or too uneven to fill the cores, which costs " + share
	default:
		l.Message = "the run loses " + share + " to what the projection leaves out, such as memory, the collector or other load"
	}
	return l
}

// largest returns the key with the largest value, the first in order if there are several.
func largest(values map[string]time.Duration) (key string) {
	for _, k := range slices.Sorted(maps.Keys(values)) {
		if key == "" || values[k] > values[key] {
			key = k
		}
	}
	return key
}
