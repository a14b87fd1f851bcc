package mhp

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// A preparation is the code that leads up to a function's sends, from the start of the function or of an
// iteration. An object that it allocates and does not publish is captured while it runs, even if it is sent
// right afterwards. Whoever gets hold of the object does so later.
type preparation struct {
	instrs map[*heap.Instr]bool
	shared []*effect.Access // all but those to captured objects
}

// WithoutUnsent returns a footprint less what goroutines do to new objects before they send them.
func (t *Threads) WithoutUnsent(whole *points.Footprint) *points.Footprint {
	return shared(&t.published, whole, func() *points.Footprint { return t.withoutUnsent(whole) })
}

func (t *Threads) withoutUnsent(whole *points.Footprint) *points.Footprint {
	preparations := t.preparations()
	prepared := func(in *heap.Instr) bool { return preparations[in.Func].instrs[in] }
	var funcs []*heap.Func
	seen := map[*heap.Func]bool{}
	work := slices.DeleteFunc(slices.Clone(whole.Funcs), func(f *heap.Func) bool { return !t.points.IsEntry(f) && len(t.points.Callers(f)) > 0 })
	for ; len(work) > 0; work = work[1:] {
		if seen[work[0]] {
			continue
		}
		seen[work[0]], funcs = true, append(funcs, work[0])
		for in := range work[0].Instrs {
			if !prepared(in) {
				work = append(work, t.points.Targets(in)...)
			}
		}
	}
	fp := t.points.Footprint(funcs, func(in *heap.Instr) bool { return !prepared(in) })
	for _, f := range funcs {
		for _, a := range preparations[f].shared {
			fp.Add(a)
		}
	}
	return fp
}

// findPreparations returns those of the user's functions, the goroutines' first.
func (r *Result) findPreparations(escape *allowance) map[*heap.Func]preparation {
	found := map[*heap.Func]preparation{}
	for _, onThread := range []bool{true, false} {
		for _, f := range r.points.Funcs {
			if f.Kind != heap.User || r.onThread[f] != onThread {
				continue
			}
			p := preparation{instrs: map[*heap.Instr]bool{}}
			for _, block := range f.SSA.Blocks {
				if slices.ContainsFunc(block.Instrs, sends) {
					p.add(escape, f, leadingTo(block))
					found[f] = p
				}
			}
		}
	}
	return found
}

func (p *preparation) add(escape *allowance, f *heap.Func, code map[ssa.Instruction]bool) {
	region := &effect.Region{Func: f}
	for in := range f.Instrs {
		if code[in.SSA] {
			region.Instrs = append(region.Instrs, in)
		}
	}
	if len(region.Instrs) == 0 || slices.ContainsFunc(region.Instrs, func(in *heap.Instr) bool { return in.Interleaved }) {
		return
	}
	region.Entry = region.Instrs[0]
	set, err := escape.effects(region)
	if err != nil {
		return
	}
	for _, in := range region.Instrs {
		p.instrs[in] = in.Mode == heap.Now && !hidesSharing(set, in) // other calls run outside it
	}
	for _, a := range set.Accesses {
		if !a.Object.Fresh || len(a.Object.Publishers) > 0 {
			p.shared = append(p.shared, a)
		}
	}
}

// hidesSharing reports whether a call may hand another goroutine a new object and then touch it, in a
// summary that leaves that out. To do so without a race, it must act or synchronize.
func hidesSharing(set *effect.Set, call *heap.Instr) bool {
	acts := func(e *effect.Event) bool { return e.Top == call && e.Act != heap.Recover }
	synchronizes := func(a *effect.Access) bool {
		return a.Top == call && (a.Class.Kind == heap.Synchronizer || a.Class.Kind == heap.Yield)
	}
	return set.Summarized[call] && (slices.ContainsFunc(set.Events, acts) || slices.ContainsFunc(set.Accesses, synchronizes))
}

func sends(instr ssa.Instruction) bool {
	choice, ok := instr.(*ssa.Select)
	_, plain := instr.(*ssa.Send)
	return plain || ok && slices.ContainsFunc(choice.States, func(s *ssa.SelectState) bool { return s.Send != nil })
}

// leadingTo returns the code between the start of the innermost loop around a block, or else of its
// function, and the block's first send. Each value that it computes and uses is from the same round, since
// the start dominates it all and its phis are left out. Nothing in it can follow a send of that round.
func leadingTo(last *ssa.BasicBlock) map[ssa.Instruction]bool {
	start := last
	for ; start.Idom() != nil; start = start.Idom() {
		later := flood([]*ssa.BasicBlock{last}, start, succs)
		if slices.ContainsFunc(start.Preds, func(latch *ssa.BasicBlock) bool { return start.Dominates(latch) && (latch == last || later[latch]) }) {
			break
		}
	}
	senders := slices.DeleteFunc(slices.Clone(last.Parent().Blocks), func(b *ssa.BasicBlock) bool {
		return !start.Dominates(b) || !slices.ContainsFunc(b.Instrs, sends)
	})
	before := flood([]*ssa.BasicBlock{last}, nil, func(b *ssa.BasicBlock) []*ssa.BasicBlock {
		if b == start {
			return nil
		}
		return b.Preds
	})
	before[last] = true
	after := flood(senders, start, succs)
	code := map[ssa.Instruction]bool{}
	for block := range before {
		for _, instr := range block.Instrs {
			if after[block] || sends(instr) {
				break
			}
			_, isPhi := instr.(*ssa.Phi)
			code[instr] = !isPhi || block != start
		}
	}
	return code
}
