package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/depend/internal/index"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// A view is the index analysis of an instance under one choice of names.
type view struct {
	*index.Env
	footprints map[*touch][]*index.Footprint
	columns    map[*touch]*index.Footprint
	roots      map[effect.Anchor]*index.Footprint
}

func (c *candidate) newView(in *instance, names map[ssa.Value]index.Name) *view {
	return &view{footprints: map[*touch][]*index.Footprint{}, columns: map[*touch]*index.Footprint{}, roots: map[effect.Anchor]*index.Footprint{}, Env: index.NewEnv(index.Scope{
		Set: in.set, Pkg: c.file.Pkg.Types, Sizes: c.file.Pkg.Sizes, Layout: c.prog.Heap.Layout,
		Header: in.header, Names: names,
		Inside:    func(v ssa.Value) bool { return in.computes(v) },
		Stable:    func(f *effect.Frame, load ssa.Instruction) bool { return c.stable(in, f, load) },
		Rewriters: func(f *effect.Frame, load ssa.Instruction) ([]*effect.Access, bool) { return c.rewriters(in, f, load) },
		Global: func(g *ssa.Global) types.Object {
			obj := c.file.Pkg.Types.Scope().Lookup(g.Name())
			if obj == nil || obj.Pos() != g.Pos() || !c.file.Sees(obj, c.start) || c.redeclares(obj) {
				return nil
			}
			return obj
		},
	})}
}

func (v *view) of(t *touch) []*index.Footprint {
	return remember(v.footprints, t, func() []*index.Footprint { return v.Footprints(t.Access) })
}

func (v *view) column(t *touch) *index.Footprint {
	return remember(v.columns, t, func() *index.Footprint { return v.Column(t.Access) })
}

func (v *view) root(a effect.Anchor) *index.Footprint {
	return remember(v.roots, a, func() *index.Footprint { return v.Root(a) })
}

func (in *instance) computes(v ssa.Value) bool {
	instr, ok := v.(ssa.Instruction)
	return ok && in.inside[instr]
}

// redeclares reports whether the candidate declares something else with an object's name.
func (c *candidate) redeclares(obj types.Object) bool {
	stmts := c.top
	if c.loop != nil {
		stmts = []ast.Stmt{c.loop}
	}
	for _, n := range nodesOf(stmts) {
		if id, ok := n.(*ast.Ident); ok && id.Name == obj.Name() && c.info.Defs[id] != nil && c.info.Defs[id] != obj {
			return true
		}
	}
	return false
}

// names finds the variables that hold SSA values where guards are evaluated. Without an attempt that
// is before the region, and with one it is when the head has run.
func (c *candidate) names(in *instance, at *attempt) map[ssa.Value]index.Name {
	names := map[ssa.Value]index.Name{}
	for _, block := range in.fn.SSA.Blocks {
		for _, instr := range block.Instrs {
			ref, ok := instr.(*ssa.DebugRef)
			if !ok || !c.whole.has(ref.Expr.Pos()) {
				continue
			}
			if r, ok := c.loop.(*ast.RangeStmt); ok && c.counting.operand && ref.Expr == ast.Unparen(r.X) && !ref.IsAddr {
				names[ref.X] = index.Name{Expr: plan.Of(plan.Range), Type: c.info.TypeOf(r.X)}
			}
			if _, named := names[ref.X]; !named {
				if name, ok := c.nameOf(in, ref, at); ok {
					names[ref.X] = name
				}
			}
		}
	}
	c.nameAddresses(in, names)
	return names
}

func (c *candidate) nameOf(in *instance, ref *ssa.DebugRef, at *attempt) (index.Name, bool) {
	v := source.VarOf(c.info, ref.Expr)
	if _, isConst := ref.X.(*ssa.Const); v == nil || ref.IsAddr || isConst {
		return index.Name{}, false
	}
	name := index.Name{Expr: plan.Of(v), Type: v.Type()}
	if !c.whole.has(v.Pos()) && c.assignedIn(v, c.whole) == nil {
		return name, c.register(v) != nil && !in.computes(ref.X) && (at == nil || c.file.Sees(v, at.guardPos()))
	}
	if at == nil || c.loop == nil || !c.file.Sees(v, at.guardPos()) || c.addressed[v].IsValid() && !c.neverChanges(v) {
		return name, false
	}
	name.PerTask = true
	setByHead := slices.ContainsFunc(c.assigned[v], func(id *ast.Ident) bool { return !at.tasks.has(id.Pos()) })
	asDeclared := !setByHead && c.whole.has(v.Pos()) && v.Pos() == ref.Expr.Pos() && !c.isClauseVar(v)
	usedAsHandedOut := at.tasks.has(ref.Expr.Pos()) && c.assignedIn(v, at.tasks) == nil && (c.register(v) != nil || c.neverChanges(v) && at.setByHead(v))
	return name, asDeclared || usedAsHandedOut
}

// neverChanges reports whether a variable keeps its first value, or one value for each iteration,
// although function literals capture it.
func (c *candidate) neverChanges(v *types.Var) bool {
	return len(c.assigned[v]) == 0 && !c.pointedTo[v].IsValid() || slices.Contains(source.OnlyCaptured(c.info, c.loop), v)
}

// isClauseVar reports whether the init statement of the loop declares v.
func (c *candidate) isClauseVar(v *types.Var) bool {
	loop, ok := c.loop.(*ast.ForStmt)
	return ok && loop.Init != nil && source.Within(v.Pos(), loop.Init)
}

// nameAddresses names the outer variables that live in memory.
func (c *candidate) nameAddresses(in *instance, names map[ssa.Value]index.Name) {
	add := func(addr ssa.Value, name string) {
		_, obj := c.file.Pkg.Types.Scope().Innermost(c.start).LookupParent(name, c.start)
		if obj != nil && obj.Pos() == addr.Pos() && addr.Pos() != token.NoPos && !c.redeclares(obj) {
			names[addr] = index.Name{Expr: plan.Of(obj), Type: obj.Type(), Address: true}
		}
	}
	for _, fv := range in.fn.SSA.FreeVars {
		add(fv, fv.Name())
	}
	for _, block := range in.fn.SSA.Blocks {
		for _, instr := range block.Instrs {
			switch v := instr.(type) {
			case *ssa.Alloc:
				if !in.inside[v] {
					add(v, v.Comment)
				}
			case *ssa.Phi: // of the copies that each iteration of an outer loop has
				if !in.inside[v] && mergesCopies(v) {
					add(v, v.Comment)
				}
			}
		}
	}
}

// mergesCopies reports whether a phi is the address of a variable, and not its value.
func mergesCopies(phi *ssa.Phi) bool {
	return slices.ContainsFunc(phi.Edges, func(edge ssa.Value) bool {
		variable, ok := edge.(*ssa.Alloc)
		return ok && variable.Pos() == phi.Pos()
	})
}
