package subset

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// TestAgainstNaive adds random constraints, some while solving, and compares with plain iteration.
func TestAgainstNaive(t *testing.T) {
	for seed := range uint64(50) {
		const vars = 30
		random := rand.New(rand.NewPCG(seed, 0))
		var g Graph
		g.NewVars(vars)
		want, told := make([]map[int]bool, vars), make([][]int, vars)
		for v := range want {
			want[v] = map[int]bool{}
		}
		var edges [][2]int
		for step := range 200 {
			from, to, x := random.IntN(vars), random.IntN(vars), random.IntN(2000)
			if step%5 == 0 {
				edges = append(edges, [2]int{from, to})
				g.Flow(Var(from), Var(to))
			} else {
				want[to][x] = true
				g.Insert(Var(to), x)
			}
			if v := step - 100; 0 <= v && v < vars {
				g.Watch(Var(v), func(x int) { told[v] = append(told[v], x) })
			}
			g.Solve(g.Steps + random.IntN(20))
		}
		if !g.Solve(1 << 30) {
			t.Fatal("no solution")
		}
		for range vars {
			for _, e := range edges {
				maps.Copy(want[e[1]], want[e[0]])
			}
		}
		for v := range want {
			members := slices.Sorted(maps.Keys(want[v]))
			if got := slices.Collect(g.Set(Var(v)).All); !slices.Equal(got, members) {
				t.Fatalf("seed %d: variable %d has %v, want %v", seed, v, got, members)
			}
			if slices.Sort(told[v]); !slices.Equal(told[v], members) {
				t.Fatalf("seed %d: the watcher of %d was told %v, want %v", seed, v, told[v], members)
			}
		}
	}
}
