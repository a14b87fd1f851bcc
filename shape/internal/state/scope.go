package state

import (
	"go/ast"
	"go/token"
	"maps"
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// A scope is some instructions and functions, with all that they call.
type scope struct {
	roots   map[*heap.Instr]bool
	entries []*heap.Func
	funcs   map[*heap.Func]bool // that may run as a whole
	instrs  []*heap.Instr
}

func (c *Catalog) newScope(roots map[*heap.Instr]bool, entries []*heap.Func) *scope {
	s := &scope{roots: roots, entries: entries, funcs: map[*heap.Func]bool{}}
	callees, partly := slices.Clone(entries), map[*heap.Func]bool{}
	for in := range roots {
		callees, partly[in.Func] = append(callees, c.Targets(in)...), true
	}
	for _, f := range c.Closure(callees...) {
		s.funcs[f] = true
	}
	for _, f := range c.Funcs { // in an order that does not change
		if s.funcs[f] || partly[f] {
			for in := range f.Instrs {
				if s.has(in) {
					s.instrs = append(s.instrs, in)
				}
			}
		}
	}
	return s
}

func (s *scope) has(in *heap.Instr) bool { return s.roots[in] || s.funcs[in.Func] }

func setOf(instrs []*heap.Instr) map[*heap.Instr]bool {
	set := map[*heap.Instr]bool{}
	for _, in := range instrs {
		set[in] = true
	}
	return set
}

// The surroundings of a region are the code that could tell in which order its tasks fill a memo.
type surroundings struct {
	region *effect.Region
	leaves bool   // the program may go on although some tasks were not to run
	tasks  *scope // the region itself
	beside *scope // goroutines and callbacks
	later  *scope // all that may run after the region
	// sequel is what may run after tasks that were not to: all that is later, or only the deferred calls.
	sequel *scope
}

func (c *Catalog) surround(r *effect.Region) *surroundings {
	s := &surroundings{region: r, tasks: c.newScope(setOf(r.Instrs), nil), beside: c.newScope(nil, c.Entries)}
	s.leaves = hasExit(r) || c.Foreign(r.Func) || c.Unwinding(r.Func).Survivable()
	later, deferred := after(r.Entry), map[*heap.Instr]bool{}
	maps.DeleteFunc(later, func(in *heap.Instr, _ bool) bool { return s.tasks.roots[in] })
	for _, f := range c.Above(r.Func) {
		for in := range f.Instrs {
			if in.Mode == heap.Deferred {
				deferred[in], later[in] = true, true
			}
			if isLoose(f) || in.Interleaved {
				later[in] = true
			}
		}
		for _, call := range c.Callers(f) {
			maps.Copy(later, after(call))
		}
		if c.CalledByWorld(f) {
			for _, main := range c.Prog.Roots().Mains {
				for in := range main.Instrs {
					later[in] = later[in] || !isInitializer(in.Callee)
				}
			}
		}
	}
	maps.DeleteFunc(later, func(_ *heap.Instr, runs bool) bool { return !runs })
	if s.later = c.newScope(later, nil); s.leaves {
		s.sequel = s.later
	} else {
		s.sequel = c.newScope(deferred, nil)
	}
	return s
}

// hasExit reports whether a task may jump out of its region.
func hasExit(r *effect.Region) bool {
	body := source.LoopBody(r.Entry.Stmt)
	if r.Header == nil || body == nil {
		return true
	}
	exits := false
	source.InspectOwn(body, func(n ast.Node, path []ast.Node) {
		switch n := n.(type) {
		case *ast.ReturnStmt:
			exits = true
		case *ast.BranchStmt:
			exits = exits || n.Label != nil || n.Tok == token.BREAK && !slices.ContainsFunc(path, source.Breakable)
		}
	})
	return exits
}

// keepsPlace reports whether an instruction surely runs after those of its task that dominate it. That is not so
// between the statements of a group, nor of what the head of a loop may take: its clauses, and the statements at
// its end that only set variables.
func (s *surroundings) keepsPlace(in *heap.Instr) bool {
	body := source.LoopBody(s.region.Entry.Stmt)
	if s.region.Header == nil || body == nil || in.Stmt == nil || !source.Within(in.Stmt.Pos(), body) {
		return false
	}
	for _, last := range slices.Backward(body.List) {
		targets := source.Assigned(last)
		if len(targets) == 0 || slices.ContainsFunc(targets, func(e ast.Expr) bool { _, named := ast.Unparen(e).(*ast.Ident); return !named }) {
			break
		}
		if source.Within(in.Stmt.Pos(), last) {
			return false
		}
	}
	return true
}
