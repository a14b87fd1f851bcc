package study

import (
	"fmt"
	"strings"
)

// The frame of a plot of speedup against cores.
const (
	plotLeft, plotRight = 44.0, 404.0
	plotTop, plotBottom = 14.0, 314.0
)

// colours can be told apart with the common kinds of colour blindness, on white and on black.
var colours = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6bb1", "#999933"}

// A plot is the geometry of that picture.
type plot struct {
	Width, Height  float64
	XTicks, YTicks []tick
	Ideal          string
	Curves         []curve
	Key            []keyEntry
}

type tick struct {
	At    float64
	Label int
}

type curve struct {
	Name, Colour        string
	Measured, Projected string // paths
	Marks               []mark
}

type mark struct {
	Point
	X, Y, Top, Bottom float64
}

type keyEntry struct {
	Y                  float64
	Text, Colour, Dash string
}

func newPlot(programs ...*Program) *plot {
	cores, highest := 2, 0.0
	for _, p := range programs {
		for _, pt := range p.Points {
			cores, highest = max(cores, pt.Cores), max(highest, min(pt.High, 4*MostCores))
		}
	}
	highest = max(highest, float64(cores))
	x := func(cores int, of int) float64 { return plotLeft + (plotRight-plotLeft)*float64(cores)/float64(of) }
	y := func(speedup float64) float64 { return plotBottom - (plotBottom-plotTop)*speedup/highest }
	pl := &plot{Ideal: fmt.Sprintf("M%.1f %.1fL%.1f %.1f", plotLeft, plotBottom, plotRight, y(float64(cores)))}
	for n := 0; n <= cores; n += step(cores) {
		pl.XTicks = append(pl.XTicks, tick{x(n, cores), n})
	}
	for n := 0; n <= int(highest); n += step(int(highest)) {
		pl.YTicks = append(pl.YTicks, tick{y(float64(n)), n})
	}
	pl.addKey("measured", "currentColor", "none")
	pl.addKey("projected", "currentColor", "6 4")
	pl.addKey("ideal", "currentColor", "1 4")
	for i, p := range programs {
		c := curve{Name: p.Name(), Colour: colours[i%len(colours)]}
		for _, pt := range p.Points {
			m := mark{pt, x(pt.Cores, cores), y(pt.Speedup), y(pt.High), y(pt.Low)}
			if n := len(c.Marks); n > 0 {
				path := &c.Measured
				if pt.Projected {
					path = &c.Projected
				}
				*path += fmt.Sprintf("M%.1f %.1fL%.1f %.1f", c.Marks[n-1].X, c.Marks[n-1].Y, m.X, m.Y)
			}
			c.Marks = append(c.Marks, m)
		}
		if pl.Curves = append(pl.Curves, c); len(programs) > 1 {
			pl.addKey(c.Name, c.Colour, "none")
		}
	}
	return pl
}

func (pl *plot) addKey(text, colour, dash string) {
	const letterWidth = 7.5
	pl.Key = append(pl.Key, keyEntry{plotTop + 8 + 19*float64(len(pl.Key)), text, colour, dash})
	pl.Width = max(pl.Width, plotRight+60+letterWidth*float64(len(text)))
	pl.Height = max(plotBottom+42, pl.Key[len(pl.Key)-1].Y+12)
}

// step returns the power of two that divides an axis into at most eight.
func step(length int) int {
	n := 1
	for length > 8*n {
		n *= 2
	}
	return n
}

// lanes is the geometry of a timeline, in which a slice is 1 wide and a lane 10 high.
type lanes struct {
	Timeline
	Width, Height    int
	Pixels           int // high
	Parallel, Serial string
}

func newLanes(t Timeline) lanes {
	l := lanes{Timeline: t, Width: 1, Height: 10 * len(t.Workers), Pixels: min(28*len(t.Workers), max(260, 4*len(t.Workers)))}
	var parallel, serial strings.Builder
	for i, w := range t.Workers {
		digit := func(text string, at int) int { return min(int(text[at]-'0'), 9) }
		n := min(len(w.Parallel), len(w.Serial))
		l.Width = max(l.Width, n)
		for from, to := 0, 0; from < n; from = to {
			for to = from; to < n && w.Parallel[to] == w.Parallel[from] && w.Serial[to] == w.Serial[from]; to++ {
			}
			bar := func(path *strings.Builder, base, height int) {
				if height > 0 {
					fmt.Fprintf(path, "M%d %dv-%dh%dv%dz", from, 10*(i+1)-base, height, to-from, height)
				}
			}
			below := digit(w.Serial, from)
			bar(&serial, 0, below)
			bar(&parallel, below, min(digit(w.Parallel, from), 9-below))
		}
	}
	l.Parallel, l.Serial = parallel.String(), serial.String()
	return l
}
