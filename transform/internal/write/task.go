package write

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/dave/dst"

	"github.com/parc/parc/internal/plan"
)

// A record is the struct that carries variables between the parts of a region's tasks.
type record struct {
	variable string
	fields   []string // each a name and a type
	names    map[any]string
	used     map[string]bool
}

// field returns source for the field that key names, and adds it if it is new.
func (r *record) field(key any, name, typ string) string {
	if r.names[key] == "" {
		unique := name
		for n := 2; r.used[unique]; n++ {
			unique = fmt.Sprint(name, n)
		}
		r.names[key], r.used[unique], r.fields = unique, true, append(r.fields, unique+" "+typ)
	}
	return r.variable + "." + r.names[key]
}

func (r *record) structType() string {
	if len(r.fields) == 0 {
		return "struct{}"
	}
	return "struct {\n" + strings.Join(r.fields, "\n") + "\n}"
}

// A task writes the body and the tails of one part.
type task struct {
	*regionWriter
	*plan.Part
	numbered bool // the record says at which cut the body stopped
}

func (t *task) cutAt(s ast.Stmt) *plan.Cut {
	if t == nil {
		return nil
	}
	if i := slices.IndexFunc(t.Cuts, func(cut *plan.Cut) bool { return cut.Stmt == s }); i >= 0 {
		return t.Cuts[i]
	}
	return nil
}

func (t *task) slot(v plan.Var) string {
	type key struct {
		*plan.Part
		*types.Var
		byRef bool
	}
	typ := t.typeName(v.Type(), t.start)
	if v.ByRef {
		typ = "*" + typ
	}
	return t.record.field(key{t.Part, v.Var, v.ByRef}, v.Name(), typ)
}

func (t *task) cutSlot() string { return t.record.field(t.Part, "cut", t.builtinType("int", t.start)) }

// resultSlots returns the fields for the results of a call that the body makes for the tail.
func (t *task) resultSlots(call *ast.CallExpr) []string {
	type key struct {
		*ast.CallExpr
		int
	}
	results := []types.Type{t.info.TypeOf(call)}
	if tuple, ok := results[0].(*types.Tuple); ok {
		results = nil
		for v := range tuple.Variables() {
			results = append(results, v.Type())
		}
	}
	var slots []string
	for i, result := range results {
		slots = append(slots, t.record.field(key{call, i}, "result", t.typeName(result, t.start)))
	}
	return slots
}

// save stores variables in the record. One that came by reference already holds its address.
func (t *task) save(vars []plan.Var, ctx context) (a assignment) {
	for _, v := range vars {
		if v.ByRef && !ctx.byRef[v.Var] {
			a.add(t.slot(v), "&"+v.Name())
		} else {
			a.add(t.slot(v), v.Name())
		}
	}
	return a
}

// bodyContext returns the context for the statements of the body.
func (t *task) bodyContext() context {
	ctx := t.inner
	ctx.body, ctx.byRef, ctx.replaced = t, referenced(t.Inputs), t.withResults(nil)
	return ctx
}

// withResults returns the replacements for code after the head, in which some calls have been made.
func (t *task) withResults(calls []*ast.CallExpr) map[ast.Expr][]string {
	replaced := maps.Clone(t.inner.replaced)
	if t.Loop != nil {
		calls = slices.Concat(calls, t.Loop.Drawn)
	}
	for _, call := range calls {
		replaced[call] = t.resultSlots(call)
	}
	return replaced
}

func referenced(vars []plan.Var) map[*types.Var]bool {
	byRef := map[*types.Var]bool{}
	for _, v := range vars {
		if v.ByRef {
			byRef[v.Var] = true
		}
	}
	return byRef
}

// evaluate returns code that evaluates an expression early, and keeps any results in fields.
func (t *task) evaluate(original ast.Expr, fields []string, ctx context) stmts {
	e := t.copy(original, ctx).(dst.Expr)
	*e.Decorations() = dst.NodeDecs{}
	return t.code("%s = %s", strings.Join(fields, ", "), e)
}

// stop returns the code that ends a body at a cut.
func (t *task) stop(cut *plan.Cut, ctx context) stmts {
	ctx.body = nil
	var code stmts
	for _, e := range cut.Early() {
		if slices.Contains(cut.Tried, e) {
			code = append(code, remark(t.evaluate(e, []string{"_"}, ctx), "If this panics, the next call is not made.")...)
		} else {
			code = append(code, t.evaluate(e, t.resultSlots(e.(*ast.CallExpr)), ctx)...)
		}
	}
	saves := t.save(cut.Saves, ctx)
	if t.numbered {
		saves.add(t.cutSlot(), fmt.Sprint(slices.Index(t.Cuts, cut)+1))
	}
	code = append(code, t.assign(saves, "=")...)
	switch {
	case cut.Leaves:
		code = append(code, t.code("%s.Leave()\nreturn", t.batch)...)
	case len(cut.Levels) == 1: // the end of the body
	case t.Loop != nil:
		code = append(code, t.code("continue %s", ownLoop)...)
	default:
		code = append(code, t.code("return")...)
	}
	return code
}

// tail returns the code that runs after a body has stopped at a cut. Its blocks mirror the scopes
// that the variables were declared in.
func (t *task) tail(cut *plan.Cut) stmts {
	ctx := t.inner
	ctx.byRef, ctx.replaced = referenced(cut.Saves), t.withResults(cut.Calls)
	var code stmts
	for k, level := range slices.Backward(cut.Levels) {
		declared := t.redeclare(inScope(cut.Saves, 2*k+1), level.Consts, ctx)
		if len(level.Rest) > 0 {
			code = slices.Concat(declared, t.contained(code), t.list(level.Rest, ctx))
		} else {
			code = t.scoped(declared, code)
		}
		if code = t.scoped(t.restore(inScope(cut.Saves, 2*k), ":="), code); level.Breaks {
			code = t.code("switch {\ndefault:\n%s\n}", code)
		}
	}
	t.renameLabels(code)
	return append(t.restore(inScope(cut.Saves, plan.Outer), "="), t.withConstants(code)...)
}

func inScope(vars []plan.Var, scope int) []plan.Var {
	return slices.DeleteFunc(slices.Clone(vars), func(v plan.Var) bool { return v.Scope != scope })
}

// restore takes variables out of the record.
func (t *task) restore(vars []plan.Var, operator string) stmts {
	var a assignment
	for _, v := range vars {
		a.declare(v, t.saved(v))
	}
	return t.assign(a, operator)
}

// saved returns source that takes a variable out of the record.
func (t *task) saved(v plan.Var) string {
	if !v.ByRef && slices.Contains(t.PinnedVars, v.Var) {
		return t.runtime + ".Pin(" + t.slot(v) + ")"
	}
	return t.slot(v)
}

// redeclare declares variables and constants of one scope again. They keep their order, so that each name in
// a constant means what it did.
func (t *task) redeclare(vars []plan.Var, consts []ast.Stmt, ctx context) (code stmts) {
	for _, decl := range consts {
		var earlier, later []plan.Var
		for _, v := range vars {
			if v.Pos() < decl.Pos() {
				earlier = append(earlier, v)
			} else {
				later = append(later, v)
			}
		}
		code, vars = slices.Concat(code, t.restore(earlier, ":="), t.list([]ast.Stmt{decl}, ctx)), later
	}
	return append(code, t.restore(vars, ":=")...)
}

// tails returns the code that picks the right tail, or else runs the code for a body that ended.
func (t *task) tails(ended stmts) stmts {
	if len(t.Cuts) == 0 {
		return ended
	}
	if !t.numbered {
		return t.redirectJumps(t.tail(t.Cuts[0]))
	}
	format, args := "switch %s {\n", []any{t.cutSlot()}
	for i, cut := range t.Cuts {
		format, args = format+"case %d:\n%s\n", append(args, i+1, t.redirectJumps(t.tail(cut)))
	}
	if len(ended) > 0 {
		format, args = format+"default:\n%s\n", append(args, ended)
	}
	return t.code(format+"}", args...)
}

// snapshots wraps code so that its closure captures copies of the variables that change elsewhere.
func (t *task) snapshots(code stmts) stmts {
	if len(t.Snapshots) == 0 {
		return code
	}
	var a assignment
	for _, v := range t.Snapshots {
		a.add(v.Name(), v.Name())
	}
	return t.block(append(t.assign(a, ":="), code...))
}

// privates returns the declarations of the task's own copies of outer variables.
func (t *task) privates() stmts {
	var copies assignment
	var zeroed stmts
	for _, v := range t.Privates {
		if slices.ContainsFunc(t.Snapshots, func(s plan.Var) bool { return s.Var == v.Var }) {
			copies.declare(v, v.Name())
			continue
		}
		zeroed = append(zeroed, t.code("var %s %s", v.Name(), t.typeName(v.Type(), t.start))...)
		if v.Unread {
			zeroed = append(zeroed, t.code("_ = %s", v.Name())...)
		}
	}
	for _, def := range t.Remade {
		remade := t.code("%s := %s", def.Lhs[0].(*ast.Ident).Name, t.clone(def.Rhs[0]).(dst.Expr))
		zeroed = append(zeroed, remark(remade, "Made here too, so that it is rounded as it was.")...)
	}
	return append(zeroed, t.assign(copies, ":=")...)
}

// claims returns the calls that claim what the task will touch.
func (t *task) claims() stmts {
	var code stmts
	for _, claim := range t.Claims {
		method := "Read"
		if claim.Write {
			method = "Write"
		}
		if claim.Span {
			method += "Span"
		}
		call := fmt.Sprintf("%s.%s(%s)", t.runner, method, t.source(claim.Source))
		if claim.MayPanic {
			call = fmt.Sprintf("%s.Try(func() { %s })", t.runner, call)
		}
		code = append(code, remark(t.code("%s", call), "Waits for an earlier task unless "+claim.Why+".")...)
	}
	if t.Walk != nil {
		code = append(code, remark(t.walk(), "Waits for an earlier task unless "+t.Walk.Why+".")...)
	}
	return code
}

// walk returns the calls that claim what the task will touch by walking there.
func (t *task) walk() (code stmts) {
	for _, from := range t.Walk.From {
		call := fmt.Sprintf("%s.From(%d, %s.Ref(%s))", t.runner, from.Node, t.runtime, t.source(from.Source))
		if from.MayPanic {
			call = fmt.Sprintf("%s.Try(func() { %s })", t.runner, call)
		}
		code = append(code, t.code("%s", call)...)
	}
	if t.Loop == nil {
		return append(code, t.code("%s.Inspect(%q, %s)", t.runner, t.Walk.Paths, t.noTails())...)
	}
	return append(code, t.at(t.Loop.Stmt.Pos(), t.code("if !%s.Inspect(%q, %s) {\nreturn\n}", t.runner, t.Walk.Paths, t.yield()))...)
}
