package main

import (
	"math"
	"testing"
)

// blackScholes returns the exact value of a European call.
func blackScholes(m Market, c Contract) float64 {
	normal := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	years := float64(c.days) / tradingDays
	spread := m.volatility * math.Sqrt(years)
	d := (math.Log(m.spot/c.strike)+m.rate*years)/spread + spread/2
	return m.spot*normal(d) - c.strike*math.Exp(-m.rate*years)*normal(d-spread)
}

func TestEuropeanMatchesBlackScholes(t *testing.T) {
	for _, c := range []Contract{oneYearCall, {strike: 90, days: 21}, {strike: 102, days: 63}} {
		got, want := price(stock, c, 20_000).european, blackScholes(stock, c)
		if margin := 3 * got.standardError(); !(math.Abs(got.mean()-want) < margin && margin < 0.05*want) {
			t.Errorf("%+v: got %v ± %v, want %v", c, got.mean(), margin, want)
		}
	}
}

func TestPayoffsWithoutVolatility(t *testing.T) {
	// The closes are 200, 400 and 800, and the discount is an eighth.
	doubling := Market{spot: 100, rate: tradingDays * math.Ln2}
	for barrier, knockOut := range map[float64]float64{799: 0, 801: 75} {
		got := simulate(doubling, Contract{strike: 200, barrier: barrier, days: 3}, 0)
		if miss := math.Abs(got.european-75) + math.Abs(got.asian-100.0/3) + math.Abs(got.knockOut-knockOut); !(miss < 1e-9) {
			t.Errorf("barrier %v: got %+v, want 75, 33⅓ and %v", barrier, got, knockOut)
		}
	}
}

func TestEstimate(t *testing.T) {
	var e Estimate
	e.add(1)
	e.add(5)
	if e.mean() != 3 || e.standardError() != 2 {
		t.Errorf("got %v ± %v, want 3 ± 2", e.mean(), e.standardError())
	}
}
