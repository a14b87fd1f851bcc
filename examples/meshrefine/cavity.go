package main

// A Cavity is the part of a mesh that must make way for a new point: the
// triangles whose circumcircles hold it.
type Cavity struct {
	center    Point
	triangles []*Triangle
	border    []Edge // in counterclockwise order
}

// An Edge is a side of a cavity, which lies on its left.
type Edge struct {
	from, to     Point
	inner, outer *Triangle // outer is nil at a boundary segment
	back         int       // the number of this edge in outer
}

// typicalCavity is a number of triangles or edges that few cavities exceed.
const typicalCavity = 8

// edge returns edge i of t, as a side of a cavity that holds t.
func (t *Triangle) edge(i int) Edge {
	e := Edge{from: t.corners[i], to: t.corners[next(i)], inner: t, outer: t.neighbors[i]}
	if e.outer != nil {
		e.back = e.outer.edgeTo(t)
	}
	return e
}

// findCavity returns the cavity of p, given a triangle that encircles p. It
// reads the triangles in and around the cavity, and changes none.
func findCavity(first *Triangle, p Point) Cavity {
	c := Cavity{
		center:    p,
		triangles: append(make([]*Triangle, 0, typicalCavity), first),
		border:    make([]Edge, 0, typicalCavity),
	}
	// A cavity has no corner in its interior, so its triangles form a tree and
	// the search meets none twice.
	stack := append(make([]Edge, 0, typicalCavity), first.edge(2), first.edge(1), first.edge(0))
	for len(stack) > 0 {
		e := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if t := e.outer; t != nil && t.encircles(p) {
			c.triangles = append(c.triangles, t)
			stack = append(stack, t.edge(previous(e.back)), t.edge(next(e.back)))
		} else {
			c.border = append(c.border, e)
		}
	}
	return c
}

// encroached returns a boundary segment that the center is too close to, by
// lying in the circle that has the segment as its diameter, or lies beyond.
func (c *Cavity) encroached() (segment Edge, ok bool) {
	for _, e := range c.border {
		if e.outer != nil {
			continue
		}
		if e.from.minus(c.center).dot(e.to.minus(c.center)) < 0 || orientation(e.from, e.to, c.center) <= 0 {
			return e, true
		}
	}
	return Edge{}, false
}

// fill replaces the triangles of the cavity with a fan around its center, and
// returns the fan.
func (c *Cavity) fill() []*Triangle {
	fan := make([]*Triangle, 0, len(c.border))
	for _, e := range c.border {
		if orientation(e.from, e.to, c.center) == 0 {
			continue // the center splits this segment, and the fan stays open here
		}
		t := &Triangle{corners: [3]Point{e.from, e.to, c.center}, neighbors: [3]*Triangle{e.outer}}
		if e.outer != nil {
			e.outer.neighbors[e.back] = t
		}
		fan = append(fan, t)
	}
	last := fan[len(fan)-1]
	for _, t := range fan {
		if last.corners[1] == t.corners[0] {
			last.neighbors[1], t.neighbors[2] = t, last
		}
		last = t
	}
	for _, t := range c.triangles {
		t.neighbors, t.successor = [3]*Triangle{}, fan[0]
	}
	return fan
}
