package escape

import (
	"fmt"
	"go/types"
	"slices"
	"strings"
	"testing"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/loadtest"
	"github.com/parc/parc/shape/internal/points"
)

// Each task's remark lists the fields that it writes outside its own new objects, as ROOT.FIELD,
// where ROOT is the parameter of run, or the package variable, that it gets to them from.
const text = `package main

import (
	"container/heap"
	"math"
	"slices"
)

type node struct {
	next  *node
	x, y  float64
	inner struct{ count int }
	items []int
	index map[int]*node
}

var total struct{ sum float64 }

func bump(n *node) { n.x = math.Sqrt(n.y) }

func last(n *node) *node {
	if n.next == nil {
		return n
	}
	return last(n.next)
}

func swapping(a, b *node, depth int) {
	if depth > 0 {
		swapping(b, a, depth-1)
	}
	a.y++
}

func even(n *node) { if n != nil { odd(n.next) } }
func odd(n *node)  { n.x++; even(n.next) }

func captured(depth int) float64 {
	if depth > 0 {
		return captured(depth - 1)
	}
	own := &node{next: &node{}}
	bump(own.next)
	return own.next.x
}

// viaAlias stores through p and loads through q, which its callers may make one object.
func viaAlias(p, q, target *node, depth int) {
	if depth > 0 {
		viaAlias(p, q, target, depth-1)
	}
	p.next = target
	q.next.y = 1
}

func apply[T any](v T, f func(T), depth int) {
	if depth > 0 {
		apply(v, f, depth-1)
	}
	f(v)
}

type shape interface{ grow() }

func (n *node) grow() { n.inner.count++ }

type ints []int

func (h ints) Len() int           { return len(h) }
func (h ints) Less(i, j int) bool { return h[i] < h[j] }
func (h ints) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *ints) Push(x any)        {}
func (h *ints) Pop() any          { return nil }

func run(a, b *node, s shape) {
	//par:task // a.x
	bump(a)
	//par:task // b.x
	bump(last(b))
	//par:task // a.y b.y
	swapping(a, b, 3)
	//par:task // a.x
	even(a)
	//par:task //
	captured(2)
	//par:task // b.y
	{
		own := &node{}
		viaAlias(own, own, b, 1)
	}
	//par:task //
	viaAlias(&node{}, &node{next: &node{}}, b, 1)
	//par:task // b.y total.sum
	apply(a, func(n *node) { total.sum += n.x; b.y = 0 }, 1)
	//par:task // s.count
	apply(s, shape.grow, 1)
	//par:task // a.
	apply(&a.inner.count, func(p *int) { *p++ }, 1)
	//par:task // b.[]
	{
		copied := *b
		copied.x, copied.items[0] = 1, 2
	}
	//par:task // a.x
	a.index[3].x++
	//par:task // a.[]
	slices.Sort(a.items)
	//par:task //
	slices.Sort(slices.Clone(a.items))
	//par:task // b.[]
	{
		h := ints(b.items)
		heap.Init(&h)
	}
}

func main() {
	newNode := func() *node { return &node{next: &node{}, items: []int{1}, index: map[int]*node{3: {}}} }
	a := newNode()
	a.next.next = a
	run(a, newNode(), newNode())
}
`

func TestEffects(t *testing.T) {
	prog := loadtest.Load(t, text)
	pts, err := points.Analyse(prog.Heap)
	if err != nil {
		t.Fatal(err)
	}
	analysis, lines := New(pts), strings.Split(text, "\n")
	for _, task := range prog.Tasks {
		set, err := analysis.Effects(loadtest.Region(pts.Funcs, task.Stmt))
		if err != nil {
			t.Fatal(err)
		}
		got := sharedWrites(set)
		line := prog.Fset.Position(task.Stmt.Pos()).Line
		_, remark, _ := strings.Cut(lines[line-2], "task //")
		if want := strings.Fields(remark); !slices.Equal(got, want) {
			t.Errorf("line %d writes %v, want %v", line, got, want)
		}
		if len(set.Events) > 0 {
			t.Errorf("line %d %s", line, set.Events[0].What)
		}
	}
}

// rootsOf names the variables that the outside edges to an object start from.
func rootsOf(f *heap.Func, o *effect.Object, seen map[*effect.Object]bool) (names []string) {
	if seen[o] {
		return nil
	}
	seen[o] = true
	if o.Site != nil && !o.Fresh {
		return []string{o.Site.Name}
	}
	for value, vars := range f.Values {
		if o.Root != 0 && slices.Contains(vars, o.Root) {
			if v, ok := value.(interface{ Object() types.Object }); ok {
				names = append(names, v.Object().Name())
			}
		}
	}
	for in := range f.Instrs {
		if in.Op == heap.Alloc && in.Dst == o.Root {
			names = append(names, in.Site.Name) // a parameter that a closure captures
		}
	}
	for _, e := range o.Edges {
		names = append(names, rootsOf(f, e.From, seen)...)
	}
	return names
}

func TestSummaryIsMadeOnce(t *testing.T) {
	prog := loadtest.Load(t, text)
	pts, err := points.Analyse(prog.Heap)
	if err != nil {
		t.Fatal(err)
	}
	analysis := New(pts)
	f := pts.Funcs[slices.IndexFunc(pts.Funcs, func(f *heap.Func) bool { return f.Name == "main.captured" })]
	summary := analysis.summaryOf(f)
	if analysis.summaryOf(f) != summary {
		t.Error("the summary was made again")
	}
	if i := slices.IndexFunc(summary.steps, func(st *step) bool { return st.Op != heap.Return }); i >= 0 {
		t.Errorf("a function whose objects are all captured has a summary with op %d", summary.steps[i].Op)
	}
}

// tangle returns a program whose task runs a ring of functions, too large for a summary, on a node of its own that
// points to a shared one. The last of them has one more statement.
func tangle(last string) string {
	const size = 120
	var b strings.Builder
	b.WriteString("package main\ntype node struct{ left, right, shared *node; x int }\n")
	for i := range size {
		fmt.Fprintf(&b, "func f%d(n *node, d int) *node { if d > 0 { n.left = f%d(&node{right: n, shared: n.shared}, d-1); n.left.right.x = n.shared.x }; ", i, (i+1)%size)
		if i == size-1 {
			b.WriteString(last)
		}
		b.WriteString("; return n }\n")
	}
	b.WriteString("var kept [4]*node\nfunc run(a *node) {\n//par:task\nkept[1] = f0(&node{shared: a}, 500)\n}\nfunc main() { run(&node{}) }\n")
	return b.String()
}

func TestPastTheBoundIsCoarserAndTrue(t *testing.T) {
	for last, want := range map[string][]string{"": {"kept.[]"}, "n.right.shared.x++": {"a.x", "kept.[]"}} {
		prog := loadtest.Load(t, tangle(last))
		pts, err := points.Analyse(prog.Heap)
		if err != nil {
			t.Fatal(err)
		}
		analysis := New(pts)
		set, err := analysis.Effects(loadtest.Region(pts.Funcs, prog.Tasks[0].Stmt))
		if err != nil {
			t.Fatal(err)
		}
		if got := sharedWrites(set); !slices.Equal(got, want) {
			t.Errorf("with %q it writes %v, want %v", last, got, want)
		}
		unbounded := 0
		for f, summary := range analysis.summaries {
			if summary == nil {
				unbounded++
			} else if len(summary.steps) > maxSummary {
				t.Errorf("the summary of %s has %d steps", f.Name, len(summary.steps))
			}
		}
		if unbounded == 0 {
			t.Error("no function passed the bound")
		}
	}
}

// sharedWrites lists the fields that a region writes outside its own new objects.
func sharedWrites(set *effect.Set) (found []string) {
	for _, a := range set.Accesses {
		if a.Write && !a.Object.Fresh {
			for _, root := range rootsOf(set.Region.Func, a.Object, map[*effect.Object]bool{}) {
				found = append(found, root+"."+a.Class.Holder)
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}
