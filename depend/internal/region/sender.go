package region

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A send tells the sender that the loop is done with earlier items, and a loop that receives ahead says so
// too soon. That shows if the sender then panics, ends the program or tells a third goroutine. So without
// readahead the sender must be known, and able to do nothing but compute, send and close.

// A channel is the uses of one that a loop receives from.
type channel struct {
	receive *ssa.UnOp
	made    *ssa.MakeChan
	call    *ssa.Call // that returns it to the loop's function, or nil if that makes it
	start   *ssa.Go
	uses    map[ssa.Instruction]bool // its sends and its close
}

// hasMuteSender reports whether a receive is from a new channel that only one such goroutine holds besides.
func hasMuteSender(instr ssa.Instruction) bool {
	receive, ok := instr.(*ssa.UnOp)
	if !ok {
		return false
	}
	c := &channel{receive: receive, uses: map[ssa.Instruction]bool{}}
	from := storedValue(receive.X)
	if c.call, ok = from.(*ssa.Call); ok {
		from = soleResult(c.call.Call.StaticCallee())
	}
	if c.made, ok = from.(*ssa.MakeChan); !ok || !c.follow(c.made) || c.call != nil && !c.follow(c.call) {
		return false
	}
	return c.start != nil && c.start.Block() == c.made.Block() && c.closesLast() && c.isMute(c.start.Call.StaticCallee(), nil)
}

// storedValue looks through changes of type, and loads of a variable to the first store.
func storedValue(v ssa.Value) ssa.Value {
	switch v := v.(type) {
	case *ssa.ChangeType:
		return storedValue(v.X)
	case *ssa.UnOp:
		if variable, ok := v.X.(*ssa.Alloc); ok {
			for _, use := range *variable.Referrers() {
				if store, ok := use.(*ssa.Store); ok && store.Addr == variable && store.Block() == variable.Block() {
					return store.Val
				}
			}
		}
	}
	return v
}

func soleResult(fn *ssa.Function) (result ssa.Value) {
	if fn == nil {
		return nil
	}
	for _, block := range fn.Blocks {
		if ret, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok {
			if result != nil {
				return nil
			}
			result = storedValue(ret.Results[0])
		}
	}
	return result
}

// follow notes the uses of a value that is the channel, or the address of a variable that holds it. It
// reports whether all are understood.
func (c *channel) follow(v ssa.Value) bool {
	return !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool { return !c.note(v, use) })
}

func (c *channel) note(v ssa.Value, use ssa.Instruction) bool {
	switch use := use.(type) {
	case *ssa.DebugRef:
		return true
	case *ssa.ChangeType:
		return c.follow(use)
	case *ssa.UnOp:
		return use == c.receive || use.Op == token.MUL && c.follow(use)
	case *ssa.Store:
		variable, ok := use.Addr.(*ssa.Alloc)
		if use.Addr == v {
			return use.Val == ssa.Value(c.made) || use.Val == ssa.Value(c.call)
		}
		return ok && (v == ssa.Value(c.made) || v == ssa.Value(c.call)) && variable.Block() == use.Block() && c.follow(variable)
	case *ssa.Return:
		return c.call != nil && use.Parent() == c.made.Parent()
	case *ssa.MakeClosure:
		return c.handOver(v, use.Bindings, func(i int) ssa.Value { return use.Fn.(*ssa.Function).FreeVars[i] }) &&
			!slices.ContainsFunc(*use.Referrers(), func(next ssa.Instruction) bool {
				start, starts := next.(*ssa.Go)
				_, isRemark := next.(*ssa.DebugRef)
				return !isRemark && !(starts && start.Call.Value == use && c.startedBy(start))
			})
	case *ssa.Go:
		return c.startedBy(use) && c.handOver(v, use.Call.Args, func(i int) ssa.Value { return use.Call.StaticCallee().Params[i] })
	case *ssa.Send:
		c.uses[use] = true
		return use.X != v
	case ssa.CallInstruction:
		c.uses[use] = true
		return callsBuiltin(use, "close")
	}
	return false
}

func (c *channel) startedBy(start *ssa.Go) bool {
	callee := start.Call.StaticCallee()
	if c.start != nil && c.start != start || callee == nil || callee.Blocks == nil || callee == start.Parent() {
		return false
	}
	c.start = start
	return true
}

func (c *channel) handOver(v ssa.Value, operands []ssa.Value, inCallee func(int) ssa.Value) bool {
	for i, operand := range operands {
		if operand == v && !c.follow(inCallee(i)) {
			return false
		}
	}
	return true
}

// closesLast reports whether only the sender sends and closes, and does neither once it has closed.
func (c *channel) closesLast() bool {
	closes := 0
	for use := range c.uses {
		block := use.Block()
		after := block.Instrs[slices.Index(block.Instrs, use)+1:]
		ok := use.Parent() == c.start.Call.StaticCallee()
		switch use.(type) {
		case *ssa.Defer:
			closes, ok = closes+1, ok && block.Index == 0
		case *ssa.Call:
			closes, ok = closes+1, ok && len(block.Succs) == 0 && !slices.ContainsFunc(after, func(next ssa.Instruction) bool { return c.uses[next] })
		}
		if !ok {
			return false
		}
	}
	return closes <= 1
}

// isMute reports whether a function only computes and uses the channel. The stack leads to it.
func (c *channel) isMute(fn *ssa.Function, stack []*ssa.Function) bool {
	const maxDepth = 4
	if fn == nil || fn.Blocks == nil || len(stack) > maxDepth || slices.Contains(stack, fn) {
		return false
	}
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			call, isCall := instr.(*ssa.Call)
			if !c.uses[instr] && !isHarmless(instr) && !(isCall && c.isMute(call.Call.StaticCallee(), append(stack, fn))) {
				return false
			}
		}
	}
	return true
}
