package main

import "math"

// An Estimate is the running mean of a sample.
type Estimate struct{ count, sum, sumOfSquares float64 }

func (e *Estimate) add(x float64) {
	e.count++
	e.sum += x
	e.sumOfSquares += x * x
}

func (e *Estimate) mean() float64 { return e.sum / e.count }

// standardError returns the standard deviation of the mean. It needs at least
// two values.
func (e *Estimate) standardError() float64 {
	variance := max(0, e.sumOfSquares-e.sum*e.mean()) / (e.count - 1)
	return math.Sqrt(variance / e.count)
}
