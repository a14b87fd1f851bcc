package flow

import (
	"math/big"
	"slices"
)

// A Set is a set of small numbers. No operation changes its operands, and nil is empty.
type Set = *big.Int

var empty = new(big.Int)

func orEmpty(s Set) Set {
	if s == nil {
		return empty
	}
	return s
}

// With returns a set with one more member.
func With(s Set, member int) Set { return new(big.Int).SetBit(orEmpty(s), member, 1) }

// Has reports whether a number is in a set.
func Has(s Set, member int) bool { return orEmpty(s).Bit(member) != 0 }

// Same reports whether two sets are equal.
func Same(a, b Set) bool { return orEmpty(a).Cmp(orEmpty(b)) == 0 }

// Union, Intersection and Difference are those of sets.
func Union(a, b Set) Set        { return new(big.Int).Or(orEmpty(a), orEmpty(b)) }
func Intersection(a, b Set) Set { return new(big.Int).And(orEmpty(a), orEmpty(b)) }
func Difference(a, b Set) Set   { return new(big.Int).AndNot(orEmpty(a), orEmpty(b)) }

// Bits is a bit vector problem. A node first kills, and then generates.
type Bits struct {
	Gen, Kill []Set
	Boundary  Set
	AllPaths  bool // a fact holds only if it does on all paths, and not on just one
	Backward  bool
}

// spoiled returns the facts that a node may make less certain.
func (b Bits) spoiled(node int) Set {
	if b.AllPaths {
		return Difference(b.Kill[node], b.Gen[node])
	}
	return b.Gen[node]
}

func (b Bits) problem() Problem[Set] {
	p := Problem[Set]{
		Backward: b.Backward, Boundary: b.Boundary, Equal: Same, Merge: Union, Join: Union,
		Transfer: func(node int, in Set) Set { return Union(Difference(in, b.Kill[node]), b.Gen[node]) },
		Loosen:   func(node int, s Set) Set { return Union(s, b.spoiled(node)) },
	}
	if b.AllPaths {
		p.Merge, p.Loosen = Intersection, func(node int, s Set) Set { return Difference(s, b.spoiled(node)) }
	}
	return p
}

// Solve solves the problem, going forward with the tight rule (sections 4.2.1 and 4.3.1).
//
// The local solution leaves out what the joined threads do to each other. A fact that some of them spoil
// is settled at the join by those alone: the last to spoil it restores it afterwards, if each of them does.
func (b Bits) Solve(g *Graph) *Solution[Set] {
	p, local := b.problem(), map[int][]threadEnd{}
	for join, ends := range g.Arrows {
		if !b.Backward {
			local[join] = b.solveLocally(g, join, ends)
		}
	}
	p.Restore = func(join int, value Set) Set {
		var spoiled, unsettled Set
		for _, end := range local[join] {
			lost := Intersection(end.spoils, end.holds)
			if b.AllPaths {
				lost = Difference(end.spoils, end.holds)
			}
			spoiled, unsettled = Union(spoiled, end.spoils), Union(unsettled, lost)
		}
		if b.AllPaths {
			return Union(value, Difference(spoiled, unsettled))
		}
		return Difference(value, Difference(spoiled, unsettled))
	}
	return Solve(g, p)
}

// A threadEnd is what one of the threads that meet at a join has spoiled, and what holds at its end.
type threadEnd struct{ spoils, holds Set }

func (b Bits) solveLocally(g *Graph, join int, ends []int) (threads []threadEnd) {
	preds, _ := (&Graph{Succs: g.Succs}).directed(true)
	if len(preds[join]) != 1 {
		return nil
	}
	ends = append(slices.Clone(ends), preds[join][0])
	var concurrent []int // the thesis's I
	for _, end := range ends {
		concurrent = append(concurrent, g.Proximal[end]...)
	}
	inside := func(node int) bool { return slices.Contains(concurrent, node) }
	apart := &Graph{Succs: g.Succs, Arrows: g.Arrows, Proximal: map[int][]int{}}
	for node, others := range g.Proximal {
		if slices.Contains(others, node) && inside(node) {
			return nil // the rule does not cover a thread that runs beside itself
		}
		if apart.Proximal[node] = others; inside(node) {
			apart.Proximal[node] = slices.DeleteFunc(slices.Clone(others), inside)
		}
	}
	solution, covered := Solve(apart, b.problem()), map[int]bool{}
	for _, end := range ends {
		t := threadEnd{holds: solution.Out[end]}
		for _, node := range concurrent {
			if !slices.Contains(g.Proximal[end], node) {
				t.spoils, covered[node] = Union(t.spoils, b.spoiled(node)), true
			}
		}
		threads = append(threads, t)
	}
	if slices.ContainsFunc(concurrent, func(node int) bool { return !covered[node] }) {
		return nil // a thread that is not joined here runs beside them all
	}
	return threads
}
