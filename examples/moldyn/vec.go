package main

// A Vec is a position, a velocity or a force.
type Vec struct{ X, Y, Z float64 }

func (a Vec) add(b Vec) Vec       { return Vec{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }
func (a Vec) sub(b Vec) Vec       { return Vec{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }
func (a Vec) scale(k float64) Vec { return Vec{a.X * k, a.Y * k, a.Z * k} }
func (a Vec) dot(b Vec) float64   { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }

// An Offset is a displacement by whole cells.
type Offset struct{ X, Y, Z int }

func (o Offset) reverse() Offset { return Offset{-o.X, -o.Y, -o.Z} }

func (o Offset) vec() Vec {
	return Vec{float64(o.X), float64(o.Y), float64(o.Z)}.scale(cellWidth)
}
