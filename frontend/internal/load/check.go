package load

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/parc/parc/internal/source"
)

// A Package is a listed package with its types.
type Package struct {
	*source.Package
	*Listed
	Open bool // its function bodies were checked
}

// Check parses and type-checks every package, dependencies first. The predicate says which
// standard packages are worth opening.
func (l *Listing) Check(fset *token.FileSet, worthOpening func(path string) bool) ([]*Package, error) {
	open := l.openSet(worthOpening)
	known := l.findDeclarations(open)
	if !l.compiled && slices.ContainsFunc(l.All, func(pkg *Listed) bool { return len(pkg.CgoFiles) > 0 && known.stored[pkg] == nil }) {
		l.compiled = true
		if err := l.list(); err != nil {
			return nil, err
		}
		return l.Check(fset, worthOpening)
	}
	files, err := l.parse(fset, open, known)
	if err != nil {
		return nil, err
	}
	checked, standard := map[*Listed]*Package{}, map[string]*types.Package{"unsafe": types.Unsafe}
	var all []*Package
	problems := &source.Problems{ForGo: true}
	for _, listed := range l.All {
		pkg := &Package{Listed: listed, Open: open[listed]}
		pkg.Package = &source.Package{Imports: map[string]*types.Package{}, Sizes: types.SizesFor("gc", l.GOARCH)}
		for path, imported := range listed.Imports {
			pkg.Package.Imports[path] = checked[imported].Types
		}
		checked[listed], all = pkg, append(all, pkg)
		if known.stored[listed] != nil {
			if pkg.Types, err = known.read(listed, fset, standard); err != nil {
				return nil, err
			}
			continue
		}
		for _, path := range listed.CompiledGoFiles {
			file := files[path]
			if file.Pkg == nil {
				file.Pkg = pkg.Package
			}
			pkg.Files = append(pkg.Files, file)
		}
		found := pkg.check(fset)
		if len(found) > 0 && pkg.Standard {
			return nil, fmt.Errorf("cannot read package %s of this Go release (%s); "+
				"parc was built with %s, so install it again with the go command that you use",
				listed.PkgPath, found[0].Message, runtime.Version())
		}
		for _, p := range found {
			if !slices.Contains(problems.List, p) { // a test variant repeats them
				problems.List = append(problems.List, p)
			}
		}
		if pkg.Standard && pkg.ID == pkg.PkgPath && pkg.Types != types.Unsafe {
			if standard[pkg.PkgPath] = pkg.Types; !pkg.Open {
				known.store(listed, pkg.Types)
			}
		}
	}
	if len(problems.List) > 0 {
		return nil, problems
	}
	return all, nil
}

func (l *Listing) openSet(worthOpening func(string) bool) map[*Listed]bool {
	open := map[*Listed]bool{}
	var visit func(*Listed)
	visit = func(pkg *Listed) {
		if open[pkg] || pkg.Standard && !worthOpening(pkg.PkgPath) {
			return
		}
		open[pkg] = true
		for _, imported := range pkg.Imports {
			visit(imported)
		}
	}
	for _, pkg := range l.All {
		if !pkg.Standard || slices.Contains(l.Roots, pkg) || pkg.PkgPath == "time" || pkg.PkgPath == "io/fs" { // os hands out their types
			visit(pkg)
		}
	}
	return open
}

// parse reads every file once. The open files come first and in order, so that their positions,
// and with them all of parc's output, are the same on every run.
func (l *Listing) parse(fset *token.FileSet, open map[*Listed]bool, known declarations) (map[string]*source.File, error) {
	files := map[string]*source.File{}
	var closed []*source.File
	problems := &source.Problems{ForGo: true}
	for _, pkg := range l.All {
		for _, path := range pkg.CompiledGoFiles {
			if files[path] != nil || known.stored[pkg] != nil {
				continue
			}
			file := &source.File{Path: path}
			files[path] = file
			if !open[pkg] {
				closed = append(closed, file)
				continue
			}
			mode := parser.ParseComments
			if pkg.Standard {
				mode = 0
			}
			var list scanner.ErrorList
			if err := l.parseFile(fset, file, mode); errors.As(err, &list) {
				problems.List = append(problems.List, source.Problem{Pos: list[0].Pos, Message: "syntax error: " + list[0].Msg})
			} else if err != nil {
				return nil, err
			} else if pkg.Standard {
				abridge(file.AST)
				file.Text = nil
			}
		}
	}
	if len(problems.List) > 0 {
		return nil, problems
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, file := range closed {
		group.Go(func() error {
			if err := l.parseFile(fset, file, 0); err != nil {
				return err
			}
			dropBodies(file)
			return nil
		})
	}
	return files, group.Wait()
}

func (l *Listing) parseFile(fset *token.FileSet, file *source.File, mode parser.Mode) (err error) {
	if file.Text, err = l.read(file.Path); err == nil {
		file.AST, err = parser.ParseFile(fset, file.Path, file.Text, mode|parser.SkipObjectResolution)
	}
	return err
}

// dropBodies frees what the check of a closed package does not look at.
func dropBodies(file *source.File) {
	file.Text = nil
	for _, decl := range file.AST.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body != nil {
			fn.Body.List = nil
		}
	}
}

func (pkg *Package) check(fset *token.FileSet) []source.Problem {
	if pkg.Listed.PkgPath == "unsafe" {
		pkg.Types = types.Unsafe
		return nil
	}
	if m := pkg.Listed.Module; m != nil {
		pkg.GoVersion = "go1.16" // what go assumes without a go line
		if m.GoVersion != "" {
			pkg.GoVersion = "go" + m.GoVersion
		}
	}
	if pkg.Open {
		pkg.Info = &types.Info{
			Types:        map[ast.Expr]types.TypeAndValue{},
			Defs:         map[*ast.Ident]types.Object{},
			Uses:         map[*ast.Ident]types.Object{},
			Implicits:    map[ast.Node]types.Object{},
			Instances:    map[*ast.Ident]types.Instance{},
			Selections:   map[*ast.SelectorExpr]*types.Selection{},
			Scopes:       map[ast.Node]*types.Scope{},
			FileVersions: map[*ast.File]string{},
		}
	}
	var problems []source.Problem
	config := pkg.Config(func(e types.Error) {
		problems = append(problems, source.Problem{Pos: fset.Position(e.Pos), Message: e.Msg})
	})
	config.IgnoreFuncBodies = !pkg.Open
	pkg.Types, _ = config.Check(pkg.Listed.PkgPath, fset, pkg.Syntax(), pkg.Info)
	return problems
}
