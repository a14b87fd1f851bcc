package draw

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parc/parc/internal/picture"
)

const headLength, headSpread = 8, 4

// arrow runs straight down through each row, in its own slot, and bends between rows.
func (r route) arrow() Arrow {
	last := len(r.slots) - 1
	upper, lower := r.slots[0], r.slots[last]
	start := Point{upper.port(upper.down, r.slots[1]), upper.y + upper.height}
	end := Point{lower.port(lower.up, r.slots[last-1]), lower.y}

	var line strings.Builder
	fmt.Fprintf(&line, "M%.1f %.1f", start.X, start.Y)
	at := Point{start.X, upper.floor}
	if r.upwards {
		at.Y = max(at.Y, start.Y+headLength)
	}
	bend := func(to Point) {
		middle := (at.Y + to.Y) / 2
		fmt.Fprintf(&line, "V%.1fC%.1f %.1f %.1f %.1f %.1f %.1f", at.Y, at.X, middle, to.X, middle, to.X, to.Y)
	}
	for _, s := range r.slots[1:last] {
		bend(Point{s.x, s.y})
		at = Point{s.x, s.floor}
	}
	bend(Point{end.X, end.Y - headLength})
	fmt.Fprintf(&line, "V%.1f", end.Y)

	head := arrowhead(end, Point{0, 1})
	if r.upwards {
		head = arrowhead(start, Point{0, -1})
	}
	beside := r.slots[1]
	return Arrow{r.From, r.To, line.String(), head, column(beside.x+labelGap, beside.y, r.label)}
}

// port returns where the edge to one neighbour meets a node. A side's edges are spread evenly.
func (s *slot) port(side []*slot, neighbour *slot) float64 {
	i := slices.Index(slices.SortedFunc(slices.Values(side), byX), neighbour)
	step := (2*s.left - 2*padding) / float64(len(side))
	return s.x - s.left + padding + (float64(i)+0.5)*step
}

// loopArrow leaves a node on the right and comes back.
func (n *node) loopArrow(e picture.Edge) Arrow {
	const rise = 8
	x, y := n.x+n.left, n.y+n.height/2
	line := fmt.Sprintf("M%.1f %.1fh%da%d %d 0 0 1 0 %dH%.1f", x, y-rise, loopReach-rise, rise, rise, 2*rise, x)
	label := column(x+loopReach+labelGap, y-float64(len(n.loop)*lineHeight)/2, n.loop)
	return Arrow{e.From, e.To, line, arrowhead(Point{x, y + rise}, Point{-1, 0}), label}
}

// arrowhead returns a triangle that points along a unit vector.
func arrowhead(tip, along Point) string {
	x, y := tip.X-headLength*along.X, tip.Y-headLength*along.Y
	dx, dy := headSpread*along.Y, headSpread*along.X
	return fmt.Sprintf("M%.1f %.1fL%.1f %.1fL%.1f %.1fZ", tip.X, tip.Y, x+dx, y+dy, x-dx, y-dy)
}
