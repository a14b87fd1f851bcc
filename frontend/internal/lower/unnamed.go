package lower

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// Unseen callers get to more than they can name: to the methods of a value whose type is not exported,
// and through their own instances of a generic function to all that it uses.

// offer hands the world a method or a package's member, once.
func (b *builder) offer(obj types.Object, why string) {
	pkg := b.prog.packages[obj.Pkg()]
	if pkg == nil || !pkg.Open || b.prog.offered[obj] {
		return
	}
	b.prog.offered[obj] = true
	if declared, ok := obj.(*types.Func); ok {
		if recv := declared.Signature().Recv(); recv != nil && types.IsInterface(recv.Type()) {
			b.offerTypes(declared.Type(), why)
		} else if fn := b.prog.ssa.FuncValue(declared.Origin()); fn != nil {
			b.exposeMember(fn, why, false)
		}
	} else if member := b.prog.ssa.Package(pkg.Types).Members[obj.Name()]; member != nil && member.Object() == obj {
		b.exposeMember(member, why, false)
	}
}

// offerUses offers what a generic function names. Its instances in unseen code are part of the world, like the
// standard library that they call.
func (b *builder) offerUses(generic *ssa.Function, why string) {
	if generic.Syntax() == nil {
		return
	}
	info := b.prog.packageOf(generic).Info
	for n := range ast.Preorder(generic.Syntax()) {
		if id, ok := n.(*ast.Ident); ok && info.Uses[id] != nil && b.prog.isUsers(info.Uses[id]) {
			b.offer(info.Uses[id], why)
		}
	}
}

// offerTypes offers the types in t that an unseen caller cannot name.
func (b *builder) offerTypes(t types.Type, why string) {
	for _, part := range typesIn(t) {
		switch part := part.(type) {
		case *types.Named:
			if obj := part.Obj(); b.prog.isUsers(obj) && (!obj.Exported() || slices.Contains(strings.Split(obj.Pkg().Path(), "/"), "internal")) {
				b.offer(obj, why)
			}
		case *types.Interface:
			for method := range part.Methods() {
				if b.prog.isUsers(method) {
					b.offer(method.Origin(), why)
				}
			}
		}
	}
}

// isUsers reports whether an object is declared outside the standard library.
func (p *program) isUsers(obj types.Object) bool {
	pkg := p.packages[obj.Pkg()]
	return pkg != nil && !pkg.Standard
}
