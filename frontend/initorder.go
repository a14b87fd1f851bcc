package frontend

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/source"
)

// keepInitOrder keeps a package as it is if importing the runtime might change what initializers do.
//
// Go initializes next the first package, by path, whose imports are done. One more import can thus let
// another package overtake. That cannot happen to one that imports fmt, which needs all that the runtime
// does, if the runtime's path comes before its own or fmt's. And it shows only if the initializers of the two
// may use something in common. Under parc generate the programs are unknown, so anything outside counts.
func keepInitOrder(prog *source.Program, pkgs []*load.Package, generate bool) {
	runtime := path.Join(prog.Module.Path, runtimeFolder(generate))
	below := map[*load.Listed]map[string]bool{} // the package, and all that it imports
	imported := map[*load.Listed]bool{}
	for _, pkg := range pkgs {
		below[pkg.Listed] = map[string]bool{pkg.PkgPath: true}
		for _, next := range pkg.Listed.Imports {
			maps.Copy(below[pkg.Listed], below[next])
			imported[next] = true
		}
	}
	libraries := slices.DeleteFunc(slices.Clone(pkgs), func(pkg *load.Package) bool {
		return pkg.Standard || pkg.Name == "main" && !imported[pkg.Listed] // only its tests import a main package
	})
	uses := initializersUse(prog, libraries)
	rivals := slices.Concat(uses, standardRegistrants(pkgs, uses))
	for _, pkg := range libraries {
		if pkg.Version != "" || below[pkg.Listed]["fmt"] && runtime < max(pkg.PkgPath, "fmt") {
			continue
		}
		for _, a := range uses {
			if !below[a.Listed][pkg.PkgPath] {
				continue
			}
			rival := slices.IndexFunc(rivals, func(b initUse) bool {
				return !below[a.Listed][b.PkgPath] && !below[b.Listed][a.PkgPath] && a.meets(b)
			})
			if rival >= 0 {
				fix(pkg, fmt.Sprintf("importing the runtime could change which of %s and %s is initialized first", a.PkgPath, rivals[rival].PkgPath), "let one of the two import the other")
			} else if generate && a.Package == pkg && pkg.Name != "main" && (a.anything || len(a.named) > 0) {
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

// initializers returns a file's init functions, and the initial values of its variables that name
// something that counts. Only their order matters.
func initializers(info *types.Info, file *ast.File, counts func(types.Object) bool) (nodes []ast.Node) {
	for _, decl := range file.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Name.Name == "init" && fn.Recv == nil {
			nodes = append(nodes, fn)
		}
		if vars, ok := decl.(*ast.GenDecl); ok && vars.Tok == token.VAR {
			for n := range ast.Preorder(vars) {
				id, _ := n.(*ast.Ident)
				if counts(info.Uses[id]) {
					nodes = append(nodes, vars)
					break
				}
			}
		}
	}
	return nodes
}

// isCode reports whether an object is a function, a package variable, or a builtin that prints.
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

// overtaken returns a file that is initialized after this one, but before one with its generated name.
func overtaken(pkg *load.Package, file *source.File) *source.File {
	initializes := func(f *source.File) bool {
		return len(initializers(pkg.Info, f.AST, func(obj types.Object) bool { return isCode(obj) && !isHarmless(obj) })) > 0
	}
	for _, other := range pkg.Files {
		if file.Path < other.Path && other.Path < source.GeneratedFor(file.Path) && initializes(file) && initializes(other) {
			return other
		}
	}
	return nil
}
