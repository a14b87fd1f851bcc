package ssg

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parc/parc/internal/heap"
)

const (
	next selector = iota
	prev
)

func listUniverse(withLinks bool) *universe {
	both := next.set() | prev.set()
	u := &universe{limit: maxSteps, kinds: []*kind{{own: both, incoming: both, example: &heap.Site{}}}, selectors: []field{{name: "next"}, {name: "prev"}}, mode: mode{spine: next.set()}}
	if withLinks {
		u.numberLinks()
	}
	return u
}

// An object is part of a real heap.
type object struct{ fields [2]*object }

// A machine runs each statement on a real heap and on the graphs that should cover it.
type machine struct {
	objects []*object
	vars    [4]*object
	graphs  []*graph
	trace   []string
}

func (m *machine) assign(x int, value *object, abstract func(*graph) []outcome) {
	m.vars[x] = value
	m.graphs = each(m.graphs, func(g *graph) (results []*graph) {
		for _, found := range abstract(g) {
			found.bind(name(x+1), found.value)
			results = append(results, found.graph)
		}
		return results
	})
}

func (m *machine) allocate(x int) {
	m.trace, m.objects = append(m.trace, fmt.Sprintf("v%d = new", x)), append(m.objects, &object{})
	m.assign(x, m.objects[len(m.objects)-1], func(g *graph) []outcome { return []outcome{{g, g.allocate(g.kinds[0])}} })
}

// copy is x = y, or x = nil if y is negative.
func (m *machine) copy(x, y int) {
	m.trace = append(m.trace, fmt.Sprintf("v%d = v%d", x, y))
	var value *object
	if y >= 0 {
		value = m.vars[y]
	}
	m.assign(x, value, func(g *graph) []outcome { return []outcome{{g, g.get(name(y + 1))}} })
}

func (m *machine) load(x, y int, s selector) {
	if m.vars[y] != nil {
		m.trace = append(m.trace, fmt.Sprintf("v%d = v%d.%d", x, y, s))
		m.assume(y)
		m.assign(x, m.vars[y].fields[s], func(g *graph) []outcome { return g.load(g.get(name(y+1)), s) })
	}
}

func (m *machine) store(x int, s selector, y int) {
	if m.vars[x] != nil {
		m.trace = append(m.trace, fmt.Sprintf("v%d.%d = v%d", x, s, y))
		m.vars[x].fields[s] = m.vars[y]
		m.assume(x)
		m.graphs = each(m.graphs, func(g *graph) []*graph { return g.store(g.get(name(x+1)), s, g.get(name(y+1))) })
	}
}

// assume drops the graphs in which a variable is nil.
func (m *machine) assume(x int) {
	m.graphs = slices.DeleteFunc(m.graphs, func(g *graph) bool { return g.get(name(x+1)) == null })
}

// operate does one thing to a list at v0 or v1. Most keep it well formed, and some do not.
func (m *machine) operate(rng *rand.Rand) {
	at, s := rng.IntN(2), selector(rng.IntN(2))
	switch op := rng.IntN(10); {
	case m.vars[at] == nil:
		m.copy(at, 1-at)
		if m.vars[at] == nil && len(m.objects) < 7 {
			m.allocate(at)
		}
	case op < 4 && len(m.objects) < 7: // insert
		m.allocate(2)
		m.load(3, at, s)
		m.store(2, s, 3)
		m.store(2, 1-s, at)
		m.store(at, s, 2)
		m.store(3, 1-s, 2)
	case op < 7:
		m.load(at, at, s)
	case op == 7: // remove, and leave its own links as they are
		m.load(2, at, prev)
		m.load(3, at, next)
		m.store(2, next, 3)
		m.store(3, prev, 2)
		m.copy(at, 2)
	case op == 8:
		m.store(at, s, rng.IntN(4))
	default:
		m.copy(at, 1-at)
	}
	m.copy(2, -1)
	m.copy(3, -1)
	var set graphSet
	force := rng.IntN(3) > 0
	for _, g := range m.graphs {
		set.add(g, force)
	}
	m.graphs = set.graphs
}

// covers searches for a way to place the real objects in a graph's nodes. Garbage may be left out.
func (m *machine) covers(g *graph, place map[*object]ref, rest []*object) bool {
	for i, o := range m.vars {
		if r, placed := place[o]; placed && r != g.get(name(i+1)) || o == nil && g.get(name(i+1)) != null || placed && r == null {
			return false
		}
	}
	for o, r := range place {
		for s, to := range o.fields {
			if target, placed := place[to]; placed && r != null && (target == null || !g.nodes[r].out[s].has(target)) {
				return false
			}
		}
	}
	if len(rest) == 0 {
		return m.profilesAgree(g, place)
	}
	defer delete(place, rest[0])
	return slices.ContainsFunc(append(slices.Collect(g.present().all), null), func(r ref) bool {
		place[rest[0]] = r
		return m.covers(g, place, rest[1:])
	})
}

func (m *machine) profilesAgree(g *graph, place map[*object]ref) bool {
	kept := slices.DeleteFunc(slices.Clone(m.objects), func(o *object) bool { return place[o] == null })
	sources := func(o *object, s selector) []*object {
		return slices.DeleteFunc(slices.Clone(kept), func(from *object) bool { return from.fields[s] != o })
	}
	population := make([]int, len(g.nodes))
	for _, o := range kept {
		var real profile
		for s := range selector(2) {
			if real = real.withCount(s, len(sources(o, s))); o.fields[s] != nil {
				real.set |= s.set()
			}
			if o.fields[s] == nil || o.fields[s].fields[1-s] == o {
				real.links |= g.link[s][1-s]
			}
		}
		above := []*object{o}
		for range len(kept) + 1 {
			if len(above) == 1 {
				above = sources(above[0], next)
			}
		}
		real.grounded = len(above) == 0
		if population[place[o]]++; !g.nodes[place[o]].profiles.some(real.implies) {
			return false
		}
	}
	return !slices.ContainsFunc(slices.Collect(g.singles().all), func(r ref) bool { return population[r] != 1 })
}

var coverRuns = flag.Int("runs", 400, "how many random programs TestGraphsCoverTheHeap runs")

// TestGraphsCoverTheHeap runs random list operations both ways.
func TestGraphsCoverTheHeap(t *testing.T) {
	runs := *coverRuns
	precise := 0
	for seed := range uint64(runs) {
		rng, u := rand.New(rand.NewPCG(seed, 1)), listUniverse(seed%8 != 0)
		m := &machine{graphs: []*graph{newGraph(u)}}
		for range 14 {
			m.operate(rng)
			u.steps = 0
			if !slices.ContainsFunc(m.graphs, func(g *graph) bool { return m.covers(g, map[*object]ref{}, m.objects) }) {
				t.Fatalf("seed %d: no graph covers the heap after %q", seed, m.trace)
			}
		}
		if !slices.ContainsFunc(m.graphs, func(g *graph) bool { return g.where(func(n *node) bool { return u.sharedBy(*n) != 0 }) != 0 }) {
			precise++
		}
	}
	if precise < runs/4 || precise == runs {
		t.Errorf("%d of %d runs end with nothing shared, so the test shows little", precise, runs)
	}
}
