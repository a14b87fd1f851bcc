package ssg

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/loadtest"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/shape/internal/escape"
	"github.com/parc/parc/shape/internal/points"
)

// graphsAt returns, for each annotated statement, the union of the graphs before it, with nodes for
// the given types. weaken may take parts of the method away.
func graphsAt(t *testing.T, prog *source.Program, weaken func(*universe), types ...string) (graphs []*graph) {
	t.Helper()
	pts, err := points.Analyse(prog.Heap)
	if err != nil {
		t.Fatal(err)
	}
	seeds := points.SiteSet{}
	for site := range pts.Sites {
		if slices.Contains(types, site.String()) {
			seeds[site] = true
		}
	}
	for _, task := range prog.Tasks {
		region := loadtest.Region(pts.Funcs, task.Stmt)
		set, err := escape.New(pts).Effects(region)
		if err != nil {
			t.Fatal(err)
		}
		u := newUniverse(pts, seeds, nil)
		weaken(u)
		a := newAnalysis(pts, nil, &effect.Set{Region: region, Objects: set.Objects}, u)
		if r := attempt(func() bool { a.run(); return true }); r.refusal != "" {
			t.Fatal(r.refusal)
		}
		merged, _ := a.merged(func(heap.Var) string { return "v" })
		graphs = append(graphs, merged)
	}
	return graphs
}

func whole(*universe) {}

// summaries describes the summary nodes.
func summaries(g *graph) (found []string) {
	for r := range (g.present() &^ g.singles()).all {
		found = append(found, g.nodes[r].kind.String()+": "+strings.Join(g.notes(g.nodes[r]), "; "))
	}
	slices.Sort(found)
	return found
}

// TestSparseLU asserts the paper's Figure 8, before and after the factorization.
func TestSparseLU(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join("..", "..", "..", "examples", "sparselu", "*.go"))
	files := map[string]string{"probe.go": `package main

func probe(m *Matrix, rowMax []float64) uint64 {
	//par:task
	before := m.hash()
	m.factor(rowMax)
	//par:task
	after := m.hash()
	return before + after
}

func init() { probe(newMatrix(Triplets{}), nil) }
`}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = strings.ReplaceAll(string(text), "//par:task", "")
	}
	graphs := graphsAt(t, loadtest.LoadFiles(t, files), whole, "Column", "Entry")
	want := []string{
		"Column: not shared by any selector; cycle link prev, next; cycle link next, prev",
		"Entry: not shared by any selector; cycle link prev, next; cycle link next, prev",
	}
	if len(graphs) != 2 {
		t.Fatalf("got %d graphs, want 2", len(graphs))
	}
	for i, g := range graphs {
		if got := summaries(g); !slices.Equal(got, want) {
			t.Errorf("graph %d has the summaries %q, want %q", i, got, want)
		}
	}
}

const doublyLinked = `package main

type Node struct {
	nxt, prv *Node
	val      int
}

func main() {
	list := &Node{}
	for range 10 {
		n := &Node{nxt: list}
		list.prv, list = n, n
	}
	//par:task
	list.val++
	x := list.nxt
	//par:task
	x.val = list.val
}
`

// TestSharingBySelector is the paper's Figure 6.
func TestSharingBySelector(t *testing.T) {
	prog := loadtest.Load(t, doublyLinked)
	for want, weaken := range map[string]func(*universe){
		"Node: not shared by any selector": whole,
		"Node: shared by nxt, prv":         func(u *universe) { u.wholeSharing = true },
	} {
		got := summaries(graphsAt(t, prog, weaken, "Node")[0])
		if len(got) != 1 || !strings.HasPrefix(got[0], want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// TestCycleLinks is the paper's Figure 7: after x := list.nxt, only they show that x.prv is list.
func TestCycleLinks(t *testing.T) {
	build := func(withLinks bool) (backFromX, backToList int) {
		u := listUniverse(withLinks)
		g := newGraph(u)
		list := g.allocate(u.kinds[0])
		for range 5 {
			n := g.allocate(u.kinds[0])
			g = g.store(n, next, list)[0].store(list, prev, n)[0]
			list = n
		}
		g.bind(1, list)
		g = g.summarize(true)
		for _, x := range g.load(g.get(1), next) {
			backFromX = max(backFromX, x.nodes[x.value].out[prev].count())
			backToList = max(backToList, x.sources(x.get(1), prev).count())
		}
		return backFromX, backToList
	}
	if from, to := build(true); from != 1 || to != 1 {
		t.Errorf("with cycle links, prv has %d edges from x and %d into list, want 1 and 1", from, to)
	}
	if from, to := build(false); from <= 1 || to <= 1 {
		t.Errorf("without cycle links, prv has %d edges from x and %d into list, want superfluous ones", from, to)
	}
}

// TestComponents is the paper's Figure 5: a shared structure does not spoil another of its type.
func TestComponents(t *testing.T) {
	u := listUniverse(true)
	g := newGraph(u)
	for variable := range name(2) {
		head, middle, last := g.allocate(u.kinds[0]), g.allocate(u.kinds[0]), g.allocate(u.kinds[0])
		g = g.store(head, next, middle)[0].store(middle, next, last)[0]
		if g.bind(variable+1, head); variable == 1 {
			g = g.store(last, next, middle)[0]
		}
	}
	g = g.summarize(true)
	for variable, want := range []selectors{0, next.set()} {
		below := g.nodes[g.get(name(variable+1))].out[next]
		if got := g.sharedBy(g.nodes[below.first()]); below.count() != 1 || got != want {
			t.Errorf("list %d leads to %d nodes, shared by %q", variable+1, below.count(), g.names(got))
		}
	}
}
