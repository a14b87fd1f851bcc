package region

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// A variant is the types, or the functions, that the runtime's check takes for one.
type variant struct {
	names []string // for rt.HasType or rt.IsFunc
	tags  []*heap.Tag
}

// variantsOf returns those of a value that a check can recognize, and mistakes no other for.
func variantsOf(choices []effect.Choice) (variants []*variant) {
	var tags []*heap.Tag
	open := false
	for _, choice := range choices {
		open = open || choice.Open
		for _, tag := range choice.Tags {
			tags = appendNew(tags, tag)
		}
	}
	// The name of a literal tells it only from other functions whose names are known.
	allNamed := !open && !slices.ContainsFunc(tags, func(tag *heap.Tag) bool { return runtimeNames(tag) == nil })
	for _, tag := range tags {
		names := runtimeNames(tag)
		if names == nil || isLiteral(tag) && !allNamed || open && tag.Type != nil && hasNamesake(namedType(tag.Type).Obj()) {
			continue
		}
		i := slices.IndexFunc(variants, func(v *variant) bool { return v.names[0] == names[0] })
		if i < 0 {
			i, variants = len(variants), append(variants, &variant{})
		}
		for _, name := range names {
			variants[i].names = appendNew(variants[i].names, name)
		}
		variants[i].tags = append(variants[i].tags, tag)
	}
	return variants
}

func isLiteral(tag *heap.Tag) bool {
	return tag.Func != nil && tag.Func.SSA != nil && tag.Func.SSA.Parent() != nil
}

// runtimeNames returns what the running program may call a type or a function, or nil if that is not certain.
func runtimeNames(tag *heap.Tag) []string {
	if tag.Func != nil {
		return funcNames(tag.Func.SSA)
	}
	named := namedType(tag.Type)
	if named == nil {
		return nil
	}
	return qualified(named.Obj().Pkg(), func(path string) string { return stars(tag.Type) + path + "." + named.Obj().Name() })
}

// namedType returns the type that t is or points to, if that has a name, a package and no type arguments.
func namedType(t types.Type) *types.Named {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok && named.TypeArgs().Len() == 0 && named.Obj().Pkg() != nil && !types.IsInterface(named) {
		return named
	}
	return nil
}

func stars(t types.Type) string {
	if _, ok := types.Unalias(t).(*types.Pointer); ok {
		return "*"
	}
	return ""
}

// hasNamesake reports whether a type's package declares another of that name, inside a function or outside.
func hasNamesake(obj *types.TypeName) bool {
	var search func(*types.Scope) bool
	search = func(scope *types.Scope) bool {
		other, ok := scope.Lookup(obj.Name()).(*types.TypeName)
		return ok && other != obj || slices.ContainsFunc(slices.Collect(scope.Children()), search)
	}
	return search(obj.Pkg().Scope())
}

func funcNames(fn *ssa.Function) []string {
	if fn == nil || len(fn.TypeArgs()) > 0 || fn.TypeParams().Len() > 0 {
		return nil
	}
	if _, ok := fn.Syntax().(*ast.FuncLit); ok {
		return []string{declaredAround(fn) + ".func"}
	}
	obj, ok := fn.Object().(*types.Func)
	if !ok || obj.Pkg() == nil {
		return nil
	}
	name := obj.Name()
	if recv := obj.Signature().Recv(); recv != nil {
		named := namedType(recv.Type())
		if named == nil || !strings.HasSuffix(fn.Name(), "$bound") {
			return nil
		}
		if name = named.Obj().Name() + "." + name + "-fm"; stars(recv.Type()) != "" {
			name = "(*" + named.Obj().Name() + ")." + obj.Name() + "-fm"
		}
	}
	return qualified(obj.Pkg(), func(path string) string { return symbolPrefix(path) + "." + name })
}

// declaredAround returns the name of the declared function that a literal is in.
func declaredAround(fn *ssa.Function) string {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	name, _, _ := strings.Cut(fn.Name(), "#")
	return name
}

// qualified returns a name under each path of its package. That of a command is main, except in its tests.
func qualified(pkg *types.Package, name func(path string) string) []string {
	if pkg.Name() == "main" {
		return []string{name("main"), name(pkg.Path())}
	}
	return []string{name(pkg.Path())}
}

// symbolPrefix escapes an import path as the linker does.
func symbolPrefix(path string) string {
	var prefix strings.Builder
	for i, c := range []byte(path) {
		if c <= ' ' || c == '%' || c == '"' || c >= 0x7f || c == '.' && i > strings.LastIndex(path, "/") {
			fmt.Fprintf(&prefix, "%%%02x", c)
		} else {
			prefix.WriteByte(c)
		}
	}
	return prefix.String()
}

// describe names a variant for the reader of a package.
func (v *variant) describe(from *types.Package) string {
	qualifier := func(pkg *types.Package) string {
		if pkg.Path() == from.Path() {
			return ""
		}
		return pkg.Name()
	}
	tag := v.tags[0]
	if tag.Func == nil {
		return types.TypeString(tag.Type, qualifier)
	}
	if isLiteral(tag) {
		return "a function literal in " + declaredAround(tag.Func.SSA)
	}
	obj := tag.Func.SSA.Object().(*types.Func)
	owner := qualifier(obj.Pkg())
	if recv := obj.Signature().Recv(); recv != nil {
		owner = types.TypeString(namedType(recv.Type()), qualifier)
	}
	return strings.TrimPrefix(owner+"."+obj.Name(), ".")
}
