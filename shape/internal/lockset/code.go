package lockset

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/source"
)

// protection turns the last pass into edits.
func (a *analysis) protection() *operator.Protection {
	p := &operator.Protection{Undoes: a.undoes, AlwaysAlone: !slices.ContainsFunc(a.ends, func(s *state) bool { return s.direct })}
	codes := map[*frame]*operator.Code{}
	var frames []*frame // that are functions of their own
	codeOf := func(f *frame) *operator.Code {
		for f.maker != nil {
			f = f.maker
		}
		if codes[f] == nil {
			codes[f], frames = &operator.Code{Func: f.node, Edits: map[ast.Node][]operator.Edit{}, Calls: map[*ast.CallExpr]*operator.Call{}}, append(frames, f)
		}
		return codes[f]
	}
	p.Body = codeOf(a.root)
	p.Body.Func = nil
	for _, f := range a.frames {
		if f.pass == a.pass {
			a.describeFrame(f, codeOf, p)
		}
	}
	for _, acc := range a.current() {
		a.describeAccess(acc, codeOf(acc.frame), p)
	}
	for _, notes := range []*[]operator.Note{&p.Locks, &p.Detours} {
		slices.SortFunc(*notes, func(x, y operator.Note) int { return cmp.Or(cmp.Compare(x.Pos, y.Pos), cmp.Compare(x.Text, y.Text)) })
		*notes = slices.Compact(*notes)
	}
	var all []*operator.Code
	for _, f := range frames {
		all = append(all, codes[f])
	}
	dropIdleCalls(all)
	p.Copies = mergeEqual(all)
	return p
}

func addEdit(code *operator.Code, e placed) {
	if !slices.Contains(code.Edits[e.node], e.Edit) {
		code.Edits[e.node] = append(code.Edits[e.node], e.Edit)
		slices.SortFunc(code.Edits[e.node], func(x, y operator.Edit) int { // a place must be wrapped while it still is one
			return cmp.Or(cmp.Compare(min(x.Form, 1), min(y.Form, 1)), cmp.Compare(x.Action, y.Action), cmp.Compare(x.Form, y.Form), cmp.Compare(x.Number, y.Number))
		})
	}
}

func (a *analysis) describeFrame(f *frame, codeOf func(*frame) *operator.Code, p *operator.Protection) {
	code := codeOf(f)
	code.From = append(code.From, f.Func)
	for _, note := range f.detours {
		addEdit(code, placed{a.statementAt(f, note.Pos), operator.Edit{Action: operator.Alone}})
	}
	p.Detours = append(p.Detours, f.detours...)
	for _, stmt := range f.holds {
		addEdit(code, placed{stmt, operator.Edit{Action: operator.Hold}})
	}
	for _, instr := range slices.SortedFunc(maps.Keys(f.calls), func(x, y *ssa.Call) int { return cmp.Compare(x.Pos(), y.Pos()) }) {
		call := &operator.Call{Dynamic: instr.Call.IsInvoke(), Foreign: !a.samePackage(f.node, f.calls[instr][0].node)}
		for _, target := range f.calls[instr] {
			call.Targets = append(call.Targets, codeOf(target))
		}
		code.Calls[f.at[instr.Pos()].(*ast.CallExpr)] = call
	}
}

// statementAt returns the innermost statement of a list that holds a position, or else the frame's first.
func (a *analysis) statementAt(f *frame, pos token.Pos) ast.Stmt {
	found := a.top(f)
	source.InspectOwn(f.parents[found], func(n ast.Node, stack []ast.Node) {
		if stmt, ok := n.(ast.Stmt); ok && len(stack) > 0 && source.ListRef(stack[len(stack)-1]) != nil && source.Within(pos, n) {
			found = stmt
		}
	})
	return found
}

func (a *analysis) describeAccess(acc *access, code *operator.Code, p *operator.Protection) {
	later, logged := a.logged[acc]
	lock := acc.lock
	if !acc.shared {
		lock = nil
	}
	if a.loop.Naive {
		if logged = acc.write; !acc.contended {
			a.shareUnit([]*access{acc})
		}
		lock = acc.lock
	}
	// A log is made before the rest of its statement runs, and so cannot rely on a lock that is taken there.
	if lock != nil && (acc.locks || logged || a.loop.Naive) {
		addEdit(code, lock.placed)
	}
	if lock != nil && acc.locks {
		p.Locks = append(p.Locks, operator.Note{Pos: lock.node.Pos(), Text: lockName(lock)})
	}
	switch {
	case logged:
		for _, save := range acc.saves {
			addEdit(code, save)
		}
		if !p.Early.Pos.IsValid() && later.Pos.IsValid() {
			p.Early, p.Later = operator.Note{Pos: acc.pos, Text: acc.describe()}, later
		}
	case acc.write && acc.shared && !p.Failsafe.IsValid():
		p.Failsafe = acc.pos
	}
}

// dropIdleCalls lets calls go to the originals of functions that need no edit, at any depth.
func dropIdleCalls(all []*operator.Code) {
	needed := map[*operator.Code]bool{}
	needs := func(call *operator.Call) bool {
		return slices.ContainsFunc(call.Targets, func(target *operator.Code) bool { return needed[target] })
	}
	for changed := true; changed; {
		changed = false
		for _, code := range all {
			if !needed[code] && (len(code.Edits) > 0 || slices.ContainsFunc(slices.Collect(maps.Values(code.Calls)), needs)) {
				needed[code], changed = true, true
			}
		}
	}
	for _, code := range all {
		maps.DeleteFunc(code.Calls, func(_ *ast.CallExpr, call *operator.Call) bool { return !needs(call) })
	}
}

// mergeEqual makes one copy of those that would read the same, and returns the ones that the first calls.
func mergeEqual(all []*operator.Code) (copies []*operator.Code) {
	leader := map[*operator.Code]*operator.Code{}
	for classes := -1; ; {
		first, next := map[string]*operator.Code{}, map[*operator.Code]*operator.Code{}
		for _, code := range all {
			text := fmt.Sprintf("%p %s", leader[code], code.Describe(func(target *operator.Code) string { return fmt.Sprintf("%p", leader[target]) }))
			first[text] = cmp.Or(first[text], code)
			next[code] = first[text]
		}
		if leader = next; len(first) == classes {
			break
		}
		classes = len(first)
	}
	copies = all[:1:1]
	for i := 0; i < len(copies); i++ {
		for _, e := range copies[i].CallsInOrder() {
			call := copies[i].Calls[e]
			for k, target := range call.Targets {
				if call.Targets[k] = leader[target]; !slices.Contains(copies, leader[target]) {
					copies = append(copies, leader[target])
				}
			}
		}
	}
	return copies[1:]
}

func lockName(u *unit) string {
	e, ok := u.node.(ast.Expr)
	switch {
	case !ok:
		return "the element"
	case u.Action == operator.LockGroup:
		return "one lock for all that is like " + types.ExprString(e)
	case u.Form == operator.Elements || u.Form == operator.Room:
		return "the elements of " + types.ExprString(e)
	}
	return types.ExprString(e)
}
