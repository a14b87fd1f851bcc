package state

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// A once is the calls of Do that give the same function to the same Onces, or the result of a OnceValue or its like.
type once struct {
	calls   []*heap.Instr      // of the function, in the models
	dos     []*heap.Instr      // of Do
	builder *ssa.Function      // nil for a OnceValue
	holders map[ssa.Value]bool // the builder's free variables that stand for the object with the Once
	single  bool               // the program has only one such Once
	repeats bool               // a panic of the function comes again at each call
}

type onceKey struct {
	builder *ssa.Function
	cells   string
}

// findOnce notes a model that calls a function under a Once of the program's own.
func (c *Catalog) findOnce(model *heap.Func) {
	var guards []*heap.Instr
	var call *heap.Instr
	for in := range model.Instrs {
		if in.Op == heap.Store && !in.Silent && in.Class.Holder == heap.Lock {
			guards = append(guards, in)
		} else if in.Op == heap.Call && len(guards) > 0 {
			call = in
		}
	}
	if call == nil || c.CalledByWorld(model) {
		return
	}
	cells := c.Of(model, guards[0].Addr)
	var m *memo
	if model.SSA != nil {
		m = c.findDo(model, cells)
	} else {
		m = c.findOnceValue(model, cells)
	}
	if m == nil {
		return
	}
	for _, in := range guards {
		c.silence(m, in, m.guard)
	}
	m.change(call).Remembers = true
	m.once.calls, m.once.single = append(m.once.calls, call), c.isSingle(cells)
}

// findDo returns the memo of one call of Do, if its function is the same for all who call it on one Once.
func (c *Catalog) findDo(model *heap.Func, cells *points.Cells) *memo {
	callers := c.Callers(model)
	if len(callers) != 1 || callers[0].Func.Kind != heap.User || callers[0].Callee != model || callers[0].Mode != heap.Now {
		return nil
	}
	do := callers[0]
	args := do.SSA.(*ssa.Call).Call.Args
	builder, _ := args[1].(*ssa.Function)
	holders := map[ssa.Value]bool{}
	if closure, ok := args[1].(*ssa.MakeClosure); ok {
		builder = closure.Fn.(*ssa.Function)
		for i, bound := range closure.Bindings {
			if builder.Parent() == nil && leadsTo(bound, args[0]) || builder.Parent() != nil && leadsTo(content(bound), args[0]) {
				holders[builder.FreeVars[i]] = true
			} else if !c.isFixed(do.Func, bound) {
				return nil
			}
		}
	}
	fills := c.callsOf(model, model.Params[2])
	if builder == nil || fills == nil || !c.areApart(cells) {
		return nil
	}
	m := c.memoFor(onceKey{builder, cells.String()})
	if m.once == nil {
		m.once = &once{builder: builder, holders: holders}
	} else if min(len(holders), len(m.once.holders)) < len(builder.FreeVars) {
		return nil // it may bind others
	}
	m.once.dos, m.fills = append(m.once.dos, do), append(m.fills, fills...)
	return m
}

// leadsTo reports whether an address is that of a field of what a pointer points to, at any depth.
func leadsTo(pointer, addr ssa.Value) bool {
	field, ok := original(addr).(*ssa.FieldAddr)
	return ok && pointer != nil && (same(pointer, field.X) && (original(pointer) == original(field.X) || whole(pointer) != nil) || leadsTo(pointer, field.X))
}

// areApart reports whether each of some Onces is in an object of its own.
func (c *Catalog) areApart(cells *points.Cells) bool {
	seen := points.SiteSet{}
	for cell, site := range c.Each(cells) {
		if seen[site] || site.Unknown() || c.IsAnywhere(cell) {
			return false
		}
		seen[site] = true
	}
	return len(seen) > 0
}

// findOnceValue returns the memo of the function that one call of OnceFunc, OnceValue or OnceValues returns.
func (c *Catalog) findOnceValue(model *heap.Func, cells *points.Cells) *memo {
	var fills []*effect.Region
	for _, site := range c.Each(cells) {
		for _, alloc := range c.allocs[site] {
			more := c.callsOf(alloc.Func, alloc.Func.Params[1])
			if fills = append(fills, more...); more == nil {
				return nil
			}
		}
	}
	if fills == nil {
		return nil
	}
	m := c.memoFor(model)
	m.once, m.fills = &once{repeats: true}, fills
	for _, site := range c.Each(cells) {
		c.addSite(m.entries, site)
	}
	return m
}

// callsOf returns a region for each function that a variable of a model may hold, or nil if some are unknown.
func (c *Catalog) callsOf(model *heap.Func, f heap.Var) (regions []*effect.Region) {
	seen := map[*heap.Func]bool{}
	for _, site := range c.Each(c.Of(model, f)) {
		if site.Tag == nil || site.Tag.Func == nil || len(site.Tag.Func.Blocks) == 0 {
			return nil
		}
		if callee := site.Tag.Func; !seen[callee] {
			call := &heap.Instr{Op: heap.Call, Callee: callee, Args: []heap.Var{f}, Func: model}
			seen[callee], regions = true, append(regions, &effect.Region{Func: model, Entry: call, Instrs: []*heap.Instr{call}})
		}
	}
	return regions
}

// onlyBuilds reports whether nobody can tell when a Once's function runs.
func (p *proof) onlyBuilds(m *memo, f *filling) bool {
	o := m.once
	code := p.below(m.code(), nil)
	if slices.ContainsFunc(code, func(in *heap.Instr) bool { return m.refined[in] != nil || p.startsTasks(in) }) || p.leaves && !p.returns(code) ||
		!o.repeats && slices.ContainsFunc(p.below(m.code(), formats), p.mayPanicOpenly) {
		return false
	}
	// What only the function allocates is reached through what it writes elsewhere.
	f.table = area{}
	born, isBorn := area{}, map[*heap.Site]bool{}
	for class, cells := range f.writes {
		for cell, site := range p.Each(cells) {
			if _, known := isBorn[site]; !known {
				isBorn[site] = f.made[site] && !slices.ContainsFunc(p.allocs[site], func(in *heap.Instr) bool { return !p.onlyBelow(o, in.Func, map[*heap.Func]bool{}) })
			}
			if isBorn[site] {
				born.cells(class).Insert(cell)
			} else {
				f.table.cells(class).Insert(cell)
			}
		}
	}
	if p.InWorld(f.writes.all()) || p.writes.meets(f.writes) || p.writesBelow(f.table) || !o.single && !p.buildsOwn(m, f, born) {
		return false
	}
	return !slices.ContainsFunc([]*scope{p.tasks, p.beside, p.sequel}, func(s *scope) bool {
		return (&ordering{proof: p, once: o, scope: s, query: search{area: f.table, reads: true}}).isBroken()
	})
}

// onlyBelow reports whether a function runs only under the Once.
func (p *proof) onlyBelow(o *once, f *heap.Func, seen map[*heap.Func]bool) bool {
	if seen[f] {
		return true
	}
	seen[f] = true
	return len(p.Callers(f)) > 0 && !p.CalledByWorld(f) && !slices.ContainsFunc(p.Callers(f), func(call *heap.Instr) bool {
		return !slices.Contains(o.calls, call) && !p.onlyBelow(o, call.Func, seen)
	})
}

// buildsOwn checks a Once of which there are many. Its table must be part of the object that holds it, and it must
// have no way to change what it has made for another.
func (p *proof) buildsOwn(m *memo, f *filling, born area) bool {
	holders, made := area{}, area{}
	for _, site := range p.Each(m.guard.all()) {
		p.addSite(holders, site)
	}
	for _, site := range p.Each(born.all()) {
		p.addSite(made, site)
	}
	table := f.table.all()
	if !table.SubsetOf(holders.all()) {
		return false
	}
	var found points.Cells
	inputs := f.reads.all()
	inputs.DifferenceWith(table)
	inputs.DifferenceWith(made.all())
	p.Load(&found, inputs, 0)
	return !made.has(anyClass, &found)
}

// formats reports whether an instruction is the walk of package fmt over a value. The whole program's methods seem
// to lie below that, and fmt goes on if one of them panics.
func formats(in *heap.Instr) bool { return in.Method == heap.Format }

// startsTasks reports whether an instruction begins an annotated statement. Its tasks could be stopped on other
// goroutines, where nothing tells that they run under a Once.
func (c *Catalog) startsTasks(in *heap.Instr) bool {
	return in.Op == heap.Mark && !c.isImplied(in)
}

func (c *Catalog) isImplied(mark *heap.Instr) bool {
	for _, task := range c.prog.Tasks {
		if task.Stmt == mark.Stmt {
			return task.Implied
		}
	}
	return false
}
