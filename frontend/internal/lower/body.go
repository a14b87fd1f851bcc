package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// A body lowers the instructions of one go/ssa function.
type body struct {
	*builder
	origin *clone
	given  flags
	entry  *builder // emits before the first block's own instructions
	phis   []*ssa.Phi
	merges map[*ssa.Phi][]*heap.Instr
}

func lowerBody(b *builder, fn *ssa.Function, origin *clone, given flags) {
	f := b.fn
	f.Values, f.Owner, f.Blocks = map[ssa.Value][]heap.Var{}, b.prog.markers.owners(fn), nil
	for i := range fn.Blocks {
		f.Blocks = append(f.Blocks, &heap.Block{Index: i})
	}
	pkg := b.prog.packageOf(fn)
	if origin == nil && !b.prog.isNear(pkg) {
		b.far = pkg
	}
	b.standard = origin != nil && origin.standard || f.Kind == heap.Standard && fn.Synthetic == "package initializer"
	prologue, live := &heap.Block{}, liveBlocks(fn, given)
	l := &body{builder: b, origin: origin, given: given, merges: map[*ssa.Phi][]*heap.Instr{}}
	l.entry = &builder{prog: b.prog, fn: f, block: prologue, pos: fn.Pos()}
	l.bindParams(fn)
	for _, block := range fn.DomPreorder() {
		if l.lowerBlock(block); !live[block.Index] && b.prog.mayPrune(f) {
			l.block.Instrs = defused(l.block.Instrs)
		}
	}
	if fn.Synthetic == "package initializer" {
		l.entry.embedFiles(pkg)
	}
	for _, phi := range l.phis {
		for _, edge := range phi.Edges {
			for i, v := range l.value(edge).vars {
				l.merges[phi][i].Args = append(l.merges[phi][i].Args, v)
			}
		}
	}
	f.Blocks[0].Instrs = append(prologue.Instrs, f.Blocks[0].Instrs...)
}

func (l *body) bindParams(fn *ssa.Function) {
	var params []types.Type
	for _, p := range fn.Params {
		params = append(params, p.Type())
	}
	self, args := l.entry.declare(params)
	for i, p := range fn.Params {
		l.fn.Values[p] = args[i].vars
	}
	for i, fv := range fn.FreeVars {
		l.fn.Values[fv] = l.entry.loadSilently(self, l.prog.closureLayout(fn).Fields[i], fv.Type()).vars
	}
}

func (l *body) lowerBlock(block *ssa.BasicBlock) {
	l.block = l.fn.Blocks[block.Index]
	for _, pred := range block.Preds {
		l.block.Preds = append(l.block.Preds, l.fn.Blocks[pred.Index])
	}
	for _, succ := range block.Succs {
		l.block.Succs = append(l.block.Succs, l.fn.Blocks[succ.Index])
	}
	for _, instr := range block.Instrs {
		l.instr, l.pos, l.stmt = instr, position(instr), l.fn.Owner[instr]
		if mark, ok := l.prog.markers.at(instr); ok {
			if mark.role != resumes {
				l.emit(&heap.Instr{Op: heap.Mark, Repeats: mark.role == repeats})
			}
		} else if v, ok := instr.(ssa.Value); ok {
			l.fn.Values[v] = l.expression(v).vars
		} else {
			l.statement(instr)
		}
	}
}

// position returns where an instruction is in the source. An implicit load is where its address is.
func position(instr ssa.Instruction) token.Pos {
	if load, ok := instr.(*ssa.UnOp); ok && !load.Pos().IsValid() {
		if addr, ok := load.X.(ssa.Instruction); ok && addr.Block() == load.Block() {
			return addr.Pos()
		}
	}
	return instr.Pos()
}

func (l *body) value(v ssa.Value) value {
	l.noteRedirection(v)
	vars, ok := l.fn.Values[v]
	if !ok {
		switch v := v.(type) {
		case *ssa.Global:
			if vars = l.zero(v.Type()).vars; !hasNoElements(v) {
				vars = l.entry.static(l.prog.globalSite(v), v.Type()).vars
			}
		case *ssa.Function:
			vars = l.entry.static(l.prog.funcSite(v), v.Type()).vars
		default:
			vars = l.zero(v.Type()).vars
		}
		l.fn.Values[v] = vars
	}
	return value{vars, v.Type(), v}
}

// noteRedirection looks for a use of os.Stdout or os.Stderr other than reading it, which may set it then or later.
func (l *body) noteRedirection(v ssa.Value) {
	g, ok := v.(*ssa.Global)
	if !ok || l.fn.Kind != heap.User || g.Pkg.Pkg.Path() != "os" || g.Type().String() != "**os.File" {
		return
	}
	switch l.instr.(type) {
	case *ssa.UnOp, *ssa.DebugRef:
	default:
		l.perform(heap.Opaque|heap.Redirect, "sets "+g.String())
	}
}

func (l *body) values(list []ssa.Value) []value {
	var values []value
	for _, v := range list {
		values = append(values, l.value(v))
	}
	return values
}

func (l *body) statement(instr ssa.Instruction) {
	switch in := instr.(type) {
	case *ssa.DebugRef, *ssa.Jump, *ssa.If, *ssa.RunDefers:
	case *ssa.Store:
		if l.store(l.value(in.Addr), l.value(in.Val)); isDataOfHeader(in.Addr) {
			l.storeSilently(l.anywhere(l.value(in.Addr)), 0, l.addressIn(in.Val))
		}
	case *ssa.MapUpdate:
		l.updateMap(l.value(in.Map), l.value(in.Key), l.value(in.Value))
	case *ssa.Send:
		l.send(l.value(in.Chan), l.value(in.X))
	case *ssa.Return:
		l.emit(&heap.Instr{Op: heap.Return, Args: flatten(l.values(in.Results))})
	case *ssa.Panic:
		l.throw(l.value(in.X))
	case *ssa.Go:
		l.perform(heap.Sync, "starts a goroutine")
		l.callSite(in, heap.Concurrent)
	case *ssa.Defer:
		l.callSite(in, heap.Deferred)
	default:
		l.unknown(instr, types.NewTuple())
	}
}

func (l *body) expression(v ssa.Value) value {
	switch v := v.(type) {
	case *ssa.BinOp:
		return l.zero(v.Type())
	case *ssa.UnOp:
		return l.unary(v)
	case *ssa.Phi:
		return l.phi(v)
	case *ssa.Call:
		return l.callSite(v, heap.Now)
	case *ssa.Alloc:
		return l.variable(v)
	case *ssa.MakeSlice, *ssa.MakeMap, *ssa.MakeChan:
		return l.make(v.Type())
	case *ssa.MakeInterface:
		return l.box(l.value(v.X))
	case *ssa.MakeClosure:
		return l.closure(v)
	case *ssa.ChangeType:
		return l.value(v.X)
	case *ssa.ChangeInterface:
		return l.value(v.X)
	case *ssa.Range:
		return l.value(v.X)
	case *ssa.Index:
		return l.element(l.value(v.X), v.Type())
	case *ssa.Field:
		return l.part(l.value(v.X), v.Field, v.Type())
	case *ssa.Extract:
		return l.part(l.value(v.Tuple), v.Index, v.Type())
	case *ssa.FieldAddr:
		return l.field(l.value(v.X), v.Field)
	case *ssa.IndexAddr:
		return l.view(v, v.X, false)
	case *ssa.SliceToArrayPointer:
		return l.view(v, v.X, false)
	case *ssa.Slice:
		_, ofArray := v.X.Type().Underlying().(*types.Pointer)
		_, ofVariable := v.X.(*ssa.Alloc)
		return l.view(v, v.X, v.Low != nil || ofArray && !ofVariable)
	case *ssa.Convert:
		if l.isForSystemCall(v) {
			l.escape(l.value(v.X), "is passed as a uintptr to a function that parc does not analyse")
		}
		return l.convert(l.value(v.X), v.Type())
	case *ssa.TypeAssert:
		if iteratorOf(v) != nil {
			return l.make(v.Type())
		}
		if types.IsInterface(v.AssertedType) {
			return l.value(v.X)
		}
		return l.unbox(l.value(v.X), v.AssertedType)
	case *ssa.Lookup:
		m := l.value(v.X)
		if _, ok := m.typ.Underlying().(*types.Map); !ok {
			return value{}
		}
		l.touchMap(heap.Load, m)
		return l.mapValue(m)
	case *ssa.Next:
		return l.next(v)
	case *ssa.Select:
		return l.choose(v)
	}
	return l.unknown(v.(ssa.Instruction), v.Type())
}

// unknown lowers an instruction without a rule as one that may do anything with its operands.
func (l *body) unknown(instr ssa.Instruction, result types.Type) value {
	what := fmt.Sprintf("uses %T, for which parc has no rule", instr)
	for _, operand := range instr.Operands(nil) {
		if *operand != nil {
			l.escape(l.value(*operand), what)
		}
	}
	l.perform(heap.Opaque|heap.Unsafe, what)
	return l.world(result)
}

func (l *body) unary(v *ssa.UnOp) value {
	switch v.Op {
	case token.MUL:
		return l.load(l.value(v.X))
	case token.ARROW:
		return l.receive(l.value(v.X))
	}
	return value{}
}

func (l *body) phi(v *ssa.Phi) value {
	result := l.fresh(v.Type())
	l.phis = append(l.phis, v)
	for _, dst := range result.vars {
		l.merges[v] = append(l.merges[v], l.emit(&heap.Instr{Op: heap.Phi, Dst: dst}))
	}
	return result
}

// hasNoElements reports whether an address is that of an empty array, through which nothing can be touched.
func hasNoElements(addr ssa.Value) bool {
	array, ok := elem(addr.Type()).Underlying().(*types.Array)
	return ok && array.Len() == 0
}

func (l *body) variable(v *ssa.Alloc) value {
	if hasNoElements(v) {
		return l.zero(v.Type())
	}
	kind, layout := heap.Object, l.layout(elem(v.Type()))
	if slices.Contains([]string{"makeslice", "slicelit", "varargs"}, v.Comment) {
		if kind = heap.Container; l.far != nil {
			layout = l.prog.layouts.Contents(types.NewSlice(elem(layout.Type))) // whatever its length
		}
	}
	if far := l.far; v.Comment == "varargs" && types.IsInterface(layout.Cells[0].Type) { // or all that a package prints would be one
		l.far = nil
		defer func() { l.far = far }()
	}
	result, site := l.allocate(v.Type(), kind, layout, nil)
	if kind == heap.Object && v.Comment != "new" && v.Comment != "complit" && site.Pos == l.pos {
		site.Name = v.Comment
	}
	return result
}

func (l *body) closure(v *ssa.MakeClosure) value {
	fn := v.Fn.(*ssa.Function)
	layout := l.prog.closureLayout(fn)
	result, _ := l.allocate(v.Type(), heap.Immutable, layout, l.prog.funcTag(l.prog.function(fn)))
	for i, binding := range v.Bindings {
		l.storeSilently(result, layout.Fields[i], l.value(binding))
	}
	return result
}

// view lowers a slice of, or a pointer into, the same array.
func (l *body) view(v, array ssa.Value, reslices bool) value {
	if len(l.layout(v.Type()).Pointers) == 0 {
		return value{} // part of a string
	}
	result, in := l.union(v.Type(), 0, l.value(array))
	in.Reslices = reslices
	return result
}

func (l *body) convert(x value, to types.Type) value {
	if isUnsafePointer(x.typ) || isUnsafePointer(to) {
		return l.reinterpret(x, to)
	}
	if _, ok := to.Underlying().(*types.Slice); ok {
		return l.make(to)
	}
	l.read(x)
	return l.zero(to)
}

// next lowers one step of a range over a map. A part that the loop ignores has no type.
func (l *body) next(v *ssa.Next) value {
	if v.IsString {
		return l.zero(v.Type())
	}
	m := l.value(v.Iter.(*ssa.Range).X)
	if iteratorOf(m.ssa) != nil {
		l.iterate(v, m)
	} else {
		l.touchMap(heap.Load, m)
	}
	parts := v.Type().(*types.Tuple)
	var result value
	if len(l.layout(parts.At(1).Type()).Pointers) > 0 {
		result.vars = l.mapKey(m).vars
	}
	if len(l.layout(parts.At(2).Type()).Pointers) > 0 {
		result.vars = append(result.vars, l.mapValue(m).vars...)
	}
	return result
}

func (l *body) choose(v *ssa.Select) value {
	if ctx := polledContext(v); ctx != nil {
		l.invoke(l.value(ctx), heap.Poll, nil)
		return value{}
	}
	l.perform(heap.Sync, "runs a select")
	var result value
	for _, state := range v.States {
		if state.Send != nil {
			l.send(l.value(state.Chan), l.value(state.Send))
		} else {
			result.vars = append(result.vars, l.receive(l.value(state.Chan)).vars...)
		}
	}
	return result
}
