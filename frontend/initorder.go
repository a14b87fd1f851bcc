package frontend

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/frontend/internal/lower"
	"github.com/parc/parc/internal/source"
)

// keepInitOrder keeps a package as it is if importing the runtime might change what initializers do.
//
// Go initializes next the first package, by path, whose imports are done. One more import can thus let
// another package overtake. That cannot happen to one that imports fmt, which needs all that the runtime
// does, and whose path comes after the runtime's. And it shows only if the initializers of the two use
// something in common. Under parc generate the programs are unknown, so anything outside counts.
func keepInitOrder(prog *source.Program, pkgs []*load.Package, generate bool) {
	runtime := path.Join(prog.Module.Path, source.OverlaidRuntime)
	if generate {
		runtime = path.Join(prog.Module.Path, source.GeneratedRuntime)
	}
	var libraries []*load.Package
	below := map[*load.Listed]map[string]bool{} // the package, and all that it imports
	for _, pkg := range pkgs {
		below[pkg.Listed] = map[string]bool{pkg.PkgPath: true}
		for _, imported := range pkg.Listed.Imports {
			maps.Copy(below[pkg.Listed], below[imported])
		}
		if !pkg.Standard && pkg.Name != "main" {
			libraries = append(libraries, pkg)
		}
	}
	uses := initializersUse(prog, libraries)
	for _, pkg := range libraries {
		if pkg.Version != "" || below[pkg.Listed]["fmt"] && pkg.PkgPath > runtime {
			continue
		}
		for _, a := range uses {
			if !below[a.Listed][pkg.PkgPath] {
				continue
			}
			rival := slices.IndexFunc(uses, func(b initUse) bool {
				return !below[a.Listed][b.PkgPath] && !below[b.Listed][a.PkgPath] && a.meets(b)
			})
			if rival >= 0 {
				fix(pkg, fmt.Sprintf("importing the runtime could change which of %s and %s is initialized first", a.PkgPath, uses[rival].PkgPath), "let one of the two import the other")
			} else if generate && a.Package == pkg {
				fix(pkg, "the package's initialization acts outside it, and importing the runtime could make that happen later", "do that in a function that main calls")
			}
		}
	}
}

func fix(pkg *load.Package, message, hint string) {
	for _, file := range pkg.Files {
		if file.Fixed == nil {
			file.Fixed = &source.Obstacle{Message: message, Hint: hint}
		}
	}
}

// initializers returns a file's init functions, and the initial values of its variables that call or
// name something. Only their order matters.
func initializers(info *types.Info, file *ast.File) (nodes []ast.Node) {
	for _, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Name.Name == "init" && fn.Recv == nil {
			nodes = append(nodes, fn)
		}
		if vars, ok := decl.(*ast.GenDecl); ok && vars.Tok == token.VAR {
			for n := range ast.Preorder(vars) {
				id, _ := n.(*ast.Ident)
				if obj := info.Uses[id]; isCode(obj) && !isHarmless(obj) {
					nodes = append(nodes, vars)
					break
				}
			}
		}
	}
	return nodes
}

// isCode reports whether an object is a function, a package variable, or a builtin that prints or panics.
func isCode(obj types.Object) bool {
	switch obj := obj.(type) {
	case *types.Func:
		return true
	case *types.Var:
		return obj.Kind() == types.PackageVar
	case *types.Builtin:
		return obj.Name() == "print" || obj.Name() == "println"
	}
	return false
}

// isHarmless reports whether an object is part of the standard library that only computes.
func isHarmless(obj types.Object) bool {
	if obj.Pkg() == nil {
		return obj.Name() == "Error"
	}
	path := obj.Pkg().Path()
	return lower.WorthOpening(path) && !strings.HasPrefix(path, "math/rand") && !strings.HasPrefix(obj.Name(), "Register") ||
		slices.Contains([]string{"math/big", "reflect", "regexp", "sync", "sync/atomic"}, path) ||
		path == "fmt" && (obj.Name() == "Errorf" || strings.HasPrefix(obj.Name(), "Sprint"))
}

// An initUse is the state outside a package that its initializers may use: variables of other packages,
// and as nil the standard library's and the world's.
type initUse struct {
	*load.Package
	state map[types.Object]bool
}

func (a initUse) meets(b initUse) bool {
	for obj := range a.state {
		if b.state[obj] {
			return true
		}
	}
	return false
}

// initializersUse follows names from each package's initializers. It leaves out those that use nothing.
func initializersUse(prog *source.Program, pkgs []*load.Package) (uses []initUse) {
	type code struct {
		ast.Node
		info *types.Info
	}
	type name struct {
		pkg *types.Package
		fn  string // so that a call through an interface finds the package's methods
	}
	funcs := map[name][]code{}
	for _, pkg := range pkgs {
		var work []code
		for _, file := range pkg.Files {
			for _, n := range initializers(pkg.Info, file.AST) {
				work = append(work, code{n, pkg.Info})
			}
			for _, decl := range file.AST.Decls {
				if fn, ok := decl.(*ast.FuncDecl); ok {
					funcs[name{pkg.Types, fn.Name.Name}] = append(funcs[name{pkg.Types, fn.Name.Name}], code{fn, pkg.Info})
				}
			}
		}
		use, seen := initUse{pkg, map[types.Object]bool{}}, map[name]bool{}
		for ; len(work) > 0; work = work[1:] {
			for n := range ast.Preorder(work[0].Node) {
				id, _ := n.(*ast.Ident)
				obj := work[0].info.Uses[id]
				switch _, isVar := obj.(*types.Var); {
				case !isCode(obj):
				case prog.FileAt(obj.Pos()) == nil && !isHarmless(obj):
					use.state[nil] = true
				case isVar && obj.Pkg() != pkg.Types && !isHarmless(obj):
					use.state[obj] = true
				case !seen[name{obj.Pkg(), id.Name}]:
					seen[name{obj.Pkg(), id.Name}] = true
					work = append(work, funcs[name{obj.Pkg(), id.Name}]...)
				}
			}
		}
		if len(use.state) > 0 {
			uses = append(uses, use)
		}
	}
	return uses
}

// overtaken returns a file that is initialized after this one, but before one with its generated name.
func overtaken(pkg *load.Package, file *source.File) *source.File {
	initializes := func(f *source.File) bool { return len(initializers(pkg.Info, f.AST)) > 0 }
	for _, other := range pkg.Files {
		if file.Path < other.Path && other.Path < source.GeneratedFor(file.Path) && initializes(file) && initializes(other) {
			return other
		}
	}
	return nil
}
