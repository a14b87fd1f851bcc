package main

import "math"

// epsilon is the least distance that counts as a hit, so that rounding cannot
// make a ray hit the surface it is leaving.
const epsilon = 1e-6

// A Material says how a surface answers light.
type Material struct {
	color  Vec
	mirror float64 // the share of light reflected, from 0 to 1
}

// A Shape is something that a ray can hit.
type Shape interface {
	// Intersect returns the distance along r to the first hit, if any.
	Intersect(r Ray) (distance float64, ok bool)
	// Surface returns the unit normal and the material at a point on the shape.
	Surface(p Vec) (Vec, Material)
}

// A Sphere is a ball of one material.
type Sphere struct {
	center   Vec
	radius   float64
	material Material
}

func (s *Sphere) Intersect(r Ray) (float64, bool) {
	toCenter := s.center.sub(r.origin)
	closest := toCenter.dot(r.dir)
	halfChord2 := s.radius*s.radius - toCenter.dot(toCenter) + closest*closest
	if halfChord2 < 0 {
		return 0, false
	}
	halfChord := math.Sqrt(halfChord2)
	if entry := closest - halfChord; entry > epsilon {
		return entry, true
	}
	exit := closest + halfChord
	return exit, exit > epsilon
}

func (s *Sphere) Surface(p Vec) (Vec, Material) {
	return p.sub(s.center).scale(1 / s.radius), s.material
}

// A Plane is a level floor, checkered in unit squares.
type Plane struct {
	height    float64
	even, odd Material
}

func (pl *Plane) Intersect(r Ray) (float64, bool) {
	if r.dir.Y == 0 {
		return 0, false
	}
	distance := (pl.height - r.origin.Y) / r.dir.Y
	return distance, distance > epsilon
}

func (pl *Plane) Surface(p Vec) (Vec, Material) {
	up := Vec{0, 1, 0}
	if int64(math.Floor(p.X)+math.Floor(p.Z))%2 == 0 {
		return up, pl.even
	}
	return up, pl.odd
}
