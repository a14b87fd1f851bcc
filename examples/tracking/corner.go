package main

import "math"

const (
	tileSize     = 16   // a tile has at most one corner, which spreads them out
	cornerRadius = 2    // of the square in which a pixel is judged
	minStrength  = 5e-4 // of a corner that is worth following
)

// A Tensor is the sum of the outer products of the gradients in a region.
type Tensor struct{ xx, xy, yy float64 }

func (t *Tensor) add(dx, dy float64) {
	t.xx += dx * dx
	t.xy += dx * dy
	t.yy += dy * dy
}

// strength returns the smaller eigenvalue, which is Shi and Tomasi's measure:
// it is large only where the image varies in every direction.
func (t Tensor) strength() float64 {
	diff := t.xx - t.yy
	return (t.xx + t.yy - math.Sqrt(diff*diff+4*t.xy*t.xy)) / 2
}

// solve returns the vector that t maps to b.
func (t Tensor) solve(b Vec) Vec {
	return Vec{t.yy*b.X - t.xy*b.Y, t.xx*b.Y - t.xy*b.X}.scale(1 / (t.xx*t.yy - t.xy*t.xy))
}

// findCorners returns the best corner of each tile that has one.
func findCorners(l *Level) []Feature {
	var features []Feature
	columns, rows := l.tiles()
	//par:task
	for tile := range columns * rows {
		if p, ok := l.bestCorner(tile%columns, tile/columns); ok {
			features = append(features, Feature{start: p, pos: p})
		}
	}
	return features
}

// tiles returns how many tiles fit, leaving room for a Window at the edges.
func (l *Level) tiles() (columns, rows int) {
	return (l.image.width - 2*radius) / tileSize, (l.image.height - 2*radius) / tileSize
}

// bestCorner returns the strongest pixel of a tile, if it is strong enough.
func (l *Level) bestCorner(column, row int) (Vec, bool) {
	left, top := radius+column*tileSize, radius+row*tileSize
	var best Vec
	var most float64
	for y := top; y < top+tileSize; y++ {
		for x := left; x < left+tileSize; x++ {
			if strength := l.tensorAt(x, y).strength(); strength > most {
				best, most = Vec{float64(x), float64(y)}, strength
			}
		}
	}
	return best, most >= minStrength
}

func (l *Level) tensorAt(x, y int) Tensor {
	var t Tensor
	for j := -cornerRadius; j <= cornerRadius; j++ {
		for i := -cornerRadius; i <= cornerRadius; i++ {
			t.add(l.dx.at(x+i, y+j), l.dy.at(x+i, y+j))
		}
	}
	return t
}
