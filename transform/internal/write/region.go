package write

import (
	"fmt"
	"go/ast"
	"go/token"
	"hash/fnv"
	"maps"
	"slices"
	"strings"

	"github.com/dave/dst"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// A regionWriter writes one copy of one region.
type regionWriter struct {
	*writer
	*plan.Region
	start  token.Pos
	inner  context // for the region's own statements
	record record

	site, trips, operand, runner, batch, number, exit string // names in the generated code

	tailsLabel, taskLabel string        // made when a jump needs them
	exits                 []token.Token // the jumps out of a group, by their number less one
}

// region returns the code that stands in place of a region's statements: a choice between its
// parallel form and the statements as they were.
func (w *writer) region(r *plan.Region, ctx context) stmts {
	name := func(base string) string { return w.name(base, ctx.depth) }
	rw := &regionWriter{
		writer: w, Region: r, start: r.Stmts[0].Pos(),
		record: record{variable: name("parTask"), names: map[any]string{}, used: map[string]bool{}},
		site:   name("parSite"), trips: name("parTrips"), operand: name("parRange"), runner: name("parLoop"),
		batch: name("parBatch"), number: name("parIndex"), exit: name("parExit"),
	}
	rw.inner = context{
		depth: ctx.depth + 1, around: append(slices.Clip(ctx.around), r), recursion: ctx.recursion, pinned: slices.Concat(ctx.pinned, r.Pinned),
		replaced: map[ast.Expr][]string{}, assigns: map[ast.Stmt]bool{},
	}
	maps.Copy(rw.inner.replaced, ctx.replaced)
	var code stmts
	if r.Speculation != nil {
		code = rw.unordered()
	} else if r.Loop != nil {
		code = rw.loop()
	} else {
		rw.runner = name("parGroup")
		code = rw.group()
	}
	first := w.pristine.Dst.Nodes[r.Stmts[0]].Decorations()
	last := w.pristine.Dst.Nodes[r.Stmts[len(r.Stmts)-1]].Decorations()
	code[0].Decorations().Before = first.Before
	code[len(code)-1].Decorations().After = last.After
	return code
}

// source prints an expression of the plan.
func (rw *regionWriter) source(e plan.Expr) string {
	return e.Print(map[plan.Generated]string{plan.Runtime: rw.runtime, plan.Trips: rw.trips, plan.Range: rw.operand, plan.Number: rw.number})
}

// choose returns the if statement that picks the parallel code when it is safe and pays.
func (rw *regionWriter) choose(trips string, parallel stmts, summary ...string) stmts {
	test := fmt.Sprintf("%[1]s.Due(%[2]s) && %[1]s.Worth(%[2]s)", rw.site, rw.trips)
	if rw.splits() != "" {
		test = fmt.Sprintf("%s.Split(%s, %s)", rw.site, rw.splits(), rw.trips)
	}
	if len(rw.Checks) > 0 {
		var checks []string
		for _, check := range rw.Checks {
			checks, summary = append(checks, rw.source(check.Source)), append(summary, "They run in order unless "+check.Why+".")
		}
		all := strings.Join(checks, " &&\n")
		if slices.ContainsFunc(rw.Checks, func(g plan.Guard) bool { return g.MayPanic }) {
			all = fmt.Sprintf("%s.Safely(func() %s {\nreturn %s\n})", rw.runtime, rw.builtinType("bool", rw.start), all)
		}
		test += fmt.Sprintf(" &&\n(%s || %s.Collided(%s))", all, rw.site, rw.trips)
	}
	if source.Terminates(rw.info, source.Targets(source.FuncBody(rw.Func)), rw.Stmts[len(rw.Stmts)-1]) {
		parallel = append(parallel, rw.unreachable()...)
	}
	plain := rw.inner
	plain.pinned = plain.pinned[:len(plain.pinned)-len(rw.Pinned)]
	original := rw.list(rw.Stmts, plain)
	if len(original) > 0 {
		original[0].Decorations().Before = dst.NewLine
		original[len(original)-1].Decorations().After = dst.NewLine
	}
	code := rw.code("if %s, %s := %s, %s; %s {\n%s\n} else {\n%s\n}",
		rw.site, rw.trips, rw.newSite(rw.Region), trips, test, parallel, original)
	return remark(rw.at(source.Unlabel(rw.Stmts[0]).Pos(), code), summary...)
}

func (rw *regionWriter) unreachable() stmts {
	if rw.file.SeesBuiltin("panic", rw.start) {
		return rw.code(`panic("unreachable")`)
	}
	return rw.code("select {}")
}

// newSite returns source for the runtime's description of a region.
func (w *writer) newSite(r *plan.Region) string {
	var positions, modes []string
	for _, p := range r.Parts {
		for _, pos := range p.Sites {
			positions = append(positions, w.prog.Short(pos))
		}
	}
	s := r.Speculation
	for mode, on := range map[string]bool{
		"Joins": r.Joins, "Watched": r.Watched, "Holds": len(r.Holds) > 0, "LateFree": r.LateFree, "Light": r.Light, "Statements": r.Loop == nil,
		"Builds": r.Builds, "Reads": r.Loop != nil && r.Loop.Reads,
		"Stack": s != nil && s.Worklist != nil && s.Worklist.Stack, "Undoes": s != nil && s.Undoes, "Insists": s != nil && s.Insists,
	} {
		if on {
			modes = append(modes, w.runtime+"."+mode)
		}
	}
	if slices.Sort(modes); modes == nil {
		modes = []string{"0"}
	}
	hash := fnv.New32a()
	fmt.Fprint(hash, w.file.Pkg.Types.Path(), w.prog.Short(r.Stmts[0].Pos()))
	return fmt.Sprintf("%s.NewSite(%d, %q, %s)", w.runtime, hash.Sum32()%10000, strings.Join(positions, "\n"), strings.Join(modes, "|"))
}

// splits returns the variable that limits the depth of a recursive region, or "".
func (rw *regionWriter) splits() string {
	if !rw.Recursive || rw.inner.recursion == nil {
		return ""
	}
	return rw.inner.recursion.splits
}

// begin returns the statements that make the region's runner.
func (rw *regionWriter) begin(constructor string) stmts {
	code := rw.code("%s := %s.%s(%s, %s)", rw.runner, rw.runtime, constructor, rw.site, rw.trips)
	if rw.splits() != "" {
		code = append(code, rw.code("%s.Split(%s)", rw.runner, rw.splits())...)
	}
	return code
}

// withConstants declares again, for code in a closure, the outer variables whose values the compiler knew.
func (rw *regionWriter) withConstants(code stmts) stmts {
	var a assignment
	for _, c := range rw.Constants {
		if slices.ContainsFunc(code, func(s dst.Stmt) bool {
			return slices.ContainsFunc(leaves(s), func(n dst.Node) bool { id, ok := rw.origin[n].(*ast.Ident); return ok && rw.info.Uses[id] == c.Var.Var })
		}) {
			a.add(c.Name(), fmt.Sprintf("%s(%s)", rw.typeName(c.Type(), rw.start), c.Value))
		}
	}
	return rw.scoped(remark(rw.assign(a, ":="), "Known here too, so that products of them are rounded as they were."), code)
}

// enter returns the statements that begin the closure of a body.
func (t *task) enter(body stmts) stmts {
	if body = t.withConstants(body); mentions(body, t.splits()) {
		return append(t.code("%s := %s.Splits()", t.splits(), t.batch), body...)
	}
	return body
}
