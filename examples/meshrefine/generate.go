package main

import (
	"math"
	"math/rand/v2"
)

// fineness is the least number of refined triangles for each input point.
const fineness = 400

// areaLimit returns the largest area allowed in a mesh of n input points.
func areaLimit(n int) int64 { return side * side / (fineness * int64(n)) }

// generate returns n random points inside the square, each in its own cell of
// a grid. They follow a winding path, so that each is near the one before.
func generate(n int) []Point {
	rng := rand.New(rand.NewPCG(1, 2))
	columns := int(math.Ceil(math.Sqrt(float64(n))))
	cell := side / columns
	margin := cell / 64 // keeps points off each other and off the boundary
	within := func(i int) int32 { return int32(i*cell + margin + rng.IntN(cell-2*margin)) }
	points := make([]Point, n)
	for i := range points {
		row, column := i/columns, i%columns
		if row%2 == 1 {
			column = columns - 1 - column
		}
		points[i] = Point{within(column), within(row)}
	}
	return points
}

// triangulate returns the Delaunay mesh of the corners of the square and the
// given distinct points inside it.
func triangulate(points []Point) *Mesh {
	m := newMesh()
	for _, p := range points {
		cavity := findCavity(locate(m.start, p), p)
		m.start = cavity.fill()[0]
	}
	return m
}

// locate walks from t to a triangle that contains p.
func locate(t *Triangle, p Point) *Triangle {
	for i := 0; i < 3; {
		if orientation(t.corners[i], t.corners[next(i)], p) < 0 {
			t, i = t.neighbors[i], 0
		} else {
			i++
		}
	}
	return t
}
