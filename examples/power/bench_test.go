package main

import (
	"fmt"
	"math"
	"testing"

	"github.com/parc/parc/examples/internal/byhand"
)

// benchFeeders is the default of the -size flag.
const benchFeeders = 120

// settleByHand is settle on hand-written goroutines.
func settleByHand(r *Root) (int, error) {
	for round := 1; round <= maxRounds; round++ {
		byhand.Dynamic(len(r.feeders), 1, func(i int) { r.feeders[i].update(r.price) })
		r.total = Demand{}
		for _, f := range r.feeders {
			r.total.add(f.demand)
		}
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

func TestTwinAgrees(t *testing.T) {
	twin, root := buildNetwork(5), buildNetwork(5)
	got, err := settleByHand(twin)
	if err != nil {
		t.Fatal(err)
	}
	want, err := root.settle()
	if err != nil {
		t.Fatal(err)
	}
	if got != want || twin.total != root.total || twin.price != root.price {
		t.Errorf("by hand: %v at %v in %d rounds, annotated: %v at %v in %d", twin.total, twin.price, got, root.total, root.price, want)
	}
}

func BenchmarkAnnotated(b *testing.B) {
	for b.Loop() {
		if _, err := buildNetwork(benchFeeders).settle(); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkByHand(b *testing.B) {
	for b.Loop() {
		if _, err := settleByHand(buildNetwork(benchFeeders)); err != nil {
			b.Fatal(err)
		}
	}
}
