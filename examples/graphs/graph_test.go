package main

import (
	"math"
	"testing"
)

func TestEveryVertexIsUpdatedOnce(t *testing.T) {
	for _, n := range []int{1, 2, 9} {
		g, twin := newGraph(n, 1), newGraph(n, 1)
		// The second task on g must find it marked and leave it alone.
		updateGraphs([]*Graph{g, g})

		v, want := g.first, twin.first
		for i := range n {
			want.update()
			if !v.marked || v.angle != want.angle || v.velocity != want.velocity {
				t.Errorf("ring of %d, vertex %d: got %+v, want it marked, with angle %v", n, i, *v, want.angle)
			}
			v, want = v.next, want.next
		}
		if v != g.first {
			t.Errorf("ring of %d does not close", n)
		}
	}
}

func TestEnergyIsConserved(t *testing.T) {
	graphs := buildGraphs(8)
	before := summarize(graphs)
	updateGraphs(graphs)
	after := summarize(graphs)
	if before.marked != 0 || after.marked != before.vertices {
		t.Errorf("of %d vertices, %d were marked before and %d after", before.vertices, before.marked, after.marked)
	}
	if math.Abs(after.energy/before.energy-1) > 1e-4 {
		t.Errorf("energy went from %v to %v", before.energy, after.energy)
	}
}

func TestSmallSwingIsHarmonic(t *testing.T) {
	const amplitude = 1e-3
	v := Vertex{angle: amplitude}
	v.update()
	want := amplitude * math.Cos(steps*timeStep)
	if math.Abs(v.angle-want) > 1e-4*amplitude {
		t.Errorf("angle = %v, want %v", v.angle, want)
	}
}
