package main

import "math/rand/v2"

// weakPerRow is the number of small entries scattered over each row.
const weakPerRow = 12

// generate returns a nonsymmetric matrix that depends only on its order.
//
// Each row has one entry more than twice as large as its others together, so
// the matrix is well conditioned. Those entries lie in shuffled columns and
// the diagonal is mostly empty, so it cannot be factored without pivoting.
func generate(order int) Triplets {
	rng := rand.New(rand.NewPCG(1, 2))
	a := Triplets{order: order}
	for row, col := range rng.Perm(order) {
		a.items = append(a.items, Triplet{row, col, 3*weakPerRow + rng.Float64()})
		for range weakPerRow {
			a.items = append(a.items, Triplet{row, rng.IntN(order), 2*rng.Float64() - 1})
		}
	}
	a.normalize()
	return a
}
