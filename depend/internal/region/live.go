package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/cfg"

	"github.com/parc/parc/internal/flow"
	"github.com/parc/parc/internal/source"
)

// liveness says where the value of a variable may still be needed (Lam, section 5.2). That decides what
// a task copies in and out. It is asked only about variables in registers, which no other goroutine has.
type liveness struct {
	numbers map[*types.Var]int
	before  map[ast.Stmt]int // the node where each statement begins
	after   map[ast.Stmt]int // and where it ends, for the statements of a list
	repeats map[ast.Stmt]int // where each iteration of a loop is decided on
	*flow.Solution[flow.Set]
}

// live solves the function once it is first asked. The graph is go/cfg's, of a copy in which a mark
// stands before and after each statement.
func (f *function) live() *liveness {
	if f.liveness != nil {
		return f.liveness
	}
	l := &liveness{numbers: map[*types.Var]int{}, before: map[ast.Stmt]int{}, after: map[ast.Stmt]int{}, repeats: map[ast.Stmt]int{}}
	m := marker{f, map[ast.Node]mark{}}
	blocks := cfg.New(m.block(source.FuncBody(f.node)), func(*ast.CallExpr) bool { return true }).Blocks
	first, nodes := make([]int, len(blocks)), []ast.Node(nil)
	for i, b := range blocks {
		first[i], nodes = len(nodes), append(append(nodes, b.Nodes...), nil)
	}
	exit := len(nodes)
	g := &flow.Graph{Succs: make([][]int, exit+1)}
	problem := flow.Bits{Backward: true, Gen: make([]flow.Set, exit+1), Kill: make([]flow.Set, exit+1)}
	for i, b := range blocks {
		end := first[i] + len(b.Nodes)
		for node := first[i]; node < end; node++ {
			g.Succs[node] = []int{node + 1}
			if at, ok := m.marks[nodes[node]]; ok {
				map[markKind]map[ast.Stmt]int{begins: l.before, ends: l.after, repeats: l.repeats}[at.kind][at.stmt] = node
			} else {
				problem.Gen[node], problem.Kill[node] = l.usesAndSets(f, nodes[node])
			}
		}
		g.Succs[end] = []int{exit} // so that a loop without an end is solved too
		for _, succ := range b.Succs {
			g.Succs[end] = append(g.Succs[end], first[succ.Index])
		}
	}
	l.Solution, f.liveness = problem.Solve(g), l
	return l
}

func (l *liveness) number(v *types.Var) int {
	if _, known := l.numbers[v]; !known {
		l.numbers[v] = len(l.numbers)
	}
	return l.numbers[v]
}

func (l *liveness) usesAndSets(f *function, n ast.Node) (uses, sets flow.Set) {
	var targets []ast.Expr
	if assign, ok := n.(*ast.AssignStmt); ok && (assign.Tok == token.ASSIGN || assign.Tok == token.DEFINE) {
		targets = assign.Lhs
	}
	for inner := range ast.Preorder(n) {
		id, _ := inner.(*ast.Ident)
		v, ok := f.info.ObjectOf(id).(*types.Var)
		if ok && (f.info.Defs[id] != nil || slices.Contains(targets, ast.Expr(id))) {
			sets = flow.With(sets, l.number(v))
		} else if ok {
			uses = flow.With(uses, l.number(v))
		}
	}
	return uses, sets
}

// at reports whether a variable is live at one of the marks of a statement. A result always is.
func (l *liveness) at(marks map[ast.Stmt]int, s ast.Stmt, v *types.Var) bool {
	node, ok := marks[source.Unlabel(s)]
	return !ok || v.Kind() == types.ResultVar || flow.Has(l.Out[node], l.number(v))
}

type markKind uint8

const (
	begins markKind = iota
	ends
	repeats
)

type mark struct {
	kind markKind
	stmt ast.Stmt
}

// A marker copies the statements of a function, with marks.
type marker struct {
	*function
	marks map[ast.Node]mark
}

func (m marker) mark(kind markKind, s ast.Stmt) *ast.ExprStmt {
	stmt := &ast.ExprStmt{X: &ast.BasicLit{}}
	m.marks[stmt], m.marks[stmt.X] = mark{kind, s}, mark{kind, s}
	return stmt
}

func (m marker) block(b *ast.BlockStmt) *ast.BlockStmt { return &ast.BlockStmt{List: m.list(b.List)} }

func (m marker) list(list []ast.Stmt) (marked []ast.Stmt) {
	for _, s := range list {
		switch s.(type) {
		case *ast.CaseClause, *ast.CommClause:
			marked = append(marked, m.stmt(s))
		default:
			marked = append(marked, m.mark(begins, source.Unlabel(s)), m.stmt(s), m.mark(ends, source.Unlabel(s)))
		}
	}
	return marked
}

// stmt also moves what go/cfg would place too early: the variables of a range, and the operation of a
// select's clause, whose operands count as used in any case.
func (m marker) stmt(s ast.Stmt) ast.Stmt {
	switch s := s.(type) {
	case *ast.BlockStmt:
		return m.block(s)
	case *ast.LabeledStmt:
		return &ast.LabeledStmt{Label: s.Label, Stmt: m.stmt(s.Stmt)}
	case *ast.IfStmt:
		return &ast.IfStmt{Init: s.Init, Cond: s.Cond, Body: m.block(s.Body), Else: m.stmt(s.Else)}
	case *ast.SwitchStmt:
		return &ast.SwitchStmt{Init: s.Init, Tag: s.Tag, Body: m.block(s.Body)}
	case *ast.TypeSwitchStmt:
		return &ast.TypeSwitchStmt{Init: s.Init, Assign: s.Assign, Body: m.block(s.Body)}
	case *ast.SelectStmt:
		return &ast.SelectStmt{Body: m.block(s.Body)}
	case *ast.CaseClause:
		return &ast.CaseClause{List: s.List, Body: m.list(s.Body)}
	case *ast.CommClause:
		if assign, ok := s.Comm.(*ast.AssignStmt); ok {
			return &ast.CommClause{Comm: &ast.ExprStmt{X: assign.Rhs[0]}, Body: append([]ast.Stmt{assign}, m.list(s.Body)...)}
		}
		return &ast.CommClause{Comm: s.Comm, Body: m.list(s.Body)}
	case *ast.ForStmt:
		post := m.mark(repeats, s)
		body := m.block(s.Body)
		if s.Post != nil {
			return &ast.ForStmt{Init: s.Init, Cond: s.Cond, Post: &ast.BlockStmt{List: []ast.Stmt{post, s.Post}}, Body: body}
		}
		return &ast.ForStmt{Init: s.Init, Cond: s.Cond, Post: post, Body: body}
	case *ast.RangeStmt:
		set := &ast.AssignStmt{Lhs: source.Assigned(s), Tok: token.ASSIGN}
		return &ast.ForStmt{Init: &ast.ExprStmt{X: s.X}, Cond: &ast.BasicLit{}, Post: m.mark(repeats, s), Body: &ast.BlockStmt{List: append([]ast.Stmt{set}, m.list(s.Body.List)...)}}
	}
	return s
}
