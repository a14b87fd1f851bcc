// Package points is an inclusion-based points-to analysis of the whole program, insensitive to
// flow and context (Andersen's), with fields kept apart and the call graph found on the way.
//
// It is the cheap base that the other analyses refine: it says which allocation sites a task's
// roots can come from, where dynamic calls go, and what code outside the analysis can reach. All
// that such code can reach is one object, the world. A pointer to the world may refer to any object
// that has escaped to it, and the world calls every function that has.
package points

import (
	"errors"
	"sync"

	"golang.org/x/tools/container/intsets"

	"github.com/parc/parc/internal/heap"
)

// maxSteps bounds the analysis, well above what programs of 100,000 lines need.
const maxSteps = 400_000_000

// ErrBudget reports a program too large to analyse.
var ErrBudget = errors.New("the points-to analysis passed its limit of 400 million steps")

// A node is a variable or a cell. A cell's node number is also its name in points-to sets.
type node struct {
	set, seen intsets.Sparse
	copies    []int
	watchers  []func(cell int)
	site      *heap.Site // nil for a variable
	queued    bool
}

// A function is the analysis's state for one reachable function.
type function struct {
	base    int // the node of its variable 0
	returns []*heap.Instr
	callers []*heap.Instr
	exposed bool
}

// A Result is the solved graph. It no longer changes, so any number of goroutines may ask it.
type Result struct {
	Prog  heap.Program
	Funcs []*heap.Func // reachable, in the order found
	Acts  heap.Act     // all that the program may do

	nodes         []*node
	queue         []int
	fresh         []*heap.Func // reachable, but without constraints yet
	edges         map[[2]int]bool
	funcs         map[*heap.Func]*function
	bases         map[*heap.Site]int
	targets       map[*heap.Instr][]*heap.Func
	dispatched    map[dispatch]*heap.Func
	escaped       map[*heap.Site]*heap.Instr
	resliced      map[*heap.Site]bool
	describers    map[*heap.Func]*heap.Instr // methods that print a panic's value
	world, frozen int
	steps         int

	observers sync.Map // by deferred call and the function that runs it

	index
	sharing
}

// Analyse solves the program.
func Analyse(prog heap.Program) (*Result, error) {
	r := &Result{
		Prog: prog, edges: map[[2]int]bool{}, funcs: map[*heap.Func]*function{},
		bases: map[*heap.Site]int{}, targets: map[*heap.Instr][]*heap.Func{},
		escaped: map[*heap.Site]*heap.Instr{}, resliced: map[*heap.Site]bool{},
		dispatched: map[dispatch]*heap.Func{}, describers: map[*heap.Func]*heap.Instr{},
	}
	roots := prog.Roots()
	r.world, r.frozen = r.Base(roots.World), r.Base(roots.Frozen)
	r.insert(r.world, r.world)
	r.insert(r.frozen, r.frozen)
	for _, f := range roots.Mains {
		r.reach(f)
	}
	r.reach(roots.Exports)
	for len(r.queue)+len(r.fresh) > 0 {
		if r.steps > maxSteps {
			return nil, ErrBudget
		}
		r.advance()
	}
	for _, n := range r.nodes {
		n.set.Len() // the first use of a set writes to it
		n.seen, n.copies, n.watchers = intsets.Sparse{}, nil, nil
	}
	r.edges = nil
	r.makeIndex()
	r.findSharing()
	return r, nil
}

func (r *Result) advance() {
	if len(r.fresh) > 0 {
		f := r.fresh[0]
		r.fresh = r.fresh[1:]
		for in := range f.Instrs {
			r.constrain(in)
		}
		return
	}
	n := r.nodes[r.queue[0]]
	r.queue, n.queued = r.queue[1:], false
	var delta intsets.Sparse
	delta.Difference(&n.set, &n.seen)
	n.seen.Copy(&n.set)
	cells := delta.AppendTo(nil)
	r.steps += len(n.copies) + len(cells)*len(n.watchers)
	for _, watch := range n.watchers {
		for _, cell := range cells {
			watch(cell)
		}
	}
	for _, to := range n.copies {
		if r.nodes[to].set.UnionWith(&delta) {
			r.enqueue(to)
		}
	}
}

func (r *Result) enqueue(id int) {
	if n := r.nodes[id]; !n.queued {
		n.queued = true
		r.queue = append(r.queue, id)
	}
}

func (r *Result) newNodes(count int, site *heap.Site) int {
	block := make([]node, count)
	for i := range block {
		block[i].site = site
		r.nodes = append(r.nodes, &block[i])
	}
	return len(r.nodes) - count
}

// Base returns the first cell of a site's objects.
func (r *Result) Base(s *heap.Site) int {
	base, ok := r.bases[s]
	if !ok {
		base = r.newNodes(len(s.Layout.Cells), s)
		r.bases[s] = base
	}
	return base
}

func (r *Result) insert(id, cell int) {
	if r.nodes[id].set.Insert(cell) {
		r.enqueue(id)
	}
}

func (r *Result) flow(from, to int) {
	if edge := [2]int{from, to}; from != to && !r.edges[edge] {
		r.edges[edge] = true
		r.nodes[from].copies = append(r.nodes[from].copies, to)
		if r.nodes[to].set.UnionWith(&r.nodes[from].seen) {
			r.enqueue(to)
		}
	}
}

// watch calls f once for each cell that the node points to, now or later.
func (r *Result) watch(id int, f func(cell int)) {
	n := r.nodes[id]
	n.watchers = append(n.watchers, f)
	for _, cell := range n.seen.AppendTo(nil) {
		f(cell)
	}
}

// moved returns the cell offset cells on, and false if the object has none there.
func (r *Result) moved(cell, offset int) (int, bool) {
	site := r.nodes[cell].site
	if site.Unknown() {
		return cell, true
	}
	return cell + offset, cell+offset < len(r.nodes) && r.nodes[cell+offset].site == site
}

func (r *Result) reach(f *heap.Func) *function {
	if r.funcs[f] == nil {
		r.Prog.Open(f)
		fn := &function{base: r.newNodes(f.Vars, nil)}
		for in := range f.Instrs {
			if in.Op == heap.Return {
				fn.returns = append(fn.returns, in)
			}
		}
		r.funcs[f], r.Funcs, r.fresh = fn, append(r.Funcs, f), append(r.fresh, f)
	}
	return r.funcs[f]
}
