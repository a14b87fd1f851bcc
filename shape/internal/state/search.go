package state

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// A search is for the writes of an area.
type search struct {
	area   area
	reads  bool                   // and its reads
	allows func(*heap.Instr) bool // an access, or all below a call
}

// A trail is the state of one look for a way from an access up to the top of a scope.
type trail struct {
	seen map[use]bool
	cut  map[*heap.Instr]bool // the calls that are known not to make the access
	way  []*heap.Instr        // that was found, from the top down
}

// A use is an access, or a call that leads to one.
type use struct {
	at     *heap.Instr
	holder ssa.Value // of a table's Once; nil if it is unknown, or if there is only one
	write  bool
}

// visits reports whether a use is yet to be looked at.
func (t *trail) visits(u use) bool {
	first := !t.seen[u] && !t.cut[u.at]
	t.seen[u] = true
	return first
}

// through notes an instruction if the way leads through it.
func (t *trail) through(in *heap.Instr, found bool) bool {
	if found {
		t.way = append(t.way, in)
	}
	return found
}

// remains reports whether a look finds a way that the escape analysis cannot rule out. That is costly, so it is asked last.
func (p *proof) remains(q search, look func(*trail) bool) bool {
	for t := (&trail{cut: map[*heap.Instr]bool{}}); ; t.way = nil {
		if t.seen = map[use]bool{}; !look(t) {
			return false
		}
		p.region.Meter.Spend(len(t.seen))
		slices.Reverse(t.way)
		i := slices.IndexFunc(t.way, func(call *heap.Instr) bool { return p.rulesOut(call, q) })
		if i < 0 {
			return true
		}
		t.cut[t.way[i]] = true
	}
}

// finds reports whether a scope may make an access that is searched for.
func (p *proof) finds(s *scope, q search) bool {
	accesses := p.accesses(s, q)
	return p.remains(q, func(t *trail) bool {
		var exposed func(*heap.Instr) bool
		exposed = func(in *heap.Instr) bool {
			return t.visits(use{at: in}) && !q.allows(in) && t.through(in, s.roots[in] || p.anyCaller(s, in.Func, exposed))
		}
		return slices.ContainsFunc(accesses, exposed)
	})
}

// anyCaller reports whether a function is an entry of a scope, or one of its calls there passes a test.
func (p *proof) anyCaller(s *scope, f *heap.Func, test func(*heap.Instr) bool) bool {
	return slices.Contains(s.entries, f) || slices.ContainsFunc(p.Callers(f), func(call *heap.Instr) bool { return s.has(call) && test(call) })
}

// accesses returns the instructions that may touch the area, other than in an object that their own call has made.
func (p *proof) accesses(s *scope, q search) (found []*heap.Instr) {
	if len(q.area) == 0 {
		return nil
	}
	sites := area{}
	for _, site := range p.Each(q.area.all()) {
		p.addSite(sites, site)
	}
	p.region.Meter.Charge(len(s.instrs) / 4)
	for _, in := range s.instrs {
		if !isAccess(in) || in.Silent || in.Op == heap.Load && !q.reads || !sites.has(anyClass, p.Of(in.Func, in.Addr)) {
			continue
		}
		if q.area.covers(p.accessOf(in)) && (s.roots[in] || !isNew(in.Via)) {
			found = append(found, in)
		}
	}
	return found
}

// rulesOut reports whether the escape analysis shows that a call makes no such access. The whole-program analysis
// mixes up all the callers of a function.
func (p *proof) rulesOut(call *heap.Instr, q search) bool {
	if call.Op != heap.Call || call.Func.Kind != heap.User || call.Mode != heap.Now {
		return false
	}
	set, known := p.sets[call]
	if !known {
		if !p.hidesBelow(call) {
			set = p.effects(&effect.Region{Func: call.Func, Entry: call, Instrs: []*heap.Instr{call}})
		}
		p.sets[call] = set
	}
	return set != nil && !slices.ContainsFunc(shared(set), func(a *effect.Access) bool { return (a.Write || q.reads) && q.area.covers(a) })
}

// hidesBelow reports whether a call may use one of the memos, whose accesses the escape analysis leaves out.
func (p *proof) hidesBelow(call *heap.Instr) bool {
	return slices.ContainsFunc(p.below([]*heap.Instr{call}, nil), func(in *heap.Instr) bool {
		return slices.ContainsFunc(p.memos, func(m *memo) bool { return m.refined[in] != nil })
	})
}
