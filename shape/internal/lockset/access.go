package lockset

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/flow"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/source"
)

// An operand is a value through which an instruction touches memory. For what a call that is not followed
// touches further away, via is nil. For a variable that SSA keeps out of memory, only id is set.
type operand struct {
	instr ssa.Instruction
	via   ssa.Value
	id    *ast.Ident
}

// An access is an operand in one frame.
type access struct {
	operand
	number int
	frame  *frame
	pos    token.Pos
	spots  []spot
	write  bool
	handles

	contended bool  // another iteration may change what it touches, or touch what it changes
	lock      *unit // that it then takes, or nil if there is no way to write that

	// These describe the last pass that reached it.
	pass    int
	address value
	shared  bool // other iterations may see what it touches
	locks   bool // its lock may not be held yet
}

func (a *analysis) newAccess(f *frame, o operand, pos token.Pos, spots []spot, write bool) *access {
	acc := &access{operand: o, number: len(a.accesses), frame: f, pos: pos, spots: spots, write: write}
	f.accesses[o], a.accesses = acc, append(a.accesses, acc)
	if acc.handles = a.handlesOf(acc); a.protects {
		acc.contended = true // it was not there when the units were chosen
	}
	return acc
}

// current returns the accesses of the last pass.
func (a *analysis) current() []*access {
	return slices.DeleteFunc(slices.Clone(a.accesses), func(acc *access) bool { return acc.pass != a.pass })
}

// touch protects what an instruction itself reads and writes.
func (a *analysis) touch(f *frame, instr ssa.Instruction, s *state) {
	var done []ssa.Value
	for _, in := range f.lowered[instr] {
		if !touches(in) || slices.Contains(done, in.Via) || a.isExempt(f, instr, in.Via) {
			continue
		}
		done = append(done, in.Via)
		acc := f.accesses[operand{instr: instr, via: in.Via}]
		if acc == nil {
			var spots []spot
			write := false
			for _, same := range f.lowered[instr] {
				if touches(same) && same.Via == in.Via {
					spots, write = append(spots, a.spots(same)...), write || same.Op == heap.Store
				}
			}
			acc = a.newAccess(f, operand{instr: instr, via: in.Via}, in.Pos, spots, write)
		}
		if call, ok := instr.(*ssa.Call); ok && builtinName(call) == "clear" {
			for _, sp := range acc.spots {
				a.record(sp, fresh, false, s)
			}
		}
		a.protect(acc, s)
	}
}

func touches(in *heap.Instr) bool { return (in.Op == heap.Load || in.Op == heap.Store) && !in.Silent }

// isExempt reports whether an operand is a local variable, the worklist, or an array that is only counted.
func (a *analysis) isExempt(f *frame, instr ssa.Instruction, via ssa.Value) bool {
	switch instr := instr.(type) {
	case *ssa.Call:
		pushes := f == a.root && slices.ContainsFunc(a.loop.Pushes, func(e *ast.CallExpr) bool { return e.Lparen == instr.Pos() })
		return pushes && via == instr.Call.Args[0]
	case *ssa.UnOp:
		if !isPointer(instr.Type()) && arrayLength(instr.Type()) >= 0 && len(uses(instr)) == 0 && f.ranged(instr) != nil {
			return true
		}
	}
	_, isLocal := a.localAt(f, via)
	return isLocal
}

func uses(v ssa.Value) []ssa.Instruction {
	return slices.DeleteFunc(slices.Clone(*v.Referrers()), func(use ssa.Instruction) bool {
		_, debug := use.(*ssa.DebugRef)
		return debug
	})
}

func (a *analysis) useVariable(id *ast.Ident, s *state) {
	use, ok := a.loop.Variables[id]
	if !ok {
		return
	}
	acc := a.root.accesses[operand{id: id}]
	if acc == nil {
		acc = a.newAccess(a.root, operand{id: id}, id.Pos(), nil, use.Write)
	}
	a.protect(acc, s)
}

// protect decides whether an access must lock, and notes a write as one that an abort would have to undo.
func (a *analysis) protect(acc *access, s *state) {
	acc.pass, acc.locks, acc.shared = a.pass, false, acc.id != nil || slices.ContainsFunc(acc.spots, func(sp spot) bool { return a.shared[sp.site] })
	if acc.via != nil {
		acc.address = a.get(acc.frame, acc.via)[0]
		acc.shared = acc.shared && !acc.address.isFresh()
	}
	if !acc.shared || !a.protects {
		return
	}
	if acc.contended && acc.lock == nil {
		a.detour(acc.frame, acc.pos, s, acc.describe()+", and parc cannot put a lock there")
		return
	}
	if acc.contended {
		a.acquire(acc, s)
	}
	if acc.write {
		s.pending = flow.With(s.pending, acc.number)
		if a.undoes {
			a.mayAbort(s, operator.Note{Pos: source.LoopBody(a.loop.Stmt).Rbrace, Text: "may panic, after which its writes or its output can be seen"})
		}
		if note, ok := a.unsaved[acc]; ok {
			a.detour(acc.frame, acc.pos, s, acc.describe()+", which parc cannot undo, and then "+note.Text)
		}
	}
}

func (a *analysis) acquire(acc *access, s *state) {
	var object value
	switch u := acc.lock; {
	case u.Action == operator.LockGroup:
		object = exactly(a.terms.make(fixed, nil, nil, u.Number))
	case acc.id != nil:
		object = exactly(a.terms.make(fixed, nil, nil, a.loop.Variables[acc.id].Var))
	case u.Form == operator.Room: // which no fact covers
		acc.locks = true
		a.mayAbort(s, operator.Note{Pos: acc.pos, Text: acc.describe()})
		return
	case u.Form == operator.Elements:
		object = a.terms.step(a.get(acc.frame, u.via)[0], element, every, -1)
	default:
		object = a.get(acc.frame, u.via)[0]
	}
	if acc.locks = !s.holds(object) || a.loop.Naive; acc.locks {
		s.locked[object.self] = true
		a.mayAbort(s, operator.Note{Pos: acc.pos, Text: acc.describe()})
	}
}

// mayAbort has all the writes that may have happened logged.
func (a *analysis) mayAbort(s *state, why operator.Note) {
	if s.pending == nil {
		return
	}
	a.spend(s.pending.BitLen())
	for n := range s.pending.BitLen() {
		if w := a.accesses[n]; flow.Has(s.pending, n) && a.logged[w] == (operator.Note{}) {
			if a.logged[w] = why; len(w.saves) == 0 && a.unsaved[w] == (operator.Note{}) {
				a.unsaved[w], a.changed = why, true
			}
		}
	}
}

// detour has the iteration give up at the statement around a place.
func (a *analysis) detour(f *frame, pos token.Pos, s *state, what string) {
	if !pos.IsValid() || f == a.root && !a.inLoop(pos) {
		pos = a.top(f).Pos()
	}
	note := operator.Note{Pos: pos, Text: what}
	f.detours, s.direct = append(f.detours, note), false
	a.mayAbort(s, note)
}

func (acc *access) describe() string {
	verb, what := "reads ", "shared memory"
	if acc.write {
		verb = "writes "
	}
	if acc.name != "" {
		what = acc.name
	}
	return verb + what
}

// conflict reports whether one access may change what another touches.
func (a *analysis) conflict(writer, other *access) bool {
	written := map[int]bool{}
	for _, sp := range writer.spots {
		for _, k := range a.writtenKeys(sp) {
			written[k] = written[k] || sp.write
		}
	}
	return slices.ContainsFunc(other.spots, func(sp spot) bool {
		return slices.ContainsFunc(a.touchedKeys(sp), func(k int) bool { return written[k] })
	})
}

func sameType(a, b types.Type) bool { return types.IdenticalIgnoreTags(a.Underlying(), b.Underlying()) }
