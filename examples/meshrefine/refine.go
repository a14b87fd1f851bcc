package main

// refine adds points to the mesh until it has no bad triangle.
func (m *Mesh) refine(maxArea int64) {
	wl := m.badTriangles(maxArea)
	//par:task unordered
	for len(wl) > 0 {
		t := wl[0]
		wl = wl[1:]
		if t.removed() {
			continue
		}
		cavity := cavityToMend(t)
		for _, added := range cavity.fill() {
			if added.bad(maxArea) {
				wl = append(wl, added)
			}
		}
		if !t.removed() {
			wl = append(wl, t) // a segment was split in its stead
		}
	}
}

func (m *Mesh) badTriangles(maxArea int64) []*Triangle {
	var bad []*Triangle
	for t := range m.triangles {
		if t.bad(maxArea) {
			bad = append(bad, t)
		}
	}
	return bad
}

// cavityToMend returns the cavity of the point that a bad triangle calls for:
// its circumcenter or, if that encroaches on a boundary segment, the midpoint
// of the segment.
func cavityToMend(t *Triangle) Cavity {
	c := findCavity(t, circumcenter(t.corners[0], t.corners[1], t.corners[2]))
	if segment, ok := c.encroached(); ok {
		return findCavity(segment.inner, midpoint(segment.from, segment.to))
	}
	return c
}
