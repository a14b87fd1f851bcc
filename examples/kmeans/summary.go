package main

import "math"

// sizes returns the number of points in the smallest and the largest cluster.
func (c *Clustering) sizes() (smallest, largest int) {
	smallest = math.MaxInt
	for _, members := range c.members {
		smallest, largest = min(smallest, len(members)), max(largest, len(members))
	}
	return smallest, largest
}

// checksum hashes the bits of the centers.
func (c *Clustering) checksum() uint64 {
	var sum uint64
	for _, center := range c.centers {
		for _, x := range center {
			sum = sum*1099511628211 + math.Float64bits(x)
		}
	}
	return sum
}
