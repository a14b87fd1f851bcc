package main

import (
	"math"
	"math/rand/v2"
)

const tradingDays = 252 // in a year

// A Market is a stock whose price follows a geometric Brownian motion. The
// interest rate and the volatility are yearly.
type Market struct{ spot, rate, volatility float64 }

// A Contract holds the terms of a call option.
type Contract struct {
	strike  float64
	barrier float64 // a close at or above it voids the knock-out option
	days    int
}

var (
	stock       = Market{spot: 100, rate: 0.05, volatility: 0.2}
	oneYearCall = Contract{strike: 105, barrier: 140, days: tradingDays}
)

// Payoffs are the present values of what the options pay on one path.
type Payoffs struct {
	european float64 // on the last close
	asian    float64 // on the mean of the closes
	knockOut float64 // on the last close, unless one has reached the barrier
}

// simulate follows one path of daily closes under the risk-neutral measure.
func simulate(m Market, c Contract, seed uint64) Payoffs {
	rng := rand.New(rand.NewPCG(1, seed))
	drift := (m.rate - m.volatility*m.volatility/2) / tradingDays
	noise := m.volatility / math.Sqrt(tradingDays)

	last, sum, peak := m.spot, 0.0, 0.0
	for range c.days {
		last *= math.Exp(drift + noise*rng.NormFloat64())
		sum += last
		peak = max(peak, last)
	}

	discount := math.Exp(-m.rate * float64(c.days) / tradingDays)
	p := Payoffs{
		european: discount * max(0, last-c.strike),
		asian:    discount * max(0, sum/float64(c.days)-c.strike),
	}
	if peak < c.barrier {
		p.knockOut = p.european
	}
	return p
}
