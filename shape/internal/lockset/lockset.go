// Package lockset finds the locks and the logs that a speculative iteration needs (Prountzos, Manevich,
// Pingali and McKinley, "A shape analysis for optimizing parallel graph programs", POPL 2011).
//
// The abstraction is the paper's hierarchy summarization: at each point, a set of access paths from
// variables, all of whose objects are surely locked. A path has a * where it goes through every element of
// a collection. The paper reads its paths from written specifications of library graphs. Here they are
// found in the user's own code: a loop over a whole slice turns what it shows for s[i] into a fact about s[*].
//
// Paths are read in the heap as the iteration found it, which no write changes. So a load gives what its
// path names, or else something that the iteration has stored; for each cell, the analysis tracks whether
// all that is stored there is locked. That also covers collections that the iteration builds for itself.
//
// The first round finds which writes reach objects that other iterations can see. No lock is needed for
// private objects, for cells that nobody writes, or for an object that a field owns, once its holder is
// locked. The second round drops the locks that are already held. A write needs a log only if a lock, or
// anything else that may abort, can follow it; the others are past the failsafe point.
//
// Calls are followed in their context, so one function can get several copies, or none. What cannot be
// protected makes the iteration give up at that statement, and run alone.
package lockset

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/shape/internal/escape"
	"github.com/parc/parc/shape/internal/points"
)

// Limits. Past the first two, calls share one context for each function.
const (
	maxDepth  = 10
	maxFrames = 600
	maxPasses = 60
	maxSteps  = 20_000_000
)

var errBudget = errors.New("the lockset analysis passed its limit of 20 million steps, or of 60 passes")

type analysis struct {
	prog     *source.Program
	points   *points.Result
	escape   *escape.Analysis
	region   *effect.Region
	loop     *operator.Loop
	shared   points.SiteSet // whose objects may be there when an iteration begins
	liveIn   points.SiteSet // that the loop's own variables point to then
	terms    terms
	keys     map[key]int
	bodies   map[*heap.Func]*body
	foreign  map[*heap.Instr]*foreignCall
	followed map[*ssa.Function]bool // whether each can be
	asIs     map[*ssa.Function]bool // may run below a call that is not followed

	root     *frame
	frames   []*frame
	pools    map[*heap.Func]*frame
	accesses []*access
	owners   map[int]bool   // the cells that own what they point to
	owned    points.SiteSet // by those
	shifted  bool           // some owner may be given a slice that is cut at the front
	undoes   bool           // all writes are logged
	protects bool           // it is the second round

	// These only grow less certain during a round.
	stored  map[int]level             // by key, the least of what is stored there
	moved   map[int]bool              // the keys of elements that change places within their owner
	unsaved map[*access]operator.Note // the writes that need a log and cannot have one

	// These describe the last pass.
	pass, steps int
	changed     bool
	ends        []*state // of an iteration
	logged      map[*access]operator.Note
}

// Protect analyses the operator of a loop.
func Protect(prog *source.Program, pts *points.Result, summaries *escape.Analysis, region *effect.Region, loop *operator.Loop) (p *operator.Protection, err error) {
	defer func() {
		if failure := recover(); failure == errBudget {
			err = errBudget
		} else if failure != nil {
			panic(failure)
		}
	}()
	a := &analysis{
		prog: prog, points: pts, escape: summaries, region: region, loop: loop, terms: terms{}, keys: map[key]int{},
		bodies: map[*heap.Func]*body{}, foreign: map[*heap.Instr]*foreignCall{}, asIs: map[*ssa.Function]bool{},
		followed: map[*ssa.Function]bool{}, pools: map[*heap.Func]*frame{},
	}
	defer func() { region.Meter.Charge(a.steps) }()
	a.findShared()
	a.root = a.newFrame(region.Func, nil, nil)
	a.solve()
	if a.changesOwnMap() {
		return nil, errors.New("it may change the map that it ranges over")
	}
	if a.changesItems() {
		return nil, errors.New("it may change the pending items through another slice")
	}
	if !loop.Naive {
		a.findOwners()
	}
	a.chooseUnits()
	a.protects, a.undoes = true, loop.Naive || a.panicShows()
	a.solve()

	return a.protection(), nil
}

// solve interprets the operator until a pass changes nothing.
func (a *analysis) solve() {
	a.stored, a.moved, a.unsaved = map[int]level{}, map[int]bool{}, map[*access]operator.Note{}
	for _, f := range a.frames {
		f.reset()
	}
	a.changed = true
	for last := a.pass + maxPasses; a.changed; {
		if a.pass++; a.pass > last {
			panic(errBudget)
		}
		a.changed, a.ends, a.logged = false, nil, map[*access]operator.Note{}
		a.run(a.root, newState())
		for i := 0; i < len(a.frames); i++ {
			if f := a.frames[i]; f.pool != nil {
				a.runPool(f)
			}
		}
	}
}

// findShared finds the sites that the loop's variables and the package variables lead to.
func (a *analysis) findShared() {
	a.shared, a.liveIn = points.SiteSet{}, points.SiteSet{}
	own := map[heap.Var]bool{}
	for _, in := range a.region.Instrs {
		for v := range in.Defs {
			own[v] = true
		}
	}
	var outer []heap.Var
	for _, in := range slices.Concat(a.region.Instrs, a.region.Carried) {
		outer = slices.AppendSeq(outer, in.Uses)
	}
	outer = slices.DeleteFunc(outer, func(v heap.Var) bool { return own[v] })
	kept := a.kept()
	for i, v := range slices.Concat(kept, outer) {
		for _, site := range a.points.Each(a.points.Of(a.region.Func, v)) {
			if i < len(kept) || !a.isOwnLiteral(site) {
				a.liveIn[site] = true
				a.points.Spread(a.shared, site)
			}
		}
	}
	for site := range a.points.Sites {
		if site.Kind == heap.Global && site.Tag == nil || site.Unknown() || a.points.Escaped(site) != nil {
			a.points.Spread(a.shared, site)
		}
	}
}

// kept returns the values that outer variables may keep after an iteration.
func (a *analysis) kept() (vars []heap.Var) {
	for _, phi := range a.region.Carried {
		vars = append(vars, phi.Dst)
	}
	for _, block := range a.region.Func.SSA.Blocks {
		for _, instr := range block.Instrs {
			if ref, ok := instr.(*ssa.DebugRef); ok && a.loop.Variables[asIdent(ref.Expr)].Write {
				vars = append(vars, a.region.Func.Values[ref.X]...)
			}
		}
	}
	return vars
}

// isOwnLiteral reports whether a site is a function literal in the loop that captures nothing.
func (a *analysis) isOwnLiteral(site *heap.Site) bool {
	return site.Kind == heap.Global && site.Tag != nil && a.inLoop(site.Pos)
}

func (a *analysis) inLoop(pos token.Pos) bool {
	return source.Within(pos, source.LoopBody(a.loop.Stmt))
}

func (a *analysis) changesOwnMap() bool {
	for _, in := range a.region.Instrs {
		if _, steps := in.SSA.(*ssa.Next); steps && in.SSA.Block().Index == a.region.Header.Index && in.Op == heap.Load && !in.Silent {
			read := &access{spots: a.spots(in)}
			return slices.ContainsFunc(a.current(), func(w *access) bool { return w.shared && a.conflict(w, read) })
		}
	}
	return false
}

// changesItems reports whether the loop may write the worklist's array, of which the workers have copies.
func (a *analysis) changesItems() bool {
	read := &access{spots: a.taken()}
	return slices.ContainsFunc(a.current(), func(w *access) bool { return w.shared && a.conflict(w, read) })
}

// taken returns what an iteration reads from the worklist, with no lock.
func (a *analysis) taken() (spots []spot) {
	for in := range a.root.Instrs {
		if touches(in) && a.isTaken(in.SSA) {
			spots = append(spots, a.spots(in)...)
		}
	}
	return spots
}

// panicShows reports whether anyone can tell what an iteration did before it panicked. Two that panic side
// by side cannot both be the last, so they must then be able to take it back.
func (a *analysis) panicShows() bool {
	if slices.ContainsFunc(a.frames, func(f *frame) bool { return f.pass == a.pass && len(f.holds) > 0 }) {
		return true
	}
	unwinding := a.points.Unwinding(a.region.Func)
	for _, w := range a.current() {
		for _, s := range w.spots {
			write := &effect.Access{Write: true, Class: s.class}
			if write.Places.Insert(s.cell); w.shared && s.write && a.shared[s.site] && unwinding.Observer(write) != nil {
				return true
			}
		}
	}
	return false
}

func (a *analysis) info(n ast.Node) *types.Info { return a.prog.FileAt(n.Pos()).Pkg.Info }

func (a *analysis) spend(steps int) {
	if a.steps += steps; a.steps > maxSteps {
		panic(errBudget)
	}
}
