package main

import (
	"math"
	"testing"
)

func surplus(l *Leaf, price Price, p, q float64) float64 {
	const k = 1 - satiation
	benefit := (l.needP*math.Pow(p, k) + l.needQ*math.Pow(q, k)) / k
	return benefit - wear*math.Pow(math.Hypot(p, q), 3)/3 - price.P*p - price.Q*q
}

func settled(t *testing.T, feeders int) *Root {
	t.Helper()
	root := buildNetwork(feeders)
	if _, err := root.settle(); err != nil {
		t.Fatal(err)
	}
	return root
}

func TestCustomersMaximizeSurplus(t *testing.T) {
	for id := range 20 {
		for _, price := range []Price{{0.01, 0.01}, {1, 0.3}, {0.2, 9}, {50, 50}} {
			l := newLeaf(id)
			l.optimize(price)
			p, q := l.demand.P, l.demand.Q
			best := surplus(l, price, p, q)
			for _, by := range [][2]float64{{1.001, 1}, {0.999, 1}, {1, 1.001}, {1, 0.999}} {
				if other := surplus(l, price, p*by[0], q*by[1]); !(other < best) {
					t.Errorf("customer %d at %v: surplus is %v, but %v with demand scaled by %v", id, price, best, other, by)
				}
			}
		}
	}
}

func TestSettledPriceIsAnEquilibrium(t *testing.T) {
	for _, n := range []int{1, 5} {
		root := settled(t, n)
		root.total = totalDemand(root.feeders, root.price)
		cost := root.marginalCost()
		if gap := math.Hypot(cost.P-root.price.P, cost.Q-root.price.Q); !(gap < 10*tolerance) {
			t.Errorf("%d feeders: price is %v, but one more round costs %v", n, root.price, cost)
		}
	}
}

func TestDemandFallsAsPriceRises(t *testing.T) {
	cheap := totalDemand(buildNetwork(2).feeders, Price{1, 0.3})
	dear := totalDemand(buildNetwork(2).feeders, Price{2, 0.6})
	if !(dear.P < cheap.P && dear.Q < cheap.Q) {
		t.Errorf("doubling the price took demand from %v to %v", cheap, dear)
	}
}

func TestSupplyCoversCustomersAndLosses(t *testing.T) {
	root := settled(t, 3)
	var used Demand
	for _, f := range root.feeders {
		for l := f.laterals; l != nil; l = l.next {
			for b := l.branches; b != nil; b = b.next {
				for _, leaf := range b.leaves {
					used.add(leaf.demand)
				}
			}
		}
	}
	if lost := 1 - used.P/root.total.P; !(0 < lost && lost < 0.1) {
		t.Errorf("customers use %v of %v: want a loss between 0 and 10%%", used.P, root.total.P)
	}
}
