// Graph algorithms as people write them, with results that no order changes.
package main

import (
	"fmt"
	"math"
)

const size = 40

type edge struct{ from, to, weight int }

func edges() (all []edge) {
	for i := range size {
		all = append(all, edge{i, (i + 4) % size, 1 + i%5}, edge{i, (i*7 + 2) % size, 1 + i%3})
	}
	return all
}

type graph struct {
	adj   [][]int
	out   [][]edge
	label []int
}

func newGraph() *graph {
	g := &graph{adj: make([][]int, size), out: make([][]edge, size), label: make([]int, size)}
	for _, e := range edges() {
		g.adj[e.from] = append(g.adj[e.from], e.to)
		g.adj[e.to] = append(g.adj[e.to], e.from)
		g.out[e.from] = append(g.out[e.from], e)
	}
	return g
}

func (g *graph) reach() {
	seen, count := make([]bool, size), 0
	seen[0] = true
	queue := []int{0}
	//par:task unordered // want speculative !detour "locks: seen[v];"
	for len(queue) > 0 {
		u := queue[0]
		queue = queue[1:]
		count++
		for _, v := range g.adj[u] {
			if !seen[v] {
				seen[v] = true
				queue = append(queue, v)
			}
		}
	}
	fmt.Println(count, seen)
}

func (g *graph) levels() {
	level := map[int]int{0: 0}
	for frontier := []int{0}; len(frontier) > 0; {
		var next []int
		//par:task unordered // want speculative !detour
		for _, u := range frontier {
			for _, v := range g.adj[u] {
				if _, ok := level[v]; !ok {
					level[v] = level[u] + 1
					next = append(next, v)
				}
			}
		}
		frontier = next
	}
	fmt.Println(level)
}

func (g *graph) distances() {
	dist := make([]float64, size)
	for i := 1; i < size; i++ {
		dist[i] = math.Inf(1)
	}
	work := []int{0}
	//par:task unordered // want speculative !detour "locks: dist[u], dist[e.to];"
	for len(work) > 0 {
		u := work[len(work)-1]
		work = work[:len(work)-1]
		for _, e := range g.out[u] {
			if d := dist[u] + float64(e.weight); d < dist[e.to] {
				dist[e.to] = d
				work = append(work, e.to)
			}
		}
	}
	fmt.Println(dist)
}

func (g *graph) propagate() {
	for i := range g.label {
		g.label[i] = i
	}
	for changed := true; changed; {
		changed = false
		//par:task unordered // want speculative cautious "locks: g.label[u], g.label[v];"
		for u := range g.adj {
			least := g.label[u]
			for _, v := range g.adj[u] {
				least = min(least, g.label[v])
			}
			if least < g.label[u] {
				g.label[u] = least
				changed = true
			}
		}
	}
	fmt.Println(g.label)
}

type sets struct{ parent, rank []int }

func (s *sets) find(x int) int {
	if s.parent[x] != x {
		s.parent[x] = s.find(s.parent[x])
	}
	return s.parent[x]
}

func (s *sets) union(a, b int) bool {
	a, b = s.find(a), s.find(b)
	if a == b {
		return false
	}
	if s.rank[a] < s.rank[b] {
		a, b = b, a
	}
	s.parent[b] = a
	s.rank[a] += s.rank[b] + 1
	return true
}

type member struct{ parent *member }

func (m *member) root() *member {
	if m.parent == nil {
		return m
	}
	m.parent = m.parent.root()
	return m.parent
}

func components() {
	s, members, count := &sets{make([]int, size), make([]int, size)}, make([]member, size), size
	for i := range s.parent {
		s.parent[i] = i
	}
	//par:task unordered // want speculative !detour !"one lock"
	for _, e := range edges() {
		if s.union(e.from, e.to) {
			count--
		}
	}
	fmt.Println(count, s.rank[s.find(0)])
	//par:task unordered // want speculative !detour !"one lock"
	for _, e := range edges() {
		if a, b := members[e.from].root(), members[e.to].root(); a != b {
			a.parent = b
			count++
		}
	}
	fmt.Println(count)
}

type vertex struct {
	colour, mate int
	adj          []int
}

func (v vertex) free() bool { return v.mate < 0 }

func (g *graph) colourAndMatch() {
	vs := make([]vertex, size)
	for i := range vs {
		vs[i] = vertex{mate: -1, adj: g.adj[i]}
	}
	//par:task unordered // want speculative cautious !detour !"one lock"
	for i := range vs {
		v, used := &vs[i], map[int]bool{}
		for _, j := range v.adj {
			used[vs[j].colour] = true
		}
		c := 1
		for used[c] {
			c++
		}
		v.colour = c
	}
	//par:task unordered // want parallel !ordered
	for _, e := range edges() {
		if e.from != e.to && vs[e.from].free() && vs[e.to].free() {
			vs[e.from].mate, vs[e.to].mate = e.to, e.from
		}
	}
	for _, e := range edges() {
		if a, b := vs[e.from], vs[e.to]; e.from != e.to && (a.colour == b.colour || a.free() && b.free()) || !a.free() && vs[a.mate].mate != e.from {
			fmt.Println("wrong at", e)
		}
	}
}

func build() {
	adj, degree := make([][]int, size), make([]int, size)
	//par:task unordered // want speculative !detour "locks: adj[e.from], degree[e.to];"
	for _, e := range edges() {
		adj[e.from] = append(adj[e.from], e.to)
		degree[e.to]++
	}
	//par:task unordered // want parallel !ordered
	for _, e := range edges() {
		degree[e.from], degree[e.to] = degree[e.from]+1, degree[e.to]-1
	}
	fmt.Println(len(adj[3]), adj[3][0]+adj[3][1], degree)
}

func main() {
	g := newGraph()
	g.reach()
	g.levels()
	g.distances()
	g.propagate()
	components()
	g.colourAndMatch()
	build()
}
