package region

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/depend/internal/fuse"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// On some targets the compiler fuses a product with the sum that uses it, and skips one rounding. It
// does so across statements and inlined calls, but not through a task's record or a closure. So each
// fusion that there may be must stay on one side of every boundary that the plan makes, with all that
// the compiler knows about it.

const fusionHint = "wrap the product in float64(...), which fixes its rounding"

func mayFuse(product ssa.Instruction, how string) *plan.Reason {
	return because(product.Pos(), fusionHint, "on this target the product here may be fused with a sum %s", how)
}

func contested(product ssa.Instruction) *plan.Reason {
	return because(product.Pos(), "wrap one product of each such sum in float64(...), or move the sum to a //go:noinline function",
		"on this target either of two products here may be fused with their sum, and the rest of the function decides which")
}

// settle runs divide until no fusion is parted, forcing code into the tail for that.
func (t *attempt) settle(divide func() *plan.Reason) *plan.Reason {
	for {
		if why := divide(); why != nil || !t.prog.Fuses || t.loop == nil && len(t.parts) < 2 {
			return why
		}
		why, move := t.partedProduct()
		if !move.IsValid() || t.forced[move] != nil {
			return why
		}
		t.forced[move] = why
	}
}

// operatorPos returns the position that go/ssa gives to an operation or call, or that of a statement.
func operatorPos(n ast.Node) token.Pos {
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return n.OpPos
	case *ast.CallExpr:
		return n.Lparen
	case ast.Stmt:
		return n.Pos()
	}
	return token.NoPos
}

// partedProduct says why the plan would round a product otherwise, or returns nil. If it helps to have some
// code in the tail, it also returns the position of that.
func (t *attempt) partedProduct() (why *plan.Reason, move token.Pos) {
	for _, p := range t.parts {
		p.Remade = nil
	}
	for _, in := range t.instances {
		if why := t.checkGrowth(in.fn, "across a call whose inlining a task may change"); why != nil {
			return why, token.NoPos
		}
		for _, fusion := range t.fusion.In(in.fn.SSA) {
			if parted, move := t.parted(in, fusion); parted {
				return mayFuse(fusion.Product, "in another part of the task"), move
			}
		}
	}
	return nil, token.NoPos
}

// The zone of some code is the index of its part, or one of these.
const (
	aroundRegion = -1
	headZone     = -2
)

func (t *attempt) zone(in *instance, instr ssa.Instruction) int {
	s := in.fn.Owner[instr]
	if !in.inside[instr] {
		return aroundRegion
	}
	if t.inHead(s) || t.isDrawn(instr.Pos()) {
		return headZone
	}
	return slices.IndexFunc(t.parts, func(p *part) bool { return p.span.has(s.Pos()) })
}

// runsInTail reports whether the tail of a cut runs the code at pos in a statement.
func (t *attempt) runsInTail(cut *plan.Cut, s ast.Stmt, pos token.Pos) bool {
	return t.tailStmts(cut)[s] && !slices.ContainsFunc(cut.Calls, func(call *ast.CallExpr) bool { return source.Within(pos, call) })
}

func (t *attempt) parted(in *instance, fusion *fuse.Fusion) (parted bool, move token.Pos) {
	product, sum := fusion.Product, fusion.Sum
	from, to, z := in.fn.Owner[product], in.fn.Owner[sum], t.zone(in, sum)
	if _, folds := fuse.Constant(product.(ssa.Value)); folds {
		return false, token.NoPos
	}
	switch origin := t.zone(in, product); {
	case origin < 0 && from != to && t.isCaptured(in, fusion):
		return true, token.NoPos
	case origin != z:
		return origin != aroundRegion || z < 0 || !t.remake(fusion, t.parts[z], to), token.NoPos
	case z == aroundRegion:
		return fusion.ThroughMemory && product.Pos() < t.start && t.start < sum.Pos(), token.NoPos
	case z == headZone:
		return false, token.NoPos
	}
	for _, cut := range t.parts[z].Cuts {
		if t.runsInTail(cut, to, sum.Pos()) && !t.runsInTail(cut, from, product.Pos()) && from.Pos() < cut.Stmt.End() {
			return true, product.Pos()
		}
		if around := t.branchAround(in, cut, fusion); around != nil {
			return true, around.Pos()
		}
	}
	return false, token.NoPos
}

// branchAround returns a statement that a fusion passes through and that a cut is inside. Body and tail each
// have only some ways through it, so a product may be fused there that was not where the ways met.
func (t *attempt) branchAround(in *instance, cut *plan.Cut, fusion *fuse.Fusion) (around ast.Stmt) {
	t.eachStmt(t.top, func(s ast.Stmt) {
		passed := fusion.ThroughMemory && fusion.Product.Pos() < s.End() && s.End() <= fusion.Sum.Pos() ||
			slices.ContainsFunc(fusion.Branches, func(branch ssa.Instruction) bool { return in.fn.Owner[branch] == s })
		if around == nil && passed && s != source.Unlabel(cut.Stmt) && source.Within(cut.Stmt.Pos(), s) {
			around = s
		}
	})
	return around
}

// remake has a body compute a product from before the region again, if it is v := x * y and none of
// the three ever changes. Then it is fused with the sum as before.
func (t *attempt) remake(fusion *fuse.Fusion, p *part, s ast.Stmt) bool {
	product := fusion.Product
	if t.tailStmts(p.Cuts...)[s] || len(fusion.Branches) > 0 {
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
			p.Remade = appendNew(p.Remade, def) // in their order, by which the compiler picks one of two
			slices.SortFunc(p.Remade, func(a, b *ast.AssignStmt) int { return cmp.Compare(a.Pos(), b.Pos()) })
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

// holding yields the places where the source names a variable that has one of the values, or its address.
func (t *attempt) holding(in *instance, values []ssa.Value) iter.Seq2[*ssa.DebugRef, *types.Var] {
	return func(yield func(*ssa.DebugRef, *types.Var) bool) {
		for _, block := range in.fn.SSA.Blocks {
			for _, instr := range block.Instrs {
				ref, ok := instr.(*ssa.DebugRef)
				if ok && slices.Contains(values, ref.X) && source.Holder(t.info, ref.Expr) != nil && !yield(ref, source.Holder(t.info, ref.Expr)) {
					return
				}
			}
		}
	}
}

// isCaptured reports whether a product passes through a variable that generated closures will set.
func (t *attempt) isCaptured(in *instance, fusion *fuse.Fusion) bool {
	for ref, v := range t.holding(in, fusion.Carriers) {
		if t.assignedIn(v, t.whole) != nil && !t.whole.has(ref.Pos()) {
			return true
		}
	}
	return false
}

// checkGrowth refuses to add code to a function if that may change what is fused in it, or in its callers.
func (c *candidate) checkGrowth(f *heap.Func, how string) *plan.Reason {
	if product := c.fusion.Disturbed(f); product != nil {
		return mayFuse(product, how)
	}
	if product := c.fusion.Swappable(f); product != nil {
		return contested(product)
	}
	return nil
}

// checkInlining refuses polls in a function whose inlining decides what is fused.
func (t *attempt) checkInlining(funcs []*heap.Func, polls []ast.Node) *plan.Reason {
	for _, f := range funcs {
		polled := slices.ContainsFunc(polls, func(n ast.Node) bool { return source.Within(n.Pos(), f.SSA.Syntax()) })
		if polled && t.prog.Fuses {
			if why := t.checkGrowth(f, "across a call that must poll"); why != nil {
				return why
			}
		}
	}
	return nil
}

// checkRounding refuses code whose products the compiler might fuse with other sums once it has locks in it.
func (c *candidate) checkRounding(in *instance, p *operator.Protection) *plan.Reason {
	if !c.prog.Fuses {
		return nil
	}
	const how = "now, but not once there are locks around it"
	for _, code := range append([]*operator.Code{p.Body}, p.Copies...) {
		for _, f := range code.From {
			if why := c.checkGrowth(f, how); why != nil {
				return why
			}
			for _, fusion := range c.fusion.In(f.SSA) {
				inside, parted := f != in.fn || in.inside[fusion.Sum], f == in.fn && in.inside[fusion.Product] != in.inside[fusion.Sum]
				if parted || inside && (c.prog.MergesLoads || fusion.ThroughMemory || f == in.fn && usesOutside(in, fusion.Inputs)) {
					return mayFuse(fusion.Product, how)
				}
			}
		}
	}
	return nil
}

// usesOutside reports whether any of the values, other than a declared function, may come from around the region.
func usesOutside(in *instance, values []ssa.Value) bool {
	return slices.ContainsFunc(values, func(v ssa.Value) bool {
		if fn, ok := v.(*ssa.Function); ok {
			return fn.Parent() != nil
		}
		instr, ok := v.(ssa.Instruction)
		return !ok || !in.inside[instr] || instr.Block() == in.header
	})
}
