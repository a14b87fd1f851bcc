// Package draw turns a heap graph into Graphviz text, or into shapes laid out in layers.
package draw

import (
	"math"

	"github.com/parc/parc/internal/picture"
)

// A Drawing is a graph laid out, with y growing downwards.
type Drawing struct {
	Width, Height float64
	Boxes         []Box // one for each node
	Arrows        []Arrow
}

// A Point is a place in a drawing.
type Point struct{ X, Y float64 }

// A Box is a node. Its point is the top left corner.
type Box struct {
	Point
	Width, Height float64
	Kind          picture.Kind
	Label         Text // centred, like the notes
	Notes         []Text
}

// A Text is one line, placed by its baseline.
type Text struct {
	Point
	Text string
}

// An Arrow is all edges from one node to another.
type Arrow struct {
	From, To   int
	Line, Head string // SVG path data
	Label      []Text // aligned left
}

// StackOffset is how far a second box may stand out behind a summary node, to the right and down.
const StackOffset = 4

const (
	padding    = 8
	portGap    = 14 // between the edges on one side of a box
	loopReach  = 26
	labelGap   = 5
	noteCells  = 34
	labelCells = 18
)

// A node is a graph's node while it is laid out.
type node struct {
	slot
	row         int
	notes, loop []string // loop labels its edge to itself
}

// A route is an edge, as the slots from its upper node to its lower one.
type route struct {
	picture.Edge
	slots   []*slot
	upwards bool
	label   []string // beside slots[1]
}

// Layout places a graph so that no two boxes or labels overlap, and no edge runs through one.
func Layout(g *picture.Graph) *Drawing {
	d := &Drawing{}
	if len(g.Nodes) == 0 {
		return d
	}
	var rows grid
	edges := merged(g)
	nodes := make([]*node, len(g.Nodes))
	for i, rank := range ranks(g, edges) {
		nodes[i] = &node{row: 2 * rank}
		rows.add(2*rank, &nodes[i].slot)
	}
	var routes []route
	for _, e := range edges {
		if e.From != e.To {
			routes = append(routes, newRoute(&rows, e, nodes[e.From], nodes[e.To]))
		}
	}
	for i, n := range nodes {
		n.measure(g.Nodes[i])
	}
	for _, e := range edges {
		if e.From == e.To {
			nodes[e.From].addLoop(e.Label)
		}
	}
	width, height := rows.arrange()
	d.Width, d.Height = math.Ceil(width), math.Ceil(height)
	for i, n := range nodes {
		d.Boxes = append(d.Boxes, n.box(g.Nodes[i]))
	}
	for _, r := range routes {
		d.Arrows = append(d.Arrows, r.arrow())
	}
	for _, e := range edges {
		if e.From == e.To {
			d.Arrows = append(d.Arrows, nodes[e.From].loopArrow(e))
		}
	}
	return d
}

// newRoute takes a slot in each row between two nodes.
func newRoute(rows *grid, e picture.Edge, upper, lower *node) route {
	r := route{Edge: e, upwards: upper.row > lower.row, label: wrap(e.Label, labelCells)}
	if r.upwards {
		upper, lower = lower, upper
	}
	r.slots = []*slot{&upper.slot}
	for row := upper.row + 1; row < lower.row; row++ {
		r.slots = append(r.slots, rows.add(row, &slot{}))
	}
	r.slots = append(r.slots, &lower.slot)
	r.slots[1].right, r.slots[1].height = labelGap+width(r.label), float64(len(r.label)*lineHeight)
	for i, below := range r.slots[1:] {
		above := r.slots[i]
		above.down, below.up = append(above.down, below), append(below.up, above)
	}
	return r
}

// measure makes a node big enough for its text and the ends of its edges.
func (n *node) measure(from picture.Node) {
	for _, note := range from.Notes {
		n.notes = append(n.notes, wrap(note, noteCells)...)
	}
	ports := float64(max(len(n.up), len(n.down)) * portGap)
	n.left = max(width([]string{printable(from.Label)}), width(n.notes), ports)/2 + padding
	n.right = n.left + StackOffset
	n.height = float64((1+len(n.notes))*lineHeight + 2*padding)
}

// addLoop makes room on the right for an edge to the node itself.
func (n *node) addLoop(label string) {
	n.loop = wrap(label, labelCells)
	n.right = n.left + loopReach + labelGap + width(n.loop)
	n.height = max(n.height, float64(len(n.loop)*lineHeight))
}

func (n *node) box(from picture.Node) Box {
	lines := column(n.x, n.y+padding, append([]string{printable(from.Label)}, n.notes...))
	return Box{Point{n.x - n.left, n.y}, 2 * n.left, n.height, from.Kind, lines[0], lines[1:]}
}

// column sets lines one under the other.
func column(x, top float64, lines []string) (texts []Text) {
	const descent = 3.5
	for i, line := range lines {
		texts = append(texts, Text{Point{x, top + float64((i+1)*lineHeight) - descent}, line})
	}
	return texts
}
