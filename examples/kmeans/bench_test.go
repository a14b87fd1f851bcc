package main

import (
	"reflect"
	"testing"

	"github.com/parc/parc/examples/internal/byhand"
)

// generateByHand is generate on hand-written goroutines.
func generateByHand(n int) []Point {
	points := make([]Point, n)
	byhand.Chunks(n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			points[i] = randomPoint(uint64(i))
		}
	})
	return points
}

// clusterByHand is cluster on hand-written goroutines.
func clusterByHand(points []Point, k int) *Clustering {
	c := newClustering(points, k)
	labels, distances := make([]int, len(points)), make([]float64, len(points))
	for c.rounds < maxRounds {
		c.rounds++
		before := c.cost
		byhand.Dynamic(len(points), 16, func(i int) {
			labels[i], distances[i] = nearest(c.centers, &points[i])
		})
		c.reset()
		for i, k := range labels {
			c.members[k] = append(c.members[k], i)
			c.cost += distances[i]
		}
		if c.cost == before {
			break
		}
		byhand.Dynamic(k, 2, func(k int) {
			if members := c.members[k]; len(members) > 0 {
				c.centers[k] = mean(points, members)
			}
		})
	}
	return c
}

func TestTwinAgrees(t *testing.T) {
	got, want := clusterByHand(generateByHand(501), 20), cluster(generate(501), 20)
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the clusterings differ: cost %v by hand, %v annotated", got.cost, want.cost)
	}
}

func BenchmarkAnnotated(b *testing.B) {
	for b.Loop() {
		cluster(generate(defaultSize), clusters)
	}
}

func BenchmarkByHand(b *testing.B) {
	for b.Loop() {
		clusterByHand(generateByHand(defaultSize), clusters)
	}
}
