package write

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/dave/dst"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

func (rw *regionWriter) loop() stmts {
	first := rw.prelude()
	t := &task{regionWriter: rw, Part: rw.Parts[0]}
	t.numbered = len(t.Cuts) > 1 || len(t.Cuts) == 1 && (len(t.Cuts[0].Levels) > 1 || t.skipsTail())
	recordType := rw.name("parRecord", rw.inner.depth-1)

	tail := t.tails(nil)
	var head stmts
	if !rw.Loop.Counted {
		head = t.head(recordType)
	}
	body := t.loopBody()
	run := rw.borrow(t.run(recordType, head, tail))
	each := t.snapshots(rw.code("%s.Each(func(%s *%s.Batch[%s]) {\n%s\n})", rw.runner, rw.batch, rw.runtime, recordType, body))
	parallel := slices.Concat(rw.code("type %s %s", recordType, rw.record.structType()), rw.begin("NewLoop["+recordType+"]"), each, run)

	code := rw.choose(rw.tripCount(), parallel, "The iterations run in parallel, when there is enough work and a core is free.")
	return rw.after(first, code)
}

func (rw *regionWriter) tripCount() string {
	if rw.Loop.Trips.IsZero() {
		return rw.runtime + ".Unknown"
	}
	return rw.source(rw.Loop.Trips)
}

// prelude returns the code for what the loop runs once. Each later copy of the loop starts from its results.
func (rw *regionWriter) prelude() stmts {
	if rw.Loop.Operand {
		loop := rw.Loop.Stmt.(*ast.RangeStmt)
		x, t := rw.copy(loop.X, rw.inner).(dst.Expr), rw.info.TypeOf(loop.X)
		rw.inner.replaced[loop.X] = []string{rw.operand}
		if _, isBasic := t.Underlying().(*types.Basic); isBasic && loop.Tok == token.ASSIGN && rw.file.Spellable(t, rw.start) != nil {
			return rw.code("var %s %s = %s", rw.operand, rw.typeName(t, rw.start), x) // 1<<n has the type of the key
		}
		return rw.code("%s := %s", rw.operand, x)
	}
	if !rw.Loop.Init {
		return nil
	}
	original := rw.Loop.Stmt.(*ast.ForStmt).Init
	init := rw.copy(original, rw.inner).(dst.Stmt)
	rw.inner.begun = &begunLoop{stmt: rw.Loop.Stmt}
	if define, ok := init.(*dst.AssignStmt); ok && define.Tok == token.DEFINE {
		for _, target := range define.Lhs {
			if id := target.(*dst.Ident); id.Name != "_" { // under its own name it might hide one that a guard uses
				first := rw.name("parFirst_"+id.Name, rw.inner.depth-1)
				rw.inner.begun.vars.add(id.Name, first)
				id.Name = first
			}
		}
	}
	return stmts{init}
}

// A begunLoop is one whose init statement has run, so that it only has to declare its variables.
type begunLoop struct {
	stmt ast.Stmt
	vars assignment
}

// after returns a loop's code behind its prelude.
func (w *writer) after(prelude, code stmts) stmts {
	if prelude == nil {
		return code
	}
	return w.block(append(prelude, code...))
}

// borrow lets code work on copies of outer variables, and copies back those that it sets.
func (rw *regionWriter) borrow(code stmts) stmts {
	if len(rw.Loop.Borrowed) == 0 {
		return code
	}
	var in, out, back assignment
	var declared stmts
	for _, v := range rw.Loop.Borrowed {
		in.add(v.Name(), v.Name())
	}
	for _, v := range rw.Loop.Returned {
		kept := rw.name("par_"+v.Name(), rw.inner.depth-1)
		declared = append(declared, rw.code("%s := %s", kept, v.Name())...)
		out.add(kept, v.Name())
		back.add(v.Name(), kept)
	}
	copies := remark(rw.assign(in, ":="), "These copies keep the originals in registers.")
	return slices.Concat(declared, rw.block(slices.Concat(copies, code, rw.assign(out, "="))), rw.assign(back, "="))
}

// skipsTail reports whether a continue in the body can end an iteration before its tail.
func (t *task) skipsTail() bool {
	for branch, target := range source.Targets(source.FuncBody(t.Func)) {
		if target == t.Loop.Stmt && t.Part.Stmts[0].Pos() <= branch.Pos() && branch.Pos() < t.Cuts[0].Stmt.Pos() {
			return true
		}
	}
	return false
}

// loopBody returns the loop over the iterations of one batch.
func (t *task) loopBody() stmts {
	code, declaring := t.list(t.Part.Stmts, t.bodyContext()), t.inner
	declaring.byRef = referenced(t.Inputs)
	var loopVars assignment
	var headVars []plan.Var
	for _, b := range t.Loop.Bindings {
		loopVars.declare(b.Var, t.source(b.Value))
	}
	for _, v := range t.Inputs {
		if v.Scope == 0 {
			loopVars.declare(v, t.saved(v))
		} else {
			headVars = append(headVars, v)
		}
	}
	code = t.scoped(t.privates(), t.scoped(t.assign(loopVars, ":="), append(t.redeclare(headVars, t.Consts, declaring), code...)))

	begin := fmt.Sprintf("%s.Begin(%s)", t.batch, t.number)
	if t.Watched {
		begin = strings.Replace(begin, ".Begin", ".BeginWatched", 1)
	}
	var prologue stmts
	if t.Joins {
		prologue = t.poll()
	}
	switch {
	case mentions(code, t.record.variable):
		prologue = append(prologue, t.code("%s := %s", t.record.variable, begin)...)
		if t.numbered && t.Loop.Counted {
			prologue = append(prologue, t.code("%s = 0", t.cutSlot())...)
		}
	case len(t.Cuts) > 0:
		prologue = append(prologue, t.code("%s", begin)...)
	}
	end := t.name("parEnd", t.inner.depth-1)
	loop := t.code("for %[1]s, %[2]s := %[3]s.Range(); %[1]s < %[2]s; %[1]s++ {\n%[4]s\n}", t.number, end, t.batch, append(prologue, code...))
	return t.enter(dropUnusedLabels(t.labelOwnLoop(loop[0].(*dst.ForStmt))))
}

// head returns the user's own loop, with the body replaced by handing a task out.
func (t *task) head(recordType string) stmts {
	var fields []string
	for _, v := range t.Inputs {
		value := v.Name()
		if v.ByRef {
			value = "&" + value
		}
		fields = append(fields, strings.TrimPrefix(t.slot(v), t.record.variable+".")+": "+value)
	}
	var drawn stmts
	record := fmt.Sprintf("%s{%s}", recordType, strings.Join(fields, ", "))
	if len(t.Loop.Drawn) > 0 {
		drawn, record = t.code("%s := %s", t.record.variable, record), t.record.variable
		for _, call := range t.Loop.Drawn {
			drawn = append(drawn, t.evaluate(call, t.resultSlots(call), t.inner)...)
		}
	}
	add := t.code("if !%s.Add(%s, %s) {\nreturn\n}", t.runner, record, t.yield())
	header := t.inner
	header.around = t.Regions // only its clauses are kept
	labelled := t.copy(t.Region.Stmts[0], header).(dst.Stmt)
	loop := labelled
	for {
		*loop.Decorations() = dst.NodeDecs{}
		label, ok := loop.(*dst.LabeledStmt)
		if !ok {
			break
		}
		loop = label.Stmt
	}
	body := &dst.BlockStmt{List: t.code("%s", slices.Concat(
		t.list(t.Loop.Head, t.inner), drawn, t.claims(), t.at(t.Loop.Stmt.Pos(), add), t.list(t.Loop.Late, t.inner)))}
	body.List = append(t.ownPoll(), body.List...)
	switch loop := loop.(type) {
	case *dst.ForStmt:
		loop.Body = body
	case *dst.RangeStmt:
		loop.Body = body
	}
	return t.withConstants(dropUnusedLabels(stmts{labelled}))
}

// ownPoll returns the poll of the region's loop, if it has one, for each loop that is written in its place.
func (rw *regionWriter) ownPoll() stmts {
	if slices.Contains(rw.Edits.Polls, ast.Node(rw.Loop.Stmt)) {
		return rw.poll()
	}
	return nil
}

func (t *task) yield() string { return t.name("parYield", t.inner.depth-1) }

// run returns the code that drives the loop and runs its tails. They are the body of a range over a
// function, so that a return, a defer or a jump in them means what it did.
func (t *task) run(recordType string, head, tail stmts) stmts {
	pos := t.Loop.Stmt.Pos()
	if len(t.Cuts) == 0 && head == nil {
		return t.at(pos, t.code("%s.Run()", t.runner))
	}
	var code stmts
	tails := t.runner + ".Tails"
	if head != nil {
		tails = t.name("parHeads", t.inner.depth-1)
		signature := fmt.Sprintf("func(%s func([]%s) %s)", t.yield(), recordType, t.builtinType("bool", t.start))
		if t.Loop.Ahead {
			code = remark(t.code("%s := %s.Ahead(%s {\n%s\n})", tails, t.runner, signature, head), "The loop's control may block, so it runs on a goroutine of its own.")
		} else {
			code = t.code("%s := %s {\ndefer %s.End(%s)\n%s\n}", tails, signature, t.runner, t.yield(), head)
		}
	}
	if len(t.Cuts) == 0 {
		return append(code, t.at(pos, t.code("%s(%s)", tails, t.noTails()))...)
	}
	records := t.name("parTasks", t.inner.depth-1)
	each := t.code("for range %s {\n%s\n}", records, tail)
	if mentions(tail, t.record.variable) {
		each = t.code("for %[1]s := range %[2]s {\n%[3]s := &%[2]s[%[1]s]\n%[4]s\n}", t.number, records, t.record.variable, each[0].(*dst.RangeStmt).Body.List)
	}
	all := t.at(pos, t.code("for %s := range %s {\n%s\n}", records, tails, labelled(t.taskLabel, each)))
	return append(code, remark(labelled(t.tailsLabel, all), "The rest of each iteration runs here, in order.")...)
}

func mentions(code stmts, name string) bool {
	return slices.ContainsFunc(code, func(s dst.Stmt) bool {
		return slices.ContainsFunc(leaves(s), func(n dst.Node) bool { id, ok := n.(*dst.Ident); return ok && id.Name == name })
	})
}

// noTails returns source for a nil function.
func (t *task) noTails() string {
	if t.file.SeesBuiltin("nil", t.start) {
		return "nil"
	}
	return t.runner + ".NoTails"
}
