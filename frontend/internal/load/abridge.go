package load

import (
	"go/ast"
	"go/token"
	"slices"
	"strconv"
)

// abridge shortens the tables of a standard file, such as those of package unicode, which would take most of a
// small program's time. The analyses know an array or a map as one element of unknown value, so a row
// of literals tells them nothing that an earlier row of the same form has not.
func abridge(file *ast.File) {
	for _, decl := range file.Decls {
		if vars, ok := decl.(*ast.GenDecl); ok && vars.Tok == token.VAR {
			ast.Inspect(vars, func(n ast.Node) bool {
				if table, ok := n.(*ast.CompositeLit); ok && len(table.Elts) > 1 && mayShorten(withLength(table)) {
					first := table.Elts[0]
					table.Elts = slices.DeleteFunc(table.Elts, func(row ast.Expr) bool { return row != first && alike(first, row) })
				}
				_, isFunc := n.(*ast.FuncLit)
				return !isFunc
			})
		}
	}
}

// withLength returns the type of a literal, after writing out the length of a [...]T if that is the number of rows.
func withLength(table *ast.CompositeLit) ast.Expr {
	array, ok := table.Type.(*ast.ArrayType)
	keyed := slices.ContainsFunc(table.Elts, func(row ast.Expr) bool { _, ok := row.(*ast.KeyValueExpr); return ok })
	if ok && !keyed {
		if dots, ok := array.Len.(*ast.Ellipsis); ok {
			array.Len = &ast.BasicLit{ValuePos: dots.Pos(), Kind: token.INT, Value: strconv.Itoa(len(table.Elts))}
		}
	}
	return table.Type
}

// mayShorten reports whether a type is that of a table whose rows neither give its length nor are objects of their own.
func mayShorten(t ast.Expr) bool {
	var elem ast.Expr
	switch t := t.(type) {
	case *ast.ArrayType:
		if _, counted := t.Len.(*ast.Ellipsis); counted {
			return false
		}
		elem = t.Elt
	case *ast.MapType:
		elem = t.Value
	default:
		return false
	}
	for n := range ast.Preorder(elem) {
		if _, ok := n.(*ast.StarExpr); ok {
			return false
		}
	}
	return true
}

// alike reports whether two rows hold only literals, in the same places.
func alike(a, b ast.Expr) bool {
	switch a := a.(type) {
	case *ast.BasicLit:
		b, ok := b.(*ast.BasicLit)
		return ok && a.Kind == b.Kind
	case *ast.KeyValueExpr:
		b, ok := b.(*ast.KeyValueExpr)
		return ok && alike(a.Key, b.Key) && alike(a.Value, b.Value)
	case *ast.CompositeLit:
		b, ok := b.(*ast.CompositeLit)
		return ok && a.Type == nil && b.Type == nil && slices.EqualFunc(a.Elts, b.Elts, alike)
	}
	return false
}
