package main

import (
	"reflect"
	"slices"
	"testing"
)

func TestSeparateGroupsAreFound(t *testing.T) {
	// Both centers start in the same group.
	c := cluster([]Point{{0, 1}, {2, 1}, {100, 5}, {1, 4}, {104, 5}}, 2)
	if want := []Point{{1, 2}, {102, 5}}; !slices.Equal(c.centers, want) {
		t.Errorf("centers are %v, want %v", c.centers, want)
	}
	if want := [][]int{{0, 1, 3}, {2, 4}}; !reflect.DeepEqual(c.members, want) {
		t.Errorf("members are %v, want %v", c.members, want)
	}
	if c.cost != 16 || c.rounds == maxRounds {
		t.Errorf("cost is %v after %d rounds, want 16 and an early stop", c.cost, c.rounds)
	}
}

func TestEmptyClusterKeepsItsCenter(t *testing.T) {
	c := cluster([]Point{{3}, {3}, {4}, {2}}, 2)
	if want := []Point{{3}, {3}}; !slices.Equal(c.centers, want) {
		t.Errorf("centers are %v, want %v", c.centers, want)
	}
}

func TestRoundsLowerTheCost(t *testing.T) {
	points := generate(600)
	c := newClustering(points, 12)
	c.assign(points)
	for round := range 4 {
		before := c.cost
		c.recenter(points)
		c.assign(points)
		if !(c.cost < before) {
			t.Errorf("round %d took the cost from %v to %v", round, before, c.cost)
		}
		if n := len(slices.Concat(c.members...)); n != len(points) {
			t.Errorf("round %d assigned %d of %d points", round, n, len(points))
		}
	}
}
