package region

import (
	"go/ast"
	"go/token"
	"maps"
	"slices"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// A step is a statement and the list that it is in.
type step struct {
	list []ast.Stmt
	i    int
}

func (s step) stmt() ast.Stmt { return source.Unlabel(s.list[s.i]) }

// split finds the part's cuts. It fails if even a cut between its top statements cannot be made.
func (t *attempt) split(p *part) *plan.Reason {
	p.InBody, p.Cuts, p.whys = map[ast.Stmt]bool{}, nil, map[*plan.Cut]*plan.Reason{}
	_, failure := t.splitList(p, nil, p.Stmts)
	if failure != nil {
		return failure.obstacle
	}
	return nil
}

// A failure is a statement that is ordered, and why no cut can be made there.
type failure struct{ why, obstacle *plan.Reason }

// splitList walks a list up to its first ordered statement. It reports whether the body can get to
// the end of the list.
func (t *attempt) splitList(p *part, path []step, list []ast.Stmt) (open bool, failed *failure) {
	for i := range list {
		here := append(path[:len(path):len(path)], step{list, i})
		s := source.Unlabel(list[i])
		why, open := t.ordered(p, s, nil), true
		if why == nil {
			inBody, cuts := maps.Clone(p.InBody), len(p.Cuts)
			if open, failed = t.splitInside(p, here); failed != nil {
				why, p.InBody, p.Cuts = failed.why, inBody, p.Cuts[:cuts]
			}
		}
		if why != nil {
			if obstacle := t.cut(p, here, why); obstacle != nil {
				return false, &failure{why, obstacle}
			}
			return false, nil
		}
		if p.InBody[s] = true; !open && !slices.ContainsFunc(list[i+1:], t.isGotoTarget) {
			return false, nil
		}
	}
	return true, nil
}

func (t *attempt) splitInside(p *part, path []step) (open bool, failed *failure) {
	s := path[len(path)-1].stmt()
	lists := t.lists(s)
	for _, list := range lists {
		listOpen, failed := t.splitList(p, path, list)
		if failed != nil {
			return false, failed
		}
		open = open || listOpen
	}
	switch s := s.(type) {
	case *ast.BlockStmt:
		return open, nil
	case *ast.IfStmt:
		return open || s.Else == nil, nil
	case *ast.BranchStmt:
		return s.Tok == token.FALLTHROUGH || s.Tok == token.GOTO, nil
	}
	return !source.IsBuiltinCall(t.info, s, "panic"), nil
}

// cut ends the body before the last statement of the path, or says why it cannot.
func (t *attempt) cut(p *part, path []step, why *plan.Reason) *plan.Reason {
	last := path[len(path)-1]
	cut := &plan.Cut{Stmt: last.list[last.i], Levels: make([]plan.Level, len(path))}
	for k, at := range path {
		cut.Levels[k].Consts = constDecls(at.list[:at.i])
	}
	cut.Levels[0].Consts = slices.Concat(p.Consts, cut.Levels[0].Consts)
	if !t.continueFrom(p, path, cut) {
		return because(why.Pos, "", "a tail cannot begin inside this statement")
	}
	h := t.hoistable(p, last.stmt())
	cut.Calls, cut.Tried = h.calls, h.tried
	if obstacle := t.findSaves(p, path, cut); obstacle != nil {
		return obstacle
	}
	p.Cuts, p.whys[cut] = append(p.Cuts, cut), why
	return nil
}

// continueFrom collects what the tail runs: the rest of each list, from the inside out. It cannot
// resume in the middle of a loop, unless that is left for good.
func (t *attempt) continueFrom(p *part, path []step, cut *plan.Cut) bool {
	if slices.ContainsFunc(path[:len(path)-1], func(at step) bool { return source.RangesOverFunc(t.info, at.stmt()) }) {
		return false // the iterator would finish before the tail
	}
	var jumps []ast.Stmt
	for k, at := range slices.Backward(path) {
		rest := at.list[at.i+1:]
		if k == len(path)-1 {
			rest = at.list[at.i:]
		}
		cut.Levels[k].Rest = rest
		for _, s := range rest {
			jumps = append(jumps, t.jumps(s)...)
		}
		jumps = slices.DeleteFunc(jumps, func(j ast.Stmt) bool { return t.leaves(j, p.span) || t.staysIn(j, rest) })
		if len(rest) > 0 && !slices.ContainsFunc(jumps, func(j ast.Stmt) bool { return !t.repeats(j) }) {
			if end := rest[len(rest)-1]; t.repeats(end) || t.surelyLeaves(end, p.span) {
				cut.Leaves = len(jumps) == 0
				return !t.hasGoto(path)
			}
		}
		if k == 0 {
			break
		}
		switch around := path[k-1].stmt(); around.(type) {
		case *ast.BlockStmt, *ast.IfStmt:
		case *ast.SwitchStmt, *ast.TypeSwitchStmt:
			jumps = slices.DeleteFunc(jumps, func(j ast.Stmt) bool {
				branch := j.(*ast.BranchStmt)
				ends := branch.Tok == token.BREAK && branch.Label == nil && t.targets[branch] == around
				cut.Levels[k].Breaks = cut.Levels[k].Breaks || ends
				return ends
			})
		default:
			return false
		}
	}
	return !t.hasGoto(path) && !slices.ContainsFunc(jumps, func(j ast.Stmt) bool { return !t.repeats(j) })
}

// staysIn reports whether control is still in the list after a jump.
func (t *attempt) staysIn(jump ast.Stmt, list []ast.Stmt) bool {
	branch, ok := jump.(*ast.BranchStmt)
	return !ok || spanOf(list...).has(t.targets[branch].Pos())
}

// repeats reports whether a statement goes on to the region's next iteration.
func (t *attempt) repeats(s ast.Stmt) bool {
	branch, ok := s.(*ast.BranchStmt)
	return ok && branch.Tok == token.CONTINUE && t.targets[branch] == t.loop
}

// hasGoto reports whether a goto may get into a list on the path past its start.
func (t *attempt) hasGoto(path []step) bool {
	return slices.ContainsFunc(path, func(at step) bool { return slices.ContainsFunc(at.list, t.isGotoTarget) })
}

// tailStmts returns the statements that a tail may run, at every depth.
func (t *attempt) tailStmts(cuts ...*plan.Cut) map[ast.Stmt]bool {
	found := map[ast.Stmt]bool{}
	for _, cut := range cuts {
		for _, level := range cut.Levels {
			t.eachStmt(level.Rest, func(s ast.Stmt) { found[s] = true })
		}
	}
	return found
}

// runsInBody reports whether the body may run the code at pos in a statement.
func (p *part) runsInBody(s ast.Stmt, pos token.Pos) bool {
	return p.InBody[s] || slices.ContainsFunc(p.Cuts, func(cut *plan.Cut) bool {
		return source.Unlabel(cut.Stmt) == s && slices.ContainsFunc(cut.Early(), func(e ast.Expr) bool {
			return !source.Within(pos, s) || source.Within(pos, e)
		})
	})
}
