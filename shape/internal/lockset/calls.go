package lockset

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/flow"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// call follows a call into its targets, if those can be given copies, and otherwise takes it as a whole.
func (a *analysis) call(f *frame, instr ssa.Instruction, s *state) bool {
	call, _ := instr.(*ssa.Call)
	var targets []*frame
	named := false
	if call != nil {
		a.checkOrder(f, call, s)
		targets, named = a.targetsOf(f, call)
	}
	if len(targets) == 0 {
		a.callForeign(f, instr, s)
		return true
	}
	if named {
		f.calls[call] = targets
	}
	args := a.flatten(f, call.Call.Args)
	var ends []*state
	var results [][]value
	for _, target := range targets {
		passed := args
		if call.Call.IsInvoke() {
			passed = append(a.born(target, target.SSA.Params[0]), args...)
		}
		if end, values := a.enterCall(f, call, target, passed, s.clone()); end != nil {
			ends, results = append(ends, end), append(results, values)
		}
	}
	if len(ends) == 0 {
		return false
	}
	j := a.meet(f, call.Block(), false, ends, 0)
	if values := j.mergeAll(call, results); len(values) > 0 {
		a.set(f, call, values)
	}
	*s = *j.state
	return true
}

func (a *analysis) enterCall(f *frame, call *ssa.Call, target *frame, args []value, s *state) (*state, []value) {
	if target.pool != nil {
		a.joinPool(target, args, s)
		values := a.born(f, call)[:a.cells(call.Call.Signature().Results())]
		for i := range values {
			values[i] = atLevel(values[i].self, target.pool.results.at(i))
		}
		return s, values
	}
	for _, param := range target.SSA.Params {
		n := len(a.layout(param.Type()).Cells)
		a.set(target, param, args[:n])
		args = args[n:]
	}
	end, values := a.run(target, s)
	if end != nil {
		for cell := range end.locals {
			if cell.frame == target {
				delete(end.locals, cell)
			}
		}
	}
	return end, values
}

func (a *analysis) cells(results *types.Tuple) int {
	if results.Len() == 0 {
		return 0
	}
	return len(a.layout(results).Cells)
}

// targetsOf returns the frames that a call runs, or none if it is not followed. It also says whether the
// call gets to them by a name, which must then change.
func (a *analysis) targetsOf(f *frame, call *ssa.Call) (frames []*frame, named bool) {
	lowered := f.lowered[call]
	in := lowered[len(lowered)-1]
	targets := a.points.Targets(in)
	if in.Op != heap.Call || len(targets) == 0 || slices.ContainsFunc(lowered[:len(lowered)-1], func(in *heap.Instr) bool { return in.Op == heap.Call }) {
		return nil, false
	}
	if maker, fn := a.knownLiteral(f, call, targets); maker != nil {
		return []*frame{a.literalFrame(maker, fn)}, false
	}
	if a.makesClosure(f, in) && !slices.ContainsFunc(targets, func(fn *heap.Func) bool { return !a.canFollow(fn) || a.asIs[fn.SSA.Parent()] }) {
		for _, fn := range targets {
			frames = append(frames, a.literalFrames(fn)...)
		}
		return frames, false
	}
	e, _ := f.at[call.Pos()].(*ast.CallExpr)
	if e == nil || source.CalledName(f.info, e) == nil {
		return nil, false
	}
	for _, fn := range targets {
		switch {
		case call.Call.IsInvoke():
			fn = a.methodBehind(f, e, fn)
		case !a.canFollow(fn):
		case len(targets) > 1 || !f.callsByName(e, fn.SSA) && !a.holdsLiteral(f, e, fn):
			return nil, false
		}
		if fn == nil || !a.canFollow(fn) || !a.canName(f, fn) {
			return nil, false
		}
		frames = append(frames, a.frameFor(f, call, fn))
	}
	return frames, true
}

// canFollow reports whether a function would mean the same in a copy that an abort may unwind.
func (a *analysis) canFollow(fn *heap.Func) bool {
	if fn.Kind != heap.User || fn.SSA.Syntax() == nil || fn.SSA.Recover != nil {
		return false
	}
	if _, known := a.followed[fn.SSA]; !known {
		file := a.prog.FileAt(fn.SSA.Syntax().Pos())
		a.followed[fn.SSA] = file != nil && file.Fixed == nil && !slices.ContainsFunc(slices.Collect(ast.Preorder(fn.SSA.Syntax())), func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.BranchStmt:
				return n.Tok == token.GOTO
			case *ast.TypeSpec:
				return !n.Assign.IsValid()
			case *ast.DeferStmt:
				return true
			}
			return false
		})
	}
	return a.followed[fn.SSA]
}

// canName reports whether a frame can call a copy of a function. In another package that must be exported,
// and reflection would count one more method.
func (a *analysis) canName(f *frame, fn *heap.Func) bool {
	return a.samePackage(f.node, fn.SSA.Syntax()) || fn.SSA.Signature.Recv() == nil || !slices.ContainsFunc(a.prog.Packages, func(pkg *source.Package) bool {
		return pkg.Imports["reflect"] != nil
	})
}

func (a *analysis) samePackage(x, y ast.Node) bool {
	return a.prog.FileAt(x.Pos()).Pkg.Types.Path() == a.prog.FileAt(y.Pos()).Pkg.Types.Path()
}

// methodBehind returns the declared method that an adapter calls, if a call through an interface can ask
// for a copy of it, or nil.
func (a *analysis) methodBehind(f *frame, e *ast.CallExpr, adapter *heap.Func) *heap.Func {
	x, file := f.receiver(e), a.prog.FileAt(e.Pos())
	if x == nil || adapter.SSA != nil || !adapter.Exact || file.Spellable(f.info.TypeOf(e.Fun), e.Pos()) == nil {
		return nil
	}
	for in := range adapter.Instrs {
		if fn := in.Callee; fn != nil && a.canFollow(fn) && fn.SSA.Synthetic == "" && a.samePackage(e, fn.SSA.Syntax()) {
			return fn
		}
	}
	return nil
}

// holdsLiteral reports whether a call is of a variable that was set once, before the loop, to a function
// literal that would mean the same right at the loop.
func (a *analysis) holdsLiteral(f *frame, e *ast.CallExpr, fn *heap.Func) bool {
	literal, _ := fn.SSA.Syntax().(*ast.FuncLit)
	v, root, start := source.VarOf(f.info, e.Fun), a.root.syntax, a.loop.Stmt.Pos()
	set, _ := root.parents[literal].(*ast.AssignStmt)
	if v == nil || set == nil || len(set.Lhs) != 1 || source.VarOf(root.info, set.Lhs[0]) != v || fn.SSA.Parent() != a.root.SSA {
		return false
	}
	block := root.parents[set]
	if source.ListRef(block) == nil || !source.Within(v.Pos(), block) || !source.Within(start, block) || set.End() > start ||
		source.PointedTo(root.info, block)[v].IsValid() {
		return false
	}
	for n := range ast.Preorder(block) {
		if n != set && slices.ContainsFunc(source.Assigned(n), func(target ast.Expr) bool { return source.VarOf(root.info, target) == v }) {
			return false
		}
	}
	file := a.prog.FileAt(start)
	for n := range ast.Preorder(literal) {
		id, _ := n.(*ast.Ident)
		selector, _ := root.parents[n].(*ast.SelectorExpr)
		if obj := root.info.Uses[id]; obj != nil && obj.Parent() != nil && !source.Within(obj.Pos(), literal) && (selector == nil || selector.Sel != id) && !file.Sees(obj, start) {
			return false
		}
	}
	return true
}

// knownLiteral returns the frame that evaluated the literal which a call runs in this context, or nil.
func (a *analysis) knownLiteral(f *frame, call *ssa.Call, targets []*heap.Func) (maker *frame, fn *heap.Func) {
	b, _ := a.get(f, call.Call.Value)[0].self.detail.(birth)
	if closure, ok := b.what.(*ssa.MakeClosure); ok {
		b.what = closure.Fn
	}
	for _, fn := range targets {
		if !call.Call.IsInvoke() && fn.SSA != nil && b.what == fn.SSA && a.makes(b.frame, fn) && a.canFollow(fn) && !a.mayOutlive(fn) {
			return b.frame, fn
		}
	}
	return nil, nil
}

// makesClosure reports whether a call is of function literals that the iteration itself evaluates.
func (a *analysis) makesClosure(f *frame, in *heap.Instr) bool {
	if in.Method != "" {
		return false
	}
	if in.Args[0] == 0 { // it captures nothing, and is called where it stands
		return a.isMadeInside(in.Callee) && !a.mayOutlive(in.Callee)
	}
	for _, site := range a.points.Each(a.points.Of(f.Func, in.Args[0])) {
		if a.shared[site] || site.Tag == nil || site.Tag.Func == nil || !a.isMadeInside(site.Tag.Func) {
			return false
		}
	}
	return true
}

// mayOutlive reports whether a function literal may be called after its iteration, when it must take no locks.
func (a *analysis) mayOutlive(fn *heap.Func) bool {
	for site := range a.shared {
		if site.Tag != nil && site.Tag.Func == fn {
			return true
		}
	}
	return false
}

func (a *analysis) isMadeInside(fn *heap.Func) bool {
	return fn.SSA != nil && fn.SSA.Parent() != nil && slices.ContainsFunc(a.frames, func(maker *frame) bool { return a.makes(maker, fn) })
}

func (a *analysis) makes(maker *frame, fn *heap.Func) bool {
	return maker.SSA == fn.SSA.Parent() && (maker != a.root || a.inLoop(fn.SSA.Syntax().Pos()))
}

// literalFrames returns a pool of a function literal for each frame that evaluates it.
func (a *analysis) literalFrames(fn *heap.Func) (frames []*frame) {
	for _, maker := range a.frames {
		if a.makes(maker, fn) {
			frames = append(frames, a.literalFrame(maker, fn))
		}
	}
	return frames
}

func (a *analysis) literalFrame(maker *frame, fn *heap.Func) *frame {
	if maker.literals[fn] == nil {
		maker.literals[fn] = a.newFrame(fn, nil, nil)
		maker.literals[fn].pool, maker.literals[fn].maker = &pool{}, maker
	}
	return maker.literals[fn]
}

// frameFor returns the frame of one call, or for a recursion the pool of its function.
func (a *analysis) frameFor(f *frame, call *ssa.Call, fn *heap.Func) *frame {
	if known := f.callees[callee{call, fn}]; known != nil {
		return known
	}
	depth, recurs := 0, false
	for up := f; up != nil; up = up.caller {
		depth, recurs = depth+1, recurs || up.SSA == fn.SSA
	}
	if !recurs && depth < maxDepth && len(a.frames) < maxFrames {
		f.callees[callee{call, fn}] = a.newFrame(fn, f, call)
	} else if f.callees[callee{call, fn}] = a.pools[fn]; a.pools[fn] == nil {
		a.pools[fn] = a.newFrame(fn, nil, nil)
		a.pools[fn].pool, f.callees[callee{call, fn}] = &pool{}, a.pools[fn]
	}
	return f.callees[callee{call, fn}]
}

// A pool is what all the calls of a shared frame have in common. No path passes between them and it.
type pool struct {
	called          bool
	params, results levels
	before, after   state // only what may have been written, and whether a call may end with no detour
}

// levels are those of some cells. One that is missing has yet to be given a value.
type levels []level

func (ls levels) at(i int) level {
	if i < len(ls) {
		return ls[i]
	}
	return fresh
}

func (a *analysis) lower(ls *levels, values []value, s *state) {
	for i, v := range values {
		if i == len(*ls) {
			*ls = append(*ls, fresh)
		}
		if l := s.level(v); l < (*ls)[i] {
			(*ls)[i], a.changed = l, true
		}
	}
}

func (a *analysis) addWrites(to, from *state) {
	dirty, pending := flow.Union(to.dirty, from.dirty), flow.Union(to.pending, from.pending)
	a.changed = a.changed || !flow.Same(dirty, to.dirty) || !flow.Same(pending, to.pending)
	to.dirty, to.pending = dirty, pending
}

// joinPool applies one call of a pool to the caller's state.
func (a *analysis) joinPool(f *frame, args []value, s *state) {
	a.grow(&f.pool.called, true)
	a.lower(&f.pool.params, args, s)
	a.addWrites(&f.pool.before, s)
	s.dirty, s.pending = flow.Union(s.dirty, f.pool.after.dirty), flow.Union(s.pending, f.pool.after.pending)
	s.direct = s.direct && f.pool.after.direct
}

func (a *analysis) runPool(f *frame) {
	if !f.pool.called {
		return
	}
	cell := 0
	for _, param := range f.SSA.Params {
		values := a.born(f, param)
		for i := range values {
			values[i], cell = atLevel(values[i].self, f.pool.params.at(cell)), cell+1
		}
		a.set(f, param, values)
	}
	entry := newState()
	entry.dirty, entry.pending = f.pool.before.dirty, f.pool.before.pending
	if end, results := a.run(f, entry); end != nil {
		a.lower(&f.pool.results, results, end)
		a.addWrites(&f.pool.after, end)
		a.grow(&f.pool.after.direct, end.direct)
	}
}
