package region

import (
	"go/ast"
	"go/token"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/depend/internal/cost"
	"github.com/parc/parc/depend/internal/index"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// An instance is the candidate in one lowering of its function. Generic code has one for each
// instantiation, and the one plan must be right for them all.
type instance struct {
	fn     *heap.Func
	entry  *heap.Instr     // the mark where a task begins
	header *ssa.BasicBlock // of a loop
	inside map[ssa.Instruction]bool

	set       *effect.Set
	touches   []*touch
	locations locations
	acts      []*effect.Event // one for each act of each statement
	loads     map[frameInstr][]*touch
	unwinding func() effect.Unwinding // found when first needed

	// general evaluates addresses in terms of the iteration's number and of what no task changes.
	general *view
	locks   bool // it uses locks or atomics
	asking  bool // in rewriters

	disturbed func() bool // a deferred call may write what it touches
}

type frameInstr struct {
	frame *effect.Frame
	instr ssa.Instruction
}

// A touch is an access, placed in the source.
type touch struct {
	*effect.Access
	in       *instance
	location *location
	stmt     ast.Stmt
	place    int       // of stmt
	pos      token.Pos // in stmt, or NoPos if it may be anywhere in it
}

func (c *candidate) newInstance(mark *heap.Instr, only []effect.Restriction) (*instance, *plan.Reason) {
	in := &instance{fn: mark.Func, entry: mark, inside: map[ssa.Instruction]bool{}}
	in.unwinding = func() effect.Unwinding {
		if c.unwindings[in.fn] == nil {
			c.unwindings[in.fn] = c.facts.Unwinding(in.fn)
		}
		return c.unwindings[in.fn]
	}
	var repeated map[*ssa.BasicBlock]bool
	if c.loop != nil {
		if repeated = in.findLoop(mark); repeated == nil {
			return nil, because(c.start, "annotate the statements in it instead", "the loop never runs a second iteration")
		}
	}
	for instr, owner := range in.fn.Owner {
		place, ok := c.place[owner]
		in.inside[instr] = ok && (place != control || repeated[instr.Block()])
	}
	region := &effect.Region{Func: in.fn, Entry: in.entry, Meter: c.meter, Only: only}
	if c.loop != nil {
		region.Header = in.fn.Blocks[in.header.Index]
	}
	for instr := range in.fn.Instrs {
		switch {
		case !in.inside[instr.SSA]:
		case instr.Op == heap.Phi && instr.SSA.Block() == in.header:
			region.Carried = append(region.Carried, instr)
		default:
			region.Instrs = append(region.Instrs, instr)
		}
	}
	err := c.findEffects(in, region)
	if err == nil {
		if region.Forward = c.forwardedLoads(in); len(region.Forward) > 0 {
			err = c.findEffects(in, region)
		}
	}
	if err != nil {
		return nil, because(c.start, "move part of the work out of the task", "%v", err)
	}
	return in, nil
}

// findLoop finds the loop that begins after a mark, and returns its blocks.
func (in *instance) findLoop(mark *heap.Instr) map[*ssa.BasicBlock]bool {
	for instr := range in.fn.Instrs {
		if instr.Op == heap.Mark && instr.Repeats && instr.Stmt == mark.Stmt {
			in.entry = instr
		}
	}
	for block := in.entry.SSA.Block(); block != nil && block != mark.SSA.Block(); block = block.Idom() {
		if blocks := cost.Loop(block); blocks[in.entry.SSA.Block()] {
			in.header = block
			return blocks
		}
	}
	return nil
}

func (c *candidate) findEffects(in *instance, region *effect.Region) (err error) {
	if in.set, err = c.facts.Effects(region); err != nil {
		return err
	}
	c.meter.Spend(stepsToPlace * len(in.set.Accesses))
	in.touches, in.loads, in.locations = nil, map[frameInstr][]*touch{}, newLocations()
	in.disturbed = sync.OnceValue(func() bool {
		all := newLocations()
		for _, a := range in.set.Accesses {
			all.of(a)
		}
		return slices.ContainsFunc(all.all, func(l *location) bool { return !l.first.Object.Fresh && in.unwinding().Disturbs(l.first) })
	})
	type identity struct {
		top      *heap.Instr
		location *location
		grows    bool
		via      frameInstr
		arg      int
	}
	seen := map[identity]bool{}
	for _, a := range in.set.Accesses {
		if a.Class.Kind == heap.Yield {
			if !a.Object.Fresh && !c.isOwnYield(in, a) {
				in.set.Events = append(in.set.Events, &effect.Event{Act: heap.Resumes, What: "yields to a loop that has tasks of its own", Top: a.Top, At: a.At})
			}
			continue
		}
		l := in.locations.of(a)
		if a.Class.Kind == heap.Synchronizer {
			if in.locks = true; !a.Object.Fresh && c.synchronizes(in, a, l) {
				in.set.Events = append(in.set.Events, &effect.Event{Act: heap.Sync, What: "uses a lock or an atomic that must keep its place", Top: a.Top, At: a.At})
			}
		}
		id := identity{a.Top, l, a.Grows, frameInstr{}, a.Arg}
		if a.Via != nil {
			id.via = frameInstr{a.Frame, a.Instr.SSA}
		}
		if seen[id] {
			continue
		}
		seen[id] = true
		t := &touch{Access: a, in: in, location: l, stmt: a.Top.Stmt, place: c.place[a.Top.Stmt]}
		if source.Within(a.Top.Pos, t.stmt) {
			t.pos = a.Top.Pos
		}
		in.touches, l.touches = append(in.touches, t), append(l.touches, t)
		if !a.Write {
			in.loads[id.via] = append(in.loads[id.via], t)
		}
	}
	in.acts, in.general = distinctActs(in.set.Events), c.newView(in, c.names(in, nil))
	return nil
}

// distinctActs returns the first event for each act of each statement.
func distinctActs(events []*effect.Event) (distinct []*effect.Event) {
	type act struct {
		heap.Act
		stmt ast.Stmt
	}
	seen := map[act]bool{}
	for _, e := range events {
		if key := (act{e.Act, e.Top.Stmt}); !seen[key] {
			seen[key], distinct = true, append(distinct, e)
		}
	}
	return distinct
}

// synchronizes reports whether the use of a lock or an atomic is an ordering point. If no other goroutine
// can use it meanwhile, it is only an access. But a task that waits for a lock cannot be stopped.
func (c *candidate) synchronizes(in *instance, a *effect.Access, l *location) bool {
	return a.Class.Holder == heap.Lock && (c.mayBeStopped(in, a.Top.Stmt) || c.unlocksForOther(in, a)) || c.exposedBy(in, heap.Sync, l)
}

// unlocksForOther reports whether an access is the region's own RUnlock of what another task may have
// locked. Both count as reads, so no conflict would keep them in order.
func (c *candidate) unlocksForOther(in *instance, a *effect.Access) bool {
	calls := func(a *effect.Access, method string) bool {
		call, ok := a.Top.SSA.(*ssa.Call)
		return ok && call.Call.StaticCallee() != nil && call.Call.StaticCallee().String() == "(*sync.RWMutex)."+method
	}
	return calls(a, "RUnlock") && !slices.ContainsFunc(in.set.Accesses, func(b *effect.Access) bool {
		sameTask := c.loop != nil || c.place[a.Top.Stmt] == c.place[b.Top.Stmt]
		return sameTask && b.Object == a.Object && b.Offset == a.Offset && calls(b, "RLock") && index.Dominates(b.Top.SSA, a.Top.SSA)
	})
}

// mayBeStopped reports whether the program may have to wait for a statement to stop, after an earlier
// task has left or panicked.
func (c *candidate) mayBeStopped(in *instance, s ast.Stmt) bool {
	if c.loop == nil && c.place[s] == 0 {
		return false
	}
	return len(c.exits(c.top)) > 0 || in.unwinding().Survivable() || in.disturbed()
}

// writers returns the writes that may change what a load reads.
func (c *candidate) writers(in *instance, frame *effect.Frame, load ssa.Instruction) []*touch {
	var found []*touch
	seen := map[*location]bool{}
	for _, read := range in.loads[frameInstr{frame, load}] {
		for _, l := range c.aliases(read) {
			if o := l.first.Object; !seen[l] && (!o.Fresh || len(o.Publishers) > 0 || o == read.Object) {
				seen[l], found = true, append(found, l.touches...)
			}
		}
	}
	c.meter.Spend(len(found))
	return found
}

// stable reports whether a load reads the same value all through the region.
func (c *candidate) stable(in *instance, frame *effect.Frame, load ssa.Instruction) bool {
	return len(c.writers(in, frame, load)) == 0 && !c.isExposed(in, in.loads[frameInstr{frame, load}])
}

// isExposed reports whether what the reads find can change other than by the region's own writes, or
// does not exist before the task does.
func (c *candidate) isExposed(in *instance, reads []*touch) bool {
	return slices.ContainsFunc(reads, func(read *touch) bool {
		return read.Object.Fresh || !in.surelyRuns(read) && c.isContended(read) ||
			slices.ContainsFunc(in.acts, func(e *effect.Event) bool { return c.exposes(e, read) })
	})
}

// surelyRuns reports whether every task makes an access. If not, a guard that made it might race with
// another goroutine where the program does not.
func (in *instance) surelyRuns(a *touch) bool {
	if a.Via == nil {
		return false
	}
	instr := a.Instr.SSA
	for f := a.Frame; f.Parent != nil; f = f.Parent {
		if instr != nil && instr.Block().Index != 0 || f.Call.Callee == nil {
			return false
		}
		instr = f.Call.SSA
	}
	if instr == nil {
		return false
	}
	return instr.Block() == in.entry.SSA.Block() || instr.Block() == in.header
}

// rewriters returns the writes to what a load reads, and whether arithmetic shows that no other
// iteration makes them.
func (c *candidate) rewriters(in *instance, frame *effect.Frame, load ssa.Instruction) (writes []*effect.Access, own bool) {
	reads, writers := in.loads[frameInstr{frame, load}], c.writers(in, frame, load)
	if c.loop == nil || in.asking || len(writers) == 0 || c.isExposed(in, reads) {
		return nil, false
	}
	in.asking = true // the places of these writes must not rest on the answer
	defer func() { in.asking = false }()
	for _, w := range writers {
		for _, read := range reads {
			if !slices.ContainsFunc(in.general.Footprints(w.Access), func(a *index.Footprint) bool {
				return slices.ContainsFunc(in.general.Footprints(read.Access), func(b *index.Footprint) bool { return index.AcrossIterations(a, b) == index.Apart })
			}) {
				return nil, false
			}
		}
		writes = append(writes, w.Access)
	}
	return writes, true
}

// forwardedLoads finds the loads that can only read what the same task has just stored, as in
// rows[i] = make(...) followed by rows[i][j] = x.
func (c *candidate) forwardedLoads(in *instance) map[*heap.Instr]heap.Var {
	forward := map[*heap.Instr]heap.Var{}
	root := in.set.Frames[0]
	for _, load := range in.set.Region.Instrs {
		if _, plain := load.SSA.(*ssa.UnOp); !plain || load.Op != heap.Load || load.Dst == 0 || load.Silent || len(in.fn.Values[load.SSA.(ssa.Value)]) != 1 {
			continue
		}
		writers := c.writers(in, root, load.SSA)
		if len(writers) == 0 || c.isExposed(in, writers) {
			continue
		}
		store := writers[0].Top
		_, plain := store.SSA.(*ssa.Store)
		sole := !slices.ContainsFunc(writers, func(w *touch) bool { return w.Top != store || w.Object.Fresh })
		if plain && sole && store.Offset == load.Offset && index.Dominates(store.SSA, load.SSA) && in.general.SamePlace(store.Via, load.Via) {
			forward[load] = store.Src
		}
	}
	return forward
}
