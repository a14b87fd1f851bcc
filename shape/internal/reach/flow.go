package reach

import (
	"slices"

	"golang.org/x/tools/container/intsets"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/mhp"
)

// flow solves one function for one entry graph, and returns the graph at its exit.
func (a *analysis) flow(f *heap.Func, entry *graph, weak bool) (exit *graph) {
	info := a.prepared(f)
	before := make([]*graph, len(f.Blocks))
	before[0] = entry
	var work intsets.Sparse // of ranks, so that a loop settles before the code after it is seen
	work.Insert(0)
	for rank := 0; work.TakeMin(&rank); {
		block := info.order[rank]
		g := a.runBlock(before[block.Index].clone(), block, weak)
		if g == nil {
			continue
		}
		if len(block.Succs) == 0 || weak && info.endless { // a panic may end a loop that nothing else does
			join(&exit, a.leave(g.clone(), block, weak))
		}
		for _, succ := range block.Succs {
			if join(&before[succ.Index], a.cross(g, block, succ, info)) {
				work.Insert(info.rank[succ.Index])
			}
		}
	}
	return exit
}

func (a *analysis) runBlock(g *graph, block *heap.Block, weak bool) *graph {
	for _, in := range block.Instrs {
		info, inRegion := a.info(in.Func), a.inRegion[in]
		if inRegion && (in.Op == heap.Mark || info.liveAfter[in] != nil) {
			a.record(g)
		}
		if info.liveAfter[in] == nil {
			continue
		}
		if g = a.transfer(g, in, weak || inRegion); g == nil {
			return nil
		}
		if inRegion {
			a.record(g)
		}
		a.dropDead(g, info.liveAfter[in])
	}
	return g
}

// record adds a graph to those seen in the region. Which object is in focus changes from task to task.
func (a *analysis) record(g *graph) {
	g = g.clone()
	g.unfocus()
	join(&a.seen, g)
}

func (a *analysis) dropDead(g *graph, live *intsets.Sparse) {
	g.dropVariables(func(h holder) bool { return h.isLocal() && !live.Has(int(h.variable())) })
}

// cross returns the graph that an edge of the control flow brings to its target.
func (a *analysis) cross(g *graph, from, to *heap.Block, info *funcInfo) *graph {
	next := g.clone()
	for _, in := range to.Instrs {
		if in.Op == heap.Phi && info.tracks(in.Dst) {
			next.dropVariables(func(h holder) bool { return h == local(in.Dst) })
			for i, pred := range to.Preds {
				if pred == from {
					a.copy(next, g, local(in.Dst), local(in.Args[i]), 0, nil)
				}
			}
		}
	}
	a.dropDead(next, &info.liveIn[to.Index])
	a.collect(next)
	return next
}

// leave returns the graph that a block without successors hands to the caller (4.7). After a panic
// the program ends, except in weak mode: a caller may recover, and what a task did before still counts.
func (a *analysis) leave(g *graph, block *heap.Block, weak bool) *graph {
	if last := len(block.Instrs) - 1; last >= 0 && block.Instrs[last].Op == heap.Return {
		for i, v := range block.Instrs[last].Args {
			a.copy(g, g, firstResult-holder(i), local(v), 0, nil)
		}
	} else if !weak {
		return nil
	}
	g.dropVariables(holder.isLocal)
	a.collect(g)
	return g
}

// prepared adds the order of blocks and the live variables to a function's info.
func (a *analysis) prepared(f *heap.Func) *funcInfo {
	info := a.info(f)
	if info.order != nil {
		return info
	}
	info.copyOf = map[heap.Var]heap.Var{}
	for in := range f.Instrs {
		if in.Op == heap.Copy && len(in.Args) == 1 && !f.Plural.Has(int(in.Args[0])) {
			info.copyOf[in.Dst] = in.Args[0]
		}
	}
	info.order, info.rank = f.ReversePostorder()
	info.endless = !mhp.AlwaysEnds(f)
	info.liveIn, info.liveAfter = make([]intsets.Sparse, len(f.Blocks)), map[*heap.Instr]*intsets.Sparse{}
	for changed := true; changed; {
		changed = false
		for _, b := range slices.Backward(info.order) {
			changed = info.liveIn[b.Index].UnionWith(a.liveThrough(b, info)) || changed
		}
	}
	return info
}

// liveThrough returns the variables that are live after a block's phis, and notes those live after
// each instruction that matters. The roots of the region stay live all through it.
func (a *analysis) liveThrough(b *heap.Block, info *funcInfo) *intsets.Sparse {
	live := new(intsets.Sparse)
	for _, succ := range b.Succs {
		var across intsets.Sparse
		across.Copy(&info.liveIn[succ.Index])
		for _, in := range succ.Instrs {
			if in.Op == heap.Phi {
				across.Remove(int(in.Dst))
				for i, pred := range succ.Preds {
					if pred == b {
						live.Insert(int(in.Args[i]))
					}
				}
			}
		}
		live.UnionWith(&across)
	}
	for _, in := range slices.Backward(b.Instrs) {
		if a.inRegion[in] {
			live.UnionWith(&a.roots)
		}
		if in.Op == heap.Phi {
			continue
		}
		matters := a.matters(in, info)
		if matters {
			info.liveAfter[in] = new(intsets.Sparse)
			info.liveAfter[in].Copy(live)
		}
		for v := range in.Defs {
			live.Remove(int(v))
		}
		if matters || in.Op == heap.Return {
			for v := range in.Uses {
				live.Insert(int(v))
			}
		}
	}
	return live
}
