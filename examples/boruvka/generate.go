package main

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	linksPerNode = 5
	reach        = 24 // the most rows or columns that a random link spans
	maxWeight    = 1_000_000
)

// generate returns the links of a connected graph of n nodes. The nodes fill a
// square row by row. Each is linked to the next, and to a few random later
// ones nearby.
func generate(n int) []Link {
	rng := rand.New(rand.NewPCG(1, 2))
	width := int(math.Sqrt(float64(n)))
	links := make([]Link, 0, n*linksPerNode)
	for from := range n - 1 {
		ends := append(make([]int, 0, linksPerNode), from+1)
		for range linksPerNode - 1 {
			row := from/width + rng.IntN(reach+1)
			column := from%width + rng.IntN(2*reach+1) - reach
			to := row*width + column
			if 0 <= column && column < width && from < to && to < n && !slices.Contains(ends, to) {
				ends = append(ends, to)
			}
		}
		for _, to := range ends {
			links = append(links, Link{int32(from), int32(to), 1 + rng.Int32N(maxWeight)})
		}
	}
	return links
}
