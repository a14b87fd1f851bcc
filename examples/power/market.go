package main

import (
	"fmt"
	"math"
)

const (
	maxRounds = 200
	tolerance = 1e-9 // the gap between price and cost that counts as none
	damping   = 0.3  // the share of that gap closed in one round
)

// A Root is the power station, which sets the price for all feeders.
type Root struct {
	feeders []*Feeder
	price   Price
	total   Demand
}

// settle moves the price towards the marginal cost of the demand that it
// causes until the two agree, and returns the number of rounds taken.
func (r *Root) settle() (int, error) {
	for round := 1; round <= maxRounds; round++ {
		r.total = totalDemand(r.feeders, r.price)
		cost := r.marginalCost()
		gapP, gapQ := cost.P-r.price.P, cost.Q-r.price.Q
		if math.Hypot(gapP, gapQ) < tolerance {
			return round, nil
		}
		r.price.P += damping * gapP
		r.price.Q += damping * gapQ
	}
	return maxRounds, fmt.Errorf("prices did not settle in %d rounds", maxRounds)
}

// marginalCost returns the cost of generating one more unit, which rises with
// the load. The station's capacity is in proportion to its feeders.
func (r *Root) marginalCost() Price {
	capacity := float64(len(r.feeders) * leavesPerFeeder)
	return Price{
		P: 0.6 + 0.5*r.total.P/capacity,
		Q: 0.2 + 0.3*r.total.Q/capacity,
	}
}

// totalDemand offers a price to every feeder and adds up what they draw.
func totalDemand(feeders []*Feeder, price Price) Demand {
	var totalP, totalQ float64
	//par:task
	for _, f := range feeders {
		f.update(price)
		totalP += f.demand.P
		totalQ += f.demand.Q
	}
	return Demand{totalP, totalQ}
}
