// Package fuse predicts where the Go compiler may fuse a floating-point product with a sum.
//
// It follows what the compiler can see through: local variables and structs, stores that a load
// follows closely, constant conditions, and calls small enough to inline. It errs towards "may".
package fuse

import (
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// inlineLimit is a size, in SSA instructions, above which the compiler surely does not inline.
const inlineLimit = 160

// A Model answers for one program.
type Model struct {
	prog     *source.Program
	facts    effect.Facts
	products map[*ssa.Function]map[ssa.Value]bool // and the values made of them without rounding
	summing  map[*ssa.Parameter]bool
}

// New returns the model of a program.
func New(prog *source.Program, facts effect.Facts) *Model {
	return &Model{prog, facts, map[*ssa.Function]map[ssa.Value]bool{}, map[*ssa.Parameter]bool{}}
}

func instructions(fn *ssa.Function) iter.Seq[ssa.Instruction] {
	return func(yield func(ssa.Instruction) bool) {
		for _, block := range fn.Blocks {
			for _, instr := range block.Instrs {
				if !yield(instr) {
					return
				}
			}
		}
	}
}

// inlinee returns the function that the compiler may put in place of a call, or nil.
func inlinee(call *ssa.Call) *ssa.Function {
	callee := call.Call.StaticCallee()
	if box, ok := call.Call.Value.(*ssa.MakeInterface); ok {
		callee = call.Parent().Prog.LookupMethod(box.X.Type(), call.Call.Method.Pkg(), call.Call.Method.Name())
	}
	if callee == nil || callee.Blocks == nil || isNoinline(callee) {
		return nil
	}
	size := 0
	for instr := range instructions(callee) {
		switch instr.(type) {
		case *ssa.Defer, *ssa.Go:
			return nil
		case *ssa.DebugRef, *ssa.Phi:
		default:
			if instr.Pos().IsValid() {
				size++
			}
		}
	}
	if size > inlineLimit {
		return nil
	}
	return callee
}

func isNoinline(fn *ssa.Function) bool {
	decl, _ := fn.Syntax().(*ast.FuncDecl)
	return decl != nil && decl.Doc != nil && slices.ContainsFunc(decl.Doc.List, func(c *ast.Comment) bool { return c.Text == "//go:noinline" })
}

// arguments yields the arguments of a call that may be inlined, with the parameters that they become.
func arguments(call *ssa.Call) iter.Seq2[ssa.Value, *ssa.Parameter] {
	return func(yield func(ssa.Value, *ssa.Parameter) bool) {
		if callee := inlinee(call); callee != nil {
			params := callee.Params[len(callee.Params)-len(call.Call.Args):]
			for i, arg := range call.Call.Args {
				if !yield(arg, params[i]) {
					return
				}
			}
		}
	}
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

// IsProduct reports whether v is an unrounded product, or a call that may be inlined to return or
// store one.
func (m *Model) IsProduct(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.BinOp:
		_, folds := Constant(v)
		return v.Op == token.MUL && hasFloat(v.Type()) && !folds && !m.isRounded(v)
	case *ssa.Call:
		return m.returnsProduct(v) || m.storesProduct(v)
	}
	return false
}

func (m *Model) returnsProduct(call *ssa.Call) bool {
	if callee := inlinee(call); callee != nil && hasFloat(call.Type()) {
		for instr := range instructions(callee) {
			if ret, ok := instr.(*ssa.Return); ok && slices.ContainsFunc(ret.Results, m.holdsProduct) {
				return true
			}
		}
	}
	return false
}

func (m *Model) storesProduct(call *ssa.Call) bool {
	if callee := inlinee(call); callee != nil {
		for instr := range instructions(callee) {
			store, ok := instr.(*ssa.Store)
			if ok && variableOf(store.Addr) == nil && len(store.Block().Succs) == 0 && m.holdsProduct(store.Val) {
				return true
			}
		}
	}
	return false
}

// holdsProduct reports whether v is a product or is made of one without rounding.
func (m *Model) holdsProduct(v ssa.Value) bool {
	fn := v.Parent()
	if fn == nil || !hasFloat(v.Type()) {
		return false
	}
	if m.products[fn] == nil {
		m.products[fn] = map[ssa.Value]bool{}
		for instr := range instructions(fn) {
			if product, ok := instr.(ssa.Value); ok && m.IsProduct(product) {
				for _, same := range m.copiesOf(product) {
					m.products[fn][same] = true
				}
			}
		}
	}
	return m.products[fn][v]
}

// isRounded reports whether a product is the operand of a conversion, which go/ssa leaves out.
func (m *Model) isRounded(product *ssa.BinOp) bool {
	file := m.prog.FileAt(product.Pos())
	if file == nil || product.Parent().Syntax() == nil {
		return false
	}
	for n := range ast.Preorder(product.Parent().Syntax()) {
		if call, ok := n.(*ast.CallExpr); ok && file.Pkg.Info.Types[call.Fun].IsType() {
			if operand, ok := ast.Unparen(call.Args[0]).(*ast.BinaryExpr); ok && operand.OpPos == product.Pos() {
				return true
			}
		}
	}
	return false
}

// copiesOf returns v and the values that the compiler can see to be v, its negation, or made of it.
func (m *Model) copiesOf(v ssa.Value) []ssa.Value {
	copies := []ssa.Value{v}
	add := func(more ...ssa.Value) {
		for _, same := range more {
			if hasFloat(same.Type()) && !slices.Contains(copies, same) {
				copies = append(copies, same)
			}
		}
	}
	if call, ok := v.(*ssa.Call); ok && m.storesProduct(call) {
		add(loadsAfter(call, nil)...)
	}
	for i := 0; i < len(copies); i++ {
		for _, use := range *copies[i].Referrers() {
			switch use := use.(type) {
			case *ssa.UnOp, *ssa.ChangeType, *ssa.Extract, *ssa.Field, *ssa.Index:
				add(use.(ssa.Value))
			case *ssa.Phi:
				if branch, ok := last(use.Block().Idom()).(*ssa.If); ok && isKnown(branch.Cond) && !strings.HasPrefix(use.Block().Comment, "rangeint") {
					add(use)
				}
			case *ssa.Call:
				if _, isBuiltin := use.Call.Value.(*ssa.Builtin); isBuiltin || returnsArgument(use, copies[i]) {
					add(use)
				}
			case *ssa.Store:
				add(loadsAfter(use, use.Addr)...)
			}
		}
	}
	return copies
}

func last(block *ssa.BasicBlock) ssa.Instruction { return block.Instrs[len(block.Instrs)-1] }

func returnsArgument(call *ssa.Call, v ssa.Value) bool {
	for arg, param := range arguments(call) {
		if arg == v && slices.ContainsFunc(*param.Referrers(), func(use ssa.Instruction) bool {
			switch use.(type) {
			case *ssa.Return, *ssa.Store, *ssa.Field, *ssa.UnOp:
				return true
			}
			return false
		}) {
			return true
		}
	}
	return false
}

// loadsAfter returns the loads that the compiler may answer from a store, whose address is nil if it
// is inside a call: any load of the same local variable, or one that follows before another call.
func loadsAfter(store ssa.Instruction, addr ssa.Value) (loads []ssa.Value) {
	if variable := variableOf(addr); variable != nil {
		for instr := range instructions(store.Parent()) {
			if load, ok := instr.(*ssa.UnOp); ok && load.Op == token.MUL && variableOf(load.X) == variable {
				loads = append(loads, load)
			}
		}
	}
	block := store.Block()
	following := slices.Clone(block.Instrs[slices.Index(block.Instrs, store)+1:])
	for _, succ := range block.Succs {
		if len(succ.Preds) == 1 {
			following = append(following, succ.Instrs...)
		}
	}
	for _, instr := range following {
		switch instr := instr.(type) {
		case *ssa.UnOp:
			if instr.Op == token.MUL && (addr == nil || types.Identical(instr.X.Type(), addr.Type())) {
				loads = append(loads, instr)
			}
		case *ssa.Call:
			if callee := inlinee(instr); callee != nil && len(callee.Blocks) == 1 && variableOf(addr) == nil {
				loads = append(loads, instr) // a getter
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

// Sums returns the additions of v, and the calls that may be inlined to give one.
func (m *Model) Sums(v ssa.Value) (sums []ssa.Instruction) {
	for _, same := range m.copiesOf(v) {
		for _, use := range *same.Referrers() {
			switch use := use.(type) {
			case *ssa.BinOp:
				if isSum(use) {
					sums = append(sums, use)
				}
			case *ssa.Call:
				for arg, param := range arguments(use) {
					if arg == same && m.isSummed(param) {
						sums = append(sums, use)
					}
				}
			}
		}
	}
	return sums
}

// ThroughMemory reports whether an instruction is a product that gets to a sum only if the compiler
// answers a load from a store. Whether it does is too delicate to reproduce.
func (m *Model) ThroughMemory(instr ssa.Instruction) bool {
	v, ok := instr.(ssa.Value)
	if !ok || !m.IsProduct(v) {
		return false
	}
	return slices.ContainsFunc(m.copiesOf(v), func(same ssa.Value) bool {
		load, isLoad := same.(*ssa.UnOp)
		call, isCall := same.(*ssa.Call)
		isGetter := isCall && same != v && !slices.ContainsFunc(call.Call.Args, m.holdsProduct)
		return (isGetter || isLoad && load.Op == token.MUL && variableOf(load.X) == nil) && len(m.Sums(same)) > 0
	})
}

func isSum(op *ssa.BinOp) bool {
	return (op.Op == token.ADD || op.Op == token.SUB) && hasFloat(op.Type())
}

func (m *Model) isSummed(p *ssa.Parameter) bool {
	if _, known := m.summing[p]; !known {
		m.summing[p] = false
		m.summing[p] = hasFloat(p.Type()) && len(m.Sums(p)) > 0
	}
	return m.summing[p]
}

// Operands yields, by number, the operands of an instruction that may become those of a fused one.
func (m *Model) Operands(instr ssa.Instruction) iter.Seq2[int, ssa.Value] {
	var operands []ssa.Value
	switch instr := instr.(type) {
	case *ssa.BinOp:
		if isSum(instr) && (m.holdsProduct(instr.X) || m.holdsProduct(instr.Y)) || m.IsProduct(instr) && len(m.Sums(instr)) > 0 {
			operands = []ssa.Value{instr.X, instr.Y}
		}
	case *ssa.Call:
		if callee := inlinee(instr); callee != nil && (m.hasProduct(callee) || slices.ContainsFunc(instr.Call.Args, m.holdsProduct)) {
			operands = instr.Call.Args
		}
	}
	return func(yield func(int, ssa.Value) bool) {
		for i, v := range operands {
			if hasFloat(v.Type()) && !m.holdsProduct(v) && !yield(i, v) {
				return
			}
		}
	}
}

func (m *Model) hasProduct(fn *ssa.Function) bool {
	for instr := range instructions(fn) {
		if v, ok := instr.(ssa.Value); ok && m.holdsProduct(v) {
			return true
		}
	}
	return false
}

// IsMergedLoad reports whether the compiler would fold the load of an addend into the sum.
func IsMergedLoad(addend ssa.Value, sum ssa.Instruction) bool {
	load, ok := addend.(*ssa.UnOp)
	if !ok || load.Op != token.MUL || load.Block() != sum.Block() {
		return false
	}
	instrs := load.Block().Instrs
	between := instrs[slices.Index(instrs, ssa.Instruction(load)):slices.Index(instrs, sum)]
	changesMemory := slices.ContainsFunc(between, func(instr ssa.Instruction) bool {
		_, isStore := instr.(*ssa.Store)
		call, isCall := instr.(*ssa.Call)
		return isStore || isCall && call.Pos().IsValid()
	})
	return !changesMemory && !slices.ContainsFunc(*load.Referrers(), func(use ssa.Instruction) bool {
		_, isRemark := use.(*ssa.DebugRef)
		return use != sum && !isRemark
	})
}

// WithCallers returns a call of f across which a product is fused only if f is inlined, or nil.
func (m *Model) WithCallers(f *heap.Func) ssa.Value {
	for _, in := range m.facts.Callers(f) {
		call, ok := in.SSA.(*ssa.Call)
		if !ok {
			continue
		}
		if m.returnsProduct(call) && len(m.Sums(call)) > 0 {
			return call
		}
		for arg, param := range arguments(call) {
			if m.holdsProduct(arg) && m.isSummed(param) {
				return call
			}
		}
	}
	return nil
}
