package lower

import (
	"go/ast"
	"go/types"

	"github.com/parc/parc/frontend/internal/load"
)

// exposeBelowGenerics hands the world what a package's exported generic code names in it. An unseen caller runs
// instances of that code that are not analysed.
func (b *builder) exposeBelowGenerics(pkg *load.Package, why string) {
	generic := genericDeclarations(pkg)
	members, seen := b.prog.ssa.Package(pkg.Types), map[types.Object]bool{}
	var visit func(types.Object)
	visit = func(obj types.Object) {
		if obj == nil || obj.Pkg() != pkg.Types || seen[obj] {
			return
		}
		seen[obj] = true
		for _, declaration := range generic[obj] {
			for n := range ast.Preorder(declaration) {
				if name, ok := n.(*ast.Ident); ok {
					visit(pkg.Info.Uses[name])
				}
			}
		}
		if fn, ok := obj.(*types.Func); ok && fn.Signature().Recv() != nil {
			if method := b.prog.ssa.FuncValue(fn); method != nil {
				b.exposeMember(method, why, false)
			}
		} else if member := members.Members[obj.Name()]; member != nil && member.Object() == obj && !obj.Exported() {
			b.exposeMember(member, why, false)
		}
	}
	for _, name := range pkg.Types.Scope().Names() {
		if obj := pkg.Types.Scope().Lookup(name); obj.Exported() && generic[obj] != nil {
			visit(obj)
		}
	}
}

// genericDeclarations returns those of each generic function, and of each generic type or alias with its methods.
func genericDeclarations(pkg *load.Package) map[types.Object][]ast.Node {
	found := map[types.Object][]ast.Node{}
	for _, file := range pkg.Files {
		for n := range ast.Preorder(file.AST) {
			switch n := n.(type) {
			case *ast.TypeSpec:
				if obj := pkg.Info.Defs[n.Name]; n.TypeParams != nil {
					found[obj] = append(found[obj], n)
				}
			case *ast.FuncDecl:
				obj, ok := pkg.Info.Defs[n.Name].(*types.Func)
				if ok && n.Type.TypeParams != nil {
					found[obj] = append(found[obj], n)
				}
				if ok && n.Recv != nil && (n.Type.TypeParams != nil || obj.Signature().RecvTypeParams() != nil) {
					receiver := types.Unalias(obj.Signature().Recv().Type())
					if pointer, ok := receiver.(*types.Pointer); ok {
						receiver = types.Unalias(pointer.Elem())
					}
					owner := receiver.(*types.Named).Obj()
					found[owner] = append(found[owner], n)
				}
			}
		}
	}
	return found
}
