package main

import "math"

const frames = 10

// pan is how far the scene moves from one frame to the next.
var pan = Vec{5.25, -2.625}

// render draws a frame of the film.
func render(dst *Image, frame int) {
	//par:task
	for y := range dst.height {
		renderRow(dst.row(y), y, frame)
	}
}

func renderRow(row []float64, y, frame int) {
	shift := pan.scale(float64(frame))
	for x := range row {
		row[x] = scene(Vec{float64(x), float64(y)}.sub(shift))
	}
}

// scene returns the brightness of an endless cloudy texture, whose details are
// from 5 to 40 pixels wide.
func scene(p Vec) float64 {
	var sum float64
	for octave := range 4 {
		sum += noise(p.scale(1/float64(int(5)<<octave)), octave)
	}
	return sum / 4
}

// noise blends smoothly between random values at the whole coordinates.
func noise(p Vec, seed int) float64 {
	floorX, floorY := math.Floor(p.X), math.Floor(p.Y)
	x, y := int(floorX), int(floorY)
	fx, fy := ease(p.X-floorX), ease(p.Y-floorY)
	upper := mix(hash(x, y, seed), hash(x+1, y, seed), fx)
	lower := mix(hash(x, y+1, seed), hash(x+1, y+1, seed), fx)
	return mix(upper, lower, fy)
}

func ease(t float64) float64 { return t * t * (3 - 2*t) }

// hash returns a number in [0, 1) that looks random.
func hash(x, y, seed int) float64 {
	const odd = 0x9e3779b97f4a7c15
	h := (uint64(x)<<34 + uint64(y)<<4 + uint64(seed)) * odd
	h = (h ^ h>>32) * odd
	h = (h ^ h>>32) * odd
	return float64(h>>40) / (1 << 24)
}
