package main

import "slices"

// A Mesh is a triangulation of the square. It keeps no list of its triangles:
// they are found by walking from one to the next.
type Mesh struct {
	start *Triangle // a triangle that is or once was in the mesh
	walks int       // how many walks have been made
}

// A Triangle has its corners in counterclockwise order. Edge i runs from
// corner i to corner next(i). An edge with no neighbor is a segment of the
// square's boundary.
type Triangle struct {
	corners   [3]Point
	neighbors [3]*Triangle
	successor *Triangle // once it has left the mesh, one of those that replaced it
	lastWalk  int       // the last walk that reached it
}

func next(i int) int     { return int(uint(i+1) % 3) }
func previous(i int) int { return int(uint(i+2) % 3) }

// newMesh returns the square, cut along a diagonal.
func newMesh() *Mesh {
	lower := &Triangle{corners: [3]Point{{side, side}, {0, 0}, {side, 0}}}
	upper := &Triangle{corners: [3]Point{{0, 0}, {side, side}, {0, side}}}
	lower.neighbors[0], upper.neighbors[0] = upper, lower
	return &Mesh{start: lower}
}

// anyTriangle returns a triangle that is in the mesh.
func (m *Mesh) anyTriangle() *Triangle {
	for m.start.removed() {
		m.start = m.start.successor
	}
	return m.start
}

// triangles yields each triangle of the mesh once, in rings around the first.
func (m *Mesh) triangles(yield func(*Triangle) bool) {
	m.walks++
	first := m.anyTriangle()
	first.lastWalk = m.walks
	var spare []*Triangle
	for ring := []*Triangle{first}; len(ring) > 0; ring, spare = spare, ring {
		spare = m.nextRing(ring, spare)
		for _, t := range ring {
			if !yield(t) {
				return
			}
		}
	}
}

// nextRing marks and returns the neighbors of ring that the current walk has
// not reached. It reuses the storage of buffer.
func (m *Mesh) nextRing(ring, buffer []*Triangle) []*Triangle {
	buffer = slices.Grow(buffer[:0], 3*len(ring))[:3*len(ring)]
	count := 0
	for _, t := range ring {
		for _, n := range t.neighbors {
			if n == nil {
				continue
			}
			// This needs no branch on the mark, so the cache misses overlap.
			buffer[count] = n
			if n.lastWalk != m.walks {
				count++
			}
			n.lastWalk = m.walks
		}
	}
	return buffer[:count]
}

func (t *Triangle) removed() bool { return t.successor != nil }

// edgeTo returns the edge that t shares with n, or -1 if there is none.
func (t *Triangle) edgeTo(n *Triangle) int {
	for i, neighbor := range t.neighbors {
		if neighbor == n {
			return i
		}
	}
	return -1
}

func (t *Triangle) doubleArea() int64 {
	return orientation(t.corners[0], t.corners[1], t.corners[2])
}

// encircles reports whether p is strictly inside the circumcircle of t.
func (t *Triangle) encircles(p Point) bool {
	return inCircle(t.corners[0], t.corners[1], t.corners[2], p)
}

// bad reports whether t is larger than maxArea or has a circumradius above √2
// times its shortest edge, which is to say an angle under 20.7 degrees. That
// is the strictest bound for which Ruppert proved that refinement ends.
func (t *Triangle) bad(maxArea int64) bool {
	area := t.doubleArea()
	if area > 2*maxArea {
		return true
	}
	// The sine of the smallest angle is twice the area over the product of the
	// two longest edges, and its square must be at least 1/8.
	a, b, c := t.corners[0], t.corners[1], t.corners[2]
	u, v, w := b.minus(a), c.minus(b), a.minus(c)
	uu, vv, ww := float64(u.dot(u)), float64(v.dot(v)), float64(w.dot(w))
	limit := 8 * float64(area) * float64(area)
	return uu*vv > limit || vv*ww > limit || ww*uu > limit
}
