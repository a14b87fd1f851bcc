package main

import "math"

const (
	steps    = 1500  // integration steps in one update
	timeStep = 0.005 // simulated time in one step
)

// A Vertex carries a frictionless pendulum, in units where its mass, its
// length and gravity are all 1.
type Vertex struct {
	next     *Vertex
	marked   bool
	angle    float64 // radians from hanging straight down
	velocity float64
}

// update lets the pendulum swing for a while, by leapfrog integration.
func (v *Vertex) update() {
	angle, velocity := v.angle, v.velocity
	for range steps {
		angle += velocity * timeStep / 2
		velocity -= math.Sin(angle) * timeStep
		angle += velocity * timeStep / 2
	}
	v.angle, v.velocity = angle, velocity
}

// energy returns the sum of the kinetic and the potential energy.
func (v *Vertex) energy() float64 {
	return v.velocity*v.velocity/2 + 1 - math.Cos(v.angle)
}
