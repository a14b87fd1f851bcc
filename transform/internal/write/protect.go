package write

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/dave/dst"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/source"
)

// A Copy is a function with locks in it.
type Copy struct {
	*operator.Code
	Name string
}

// speculative returns a statement of a list as it is in a speculative iteration.
func (w *writer) speculative(s ast.Stmt, ctx context) (code stmts) {
	if slices.Contains(ctx.code.Edits[s], operator.Edit{Action: operator.Alone}) {
		code = remark(w.code("%s.Alone()", w.tx()), "What follows cannot be rolled back.")
	}
	if ctx.loop != nil {
		if other, ok := ctx.loop.replacement(s); ok {
			return append(code, other...)
		}
	}
	return append(code, w.copy(s, ctx).(dst.Stmt))
}

// protect returns the copy of a node in a speculative iteration, once its children are.
func (w *writer) protect(n dst.Node, original ast.Node, ctx context) dst.Node {
	switch original := original.(type) {
	case *ast.ExprStmt:
		if slices.Contains(ctx.code.Edits[original], operator.Edit{Action: operator.Hold}) {
			made, write := w.printLater(original, ctx)
			return like(n, w.block(append(made, w.code("%s.Hold(func() { %s })", w.tx(), write)...))[0])
		}
	case *ast.CallExpr:
		if call := ctx.code.Calls[original]; call != nil {
			w.redirectToCopy(n.(*dst.CallExpr), original, call)
		}
	}
	if s, ok := original.(ast.Stmt); ok && ctx.loop != nil {
		if changed := ctx.loop.statement(n.(dst.Stmt), s); changed != nil {
			return like(n, w.at(s.Pos(), stmts{changed})[0])
		}
	}
	if e, ok := n.(dst.Expr); ok {
		for _, edit := range ctx.code.Edits[original] {
			e = w.wrap(e, edit, ctx)
			w.lines[leaves(e)[0]] = original.Pos()
		}
		return e
	}
	return n
}

// like moves the comments and the spacing of a node to the one that takes its place.
func like[N dst.Node](old dst.Node, n N) N {
	*n.Decorations(), *old.Decorations() = *old.Decorations(), dst.NodeDecs{}
	return n
}

// opening returns source for the call that an edit wraps its operand in, up to that.
func (w *writer) opening(edit operator.Edit) string {
	name, args := "Lock", []string{w.tx(), ""}
	if edit.Action == operator.Save {
		name = "Save"
	}
	switch {
	case edit.Action == operator.LockGroup:
		name, args = "LockGroup", slices.Insert(args, 1, fmt.Sprint(edit.Number))
	case edit.Form == operator.Elements:
		name += "Each"
	case edit.Form == operator.Map:
		name += "Map"
	case edit.Form == operator.Room && edit.Count == operator.Any:
		name, args = name+"Room", slices.Insert(args, 1, w.runtime+".Unknown")
	case edit.Form == operator.Room:
		name, args = name+"Room", slices.Insert(args, 1, fmt.Sprint(edit.Count))
	}
	return fmt.Sprintf("%s.%s(%s", w.runtime, name, strings.Join(args, ", "))
}

func (w *writer) wrap(e dst.Expr, edit operator.Edit, ctx context) dst.Expr {
	var code stmts
	switch edit.Form {
	case operator.Place:
		code = w.code("_ = (*%s&%s))", w.opening(edit), e)
	case operator.Key:
		m := w.copy(edit.Map, ctx).(dst.Expr)
		*m.Decorations() = dst.NodeDecs{}
		code = w.code("_ = %s.SaveEntry(%s, %s)(%s)", w.runtime, w.tx(), m, e)
	default:
		code = w.code("_ = %s%s)", w.opening(edit), e)
	}
	return like(e, code[0].(*dst.AssignStmt).Rhs[0])
}

// redirectToCopy points a call at the copies of its targets.
func (w *writer) redirectToCopy(n *dst.CallExpr, original *ast.CallExpr, call *operator.Call) {
	name, called := w.Names[call], source.CalledName(w.info, original)
	for _, leaf := range leaves(n.Fun) {
		if w.origin[leaf] == called {
			leaf.(*dst.Ident).Name = name
		}
	}
	n.Args = slices.Insert(n.Args, 0, dst.Expr(dst.NewIdent(w.tx())))
	if !call.Dynamic {
		return
	}
	sig, params := w.info.TypeOf(original.Fun).(*types.Signature), []string{"*" + w.runtime + ".Tx"}
	for v := range sig.Params().Variables() {
		params = append(params, w.typeName(v.Type(), original.Pos()))
	}
	if sig.Variadic() {
		params[len(params)-1] = "..." + params[len(params)-1][len("[]"):]
	}
	var results []string
	for v := range sig.Results().Variables() {
		results = append(results, w.typeName(v.Type(), original.Pos()))
	}
	for paren, ok := n.Fun.(*dst.ParenExpr); ok; paren, ok = n.Fun.(*dst.ParenExpr) {
		n.Fun = paren.X
	}
	method := n.Fun.(*dst.SelectorExpr)
	wider := w.code("_ = %s.As[interface{ %s(%s) (%s) }](%s)", w.runtime, name, strings.Join(params, ", "), strings.Join(results, ", "), method.X)
	method.X = like(method.X, wider[0].(*dst.AssignStmt).Rhs[0])
}

// withTx gives a function the transaction as its first parameter.
func (w *writer) withTx(fn *dst.FuncType) {
	for _, param := range fn.Params.List {
		if len(param.Names) == 0 {
			param.Names = []*dst.Ident{dst.NewIdent("_")}
		}
	}
	tx := &dst.Field{Names: []*dst.Ident{dst.NewIdent(w.tx())}, Type: &dst.StarExpr{X: &dst.SelectorExpr{X: dst.NewIdent(w.runtime), Sel: dst.NewIdent("Tx")}}}
	fn.Params.List = slices.Insert(fn.Params.List, 0, tx)
}

// copiesOf returns the copies of a declaration that speculative iterations call.
func (w *writer) copiesOf(decl ast.Decl) (decls []dst.Decl) {
	for _, c := range w.Copies {
		if c.Func == decl {
			fn := w.copy(decl, context{code: c.Code}).(*dst.FuncDecl)
			fn.Decs.NodeDecs = dst.NodeDecs{Before: dst.EmptyLine, After: dst.EmptyLine}
			fn.Decs.Start.Append("// " + c.Name + " is " + fn.Name.Name + " for a speculative iteration.")
			fn.Name.Name = c.Name
			w.withTx(fn.Type)
			decls = append(decls, fn)
		}
	}
	return decls
}

// localCopies returns variables for the copies of the function literals that the loop calls.
func (rw *regionWriter) localCopies() stmts {
	var declared, set stmts
	for _, c := range rw.Copies {
		if literal, ok := c.Func.(*ast.FuncLit); ok && slices.Contains(rw.Speculation.Copies, c.Code) {
			fn, typ := rw.copy(literal, context{code: c.Code}).(*dst.FuncLit), rw.clone(literal.Type).(*dst.FuncType)
			rw.withTx(fn.Type)
			rw.withTx(typ)
			declared, set = append(declared, rw.code("var %s %s", c.Name, dst.Expr(typ))...), append(set, rw.code("%s = %s", c.Name, dst.Expr(fn))...)
		}
	}
	return append(declared, set...)
}
