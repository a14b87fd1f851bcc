package main

import (
	"math"
	"math/bits"
)

// side is the width of the square that the mesh covers. It is small enough
// for the predicates in this file to be exact, so rounding cannot tangle the
// mesh, and large enough for the grid to be far finer than any triangle.
const side = 1 << 29

// A Point has integer coordinates, at most side away from the square.
type Point struct{ x, y int32 }

type vector struct{ x, y int64 }

func (p Point) minus(q Point) vector { return vector{int64(p.x - q.x), int64(p.y - q.y)} }

func (u vector) dot(v vector) int64   { return u.x*v.x + u.y*v.y }
func (u vector) cross(v vector) int64 { return u.x*v.y - u.y*v.x }

func midpoint(a, b Point) Point { return Point{(a.x + b.x) / 2, (a.y + b.y) / 2} }

// orientation returns twice the area of the triangle abc, which is positive
// if its corners run counterclockwise and negative if they run clockwise.
func orientation(a, b, c Point) int64 { return b.minus(a).cross(c.minus(a)) }

// inCircle reports whether p is strictly inside the circle through a, b and c,
// which must run counterclockwise.
func inCircle(a, b, c, p Point) bool {
	u, v, w := a.minus(p), b.minus(p), c.minus(p)
	det := int128{}.
		addProduct(u.dot(u), v.cross(w)).
		addProduct(v.dot(v), w.cross(u)).
		addProduct(w.dot(w), u.cross(v))
	return det.hi > 0 || det.hi == 0 && det.lo > 0
}

type int128 struct {
	hi int64
	lo uint64
}

// addProduct returns s + x*y, for an x that is not negative.
func (s int128) addProduct(x, y int64) int128 {
	hi, lo := bits.Mul64(uint64(x), uint64(y))
	lo, carry := bits.Add64(s.lo, lo, 0)
	// As an unsigned number, a negative y is 1<<64 too large.
	return int128{s.hi + int64(hi+carry) - x&(y>>63), lo}
}

// circumcenter returns the grid point nearest to the center of the circle
// through a, b and c. A center that is far outside the square is first drawn
// in towards a, which keeps it inside the circle and not inside the square.
func circumcenter(a, b, c Point) Point {
	u, v := b.minus(a), c.minus(a)
	uu, vv, d := float64(u.dot(u)), float64(v.dot(v)), 2*float64(u.cross(v))
	x := (float64(v.y)*uu - float64(u.y)*vv) / d
	y := (float64(u.x)*vv - float64(v.x)*uu) / d
	if far := max(math.Abs(x), math.Abs(y)) / side; far > 1 {
		x, y = x/far, y/far
	}
	return Point{a.x + int32(math.Round(x)), a.y + int32(math.Round(y))}
}
