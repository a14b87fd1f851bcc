package fuse

import (
	"go/ast"
	"go/token"
	"go/types"
	"math"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// The limits of the compiler's inliner, in nodes of its syntax tree.
const (
	inlineBudget  = 80
	closureBudget = 800
	callCost      = 57   // of a call that is not inlined
	bigFunction   = 5000 // past which only the smallest callees are inlined

	regionNodes = 200 // more than the code of one region adds to the function around it
	never       = 1 << 20
)

// intrinsics are the functions of package math that are instructions on some target. They cost the inliner
// nothing, and may be folded.
var intrinsics = map[string]func(float64) float64{
	"Abs": math.Abs, "Ceil": math.Ceil, "Floor": math.Floor, "Round": math.Round, "RoundToEven": math.RoundToEven,
	"Sqrt": math.Sqrt, "sqrt": math.Sqrt, "Trunc": math.Trunc, "Copysign": nil, "FMA": nil,
}

func isMath(fn *ssa.Function) bool { return fn != nil && fn.Pkg != nil && fn.Pkg.Pkg.Path() == "math" }

func isIntrinsic(fn *ssa.Function) bool {
	if !isMath(fn) {
		return false
	}
	_, found := intrinsics[fn.Name()]
	return found
}

// mayInline is false only for a function that the compiler cannot inline.
func (m *Model) mayInline(fn *ssa.Function) bool {
	_, isLoopBody := fn.Syntax().(*ast.RangeStmt)
	switch size := m.body(fn).size; {
	case m.prog.TunesInlining || isLoopBody:
		return size < never
	case fn.Parent() != nil:
		return size <= closureBudget
	default:
		return size <= inlineBudget
	}
}

// mayBeBig is false only for a function that stays below the size of a big one when it is rewritten.
func (m *Model) mayBeBig(fn *ssa.Function) bool {
	syntax, nodes := fn.Syntax(), 0
	if syntax == nil {
		return false
	}
	for range ast.Preorder(syntax) {
		nodes += 2 // the compiler makes declarations, conversions and temporaries explicit
	}
	for _, task := range m.prog.Tasks {
		if slices.Contains(task.Path, syntax) && !task.Implied {
			nodes += regionNodes
		}
	}
	return nodes+regionNodes >= bigFunction
}

// measure finds a lower bound of what the inliner takes a function to cost, and its conversions.
func (m *Model) measure(b *body) {
	s := &scale{Model: m, operations: map[token.Pos][]ssa.Instruction{}}
	calls := map[token.Pos]bool{}
	for instr := range b.instructions {
		s.operations[instr.Pos()] = append(s.operations[instr.Pos()], instr)
		if call, ok := instr.(ssa.CallInstruction); ok {
			calls[call.Common().Pos()] = true
		}
		switch instr := instr.(type) {
		case *ssa.Defer, *ssa.Go:
			b.size = never
		case *ssa.Next:
			s.flattens = s.flattens || iteratorOf(instr) != nil
		}
	}
	syntax := b.fn.Syntax()
	if syntax == nil {
		return
	}
	b.rounded, b.setAlone = map[token.Pos]bool{}, map[token.Pos]bool{}
	for n := range ast.Preorder(syntax) {
		switch n := n.(type) {
		case *ast.AssignStmt:
			b.setAlone[n.Lhs[0].Pos()] = len(n.Lhs) == 1
		case *ast.RangeStmt:
			if n.Value != nil {
				b.setAlone[n.Value.Pos()] = true
			}
		case *ast.CallExpr:
			if len(n.Args) != 1 || calls[n.Lparen] {
				continue
			}
			switch operand := ast.Unparen(n.Args[0]).(type) {
			case *ast.BinaryExpr:
				b.rounded[operand.OpPos] = true
			case *ast.CallExpr:
				b.rounded[operand.Lparen] = true
			}
		}
	}
	switch syntax := syntax.(type) {
	case *ast.FuncLit:
		b.size += s.count(syntax.Body)
	case *ast.FuncDecl:
		if syntax.Body == nil || syntax.Doc != nil && slices.ContainsFunc(syntax.Doc.List, func(c *ast.Comment) bool { return c.Text == "//go:noinline" }) {
			b.size = never
		} else {
			b.size += s.count(syntax.Body)
		}
	}
}

// A scale counts the nodes that the compiler surely has for some syntax. It counts an operation only if
// go/ssa has a live instruction for it, which leaves out constant expressions and dead code.
type scale struct {
	*Model
	operations map[token.Pos][]ssa.Instruction
	flattens   bool // it has the body of a loop over an iterator, which to the compiler is another function
}

func operationAt[T ssa.Instruction](s *scale, pos token.Pos) (found T, ok bool) {
	for _, instr := range s.operations[pos] {
		if found, ok = instr.(T); ok {
			break
		}
	}
	return found, ok
}

func has[T ssa.Instruction](s *scale, pos token.Pos) bool { _, ok := operationAt[T](s, pos); return ok }

// operands counts expressions that are known to be evaluated.
func (s *scale) operands(list ...ast.Expr) (total int) {
	for _, e := range list {
		if e != nil {
			total += max(1, s.count(e))
		}
	}
	return total
}

func (s *scale) count(n ast.Node) int {
	switch n := n.(type) {
	case *ast.FuncLit:
		return 0
	case *ast.BinaryExpr:
		if op, ok := operationAt[*ssa.BinOp](s, n.OpPos); ok && !isString(op.Type()) { // a chain of those is one node
			return 1 + s.operands(n.X, n.Y)
		}
	case *ast.IndexExpr:
		if has[*ssa.IndexAddr](s, n.Lbrack) || has[*ssa.Index](s, n.Lbrack) || has[*ssa.Lookup](s, n.Lbrack) {
			return 1 + s.operands(n.X, n.Index)
		}
	case *ast.SelectorExpr:
		if addr, ok := operationAt[*ssa.FieldAddr](s, n.Sel.Pos()); ok && isOnlyAccessed(addr) || has[*ssa.Field](s, n.Sel.Pos()) {
			return 1 + s.operands(n.X)
		}
	case *ast.CallExpr:
		if call, ok := operationAt[*ssa.Call](s, n.Lparen); ok {
			return 1 + s.operands(n.Args...) + s.callee(call, n.Fun)
		}
		if conversion, ok := operationAt[*ssa.Convert](s, n.Lparen); ok && isFloat(conversion.Type()) {
			return 1 + s.operands(n.Args...)
		}
	case *ast.ReturnStmt:
		if has[*ssa.Return](s, n.Return) {
			return 1 + s.operands(n.Results...)
		}
	case *ast.IncDecStmt:
		if has[*ssa.BinOp](s, n.Pos()) {
			return 2 + s.operands(n.X)
		}
	case *ast.AssignStmt:
		if has[*ssa.BinOp](s, n.Pos()) || s.inside(n) > 0 {
			return s.assignment(n)
		}
	case *ast.BlockStmt:
		return s.list(n.List)
	case *ast.IfStmt:
		return s.inside(n) + min(s.count(n.Cond), 1)
	case *ast.ForStmt:
		return s.inside(n) + min(s.count(n.Body), 1)
	case *ast.RangeStmt:
		if size := s.count(n.Body); size > 0 && !s.flattens {
			return 1 + s.operands(n.X, n.Key, n.Value) + size
		}
		return 0
	}
	return s.inside(n)
}

func (s *scale) inside(parent ast.Node) (total int) {
	ast.Inspect(parent, func(n ast.Node) bool {
		if n != nil && n != parent {
			total += s.count(n)
		}
		return n == parent
	})
	return total
}

// list counts statements. In a list without labels, all before a live one are live.
func (s *scale) list(list []ast.Stmt) (total int) {
	live := false
	for _, stmt := range slices.Backward(list) {
		size := s.count(stmt)
		if assign, ok := stmt.(*ast.AssignStmt); ok && live && size == 0 {
			size = s.assignment(assign)
		}
		_, isLabelled := stmt.(*ast.LabeledStmt)
		live, total = (live || size > 0) && !isLabelled, total+size
	}
	return total
}

func (s *scale) assignment(n *ast.AssignStmt) int {
	size := 1 + s.operands(n.Lhs...) + s.operands(n.Rhs...)
	if n.Tok == token.DEFINE {
		size += 2
	}
	return size
}

// callee counts what a call costs besides its arguments: the callee's own size if it is inlined.
func (s *scale) callee(call *ssa.Call, fun ast.Expr) int {
	if _, isBuiltin := call.Call.Value.(*ssa.Builtin); isBuiltin {
		return 0
	}
	callee := call.Call.StaticCallee()
	if callee == nil || callee.Parent() != nil {
		return s.operands(fun)
	}
	if isIntrinsic(callee) || !isMath(callee) && s.prog.FileAt(callee.Pos()) == nil {
		return s.operands(fun) // it may be an intrinsic
	}
	return s.operands(fun) + min(callCost, s.body(callee).size)
}

func isString(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsString != 0
}

// isOnlyAccessed reports whether the source does not take the address of a field, which may be free.
func isOnlyAccessed(addr *ssa.FieldAddr) bool {
	return !slices.ContainsFunc(*addr.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.UnOp, *ssa.DebugRef, *ssa.FieldAddr, *ssa.IndexAddr:
			return false
		case *ssa.Store:
			return use.Addr != addr
		}
		return true
	})
}
