package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// Go leaves it open whether an operand is evaluated before a call to its right, and the compiler does both.
// So a call moves ahead of an operand only if it changes nothing that the operand reads. And if the compiler
// evaluates the operand first and that may panic, it is tried before the call.

// pass returns why a call cannot be made before the operands to its left, or nil.
func (h *hoister) pass(call *ast.CallExpr) *plan.Reason {
	const hint = "make the call in a statement of its own"
	var tried []ast.Expr
	for _, operand := range h.operandsBefore(call) {
		if h.changes(call, operand) {
			return because(operand.Pos(), hint, "%s comes before a call that may change it", types.ExprString(operand))
		}
		tried = append(tried, h.panicsEarly(operand)...)
	}
	for _, e := range tried {
		if slices.ContainsFunc(h.calls, func(made *ast.CallExpr) bool { return source.Within(made.Pos(), e) }) || !h.accept(e) {
			return because(e.Pos(), hint, "%s may panic before the call after it is made", types.ExprString(e))
		}
	}
	h.tried = tried
	return nil
}

// operandsBefore returns the largest expressions of the statement that end before a call. The place that
// it assigns is used last, so only what leads there counts.
func (h *hoister) operandsBefore(call *ast.CallExpr) (operands []ast.Expr) {
	places := map[ast.Expr]bool{}
	for _, n := range h.own(h.stmt) {
		for _, target := range source.Assigned(n) {
			for ; target != nil; target = h.enclosingPlace(target) {
				places[target] = true
			}
		}
	}
	for _, first := range firstEvaluated(h.stmt) {
		if first == nil {
			continue
		}
		ast.Inspect(first, func(n ast.Node) bool {
			e, ok := n.(ast.Expr)
			if _, isPair := n.(*ast.KeyValueExpr); !ok || e.Pos() >= call.Pos() || e.End() > call.Pos() || places[e] || isPair {
				return ok && e.Pos() < call.Pos()
			}
			if value := h.info.Types[e]; value.IsValue() && value.Value == nil {
				operands = append(operands, e)
			}
			return false
		})
	}
	return operands
}

// enclosingPlace returns the struct or array that a place is part of, or nil.
func (h *hoister) enclosingPlace(place ast.Expr) ast.Expr {
	var whole ast.Expr
	switch place := place.(type) {
	case *ast.ParenExpr:
		return place.X
	case *ast.SelectorExpr:
		whole = place.X
	case *ast.IndexExpr:
		whole = place.X
	}
	if t := h.info.Types[whole].Type; t != nil && isAggregate(t) {
		return whole
	}
	return nil
}

func isAggregate(t types.Type) bool {
	switch source.Core(t).(type) {
	case *types.Struct, *types.Array:
		return true
	}
	return false
}

// changes reports whether a call may write what an operand reads outside the calls that have been made.
func (h *hoister) changes(call *ast.CallExpr, operand ast.Expr) bool {
	if h.isInert(operand) || slices.ContainsFunc(h.calls, func(made *ast.CallExpr) bool { return made == operand }) {
		return false
	}
	touches, written := h.byStmt[h.stmt], map[*location]bool{}
	for _, w := range touches {
		if w.Write && w.Top.Op == heap.Call && (!w.pos.IsValid() || source.Within(w.pos, call)) {
			written[w.location] = true
		}
	}
	return slices.ContainsFunc(touches, func(read *touch) bool {
		made := slices.ContainsFunc(h.calls, func(made *ast.CallExpr) bool { return source.Within(read.pos, made) })
		if read.Write || made || read.pos.IsValid() && !source.Within(read.pos, operand) {
			return false
		}
		return slices.ContainsFunc(h.aliases(read), func(l *location) bool { return written[l] })
	})
}

// panicsEarly returns the parts of an operand that may panic, and that the compiler evaluates in order with calls.
func (h *hoister) panicsEarly(operand ast.Expr) (parts []ast.Expr) {
	ast.Inspect(operand, func(n ast.Node) bool {
		e, ok := n.(ast.Expr)
		call, isCall := n.(*ast.CallExpr)
		if !ok || slices.Contains(h.calls, call) || !h.mayFail(e) {
			return false
		}
		op, _ := n.(*ast.BinaryExpr)
		_, early := n.(*ast.SliceExpr)
		early = early || isCall && h.info.Types[call.Fun].IsBuiltin() || op != nil && (op.Op == token.LAND || op.Op == token.LOR) || h.isCopied(e)
		if early {
			parts = append(parts, e)
		}
		return !early
	})
	return parts
}

// mayFail reports whether an expression may panic, other than in the calls that have been made.
func (h *hoister) mayFail(e ast.Expr) bool {
	if value := h.info.Types[e]; !value.IsValue() || value.Value != nil {
		return false
	}
	fails := false
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.CallExpr:
			return !slices.Contains(h.calls, n)
		case *ast.FuncLit:
			return false
		case *ast.IndexExpr, *ast.SliceExpr, *ast.StarExpr:
			fails = true
		case *ast.SelectorExpr:
			fails = fails || h.info.Selections[n] != nil && (h.info.Selections[n].Indirect() || types.IsInterface(h.info.TypeOf(n.X)))
		case *ast.BinaryExpr:
			divides := slices.Contains([]token.Token{token.QUO, token.REM, token.SHL, token.SHR}, n.Op) && h.info.Types[n.Y].Value == nil
			fails = fails || divides && hasBasicInfo(h.info.TypeOf(n), types.IsInteger) || types.IsInterface(h.info.TypeOf(n.X)) || isAggregate(h.info.TypeOf(n.X))
		}
		return !fails
	})
	return fails
}

// isCopied reports whether the compiler copies a value because it needs an address for it: to put it in an
// interface, to use it as a key, or to compare it. It passes words, strings and slices as they are.
func (h *hoister) isCopied(e ast.Expr) bool {
	if h.info.Types[e].Addressable() {
		return false
	}
	for _, in := range h.instances {
		for instr, owner := range in.fn.Owner {
			ref, ok := instr.(*ssa.DebugRef)
			if !ok || owner != h.stmt || ref.Expr != e || ref.IsAddr || ref.X.Referrers() == nil {
				continue
			}
			t := ref.X.Type()
			odd := hasBasicInfo(t, types.IsComplex) || hasBasicInfo(t, types.IsConstType) && h.file.Pkg.Sizes.Sizeof(types.Default(t)) == 1
			if slices.ContainsFunc(*ref.X.Referrers(), func(use ssa.Instruction) bool {
				switch use.(type) {
				case *ssa.MakeInterface, *ssa.Lookup, *ssa.MapUpdate:
					return odd || isAggregate(t)
				case *ssa.BinOp:
					return isAggregate(t)
				}
				return false
			}) {
				return true
			}
		}
	}
	return false
}
