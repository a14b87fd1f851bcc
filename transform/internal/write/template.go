package write

import (
	"fmt"
	"go/token"
	"strconv"
	"strings"

	"github.com/dave/dst"
	"github.com/dave/dst/decorator"
	"github.com/dave/dst/dstutil"

	"github.com/parc/parc/internal/plan"
)

type stmts = []dst.Stmt

// hole starts the names that stand for nodes in a template. No Go programmer can type it by accident.
const hole = "ᚠ"

// code parses statements from a format. An argument that is a list of statements or an expression
// is put in as nodes, with its comments; any other is formatted.
func (w *writer) code(format string, args ...any) stmts {
	var nodes []any
	for i, arg := range args {
		switch arg.(type) {
		case stmts, dst.Expr:
			args[i], nodes = hole+strconv.Itoa(len(nodes)), append(nodes, arg)
		}
	}
	text := fmt.Sprintf(format, args...)
	file, err := decorator.Parse("package p\n\nfunc _() {\n" + text + "\n}\n")
	if err != nil {
		panic(fmt.Errorf("%w in generated code: %s", err, text))
	}
	filling := func(n dst.Node) any {
		if id, ok := n.(*dst.Ident); ok {
			if number, ok := strings.CutPrefix(id.Name, hole); ok {
				i, _ := strconv.Atoi(number)
				return nodes[i]
			}
		}
		return nil
	}
	body := file.Decls[0].(*dst.FuncDecl).Body
	dstutil.Apply(body, func(c *dstutil.Cursor) bool {
		if stmt, ok := c.Node().(*dst.ExprStmt); ok {
			if list, ok := filling(stmt.X).(stmts); ok {
				for _, s := range list {
					s.Decorations().Before = max(s.Decorations().Before, dst.NewLine)
					c.InsertBefore(s)
				}
				c.Delete()
				return false
			}
		}
		if e, ok := filling(c.Node()).(dst.Expr); ok {
			c.Replace(e)
			return false
		}
		return true
	}, nil)
	return body.List
}

// at makes stack traces show the first line of generated statements as pos.
func (w *writer) at(pos token.Pos, list stmts) stmts {
	for _, s := range list {
		if all := leaves(s); len(all) > 0 {
			w.lines[all[0]] = pos
		}
	}
	return list
}

// remark puts lines of comment above the first statement.
func remark(list stmts, lines ...string) stmts {
	for _, line := range lines {
		if len(list) > 0 {
			list[0].Decorations().Start.Append("// " + strings.Join(strings.Fields(line), " "))
		}
	}
	return list
}

// scoped returns declarations and the code in their scope, in a block of its own if it declares one
// of the same names again.
func (w *writer) scoped(decls, code stmts) stmts {
	outer := declaredNames(decls)
	for name := range declaredNames(code) {
		if outer[name] {
			return append(decls, w.block(code)...)
		}
	}
	return append(decls, code...)
}

// contained returns code whose declarations do not reach what follows it.
func (w *writer) contained(code stmts) stmts {
	if len(declaredNames(code)) == 0 {
		return code
	}
	return w.block(code)
}

func (w *writer) block(code stmts) stmts { return w.code("{\n%s\n}", code) }

func declaredNames(list stmts) map[string]bool {
	names := map[string]bool{}
	for _, s := range list {
		for {
			label, ok := s.(*dst.LabeledStmt)
			if !ok {
				break
			}
			s = label.Stmt
		}
		switch s := s.(type) {
		case *dst.AssignStmt:
			for _, target := range s.Lhs {
				if s.Tok == token.DEFINE {
					names[target.(*dst.Ident).Name] = true
				}
			}
		case *dst.DeclStmt:
			for _, spec := range s.Decl.(*dst.GenDecl).Specs {
				switch spec := spec.(type) {
				case *dst.TypeSpec:
					names[spec.Name.Name] = true
				case *dst.ValueSpec:
					for _, id := range spec.Names {
						names[id.Name] = true
					}
				}
			}
		}
	}
	delete(names, "_")
	return names
}

// An assignment gathers pairs for one statement such as a, b := x, y.
type assignment struct{ left, right, unread []string }

func (a *assignment) add(left, right string) {
	a.left, a.right = append(a.left, left), append(a.right, right)
}

// declare adds a variable, which Go requires to be read.
func (a *assignment) declare(v plan.Var, value string) {
	if a.add(v.Name(), value); v.Unread && !v.ByRef {
		a.unread = append(a.unread, v.Name())
	}
}

func (w *writer) assign(a assignment, operator string) stmts {
	if len(a.left) == 0 {
		return nil
	}
	list := w.code("%s %s %s", strings.Join(a.left, ", "), operator, strings.Join(a.right, ", "))
	for _, name := range a.unread {
		list = append(list, w.code("_ = %s", name)...)
	}
	return list
}
