package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/parc/parc/frontend/internal/load"
)

// A library's unseen callers may import its dependencies too, and leave hooks and objects in their variables. To analyse
// all that a dependency exports would cost too much, so the world gets those variables that its source may fill or give out.

// openVariables hands them over.
func (b *builder) openVariables(pkg *load.Package) {
	open := func(obj types.Object) {
		g := b.prog.ssa.Package(pkg.Types).Var(obj.Name())
		if g != nil && g.Object() == obj && b.prog.holdsReferences(obj.Type()) && !types.Identical(obj.Type(), errorType) {
			b.pos = g.Pos()
			b.escape(b.static(b.prog.globalSite(g), g.Type()), "may be set by callers that parc does not see")
		}
	}
	for _, name := range pkg.Types.Scope().Names() {
		if token.IsExported(name) {
			open(pkg.Types.Scope().Lookup(name))
		}
	}
	for _, file := range pkg.Files {
		for _, decl := range file.AST.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Recv == nil && fn.Name.Name == "init" {
				continue
			}
			for n := range ast.Preorder(decl) {
				for _, e := range b.prog.mayChange(pkg.Info, n) {
					open(pkg.Info.Uses[rootOf(e)])
				}
			}
		}
	}
}

// mayChange returns the paths from package variables in which a node may store a reference, or lets other code do so.
func (p *program) mayChange(info *types.Info, n ast.Node) (paths []ast.Expr) {
	add := func(test func(types.Type) bool, list ...ast.Expr) {
		for _, e := range list {
			if v, ok := info.Uses[rootOf(e)].(*types.Var); ok && v.Kind() == types.PackageVar && test(info.TypeOf(e)) {
				paths = append(paths, e)
			}
		}
	}
	switch n := n.(type) {
	case *ast.AssignStmt:
		add(p.leadsToReferences, n.Rhs...)
		add(p.holdsReferences, n.Lhs...)
		if entry, ok := n.Lhs[0].(*ast.IndexExpr); ok { // the key may be one
			add(p.leadsToReferences, entry.X)
		}
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			add(p.holdsReferences, n.X)
		}
	case *ast.ReturnStmt:
		add(p.leadsToReferences, n.Results...)
	case *ast.ValueSpec:
		add(p.leadsToReferences, n.Values...)
	case *ast.CallExpr:
		if !info.Types[n.Fun].IsBuiltin() {
			add(p.leadsToReferences, n.Args...)
		}
	case *ast.SelectorExpr:
		if sel := info.Selections[n]; sel != nil && sel.Kind() == types.MethodVal && p.mayKeep(sel.Obj()) {
			add(p.holdsReferences, n.X)
		}
	}
	return paths
}

func (p *program) holdsReferences(t types.Type) bool { return len(p.layouts.Of(t).Pointers) > 0 }

// leadsToReferences reports whether t is a pointer, slice or map in whose contents a reference can be stored.
func (p *program) leadsToReferences(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Pointer, *types.Slice, *types.Map:
		return len(p.layouts.Contents(t).Pointers) > 0
	}
	return false
}

// mayKeep reports whether a method may store an argument in its receiver. Of the standard library's, those of containers do.
func (p *program) mayKeep(method types.Object) bool {
	return p.isUsers(method) || slices.Contains([]string{"Store", "LoadOrStore", "Swap", "CompareAndSwap", "PushBack", "PushFront"}, method.Name())
}

// rootOf returns the name at which a path of fields and elements starts, or nil.
func rootOf(e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.SelectorExpr:
		return rootOf(e.X)
	case *ast.IndexExpr:
		return rootOf(e.X)
	case *ast.SliceExpr:
		return rootOf(e.X)
	case *ast.StarExpr:
		return rootOf(e.X)
	}
	return nil
}
