package main

import "math"

// A Vec is a position or a displacement in pixels.
type Vec struct{ X, Y float64 }

func (a Vec) add(b Vec) Vec       { return Vec{a.X + b.X, a.Y + b.Y} }
func (a Vec) sub(b Vec) Vec       { return Vec{a.X - b.X, a.Y - b.Y} }
func (a Vec) scale(k float64) Vec { return Vec{a.X * k, a.Y * k} }
func (a Vec) dot(b Vec) float64   { return a.X*b.X + a.Y*b.Y }

// An Image is a grid of gray values, stored by rows.
type Image struct {
	width, height int
	pix           []float64
}

func newImage(width, height int) *Image {
	return &Image{width, height, make([]float64, width*height)}
}

func (m *Image) row(y int) []float64 { return m.pix[y*m.width : (y+1)*m.width] }

// at returns a pixel. Beyond an edge, the edge repeats.
func (m *Image) at(x, y int) float64 {
	return m.pix[min(max(y, 0), m.height-1)*m.width+min(max(x, 0), m.width-1)]
}

const (
	radius = 7 // of a Window
	side   = 2*radius + 1
)

// A Window is the square of values around a point, stored by rows.
type Window [side * side]float64

// window interpolates the values around a point that may lie between pixels.
func (m *Image) window(center Vec) Window {
	floorX, floorY := math.Floor(center.X), math.Floor(center.Y)
	fx, fy := center.X-floorX, center.Y-floorY
	left, top := int(floorX)-radius, int(floorY)-radius
	var w Window
	for j := range side {
		for i := range side {
			x, y := left+i, top+j
			w[j*side+i] = mix(mix(m.at(x, y), m.at(x+1, y), fx), mix(m.at(x, y+1), m.at(x+1, y+1), fx), fy)
		}
	}
	return w
}

// holds reports whether the whole window around a point is in the image.
func (m *Image) holds(p Vec) bool {
	return radius <= p.X && p.X <= float64(m.width-1-radius) &&
		radius <= p.Y && p.Y <= float64(m.height-1-radius)
}

// mix returns a at t = 0, b at t = 1, and a blend in between.
func mix(a, b, t float64) float64 { return a + t*(b-a) }
