package main

import (
	"slices"
	"strings"
	"testing"
)

func wantError(t *testing.T, m *Mesh, maxArea int64, want string) {
	t.Helper()
	if _, err := m.check(maxArea); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want %q", err, want)
	}
}

func TestCheckRejectsDamage(t *testing.T) {
	for want, damage := range map[string]func(a, b *Triangle){
		"removed":          func(a, b *Triangle) { b.successor = a },
		"inverted":         func(a, _ *Triangle) { slices.Reverse(a.corners[:]) },
		"lacks a neighbor": func(a, _ *Triangle) { a.neighbors[1] = nil },
		"does not fit":     func(a, _ *Triangle) { a.corners[2].x++ },
	} {
		m := triangulate([]Point{{side / 2, side / 2}})
		if _, err := m.check(anyArea); err != nil {
			t.Fatal(err)
		}
		damage(m.start, m.start.neighbors[1])
		wantError(t, m, anyArea, want)
	}
}

func TestCheckRejectsBadTriangles(t *testing.T) {
	wantError(t, newMesh(), anyArea/3, "too large")
	wantError(t, triangulate([]Point{{side / 2, side / 10}}), anyArea, "too thin")
}

func TestCheckRejectsAnEdgeThatIsNotDelaunay(t *testing.T) {
	// In a lattice the corners of each cell lie on a circle. Moving one vertex
	// a little makes some diagonal the wrong one.
	m := newMesh()
	m.refine(anyArea / 32)
	center := Point{side / 2, side / 2}
	for tri := range m.triangles {
		if i := slices.Index(tri.corners[:], center); i >= 0 {
			tri.corners[i].x += 1000
		}
	}
	wantError(t, m, anyArea, "not Delaunay")
}

func TestCheckRejectsAStrayTriangle(t *testing.T) {
	// The copy leads into the mesh, but nothing leads back to it.
	m := newMesh()
	stray := *m.start
	m.start = &stray
	wantError(t, m, anyArea, "1.5 times the area")
}
