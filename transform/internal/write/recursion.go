package write

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/dave/dst"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// A function whose tasks call it again becomes three. One keeps the name and asks the runtime how
// many levels to split. One makes tasks while levels are left. One is the original, so that the many
// small calls at the bottom cost nothing extra.
type recursion struct {
	fn         types.Object
	target     string // that its calls of itself go to
	splits     string // the parameter for the levels
	sequential bool
}

// declaration returns the copy of a top-level declaration, and any that go with it.
func (w *writer) declaration(decl ast.Decl) []dst.Decl {
	i := slices.IndexFunc(w.Regions, func(r *plan.Region) bool { return r.Recursive && r.Func == decl })
	if i < 0 {
		return []dst.Decl{w.copy(decl, context{}).(dst.Decl)}
	}
	fn := decl.(*ast.FuncDecl)
	self, splits := w.info.Defs[fn.Name], w.name("parSplits", 0)
	base := "par" + strings.ToUpper(fn.Name.Name[:1]) + fn.Name.Name[1:]
	if fn.Name.Name[0] >= 0x80 {
		base = "par" + fn.Name.Name
	}
	split, plain := w.unique(base), w.unique(base+"InOrder")
	w.Declared[split], w.Declared[plain] = true, true

	entry := w.clone(fn).(*dst.FuncDecl)
	entry.Body = &dst.BlockStmt{List: w.forward(fn, split, w.newSite(w.Regions[i])+".Splits()")}

	splitting := w.variant(fn, &recursion{fn: self, target: split, splits: splits}, " while levels are left to split.")
	param := &dst.Field{Names: []*dst.Ident{dst.NewIdent(splits)}, Type: &dst.SelectorExpr{X: dst.NewIdent(w.runtime), Sel: dst.NewIdent("Splits")}}
	splitting.Type.Params.List = slices.Insert(splitting.Type.Params.List, 0, param)
	bottom := w.forward(fn, plain)
	if fn.Type.Results.NumFields() == 0 {
		bottom = append(bottom, w.code("return")...)
	}
	splitting.Body.List = w.code("if %s == 0 {\n%s\n}\n%s", splits, bottom, splitting.Body.List)

	return []dst.Decl{entry, splitting, w.variant(fn, &recursion{fn: self, target: plain, sequential: true}, " as it was written.")}
}

func (w *writer) variant(fn *ast.FuncDecl, r *recursion, purpose string) *dst.FuncDecl {
	decl := w.copy(fn, context{recursion: r}).(*dst.FuncDecl)
	decl.Name.Name = r.target
	decl.Decs.NodeDecs = dst.NodeDecs{Before: dst.EmptyLine, After: dst.EmptyLine}
	decl.Decs.Start.Append("// " + r.target + " is " + fn.Name.Name + purpose)
	return decl
}

// forward returns a statement that passes a function's parameters on to one of its variants.
func (w *writer) forward(fn *ast.FuncDecl, callee string, leading ...string) stmts {
	names := func(fields *ast.FieldList) (list []string) {
		for _, f := range fields.List {
			for _, id := range f.Names {
				list = append(list, id.Name)
			}
		}
		return list
	}
	if fn.Recv != nil {
		callee = names(fn.Recv)[0] + "." + callee
	}
	if fn.Type.TypeParams != nil {
		callee += "[" + strings.Join(names(fn.Type.TypeParams), ", ") + "]"
	}
	call := callee + "(" + strings.Join(append(leading, names(fn.Type.Params)...), ", ")
	if w.info.Defs[fn.Name].(*types.Func).Signature().Variadic() {
		call += "..."
	}
	if fn.Type.Results.NumFields() > 0 {
		call = "return " + call
	}
	return w.at(fn.Pos(), w.code("%s)", call))
}

// redirect points a function's call of itself at the variant that it is in.
func (r *recursion) redirect(w *writer, call *dst.CallExpr, original ast.Node) {
	if r == nil {
		return
	}
	name := source.SelfCall(w.info, original, r.fn)
	if name == nil {
		return
	}
	for _, n := range leaves(call.Fun) {
		if w.origin[n] == name {
			n.(*dst.Ident).Name = r.target
		}
	}
	if !r.sequential {
		call.Args = slices.Insert(call.Args, 0, dst.Expr(dst.NewIdent(r.splits)))
	}
}
