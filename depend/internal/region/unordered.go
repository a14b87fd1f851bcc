package region

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// inAnyOrder returns the better of a loop's plan in order, and a speculative one.
func (c *candidate) inAnyOrder(labelled ast.Stmt) *Result {
	if c.Speculation != plan.WherePaying {
		if speculative, why := c.speculate(labelled); why == nil {
			return speculative
		}
	}
	ordered := c.inOrder(labelled)
	rival := ordered.Region != nil && !ordered.Inspected
	if rival && ordered.serial < 0.05 {
		return ordered
	}
	speculative, why := c.speculate(labelled)
	if why != nil {
		why.Message = "its iterations keep their order: " + why.Message
		ordered.Reasons = slices.Insert(ordered.Reasons, 0, *why)
		return ordered
	}
	if rival && !ordered.MostlyTail && len(speculative.Region.Speculation.Detours) > 0 {
		return ordered // what would stop all workers is only its tail
	}
	return speculative
}

func (c *candidate) speculate(labelled ast.Stmt) (*Result, *plan.Reason) {
	s := &plan.Speculation{Insists: c.Speculation != plan.WherePaying}
	part := &plan.Part{Sites: []token.Pos{c.loop.Pos()}, Stmts: c.top, InBody: map[ast.Stmt]bool{}}
	c.eachStmt(c.top, func(s ast.Stmt) { part.InBody[s] = true })
	region := &plan.Region{File: c.file, Func: c.node, Stmts: []ast.Stmt{labelled}, Loop: &plan.Loop{Stmt: c.loop}, Parts: []*plan.Part{part}, Speculation: s}
	if why := cmp.Or(c.checkSpeculable(), c.planItems(region)); why != nil {
		return nil, why
	}
	s.Exits = c.exits(c.top)
	loop := &operator.Loop{Stmt: c.loop, Exits: s.Exits, Variables: c.planVariables(s), Naive: c.Speculation == plan.Naive}
	if s.Worklist != nil {
		loop.Taken = s.Worklist.Taken
		for _, push := range s.Worklist.Pushes {
			loop.Pushes = append(loop.Pushes, push.Rhs[0].(*ast.CallExpr))
		}
	}
	for _, in := range c.instances {
		p, err := c.facts.Protect(in.set.Region, loop)
		if err != nil {
			return nil, because(c.start, "", "%v", err)
		}
		if s.Protection != nil && describe(p) != describe(s.Protection) {
			return nil, because(c.start, "give each type a function of its own", "the instances of this generic code need different locks")
		}
		if why := c.checkRounding(in, p); why != nil {
			return nil, why
		}
		s.Protection = p
	}
	if len(s.Detours) > 0 && (s.AlwaysAlone || s.OverMap) {
		return nil, because(s.Detours[0].Pos, detourHint, "it %s, which cannot be rolled back", s.Detours[0].Text)
	}
	result := &Result{Region: region, Proofs: []string{"escape", "locks"}, Works: func(ast.Stmt) bool { return false }}
	if s.Early.Pos.IsValid() {
		why := because(s.Early.Pos, "read all that an iteration needs before its first write", "it is not cautious, so writes are logged: it %s at %s, and then %s at %s",
			s.Early.Text, c.prog.Short(s.Early.Pos), s.Later.Text, c.prog.Short(s.Later.Pos))
		why.Rival = s.Later.Pos
		result.Reasons = append(result.Reasons, *why)
	}
	for _, detour := range s.Detours {
		result.Reasons = append(result.Reasons, *because(detour.Pos, detourHint, "an iteration that gets here runs alone, since it %s", detour.Text))
	}
	return result, nil
}

const detourHint = "do that after the loop, or in plain code of this module"

// describe returns a text that two protections share only if they give the same code.
func describe(p *operator.Protection) string {
	lines := []string{fmt.Sprint(p.Undoes)}
	for _, code := range append([]*operator.Code{p.Body}, p.Copies...) {
		lines = append(lines, code.Describe(func(target *operator.Code) string { return fmt.Sprint(slices.Index(p.Copies, target)) }))
	}
	return strings.Join(lines, "\n\n")
}

func (c *candidate) checkSpeculable() *plan.Reason {
	if c.facts.Reinterprets() {
		return because(c.start, "", "the program views memory as other types through package unsafe, so no lock covers a location")
	}
	for _, s := range c.top {
		for _, jump := range c.jumps(s) {
			if branch, ok := jump.(*ast.BranchStmt); ok && branch.Tok == token.GOTO && c.whole.has(c.targets[branch].Pos()) {
				return because(jump.Pos(), "use a loop or an if in place of the goto", "it has a goto")
			}
		}
	}
	return nil
}

// planItems says what the iterations are: the items of a worklist, or the numbers of a range's steps.
func (c *candidate) planItems(region *plan.Region) (why *plan.Reason) {
	s, loop := region.Speculation, region.Loop
	r, ok := c.loop.(*ast.RangeStmt)
	if !ok {
		if s.Worklist, why = c.worklist(c.loop.(*ast.ForStmt)); why == nil && c.file.Spellable(s.Worklist.Item(), c.start) == nil {
			return because(c.start, "", "the type of its items cannot be named here")
		}
		return why
	}
	if r.Tok == token.ASSIGN {
		return because(r.TokPos, "declare them with :=", "its range sets variables from outside")
	}
	key, value := plan.Of(plan.Number), plan.Format("%s[%s]", plan.Range, plan.Number)
	loop.Operand = true
	switch t := c.info.TypeOf(r.X); source.Core(t).(type) {
	case *types.Slice:
		loop.Trips = plan.Format("%s.Len(%s)", plan.Runtime, plan.Range)
	case *types.Array, *types.Pointer:
		loop.Trips, loop.Operand = plan.Of(arrayLen(t)), c.needsOperand()
	case *types.Map:
		s.OverMap, key, value = true, plan.Format("%s.Key", value), plan.Format("%s.Value", value)
	default:
		if !c.countable(r) {
			return because(r.X.Pos(), "collect them in a slice first", "it ranges over items that come one at a time")
		}
		loop.Trips, key = plan.Format("%s.Count(%s)", plan.Runtime, plan.Range), plan.Format("%s.Like(%s, %s)", plan.Runtime, plan.Range, key)
	}
	for i, e := range []ast.Expr{r.Key, r.Value} {
		if v := source.VarOf(c.info, e); v != nil {
			loop.Bindings = append(loop.Bindings, plan.Induction{Var: plan.Var{Var: v}, Value: []plan.Expr{key, value}[i]})
		}
	}
	return nil
}

// planVariables sorts the outer variables that SSA keeps out of memory, and returns the uses that need locks.
func (c *candidate) planVariables(s *plan.Speculation) map[*ast.Ident]operator.Use {
	uses, order := map[*types.Var][]*ast.Ident{}, []*types.Var{}
	for _, m := range c.mentions(nodesOf(c.top)) {
		leaves := slices.ContainsFunc(s.Exits, func(exit ast.Stmt) bool { return source.Within(m.id.Pos(), exit) })
		if v := c.register(m.obj); v != nil && !c.whole.has(v.Pos()) && !leaves && (s.Worklist == nil || v != s.Worklist.Var) {
			uses[v], order = append(uses[v], m.id), appendNew(order, v)
		}
	}
	shared := map[*ast.Ident]operator.Use{}
	for _, v := range order {
		switch adds, flag := c.additions(v), c.flag(v); {
		case c.assignedIn(v, c.whole) == nil:
			if len(c.assigned[v]) > 0 {
				s.Snapshots = append(s.Snapshots, v)
			}
		case len(adds) == len(uses[v]) && c.file.Spellable(v.Type(), c.start) != nil:
			s.Sums = append(s.Sums, plan.Sum{Var: v, Adds: adds})
		case !c.outlivesIteration(v):
			s.Snapshots, s.Privates = append(s.Snapshots, v), append(s.Privates, v)
		case len(flag.Adds) == len(uses[v]):
			s.Sums = append(s.Sums, flag)
		default:
			for _, id := range uses[v] {
				shared[id] = operator.Use{Var: v, Write: slices.Contains(c.assigned[v], id)}
			}
		}
	}
	return shared
}

// additions returns the statements that add to an integer, or subtract from it.
func (c *candidate) additions(v *types.Var) (adds []ast.Stmt) {
	if basic, ok := v.Type().Underlying().(*types.Basic); !ok || basic.Info()&types.IsInteger == 0 {
		return nil
	}
	for _, n := range nodesOf(c.top) {
		assign, _ := n.(*ast.AssignStmt)
		_, steps := n.(*ast.IncDecStmt)
		if (steps || assign != nil && (assign.Tok == token.ADD_ASSIGN || assign.Tok == token.SUB_ASSIGN)) && source.VarOf(c.info, source.Assigned(n)[0]) == v {
			adds = append(adds, n.(ast.Stmt))
		}
	}
	return adds
}

// flag returns the statements that set a boolean to a constant, of those that agree with the first.
func (c *candidate) flag(v *types.Var) plan.Sum {
	flag := plan.Sum{Var: v}
	for _, n := range nodesOf(c.top) {
		set, ok := n.(*ast.AssignStmt)
		if !ok || len(set.Lhs) != 1 || source.VarOf(c.info, set.Lhs[0]) != v || !types.Identical(v.Type().Underlying(), types.Typ[types.Bool]) {
			continue
		}
		if value := c.info.Types[set.Rhs[0]].Value; value != nil && (flag.Flag == nil || flag.Flag == value) {
			flag.Adds, flag.Flag = append(flag.Adds, set), value
		}
	}
	return flag
}

// outlivesIteration reports whether what one iteration leaves in a variable may be read, unless it leaves the loop.
func (c *candidate) outlivesIteration(v *types.Var) bool {
	return slices.ContainsFunc(c.instances, func(in *instance) bool {
		blocks := slices.Clone(in.header.Preds)
		for i := range blocks { // a rotated loop also ends at its last block
			blocks[i] = blocks[i].Succs[len(blocks[i].Succs)-1]
		}
		return slices.ContainsFunc(append(blocks, in.header), func(block *ssa.BasicBlock) bool {
			return slices.ContainsFunc(block.Instrs, func(instr ssa.Instruction) bool {
				phi, ok := instr.(*ssa.Phi)
				return ok && phi.Comment == v.Name()
			})
		})
	})
}
