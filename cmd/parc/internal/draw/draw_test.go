package draw

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/parc/parc/internal/picture"
)

func TestDOT(t *testing.T) {
	g := &picture.Graph{Title: "shape graph"}
	p := g.Add(picture.Variable, "größe")
	one := g.Add(picture.Single, `"a\N"`, "<b>&lt;", "x\r\ny\x00")
	many := g.Add(picture.Summary, "node")
	g.Link(p, one, "")
	g.Link(many, many, "next")
	g.Link(many, many, `prev\`)
	const want = `digraph heap {
	label="shape graph\nmain.go:3:2";
	labelloc=t;
	n0 [label="größe", shape=ellipse];
	n1 [label="\"a\\N\"\n<b>&amp;lt;\nx  y�", shape=box];
	n2 [label="node", shape=box, peripheries=2, style=filled, fillcolor="#e8e8e8"];
	n0 -> n1;
	n2 -> n2 [label="next, prev\\"];
}
`
	if got := string(DOT(g, "main.go:3:2")); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestDoublyLinkedList(t *testing.T) {
	g := &picture.Graph{}
	rest, first, p := g.Add(picture.Summary, "node"), g.Add(picture.Single, "node"), g.Add(picture.Variable, "p")
	g.Link(p, first, "")
	g.Link(first, rest, "next")
	g.Link(rest, first, "prev")
	g.Link(rest, rest, "next")
	g.Link(rest, rest, "prev")
	d := Layout(g)
	if !(d.Boxes[p].Y < d.Boxes[first].Y && d.Boxes[first].Y < d.Boxes[rest].Y) || len(d.Arrows) != 4 {
		t.Fatalf("got %+v", d)
	}
	if got := d.Arrows[3].Label[0].Text; got != "next, prev" {
		t.Errorf("the loop is labelled %q", got)
	}
	for _, a := range d.Arrows {
		var tip Point
		fmt.Sscanf(a.Head, "M%f %f", &tip.X, &tip.Y)
		b := d.Boxes[a.To]
		if !(area{tip.X - 1, tip.Y - 1, tip.X + 1, tip.Y + 1}).meets(area{b.X, b.Y, b.X + b.Width, b.Y + b.Height}) {
			t.Errorf("the arrow from %d does not end at %d", a.From, a.To)
		}
	}
}

func TestNothingOverlaps(t *testing.T) {
	for seed := range 100 {
		g := randomGraph(seed)
		d := Layout(g)
		if len(d.Boxes) != len(g.Nodes) || len(d.Arrows) != len(merged(g)) || !reflect.DeepEqual(d, Layout(g)) {
			t.Fatalf("seed %d: the layout is incomplete or varies", seed)
		}
		all := areas(d)
		for i, a := range all {
			if !(a.left >= 0 && a.top >= 0 && a.right <= d.Width && a.bottom <= d.Height) {
				t.Fatalf("seed %d: %v is outside the drawing", seed, a)
			}
			if slices.ContainsFunc(all[:i], a.meets) {
				t.Fatalf("seed %d: %v overlaps something", seed, a)
			}
		}
	}
}

type area struct{ left, top, right, bottom float64 }

func (a area) meets(b area) bool {
	return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
}

func areas(d *Drawing) (all []area) {
	for _, b := range d.Boxes {
		all = append(all, area{b.X, b.Y, b.X + b.Width + StackOffset, b.Y + b.Height + StackOffset})
	}
	for _, a := range d.Arrows {
		for _, l := range a.Label {
			all = append(all, area{l.X, l.Y - 11, l.X + width([]string{l.Text}), l.Y + 3})
		}
	}
	return all
}

func randomGraph(seed int) *picture.Graph {
	r := rand.New(rand.NewPCG(uint64(seed), 0))
	g := &picture.Graph{}
	notes := []string{"written", "shared by next", "世界", strings.Repeat("a long note ", 6)}
	for i := range seed % 26 {
		g.Add(picture.Kind(r.IntN(3)), fmt.Sprint("node", i), notes[:r.IntN(5)]...)
	}
	for range len(g.Nodes) * (seed % 4) {
		g.Link(r.IntN(len(g.Nodes)), r.IntN(len(g.Nodes)), []string{"", "next", "prev", "aVeryLongNameForOneField"}[r.IntN(4)])
	}
	return g
}
