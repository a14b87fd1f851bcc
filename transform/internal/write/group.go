package write

import (
	"fmt"
	"slices"
)

func (rw *regionWriter) group() stmts {
	var declared stmts
	for _, v := range rw.Declares {
		declared = append(declared, rw.code("var %s %s", v.Name(), rw.typeName(v.Type(), rw.start))...)
	}
	for _, s := range rw.Stmts {
		rw.inner.assigns[s] = true
	}
	var started, commits stmts
	format, args, hasCuts := "switch %s {\n", []any{rw.number}, false
	for i, part := range rw.Parts {
		t := &task{regionWriter: rw, Part: part}
		t.numbered = len(t.Cuts) > 1 || len(t.Cuts) == 1 && len(t.Cuts[0].Levels) > 1
		started = slices.Concat(started, t.claims(), t.launch())
		var commit assignment
		for _, v := range t.Commits {
			commit.add(v.Name(), t.slot(v))
		}
		commits = append(commits, t.assign(commit, "=")...)
		if tail := t.tails(t.assign(commit, "=")); len(tail) > 0 {
			format, args = format+"case %d:\n%s\n", append(args, i, tail)
		}
		hasCuts = hasCuts || len(t.Cuts) > 0
	}
	pos := rw.Stmts[0].Pos()
	join := append(rw.at(pos, rw.code("%s.Wait()", rw.runner)), commits...)
	if hasCuts {
		tails := rw.at(pos, rw.code("for %s := range %s.Tails {\n%s\n}", rw.number, rw.runner, rw.code(format+"}", args...)))
		join = rw.followExits(remark(labelled(rw.tailsLabel, tails), "The rest of each task runs here, in order."))
	}
	parallel := slices.Concat(rw.begin("NewGroup"), started, join)
	if len(rw.record.fields) > 0 {
		parallel = append(rw.code("var %s %s", rw.record.variable, rw.record.structType()), parallel...)
	}
	return append(declared, rw.choose(fmt.Sprint(len(rw.Parts)), parallel,
		"These statements run side by side, when there is enough work and a core is free.")...)
}

// launch returns the call that hands one task of a group out.
func (t *task) launch() stmts {
	ctx := t.bodyContext()
	code := slices.Concat(t.privates(), t.list(t.Part.Stmts, ctx), t.assign(t.save(t.Commits, ctx), "="))
	return t.snapshots(t.code("%s.Go(func(%s %s.Task) {\n%s\n})", t.runner, t.batch, t.runtime, t.enter(dropUnusedLabels(code))))
}

// followExits adds, after the tails of a group, the break or continue that one of them asked for.
func (rw *regionWriter) followExits(tails stmts) stmts {
	if len(rw.exits) == 0 {
		return tails
	}
	code := append(rw.code("%s := 0", rw.exit), tails...)
	for i, jump := range rw.exits {
		code = append(code, rw.code("if %s == %d {\n%s\n}", rw.exit, i+1, jump)...)
	}
	return code
}
