package main

import "math"

const (
	lateralsPerFeeder  = 4
	branchesPerLateral = 3
	leavesPerBranch    = 4

	leavesPerLateral = branchesPerLateral * leavesPerBranch
	leavesPerFeeder  = lateralsPerFeeder * leavesPerLateral
)

// buildNetwork returns a network of n feeders that draws no power yet.
func buildNetwork(n int) *Root {
	feeders := make([]*Feeder, n)
	//par:task
	for i := range feeders {
		feeders[i] = newFeeder(i * leavesPerFeeder)
	}
	return &Root{feeders: feeders, price: Price{P: 1, Q: 1}}
}

// newFeeder returns a feeder whose customers are numbered from firstID.
func newFeeder(firstID int) *Feeder {
	f := &Feeder{demand: new(Demand), line: Line{2e-4, 3e-4}}
	for i := range lateralsPerFeeder {
		l := newLateral(firstID + i*leavesPerLateral)
		l.next = f.laterals
		f.laterals = l
	}
	return f
}

func newLateral(firstID int) *Lateral {
	l := &Lateral{demand: new(Demand), line: Line{3e-4, 3e-4}}
	for i := range branchesPerLateral {
		b := newBranch(firstID + i*leavesPerBranch)
		b.next = l.branches
		l.branches = b
	}
	return l
}

func newBranch(firstID int) *Branch {
	leaves := make([]*Leaf, leavesPerBranch)
	for i := range leaves {
		leaves[i] = newLeaf(firstID + i)
	}
	return &Branch{demand: new(Demand), line: Line{8e-4, 4e-4}, leaves: leaves}
}

// newLeaf returns a customer whose needs vary with its number.
func newLeaf(id int) *Leaf {
	return &Leaf{
		demand: new(Demand),
		needP:  1 + 0.4*math.Sin(float64(id)),
		needQ:  0.2 + 0.08*math.Cos(1.7*float64(id)),
	}
}
