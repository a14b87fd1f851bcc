package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/depend/internal/fuse"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// keepRounding tells the transform what it takes for generated code to fuse what the original does, once no
// fusion is parted.
func (t *attempt) keepRounding(region *plan.Region) *plan.Reason {
	if !t.prog.Fuses {
		return nil
	}
	for _, in := range t.instances {
		for _, fusion := range t.fusion.In(in.fn.SSA) {
			if why := t.checkCarriers(region, in, fusion); why != nil {
				return why
			}
			if !in.inside[fusion.Sum] {
				continue
			}
			if fusion.Contested && t.onParent(in.fn.Owner[fusion.Sum], fusion.Sum.Pos()) {
				return contested(fusion.Product) // the function would have it twice
			}
			if why := t.keepKnowledge(region, in, fusion); why != nil {
				return why
			}
		}
	}
	if t.prog.MergesLoads {
		return t.keepLoads(region)
	}
	return nil
}

// onParent reports whether the head or a tail may run the code at pos in a statement.
func (t *attempt) onParent(s ast.Stmt, pos token.Pos) bool {
	return t.inHead(s) || t.isDrawn(pos) || slices.ContainsFunc(t.parts, func(p *part) bool {
		return slices.ContainsFunc(p.Cuts, func(cut *plan.Cut) bool { return t.runsInTail(cut, s, pos) })
	})
}

// staysCaptured reports whether a loop's head and tails use an outer variable by reference, from memory.
func (t *attempt) staysCaptured(region *plan.Region, v *types.Var) bool {
	return t.loop != nil && !t.whole.has(v.Pos()) && len(t.assigned[v]) > 0 && !slices.Contains(region.Loop.Borrowed, v)
}

// isSetByParent reports whether a loop's head or tails may set an outer variable, which their closure then has in memory.
func (t *attempt) isSetByParent(v *types.Var) bool {
	return t.loop != nil && !t.whole.has(v.Pos()) && v.Kind() != types.PackageVar && t.assignedIn(v, t.whole) != nil
}

// isSavedByRef reports whether a record has the address of a variable.
func (t *attempt) isSavedByRef(v *types.Var) bool {
	byRef := func(saved plan.Var) bool { return saved.Var == v && saved.ByRef }
	return slices.ContainsFunc(t.parts, func(p *part) bool {
		return slices.ContainsFunc(p.Inputs, byRef) || slices.ContainsFunc(p.Cuts, func(cut *plan.Cut) bool { return slices.ContainsFunc(cut.Saves, byRef) })
	})
}

// checkCarriers refuses a fusion whose way from product to sum the head or a tail would have in memory.
// Whether the compiler answers a load from a store is too delicate to reproduce.
func (t *attempt) checkCarriers(region *plan.Region, in *instance, fusion *fuse.Fusion) *plan.Reason {
	if fusion.ThroughMemory && in.inside[fusion.Sum] && fusion.Product != fusion.Sum && t.onParent(in.fn.Owner[fusion.Sum], fusion.Sum.Pos()) {
		return mayFuse(fusion.Product, "by way of memory, but not in a tail")
	}
	for ref, v := range t.holding(in, fusion.Carriers) {
		name, _ := ref.Expr.(*ast.Ident)
		reloaded := in.inside[ref] && !slices.Contains(t.assigned[v], name) && (t.isSetByParent(v) || t.isSavedByRef(v))
		if t.pointedTo[v].IsValid() || !t.staysCaptured(region, v) && !(reloaded && t.onParent(in.fn.Owner[ref], ref.Pos())) {
			continue
		}
		captured := false
		t.eachStmt(t.top, func(s ast.Stmt) {
			captured = captured || slices.ContainsFunc(t.mentions(t.own(s)), func(m mention) bool { return m.obj == v && t.onParent(s, m.id.Pos()) })
		})
		if captured {
			return mayFuse(fusion.Product, "by way of "+v.Name()+", which a tail would keep in memory")
		}
	}
	return nil
}

// keepKnowledge has each closure declare again the constants that a fusion depends on. It refuses one
// that depends on anything else which the compiler knows in the original, but not past a boundary.
func (t *attempt) keepKnowledge(region *plan.Region, in *instance, fusion *fuse.Fusion) *plan.Reason {
	sum := in.fn.Owner[fusion.Sum]
	for ref, v := range t.holding(in, fusion.Inputs) {
		s := in.fn.Owner[ref]
		if !in.inside[ref] && !t.isRemade(ref.Pos()) || in.inside[ref] && ref.Pos() > sum.End() || !t.crosses(v, s, ref.Pos()) {
			continue
		}
		value := t.constantSource(v, ref)
		if value == "" {
			return mayFuse(fusion.Product, "or not, by what the compiler knows of "+v.Name())
		}
		region.Constants = appendNew(region.Constants, plan.Binding{Var: plan.Var{Var: v}, Value: value})
	}
	for _, input := range fusion.Inputs {
		if call, ok := input.(*ssa.Call); ok && in.inside[call] && t.onParent(sum, fusion.Sum.Pos()) != t.onParent(in.fn.Owner[call], call.Pos()) {
			return mayFuse(fusion.Product, "or not, by what the compiler knows of a result")
		}
	}
	return nil
}

func (t *attempt) isRemade(pos token.Pos) bool {
	return slices.ContainsFunc(t.parts, func(p *part) bool {
		return slices.ContainsFunc(p.Remade, func(def *ast.AssignStmt) bool { return source.Within(pos, def.Rhs[0]) })
	})
}

// crosses reports whether a variable gets to its use at pos in a statement by way of a closure or a record.
func (t *attempt) crosses(v *types.Var, s ast.Stmt, pos token.Pos) bool {
	if !t.whole.has(v.Pos()) {
		return true
	}
	if t.inHead(s) || t.isDrawn(pos) {
		return false
	}
	return !slices.ContainsFunc(t.parts, func(p *part) bool {
		return p.span.has(v.Pos()) && p.span.has(pos) && !slices.ContainsFunc(p.Cuts, func(cut *plan.Cut) bool {
			return v.Pos() < cut.Stmt.Pos() && t.runsInTail(cut, s, pos)
		})
	})
}

// constantSource returns source for the value of an outer variable that is a constant, or a composite
// literal of constants, and never changes. Otherwise it returns "".
func (t *attempt) constantSource(v *types.Var, ref *ssa.DebugRef) string {
	if t.whole.has(v.Pos()) || len(t.assigned[v]) > 0 || t.pointedTo[v].IsValid() || t.file.Spellable(v.Type(), t.start) == nil {
		return ""
	}
	if value, ok := fuse.Constant(ref.X); ok && t.register(v) != nil && len(t.instances) == 1 {
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
	for n := range ast.Preorder(t.node) {
		def, ok := n.(*ast.AssignStmt)
		if !ok || len(def.Lhs) != len(def.Rhs) {
			continue
		}
		for i, target := range def.Lhs {
			if target.Pos() == v.Pos() && t.isLiteral(def.Rhs[i]) {
				return t.prog.Text(def.Rhs[i])
			}
		}
	}
	return ""
}

// isLiteral reports whether an expression is a constant or a struct of such, and means the same in the region.
func (t *attempt) isLiteral(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		switch n := n.(type) {
		case *ast.Ident:
			switch obj := t.info.Uses[n].(type) {
			case *types.Const, *types.TypeName, *types.PkgName:
				if obj.Pkg() == t.file.Pkg.Types && !t.file.Sees(obj, t.start) || t.redeclares(obj) {
					return false
				}
			case *types.Var:
				if !obj.IsField() {
					return false
				}
			default:
				return false
			}
		case *ast.CompositeLit:
			if _, isStruct := t.info.TypeOf(n).Underlying().(*types.Struct); !isStruct {
				return false
			}
		case *ast.KeyValueExpr:
		case ast.Expr:
			if tv := t.info.Types[n]; tv.Value == nil && !tv.IsType() {
				return false
			}
		}
	}
	return true
}
