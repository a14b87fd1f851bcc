package region

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// A stall is a place where the user's code may spend a long time. Every loop, backward goto, recursive
// function and opening of a file is one, but for a loop that is proven short and has no loop or call in it.
type stall struct {
	ast.Node
	unbounded bool // not even the size of memory limits the time
	hidden    bool // it opens a file somewhere below Node
	yields    bool // each round of the loop hands a task out
}

// A survey is the stalls of some statements.
type survey struct {
	*Planner
	stalls []stall
	places map[stall]int // among those
	loops  int           // of any length, that do not yield
	funcs  []*heap.Func
	seen   map[*heap.Func]bool
}

func (p *Planner) newSurvey() *survey {
	return &survey{Planner: p, places: map[stall]int{}, seen: map[*heap.Func]bool{}}
}

// survey looks at the selected code and at all that it may call.
func (t *attempt) survey(selected func(ast.Stmt, token.Pos) bool) *survey {
	s := t.newSurvey()
	t.eachStmt(t.top, func(stmt ast.Stmt) {
		if selected(stmt, stmt.Pos()) {
			s.note(t.instances[0].fn, stmt)
		}
	})
	for _, in := range t.instances {
		for _, instr := range in.set.Region.Instrs {
			if instr.Op == heap.Call && selected(instr.Stmt, instr.Pos) {
				s.visitCall(instr, instr, t.runsInHead(instr.Stmt, instr.Pos))
			}
		}
	}
	return s
}

// keepsParent reports whether the code, as a head, may keep the parent from the tails for long. One pass
// over what is in memory does not, nor a loop that yields, since the tails run then.
func (s *survey) keepsParent() bool {
	return slices.ContainsFunc(s.stalls, func(at stall) bool { return !at.yields && (at.unbounded || s.loops > 1) })
}

func (s *survey) add(found stall) {
	key := stall{Node: found.Node, hidden: found.hidden}
	if i, ok := s.places[key]; ok {
		s.stalls[i].yields = s.stalls[i].yields && found.yields
	} else {
		s.places[key], s.stalls = len(s.stalls), append(s.stalls, found)
	}
}

// visitCall surveys the callees of an instruction. The region's instruction top leads to it.
func (s *survey) visitCall(call, top *heap.Instr, byHead bool) {
	for _, f := range s.facts.Callees(call) {
		node := s.calls.node(f)
		if s.meter.Spend(1); !node.mayStall {
			continue
		}
		if node.opens && !byHead { // a head that reads is not waited for
			s.noteOpening(call, top)
		}
		if s.seen[f] {
			continue
		}
		s.seen[f] = true
		if userSyntax(f) != nil {
			own := s.surveyOwn(f)
			s.funcs, s.loops = append(s.funcs, f), s.loops+own.loops
			for _, found := range own.stalls {
				s.add(found)
			}
		}
		for _, in := range node.calls {
			s.visitCall(in, top, byHead)
		}
	}
}

// surveyOwn looks at the code of one of the user's functions, but not at its callees.
func (p *Planner) surveyOwn(f *heap.Func) *survey {
	return remember(p.stallsIn, f, func() *survey {
		s, syntax := p.newSurvey(), userSyntax(f)
		if p.callsItself(f) {
			s.add(stall{Node: syntax, unbounded: true})
		}
		source.InspectOwn(bodyOf(syntax), func(n ast.Node, _ []ast.Node) { s.note(f, n) })
		return s
	})
}

// opensFile reports whether a function takes the name of a file, which may be a pipe or a device.
func opensFile(f *heap.Func) bool {
	return f.SSA != nil && f.SSA.Pkg != nil && f.SSA.Pkg.Pkg.Path() == "os" && slices.Contains([]string{"os.Open", "os.ReadFile"}, f.SSA.String())
}

func (s *survey) noteOpening(call, top *heap.Instr) {
	if syntax := userSyntax(call.Func); syntax != nil {
		info := s.prog.FileAt(syntax.Pos()).Pkg.Info
		for n := range ast.Preorder(syntax) {
			if e, ok := n.(*ast.CallExpr); ok && e.Lparen == call.Pos && typeutil.StaticCallee(info, e) != nil {
				s.add(stall{Node: e, unbounded: true})
				return
			}
		}
	}
	s.add(stall{Node: top.Stmt, unbounded: true, hidden: true})
}

func userSyntax(f *heap.Func) ast.Node {
	if f.Kind != heap.User || bodyOf(f.SSA.Syntax()) == nil {
		return nil
	}
	return f.SSA.Syntax()
}

func bodyOf(syntax ast.Node) *ast.BlockStmt {
	if body := source.LoopBody(syntax); body != nil {
		return body // of a loop over an iterator
	}
	return source.FuncBody(syntax)
}

// note classifies one node of a function.
func (s *survey) note(f *heap.Func, n ast.Node) {
	info := s.prog.FileAt(n.Pos()).Pkg.Info
	if jump, ok := n.(*ast.BranchStmt); ok && jump.Tok == token.GOTO && info.Uses[jump.Label].Pos() < n.Pos() {
		s.add(stall{Node: n, unbounded: true})
	}
	body := source.LoopBody(n)
	if body == nil {
		return
	}
	found := stall{Node: n, unbounded: !isShort(info, n) || mayRecede(info, n, f.SSA.Syntax()), yields: s.alwaysYields(f, body)}
	if !found.yields {
		s.loops++
	}
	nests := slices.ContainsFunc(nodesOf([]ast.Stmt{n.(ast.Stmt)})[1:], func(n ast.Node) bool { return source.LoopBody(n) != nil || mayLoop(info, n) })
	if found.unbounded || nests || s.annotated[n.(ast.Stmt)] != nil { // the tasks of an inner region must be waited for too
		s.add(found)
	}
}

// alwaysYields reports whether a loop's body cannot end or continue without a yield to a loop that has tasks.
func (s *survey) alwaysYields(f *heap.Func, body *ast.BlockStmt) bool {
	for _, stmt := range body.List {
		if test, ok := stmt.(*ast.IfStmt); ok && test.Init == nil {
			if not, ok := test.Cond.(*ast.UnaryExpr); ok && s.isYield(f, not.X) {
				return true
			}
		}
		if slices.ContainsFunc(nodesOf([]ast.Stmt{stmt}), func(n ast.Node) bool {
			jump, ok := n.(*ast.BranchStmt)
			return ok && jump.Tok != token.BREAK
		}) {
			break
		}
	}
	return false
}

func (s *survey) isYield(f *heap.Func, e ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	for in := range f.Instrs {
		if _, isCall := in.SSA.(*ssa.Call); ok && isCall && in.Op == heap.Call && in.Pos == call.Lparen {
			return !slices.ContainsFunc(s.facts.Callees(in), func(callee *heap.Func) bool {
				inner := callee.SSA != nil && source.LoopBody(callee.SSA.Syntax()) != nil // that loop is a stall of its own
				return callee.Name != heap.Yield && !inner
			})
		}
	}
	return false
}

// mayLoop reports whether n calls something other than a builtin or a function of package math.
func mayLoop(info *types.Info, n ast.Node) bool {
	call, ok := n.(*ast.CallExpr)
	if !ok || info.Types[call.Fun].IsType() || info.Types[call.Fun].IsBuiltin() {
		return false
	}
	callee := typeutil.StaticCallee(info, call)
	return callee == nil || callee.Pkg().Path() != "math" && callee.Pkg().Path() != "math/bits"
}

// isShort reports whether a loop surely has no more rounds than a small constant or a length.
func isShort(info *types.Info, n ast.Node) bool {
	if r, ok := n.(*ast.RangeStmt); ok {
		return takesMemory(info.TypeOf(r.X)) || isSmall(info, r.X)
	}
	loop := n.(*ast.ForStmt)
	init, _ := loop.Init.(*ast.AssignStmt)
	cond, _ := loop.Cond.(*ast.BinaryExpr)
	stepped, sign, step := stepOf(loop.Post)
	if init == nil || cond == nil || stepped == nil || init.Tok != token.DEFINE || len(init.Lhs) != len(init.Rhs) {
		return false
	}
	v := source.VarOf(info, stepped)
	at := slices.IndexFunc(init.Lhs, func(e ast.Expr) bool { return source.VarOf(info, e) == v })
	if v == nil || at < 0 || source.VarOf(info, cond.X) != v || !isSmall(info, init.Rhs[at]) || !isSmall(info, cond.Y) {
		return false
	}
	strict, inclusive := token.LSS, token.LEQ
	if sign == "-" {
		strict, inclusive = token.GTR, token.GEQ
	}
	cannotWrap := types.Identical(v.Type(), types.Typ[types.Int]) &&
		(step == nil || isSmall(info, step) && info.Types[step].Value != nil && constant.Sign(info.Types[step].Value) > 0)
	ends := cond.Op == strict && (step == nil || cannotWrap) || cond.Op == inclusive && cannotWrap
	return ends && hasBasicInfo(v.Type(), types.IsInteger) && !source.PointedTo(info, loop)[v].IsValid() &&
		!slices.ContainsFunc(nodesOf(loop.Body.List), func(n ast.Node) bool {
			return slices.ContainsFunc(source.Assigned(n), func(e ast.Expr) bool { return source.VarOf(info, e) == v })
		})
}

// mayRecede reports whether a for statement runs up to the length of something that it may make longer.
func mayRecede(info *types.Info, n, function ast.Node) bool {
	loop, ok := n.(*ast.ForStmt)
	if !ok {
		return false
	}
	body := nodesOf(loop.Body.List)
	for length := range ast.Preorder(loop.Cond) {
		if !source.IsBuiltinCall(info, length, "len") || info.Types[length.(ast.Expr)].Value != nil {
			continue
		}
		operand := length.(*ast.CallExpr).Args[0]
		v := source.VarOf(info, operand)
		_, isMap := source.Core(info.TypeOf(operand)).(*types.Map)
		private := v != nil && !isMap && source.Within(v.Pos(), function) && !source.Addressed(info, function)[v].IsValid()
		lengthens := func(target ast.Expr) bool {
			if t := info.TypeOf(target); !private && t != nil {
				return isMap || !hasBasicInfo(t, types.IsNumeric|types.IsBoolean)
			}
			return v != nil && source.VarOf(info, target) == v
		}
		if slices.ContainsFunc(body, func(n ast.Node) bool {
			return !private && mayLoop(info, n) || slices.ContainsFunc(source.Assigned(n), lengthens)
		}) || slices.ContainsFunc(slices.Collect(ast.Preorder(operand)), func(n ast.Node) bool { return mayLoop(info, n) }) {
			return true
		}
	}
	return false
}

// isSmall reports whether an integer is a small constant or a length, or the sum or difference of such.
func isSmall(info *types.Info, e ast.Expr) bool {
	const most = 1_000_000
	if value := info.Types[e].Value; value != nil {
		n, exact := constant.Int64Val(constant.ToInt(value))
		return exact && -most < n && n < most
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.BinaryExpr:
		return (e.Op == token.ADD || e.Op == token.SUB || e.Op == token.QUO) && isSmall(info, e.X) && isSmall(info, e.Y)
	case *ast.CallExpr:
		return source.IsBuiltinCall(info, e, "len") && takesMemory(info.TypeOf(e.Args[0]))
	}
	return false
}

// takesMemory reports whether a type is a collection whose length memory limits.
func takesMemory(t types.Type) bool {
	if p, ok := source.Core(t).(*types.Pointer); ok {
		t = p.Elem()
	}
	switch t := source.Core(t).(type) {
	case *types.Slice:
		return !isEmpty(t.Elem())
	case *types.Array:
		return !isEmpty(t.Elem())
	case *types.Map:
		return true
	}
	return isString(t)
}

func isEmpty(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Array:
		return t.Len() == 0 || isEmpty(t.Elem())
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(t.Fields()), func(v *types.Var) bool { return !isEmpty(v.Type()) })
	}
	return false
}
