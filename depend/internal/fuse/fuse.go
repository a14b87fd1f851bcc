// Package fuse finds the floating-point products that the Go compiler may fuse with a sum.
//
// It does not say what the compiler will do. It takes every call for inlined unless that is impossible,
// and every value that may be a copy of a product for one: through variables, fields, results, branches
// and memory. Only an explicit conversion, a call that cannot be inlined and the way round a loop stop
// a product. Code whose fusions all stay in one piece is rounded alike, whichever of them are real.
package fuse

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/source"
)

// A Model answers for one program.
type Model struct {
	prog   *source.Program
	facts  effect.Facts
	bodies map[*ssa.Function]*body
	trees  map[*ssa.Function]*tree

	callers map[*ssa.Function][]*ssa.Function // nil until asked for
}

// New returns the model of a program.
func New(prog *source.Program, facts effect.Facts) *Model {
	if prog.Fuses {
		openMath(facts)
	}
	return &Model{prog: prog, facts: facts, bodies: map[*ssa.Function]*body{}, trees: map[*ssa.Function]*tree{}}
}

// openMath builds the packages of arithmetic, whose source the heap analyses have no need of.
func openMath(facts effect.Facts) {
	if instances := facts.Instances(); len(instances) > 0 {
		for _, pkg := range instances[0].SSA.Prog.AllPackages() {
			if path := pkg.Pkg.Path(); path == "math" || strings.HasPrefix(path, "math/") {
				pkg.Build()
			}
		}
	}
}

// A Fusion is a product and a sum that may become one instruction, as one function sees them.
type Fusion struct {
	Product, Sum ssa.Instruction // or the calls that they are in
	Carriers     []ssa.Value     // that hold the product on its way, or are the address of where it is
	// Inputs are the values of which it matters what the compiler knows. It folds a product of constants,
	// drops a branch that it can decide, and inlines a function value that it can see.
	Inputs   []ssa.Value
	Branches []ssa.Instruction // of which a copy with one way left out may fuse otherwise
	// Contested is set if the sum's other operand may be a product too. The compiler fuses the one that its
	// search for common subexpressions leaves second, which may swap them if the function has another sum.
	Contested     bool
	ThroughMemory bool // it takes the compiler to answer a load from a store

	tree         *tree
	product, sum place
	frames       []*frame // that have a part in it
}

// In returns the fusions of a function, with all that may be inlined in it.
func (m *Model) In(fn *ssa.Function) []*Fusion { return m.treeOf(fn).fusions }

// Origins returns the values and variables of a function that the floats in one of its values may be copies of.
func (m *Model) Origins(fn *ssa.Function, v ssa.Value) (origins []ssa.Value) {
	t := m.treeOf(fn)
	for n := range closure(floatsIn(node{v, t.frames[0], ""}), t.copies) {
		for _, origin := range t.withVariable(n) {
			if origin.parent == nil {
				origins = append(origins, origin.value)
			}
		}
	}
	return origins
}

func (m *Model) treeOf(fn *ssa.Function) *tree {
	if m.trees[fn] == nil {
		m.trees[fn] = m.newTree(fn)
		m.trees[fn].findFusions()
	}
	return m.trees[fn]
}

func (t *tree) findFusions() {
	for _, f := range t.frames {
		for instr := range f.instructions {
			var addends []node
			switch instr := instr.(type) {
			case *ssa.BinOp:
				if (instr.Op == token.ADD || instr.Op == token.SUB) && isFloat(instr.Type()) {
					addends = []node{{instr.X, f, ""}, {instr.Y, f, ""}}
				} else {
					addends = t.doubled(instr, f)
				}
			case *ssa.Call:
				if t.callees(instr, f).unread {
					for _, arg := range instr.Call.Args {
						addends = append(addends, floatsIn(node{arg, f, ""})...)
					}
				}
			}
			t.fuseWith(instr, f, addends)
		}
	}
}

// fuseWith adds the fusions of one sum.
func (t *tree) fuseWith(sum ssa.Instruction, f *frame, addends []node) {
	users := map[node][]node{}
	var products []node
	for n := range closure(addends, t.passedOn) {
		if t.isProduct(n) {
			products = append(products, n)
		}
		for _, from := range t.passedOn(n) {
			users[from] = append(users[from], n)
		}
	}
	contested := t.isContested(sum, f)
	if contested {
		t.contests++
	}
	if op, ok := sum.(*ssa.BinOp); ok && op.Op == token.ADD && isFloat(op.Type()) {
		t.sums++
	}
	if products != nil && !slices.ContainsFunc(products, t.mayBeInexact) {
		return // an exact product matters only as one that is fused in place of another
	}
	if contested && products == nil {
		t.fusions = append(t.fusions, &Fusion{Product: f.top(sum), Sum: f.top(sum), Contested: true, tree: t, sum: place{sum, f}})
	}
	for _, product := range products {
		if !t.mayBeInexact(product) && !t.hasRival(product, addends) {
			continue
		}
		fusion := &Fusion{Product: placeOf(product).outermost(), Sum: f.top(sum), Contested: contested, tree: t, product: placeOf(product), sum: place{sum, f}}
		inputs := t.foldedInputs(product, len(products) > 1)
		fusion.frames = []*frame{f}
		for n := range closure([]node{product}, func(n node) []node { return users[n] }) {
			fusion.note(&fusion.Carriers, t.withVariable(n)...)
			fusion.ThroughMemory = fusion.ThroughMemory || n != product && t.isFromMemory(n)
			inputs = append(inputs, t.deciders(n)...)
			fusion.noteBranches(t.branches(n))
		}
		for _, factor := range t.madeFrom(product) {
			if slices.ContainsFunc(t.copies(factor), func(n node) bool { return t.constantsOf(n) != nil }) {
				fusion.noteBranches(t.branches(factor))
			}
		}
		for _, part := range fusion.frames {
			for ; part.parent != nil && !allWithin(fusion.frames, part); part = part.parent {
				inputs = append(inputs, part.namedBy...)
			}
		}
		fusion.note(&fusion.Inputs, inputs...)
		t.fusions = append(t.fusions, fusion)
	}
}

// hasRival reports whether one addend of a sum may be a product, and another an inexact one.
func (t *tree) hasRival(product node, addends []node) bool {
	for i, addend := range addends {
		if slices.Contains(slices.Collect(closure([]node{addend}, t.passedOn)), product) {
			others := slices.Delete(slices.Clone(addends), i, i+1)
			if slices.ContainsFunc(slices.Collect(closure(others, t.passedOn)), t.mayBeInexact) {
				return true
			}
		}
	}
	return false
}

// doubled returns the factors that an operation may multiply by 2, which the compiler does with a sum.
func (t *tree) doubled(op *ssa.BinOp, f *frame) (factors []node) {
	x, y := node{op.X, f, ""}, node{op.Y, f, ""}
	for _, pair := range [][2]node{{x, y}, {y, x}} {
		if op.Op == token.MUL && isFloat(op.Type()) && t.constantsOf(pair[1]).some(func(k float64) bool { return k == 2 }) {
			factors = append(factors, pair[0])
		}
	}
	return factors
}

// isContested reports whether an instruction may add two products. A complex multiplication does, and the
// compiler adds a product to itself to double it.
func (t *tree) isContested(instr ssa.Instruction, f *frame) bool {
	op, ok := instr.(*ssa.BinOp)
	if !ok || !isFloat(op.Type()) {
		return false
	}
	x, y := node{op.X, f, ""}, node{op.Y, f, ""}
	multiplied := func(n node) bool {
		return slices.ContainsFunc(slices.Collect(closure([]node{n}, t.passedOn)), func(from node) bool {
			_, folds := Constant(from.value)
			return !folds && t.isProduct(from)
		})
	}
	if op.Op == token.MUL {
		return op.Type().Underlying().(*types.Basic).Info()&types.IsComplex != 0 || slices.ContainsFunc(t.doubled(op, f), multiplied)
	}
	return op.Op == token.ADD && multiplied(x) && multiplied(y)
}

// note adds to a list the values that some nodes have in the outermost function.
func (u *Fusion) note(list *[]ssa.Value, nodes ...node) {
	for _, n := range nodes {
		if !slices.Contains(u.frames, n.frame) {
			u.frames = append(u.frames, n.frame)
		}
		if n.parent == nil && !slices.Contains(*list, n.value) {
			*list = append(*list, n.value)
		}
	}
}

func (u *Fusion) noteBranches(branches []branch) {
	for _, b := range branches {
		if b.frame.parent == nil {
			u.Branches = append(u.Branches, b.block.Instrs[len(b.block.Instrs)-1])
		}
	}
}

func allWithin(frames []*frame, f *frame) bool {
	return !slices.ContainsFunc(frames, func(part *frame) bool { return !part.isIn(f) })
}

// crosses reports whether some frames are together only by the inlining of a function that passes a test.
func crosses(frames []*frame, test func(*ssa.Function) bool) bool {
	return slices.ContainsFunc(frames, func(f *frame) bool {
		for ; f.parent != nil; f = f.parent {
			if test(f.fn) && !allWithin(frames, f) {
				return true
			}
		}
		return false
	})
}

// HasFloat reports whether a value of the type has a floating-point number in it.
func HasFloat(t types.Type) bool {
	return isFloat(t) || slices.ContainsFunc(partsOf(t), HasFloat)
}

func isFloat(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&(types.IsFloat|types.IsComplex) != 0
}

// partsOf returns the types of the fields of a struct or a tuple. All elements of an array are one part.
func partsOf(t types.Type) (parts []types.Type) {
	switch t := t.Underlying().(type) {
	case *types.Array:
		return []types.Type{t.Elem()}
	case *types.Struct:
		for field := range t.Fields() {
			parts = append(parts, field.Type())
		}
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, v.Type())
		}
	}
	return parts
}
