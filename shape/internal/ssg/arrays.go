package ssg

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// The elements of a slice or array of children are one selector with many edges. Which element a
// store replaces is not known, so the graphs describe a heap with more edges than the real one: every
// reference that was ever stored in an element stays, and append grows an array in place. Where that
// heap is a tree, so is the real one.

// loadElement is x := y[i].
func (g *graph) loadElement(y ref, s selector) []outcome {
	outcomes := []outcome{{g, null}}
	for to := range g.nodes[y].out[s].all {
		h := g.clone()
		to = h.materialize(to)
		n, grounded := &h.nodes[to], h.spine.has(s) && h.nodes[y].profiles.every(h.isGrounded)
		n.profiles = n.profiles.filter(func(p profile) bool { return p.count(s) > 0 }).change(func(p profile) profile {
			p.grounded = p.grounded || grounded && p.total(h.spine) == 1
			return p
		})
		if n.profiles.most(s.set()) == 1 {
			h.cutInto(to, s, y.set())
		}
		if n.profiles != nil && h.inherit(y, s, to) && h.sharpen() {
			outcomes = append(outcomes, outcome{h, to})
		}
	}
	return outcomes
}

// withPlainElements returns f with each use of an array of children as loads and stores of single
// elements, where that can be done.
func (a *analysis) withPlainElements(f *heap.Func) *heap.Func {
	if a.multiple == 0 || f.Kind == heap.Model {
		return f
	}
	replaced := map[*heap.Instr][]*heap.Instr{}
	for in := range f.Instrs {
		switch {
		case in.Op == heap.Alloc && a.kindOf[in.Site] != nil && a.kindOf[in.Site].own&a.multiple != 0:
			rewriteAppend(f, in.SSA, replaced)
		case in.Op == heap.Load && f.Plural.Has(int(in.Dst)):
			if via, plain := a.touched(in); via != 0 && !plain {
				rewriteArrayValue(f, in, replaced)
			}
		}
	}
	if len(replaced) == 0 {
		return f
	}
	rewritten := &heap.Func{Name: f.Name, SSA: f.SSA, Kind: f.Kind, Vars: f.Vars, Params: f.Params, Values: f.Values}
	rewritten.Plural.Copy(&f.Plural)
	for _, b := range f.Blocks {
		rewritten.Blocks = append(rewritten.Blocks, &heap.Block{Index: b.Index})
	}
	for i, b := range f.Blocks {
		block := rewritten.Blocks[i]
		for _, pred := range b.Preds {
			block.Preds = append(block.Preds, rewritten.Blocks[pred.Index])
		}
		for _, succ := range b.Succs {
			block.Succs = append(block.Succs, rewritten.Blocks[succ.Index])
		}
		for _, in := range b.Instrs {
			if with, ok := replaced[in]; ok {
				block.Instrs = append(block.Instrs, with...)
			} else {
				block.Instrs = append(block.Instrs, in)
			}
		}
	}
	return rewritten
}

// rewriteAppend turns append(s, x, y) into stores of x and y to s, or to a new array.
func rewriteAppend(f *heap.Func, instr ssa.Instruction, replaced map[*heap.Instr][]*heap.Instr) {
	arguments := appendedArguments(instr)
	if arguments == nil {
		return
	}
	var stores []*heap.Instr
	for in := range f.Instrs {
		element, _ := in.Via.(*ssa.IndexAddr)
		switch {
		case in.Op == heap.Store && element != nil && element.X == arguments:
			replaced[in], stores = nil, append(stores, in)
		case in.SSA != instr || in.Op == heap.Alloc:
		case in.Op == heap.Copy:
			replaced[in] = []*heap.Instr{in}
			for _, store := range stores {
				direct := *store
				direct.Addr = in.Dst
				replaced[in] = append(replaced[in], &direct)
			}
		default:
			replaced[in] = nil
		}
	}
}

// appendedArguments returns the array that go/ssa makes for the listed pointers of an append, or nil.
func appendedArguments(instr ssa.Instruction) *ssa.Alloc {
	call, ok := instr.(*ssa.Call)
	if !ok {
		return nil
	}
	if builtin, ok := call.Call.Value.(*ssa.Builtin); !ok || builtin.Name() != "append" {
		return nil
	}
	listed, ok := call.Call.Args[1].(*ssa.Slice)
	if !ok || listed.Block() != call.Block() {
		return nil
	}
	array, ok := listed.X.(*ssa.Alloc)
	if !ok || array.Comment != "varargs" || array.Block() != call.Block() {
		return nil
	}
	if _, ok := call.Type().Underlying().(*types.Slice).Elem().Underlying().(*types.Pointer); !ok {
		return nil
	}
	return array
}

// rewriteArrayValue turns the elements of a copy of an array, as range makes one, into loads from the
// array itself.
func rewriteArrayValue(f *heap.Func, load *heap.Instr, replaced map[*heap.Instr][]*heap.Instr) {
	var uses []*heap.Instr
	for in := range f.Instrs {
		if slices.Contains(slices.Collect(in.Uses), load.Dst) {
			if _, indexes := in.SSA.(*ssa.Index); !indexes || f.Plural.Has(int(in.Dst)) {
				return
			}
			uses = append(uses, in)
		}
	}
	replaced[load] = nil
	for _, use := range uses {
		one := *load
		one.Dst = use.Dst
		replaced[use] = []*heap.Instr{&one}
	}
}

// movesOne reports whether a load or store is of one element, unlike those of copy or clear.
func movesOne(in *heap.Instr) bool {
	switch in.SSA.(type) {
	case *ssa.UnOp, *ssa.Store:
		return true
	}
	return false
}
