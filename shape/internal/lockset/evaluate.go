package lockset

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/source"
)

func (a *analysis) layout(t types.Type) *heap.Layout { return a.points.Prog.Layout(t) }

func isPointer(t types.Type) bool {
	_, ok := t.Underlying().(*types.Pointer)
	return ok
}

func elem(t types.Type) types.Type { return t.Underlying().(interface{ Elem() types.Type }).Elem() }

func (a *analysis) number(n constant.Value) *term {
	return a.terms.make(fixed, nil, nil, n.ExactString())
}

// born returns the cells of a value of which nothing is known.
func (a *analysis) born(f *frame, v ssa.Value) []value {
	b := birth{frame: f, what: v}
	if instr, ok := v.(ssa.Instruction); ok {
		b.block = instr.Block()
	}
	values := make([]value, len(a.layout(v.Type()).Cells))
	for b.cell = range values {
		values[b.cell] = exactly(a.terms.make(origin, nil, nil, b))
	}
	return values
}

func (a *analysis) zero(t types.Type) []value {
	return slices.Repeat([]value{atLevel(a.terms.make(fixed, nil, nil, "zero"), fresh)}, len(a.layout(t).Cells))
}

func (a *analysis) get(f *frame, v ssa.Value) []value {
	if values, ok := f.values[v]; ok {
		return values
	}
	switch v := v.(type) {
	case *ssa.Const:
		if v.Value == nil {
			return a.zero(v.Type())
		}
		return []value{exactly(a.number(v.Value))}
	case *ssa.Global:
		return []value{exactly(a.terms.make(fixed, nil, nil, v))}
	}
	return a.born(f, v)
}

func (a *analysis) set(f *frame, v ssa.Value, values []value) {
	if !slices.Equal(f.values[v], values) {
		f.values[v], a.changed = values, true
	}
}

func (a *analysis) flatten(f *frame, list []ssa.Value) (values []value) {
	for _, v := range list {
		values = append(values, a.get(f, v)...)
	}
	return values
}

// part returns field i of a struct or tuple.
func (a *analysis) part(f *frame, whole ssa.Value, i int, t types.Type) []value {
	return a.get(f, whole)[a.layout(whole.Type()).Fields[i]:][:len(a.layout(t).Cells)]
}

// evaluate runs one instruction on a state, and reports whether control goes on.
func (a *analysis) evaluate(f *frame, instr ssa.Instruction, s *state) bool {
	a.spend(1)
	lowered := f.lowered[instr]
	for _, in := range lowered {
		switch {
		case in.Op == heap.Mark && f == a.root && slices.Contains(a.loop.Exits, in.Stmt):
			a.mayAbort(s, operator.Note{Pos: in.Stmt.Pos(), Text: "may leave the loop"})
			return false
		case in.Op == heap.Perform:
			a.detour(f, in.Pos, s, in.What)
			return true
		case in.Op == heap.Call && in.Mode == heap.Deferred:
			a.detour(f, in.Pos, s, "defers a call")
			return true
		}
	}
	if slices.ContainsFunc(lowered, func(in *heap.Instr) bool { return in.Op == heap.Call }) {
		goesOn := a.call(f, instr, s)
		if f == a.root {
			a.mayLeaveIterator(lowered[0].Stmt, s)
		}
		return goesOn
	}
	if f != a.root || !a.isTaken(instr) {
		a.touch(f, instr, s)
	}
	switch instr := instr.(type) {
	case *ssa.Phi:
	case *ssa.DebugRef:
		if id, ok := instr.Expr.(*ast.Ident); ok && f == a.root {
			a.useVariable(id, s)
		}
	case *ssa.Store:
		if cell, ok := a.localAt(f, instr.Addr); ok {
			for _, v := range a.get(f, instr.Val) {
				s.locals[cell], cell.cell = v, cell.cell+1
			}
		}
		a.store(f, instr.Addr, a.get(f, instr.Addr)[0], a.get(f, instr.Val), s)
	case ssa.Value:
		if _, iterates := instr.(*ssa.Range); !iterates {
			if values := a.compute(f, instr, s); values != nil {
				a.set(f, instr, values)
			}
		}
	}
	return true
}

// mayLeaveIterator covers the exits in a loop over an iterator, whose body is a function of its own.
func (a *analysis) mayLeaveIterator(stmt ast.Stmt, s *state) {
	if loop, ok := source.Unlabel(stmt).(*ast.RangeStmt); ok && source.RangesOverFunc(a.root.info, loop) {
		if i := slices.IndexFunc(a.loop.Exits, func(exit ast.Stmt) bool { return source.Within(exit.Pos(), loop) }); i >= 0 {
			a.mayAbort(s, operator.Note{Pos: a.loop.Exits[i].Pos(), Text: "may leave the loop"})
		}
	}
}

// isTaken reports whether an instruction reads the item from the worklist.
func (a *analysis) isTaken(instr ssa.Instruction) bool {
	load, ok := instr.(*ssa.UnOp)
	if !ok {
		return false
	}
	item, ok := outermost(load.X).(*ssa.IndexAddr)
	return ok && slices.ContainsFunc(a.loop.Taken, func(e *ast.IndexExpr) bool { return e.Lbrack == item.Pos() })
}

// outermost returns the address of the struct that an address is a field of, at any depth.
func outermost(address ssa.Value) ssa.Value {
	if inner, ok := address.(*ssa.FieldAddr); ok {
		return outermost(inner.X)
	}
	return address
}

// localAt returns the first cell at an address, if it is in a variable that is followed cell by cell.
func (a *analysis) localAt(f *frame, address ssa.Value) (cell local, ok bool) {
	switch address := address.(type) {
	case *ssa.Alloc:
		return local{f, address, 0}, f.locals[address] && f.values[address] != nil
	case *ssa.FieldAddr:
		cell, ok = a.localAt(f, address.X)
		cell.cell += a.layout(elem(address.X.Type())).Fields[address.Field]
	}
	return cell, ok
}

// compute returns the cells of a value, or nil if nothing is known about them.
func (a *analysis) compute(f *frame, v ssa.Value, s *state) []value {
	switch v := v.(type) {
	case *ssa.Alloc:
		for cell, zero := range a.zero(elem(v.Type())) {
			if f.locals[v] {
				s.locals[local{f, v, cell}] = zero
			}
		}
		return []value{atLevel(a.born(f, v)[0].self, fresh)}
	case *ssa.MakeSlice, *ssa.MakeMap:
		return []value{atLevel(a.born(f, v)[0].self, fresh)}
	case *ssa.ChangeType:
		return a.get(f, v.X)
	case *ssa.Convert:
		if isInteger(v.Type()) && isInteger(v.X.Type()) {
			return []value{exactly(a.terms.make(converted, a.get(f, v.X)[0].self, nil, v.Type().Underlying().String()))}
		}
	case *ssa.Field:
		return a.part(f, v.X, v.Field, v.Type())
	case *ssa.Extract:
		return a.part(f, v.Tuple, v.Index, v.Type())
	case *ssa.Index:
		return a.pick(f, v)
	case *ssa.FieldAddr:
		return []value{a.terms.step(a.get(f, v.X)[0], field, nil, v.Field)}
	case *ssa.IndexAddr:
		return []value{a.terms.step(a.get(f, v.X)[0], element, a.get(f, v.Index)[0].self, arrayLength(v.X.Type()))}
	case *ssa.Slice:
		return a.reslice(f, v)
	case *ssa.Call:
		return a.builtin(f, v, s)
	case *ssa.UnOp:
		if v.Op != token.MUL {
			break
		}
		cell, ok := a.localAt(f, v.X)
		if !ok {
			return a.load(f, v.X, a.get(f, v.X)[0], a.born(f, v), s)
		}
		values := a.born(f, v)
		for i := range values {
			if known, ok := s.locals[local{f, cell.variable, cell.cell + i}]; ok {
				values[i] = known
			}
		}
		return values
	}
	return nil
}

// arrayLength returns that of an array or of a pointer to one, and otherwise -1.
func arrayLength(t types.Type) int {
	if isPointer(t) {
		t = elem(t)
	}
	if array, ok := t.Underlying().(*types.Array); ok {
		return int(array.Len())
	}
	return -1
}

// pick returns one element of an array value, whose cells stand for them all.
func (a *analysis) pick(f *frame, v *ssa.Index) []value {
	values, index := a.born(f, v), a.get(f, v.Index)[0].self
	if arrayLength(v.X.Type()) < 0 {
		return values
	}
	for i, all := range a.get(f, v.X) {
		if all.self.holes() > 0 {
			values[i].self = a.terms.fill(all.self, index)
		}
		values[i].among, values[i].rest = a.terms.fill(all.among, index), all.rest
	}
	return values
}

// reslice keeps what is known about the elements of a slice, unless it may uncover more of them.
func (a *analysis) reslice(f *frame, v *ssa.Slice) []value {
	whole, cut := a.get(f, v.X)[0], a.born(f, v)
	if whole.isFresh() || isSlice(v.X.Type()) && a.withinLength(f, v.X, v.High) {
		cut[0].among, cut[0].rest = whole.among, whole.rest
	}
	return cut
}

func (a *analysis) withinLength(f *frame, slice, high ssa.Value) bool {
	if high == nil || isConstant(high, 0) {
		return true
	}
	if less, ok := high.(*ssa.BinOp); ok && less.Op == token.SUB && isConstant(less.Y, 1) {
		high = less.X
	}
	call, ok := high.(*ssa.Call)
	if !ok || builtinName(call) != "len" {
		return false
	}
	cut, measured := a.get(f, slice)[0], a.get(f, call.Call.Args[0])[0]
	return measured.self == cut.self ||
		measured.among == cut.among && cut.among.isOwned() && !a.shifted && a.isLoaded(f, slice) && a.isLoaded(f, call.Call.Args[0])
}

// isLoaded reports whether a value comes straight from the heap.
func (a *analysis) isLoaded(f *frame, v ssa.Value) bool {
	load, ok := v.(*ssa.UnOp)
	if !ok {
		return false
	}
	_, isLocal := a.localAt(f, load.X)
	return !isLocal
}

func builtinName(call *ssa.Call) string {
	if builtin, ok := call.Call.Value.(*ssa.Builtin); ok {
		return strings.TrimPrefix(builtin.Name(), "ssa:")
	}
	return ""
}

func (a *analysis) builtin(f *frame, call *ssa.Call, s *state) []value {
	args := call.Call.Args
	switch builtinName(call) {
	case "len":
		if _, ok := args[0].Type().Underlying().(*types.Slice); ok {
			return []value{exactly(a.terms.make(length, a.get(f, args[0])[0].self, nil, nil))}
		}
	case "copy":
		a.copyElements(f, call, args[0], a.get(f, args[0])[0], args[1], s)
	case "append":
		longer := a.get(f, args[0])[0]
		if longer.self = a.born(f, call)[0].self; longer.rest != fresh {
			longer = exactly(longer.self)
		}
		a.regrow(f, call)
		a.copyElements(f, call, call, longer, args[1], s)
		return []value{longer}
	}
	return nil
}

func (a *analysis) grow(flag *bool, now bool) {
	if now && !*flag {
		*flag, a.changed = true, true
	}
}
