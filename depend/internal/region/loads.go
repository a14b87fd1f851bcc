package region

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/depend/internal/fuse"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// On amd64 the compiler does not fuse an operation that it has merged a load into. So generated code must
// add no load that could be merged, and must have each of the original's with all that decides about it.

// keepLoads pins what a record or a closure brings to a fusion, and refuses a load that may be merged otherwise.
func (t *attempt) keepLoads(region *plan.Region) *plan.Reason {
	merges := map[*instance][]fuse.Merge{}
	for _, in := range t.instances {
		fusions := t.fusion.In(in.fn.SSA)
		var fixed []ssa.Value // what a pin would hide from the compiler
		for _, fusion := range fusions {
			fixed = slices.Concat(fixed, fusion.Carriers, fusion.Inputs)
		}
		for _, fusion := range fusions {
			if !in.inside[fusion.Sum] {
				continue
			}
			found, possible := fusion.Merges(func(instr ssa.Instruction) bool { return in.inside[instr] })
			merges[in] = append(merges[in], found...)
			for _, instr := range []ssa.Instruction{fusion.Product, fusion.Sum} {
				if !possible || !t.hasBrought(region, in, instr) {
					continue
				}
				if why := cmp.Or(t.pinRecord(region, in, instr), t.pinOperands(region, in, instr, fixed)); why != nil {
					return why
				}
			}
		}
	}
	for _, in := range t.instances {
		for _, fusion := range t.fusion.In(in.fn.SSA) {
			switch {
			case !t.hasBrought(region, in, fusion.Sum):
			case fusion.ThroughMemory && (hasPins(region) || fusion.Product != fusion.Sum):
				return mayFuse(fusion.Product, "by way of memory, but not in a task")
			case fusion.Contested && hasPins(region):
				return contested(fusion.Product)
			}
		}
		for _, merge := range merges[in] {
			if !t.mergesAlike(region, in, merge) {
				return because(merge.Into.Pos(), fusionHint, "on this target, whether the sum here is fused depends on when the compiler loads an operand")
			}
		}
	}
	return nil
}

// hasPins reports whether some floats come from rt.Pin. To the compiler what is made of those has a type of its own,
// which changes its search for common subexpressions, and for the store that answers a load.
func hasPins(region *plan.Region) bool { return len(region.Pinned)+len(region.PinnedVars) > 0 }

// hasBrought reports whether generated code may load an operand of an instruction from a record or a closure.
func (t *attempt) hasBrought(region *plan.Region, in *instance, instr ssa.Instruction) bool {
	s := in.fn.Owner[instr]
	return in.inside[instr] && (t.onParent(s, instr.Pos()) || !t.hasLoaded(region, s))
}

func keptElsewhere(instr ssa.Instruction, v *types.Var) *plan.Reason {
	return because(instr.Pos(), fusionHint, "on this target, whether the sum here is fused depends on where the compiler keeps %s", v.Name())
}

// pinRecord pins the floats that the tails take from the record, or the body, whichever has an instruction.
func (t *attempt) pinRecord(region *plan.Region, in *instance, instr ssa.Instruction) *plan.Reason {
	var vars []plan.Var
	var calls []*ast.CallExpr
	for _, p := range t.parts {
		if !t.onParent(in.fn.Owner[instr], instr.Pos()) {
			vars, calls = append(vars, p.Inputs...), t.drawn
			continue
		}
		for _, cut := range p.Cuts {
			vars, calls = append(vars, cut.Saves...), slices.Concat(calls, cut.Calls, t.drawn)
		}
	}
	isPinned := func(typ types.Type) bool { return fuse.HasFloat(typ) && fuse.FitsRegisters(typ) }
	for _, v := range vars {
		if isPinned(v.Type()) && v.ByRef && !t.pointedTo[v.Var].IsValid() {
			return keptElsewhere(instr, v.Var) // a closure has it, which may leave it in a register
		}
		if isPinned(v.Type()) && !v.ByRef {
			region.PinnedVars = appendNew(region.PinnedVars, v.Var)
		}
	}
	for _, call := range calls {
		if isPinned(t.info.TypeOf(call)) {
			region.Pinned = appendNew(region.Pinned, ast.Expr(call))
		}
	}
	return nil
}

// pinOperands pins the operands of an instruction that come from a variable which a closure has in memory.
func (t *attempt) pinOperands(region *plan.Region, in *instance, instr ssa.Instruction, fixed []ssa.Value) *plan.Reason {
	var operands []ssa.Value
	switch instr := instr.(type) {
	case *ssa.BinOp:
		operands = []ssa.Value{instr.X, instr.Y}
	case *ssa.Call:
		operands = instr.Call.Args
	}
	s := in.fn.Owner[instr]
	for i, value := range operands {
		e := t.operand(s, instr, i)
		if e == nil || !fuse.HasFloat(value.Type()) || slices.Contains(fixed, value) {
			continue
		}
		holders := []*types.Var{source.Holder(t.info, e)}
		for ref, v := range t.holding(in, t.fusion.Origins(in.fn.SSA, value)) {
			if in.inside[ref] && ref.Pos() < e.End() && t.hasBrought(region, in, ref) {
				holders = append(holders, v)
			}
		}
		for _, v := range holders {
			if v == nil || t.addressed[v].IsValid() || !t.crosses(v, s, e.Pos()) || t.loop != nil && (t.whole.has(v.Pos()) || v.Kind() == types.PackageVar) {
				continue
			}
			if t.onParent(s, instr.Pos()) && t.staysCaptured(region, v) {
				return keptElsewhere(instr, v)
			}
			if t.loop == nil || t.isSetByParent(v) && t.onParent(s, instr.Pos()) {
				region.Pinned = appendNew(region.Pinned, e)
			}
		}
	}
	return nil
}

// mergesAlike reports whether generated code merges a load if and only if the original does.
func (t *attempt) mergesAlike(region *plan.Region, in *instance, merge fuse.Merge) bool {
	if !in.inside[merge.Into] { // a product that the body makes again
		return false
	}
	all := append([]ssa.Instruction{merge.Load}, merge.With...)
	if merge.Fragile || slices.ContainsFunc(all, func(instr ssa.Instruction) bool { return !t.isBeside(region, in, instr, merge.Into) }) {
		return false
	}
	switch {
	case !t.hasBrought(region, in, merge.Into):
		return true
	case t.loop == nil, merge.Common && hasPins(region):
		return false
	case !slices.ContainsFunc(region.Pinned, func(e ast.Expr) bool { return !t.isEarly(e) }):
		return true
	}
	// A pin is a call, and only those of its own statement are surely made before a load.
	return !slices.ContainsFunc(all, func(instr ssa.Instruction) bool {
		_, isLoad := instr.(*ssa.UnOp)
		_, isOperator := merge.Into.(*ssa.BinOp)
		return instr != merge.Into && !(isLoad && isOperator && in.fn.Owner[instr] == in.fn.Owner[merge.Into])
	})
}

// isEarly reports whether an expression is a call that is made before the rest of its statement.
func (t *attempt) isEarly(e ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	return ok && (slices.Contains(t.drawn, call) || slices.ContainsFunc(t.parts, func(p *part) bool {
		return slices.ContainsFunc(p.Cuts, func(cut *plan.Cut) bool { return slices.Contains(cut.Calls, call) })
	}))
}

// isBeside reports whether each piece of generated code that has one instruction has another before it, as it was.
func (t *attempt) isBeside(region *plan.Region, in *instance, other, instr ssa.Instruction) bool {
	if _, isPhi := other.(*ssa.Phi); isPhi {
		if other.Block() == in.header {
			return false
		}
		other = other.Block().Instrs[len(other.Block().Instrs)-1]
	}
	s, z := in.fn.Owner[instr], t.zone(in, instr)
	if _, isLoad := other.(*ssa.UnOp); isLoad && t.loop != nil && in.inside[other] && in.fn.Owner[other] == t.loop && region.Loop.Counted {
		return !t.onParent(s, instr.Pos()) // the body loads the element that it is for
	}
	return t.zone(in, other) == z && (z < 0 || !slices.ContainsFunc(t.parts[z].Cuts, func(cut *plan.Cut) bool {
		return t.runsInTail(cut, s, instr.Pos()) != t.runsInTail(cut, in.fn.Owner[other], other.Pos())
	}))
}

// hasLoaded reports whether a body has loaded its variables before it gets to a statement, as before any of its loops.
func (t *attempt) hasLoaded(region *plan.Region, s ast.Stmt) bool {
	nested := t.loop != nil && region.Loop.Counted
	t.eachStmt(t.top, func(around ast.Stmt) {
		nested = nested || source.LoopBody(around) != nil && source.Within(s.Pos(), around)
	})
	return nested
}

// operand returns the syntax of operand i of an operation in a statement, or of a call whose receiver counts first.
func (t *attempt) operand(s ast.Stmt, instr ssa.Instruction, i int) ast.Expr {
	var operands []ast.Expr
	for _, n := range t.own(s) {
		if operatorPos(n) != instr.Pos() {
			continue
		}
		switch n := n.(type) {
		case *ast.BinaryExpr:
			operands = []ast.Expr{n.X, n.Y}
		case *ast.AssignStmt:
			operands = []ast.Expr{n.Lhs[0], n.Rhs[0]}
		case *ast.CallExpr:
			operands = n.Args
			if method, ok := n.Fun.(*ast.SelectorExpr); ok && t.info.Selections[method] != nil && len(instr.(*ssa.Call).Call.Args) > len(operands) {
				operands = append([]ast.Expr{method.X}, operands...)
			}
		}
	}
	if i >= len(operands) {
		return nil
	}
	return ast.Unparen(operands[i])
}
