package main

import (
	"errors"
	"fmt"
)

// check returns the number of triangles in the mesh, or an error unless they
// fit together, cover the square exactly, are Delaunay, and include no bad one.
func (m *Mesh) check(maxArea int64) (count int, err error) {
	var a audit
	for t := range m.triangles {
		if err := a.add(t, maxArea); err != nil {
			return 0, fmt.Errorf("triangle %v %w", t.corners, err)
		}
	}
	if a.doubleArea != 2*side*side {
		return 0, fmt.Errorf("the mesh has %v times the area of the square", float64(a.doubleArea)/(2*side*side))
	}
	if 3*a.triangles != 2*a.shared+a.segments {
		return 0, errors.New("a link between neighbors goes only one way")
	}
	return a.triangles, nil
}

// An audit holds the totals for the triangles checked so far.
type audit struct {
	triangles  int
	shared     int // edges between two triangles
	segments   int // edges on the boundary
	doubleArea int64
}

// add checks t. A shared edge is checked from only one of its sides, and the
// totals show whether any was left out.
func (a *audit) add(t *Triangle, maxArea int64) error {
	area := t.doubleArea()
	switch {
	case t.removed():
		return errors.New("was removed but is still linked")
	case area <= 0:
		return errors.New("is flat or inverted")
	case t.bad(maxArea):
		return errors.New("is too large or too thin")
	}
	a.triangles++
	a.doubleArea += area
	for i, n := range t.neighbors {
		from, to := t.corners[i], t.corners[next(i)]
		switch {
		case n == nil:
			if !onBoundary(from, to) {
				return errors.New("lacks a neighbor")
			}
			a.segments++
		case from.before(to):
			back := n.edgeTo(t)
			if back < 0 || n.corners[back] != to || n.corners[next(back)] != from {
				return errors.New("does not fit its neighbor")
			}
			if t.encircles(n.corners[previous(back)]) {
				return errors.New("is not Delaunay")
			}
			a.shared++
		}
	}
	return nil
}

// before orders points from left to right, and then upwards.
func (p Point) before(q Point) bool { return p.x < q.x || p.x == q.x && p.y < q.y }

// onBoundary reports whether a and b lie on the same side of the square.
func onBoundary(a, b Point) bool {
	return a.x == b.x && (a.x == 0 || a.x == side) || a.y == b.y && (a.y == 0 || a.y == side)
}
