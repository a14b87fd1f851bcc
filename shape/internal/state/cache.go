package state

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// A cache is a function that looks a key up, and on a miss computes a value from that key and stores it.
type cache struct {
	locked []*heap.Instr  // the calls made under its lock
	values points.SiteSet // all that its entries lead to
	// duplicates is set if two tasks may both miss a key, and each go on with a value of its own.
	duplicates bool
	// inline has the functions in which its steps must stay together, so that they cannot be split into parts of a task.
	inline map[*heap.Func]bool
}

// findCaches notes the caches that a function keeps.
func (c *Catalog) findCaches(f *heap.Func) {
	synchronizes := false
	for in := range f.Instrs {
		synchronizes = synchronizes || in.Callee != nil && in.Callee.Kind == heap.Model && syncMethod(in.SSA) != ""
	}
	if !synchronizes {
		return
	}
	ops := operations(f.SSA)
	for _, update := range ops {
		if update.stored == nil {
			continue
		}
		z := &zone{Catalog: c, fn: f, update: update, computes: map[ssa.Instruction]bool{}}
		if !z.findLookups(ops) || !z.findBlocks() {
			continue
		}
		if z.findCreation(ops); z.findLock() && z.isModelled() && z.dependsOnKey() && z.ownsMap() {
			z.note(c.memoFor(update.instr))
		}
	}
}

// isModelled reports whether the update can run, and each call of the cache has a model of its own.
func (z *zone) isModelled() (updates bool) {
	for in := range z.fn.Instrs {
		if in.Op == heap.Call && (z.locks[in.SSA] || z.isOperation(in.SSA)) && (in.Callee.Kind != heap.Model || len(z.Callers(in.Callee)) != 1) {
			return false
		}
		updates = updates || in.SSA == z.update.instr
	}
	return updates
}

// note adds one lowering of a cache to its memo.
func (z *zone) note(m *memo) {
	if m.cache == nil {
		m.cache = &cache{values: points.SiteSet{}, inline: map[*heap.Func]bool{}}
	}
	m.cache.duplicates = z.duplicates
	m.cache.inline[z.fn] = len(z.locks) > 0 || len(z.rereads) > 0
	for _, v := range z.fn.Values[z.update.stored] {
		z.SpreadVar(m.cache.values, z.fn, v)
	}
	fill := &effect.Region{Func: z.fn}
	for in := range z.fn.Instrs {
		part := m.entries
		if z.locks[in.SSA] {
			part = m.guard
		}
		switch own := z.locks[in.SSA] || z.upkeep[in.SSA] || z.isOperation(in.SSA); {
		case own && in.Op == heap.Call:
			for step := range in.Callee.Instrs {
				if isAccess(step) {
					z.silence(m, step, part)
				}
			}
		case own && isAccess(in):
			z.silence(m, in, part)
			m.change(in).Silent = in.Silent || in.Op == heap.Store // a lookup stays, lest it pass for a constant
		case z.held[in.SSA] && in.Op == heap.Call:
			m.cache.locked = append(m.cache.locked, in)
		}
		if z.forgetMisses(m, in); z.computes[in.SSA] && !z.locks[in.SSA] {
			fill.Instrs = append(fill.Instrs, in)
		}
	}
	fill.Entry = fill.Instrs[0]
	m.fills = append(m.fills, fill)
}

// forgetMisses tells the escape analysis that a lookup which has missed gives nil.
func (z *zone) forgetMisses(m *memo, in *heap.Instr) {
	if in.Op != heap.Phi && in.Op != heap.Copy && in.Op != heap.Call && !isAccess(in) || in.SSA == nil {
		return
	}
	for _, l := range z.lookups {
		b, found := in.SSA.Block(), z.fn.Values[l.found]
		for i, v := range in.Args {
			if from := b; v != 0 && slices.Contains(found, v) {
				if in.Op == heap.Phi {
					from = b.Preds[i]
				}
				if l.hasMissed(from) || in.Op == heap.Phi && from == l.instr.Block() && b == l.miss {
					changed := m.change(in)
					changed.Args = slices.Clone(changed.Args)
					changed.Args[i] = 0
				}
			}
		}
		if isAccess(in) && in.Addr != 0 && slices.Contains(found, in.Addr) && l.hasMissed(b) {
			m.change(in).Addr = 0
		}
	}
}

// onlyRemembers reports whether nobody can tell who fills a cache.
func (p *proof) onlyRemembers(m *memo, f *filling) bool {
	c := m.cache
	if len(f.writes) > 0 || c.inline[p.region.Func] || p.survivesPoll(m) {
		return false
	}
	// Earlier tasks may wait for the lock, so its holder must not wait for anything.
	locked := p.below(c.locked, nil)
	if !p.returns(locked) || slices.ContainsFunc(locked, func(in *heap.Instr) bool { return p.startsTasks(in) || p.takesLock(in) }) {
		return false
	}
	values := area{}
	for site := range c.values {
		if _, isChannel := site.Layout.Type.(*types.Chan); isChannel && c.duplicates {
			return false
		} else if f.made[site] && site.Kind != heap.Immutable {
			p.addSite(values, site)
		}
	}
	for _, other := range p.fillings {
		if other != nil && (other.writes.meets(values) || c.duplicates && other.table.meets(values)) {
			return false
		}
	}
	if !c.duplicates || len(values) == 0 {
		return !c.duplicates || !p.mayVary(m)
	}
	changes := search{area: values, allows: func(in *heap.Instr) bool { return p.fillers[in] }}
	return !p.mayVary(m) && !p.InWorld(values.all()) && !p.finds(p.later, changes) && !p.finds(p.beside, changes) &&
		!slices.ContainsFunc([]*scope{p.tasks, p.beside, p.later}, func(s *scope) bool { return p.compares(s, values) })
}

// survivesPoll reports whether a task that is stopped in a miss may go on and store an entry, since something
// in between recovers.
func (p *proof) survivesPoll(m *memo) bool {
	var shielded []*heap.Instr
	for _, in := range p.below(m.code(), nil) {
		if in.Mode == heap.Deferred && p.Recovers(in) {
			shielded = slices.AppendSeq(shielded, in.Func.Instrs)
		}
	}
	polled := slices.DeleteFunc(p.below(shielded, nil), func(in *heap.Instr) bool {
		return in.Func.Kind != heap.User || p.prog.FileAt(in.Func.SSA.Pos()) == nil || p.prog.FileAt(in.Func.SSA.Pos()).Fixed != nil
	})
	return !p.returns(polled) || slices.ContainsFunc(polled, func(in *heap.Instr) bool { return in.Op == heap.Return && hasCycle(in.Func.SSA.Blocks, nil) })
}

// takesLock reports whether an instruction calls a method of a mutex, other than in the standard library.
func (p *proof) takesLock(in *heap.Instr) bool {
	return in.Func.Kind == heap.User && in.Op == heap.Call && slices.ContainsFunc(p.Targets(in), func(f *heap.Func) bool {
		return f.SSA != nil && slices.Contains(lockMethods, methodName(f.SSA))
	})
}

// mayVary reports whether a cache's value may depend on what differs each time: the order of a map, or a random seed.
func (p *proof) mayVary(m *memo) bool {
	return slices.ContainsFunc(p.below(m.code(), formats), func(in *heap.Instr) bool {
		if f := in.Func; f.Kind == heap.Model && f.SSA != nil && f.SSA.Name() == "runtime_rand" {
			return true
		}
		next, ok := in.SSA.(*ssa.Next)
		return ok && !next.IsString && (in.Func.Kind == heap.User || len(in.Func.SSA.TypeArgs()) > 0) // as in maps.Keys
	})
}

// compares reports whether a scope may tell two equal objects of an area apart by their addresses.
func (p *proof) compares(s *scope, x area) bool {
	refers := func(f *heap.Func, v ssa.Value) bool {
		return isIdentity(v.Type()) && slices.ContainsFunc(f.Values[v], func(ref heap.Var) bool { return p.names(p.Of(f, ref), x, points.SiteSet{}) })
	}
	seen := map[*heap.Func]bool{}
	for _, in := range s.instrs {
		f := in.Func
		if seen[f] || f.Kind == heap.Model || f.Kind == heap.Standard && len(f.SSA.TypeArgs()) == 0 && f.SSA.Pkg != nil && f.SSA.Pkg.Pkg.Path() != "errors" {
			continue
		}
		seen[f] = true
		for _, b := range f.SSA.Blocks {
			if slices.ContainsFunc(b.Instrs, func(instr ssa.Instruction) bool {
				switch instr := instr.(type) {
				case *ssa.BinOp:
					return (instr.Op == token.EQL || instr.Op == token.NEQ) && refers(f, instr.X) && refers(f, instr.Y)
				case *ssa.MapUpdate:
					return refers(f, instr.Key)
				case *ssa.Convert:
					return refers(f, instr.X) // to unsafe.Pointer
				case *ssa.Call:
					return syncMethod(instr) != "" && len(instr.Call.Args) > 2 && refers(f, instr.Call.Args[1]) // a key, or an old value
				}
				return false
			}) {
				return true
			}
		}
	}
	return false
}

// names reports whether one of some cells lies in an area, or is a box that holds the address of one that does.
func (p *proof) names(cells *points.Cells, x area, seen points.SiteSet) bool {
	for _, site := range p.Each(cells) {
		if site.Kind != heap.Immutable || seen[site] || !isIdentity(site.Layout.Type) {
			continue
		}
		seen[site] = true
		var box, held points.Cells
		box.Insert(p.Base(site))
		for _, offset := range site.Layout.Pointers {
			p.Load(&held, &box, offset)
		}
		if p.names(&held, x, seen) {
			return true
		}
	}
	return x.has(anyClass, cells)
}

// isIdentity reports whether comparing values of a type may compare addresses.
func isIdentity(t types.Type) bool {
	_, isTuple := t.(*types.Tuple)
	return !isTuple && types.Comparable(t)
}
