package reach

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/loadtest"
	"github.com/parc/parc/shape/internal/points"
)

// A snapshot is the reachability graph just before one annotated statement. The program names its
// allocation sites in remarks such as "// site G". G is flagged, and a node is G or, if older, G*.
type snapshot struct {
	*testing.T
	*analysis
	names map[*heap.Site]string
}

var siteRemark = regexp.MustCompile(`// site (\w+)`)

func snapshots(t *testing.T, text string) []snapshot {
	prog := loadtest.Load(t, text)
	pts, err := points.Analyse(prog.Heap)
	if err != nil {
		t.Fatal(err)
	}
	lines, names, targets := strings.Split(text, "\n"), map[*heap.Site]string{}, points.SiteSet{}
	var flagged []*heap.Site
	for site := range pts.Sites {
		if !site.Pos.IsValid() {
			continue
		}
		if m := siteRemark.FindStringSubmatch(lines[prog.Fset.Position(site.Pos).Line-1]); m != nil {
			if names[site], targets[site] = m[1], true; m[1] == "G" {
				flagged = append(flagged, site)
			}
		}
	}
	var all []snapshot
	for _, task := range prog.Tasks {
		region := loadtest.Region(pts.Funcs, task.Stmt)
		region.Instrs = region.Instrs[:1] // its mark
		a := newAnalysis(pts, nil, &effect.Set{Region: region}, flagged, targets)
		if failure := a.run(); failure != nil {
			t.Fatal(failure.why)
		}
		a.collect(a.seen)
		all = append(all, snapshot{t, a, names})
	}
	return all
}

func (s snapshot) name(n node) string {
	if n.single() {
		return s.names[s.sites[n.site()]]
	}
	return s.names[s.sites[n.site()]] + "*"
}

func (s snapshot) format(set states) string {
	var texts []string
	for _, st := range set {
		var tuples []string
		for f := range flag(len(s.flags)) {
			for _, t := range []struct {
				token state
				text  string
			}{{newestToken, "<G,1>"}, {oneOlder, "<G*,1>"}, {manyOlder, "<G*,MANY>"}} {
				if st&f.token(t.token) != 0 {
					tuples = append(tuples, t.text)
				}
			}
		}
		texts = append(texts, "["+strings.Join(tuples, " ")+"]")
	}
	slices.Sort(texts)
	return strings.Join(slices.Compact(texts), " ")
}

// expect checks the states of nodes, and of edges written as "from->to". "" means that there is none.
func (s snapshot) expect(want map[string]string) {
	s.Helper()
	got := map[string]states{}
	for n, set := range s.seen.nodes {
		grow(got, s.name(n), set)
	}
	for e, set := range s.seen.edges {
		if !e.from.isVariable() {
			grow(got, fmt.Sprintf("%s->%s", s.name(node(e.from)), s.name(e.to)), set)
		}
	}
	for key, states := range want {
		if text := s.format(got[key]); text != states {
			s.Errorf("%s has states %q, want %q", key, text, states)
		}
	}
}

const declarations = `package main

type Graph struct{ vertex *Vertex }

type Vertex struct {
	f      *Vertex
	marked bool
}

var sink bool
`

// TestFigure1 follows section 2.1 of the paper through its example.
func TestFigure1(t *testing.T) {
	at := snapshots(t, declarations+`
func graphLoop(nGraphs int) {
	a := make([]*Graph, nGraphs) // site A
	for i := 0; i < nGraphs; i++ {
		g := new(Graph)   // site G
		v1 := new(Vertex) // site V1
		//par:task
		g.vertex = v1
		//par:task
		v2 := new(Vertex) // site V2
		v2.f = v1
		v1.f = v2
		a[i] = g
		//par:task
		sink = true
	}
	for i := 0; i < nGraphs; i++ {
		g := a[i]
		for v := g.vertex; !v.marked; v = v.f {
			v.marked = true
		}
	}
}

func main() { graphLoop(9) }
`)
	at[0].expect(map[string]string{"G": "[<G,1>]", "V1": "[]", "G->V1": ""})             // Figure 2(a)
	at[1].expect(map[string]string{"G": "[<G,1>]", "V1": "[<G,1>]", "G->V1": "[<G,1>]"}) // Figure 2(b)
	at[2].expect(map[string]string{                                                      // Figure 3
		"A": "[]", "A->G": "[<G,1>]", "A->G*": "[<G*,1>]",
		"G": "[<G,1>]", "V1": "[<G,1>]", "V2": "[<G,1>]",
		"G*": "[<G*,1>]", "V1*": "[<G*,1>]", "V2*": "[<G*,1>]",
		"G->V1": "[<G,1>]", "V1->V2": "[<G,1>]", "V2->V1": "[<G,1>]",
		"G*->V1*": "[<G*,1>]", "V1*->V2*": "[<G*,1>]", "V2*->V1*": "[<G*,1>]",
		"G->V1*": "", "G*->V1": "",
	})
}

// The paper's two examples of a vertex that more than one graph reaches.
func TestSharedVertex(t *testing.T) {
	at := snapshots(t, declarations+`
func main() {
	a := make([]*Graph, 9)
	v := new(Vertex) // site V
	for i := range a {
		g := new(Graph) // site G
		g.vertex = v
		a[i] = g
		//par:task
		sink = true
	}
	sink = a[0].vertex.marked
}
`)
	at[0].expect(map[string]string{"V": "[<G,1> <G*,1>] [<G,1> <G*,MANY>] [<G,1>]"})
}

// A strong update removes the edge, and global pruning then removes the root from the states below.
func TestStrongUpdateAndPruning(t *testing.T) {
	at := snapshots(t, declarations+`
func main() {
	g := new(Graph)  // site G
	v := new(Vertex) // site V
	v.f = new(Vertex) // site W
	g.vertex = v
	//par:task
	sink = true
	g.vertex = nil
	//par:task
	sink = v.f.marked || g.vertex != nil
}
`)
	at[0].expect(map[string]string{"V": "[<G,1>]", "W": "[<G,1>]", "G->V": "[<G,1>]"})
	at[1].expect(map[string]string{"V": "[]", "W": "[]", "G->V": "", "V->W": "[]"})
}

// The callee sees only the vertex, yet what it adds is reached from the graph that it cannot see.
func TestOutOfContextRoot(t *testing.T) {
	at := snapshots(t, declarations+`
func extend(v *Vertex, n int) {
	if n > 0 {
		v.f = new(Vertex) // site W
		extend(v.f, n-1)
	}
}

func main() {
	a := make([]*Graph, 9) // site A
	for i := range a {
		g := new(Graph)        // site G
		g.vertex = new(Vertex) // site V
		a[i] = g
		extend(g.vertex, 3)
	}
	//par:task
	sink = a[0].vertex.f.marked
}
`)
	at[0].expect(map[string]string{"W*": "[<G*,1>] [<G,1>]", "G->V": "[<G,1>]", "A->G*": "[<G*,1>]"})
}

// Moving a reference inside one older structure is no sharing, but copying one between two is.
func TestFocus(t *testing.T) {
	program := declarations + `
func main() {
	a := make([]*Graph, 9)
	for i := range a {
		g := new(Graph)          // site G
		g.vertex = new(Vertex)   // site V
		g.vertex.f = new(Vertex) // site W
		a[i] = g
	}
	for i, g := range a {
		g.vertex = %s.vertex.f
		_ = i
	}
	//par:task
	sink = a[0].vertex.f.marked
}
`
	shared := func(from string) bool {
		s := snapshots(t, fmt.Sprintf(program, from))[0]
		for _, set := range s.seen.nodes {
			if slices.ContainsFunc(set, func(st state) bool { return st.count(^state(0)) > 1 }) {
				return true
			}
		}
		return false
	}
	if shared("g") {
		t.Error("a move within one graph made a vertex shared")
	}
	if !shared("a[i/2]") {
		t.Error("a copy from another graph left every vertex unshared")
	}
}

func TestArities(t *testing.T) {
	f := flag(3)
	newest, one, many := f.token(newestToken), f.token(oneOlder), f.token(manyOlder)
	for _, c := range []struct{ a, b, sum state }{
		{0, one, one}, {one, one, many}, {one, many, many}, {many, many, many},
		{newest, newest, newest}, {newest, one, newest | one}, {focusToken, focusToken, focusToken},
		{one, flag(4).token(oneOlder), one | flag(4).token(oneOlder)},
	} {
		if got := c.a.plus(c.b); got != c.sum {
			t.Errorf("%#x + %#x = %#x, want %#x", c.a, c.b, got, c.sum)
		}
	}
}
