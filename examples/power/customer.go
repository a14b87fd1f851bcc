package main

import "math"

const (
	satiation      = 0.8 // how fast the worth of one more unit falls; below 1
	wear           = 0.1 // the cost of running equipment hard
	maxNewtonSteps = 50
)

// A Leaf is a customer. It chooses the demand that maximizes its surplus,
//
//	(needP·P^k + needQ·Q^k)/k − wear·S³/3 − price.P·P − price.Q·Q
//
// where k = 1 − satiation and S = √(P² + Q²) is the apparent power.
type Leaf struct {
	demand       *Demand
	needP, needQ float64
}

// optimize finds the best demand at a price by Newton's method. The surplus is
// strictly concave, so its only stationary point is the maximum.
func (l *Leaf) optimize(price Price) {
	p, q := l.needP, l.needQ
	for range maxNewtonSteps {
		s := math.Sqrt(p*p + q*q)
		worthP := l.needP * math.Pow(p, -satiation)
		worthQ := l.needQ * math.Pow(q, -satiation)

		// The gradient and the negated Hessian of the surplus.
		gp := worthP - wear*s*p - price.P
		gq := worthQ - wear*s*q - price.Q
		if math.Abs(gp)+math.Abs(gq) < 1e-12 {
			break
		}
		hpp := satiation*worthP/p + wear*(s+p*p/s)
		hqq := satiation*worthQ/q + wear*(s+q*q/s)
		hpq := wear * p * q / s

		// A step at most halves a demand, which keeps it positive.
		det := hpp*hqq - hpq*hpq
		p = max(p/2, p+(hqq*gp-hpq*gq)/det)
		q = max(q/2, q+(hpp*gq-hpq*gp)/det)
	}
	l.demand.P, l.demand.Q = p, q
}
