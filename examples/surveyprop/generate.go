package main

import (
	"math/rand/v2"
	"slices"
)

// density is the number of clauses for each variable. Below about 3.9 all
// surveys fall to zero, and above about 4.27 there are no solutions.
const density = 4.15

// generate returns a random formula of n variables, with random surveys.
func generate(n int) *Formula {
	rng := rand.New(rand.NewPCG(1, 2))
	f := newFormula(n)
	for range int(density * float64(n)) {
		var literals [clauseSize]Literal
		var guess Surveys
		for i := 0; i < clauseSize; {
			v := f.variables[rng.IntN(n)]
			if slices.ContainsFunc(literals[:i], func(l Literal) bool { return l.variable == v }) {
				continue
			}
			literals[i], guess[i] = Literal{v, rng.IntN(2) == 0}, rng.Float64()
			i++
		}
		f.add(literals, guess)
	}
	return f
}
