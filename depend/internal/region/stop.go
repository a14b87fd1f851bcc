package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/astutil"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// A survey lists the places in the user's code where some statements may spend a long time.
type survey struct {
	long    []ast.Node // loops, gotos and recursive functions
	endless ast.Node   // one of them that may never end
	fixed   ast.Node   // an endless one in a file that cannot be rewritten
	funcs   []*heap.Func
}

// survey looks at the selected code and at all that it may call.
func (t *attempt) survey(selected func(ast.Stmt, token.Pos) bool) *survey {
	s := &survey{}
	var visited []ast.Node
	t.eachStmt(t.top, func(stmt ast.Stmt) {
		if selected(stmt, stmt.Pos()) {
			s.note(t.file, stmt)
		}
	})
	done := map[*heap.Func]bool{}
	var visit func(*heap.Func)
	visit = func(f *heap.Func) {
		if done[f] {
			return
		}
		done[f] = true
		if syntax := userSyntax(f); syntax != nil && t.callsItself(f) {
			s.add(t.prog.FileAt(syntax.Pos()), syntax, true)
		}
		if syntax := userSyntax(f); syntax != nil && !slices.Contains(visited, syntax) {
			visited, s.funcs = append(visited, syntax), append(s.funcs, f)
			source.InspectOwn(bodyOf(syntax), func(n ast.Node, _ []ast.Node) { s.note(t.prog.FileAt(n.Pos()), n) })
		}
		for in := range f.Instrs {
			for _, callee := range t.facts.Callees(in) {
				visit(callee)
			}
		}
	}
	for _, in := range t.instances {
		for _, instr := range in.set.Region.Instrs {
			if instr.Op == heap.Call && selected(instr.Stmt, instr.Pos) {
				for _, callee := range t.facts.Callees(instr) {
					visit(callee)
				}
			}
		}
	}
	slices.SortFunc(s.long, func(a, b ast.Node) int { return int(a.Pos() - b.Pos()) })
	return s
}

func userSyntax(f *heap.Func) ast.Node {
	if f.Kind != heap.User || bodyOf(f.SSA.Syntax()) == nil {
		return nil
	}
	return f.SSA.Syntax()
}

func bodyOf(syntax ast.Node) *ast.BlockStmt {
	if body := source.LoopBody(syntax); body != nil {
		return body // of a loop over an iterator
	}
	return source.FuncBody(syntax)
}

func (p *Planner) callsItself(f *heap.Func) bool {
	if _, known := p.recursive[f]; !known {
		seen := map[*heap.Func]bool{}
		for work := []*heap.Func{f}; len(work) > 0 && !seen[f]; work = work[1:] {
			for in := range work[0].Instrs {
				for _, callee := range p.facts.Callees(in) {
					if !seen[callee] {
						seen[callee], work = true, append(work, callee)
					}
				}
			}
		}
		p.recursive[f] = seen[f]
	}
	return p.recursive[f]
}

func (s *survey) add(file *source.File, n ast.Node, endless bool) {
	first := func(old ast.Node) ast.Node {
		if old != nil && old.Pos() < n.Pos() {
			return old
		}
		return n
	}
	if endless {
		s.endless = first(s.endless)
	}
	if file.Fixed == nil {
		s.long = appendNew(s.long, n)
	} else if endless {
		s.fixed = first(s.fixed)
	}
}

// note classifies one node. A loop over what is in memory is short, unless it has loops or calls in it.
func (s *survey) note(file *source.File, n ast.Node) {
	var bound ast.Expr
	switch n := n.(type) {
	case *ast.BranchStmt:
		if n.Tok == token.GOTO && file.Pkg.Info.Uses[n.Label].Pos() < n.Pos() {
			s.add(file, n, true)
		}
		return
	case *ast.RangeStmt:
		if basic, ok := source.Core(file.Pkg.Info.TypeOf(n.X)).(*types.Basic); ok && basic.Info()&types.IsInteger != 0 {
			bound = n.X
		}
		if source.RangesOverFunc(file.Pkg.Info, n) {
			s.add(file, n, true) // the iterator may be the standard library's, and go on while it is asked to
		}
	case *ast.ForStmt:
		if bound = countedTo(file.Pkg.Info, n); bound == nil {
			s.add(file, n, true)
		}
	default:
		return
	}
	nests := slices.ContainsFunc(nodesOf(source.LoopBody(n).List), func(n ast.Node) bool {
		return source.LoopBody(n) != nil || mayLoop(file.Pkg.Info, n)
	})
	if nests || bound != nil && !isShort(file.Pkg.Info, bound) {
		s.add(file, n, false)
	}
}

// mayLoop reports whether n calls something other than a builtin or a function of package math.
func mayLoop(info *types.Info, n ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	if !ok || info.Types[call.Fun].IsType() || info.Types[call.Fun].IsBuiltin() {
		return false
	}
	callee := typeutil.StaticCallee(info, call)
	return callee == nil || callee.Pkg().Path() != "math" && callee.Pkg().Path() != "math/bits"
}

func isShort(info *types.Info, bound ast.Expr) bool {
	if value := info.Types[bound].Value; value != nil {
		return len(value.ExactString()) < len("1000000")
	}
	return source.IsBuiltinCall(info, ast.Unparen(bound), "len")
}

// countedTo returns the far end of a loop that steps a variable by one towards something fixed, or nil.
func countedTo(info *types.Info, loop *ast.ForStmt) ast.Expr {
	cond, _ := loop.Cond.(*ast.BinaryExpr)
	post, _ := loop.Post.(*ast.IncDecStmt)
	if cond == nil || post == nil || source.VarOf(info, post.X) == nil || source.VarOf(info, cond.X) != source.VarOf(info, post.X) {
		return nil
	}
	basic, _ := source.Core(info.TypeOf(post.X)).(*types.Basic)
	strict := cond.Op == token.LSS && post.Tok == token.INC || cond.Op == token.GTR && post.Tok == token.DEC
	inclusive := cond.Op == token.LEQ && post.Tok == token.INC || cond.Op == token.GEQ && post.Tok == token.DEC
	if basic == nil || basic.Info()&types.IsInteger == 0 || !strict && !(inclusive && basic.Kind() == types.Int) {
		return nil
	}
	pointedTo, calls := source.PointedTo(info, loop), slices.ContainsFunc(nodesOf(loop.Body.List), func(n ast.Node) bool { return mayLoop(info, n) })
	for n := range ast.Preorder(cond) {
		id, _ := n.(*ast.Ident)
		if v, ok := info.Uses[id].(*types.Var); ok && (pointedTo[v].IsValid() || calls && source.VarOf(info, id) == nil) {
			return nil // a callee may change it
		}
	}
	for _, n := range nodesOf(loop.Body.List) {
		for _, target := range source.Assigned(n) {
			if slices.ContainsFunc(slices.Collect(ast.Preorder(cond)), func(in ast.Node) bool {
				e, ok := in.(ast.Expr)
				return ok && types.ExprString(e) == types.ExprString(target)
			}) {
				return nil
			}
		}
	}
	if init, ok := loop.Init.(*ast.AssignStmt); post.Tok == token.DEC || !ok || len(init.Rhs) != 1 || !isShort(info, init.Rhs[0]) {
		return cond.X // it starts from anywhere
	}
	return cond.Y
}

// planStopping decides what happens to later tasks when one panics or leaves. If the program can only
// crash or exit, they are left to it. Otherwise they must stop first, and so they poll.
func (t *attempt) planStopping(region *plan.Region) *plan.Reason {
	later := t.parts
	if t.loop == nil {
		later = t.parts[1:]
	}
	s := t.survey(func(stmt ast.Stmt, pos token.Pos) bool {
		return t.ahead && t.inHead(stmt) || slices.ContainsFunc(later, func(p *part) bool { return p.runsInBody(stmt, pos) })
	})
	if t.ahead {
		s.add(t.file, t.loop, false)
	}
	hasTail, tailEnds, blocks := false, false, false
	for _, p := range t.parts {
		region.Joins = region.Joins || len(t.exits(p.Stmts)) > 0
		hasTail = hasTail || len(p.Cuts) > 0
		for stmt := range t.tailStmts(p.Cuts...) {
			tailEnds = tailEnds || t.surelyLeaves(stmt, p.span) ||
				slices.ContainsFunc(t.events[stmt], func(e event) bool { return e.Act&^heap.Output != 0 })
		}
		t.eachStmt(p.Stmts, func(stmt ast.Stmt) {
			for _, a := range t.byStmt[stmt] {
				region.Joins = region.Joins || !a.Object.Fresh && p.runsInBody(stmt, a.pos) && a.in.unwinding.Disturbs(a.Access)
				blocks = blocks || a.Class.Kind == heap.Synchronizer && a.Class.Holder == heap.Lock && !a.Object.Fresh && p.runsInBody(stmt, a.pos)
			}
			for _, e := range t.events[stmt] {
				if p.runsInBody(stmt, e.Top.Pos) && t.holds(e.Event) {
					region.Holds = appendNew(region.Holds, t.printer(e.Event))
				}
			}
		})
	}
	for _, in := range t.instances {
		region.Joins = region.Joins || in.unwinding.Survivable() || t.ahead && slices.ContainsFunc(in.touches, func(a *touch) bool {
			return t.byHead(a) && !a.Object.Fresh && !t.consumesInput(a) && in.unwinding.Disturbs(a.Access)
		})
	}
	region.Watched = len(region.Holds) > 0 ||
		t.loop != nil && hasTail && (s.endless != nil || blocks || len(s.long) > 0 && (tailEnds || region.Joins))
	if !region.Joins {
		return nil
	}
	if s.fixed != nil {
		return because(s.fixed.Pos(), t.prog.FileAt(s.fixed.Pos()).Fixed.Hint,
			"a later task may have to be stopped in this code, but %s", t.prog.FileAt(s.fixed.Pos()).Fixed.Message)
	}
	region.Polls = s.long
	return t.checkInlining(s.funcs, s.long)
}

func (c *candidate) printsAnything() bool {
	for _, events := range c.events {
		if slices.ContainsFunc(events, func(e event) bool { return c.printer(e.Event) != nil }) {
			return true
		}
	}
	return false
}

// holds reports whether the body may hold an event back until its turn.
func (t *attempt) holds(e *effect.Event) bool { return t.holdOutput && t.printer(e) != nil }

// printer returns the statement that an event comes from, if that can be held back.
func (p *Planner) printer(e *effect.Event) *ast.ExprStmt {
	file := p.prog.FileAt(e.At.Pos)
	if e.Act&^(heap.Output|heap.Exit) != 0 || p.facts.Redirected() || file == nil || file.Fixed != nil {
		return nil
	}
	if _, known := p.printers[e.At.Pos]; !known {
		p.printers[e.At.Pos] = nil
		path, _ := astutil.PathEnclosingInterval(file.AST, e.At.Pos, e.At.Pos+1)
		if stmt, ok := path[1].(*ast.ExprStmt); ok && source.ListRef(path[2]) != nil {
			if call := source.PrinterOf(file.Pkg.Info, stmt).Call; call != nil && call.Lparen == e.At.Pos {
				p.printers[e.At.Pos] = stmt
			}
		}
	}
	return p.printers[e.At.Pos]
}
