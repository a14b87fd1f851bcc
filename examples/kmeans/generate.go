package main

import "math/rand/v2"

const (
	blobs  = 100
	spread = 0.25 // the standard deviation of a blob along each axis
)

// generate returns n points from overlapping Gaussian blobs, in random order.
func generate(n int) []Point {
	points := make([]Point, n)
	//par:task
	for i := range points {
		points[i] = randomPoint(uint64(i))
	}
	return points
}

// randomPoint picks a blob, whose center lies in the unit cube and follows
// from its number, and returns a point near that center.
func randomPoint(seed uint64) Point {
	rng := rand.New(rand.NewPCG(1, seed))
	blob := rand.New(rand.NewPCG(2, rng.Uint64N(blobs)))
	var p Point
	for d := range p {
		p[d] = blob.Float64() + spread*rng.NormFloat64()
	}
	return p
}
