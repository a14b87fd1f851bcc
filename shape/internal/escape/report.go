package escape

import (
	"cmp"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// report turns the graph of a region into what clients see.
func (s *solver) report(root *frame) *effect.Set {
	set := &effect.Set{Region: s.region, Summarized: map[*heap.Instr]bool{}}
	for _, fr := range s.frames {
		if fr.context != nil {
			set.Summarized[fr.context.top] = true
		} else {
			set.Frames = append(set.Frames, &fr.Frame)
		}
	}
	for _, n := range s.nodes {
		points.Fill(&n.Places, s.Set(n.places))
		set.Objects = append(set.Objects, &n.Object)
	}
	s.exportEdges()
	s.findPublishers(root)
	s.findAnchors(root)
	s.reportAccesses(set)
	s.reportEvents(set)
	s.reportChoices(set)
	exposeSynchronizers(set)
	return set
}

func (s *solver) reportAccesses(set *effect.Set) {
	type key struct {
		accessKey
		top       *heap.Instr
		operandOf *frame // if a followed frame may name the place
	}
	seen := map[key]bool{}
	s.eachAccess(func(fr *frame, st *step, r ref) {
		top := fr.top(st)
		if fr.context != nil {
			k := key{keyOf(st, r), top, nil}
			if slices.Contains(fr.params, st.Addr) && fr.callers[0].context == nil {
				k.operandOf = fr
			}
			if !r.node.escaped || fr.deep && r.node.context == fr.context && (r.node.Fresh || s.isCached(st, r.node)) || seen[k] {
				return
			}
			seen[k] = true
		}
		a := &effect.Access{
			Write: st.Op == heap.Store, Grows: st.Grows, Object: &r.node.Object, Offset: r.offset,
			Top: top, At: cmp.Or(fr.witness(st), top),
		}
		if s.points.Move(&a.Places, &r.node.Places, r.offset); a.Write && st.Class.Kind != heap.Synchronizer && !a.Object.Fresh {
			a.Places.DifferenceWith(s.points.Tables())
		}
		if a.Places.IsEmpty() {
			return
		}
		if a.Class = s.points.ClassAt(&a.Places, st.Class); r.offset == heap.Anywhere && a.Class.Kind != heap.Synchronizer {
			a.Class = heap.Class{Kind: heap.Untyped}
		}
		if a.Class.Kind != heap.Untyped {
			fr.describeVia(st, a)
		}
		if set.Accesses = append(set.Accesses, a); a.Write && s.points.IsMapped(&a.Places) {
			set.Events = append(set.Events, &effect.Event{Act: heap.System, What: "writes memory that may be mapped to a file", Top: top, At: a.At})
		}
	})
}

// isCached reports whether a step is a write of the standard library to what it has just got from its own caches. It
// makes none but under a lock, or it would race with itself.
func (s *solver) isCached(st *step, n *node) bool {
	return st.Op == heap.Store && st.at == nil && st.Class.Kind != heap.Synchronizer && n.branch != nil && n.branch.Site != nil && n.branch.Site.Kind == heap.Frozen
}

// reportEvents lists the acts. To depend on the environment is none, unless that may change meanwhile. Nor is it
// one that the standard library recovers from a panic below itself, unless that may come from a loop's body.
func (s *solver) reportEvents(set *effect.Set) {
	var all heap.Act
	s.eachAct(func(fr *frame, st *step, at *heap.Instr) {
		top := fr.top(st)
		if all |= st.Act; st.Act != heap.Recover || st.at != nil || top.Interleaved {
			set.Events = append(set.Events, &effect.Event{Act: st.Act, What: st.What, Top: top, At: cmp.Or(at, top)})
		}
	})
	if s.points.Acts&heap.Setenv == 0 || all&(heap.Setenv|heap.Opaque|heap.Sync) == 0 {
		set.Events = slices.DeleteFunc(set.Events, func(e *effect.Event) bool { return e.Act == heap.Ambient })
	}
}

// exposeSynchronizers deals with the uses of a lock or a Once that count as reads, as they commute with each
// other. They do change its state, so they are writes if the region also reads that, say by copying or printing it.
func exposeSynchronizers(set *effect.Set) {
	for _, a := range set.Accesses {
		if a.Write || a.Class.Kind != heap.Synchronizer || a.Class.Holder == heap.Atomic {
			continue
		}
		if slices.ContainsFunc(set.Accesses, func(b *effect.Access) bool {
			return !b.Write && !b.Object.Fresh && b.Class.Kind == heap.SyncState && a.Places.Intersects(&b.Places)
		}) {
			write := &effect.Access{Write: true, Class: heap.Class{Kind: heap.SyncState}, Object: a.Object, Offset: a.Offset, Top: a.Top, At: a.At}
			write.Places.Copy(&a.Places)
			set.Accesses = append(set.Accesses, write)
		}
	}
}

// describeVia finds the SSA value through which an access happens.
func (fr *frame) describeVia(st *step, a *effect.Access) {
	if fr.context == nil && fr.Func.Kind != heap.Model {
		a.Frame, a.Via, a.Instr = &fr.Frame, st.Via, st.Instr
		return
	}
	for v := st.Addr; len(fr.callers) == 1 && fr.callers[0].context == nil; {
		c, param := fr.callers[0], slices.Index(fr.params, v)
		if param < 1 || param >= len(c.Args) || !fr.summary && fr.Func.Kind != heap.Model {
			return
		}
		if call, ok := c.SSA.(ssa.CallInstruction); ok {
			fr.describeArgument(call.Common(), param, a)
			return
		}
		fr, v = c.frame, c.Args[param] // through an adapter
	}
}

// describeArgument finds the argument that holds reference number param of a call.
func (fr *frame) describeArgument(call *ssa.CallCommon, param int, a *effect.Access) {
	first := 1
	for i, arg := range call.Args {
		count := len(fr.Parent.Func.Values[arg])
		if count == 1 && first == param {
			a.Frame, a.Via, a.Instr, a.Callee, a.Arg = fr.Parent, arg, fr.Call, fr.Func, i
		}
		first += count
	}
}
