package main

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// kruskal returns the weight of a minimum spanning tree.
func kruskal(n int, links []Link) int64 {
	links = slices.Clone(links)
	slices.SortFunc(links, func(a, b Link) int { return cmp.Compare(a.weight, b.weight) })
	components := newPartition(n)
	var sum int64
	for _, l := range links {
		if components.join(l.from, l.to) {
			sum += int64(l.weight)
		}
	}
	return sum
}

// kite is a triangle with a tail.
var kite = []Link{{0, 1, 1}, {1, 2, 2}, {0, 2, 3}, {2, 3, 9}}

func TestEachComponentGetsItsTree(t *testing.T) {
	tree := spanningTree(newGraph(7, append(slices.Clone(kite), Link{4, 5, 7})))
	slices.Sort(tree)
	if want := []int32{0, 1, 3, 4}; !slices.Equal(tree, want) {
		t.Errorf("the forest is %v, want %v", tree, want)
	}
}

func TestAnyOrderAgreesWithKruskal(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, n := range []int{minSize, 2, 3, 10, 101, 1500} {
		for _, weights := range []int32{maxWeight, 3} { // few ties, and many
			links := generate(n)
			for i := range links {
				links[i].weight %= weights
			}
			want := kruskal(n, links)
			for range 3 {
				nodes := newGraph(n, links)
				rng.Shuffle(n, func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
				tree := spanningTree(nodes)
				if err := check(n, links, tree); err != nil {
					t.Fatalf("%d nodes: %v", n, err)
				}
				if got := weight(links, tree); got != want {
					t.Errorf("%d nodes: the weight is %d, want %d", n, got, want)
				}
			}
		}
	}
}

func TestCheckRejectsDamage(t *testing.T) {
	for _, test := range []struct {
		tree []int32
		want string
	}{
		{[]int32{0, 1}, "2 edges for 4 nodes"},
		{[]int32{0, 1, 2}, "cycle"},
		{[]int32{0, 3, 3}, "cycle"},
		{[]int32{0, 1, 4}, "not in the graph"},
	} {
		if err := check(4, kite, test.tree); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("tree %v: got error %v, want %q", test.tree, err, test.want)
		}
	}
}
