package write

import (
	"go/ast"
	"go/token"
	"slices"

	"github.com/dave/dst"
	"github.com/dave/dst/dstutil"
)

// ownLoop is the label by which a body's code names its loop until labelOwnLoop has run.
const ownLoop = "ᚢ"

// eachBranch calls visit for the branch statements in code, outside function literals. It says
// whether one without a label would stay inside code.
func eachBranch(code stmts, visit func(c *dstutil.Cursor, branch *dst.BranchStmt, inner bool)) stmts {
	var loops, breakables int
	count := func(n dst.Node, by int) {
		switch n.(type) {
		case *dst.ForStmt, *dst.RangeStmt:
			loops, breakables = loops+by, breakables+by
		case *dst.SwitchStmt, *dst.TypeSwitchStmt, *dst.SelectStmt:
			breakables += by
		}
	}
	block := &dst.BlockStmt{List: code}
	dstutil.Apply(block, func(c *dstutil.Cursor) bool {
		count(c.Node(), 1)
		if branch, ok := c.Node().(*dst.BranchStmt); ok {
			visit(c, branch, loops > 0 || branch.Tok != token.CONTINUE && breakables > 0)
			return false
		}
		_, isLiteral := c.Node().(*dst.FuncLit)
		return !isLiteral
	}, func(c *dstutil.Cursor) bool {
		count(c.Node(), -1)
		return true
	})
	return block.List
}

// eachLabel calls visit for the labelled statements in code, outside function literals.
func eachLabel(code stmts, visit func(*dstutil.Cursor, *dst.LabeledStmt)) stmts {
	block := &dst.BlockStmt{List: code}
	dstutil.Apply(block, func(c *dstutil.Cursor) bool {
		_, isLiteral := c.Node().(*dst.FuncLit)
		return !isLiteral
	}, func(c *dstutil.Cursor) bool {
		if label, ok := c.Node().(*dst.LabeledStmt); ok {
			visit(c, label)
		}
		return true
	})
	return block.List
}

// dropUnusedLabels removes the labels whose jumps have all gone to another part of the task.
func dropUnusedLabels(code stmts) stmts {
	used := map[string]bool{}
	eachBranch(code, func(_ *dstutil.Cursor, branch *dst.BranchStmt, _ bool) {
		if branch.Label != nil {
			used[branch.Label.Name] = true
		}
	})
	return eachLabel(code, func(c *dstutil.Cursor, label *dst.LabeledStmt) {
		if !used[label.Label.Name] {
			label.Stmt.Decorations().Start.Prepend(label.Decs.Start...)
			c.Replace(label.Stmt)
		}
	})
}

// renameLabels gives the labels in a tail new names, since the original code has the old ones.
func (w *writer) renameLabels(code stmts) {
	names := map[string]string{}
	eachLabel(code, func(_ *dstutil.Cursor, label *dst.LabeledStmt) {
		names[label.Label.Name] = w.unique(label.Label.Name)
		label.Label.Name = names[label.Label.Name]
	})
	eachBranch(code, func(_ *dstutil.Cursor, branch *dst.BranchStmt, _ bool) {
		if branch.Label != nil && names[branch.Label.Name] != "" {
			branch.Label.Name = names[branch.Label.Name]
		}
	})
}

func labelled(label string, code stmts) stmts {
	if label == "" {
		return code
	}
	return stmts{&dst.LabeledStmt{Label: dst.NewIdent(label), Stmt: code[0]}}
}

// namesOwnLoop reports whether a jump has the label of the region's loop.
func (rw *regionWriter) namesOwnLoop(branch *dst.BranchStmt) bool {
	if branch.Label == nil || rw.Loop == nil {
		return false
	}
	for label, ok := rw.Stmts[0].(*ast.LabeledStmt); ok; label, ok = label.Stmt.(*ast.LabeledStmt) {
		if label.Label.Name == branch.Label.Name {
			return true
		}
	}
	return branch.Label.Name == ownLoop
}

// labelOwnLoop points a body's labelled continues at the generated loop.
func (rw *regionWriter) labelOwnLoop(loop *dst.ForStmt) stmts {
	label := ""
	eachBranch(loop.Body.List, func(_ *dstutil.Cursor, branch *dst.BranchStmt, inner bool) {
		switch {
		case !rw.namesOwnLoop(branch):
		case inner:
			branch.Label = rw.label(&label, "parNext")
		default:
			branch.Label = nil
		}
	})
	return labelled(label, stmts{loop})
}

func (w *writer) label(name *string, base string) *dst.Ident {
	if *name == "" {
		*name = w.unique(base)
	}
	return dst.NewIdent(*name)
}

// redirectJumps keeps the loops and switches around a tail from catching the jumps that leave it.
func (rw *regionWriter) redirectJumps(tail stmts) stmts {
	return eachBranch(tail, func(c *dstutil.Cursor, branch *dst.BranchStmt, inner bool) {
		free := branch.Label == nil && !inner && branch.Tok != token.FALLTHROUGH
		switch {
		case !free && !rw.namesOwnLoop(branch):
		case rw.Loop == nil:
			if !slices.Contains(rw.exits, branch.Tok) {
				rw.exits = append(rw.exits, branch.Tok)
			}
			c.InsertBefore(rw.code("%s = %d", rw.exit, slices.Index(rw.exits, branch.Tok)+1)[0])
			branch.Tok, branch.Label = token.BREAK, rw.label(&rw.tailsLabel, "parTails")
		case branch.Tok == token.BREAK:
			branch.Label = rw.label(&rw.tailsLabel, "parTails")
		case !free:
			branch.Label = rw.label(&rw.taskLabel, "parNext")
		}
	})
}
