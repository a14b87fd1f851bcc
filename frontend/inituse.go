package frontend

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/source"
)

// An initUse is the state outside a package that its initializers may use.
type initUse struct {
	*load.Package
	// named has variables of other packages that lead to no other memory, and the standard packages with
	// which something is registered.
	named map[any]bool
	// anything is set by the outside world, and by a variable of another package that may lead anywhere.
	anything bool
	panics   bool // on purpose, which cuts off what comes later
}

func (a initUse) meets(b initUse) bool {
	for state := range a.named {
		if b.named[state] {
			return true
		}
	}
	return !b.Standard && (a.anything || b.anything || a.panics && b.panics)
}

// initializersUse follows names from each package's initializers. It leaves out those that use nothing.
//
// Until it names a variable of another package, an initializer has only values that the code it names has
// made. So a dynamic call leads to a function that is named too, or to a method of a type that is.
func initializersUse(prog *source.Program, pkgs []*load.Package) (uses []initUse) {
	declared := declarations{}
	for _, pkg := range pkgs {
		var work []declaration
		for _, file := range pkg.Files {
			declared.add(pkg.Info, file)
			for _, n := range initializers(pkg.Info, file.AST, isCode) {
				work = append(work, declaration{n, pkg.Info, file})
			}
		}
		use, seen := initUse{Package: pkg, named: map[any]bool{}}, map[token.Pos]bool{}
		for ; len(work) > 0; work = work[1:] {
			use.anything = use.anything || work[0].isOpaque()
			for n := range ast.Preorder(work[0].Node) {
				id, _ := n.(*ast.Ident)
				if obj := work[0].info.Uses[id]; obj != nil {
					if use.note(prog, obj); !seen[obj.Pos()] {
						seen[obj.Pos()], work = true, append(work, declared[obj.Pos()]...)
					}
				}
			}
		}
		if use.anything || use.panics || len(use.named) > 0 {
			uses = append(uses, use)
		}
	}
	return uses
}

func (use *initUse) note(prog *source.Program, obj types.Object) {
	_, isVar := obj.(*types.Var)
	switch standard := prog.FileAt(obj.Pos()) == nil; {
	case obj == types.Universe.Lookup("panic"):
		use.panics = true
	case !isCode(obj), standard && isHarmless(obj):
	case standard:
		if use.anything = true; strings.HasPrefix(obj.Name(), "Register") {
			use.named[obj.Pkg().Path()] = true
		}
	case !isVar || obj.Pkg() == use.Types:
	case isFlat(obj.Type()):
		use.named[obj.Pos()] = true
	default:
		use.anything = true
	}
}

// standardRegistrants returns the standard packages that may register themselves where one of the uses does,
// as image/png does with image.
func standardRegistrants(pkgs []*load.Package, uses []initUse) (registrants []initUse) {
	for _, pkg := range pkgs {
		for path := range pkg.Listed.Imports {
			if pkg.Standard && slices.ContainsFunc(uses, func(use initUse) bool { return use.named[path] }) {
				registrants = append(registrants, initUse{Package: pkg, named: map[any]bool{path: true}})
			}
		}
	}
	return registrants
}

// isFlat reports whether a value of a type leads to no memory that can change.
func isFlat(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Kind() != types.UnsafePointer && t.Kind() != types.Uintptr
	case *types.Array:
		return isFlat(t.Elem())
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return !isFlat(f.Type()) })
	}
	return false
}

// computing lists the standard packages that, with all below them, touch only what they are given.
var computing = strings.Fields(`bufio bytes cmp compress container encoding/base32 encoding/base64 encoding/binary
	encoding/csv encoding/hex errors hash image io iter maps math path reflect regexp slices sort strconv strings sync unicode`)

// isHarmless reports whether an object is part of the standard library that only computes.
func isHarmless(obj types.Object) bool {
	if obj.Pkg() == nil {
		return obj.Name() == "Error"
	}
	path, name := obj.Pkg().Path(), obj.Name()
	switch {
	case path == "fmt":
		return name == "Errorf" || strings.HasPrefix(name, "Sprint")
	case strings.HasPrefix(name, "Register"), path == "image" && strings.HasPrefix(name, "Decode"), strings.HasPrefix(path, "math/rand"),
		slices.Contains([]string{"hash/maphash", "io/fs", "io/ioutil", "path/filepath"}, path):
		return false
	}
	return slices.ContainsFunc(computing, func(root string) bool { return strings.HasPrefix(path+"/", root+"/") })
}

// A declaration is code that a name stands for.
type declaration struct {
	ast.Node
	info *types.Info
	file *source.File
}

// isOpaque reports whether a declaration may do what its text does not show: it has no body, or stands
// beside a go:linkname.
func (d declaration) isOpaque() bool {
	fn, ok := d.Node.(*ast.FuncDecl)
	return ok && fn.Body == nil || bytes.Contains(d.file.Text, []byte("//go:linkname "))
}

// declarations are found by the position of the name. Those of a type include its methods.
type declarations map[token.Pos][]declaration

func (all declarations) add(info *types.Info, file *source.File) {
	add := func(pos token.Pos, n ast.Node) { all[pos] = append(all[pos], declaration{n, info, file}) }
	for _, decl := range file.AST.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			add(decl.Name.Pos(), decl)
			if fn, ok := info.Defs[decl.Name].(*types.Func); ok && decl.Recv != nil {
				receiver := types.Unalias(fn.Signature().Recv().Type())
				if pointer, ok := receiver.(*types.Pointer); ok {
					receiver = types.Unalias(pointer.Elem())
				}
				add(receiver.(*types.Named).Obj().Pos(), decl)
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					add(spec.Name.Pos(), spec)
				case *ast.ValueSpec:
					for _, name := range spec.Names {
						if decl.Tok == token.CONST {
							add(name.Pos(), decl) // which may take its type from an earlier line
						} else {
							add(name.Pos(), spec)
						}
					}
				}
			}
		}
	}
}
