package state

import (
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// A proof checks each of some memos for one region, given that they all only remember.
type proof struct {
	*Catalog
	*surroundings
	memos   []*memo
	effects func(*effect.Region) *effect.Set // nil past the budget
	set     *effect.Set                      // of the region
	sets    map[*heap.Instr]*effect.Set      // of single calls

	fillings map[*memo]*filling
	fillers  map[*heap.Instr]bool // the instructions of all fills
	writes   area                 // of the region
}

// A filling is what the code that fills a memo does.
type filling struct {
	reads, writes area // of objects that were there before
	made          points.SiteSet
	table         area // what of the memo is there before it is filled
}

// holding returns the memos that pass.
func (p *proof) holding() []*memo {
	p.fillings, p.fillers, p.writes = map[*memo]*filling{}, map[*heap.Instr]bool{}, area{}
	for _, a := range shared(p.set) {
		if a.Write {
			p.writes.add(a)
		}
	}
	for _, m := range p.memos {
		p.fillings[m] = p.fill(m)
		if m.once != nil {
			for _, call := range m.once.calls {
				p.fillers[call] = true
			}
			continue
		}
		for _, in := range m.code() {
			p.fillers[in] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(p.memos), func(m *memo) bool {
		f := p.fillings[m]
		return f == nil || !p.isUndisturbed(m, f) || m.once != nil && !p.onlyBuilds(m, f) || m.cache != nil && !p.onlyRemembers(m, f)
	})
}

// fill returns nil if the code acts on the outside world.
func (p *proof) fill(m *memo) *filling {
	f := &filling{reads: area{}, writes: area{}, made: points.SiteSet{}, table: m.entries}
	for _, region := range m.fills {
		set := p.effects(region)
		if set == nil || acts(set) {
			return nil
		}
		for _, a := range shared(set) {
			switch {
			case a.Write && a.Class.Kind == heap.Synchronizer, a.Class.Holder == heap.Lock && a.Class.Kind == heap.Synchronizer:
				return nil
			case a.Write:
				f.writes.add(a)
			default:
				f.reads.add(a)
			}
		}
		for _, o := range set.Objects {
			if o.Fresh {
				f.made[o.Site] = true
			}
		}
	}
	return f
}

func acts(set *effect.Set) bool {
	return slices.ContainsFunc(set.Events, func(e *effect.Event) bool { return e.Act != heap.Recover })
}

// isUndisturbed checks what all memos need: that only they use their own memory, that their inputs do not
// change, and that no task writes what it gets from them.
func (p *proof) isUndisturbed(m *memo, f *filling) bool {
	if p.InWorld(m.guard.all()) || p.InWorld(m.entries.all()) || p.leaves && p.InWorld(f.reads.all()) || p.writes.meets(f.reads) || p.followsSetenv(m) {
		return false
	}
	ofAny := func(in *heap.Instr) bool {
		return slices.ContainsFunc(p.memos, func(other *memo) bool { return other.refined[in] != nil && isAccess(in) })
	}
	own := func(in *heap.Instr) bool { return m.refined[in] != nil && isAccess(in) }
	for _, s := range []*scope{p.tasks, p.beside, p.sequel} {
		if p.finds(s, search{area: m.guard, reads: true, allows: ofAny}) || p.finds(s, search{area: m.entries, reads: true, allows: own}) {
			return false
		}
	}
	inputs := search{area: f.reads, allows: func(in *heap.Instr) bool { return ofAny(in) || p.fillers[in] }}
	return !p.finds(p.sequel, inputs) && !(p.leaves && p.finds(p.beside, inputs)) && !p.writesBelow(m.entries)
}

// followsSetenv reports whether a memo depends on environment variables that may change.
func (p *proof) followsSetenv(m *memo) bool {
	return p.Acts&heap.Setenv != 0 && slices.ContainsFunc(p.below(m.code(), nil), func(in *heap.Instr) bool { return in.Act&heap.Ambient != 0 })
}

// writesBelow reports whether the region writes anything that it gets to through an area. The other analyses
// take the links that no task writes to be there from the start, so no conflict may rest on these.
func (p *proof) writesBelow(x area) bool {
	next, cells := map[*effect.Object][]*effect.Object{}, x.all()
	var work []*effect.Object
	for _, o := range p.set.Objects {
		for _, e := range o.Edges {
			var from points.Cells
			if p.Move(&from, &e.From.Places, e.Offset); e.Tag == nil && from.Intersects(cells) {
				work = append(work, o)
			}
			next[e.From] = append(next[e.From], o)
		}
	}
	below := map[*effect.Object]bool{}
	for ; len(work) > 0; work = work[1:] {
		if o := work[0]; !below[o] {
			below[o], work = true, append(work, next[o]...)
		}
	}
	return slices.ContainsFunc(shared(p.set), func(a *effect.Access) bool { return below[a.Object] && p.writes.covers(a) })
}

// hideUnbuilt makes the reads of the memos count as those of a task's own object. They conflict with nothing, and
// what they find may not exist before the task does, so no guard makes them ahead.
func (p *proof) hideUnbuilt() {
	own := map[*effect.Object]*effect.Object{}
	for _, a := range shared(p.set) {
		if !a.Write && slices.ContainsFunc(p.memos, func(m *memo) bool { return p.fillings[m].table.covers(a) }) {
			if own[a.Object] == nil {
				own[a.Object] = &effect.Object{Site: p.Site(a.Places.Min()), Fresh: true}
				own[a.Object].Places.Copy(&a.Object.Places)
			}
			a.Object = own[a.Object]
		}
	}
}

// below returns some instructions and all that they may run, less those that are skipped.
func (c *Catalog) below(instrs []*heap.Instr, skips func(*heap.Instr) bool) (all []*heap.Instr) {
	seen := map[*heap.Func]bool{}
	for work := slices.Clone(instrs); len(work) > 0; work = work[1:] {
		if in := work[0]; skips == nil || !skips(in) {
			all = append(all, in)
			for _, f := range c.callees(in) {
				if !seen[f] {
					seen[f], work = true, slices.AppendSeq(work, f.Instrs)
				}
			}
		}
	}
	return all
}

// callees is Targets, also for a call that this package has made up.
func (c *Catalog) callees(call *heap.Instr) []*heap.Func {
	if call.Callee != nil {
		return []*heap.Func{call.Callee}
	}
	return c.Targets(call)
}
