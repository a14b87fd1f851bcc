package write

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/dave/dst"
	"github.com/dave/dst/dstutil"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// A context says how to copy the user's code.
type context struct {
	depth     int            // of nested regions
	around    []*plan.Region // whose statements are being copied, and so are not to be replaced again
	recursion *recursion
	begun     *begunLoop

	body     *task                 // set in a body, whose statements end at its cuts
	byRef    map[*types.Var]bool   // variables whose name now holds their address
	replaced map[ast.Expr][]string // source to put in place of expressions
	pinned   []ast.Expr
	assigns  map[ast.Stmt]bool // declarations that have become assignments

	code *operator.Code // set in a speculative iteration
	loop *regionWriter  // and in its loop's own body
}

// clone returns a plain copy of a node, and notes where each part of it came from.
func (w *writer) clone(n ast.Node) dst.Node {
	model := w.pristine.Dst.Nodes[n]
	copied := dst.Clone(model)
	models := preorder(model)
	for i, part := range preorder(copied) {
		w.origin[part] = w.pristine.Ast.Nodes[models[i]]
	}
	return copied
}

func preorder(root dst.Node) (nodes []dst.Node) {
	dst.Inspect(root, func(n dst.Node) bool {
		if n != nil {
			nodes = append(nodes, n)
		}
		return true
	})
	return nodes
}

func listRef(n dst.Node) *stmts {
	switch n := n.(type) {
	case *dst.BlockStmt:
		return &n.List
	case *dst.CaseClause:
		return &n.Body
	case *dst.CommClause:
		return &n.Body
	}
	return nil
}

// copy returns a copy of a node with all the edits that apply inside it.
func (w *writer) copy(n ast.Node, ctx context) dst.Node {
	enter := func(c *dstutil.Cursor) bool {
		original := w.origin[c.Node()]
		if original == nil && c.Name() == "Init" {
			return false
		}
		if e, ok := original.(ast.Expr); ok && ctx.replaced[e] != nil {
			texts := ctx.replaced[e]
			if ctx.code != nil && ctx.code.Edits[e] != nil { // an item of a worklist, through which memory is locked
				c.Replace(w.protect(dst.NewIdent(texts[0]), e, ctx))
				return false
			}
			if slices.Contains(ctx.pinned, e) {
				texts = slices.Clone(texts)
				for i, text := range texts {
					texts[i] = w.runtime + ".Pin(" + text + ")"
				}
			}
			w.replace(c, texts)
			return false
		}
		if branch, ok := c.Node().(*dst.IfStmt); ok && ctx.body.cutAt(original.(*ast.IfStmt).Else) != nil {
			branch.Else = nil
		}
		if loop, ok := c.Node().(*dst.ForStmt); ok && ctx.begun != nil && ctx.begun.stmt == original {
			loop.Init = nil
			for _, init := range w.assign(ctx.begun.vars, ":=") {
				loop.Init, *init.Decorations() = init, dst.NodeDecs{}
			}
		}
		if source.ListRef(original) != nil {
			*listRef(c.Node()) = nil // made anew on the way back
		}
		return true
	}
	leave := func(c *dstutil.Cursor) bool {
		original := w.origin[c.Node()]
		if list, ok := source.List(original); ok {
			*listRef(c.Node()) = w.list(list, ctx)
		}
		edited := w.edit(c.Node(), original, ctx)
		if e, ok := original.(ast.Expr); ok && slices.Contains(ctx.pinned, e) && c.Name() != "Lhs" && e != n {
			edited = w.pin(edited.(dst.Expr))
		}
		if edited != c.Node() {
			c.Replace(edited)
		}
		return true
	}
	return dstutil.Apply(w.clone(n), enter, leave)
}

// replace puts one expression, or the several results of a call, in place of the cursor's node.
func (w *writer) replace(c *dstutil.Cursor, texts []string) {
	for i, text := range texts {
		e := w.code("_ = %s", text)[0].(*dst.AssignStmt).Rhs[0]
		w.lines[leaves(e)[0]] = w.origin[c.Node()].Pos()
		if i < len(texts)-1 {
			c.InsertBefore(e)
			continue
		}
		*e.Decorations() = *c.Node().Decorations()
		c.Replace(e)
	}
}

// edit returns the copy of one node as it must be, once its children are.
func (w *writer) edit(n dst.Node, original ast.Node, ctx context) dst.Node {
	if ctx.code != nil {
		return w.protect(n, original, ctx)
	}
	if slices.Contains(w.Polls, original) {
		return w.polled(n)
	}
	switch n := n.(type) {
	case *dst.Ident:
		if id, ok := original.(*ast.Ident); ok {
			if v, ok := w.info.Uses[id].(*types.Var); ok && ctx.byRef[v] {
				deref := &dst.ParenExpr{X: &dst.StarExpr{X: n}}
				deref.Decs.NodeDecs, n.Decs.NodeDecs = n.Decs.NodeDecs, dst.NodeDecs{}
				return deref
			}
		}
	case *dst.CallExpr:
		ctx.recursion.redirect(w, n, original)
	case *dst.AssignStmt:
		if target := original.(*ast.AssignStmt).Lhs[0]; slices.Contains(ctx.pinned, target) { // x += y
			op := map[token.Token]token.Token{token.ADD_ASSIGN: token.ADD, token.SUB_ASSIGN: token.SUB, token.MUL_ASSIGN: token.MUL}[n.Tok]
			n.Tok, n.Rhs[0] = token.ASSIGN, &dst.BinaryExpr{X: w.pin(dst.Clone(n.Lhs[0]).(dst.Expr)), Op: op, Y: &dst.ParenExpr{X: n.Rhs[0]}}
		}
	case *dst.IfStmt:
		if branch := original.(*ast.IfStmt).Else; ctx.body.cutAt(branch) != nil {
			n.Else = &dst.BlockStmt{List: w.list([]ast.Stmt{branch}, ctx)}
		}
	case *dst.ExprStmt:
		if stmt := original.(*ast.ExprStmt); slices.Contains(w.Holds, stmt) {
			return w.held(n, stmt, ctx)
		}
	}
	return n
}

// list copies statements. A region among them becomes its parallel form, and a body ends at a cut.
func (w *writer) list(list []ast.Stmt, ctx context) stmts {
	var out stmts
	inBody := len(list) > 0 && ctx.body != nil && ctx.body.InBody[source.Unlabel(list[0])]
	for i := 0; i < len(list); i++ {
		s := list[i]
		if cut := ctx.body.cutAt(s); cut != nil {
			return append(out, ctx.body.stop(cut, ctx)...)
		}
		if inBody && !ctx.body.InBody[source.Unlabel(s)] {
			break // every way here has been cut
		}
		if ctx.code != nil {
			out = append(out, w.speculative(s, ctx)...)
		} else if r := w.regionAt(list[i:], ctx); r != nil {
			out = append(out, w.region(r, ctx)...)
			i += len(r.Stmts) - 1
		} else if ctx.assigns[s] {
			out = append(out, asAssignment(w.copy(s, ctx).(dst.Stmt))...)
		} else {
			out = append(out, w.copy(s, ctx).(dst.Stmt))
		}
	}
	return out
}

// regionAt returns the region that begins a list, if it fits there whole.
func (w *writer) regionAt(list []ast.Stmt, ctx context) *plan.Region {
	if ctx.recursion != nil && ctx.recursion.sequential || len(ctx.byRef) > 0 {
		return nil
	}
	for _, r := range w.Regions {
		if len(r.Stmts) > len(list) || !slices.Equal(r.Stmts, list[:len(r.Stmts)]) || slices.Contains(ctx.around, r) {
			continue
		}
		inside := func(n ast.Node) bool { return r.Stmts[0].Pos() <= n.Pos() && n.Pos() < r.Stmts[len(r.Stmts)-1].End() }
		for e := range ctx.replaced {
			if inside(e) {
				return nil
			}
		}
		if ctx.body == nil || !slices.ContainsFunc(ctx.body.Cuts, func(cut *plan.Cut) bool { return inside(cut.Stmt) }) {
			return r
		}
	}
	return nil
}

// asAssignment turns a declaration of variables that have been declared earlier into an assignment.
func asAssignment(s dst.Stmt) stmts {
	switch s := s.(type) {
	case *dst.AssignStmt:
		if s.Tok == token.DEFINE {
			s.Tok = token.ASSIGN
		}
	case *dst.DeclStmt:
		decl := s.Decl.(*dst.GenDecl)
		spec := decl.Specs[0].(*dst.ValueSpec)
		if len(spec.Values) == 0 {
			return nil
		}
		assign := &dst.AssignStmt{Tok: token.ASSIGN, Rhs: spec.Values}
		for _, id := range spec.Names {
			assign.Lhs = append(assign.Lhs, id)
		}
		assign.Decs.NodeDecs = s.Decs.NodeDecs
		assign.Decs.Start.Append(decl.Decs.Start...)
		return stmts{assign}
	}
	return stmts{s}
}

func (w *writer) pin(e dst.Expr) dst.Expr {
	*e.Decorations() = dst.NodeDecs{}
	return w.code("_ = %s.Pin(%s)", w.runtime, e)[0].(*dst.AssignStmt).Rhs[0]
}

func (w *writer) poll() stmts { return w.code("%s.Poll()", w.runtime) }

// polled lets a task be stopped in a loop, a recursive function, at a goto or before it opens a file.
func (w *writer) polled(n dst.Node) dst.Node {
	var body *dst.BlockStmt
	switch n := n.(type) {
	case *dst.ForStmt:
		body = n.Body
	case *dst.RangeStmt:
		body = n.Body
	case *dst.FuncDecl:
		body = n.Body
	case *dst.FuncLit:
		body = n.Body
	case *dst.CallExpr:
		name := n.Args[0]
		n.Args[0] = like(name, w.code("_ = %s.Opening(%s)", w.runtime, name)[0].(*dst.AssignStmt).Rhs[0])
		return n
	case *dst.BranchStmt:
		return w.block(append(w.poll(), n))[0]
	}
	body.List = w.code("%s", append(w.poll(), body.List...))
	return n
}

// printLater returns code that makes the text or the status of a printer, and the call that then uses it.
func (w *writer) printLater(original *ast.ExprStmt, ctx context) (made stmts, write dst.Expr) {
	printer, value := source.PrinterOf(w.info, original), w.name("parText", 0)
	now, later := w.copy(printer.Call, ctx).(*dst.CallExpr), w.clone(printer.Call).(*dst.CallExpr)
	later.Args, later.Ellipsis = later.Args[:0], false
	var text dst.Expr = now
	if printer.Format == "" {
		text, value = now.Args[0], w.name("parCode", 0)
	} else {
		now.Fun = &dst.SelectorExpr{X: dst.NewIdent(w.packageName("fmt", "fmt", original.Pos())), Sel: dst.NewIdent(printer.Format)}
		later.Fun.(*dst.SelectorExpr).Sel.Name = printer.Plain
		if printer.Writer {
			later.Args, now.Args = now.Args[:1:1], now.Args[1:]
		}
	}
	later.Args = append(later.Args, dst.NewIdent(value))
	return w.at(original.Pos(), w.code("%s := %s", value, text)), later
}

// held lets a statement that prints or exits wait for its task's turn.
func (w *writer) held(stmt *dst.ExprStmt, original *ast.ExprStmt, ctx context) dst.Stmt {
	holder, isHeld, method := w.name("parHolder", 0), w.name("parHeld", 0), "Hold"
	if source.PrinterOf(w.info, original).Exits {
		method = "Exit"
	}
	made, write := w.printLater(original, ctx)
	decs := stmt.Decs.NodeDecs
	stmt.Decs.NodeDecs = dst.NodeDecs{}
	choice := w.code("if %s, %s := %s.Holding(); %s {\n%s\n%s.%s(func() { %s })\n} else {\n%s\n}",
		holder, isHeld, w.runtime, isHeld, made, holder, method, write, stmts{stmt})[0]
	*choice.Decorations() = decs
	return choice
}
