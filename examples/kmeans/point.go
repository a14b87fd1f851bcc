package main

import "math"

const dimensions = 32

// A Point is a vector of features.
type Point [dimensions]float64

func (p *Point) squaredDistance(q *Point) float64 {
	var sum float64
	for d := range p {
		diff := p[d] - q[d]
		sum += diff * diff
	}
	return sum
}

// nearest returns the index of the first center that is closest to p, and its
// squared distance.
func nearest(centers []Point, p *Point) (int, float64) {
	best, least := 0, math.Inf(1)
	for k := range centers {
		if distance := p.squaredDistance(&centers[k]); distance < least {
			best, least = k, distance
		}
	}
	return best, least
}

// mean returns the mean of the points with the given indices.
func mean(points []Point, indices []int) Point {
	var m Point
	for _, i := range indices {
		for d := range m {
			m[d] += points[i][d]
		}
	}
	for d := range m {
		m[d] /= float64(len(indices))
	}
	return m
}
