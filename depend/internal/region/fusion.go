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

// On some targets the compiler fuses a product with the sum that uses it, and skips one rounding. It
// does so across statements and inlined calls, but not through a task's record or a closure. So a
// product and its sum must stay on one side of each boundary that the plan makes.

// inlineLimit is a size, in SSA instructions, above which the compiler surely does not inline.
const inlineLimit = 160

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
		if p := t.fusesWithCallers(in.fn); p != nil {
			return p, false
		}
		for _, block := range in.fn.SSA.Blocks {
			for _, instr := range block.Instrs {
				v, ok := instr.(ssa.Value)
				if !ok || !t.isProduct(v, 0) {
					continue
				}
				for _, sum := range t.sumsOf(v, 0) {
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
		return true, false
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
			return true, true
		}
	}
	return false, false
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
			if product := t.fusesWithCallers(f); product != nil {
				return because(product.Pos(), fusionHint, "on this target the product here may be fused with a sum across a call that must poll")
			}
		}
	}
	return nil
}

// fusesWithCallers returns a product that is fused only if f is inlined, which new code in it ends.
func (p *Planner) fusesWithCallers(f *heap.Func) ssa.Value {
	for _, in := range p.facts.Callers(f) {
		call, ok := in.SSA.(*ssa.Call)
		if !ok || inlinee(call) == nil {
			continue
		}
		if p.isProduct(call, 0) && len(p.sumsOf(call, 0)) > 0 {
			return call
		}
		for i, arg := range call.Call.Args {
			if p.holdsProduct(arg, 0) && len(p.sumsOf(f.SSA.Params[i], 0)) > 0 {
				return call
			}
		}
	}
	return nil
}

func inlinee(call *ssa.Call) *ssa.Function {
	callee := call.Call.StaticCallee()
	if callee == nil || callee.Blocks == nil {
		return nil
	}
	size := 0
	for _, block := range callee.Blocks {
		for _, instr := range block.Instrs {
			switch instr := instr.(type) {
			case *ssa.Defer, *ssa.Go:
				return nil
			case *ssa.DebugRef, *ssa.Jump, *ssa.Phi:
			default:
				if instr.Pos().IsValid() {
					size++
				}
			}
		}
	}
	if size > inlineLimit {
		return nil
	}
	return callee
}

func hasFloat(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Info()&(types.IsFloat|types.IsComplex) != 0
	case *types.Array:
		return hasFloat(t.Elem())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return hasFloat(f.Type()) })
	case *types.Tuple:
		return slices.ContainsFunc(slices.Collect(t.Variables()), func(v *types.Var) bool { return hasFloat(v.Type()) })
	}
	return false
}

const maxInlineDepth = 6

// isProduct reports whether v is an unrounded product, or a call that may be inlined to give one.
func (p *Planner) isProduct(v ssa.Value, depth int) bool {
	switch v := v.(type) {
	case *ssa.BinOp:
		return v.Op == token.MUL && hasFloat(v.Type()) && !p.isRounded(v)
	case *ssa.Call:
		callee := inlinee(v)
		if callee == nil || depth > maxInlineDepth || !hasFloat(v.Type()) {
			return false
		}
		for _, block := range callee.Blocks {
			if ret, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok {
				if slices.ContainsFunc(ret.Results, func(r ssa.Value) bool {
					i := slices.IndexFunc(callee.Params, func(param *ssa.Parameter) bool { return param == r })
					return p.holdsProduct(r, depth+1) || i >= 0 && p.holdsProduct(v.Call.Args[i], depth+1)
				}) {
					return true
				}
			}
		}
	}
	return false
}

// holdsProduct reports whether v is a product or is made of one without rounding.
func (p *Planner) holdsProduct(v ssa.Value, depth int) bool {
	if !hasFloat(v.Type()) || v.Parent() == nil {
		return false
	}
	for _, block := range v.Parent().Blocks {
		for _, instr := range block.Instrs {
			if product, ok := instr.(ssa.Value); ok && p.isProduct(product, depth) && slices.Contains(copiesOf(product), v) {
				return true
			}
		}
	}
	return false
}

// isRounded reports whether a product is the operand of a conversion, which go/ssa leaves out.
func (p *Planner) isRounded(product *ssa.BinOp) bool {
	file := p.prog.FileAt(product.Pos())
	if file == nil || product.Parent().Syntax() == nil {
		return false
	}
	for n := range ast.Preorder(product.Parent().Syntax()) {
		if call, ok := n.(*ast.CallExpr); ok && file.Pkg.Info.Types[call.Fun].IsType() && operatorPos(ast.Unparen(call.Args[0])) == product.Pos() {
			return true
		}
	}
	return false
}

// copiesOf returns v and the values that the compiler can see to be v, its negation, or made of it.
func copiesOf(v ssa.Value) []ssa.Value {
	copies := []ssa.Value{v}
	for i := 0; i < len(copies); i++ {
		for _, use := range *copies[i].Referrers() {
			switch use := use.(type) {
			case *ssa.UnOp, *ssa.ChangeType, *ssa.Extract, *ssa.Field, *ssa.Index:
				if value := use.(ssa.Value); hasFloat(value.Type()) {
					copies = appendNew(copies, value)
				}
			case *ssa.Store:
				for _, load := range loadsAfter(use) {
					copies = appendNew(copies, load)
				}
			}
		}
	}
	return copies
}

// loadsAfter returns the loads that the compiler may answer from a store: any of the same local
// variable, or of the same type further on in the block.
func loadsAfter(store *ssa.Store) (loads []ssa.Value) {
	variable := variableOf(store.Addr)
	for _, block := range store.Parent().Blocks {
		for i, instr := range block.Instrs {
			load, ok := instr.(*ssa.UnOp)
			if !ok || load.Op != token.MUL || !hasFloat(load.Type()) {
				continue
			}
			follows := block == store.Block() && i > slices.Index(block.Instrs, ssa.Instruction(store)) || block.Idom() == store.Block() && len(block.Preds) == 1
			if variable != nil && variableOf(load.X) == variable || follows && types.Identical(load.X.Type(), store.Addr.Type()) {
				loads = append(loads, load)
			}
		}
	}
	return loads
}

func variableOf(addr ssa.Value) *ssa.Alloc {
	for {
		field, ok := addr.(*ssa.FieldAddr)
		if !ok {
			variable, _ := addr.(*ssa.Alloc)
			return variable
		}
		addr = field.X
	}
}

// sumsOf returns the additions of v, and the calls that may be inlined to give one.
func (p *Planner) sumsOf(v ssa.Value, depth int) (sums []ssa.Instruction) {
	for _, same := range copiesOf(v) {
		for _, use := range *same.Referrers() {
			switch use := use.(type) {
			case *ssa.BinOp:
				if use.Op == token.ADD || use.Op == token.SUB {
					sums = append(sums, use)
				}
			case *ssa.Call:
				callee := inlinee(use)
				for i, arg := range use.Call.Args {
					if callee != nil && arg == same && depth < maxInlineDepth && len(p.sumsOf(callee.Params[i], depth+1)) > 0 {
						sums = append(sums, use)
					}
				}
			}
		}
	}
	return sums
}
