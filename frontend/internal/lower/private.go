package lower

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"
)

// The standard library's private caches do not show in its results. Its uses of sync.Once and sync.Pool are all of that
// kind, and so is a sync.Map in which it looks up types. That leaves the caches that it guards by hand.

// caching lists the functions that fill those, and that write nothing else but new objects.
var caching = []string{
	"crypto/internal/fips140.CAST", "crypto/internal/fips140.PCT",
	"(*encoding/gob.Decoder).typeString",
	"(*go/token.File).unpack", "(*go/token.FileSet).file",
	"(*html/template.Template).escape", "(*html/template.Template).lookupAndEscapeTemplate",
	"math/big.divisors",
	"time.LoadLocation",
}

// numbering lists the functions with which encoding/gob gives each type a number when it first meets it. The numbers
// are in its output, so their order may only be left open if there is one type to meet.
var numbering = []string{"encoding/gob.getTypeInfo", "encoding/gob.getEncEngine", "encoding/gob.idToType"}

// encodesOneType reports whether the program gives gob's Encode one type alone, with no interface in it.
func (p *program) encodesOneType() bool {
	var encoded []types.Type
	uses := 0
	for _, pkg := range p.packages {
		if !pkg.Open && pkg.Package.Imports["encoding/gob"] != nil {
			return false
		}
		for i := 0; !pkg.Standard && i < len(pkg.Files); i++ {
			for n := range ast.Preorder(pkg.Files[i].AST) {
				if call, ok := n.(*ast.CallExpr); ok && len(call.Args) == 1 && isGobEncode(typeutil.Callee(pkg.Info, call)) {
					encoded = append(encoded, pkg.Info.TypeOf(call.Args[0]))
				} else if id, ok := n.(*ast.Ident); ok && isGobEncode(pkg.Info.Uses[id]) {
					uses++
				}
			}
		}
	}
	return uses == len(encoded) && uses > 0 && !slices.ContainsFunc(encoded, func(t types.Type) bool {
		return !types.Identical(pointee(t), pointee(encoded[0])) || isValue(t) || slices.ContainsFunc(typesIn(t), types.IsInterface)
	})
}

// isGobEncode reports whether an object is one of the Encoder's methods, or one of an interface that may stand for it.
func isGobEncode(obj types.Object) bool {
	fn, ok := obj.(*types.Func)
	if !ok || fn.Name() != "Encode" && fn.Name() != "EncodeValue" || fn.Signature().Recv() == nil {
		return false
	}
	recv := fn.Signature().Recv().Type()
	return types.IsInterface(recv) && fn.Signature().Params().Len() == 1 || strings.HasPrefix(fn.FullName(), "(*encoding/gob.Encoder).")
}

func pointee(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

// remembers reports whether a call only keeps a private cache of the standard library.
func (l *body) remembers(callee *ssa.Function, call *ssa.CallCommon) bool {
	pkg := l.prog.packageOf(callee)
	if pkg == nil || !pkg.Standard {
		return false
	}
	if callee.Origin() != nil {
		callee = callee.Origin()
	}
	name := typeParams.ReplaceAllString(callee.String(), "")
	if !l.isLibrary() || !strings.HasPrefix(name, "(*sync.Map).") || len(call.Args) < 2 {
		return (slices.Contains(caching, name) || slices.Contains(numbering, name) && l.prog.encodesOneType()) && l.prog.isKnown(pkg, name)
	}
	key, ok := call.Args[1].(*ssa.ChangeInterface)
	return ok && key.X.Type().String() == "reflect.Type" && callee.Name() != "Load" && looksUp(l.fn.SSA)
}

// looksUp reports whether a function, or the one around it, loads from a sync.Map.
func looksUp(fn *ssa.Function) bool {
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			if call, ok := instr.(*ssa.Call); ok && call.Call.StaticCallee() != nil && call.Call.StaticCallee().String() == "(*sync.Map).Load" {
				return true
			}
		}
	}
	return fn.Parent() != nil && looksUp(fn.Parent())
}
