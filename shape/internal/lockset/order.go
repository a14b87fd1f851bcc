package lockset

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// Go leaves open whether n.next.x + f(n) reads n.next before or after the call. go/ssa says before, the
// compiler does it after, and a lock around n.next would move it back. Where that matters, the statement
// runs only as it was written.

func (a *analysis) checkOrder(f *frame, call *ssa.Call, s *state) {
	e, _ := f.at[call.Pos()].(*ast.CallExpr)
	if e == nil {
		return
	}
	if _, known := f.unsettled[call]; !known {
		f.unsettled[call] = a.unsettledRead(f, call, e)
	}
	if read := f.unsettled[call]; read != nil {
		a.detour(f, call.Pos(), s, "reads "+types.ExprString(read)+" beside a call that may change it, in an order that Go leaves open")
	}
}

// unsettledRead returns an operand before a call that the call may change, or nil.
func (a *analysis) unsettledRead(f *frame, call *ssa.Call, e *ast.CallExpr) ast.Expr {
	var whole ast.Node = e
	for {
		switch parent := f.parents[whole]; parent.(type) {
		case ast.Expr, *ast.AssignStmt, *ast.ReturnStmt, *ast.ValueSpec, *ast.SendStmt:
			whole = parent
			continue
		}
		break
	}
	var callees []*heap.Func
	for _, in := range f.lowered[call] {
		callees = append(callees, a.points.Targets(in)...)
	}
	var writes func(*effect.Access) bool
	for in := range f.Instrs {
		read, _ := f.at[in.Pos].(ast.Expr)
		if in.Op != heap.Load || in.Silent || read == nil || in.Pos < whole.Pos() || in.Pos >= e.Pos() || f.isSettled(read, e, in.SSA, call) {
			continue
		}
		if writes == nil {
			writes = a.points.Writes(a.points.Closure(callees...), func(in *heap.Instr) bool { return !isOwnObject(in.Via) })
		}
		load := &effect.Access{Class: in.Class}
		if a.points.Move(&load.Places, a.points.Of(f.Func, in.Addr), in.Offset); writes(load) {
			return read
		}
	}
	return nil
}

// isSettled reports whether a read surely comes before a later call, or is a number that only meets its result.
func (s *syntax) isSettled(read ast.Expr, later *ast.CallExpr, load, call ssa.Instruction) bool {
	for n := ast.Node(read); !source.Within(later.Pos(), n); n = s.parents[n] {
		logic, ok := s.parents[n].(*ast.BinaryExpr)
		if s.isCall(n) || ok && (logic.Op == token.LAND || logic.Op == token.LOR) {
			return true
		}
	}
	v, ok := load.(ssa.Value)
	return ok && !slices.ContainsFunc(uses(v), func(use ssa.Instruction) bool {
		instrs := call.Block().Instrs
		_, computes := use.(*ssa.BinOp)
		return !computes || slices.Index(instrs, use) < slices.Index(instrs, call)
	})
}

// isOwnObject reports whether an address is in an object that its own function makes.
func isOwnObject(address ssa.Value) bool {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		return isOwnObject(address.X)
	case *ssa.IndexAddr:
		return isOwnObject(address.X)
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap:
		return true
	}
	return false
}
