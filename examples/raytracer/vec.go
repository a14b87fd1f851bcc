package main

import "math"

// A Vec is a point, a direction or a linear RGB color. Y points up.
type Vec struct{ X, Y, Z float64 }

func (a Vec) add(b Vec) Vec       { return Vec{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }
func (a Vec) sub(b Vec) Vec       { return Vec{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }
func (a Vec) mul(b Vec) Vec       { return Vec{a.X * b.X, a.Y * b.Y, a.Z * b.Z} }
func (a Vec) scale(k float64) Vec { return Vec{a.X * k, a.Y * k, a.Z * k} }
func (a Vec) dot(b Vec) float64   { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }
func (a Vec) length() float64     { return math.Sqrt(a.dot(a)) }
func (a Vec) unit() Vec           { return a.scale(1 / a.length()) }

func (a Vec) cross(b Vec) Vec {
	return Vec{a.Y*b.Z - a.Z*b.Y, a.Z*b.X - a.X*b.Z, a.X*b.Y - a.Y*b.X}
}

// mix returns a at t = 0, b at t = 1, and a blend in between.
func (a Vec) mix(b Vec, t float64) Vec { return a.scale(1 - t).add(b.scale(t)) }

// bounce mirrors the direction a in a surface with the given unit normal.
func (a Vec) bounce(normal Vec) Vec { return a.sub(normal.scale(2 * a.dot(normal))) }

// A Ray is a half-line. Its direction has length 1.
type Ray struct{ origin, dir Vec }

func (r Ray) at(distance float64) Vec { return r.origin.add(r.dir.scale(distance)) }
