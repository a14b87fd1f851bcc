package main

import "slices"

const (
	clusters  = 256
	maxRounds = 10
)

// A Clustering is a division of points into groups.
type Clustering struct {
	centers []Point
	members [][]int // for each center, the indices of its points
	cost    float64 // the sum of squared distances at the last assignment
	rounds  int
}

// newClustering starts with the first k points as centers.
func newClustering(points []Point, k int) *Clustering {
	return &Clustering{centers: slices.Clone(points[:k]), members: make([][]int, k)}
}

// cluster divides the points into k groups. It stops when a round leaves the
// cost as it was, or after maxRounds.
func cluster(points []Point, k int) *Clustering {
	c := newClustering(points, k)
	for c.rounds < maxRounds {
		c.rounds++
		before := c.cost
		c.assign(points)
		if c.cost == before {
			break
		}
		c.recenter(points)
	}
	return c
}

// reset empties the clusters, and keeps their centers.
func (c *Clustering) reset() {
	for k := range c.members {
		c.members[k] = c.members[k][:0]
	}
	c.cost = 0
}

// assign gives each point to its nearest center.
func (c *Clustering) assign(points []Point) {
	c.reset()
	//par:task
	for i := range points {
		k, distance := nearest(c.centers, &points[i])
		c.members[k] = append(c.members[k], i)
		c.cost += distance
	}
}

// recenter moves each center that has members to their mean.
func (c *Clustering) recenter(points []Point) {
	//par:task
	for k, members := range c.members {
		if len(members) > 0 {
			c.centers[k] = mean(points, members)
		}
	}
}
