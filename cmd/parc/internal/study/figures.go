package study

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/parc/parc/cmd/parc/internal/replay"
	"github.com/parc/parc/cmd/parc/internal/trace"
)

// timelineWidth is the number of slices in a timeline.
const timelineWidth = 240

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// program turns the measurements into figures.
func (ms *measurements) program(tasks []Task) (*Program, error) {
	p := &Program{Package: ms.Name, PlainSeconds: round(median(ms.plain)), Notes: ms.notes(), Limits: []Limit{}}
	var graphs []*trace.Span
	for _, survey := range ms.surveys {
		graphs = append(graphs, survey.Graph())
	}
	for _, cores := range ms.Cores {
		p.Points = append(p.Points, ms.point(cores, graphs))
	}
	graph := slices.MinFunc(graphs, func(a, b *trace.Span) int { return cmp.Compare(a.Total(), b.Total()) }) // the least disturbed
	p.OutsideShare = round(graph.Own().Seconds() / graph.Total().Seconds())
	p.Sites = ms.sites(tasks, graph)
	for i, site := range p.Sites {
		if tasks[i].OrderFree {
			p.Notes = append(p.Notes, "the task at "+site.Pos+" is speculative, and so is not recorded: timelines and projections count it as serial")
		} else if site.Runs == 0 && site.Reason == "" {
			p.Notes = append(p.Notes, "the task at "+site.Pos+" was never reached, or has too little work to hand out")
		}
	}

	widest, most := slices.Max(ms.measured), slices.Max(ms.Cores)
	for _, point := range p.Points {
		if point.Cores > 1 && (point.Cores == widest || point.Cores == most) {
			p.Limits = append(p.Limits, limit(graph, ms.Costs, point, tasks))
		}
	}
	p.Timelines = []Timeline{timeline(ms.widest, widest, false)}
	if most > widest {
		took, recording := replay.Run(graph, most, ms.Costs, 0)
		t, err := trace.Parse(recording, time.Time{}, took)
		if err != nil {
			return nil, err
		}
		p.Timelines = append(p.Timelines, timeline(t, most, true))
	}
	return p, nil
}

func (ms *measurements) notes() []string {
	notes := []string{}
	switch varies := ms.expected.Varies(); {
	case !ms.Compare:
		notes = append(notes, "output was not compared")
	case ms.expected.OrderFree:
		notes = append(notes, "its results may depend on the order of an unordered loop, so only the exit status was compared")
	case varies != "":
		notes = append(notes, "the plain build varies by itself, first at "+varies+"; only what does not vary was compared")
	}
	if median(ms.plain) < 0.1 {
		notes = append(notes, "it runs for under 0.1 s, so starting the process blurs the figures; give it more work")
	}
	return notes
}

// point returns the speedup on some cores. A measured one is the median of the ratios in each round. A
// projected one scales the speedup measured on one core by what each recording gains in a replay.
func (ms *measurements) point(cores int, graphs []*trace.Span) Point {
	ratios := func(cores int) (list []float64) {
		for round, seconds := range ms.parallel[cores] {
			list = append(list, ms.plain[round]/seconds)
		}
		return list
	}
	var projections []float64
	for _, graph := range graphs {
		took, _ := replay.Run(graph, cores, ms.Costs, 0)
		projections = append(projections, median(ratios(1))*graph.Total().Seconds()/took.Seconds())
	}
	p := Point{Cores: cores, Projected: cores > ms.Available, Projection: round(median(projections))}
	speedups, seconds := projections, median(ms.plain)/p.Projection
	if !p.Projected {
		speedups, seconds = ratios(cores), median(ms.parallel[cores])
	}
	p.Speedup, p.Low, p.High = round(median(speedups)), round(slices.Min(speedups)), round(slices.Max(speedups))
	p.Seconds, p.Efficiency = round(seconds), round(p.Speedup/float64(cores))
	return p
}

// names reports whether the runtime's position for a region names a task.
func (t Task) names(pos string) bool { return slices.Contains(strings.Split(pos, "\n"), t.Short) }

// sites takes times from the graph, and waits and collisions from the run on the most cores.
func (ms *measurements) sites(tasks []Task, graph *trace.Span) []Site {
	sites := []Site{}
	times, surveyed, contended := graph.Times(), ms.surveys[0].Counts(), ms.widest.Counts()
	for _, task := range tasks {
		site := task.Site
		var serial, work time.Duration
		for pos, t := range times {
			if task.names(pos) {
				serial, work = serial+t.Heads+t.Tails, work+t.Heads+t.Bodies+t.Tails
				site.Runs, site.Tasks = site.Runs+surveyed[pos].Runs, site.Tasks+surveyed[pos].Tasks
				site.Waits, site.Collisions = site.Waits+contended[pos].Waits, site.Collisions+contended[pos].Collisions
			}
		}
		site.WorkSeconds, site.SerialShare = round(work.Seconds()), round(serial.Seconds()/max(work, 1).Seconds())
		sites = append(sites, site)
	}
	return sites
}

func timeline(t *trace.Trace, cores int, projected bool) Timeline {
	line := Timeline{Cores: cores, Projected: projected, Seconds: round(t.Length.Seconds())}
	for _, lane := range t.Timeline(cores, timelineWidth) {
		line.Workers = append(line.Workers, Lane(lane))
	}
	return line
}
