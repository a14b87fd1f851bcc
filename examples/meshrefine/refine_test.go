package main

import (
	"math"
	"testing"
)

// anyArea is a limit that leaves only the angles to be mended.
const anyArea = side * side

func smallestAngle(t *Triangle) float64 {
	least := math.Pi
	for i, p := range t.corners {
		u, v := t.corners[next(i)].minus(p), t.corners[previous(i)].minus(p)
		least = min(least, math.Atan2(float64(u.cross(v)), float64(u.dot(v))))
	}
	return least * 180 / math.Pi
}

func TestRefinement(t *testing.T) {
	var lattice []Point
	for i := range int32(49) {
		lattice = append(lattice, Point{(1 + i%7) * (side / 8), (1 + i/7) * (side / 8)})
	}
	for _, test := range []struct {
		name    string
		points  []Point
		maxArea int64
	}{
		{"empty square", nil, anyArea / 100},
		{"one point", generate(minSize), areaLimit(minSize)},
		{"random points", generate(100), anyArea},
		{"cocircular points", lattice, anyArea / 300},
		{"close pair", []Point{{side / 3, side / 3}, {side/3 + 1000, side / 3}}, anyArea},
		{"near the boundary", []Point{{side / 3, 1000}, {1000, 2000}, {side - 1000, side / 2}}, anyArea},
	} {
		t.Run(test.name, func(t *testing.T) {
			m := triangulate(test.points)
			m.refine(test.maxArea)
			if _, err := m.check(test.maxArea); err != nil {
				t.Fatal(err)
			}
			vertices := map[Point]bool{}
			for tri := range m.triangles {
				for _, p := range tri.corners {
					vertices[p] = true
				}
				if angle := smallestAngle(tri); angle < 20.7 {
					t.Fatalf("triangle %v has an angle of %v degrees", tri.corners, angle)
				}
			}
			for _, p := range test.points {
				if !vertices[p] {
					t.Fatalf("the input point %v is gone", p)
				}
			}
			for tri := range m.triangles {
				for p := range vertices {
					if tri.encircles(p) {
						t.Fatalf("triangle %v encircles %v", tri.corners, p)
					}
				}
			}
		})
	}
}
