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
	"golang.org/x/tools/go/packages"

	"github.com/parc/parc/internal/source"
)

// A Package is a listed package with its types.
type Package struct {
	*source.Package
	Listed   *packages.Package
	Standard bool
	Open     bool // its function bodies were checked
}

// Check parses and type-checks every package, dependencies first. The predicate says which
// standard packages are worth opening.
func (l *Listing) Check(fset *token.FileSet, worthOpening func(path string) bool) ([]*Package, error) {
	open := l.openSet(worthOpening)
	files, err := l.parse(fset, open)
	if err != nil {
		return nil, err
	}
	checked := map[*packages.Package]*Package{}
	var all []*Package
	problems := &source.Problems{ForGo: true}
	for _, listed := range l.All {
		pkg := &Package{Listed: listed, Standard: l.Standard(listed), Open: open[listed]}
		pkg.Package = &source.Package{Imports: map[string]*types.Package{}, Sizes: types.SizesFor("gc", l.GOARCH)}
		for path, imported := range listed.Imports {
			pkg.Imports[path] = checked[imported].Types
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
		checked[listed] = pkg
		all = append(all, pkg)
	}
	if len(problems.List) > 0 {
		return nil, problems
	}
	return all, nil
}

func (l *Listing) openSet(worthOpening func(string) bool) map[*packages.Package]bool {
	open := map[*packages.Package]bool{}
	var visit func(*packages.Package)
	visit = func(pkg *packages.Package) {
		if open[pkg] || l.Standard(pkg) && !worthOpening(pkg.PkgPath) {
			return
		}
		open[pkg] = true
		for _, imported := range pkg.Imports {
			visit(imported)
		}
	}
	for _, pkg := range l.All {
		if !l.Standard(pkg) {
			visit(pkg)
		}
	}
	return open
}

// parse reads every file once. The user's files come first and in order, so that their positions,
// and with them all of parc's output, are the same on every run.
func (l *Listing) parse(fset *token.FileSet, open map[*packages.Package]bool) (map[string]*source.File, error) {
	files := map[string]*source.File{}
	var closed []*source.File
	problems := &source.Problems{ForGo: true}
	for _, pkg := range l.All {
		for _, path := range pkg.CompiledGoFiles {
			if files[path] != nil {
				continue
			}
			file := &source.File{Path: path}
			files[path] = file
			if !open[pkg] {
				closed = append(closed, file)
				continue
			}
			var list scanner.ErrorList
			if err := l.parseFile(fset, file, parser.ParseComments); errors.As(err, &list) {
				problems.List = append(problems.List, source.Problem{Pos: list[0].Pos, Message: "syntax error: " + list[0].Msg})
			} else if err != nil {
				return nil, err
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
	if file.Text, err = l.Read(file.Path); err == nil {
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
