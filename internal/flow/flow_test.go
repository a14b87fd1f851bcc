package flow

import (
	"math/rand/v2"
	"testing"
)

// forkJoin returns a program in which node 0 forks two straight threads, and the last node joins them.
func forkJoin(left, right int) *Graph {
	join := 1 + left + right
	g := &Graph{Succs: make([][]int, join+1), Arrows: map[int][]int{join: {join - 1}}, Proximal: map[int][]int{}}
	g.Succs[0], g.Succs[left] = []int{1, 1 + left}, []int{join}
	for node := 1; node < join-1; node++ {
		if node != left {
			g.Succs[node] = []int{node + 1}
		}
	}
	for a := 1; a <= left; a++ {
		for b := left + 1; b < join; b++ {
			g.Proximal[a], g.Proximal[b] = append(g.Proximal[a], b), append(g.Proximal[b], a)
		}
	}
	return g
}

// Figure 4.1 of the thesis: each thread kills r and then generates it.
func TestTightRuleKeepsWhatEveryThreadRestores(t *testing.T) {
	r, g := With(nil, 0), forkJoin(2, 2)
	b := Bits{AllPaths: true, Kill: []Set{nil, r, nil, r, nil, nil}, Gen: []Set{nil, nil, r, nil, r, nil}}
	if Has(Solve(g, b.problem()).In[5], 0) {
		t.Error("the naive rule has the fact, so the example shows nothing")
	}
	if !Has(b.Solve(g).In[5], 0) {
		t.Error("the tight rule loses the fact")
	}
}

// At the join, the solution is exactly what all interleavings give.
func TestAgainstAllInterleavings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		left, right := 1+random.IntN(3), 1+random.IntN(3)
		join := 1 + left + right
		b := Bits{AllPaths: random.IntN(2) == 0, Gen: make([]Set, join+1), Kill: make([]Set, join+1)}
		for node := range join {
			switch random.IntN(3) {
			case 0:
				b.Gen[node] = With(nil, 0)
			case 1:
				b.Kill[node] = With(nil, 0)
			}
		}
		step := func(node int, holds bool) bool { return Has(b.Gen[node], 0) || holds && !Has(b.Kill[node], 0) }
		outcomes := map[bool]bool{}
		var run func(a, c int, holds bool)
		run = func(a, c int, holds bool) {
			if a <= left {
				run(a+1, c, step(a, holds))
			}
			if c < join {
				run(a, c+1, step(c, holds))
			}
			outcomes[holds] = outcomes[holds] || a > left && c == join
		}
		run(1, left+1, step(0, false))
		want := b.AllPaths && !outcomes[false] || !b.AllPaths && outcomes[true]
		got := Has(b.Solve(forkJoin(left, right)).In[join], 0)
		if got != want && (b.AllPaths || want) { // a fact that may hold can be kept needlessly
			t.Fatalf("%+v with threads of %d and %d: got %t", b, left, right, got)
		}
	}
}

func TestLiveVariablesAcrossAFork(t *testing.T) {
	x, y := With(nil, 0), With(nil, 1)
	// One thread sets x and the other reads it; y is read after the join.
	b := Bits{Backward: true, Kill: []Set{nil, x, nil, nil}, Gen: []Set{nil, nil, x, y}}
	s := b.Solve(forkJoin(1, 1))
	if !Same(s.Out[0], Union(x, y)) || !Has(s.In[1], 0) || !Has(s.In[2], 1) {
		t.Errorf("live at the fork %v, after the threads %v and %v", s.Out[0], s.In[1], s.In[2])
	}
}
