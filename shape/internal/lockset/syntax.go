package lockset

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/source"
)

// syntax finds the source of a function's instructions, by the positions that go/ssa gives them.
type syntax struct {
	node    ast.Node
	info    *types.Info
	at      map[token.Pos]ast.Node
	parents map[ast.Node]ast.Node
}

func (a *analysis) newSyntax(fn *ssa.Function) *syntax {
	s := &syntax{node: fn.Syntax(), info: a.info(fn.Syntax()), at: map[token.Pos]ast.Node{}, parents: map[ast.Node]ast.Node{}}
	ast.PreorderStack(s.node, nil, func(n ast.Node, stack []ast.Node) bool {
		if len(stack) > 0 {
			s.parents[n] = stack[len(stack)-1]
		}
		switch n := n.(type) {
		case *ast.SelectorExpr:
			s.at[n.Sel.Pos()] = n
		case *ast.Ident:
			if s.at[n.Pos()] == nil {
				s.at[n.Pos()] = n
			}
		case *ast.IndexExpr:
			s.at[n.Lbrack] = n
		case *ast.StarExpr:
			s.at[n.Star] = n
		case *ast.CallExpr:
			s.at[n.Lparen] = n
		case *ast.RangeStmt:
			s.at[n.For] = n
		}
		return true
	})
	return s
}

// parent returns the node around one, past any parentheses, and its child on the way there.
func (s *syntax) parent(n ast.Node) (parent, child ast.Node) {
	if _, ok := s.parents[n].(*ast.ParenExpr); ok {
		return s.parent(s.parents[n])
	}
	return s.parents[n], n
}

// ranged returns the range statement whose operand a load is, or nil.
func (s *syntax) ranged(load *ssa.UnOp) *ast.RangeStmt {
	parent, child := s.parent(s.at[load.Pos()])
	if loop, ok := parent.(*ast.RangeStmt); ok && loop.X == child {
		return loop
	}
	return nil
}

// top returns the first statement of a frame, or its block if that is empty.
func (a *analysis) top(f *frame) ast.Stmt {
	block := source.FuncBody(f.node)
	if f == a.root {
		block = source.LoopBody(a.loop.Stmt)
	} else if block == nil {
		block = source.LoopBody(f.node) // of a loop over an iterator
	}
	if len(block.List) == 0 {
		return block
	}
	return block.List[0]
}

// handles are the ways in which the source lets an access be protected. It may have none.
type handles struct {
	name  string
	units []unit // from the smallest
	saves []placed
}

// A placed edit has the node that it applies to.
type placed struct {
	node ast.Node
	operator.Edit
}

// A unit is a value around what is accessed, and the edit that locks it.
type unit struct {
	placed
	typ types.Type
	via ssa.Value // its address, or the slice or map
}

func (h *handles) offer(node ast.Node, form operator.Form, via ssa.Value) {
	typ := via.Type()
	if form != operator.Map {
		typ = elem(typ)
	}
	h.units = append(h.units, unit{placed{node, operator.Edit{Form: form}}, typ, via})
}

func (h *handles) save(node ast.Node, edit operator.Edit) {
	edit.Action = operator.Save
	h.saves = append(h.saves, placed{node, edit})
}

func (a *analysis) handlesOf(acc *access) (h handles) {
	f := acc.frame
	switch instr := acc.instr.(type) {
	case nil:
		h.name, h.units = acc.id.Name, []unit{{placed: placed{node: acc.id}, typ: a.loop.Variables[acc.id].Var.Type()}}
		h.save(acc.id, operator.Edit{})
	case *ssa.UnOp:
		if e, ok := f.at[instr.Pos()].(ast.Expr); ok && f.info.Types[e].Addressable() {
			f.place(&h, e, instr.X)
		} else if !instr.Pos().IsValid() {
			a.implicitLoad(f, &h, instr)
		}
	case *ssa.Store:
		if e, ok := f.at[instr.Pos()].(ast.Expr); ok && f.isAssigned(e) && f.info.Defs[asIdent(e)] == nil {
			f.place(&h, e, instr.Addr)
			h.save(e, operator.Edit{})
		}
	case *ssa.Lookup, *ssa.MapUpdate:
		if e, ok := f.at[instr.Pos()].(*ast.IndexExpr); ok {
			f.entry(&h, e.X, e.Index, acc.via)
		}
	case *ssa.Next:
		if loop, ok := f.at[instr.Iter.Pos()].(*ast.RangeStmt); ok && acc.via != nil && !source.RangesOverFunc(f.info, loop) {
			f.whole(&h, loop.X, acc.via)
		}
	case *ssa.Convert:
		if e, ok := f.at[instr.Pos()].(*ast.CallExpr); ok && f.info.Types[e.Fun].IsType() {
			f.whole(&h, e.Args[0], acc.via)
		}
	case *ssa.Call:
		if e, ok := f.at[instr.Pos()].(*ast.CallExpr); ok && acc.via != nil {
			f.arguments(&h, e, instr, acc.via)
		}
	}
	return h
}

func asIdent(e ast.Expr) *ast.Ident {
	id, _ := e.(*ast.Ident)
	return id
}

func (s *syntax) isAssigned(e ast.Expr) bool {
	parent, child := s.parent(e)
	return slices.Contains(source.Assigned(parent), child.(ast.Expr))
}

// place offers an addressable expression, and each struct or array that it is written as a part of.
func (s *syntax) place(h *handles, e ast.Expr, address ssa.Value) {
	if h.name == "" {
		h.name = types.ExprString(e)
	}
	var outer ast.Expr
	switch e := e.(type) {
	case *ast.StarExpr:
		h.offer(e.X, operator.Pointer, address)
		return
	case *ast.SelectorExpr:
		if h.offer(e, operator.Place, address); s.info.Selections[e] == nil {
			return
		}
		for range s.info.Selections[e].Index() {
			inner, ok := address.(*ssa.FieldAddr)
			if !ok {
				return // there is an embedded pointer on the way
			}
			outer, address = e.X, inner.X
		}
	case *ast.IndexExpr:
		h.offer(e, operator.Place, address)
		inner, ok := address.(*ssa.IndexAddr)
		if !ok || isSlice(inner.X.Type()) {
			return
		}
		outer, address = e.X, inner.X
	default:
		h.offer(e, operator.Place, address)
		return
	}
	if isPointer(source.Core(s.info.TypeOf(outer))) {
		h.offer(outer, operator.Pointer, address)
	} else if s.info.Types[outer].Addressable() {
		s.place(h, ast.Unparen(outer), address)
	}
}

// implicitLoad finds the element that a range loads, or the pointer that a method takes its receiver from.
func (a *analysis) implicitLoad(f *frame, h *handles, load *ssa.UnOp) {
	if element, header := rangeElement(load); element != nil {
		if f == a.root && header.Index == a.region.Header.Index {
			h.name = "an element of " + types.ExprString(a.loop.Stmt.(*ast.RangeStmt).X)
			h.offer(a.loop.Stmt, operator.Place, element)
		} else if loop := f.rangeMeasuredBy(branch(header).Y); loop != nil {
			f.whole(h, loop.X, element.X)
		}
		return
	}
	for _, use := range uses(load) {
		call, _ := f.at[use.Pos()].(*ast.CallExpr)
		if instr, ok := use.(*ssa.Call); ok && call != nil && len(instr.Call.Args) > 0 && instr.Call.Args[0] == load {
			if x := f.receiver(call); x != nil && isPointer(source.Core(f.info.TypeOf(x))) {
				h.name = "*" + types.ExprString(x)
				h.offer(x, operator.Pointer, load.X)
			}
		}
	}
}

// rangeElement returns the address that a load reads and the loop's header, if it is the load with which
// the body of a range begins. The body's own code may load s[i] too, from any slice.
func rangeElement(load *ssa.UnOp) (*ssa.IndexAddr, *ssa.BasicBlock) {
	body := load.Block()
	element, ok := load.X.(*ssa.IndexAddr)
	if !ok || body.Comment != "rangeindex.body" || body.Instrs[0] != element || body.Instrs[1] != load {
		return nil, nil
	}
	return element, body.Preds[0]
}

// rangeMeasuredBy returns the range statement that takes a length, which it does right after its operand.
func (s *syntax) rangeMeasuredBy(length ssa.Value) *ast.RangeStmt {
	call, ok := length.(ssa.Instruction)
	if !ok {
		return nil // it is that of an array
	}
	instrs := call.Block().Instrs
	if i := slices.Index(instrs, call); i > 0 {
		if ref, ok := instrs[i-1].(*ssa.DebugRef); ok {
			parent, child := s.parent(ref.Expr)
			if loop, ok := parent.(*ast.RangeStmt); ok && loop.X == child {
				return loop
			}
		}
	}
	return nil
}

// receiver returns the operand of a call of a method that is not promoted, or nil.
func (s *syntax) receiver(call *ast.CallExpr) ast.Expr {
	method, _ := ast.Unparen(call.Fun).(*ast.SelectorExpr)
	if sel := s.info.Selections[method]; sel != nil && sel.Kind() == types.MethodVal && len(sel.Index()) == 1 {
		return method.X
	}
	return nil
}

// whole offers all that a pointer, a slice or a map directly holds.
func (s *syntax) whole(h *handles, e ast.Expr, via ssa.Value) {
	form := operator.Pointer
	switch t := source.Core(s.info.TypeOf(e)); t.(type) {
	case *types.Slice:
		form = operator.Elements
	case *types.Map:
		form = operator.Map
	case *types.Pointer:
	default:
		return
	}
	h.name = "the contents of " + types.ExprString(e)
	h.offer(e, form, via)
	h.save(e, operator.Edit{Form: form})
}

// entry offers a map, and to log just one key if the map can be named twice.
func (s *syntax) entry(h *handles, m, key ast.Expr, via ssa.Value) {
	s.whole(h, m, via)
	if len(h.saves) > 0 && !slices.ContainsFunc(slices.Collect(ast.Preorder(m)), s.isCall) && !slices.ContainsFunc(slices.Collect(ast.Preorder(key)), s.isCall) {
		h.saves = nil
		h.save(key, operator.Edit{Form: operator.Key, Map: m})
	}
}

// isCall reports whether a node calls a function that is no builtin.
func (s *syntax) isCall(n ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	return ok && !s.info.Types[call.Fun].IsType() && !s.info.Types[call.Fun].IsBuiltin()
}

// arguments offers the argument of a builtin, or of a function that is not followed.
func (s *syntax) arguments(h *handles, e *ast.CallExpr, call *ssa.Call, via ssa.Value) {
	args, name := e.Args, builtinName(call)
	if callee := call.Call.StaticCallee(); name == "" && (callee == nil || !s.callsByName(e, callee)) {
		return
	} else if name == "" && callee.Signature.Recv() != nil {
		args = append([]ast.Expr{s.receiver(e)}, args...)
	}
	i := slices.Index(call.Call.Args, via)
	packed := call.Call.Signature().Variadic() && !e.Ellipsis.IsValid() && i == len(call.Call.Args)-1
	if i < 0 || i >= len(args) || args[i] == nil || packed || len(args) < len(call.Call.Args) && !call.Call.Signature().Variadic() ||
		name == "" && slices.Contains(call.Call.Args[i+1:], via) {
		return
	}
	if name == "delete" {
		s.entry(h, args[0], args[1], via)
		return
	}
	if isPointer(via.Type()) && !isPointer(source.Core(s.info.TypeOf(args[i]))) && s.info.Types[args[i]].Addressable() { // a receiver
		s.place(h, ast.Unparen(args[i]), via)
		h.save(args[i], operator.Edit{})
		return
	}
	if s.whole(h, args[i], via); len(h.units) == 0 || !isSlice(via.Type()) || name != "" && (name != "append" || i > 0) {
		return
	}
	room := operator.Edit{Form: operator.Room, Count: operator.Any} // a function may go up to the capacity
	if name == "append" {
		if h.saves = nil; !e.Ellipsis.IsValid() {
			room.Count = len(args) - 1
		}
	}
	h.units[0].Edit = room
	h.save(args[i], room)
}

// callsByName reports whether a call names the declared function that it runs, with one argument for each value.
func (s *syntax) callsByName(call *ast.CallExpr, fn *ssa.Function) bool {
	id := source.CalledName(s.info, call)
	named, ok := s.info.Uses[id].(*types.Func)
	return ok && fn.Object() != nil && named.Pos() == fn.Object().Pos() && named.Name() == fn.Object().Name() &&
		(fn.Synthetic == "" || fn.Origin() != nil || fn.Blocks == nil)
}
