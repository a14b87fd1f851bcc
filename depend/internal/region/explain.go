package region

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ast/astutil"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
)

// locate returns the best position for something that an instruction does on behalf of a statement.
func locate(at, top *heap.Instr) token.Pos { return cmp.Or(at.Pos, top.Pos, top.Stmt.Pos()) }

// subject describes what is accessed, and returns where its expression begins.
func (c *candidate) subject(a *touch) (string, token.Pos) {
	pos := locate(a.At, a.Top)
	if r, ok := a.stmt.(*ast.RangeStmt); ok && a.At == a.Top && !(r.Body.Pos() <= pos && pos < r.Body.End()) {
		return "an element of " + types.ExprString(r.X), r.X.Pos()
	}
	file := c.prog.FileAt(pos)
	if file == nil {
		return "memory", pos
	}
	path, _ := astutil.PathEnclosingInterval(file.AST, pos, pos+1)
	e, _ := path[0].(ast.Expr)
	if selector, ok := path[1].(*ast.SelectorExpr); ok && selector.Sel == e {
		e = selector
	}
	switch e := e.(type) {
	case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
		return types.ExprString(e), e.Pos()
	case *ast.CallExpr:
		if file.Pkg.Info.Types[e.Fun].IsBuiltin() {
			return "the contents of " + types.ExprString(e.Args[0]), e.Pos()
		}
		return "memory inside " + types.ExprString(e.Fun), e.Pos()
	}
	return "memory", pos
}

func verb(a *touch) string {
	if a.Write {
		return "writes"
	}
	return "reads"
}

func (t *attempt) other() string {
	if t.loop != nil {
		return "another iteration"
	}
	return "the task before it"
}

// explainConflict names both accesses, how they come to share, and what to change.
func (t *attempt) explainConflict(a, b *touch, o obstacle) *plan.Reason {
	what, here := t.subject(a)
	rival, there := t.subject(b)
	how, hint := t.sharing(a, b, o)
	if !strings.Contains(how, o.shape) {
		how += ", and " + o.shape
	}
	why := because(here, hint, "it %s %s at %s, and %s %s %s at %s; %s",
		verb(a), what, t.prog.Short(here), t.other(), verb(b), rival, t.prog.Short(there), how)
	why.Rival = there
	return why
}

func (t *attempt) sharing(a, b *touch, o obstacle) (how, hint string) {
	const (
		separate = "give each task an object of its own"
		later    = "use it only after the expensive work, where it runs in order"
	)
	indexed := a.Class.Holder == heap.Element && len(a.in.general.of(a)) > 0 && a.in.general.of(a)[0].Indexed()
	switch s := o.separation; {
	case a.Object.Site != nil && a.Object.Site.Kind == heap.Global:
		return "both use the package variable " + a.Object.Site.Name, "make it a local variable of the task, or " + later
	case a.Class.Kind == heap.Entries && (o.meet || s == nil):
		return "both use one map", "fill a map for each task, or " + later
	case a.Grows || b.Grows:
		if o.meet || s == nil {
			return "append may write into the spare capacity of one array", "clone the slice first, or " + later
		}
	case indexed && o.meet:
		return "their indices may select the same element", "write each iteration's result to its own element of another slice"
	case o.meet:
		return "both get to it by the same path", separate + ", or " + later
	case indexed && s == nil:
		return "parc cannot tell which elements the indices select", "compute the index from the loop variable, or " + later
	}
	if s := o.separation; s != nil && s.Why != "" {
		if s.Cause != nil && s.Cause.Pos.IsValid() {
			return fmt.Sprintf("%s at %s", s.Why, t.prog.Short(s.Cause.Pos)), separate + ", by changing the code at " + t.prog.Short(s.Cause.Pos)
		}
		return s.Why, separate
	}
	return "the tasks get to it from no root that tells them apart", separate + ", and pick it at the top of the task"
}

func (t *attempt) explainEvent(e *effect.Event) *plan.Reason {
	hint := "move it after the expensive work, where it runs in order"
	if e.Act&heap.Opaque != 0 {
		hint = "call it before the task, or after the expensive work, where it runs in order"
	}
	if e.Act == heap.Input {
		hint = readaheadHint
	}
	if asksContext(e) {
		hint = t.askingHint
	}
	pos := locate(e.At, e.Top)
	where := ""
	if e.At != e.Top {
		where = " at " + t.prog.Short(pos)
	}
	what, which, _ := strings.Cut(e.What, ", which")
	if which != "" {
		which = ", which" + which
	}
	return because(locate(e.Top, e.Top), hint, "it %s%s%s", what, where, which)
}

func (t *attempt) explainExposed(a *touch, e *effect.Event) *plan.Reason {
	what, here := t.subject(a)
	return because(here, "work on a copy that only the tasks can reach",
		"it %s %s, which other code may use when %s %s at %s", verb(a), what, t.other(), strings.SplitN(e.What, ",", 2)[0], t.prog.Short(locate(e.At, e.Top)))
}

const visibleHint = "compute into a local variable, and store it last"

func (t *attempt) explainVisible(a *touch, at token.Pos, after string) *plan.Reason {
	what, here := t.subject(a)
	return because(here, visibleHint,
		"it %s %s, and a later task's %s would be seen after %s at %s", verb(a), what, strings.TrimSuffix(verb(a), "s"), after, t.prog.Short(at))
}
