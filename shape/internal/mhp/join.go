package mhp

import (
	"go/ast"
	"go/constant"
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// A join is a WaitGroup, an errgroup.Group or a channel that a function makes and keeps to itself and its
// goroutines. Once one of its waits has returned, those goroutines have done all that they will.
type join struct {
	made  ssa.Instruction
	waits []ssa.Instruction

	forks   []ssa.Instruction // calls of Go
	adds    []*ssa.Call
	signals map[*ssa.Go]int // the Dones, sends and closes of each goroutine
}

// findJoin returns the join that a thread provably signals, or nil.
func findJoin(spawn *heap.Instr) *join {
	if spawn.Func.Kind == heap.Model {
		return nil
	}
	for _, block := range spawn.Func.SSA.Blocks {
		for _, instr := range block.Instrs {
			made, ok := instr.(ssa.Value)
			if !ok || !makesJoin(made) {
				continue
			}
			j := &join{made: instr, signals: map[*ssa.Go]int{}}
			if part, ok := made.(*ssa.Extract); ok {
				j.made = part.Tuple.(*ssa.Call)
			}
			start, _ := spawn.SSA.(*ssa.Go)
			if j.follow(made, nil) && j.counts(made) && (slices.Contains(j.forks, spawn.SSA) || j.signals[start] == 1) {
				return j
			}
		}
	}
	return nil
}

const errgroup = "golang.org/x/sync/errgroup"

func makesJoin(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.MakeChan:
		return true
	case *ssa.Alloc:
		return v.Type().String() == "*sync.WaitGroup" || v.Type().String() == "*"+errgroup+".Group"
	case *ssa.Extract:
		call, ok := v.Tuple.(*ssa.Call)
		return ok && v.Index == 0 && call.Call.StaticCallee() != nil && call.Call.StaticCallee().String() == errgroup+".WithContext"
	}
	return false
}

// follow sorts the uses of a reference to the join, in its function or in the goroutine of a go statement.
// It returns false for any that it does not know.
func (j *join) follow(v ssa.Value, in *ssa.Go) bool {
	return !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.DebugRef:
			return false
		case *ssa.ChangeType:
			return !j.follow(use, in)
		case *ssa.Store: // into a variable that closures capture
			variable, ok := use.Addr.(*ssa.Alloc)
			return !ok || use.Val != v || variable.Block() != j.made.Block() || !j.followVariable(variable, use, in)
		case *ssa.MakeClosure:
			inner, start := entered(use, v)
			return in != nil || start == nil || !j.follow(inner, start)
		case *ssa.UnOp:
			j.waits = append(j.waits, use)
			return use.Op != token.ARROW || in != nil
		case *ssa.Send:
			return use.Chan != v || !j.signal(use, in)
		case ssa.CallInstruction:
			return !j.call(use, v, in)
		}
		return true
	})
}

func (j *join) followVariable(variable ssa.Value, set *ssa.Store, in *ssa.Go) bool {
	return !slices.ContainsFunc(*variable.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.UnOp:
			return !j.follow(use, in)
		case *ssa.MakeClosure:
			inner, start := entered(use, variable)
			return in != nil || start == nil || !j.followVariable(inner, set, start)
		}
		_, isRemark := use.(*ssa.DebugRef)
		return !isRemark && use != set
	})
}

// entered returns what a captured value is inside a closure, and the go statement that is its only use.
func entered(closure *ssa.MakeClosure, captured ssa.Value) (ssa.Value, *ssa.Go) {
	uses := slices.DeleteFunc(slices.Clone(*closure.Referrers()), func(use ssa.Instruction) bool { _, ok := use.(*ssa.DebugRef); return ok })
	if len(uses) != 1 {
		return nil, nil
	}
	start, _ := uses[0].(*ssa.Go)
	if start == nil || start.Call.Value != closure {
		return nil, nil
	}
	return closure.Fn.(*ssa.Function).FreeVars[slices.Index(closure.Bindings, captured)], start
}

func (j *join) call(use ssa.CallInstruction, v ssa.Value, in *ssa.Go) bool {
	common := use.Common()
	callee, at := common.StaticCallee(), slices.Index(common.Args, v)
	if start, ok := use.(*ssa.Go); ok {
		return in == nil && callee != nil && callee.Blocks != nil && at >= 0 && !slices.Contains(common.Args[at+1:], v) && j.follow(callee.Params[at], start)
	}
	if builtin, ok := common.Value.(*ssa.Builtin); ok {
		return builtin.Name() == "close" && j.signal(use, in)
	}
	if callee == nil || at != 0 || callee.Pkg == nil || callee.Pkg.Pkg.Path() != "sync" && callee.Pkg.Pkg.Path() != errgroup {
		return false
	}
	call, _ := use.(*ssa.Call)
	switch name := callee.Name(); {
	case name == "Done":
		return j.signal(use, in)
	case in != nil:
		return false
	case call == nil: // a deferred call joins too late to tell
		return name == "Wait"
	case name == "Wait":
		j.waits = append(j.waits, call)
	case name == "Go":
		j.forks = append(j.forks, call)
	case name == "Add":
		j.adds = append(j.adds, call)
	default:
		return name == "SetLimit"
	}
	return true
}

// signal notes a goroutine's signal, and reports whether nothing in it can come later.
func (j *join) signal(signal ssa.Instruction, in *ssa.Go) bool {
	if in == nil {
		return false
	}
	j.signals[in]++
	block := signal.Block()
	at := slices.Index(block.Instrs, signal)
	if isDefer(signal) {
		return block.Index == 0 && !slices.ContainsFunc(block.Instrs[:at], isDefer)
	}
	if defers(block.Parent()) {
		return false
	}
	return !slices.ContainsFunc(block.Instrs[at+1:], func(instr ssa.Instruction) bool {
		switch instr := instr.(type) {
		case *ssa.DebugRef, *ssa.RunDefers, *ssa.Return:
			return false
		case *ssa.Call:
			return instr.Pos().IsValid() // the marker of a statement is not
		}
		return true
	})
}

func isDefer(instr ssa.Instruction) bool { _, ok := instr.(*ssa.Defer); return ok }

// defers reports whether a function defers a call, itself or in the body of a loop over an iterator.
func defers(fn *ssa.Function) bool {
	return slices.ContainsFunc(fn.Blocks, func(b *ssa.BasicBlock) bool { return slices.ContainsFunc(b.Instrs, isDefer) }) ||
		slices.ContainsFunc(fn.AnonFuncs, func(body *ssa.Function) bool {
			_, isLoop := body.Syntax().(*ast.RangeStmt)
			return isLoop && defers(body)
		})
}

// counts reports whether a wait cannot return before the last signal. A channel may have one goroutine,
// and a WaitGroup must have been added to for each.
func (j *join) counts(made ssa.Value) bool {
	_, isChannel := made.(*ssa.MakeChan)
	unused := slices.Clone(j.adds)
	for start, signals := range j.signals {
		if isChannel {
			return len(j.signals) == 1 && signals == 1 && !repeatsWithout(start.Block(), j.made.Block())
		}
		i := slices.IndexFunc(unused, func(add *ssa.Call) bool { return add != nil && j.covers(add, start) })
		if i < 0 || signals != 1 {
			return false
		}
		unused[i] = nil
	}
	return !slices.ContainsFunc(unused, func(add *ssa.Call) bool { return add != nil && !isPositive(add.Call.Args[1]) })
}

func isPositive(v ssa.Value) bool {
	c, ok := v.(*ssa.Const)
	return ok && constant.Sign(c.Value) > 0
}

// covers reports whether an Add counts all the goroutines that a go statement starts after it: it is the
// last Add before it in its block, or adds the number of trips of the loop around it.
func (j *join) covers(add *ssa.Call, start *ssa.Go) bool {
	count, block := add.Call.Args[1], start.Block()
	if add.Block() == block {
		between := block.Instrs[min(slices.Index(block.Instrs, ssa.Instruction(add)), slices.Index(block.Instrs, ssa.Instruction(start))):]
		next := slices.IndexFunc(between, func(instr ssa.Instruction) bool { _, ok := instr.(*ssa.Go); return ok })
		return isPositive(count) && between[0] == add && between[next] == start
	}
	if len(j.signals) > 1 || !add.Block().Dominates(block) {
		return false
	}
	for header := block; header != add.Block(); header = header.Idom() {
		if limit := tripsOf(header, block); limit != nil && sameNumber(limit, count) {
			return !repeatsWithout(block, header) && !repeatsWithout(header.Idom(), add.Block())
		}
	}
	return false
}
