package annotate

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ast/astutil"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/parc/parc/internal/source"
)

// A finder gathers the tasks of a program.
type finder struct {
	prog     *source.Program
	tasks    map[ast.Stmt]*source.Task
	funcs    map[token.Pos]source.Options // annotated functions, by the position of their name
	problems []source.Problem
}

// A Role says how a package is read.
type Role int

const (
	Own      Role = iota // a mistaken annotation is an error
	Surveyed             // besides, each loop without an annotation is an implied task
	Foreign              // the user cannot mend it, so a mistaken annotation is a plain comment
)

// Find returns the program's tasks in source order. A package without a role is Own.
func Find(prog *source.Program, roles map[*source.Package]Role) ([]*source.Task, error) {
	f := &finder{prog: prog, tasks: map[ast.Stmt]*source.Task{}, funcs: map[token.Pos]source.Options{}}
	var files []*source.File
	for _, pkg := range prog.Packages {
		before := len(f.problems)
		for _, file := range pkg.Files {
			if file.Pkg == pkg {
				files = append(files, file)
				f.readComments(file)
			}
		}
		if roles[pkg] == Foreign {
			f.problems = f.problems[:before]
		}
	}
	if len(f.problems) > 0 {
		return nil, &source.Problems{List: f.problems}
	}
	for _, file := range files {
		if len(f.funcs) > 0 {
			f.findCalls(file)
		}
		if roles[file.Pkg] == Surveyed {
			f.implyLoops(file)
		}
	}
	var tasks []*source.Task
	for _, t := range f.tasks {
		tasks = append(tasks, t)
	}
	slices.SortFunc(tasks, func(a, b *source.Task) int {
		return cmp.Or(cmp.Compare(a.File.Path, b.File.Path), cmp.Compare(a.Stmt.Pos(), b.Stmt.Pos()))
	})
	return tasks, nil
}

func (f *finder) readComments(file *source.File) {
	for _, group := range file.AST.Comments {
		for _, c := range group.List {
			opts, ok, err := Parse(c.Text)
			switch {
			case !ok:
			case err != nil:
				f.problem(c, err.Error())
			case !f.startsLine(file, c):
				f.problem(c, "//par:task must stand on its own line, above the statement")
			default:
				f.attach(file, c, opts)
			}
		}
	}
}

func (f *finder) problem(c *ast.Comment, message string) {
	f.problems = append(f.problems, source.Problem{Pos: f.prog.Fset.Position(c.Pos()), Message: message})
}

func (f *finder) startsLine(file *source.File, c *ast.Comment) bool {
	before := file.Text[:f.prog.Fset.File(c.Pos()).Offset(c.Pos())]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return len(bytes.Trim(line, " \t\r\ufeff")) == 0
}

// attach gives the annotation to the statement or function that comes next.
func (f *finder) attach(file *source.File, c *ast.Comment, opts source.Options) {
	switch next := following(file.AST, c.End()).(type) {
	case *ast.FuncDecl:
		if opts.Unordered {
			f.problem(c, "unordered applies to a loop; remove it, or annotate the loop")
		}
		f.funcs[next.Name.Pos()] = merged(f.funcs[next.Name.Pos()], opts)
	case ast.Stmt:
		stmt := source.Unlabel(next)
		if opts.Unordered && source.LoopBody(stmt) == nil {
			f.problem(c, "unordered applies to a loop; remove it, or annotate the loop")
		}
		f.add(file, stmt, opts)
	default:
		f.problem(c, "//par:task has nothing to attach to; put it directly above a loop, a statement or a function declaration")
	}
}

// following returns the statement or function declaration that starts right after pos, or nil.
func following(file *ast.File, pos token.Pos) ast.Node {
	var next ast.Node
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		switch n.(type) {
		case *ast.File:
			return true
		case *ast.CommentGroup:
			return false
		}
		if next != nil || n.End() < pos {
			return false
		}
		if n.Pos() < pos {
			return true
		}
		next = file // something follows, but it may be neither
		parent := stack[len(stack)-1]
		_, inList := source.List(parent)
		_, labelled := parent.(*ast.LabeledStmt)
		_, isStmt := n.(ast.Stmt)
		_, isFunc := n.(*ast.FuncDecl)
		if isFunc && file.Name.Pos() < pos && !insideDecl(file, pos) || isStmt && (inList || labelled) && onlyGapBetween(parent, n, pos) {
			next = n
		}
		return false
	})
	if stmt, ok := next.(ast.Stmt); ok {
		if _, empty := source.Unlabel(stmt).(*ast.EmptyStmt); empty {
			return nil
		}
	}
	return next
}

func insideDecl(file *ast.File, pos token.Pos) bool {
	return slices.ContainsFunc(file.Decls, func(d ast.Decl) bool { return source.Within(pos, d) })
}

// onlyGapBetween reports whether pos lies directly in parent, and not in an earlier statement or
// in the header of a case.
func onlyGapBetween(parent, next ast.Node, pos token.Pos) bool {
	list, _ := source.List(parent)
	inEarlier := slices.ContainsFunc(list, func(s ast.Stmt) bool { return s != next && source.Within(pos, s) })
	start := parent.Pos()
	switch parent := parent.(type) {
	case *ast.CaseClause:
		start = parent.Colon
	case *ast.CommClause:
		start = parent.Colon
	}
	return start < pos && !inEarlier
}

func merged(a, b source.Options) source.Options {
	return source.Options{
		Require:   a.Require || b.Require,
		Readahead: a.Readahead || b.Readahead,
		Unordered: a.Unordered || b.Unordered,
	}
}

func (f *finder) add(file *source.File, stmt ast.Stmt, opts source.Options) *source.Task {
	t := f.tasks[stmt]
	if t == nil {
		path, _ := astutil.PathEnclosingInterval(file.AST, stmt.Pos(), stmt.End())
		path = path[slices.Index(path, ast.Node(stmt))+1:]
		t = &source.Task{Stmt: stmt, Path: path, File: file, Func: funcName(file, path)}
		f.tasks[stmt] = t
	}
	t.Options = merged(t.Options, opts)
	return t
}

// findCalls makes a task of each statement that is a call of an annotated function of its package.
func (f *finder) findCalls(file *source.File) {
	ast.PreorderStack(file.AST, nil, func(n ast.Node, stack []ast.Node) bool {
		call := wholeCall(n)
		if call == nil {
			return true
		}
		callee := typeutil.StaticCallee(file.Pkg.Info, call)
		if callee == nil || callee.Pkg() != file.Pkg.Types {
			return true
		}
		opts, annotated := f.funcs[callee.Origin().Pos()]
		if !annotated {
			return true
		}
		switch parent := stack[len(stack)-1].(type) {
		case *ast.IfStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt: // the call is the init statement
			f.add(file, parent.(ast.Stmt), opts)
		case *ast.BlockStmt, *ast.CaseClause, *ast.LabeledStmt:
			f.add(file, n.(ast.Stmt), opts)
		case *ast.CommClause:
			if parent.Comm != n {
				f.add(file, n.(ast.Stmt), opts)
			}
		}
		return true
	})
}

// wholeCall returns the call that is all of a statement or of its right side, or nil.
func wholeCall(n ast.Node) *ast.CallExpr {
	var values []ast.Expr
	switch n := n.(type) {
	case *ast.ExprStmt:
		values = []ast.Expr{n.X}
	case *ast.AssignStmt:
		values = n.Rhs
	case *ast.DeclStmt:
		if decl := n.Decl.(*ast.GenDecl); decl.Tok == token.VAR && len(decl.Specs) == 1 {
			values = decl.Specs[0].(*ast.ValueSpec).Values
		}
	}
	if len(values) != 1 {
		return nil
	}
	call, _ := ast.Unparen(values[0]).(*ast.CallExpr)
	return call
}

func (f *finder) implyLoops(file *source.File) {
	for n := range ast.Preorder(file.AST) {
		if source.LoopBody(n) != nil && f.tasks[n.(ast.Stmt)] == nil {
			f.add(file, n.(ast.Stmt), source.Options{}).Implied = true
		}
	}
}

// funcName names the declared function around a task, as in "main.Grid.step".
func funcName(file *source.File, path []ast.Node) string {
	name := file.AST.Name.Name
	decl, ok := path[len(path)-2].(*ast.FuncDecl)
	if !ok {
		return name + ".init"
	}
	if fn, ok := file.Pkg.Info.Defs[decl.Name].(*types.Func); ok && decl.Recv != nil {
		recv := types.Unalias(fn.Signature().Recv().Type())
		if p, ok := recv.(*types.Pointer); ok {
			recv = types.Unalias(p.Elem())
		}
		if named, ok := recv.(*types.Named); ok {
			name += "." + named.Obj().Name()
		}
	}
	return name + "." + decl.Name.Name
}
