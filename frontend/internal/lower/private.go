package lower

import (
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// The standard library's private caches do not show in its results. Its uses of sync.Once and sync.Pool are all of that
// kind, and so is a sync.Map in which it looks up types. That leaves the caches that it guards by hand.

// caching lists the functions that fill those, and that write nothing else but new objects.
var caching = []string{
	"(*crypto/internal/fips140cache.Cache).Get", "crypto/internal/fips140.CAST", "crypto/internal/fips140.PCT",
	"(*go/token.File).unpack", "(*go/token.FileSet).file",
	"(*html/template.Template).escape", "(*html/template.Template).lookupAndEscapeTemplate",
	"math/big.divisors",
	"time.LoadLocation",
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
		return slices.Contains(caching, name) && l.prog.isKnown(pkg, name)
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
