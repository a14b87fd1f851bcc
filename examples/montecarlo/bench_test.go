package main

import (
	"testing"

	"github.com/parc/parc/examples/internal/byhand"
)

// priceByHand is price on hand-written goroutines. It keeps every payoff, so
// that it can add them up in the same order.
func priceByHand(m Market, c Contract, paths int) Prices {
	all := make([]Payoffs, paths)
	byhand.Dynamic(paths, 32, func(i int) { all[i] = simulate(m, c, uint64(i)) })
	var prices Prices
	for _, payoffs := range all {
		prices.add(payoffs)
	}
	return prices
}

func TestTwinAgrees(t *testing.T) {
	if got, want := priceByHand(stock, oneYearCall, 1001), price(stock, oneYearCall, 1001); got != want {
		t.Errorf("by hand: %+v, annotated: %+v", got, want)
	}
}

func BenchmarkAnnotated(b *testing.B) {
	for b.Loop() {
		price(stock, oneYearCall, defaultSize)
	}
}

func BenchmarkByHand(b *testing.B) {
	for b.Loop() {
		priceByHand(stock, oneYearCall, defaultSize)
	}
}
