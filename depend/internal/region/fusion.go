package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/depend/internal/fuse"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// On some targets the compiler fuses a product with the sum that uses it, and skips one rounding. It
// does so across statements and inlined calls, but not through a task's record or a closure. So a
// product and its sum must stay on one side of each boundary that the plan makes.

const fusionHint = "wrap the product in float64(...), which fixes its rounding"

// settle runs divide until no product is parted from its sum, forcing such products into the tail.
func (t *attempt) settle(divide func() *plan.Reason) *plan.Reason {
	for {
		if why := divide(); why != nil || !t.prog.Fuses || t.loop == nil && len(t.parts) < 2 {
			return why
		}
		product, movable := t.partedProduct()
		if product == nil {
			return nil
		}
		why := because(product.Pos(), fusionHint, "on this target the product here may be fused with a sum in another part of the task")
		if !movable || t.forced[product.Pos()] != nil {
			return why
		}
		t.forced[product.Pos()] = why
	}
}

// operatorPos returns the position that go/ssa gives to an operation or call.
func operatorPos(n ast.Node) token.Pos {
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return n.OpPos
	case *ast.CallExpr:
		return n.Lparen
	case *ast.AssignStmt:
		return n.Pos()
	}
	return token.NoPos
}

// partedProduct returns a product that the plan parts from a sum, and whether it is in a body.
func (t *attempt) partedProduct() (product ssa.Value, movable bool) {
	for _, in := range t.instances {
		if p := t.fusion.WithCallers(in.fn); p != nil {
			return p, false
		}
		for _, block := range in.fn.SSA.Blocks {
			for _, instr := range block.Instrs {
				v, ok := instr.(ssa.Value)
				if !ok || !t.fusion.IsProduct(v) {
					continue
				}
				for _, sum := range t.fusion.Sums(v) {
					if in.inside[sum] && (in.inside[instr] && fuse.IsKnownEarly(v) || t.callsOuterClosure(in, instr) || t.callsOuterClosure(in, sum)) {
						return v, false
					}
					if parted, movable := t.parted(in, instr, sum); parted {
						return v, movable
					}
				}
			}
		}
	}
	return nil, false
}

func (t *attempt) parted(in *instance, product, sum ssa.Instruction) (parted, movable bool) {
	from, to := in.fn.Owner[product], in.fn.Owner[sum]
	zone := func(instr ssa.Instruction) int {
		s := in.fn.Owner[instr]
		if in.inside[instr] && (t.inHead(s) || t.isDrawn(instr.Pos())) {
			return -2
		}
		return slices.IndexFunc(t.parts, func(p *part) bool { return in.inside[instr] && p.span.has(s.Pos()) })
	}
	z := zone(product)
	if z < 0 && from != to && t.isCaptured(product.(ssa.Value)) {
		return true, false
	}
	if z != zone(sum) {
		return z != -1 || zone(sum) < 0 || !t.remake(product, t.parts[zone(sum)], to), false
	}
	if z < 0 {
		return false, false
	}
	p := t.parts[z]
	for _, cut := range p.Cuts {
		tail := t.tailStmts(cut)
		hoisted := func(instr ssa.Instruction) bool {
			return slices.ContainsFunc(cut.Calls, func(c *ast.CallExpr) bool { return source.Within(instr.Pos(), c) })
		}
		if tail[to] && !hoisted(sum) && (!tail[from] || hoisted(product)) {
			call, isCall := product.(*ssa.Call)
			return true, !isCall || !call.Call.IsInvoke() // in a tail the compiler would not know the receiver
		}
	}
	return false, false
}

// remake has a body compute a product from before the region again, if it is v := x * y and none of
// the three ever changes. Then it is fused with the sum as before.
func (t *attempt) remake(product ssa.Instruction, p *part, s ast.Stmt) bool {
	if t.tailStmts(p.Cuts...)[s] {
		return false
	}
	for n := range ast.Preorder(t.node) {
		def, ok := n.(*ast.AssignStmt)
		if !ok || def.Tok != token.DEFINE || len(def.Lhs) != 1 || operatorPos(ast.Unparen(def.Rhs[0])) != product.Pos() {
			continue
		}
		for n := range ast.Preorder(def) {
			id, _ := n.(*ast.Ident)
			var obj types.Object
			if id != nil {
				obj = t.info.ObjectOf(id)
			}
			_, isVar := obj.(*types.Var)
			switch v := t.register(obj); {
			case t.actsOrReceives(n), !isArithmetic(n):
				return false
			case obj == nil:
			case !t.file.Sees(obj, t.start) || t.redeclares(obj) || isVar && (v == nil || v.Kind() == types.PackageVar || len(t.assigned[v]) > 0 || v.Kind() == types.ResultVar):
				return false
			}
		}
		// The sum must name the variable itself, not a copy made outside the region.
		named := slices.ContainsFunc(t.mentions(t.own(s)), func(m mention) bool { return m.obj.Pos() == def.Pos() })
		if named {
			p.Remade = appendNew(p.Remade, def)
		}
		return named
	}
	return false
}

// isArithmetic reports whether a node can be part of an expression that neither loads nor panics.
func isArithmetic(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.AssignStmt, *ast.Ident, *ast.BasicLit, *ast.ParenExpr, *ast.CallExpr:
		return true
	case *ast.UnaryExpr:
		return n.Op == token.SUB
	case *ast.BinaryExpr:
		return n.Op == token.MUL || n.Op == token.ADD || n.Op == token.SUB
	}
	return false
}

// isCaptured reports whether a value is assigned to a variable that generated closures will set.
func (t *attempt) isCaptured(v ssa.Value) bool {
	return slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		ref, ok := use.(*ssa.DebugRef)
		return ok && source.VarOf(t.info, ref.Expr) != nil && t.assignedIn(source.VarOf(t.info, ref.Expr), t.whole) != nil &&
			!t.whole.has(ref.Pos())
	})
}

// checkInlining refuses polls in a function whose inlining decides what is fused.
func (t *attempt) checkInlining(funcs []*heap.Func, polls []ast.Node) *plan.Reason {
	for _, f := range funcs {
		polled := slices.ContainsFunc(polls, func(n ast.Node) bool { return source.Within(n.Pos(), f.SSA.Syntax()) })
		if polled && t.prog.Fuses {
			if product := t.fusion.WithCallers(f); product != nil {
				return because(product.Pos(), fusionHint, "on this target the product here may be fused with a sum across a call that must poll")
			}
		}
	}
	return nil
}

// callsOuterClosure reports whether a task calls a function literal from before the region, which the
// compiler inlines in the original but cannot see from a generated closure.
func (t *attempt) callsOuterClosure(in *instance, instr ssa.Instruction) bool {
	call, ok := instr.(*ssa.Call)
	if !ok || !in.inside[instr] {
		return false
	}
	callee := call.Call.StaticCallee()
	return callee != nil && callee.Parent() != nil && !t.whole.has(callee.Pos())
}

// keepRounding tells the transform what else it takes for generated code to round as the original does.
func (t *attempt) keepRounding(region *plan.Region) *plan.Reason {
	if !t.prog.Fuses {
		return nil
	}
	in := t.instances[0]
	for _, block := range in.fn.SSA.Blocks {
		for _, instr := range block.Instrs {
			if ref, ok := instr.(*ssa.DebugRef); ok && in.inside[instr] && !ref.IsAddr {
				t.noteConstant(region, ref)
			}
			if !in.inside[instr] || !t.prog.MergesLoads {
				continue
			}
			if call, ok := instr.(*ssa.Call); ok && t.fusion.IsProduct(call) && len(t.fusion.Sums(call)) > 0 {
				if why := t.pin(region, in, instr, len(call.Call.Args), call); why != nil { // none of its arguments
					return why
				}
			}
			for i, addend := range t.fusion.Operands(instr) {
				if why := t.pin(region, in, instr, i, addend); why != nil {
					return why
				}
			}
		}
	}
	return nil
}

// noteConstant finds the outer variables whose values the compiler knows. It rounds a product of two
// such, where it would fuse one of two captured variables.
func (t *attempt) noteConstant(region *plan.Region, ref *ssa.DebugRef) {
	v := source.VarOf(t.info, ref.Expr)
	if v == nil || t.register(v) == nil || t.whole.has(v.Pos()) || len(t.assigned[v]) > 0 || t.file.Spellable(v.Type(), t.start) == nil {
		return
	}
	if value, ok := fuse.Constant(ref.X); ok && len(t.instances) == 1 {
		region.Constants = appendNew(region.Constants, plan.Binding{Var: plan.Var{Var: v}, Value: strconv.FormatFloat(value, 'g', -1, 64)})
	}
}

// pin keeps an operand in a register. The compiler does not fuse operations whose operands it loads from
// memory, which is where a record or a closure has what was a variable.
func (t *attempt) pin(region *plan.Region, in *instance, sum ssa.Instruction, i int, addend ssa.Value) *plan.Reason {
	s := in.fn.Owner[sum]
	inTail := slices.ContainsFunc(t.parts, func(p *part) bool { return t.tailStmts(p.Cuts...)[s] })
	nested := false
	t.eachStmt(t.top, func(around ast.Stmt) {
		nested = nested || source.LoopBody(around) != nil && source.Within(s.Pos(), around)
	})
	if !inTail && !t.inHead(s) && (nested || t.loop != nil && region.Loop.Counted) {
		return nil // the body has loaded its variables before any of its loops
	}
	if inTail && t.fusion.ThroughMemory(sum) {
		return because(sum.Pos(), fusionHint, "on this target the product here may be fused with a sum by way of memory, but not in a tail")
	}
	for _, n := range t.own(s) {
		if operatorPos(n) != sum.Pos() || !sum.Pos().IsValid() {
			continue
		}
		e := ast.Unparen(operand(n, i, sum))
		v := source.Holder(t.info, e)
		_, isCall := e.(*ast.CallExpr)
		switch {
		case e == nil, v == nil && !isCall, v != nil && t.addressed[v].IsValid(), v != nil && t.register(v) != nil && fuse.IsMergedLoad(addend, sum):
		case v != nil && !t.whole.has(v.Pos()) && len(t.assigned[v]) > 0 && (inTail || t.inHead(s)) && t.loop != nil && !slices.Contains(region.Loop.Borrowed, v):
			return because(sum.Pos(), fusionHint, "on this target, whether the sum here is fused depends on where the compiler keeps %s", v.Name())
		default:
			region.Pinned = appendNew(region.Pinned, e)
		}
	}
	return nil
}

// operand returns the syntax of operand i of a sum, or of a call whose receiver counts first.
func operand(n ast.Node, i int, sum ssa.Instruction) ast.Expr {
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return []ast.Expr{n.X, n.Y}[i]
	case *ast.AssignStmt:
		return []ast.Expr{n.Lhs[0], n.Rhs[0]}[i]
	case *ast.CallExpr:
		operands := n.Args
		if method, ok := n.Fun.(*ast.SelectorExpr); ok && len(sum.(*ssa.Call).Call.Args) > len(operands) {
			operands = append([]ast.Expr{method.X}, operands...)
		}
		if i < len(operands) {
			return operands[i]
		}
	}
	return nil
}
