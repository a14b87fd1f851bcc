// Package points is an inclusion-based points-to analysis of the whole program, insensitive to
// flow and context (Andersen's), with fields kept apart and the call graph found on the way.
//
// It is the cheap base that the other analyses refine: it says which allocation sites a task's
// roots can come from, where dynamic calls go, and what code outside the analysis can reach. All
// that such code can reach is one object, the world. A pointer to the world may refer to any object
// that has escaped to it, and the world calls every function that has.
//
// Each site has one more cell than its layout, for the references that unsafe code has moved to
// anywhere in it. So such code blurs only what goes through those.
package points

import (
	"errors"
	"sync"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// Bounds on the analysis. Past the first it starts again without following reflection. Programs of
// 300,000 lines need a small part of that.
const fineSteps, maxSteps = 30_000_000, 200_000_000

// ErrBudget reports a program too large to analyse.
var ErrBudget = errors.New("the points-to analysis passed its limit of 200 million steps")

// A function is the analysis's state for one reachable function.
type function struct {
	base    subset.Var // its variable 0
	returns []*heap.Instr
	callers []*heap.Instr
	callees []*heap.Func
	exposed bool

	values []*solution // of its variables
	refers *Cells      // the union of those
}

// A solution is a set of cells. Equal ones are shared.
type solution struct {
	members subset.Set
	once    sync.Once
	cells   Cells
}

// sparse converts the set when a client first needs it, as most never do.
func (s *solution) sparse() *Cells {
	s.once.Do(func() { Fill(&s.cells, s.members) })
	return &s.cells
}

// Fill makes an empty set of cells hold the members.
func Fill(cells *Cells, members subset.Set) {
	cells.Len() // the first use of a set writes to it, and later ones may be concurrent
	for cell := range members.All {
		cells.Insert(cell)
	}
}

// A Result is the solved graph. It no longer changes, so any number of goroutines may ask it.
type Result struct {
	Prog  heap.Program
	Funcs []*heap.Func // reachable, in the order found
	Acts  heap.Act     // all that the program may do
	Steps int          // that the solution took

	sites           []*heap.Site // by cell
	held            []*solution  // by cell
	funcs           map[*heap.Func]*function
	bases           map[*heap.Site]int
	targets         map[*heap.Instr][]*heap.Func
	dispatched      map[dispatch]*heap.Func
	escaped, punned map[*heap.Site]*heap.Instr
	puns            map[*heap.Instr]bool
	resliced        map[*heap.Site]bool
	describers      map[*heap.Instr][]*heap.Func // by panic, the methods that print its value
	world, frozen   int
	inWorld, mapped Cells
	tables          Cells
	blurred         Cells // those that stand for anywhere in an object, and are used

	observers sync.Map // by deferred call and the function that runs it

	known known
	index
	sharing
}

// A solver builds a Result.
type solver struct {
	*Result
	graph    subset.Graph
	contents []subset.Var // by cell
	blurs    map[*heap.Site]subset.Var
}

// Analyse solves the program.
func Analyse(prog heap.Program) (*Result, error) {
	s := newSolver(prog)
	if !s.graph.Solve(fineSteps) && prog.Coarsen() {
		s = newSolver(prog)
	}
	if !s.graph.Solve(maxSteps) {
		return nil, ErrBudget
	}
	s.keep()
	s.makeIndex()
	s.findSharing()
	return s.Result, nil
}

func newSolver(prog heap.Program) *solver {
	r := &Result{
		Prog: prog, funcs: map[*heap.Func]*function{}, bases: map[*heap.Site]int{}, targets: map[*heap.Instr][]*heap.Func{},
		escaped: map[*heap.Site]*heap.Instr{}, punned: map[*heap.Site]*heap.Instr{}, puns: map[*heap.Instr]bool{},
		resliced: map[*heap.Site]bool{}, dispatched: map[dispatch]*heap.Func{}, describers: map[*heap.Instr][]*heap.Func{},
	}
	s := &solver{Result: r, blurs: map[*heap.Site]subset.Var{}}
	roots := prog.Roots()
	r.world, r.frozen = s.place(roots.World), s.place(roots.Frozen)
	s.graph.Insert(s.contents[r.world], r.world)
	s.graph.Insert(s.contents[r.frozen], r.frozen)
	s.place(roots.Thrown)
	s.place(roots.Mapped)
	for _, f := range roots.Mains {
		s.reach(f)
	}
	s.reach(roots.Exports)
	return s
}

// keep moves the sets out of the graph.
func (s *solver) keep() {
	shared := map[string]*solution{}
	var key []byte
	var named subset.Set // by the program's own variables
	intern := func(members subset.Set) *solution {
		key = members.AppendKey(key[:0])
		if shared[string(key)] == nil {
			shared[string(key)] = &solution{members: members}
		}
		return shared[string(key)]
	}
	for _, v := range s.contents {
		s.held = append(s.held, intern(s.graph.Set(v)))
	}
	for _, f := range s.Funcs {
		fn := s.funcs[f]
		for in := range f.Instrs {
			if in.Op == heap.Call {
				fn.callees = append(fn.callees, s.targets[in]...)
			}
		}
		var all subset.Set
		fn.values = make([]*solution, f.Vars)
		for v := range fn.values {
			fn.values[v] = intern(s.graph.Set(fn.base + subset.Var(v)))
			all = all.Union(fn.values[v].members)
		}
		if fn.refers = intern(all).sparse(); f.Kind == heap.User {
			named = named.Union(all)
		}
	}
	s.findTables(named)
	s.blurred.Len()
	for cell, site := range s.sites {
		if by := s.punned[site]; by != nil && s.IsAnywhere(cell) {
			if s.blurred.Insert(cell); s.escaped[site] != nil && by.Func.Kind == heap.User {
				s.Acts |= heap.Unsafe
			}
		}
		if cell == s.world || s.escaped[site] != nil {
			s.inWorld.Insert(cell)
		}
		if mapped := s.Prog.Roots().Mapped; site == mapped || cell == s.world && s.escaped[mapped] != nil {
			s.mapped.Insert(cell)
		}
	}
	s.Steps = s.graph.Steps
}

func (s *solver) findTables(named subset.Set) {
	seen := SiteSet{}
	for cell := range named.All {
		seen[s.sites[cell]] = true
	}
	s.tables.Len()
	for cell, site := range s.sites {
		if site.Standard && site.Kind != heap.Global && !seen[site] {
			s.tables.Insert(cell)
		}
	}
}

// place returns the first cell of a site's objects, and makes them if need be.
func (s *solver) place(site *heap.Site) int {
	base, ok := s.bases[site]
	if !ok {
		base = len(s.sites)
		s.bases[site] = base
		first := s.graph.NewVars(len(site.Layout.Cells) + 1)
		for i := range len(site.Layout.Cells) + 1 {
			s.sites, s.contents = append(s.sites, site), append(s.contents, first+subset.Var(i))
		}
	}
	return base
}

func (s *solver) reach(f *heap.Func) *function {
	if s.funcs[f] == nil {
		s.Prog.Open(f)
		fn := &function{base: s.graph.NewVars(f.Vars)}
		for in := range f.Instrs {
			if in.Op == heap.Return {
				fn.returns = append(fn.returns, in)
			}
		}
		s.funcs[f], s.Funcs = fn, append(s.Funcs, f)
		s.graph.Later(func() {
			for in := range f.Instrs {
				s.constrain(in, fn)
			}
		})
	}
	return s.funcs[f]
}

func (fn *function) of(v heap.Var) subset.Var { return fn.base + subset.Var(v) }
