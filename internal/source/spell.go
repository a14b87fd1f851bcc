package source

import (
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// Sees reports whether an object's name means that object at pos.
func (f *File) Sees(obj types.Object, pos token.Pos) bool {
	_, found := f.Pkg.Types.Scope().Innermost(pos).LookupParent(obj.Name(), pos)
	return found == obj
}

// SeesBuiltin reports whether a predeclared name has its usual meaning at pos.
func (f *File) SeesBuiltin(name string, pos token.Pos) bool {
	return f.Sees(types.Universe.Lookup(name), pos)
}

// ImportName returns the name by which code at pos can refer to a package, or "".
func (f *File) ImportName(path string, pos token.Pos) string {
	for _, spec := range f.AST.Imports {
		name := f.Pkg.Info.PkgNameOf(spec)
		if name != nil && name.Imported().Path() == path && f.Sees(name, pos) {
			return name.Name()
		}
	}
	return ""
}

// Spellable returns a type identical to t that can be written at pos, perhaps with the help of new
// imports, or nil if there is none.
func (f *File) Spellable(t types.Type, pos token.Pos) types.Type {
	for _, candidate := range []types.Type{t, types.Unalias(t)} {
		if f.canSpell(candidate, pos) {
			return candidate
		}
	}
	return nil
}

func (f *File) canSpell(t types.Type, pos token.Pos) bool {
	all := func(list ...types.Type) bool {
		return !slices.ContainsFunc(list, func(t types.Type) bool { return !f.canSpell(t, pos) })
	}
	member := func(obj types.Object) bool { return (obj.Exported() || obj.Pkg() == f.Pkg.Types) && all(obj.Type()) }
	switch t := t.(type) {
	case *types.Basic:
		return t.Kind() == types.UnsafePointer || t.Info()&types.IsUntyped == 0 && f.SeesBuiltin(t.Name(), pos)
	case *types.TypeParam:
		return f.Sees(t.Obj(), pos)
	case interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}:
		return f.canName(t.Obj(), pos) && all(slices.Collect(t.TypeArgs().Types())...)
	case *types.Map:
		return all(t.Key(), t.Elem())
	case interface{ Elem() types.Type }:
		return all(t.Elem())
	case *types.Signature:
		return all(t.Params(), t.Results())
	case *types.Tuple:
		return !slices.ContainsFunc(slices.Collect(t.Variables()), func(v *types.Var) bool { return !all(v.Type()) })
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(t.Fields()), func(v *types.Var) bool { return !member(v) })
	case *types.Interface:
		return all(slices.Collect(t.EmbeddedTypes())...) &&
			!slices.ContainsFunc(slices.Collect(t.ExplicitMethods()), func(m *types.Func) bool { return !member(m) })
	}
	return false
}

func (f *File) canName(obj *types.TypeName, pos token.Pos) bool {
	if obj.Pkg() == nil || obj.Pkg() == f.Pkg.Types {
		return f.Sees(obj, pos)
	}
	path := obj.Pkg().Path()
	hidden := strings.Contains("/"+path+"/", "/internal/") || strings.HasPrefix(path, "vendor/")
	return obj.Exported() && obj.Parent() == obj.Pkg().Scope() && (!hidden || f.Pkg.Imports[path] != nil)
}
