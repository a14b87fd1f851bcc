package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/source"
)

// Plans are made of statements, but go/ssa forgets which statement an instruction came from. So
// while it builds a function with tasks, a call println(N) stands before each statement. An
// instruction then belongs to the nearest such marker that dominates it.
type markers struct {
	all       []marker
	edits     []func() // each swaps one piece of syntax with its marked form
	marked    map[ast.Node]bool
	inPackage map[*source.Package]bool

	infos    []*types.Info // of the function being marked, one for each variant of its package
	template *ast.CallExpr
	checked  *types.Info
}

type marker struct {
	stmt ast.Stmt
	role role
}

type role uint8

const (
	begins  role = iota // the statement begins
	repeats             // an iteration of the loop begins
	resumes             // what follows belongs to the statement again, or to none
)

func newMarkers(prog *source.Program) *markers {
	m := &markers{marked: map[ast.Node]bool{}, inPackage: map[*source.Package]bool{}}
	m.template = &ast.CallExpr{Fun: ast.NewIdent("println"), Args: []ast.Expr{&ast.BasicLit{Kind: token.INT, Value: "0"}}}
	m.checked = &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	if err := types.CheckExpr(prog.Fset, nil, token.NoPos, m.template, m.checked); err != nil {
		panic(err)
	}
	variants := map[*source.File][]*source.Package{}
	for _, pkg := range prog.Packages {
		for _, f := range pkg.Files {
			variants[f] = append(variants[f], pkg)
		}
	}
	for _, task := range prog.Tasks {
		m.infos = nil
		for _, pkg := range variants[task.File] {
			m.inPackage[pkg] = true
			m.infos = append(m.infos, pkg.Info)
		}
		for _, n := range task.Path {
			if source.FuncBody(n) != nil {
				m.markFunc(n)
				break
			}
		}
	}
	return m
}

// inPlace runs build while the markers are in the syntax trees.
func (m *markers) inPlace(build func()) {
	m.swap()
	defer m.swap()
	build()
}

func (m *markers) swap() {
	for _, edit := range m.edits {
		edit()
	}
}

func swapWith[T any](m *markers, place *T, other T) {
	m.edits = append(m.edits, func() { *place, other = other, *place })
}

func (m *markers) markFunc(fn ast.Node) {
	if m.marked[fn] {
		return
	}
	m.marked[fn] = true
	ast.PreorderStack(source.FuncBody(fn), []ast.Node{fn}, func(n ast.Node, stack []ast.Node) bool {
		if list := source.ListRef(n); list != nil {
			m.markList(list, stack[len(stack)-1])
		}
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.IfStmt:
			if n.Else != nil {
				m.wrap(&n.Else, marker{n.Else, begins})
			}
		case *ast.RangeStmt:
			m.flattenIterator(n)
		case *ast.ForStmt:
			if n.Post != nil {
				m.wrap(&n.Post, marker{n, resumes})
			}
		case *ast.LabeledStmt:
			if !source.Breakable(n.Stmt) {
				m.wrap(&n.Stmt, marker{source.Unlabel(n), resumes}) // a goto arrives past the first marker
			}
		}
		return true
	})
}

func (m *markers) markList(list *[]ast.Stmt, parent ast.Node) {
	var marked []ast.Stmt
	loop, _ := parent.(ast.Stmt)
	isLoop := source.LoopBody(parent) != nil
	if isLoop {
		marked = append(m.copyLoopVars(loop), m.call(marker{loop, repeats}))
	}
	for _, s := range *list {
		marked = append(marked, m.call(marker{source.Unlabel(s), begins}), s)
	}
	if isLoop || source.FuncBody(parent) != nil {
		marked = append(marked, m.call(marker{loop, resumes}))
	}
	swapWith(m, list, marked)
}

func (m *markers) wrap(place *ast.Stmt, mark marker) {
	swapWith(m, place, ast.Stmt(&ast.BlockStmt{List: []ast.Stmt{m.call(mark), *place}}))
}

func (m *markers) call(mark marker) ast.Stmt {
	fun, arg := ast.NewIdent("println"), &ast.BasicLit{Kind: token.INT}
	call := &ast.CallExpr{Fun: fun, Args: []ast.Expr{arg}}
	number := m.checked.Types[m.template.Args[0]]
	number.Value = constant.MakeInt64(int64(len(m.all)))
	m.all = append(m.all, mark)
	for _, info := range m.infos {
		info.Uses[fun] = types.Universe.Lookup("println")
		info.Types[fun] = m.checked.Types[m.template.Fun]
		info.Types[call] = m.checked.Types[m.template]
		info.Types[arg] = number
	}
	return &ast.ExprStmt{X: call}
}

// at returns the marker that an instruction is.
func (m *markers) at(instr ssa.Instruction) (marker, bool) {
	call, ok := instr.(*ssa.Call)
	if !ok || call.Pos().IsValid() {
		return marker{}, false
	}
	if builtin, ok := call.Call.Value.(*ssa.Builtin); !ok || builtin.Name() != "println" {
		return marker{}, false
	}
	return m.all[call.Call.Args[0].(*ssa.Const).Int64()], true
}

// owners maps each instruction to its statement, or is nil if fn has no markers.
func (m *markers) owners(fn *ssa.Function) map[ssa.Instruction]ast.Stmt {
	if !m.hasTasks(fn) {
		return nil
	}
	owner := map[ssa.Instruction]ast.Stmt{}
	atEnd := map[*ssa.BasicBlock]ast.Stmt{}
	for _, block := range fn.DomPreorder() {
		current := atEnd[block.Idom()]
		for _, instr := range block.Instrs {
			if mark, ok := m.at(instr); ok {
				current = mark.stmt
			}
			owner[instr] = current
		}
		atEnd[block] = current
	}
	return owner
}

func (m *markers) hasTasks(fn *ssa.Function) bool { return m.marked[fn.Syntax()] }
