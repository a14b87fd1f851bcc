package escape

import (
	"fmt"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// Limits on a region. Past the first three, a callee is taken by its summary.
const (
	maxDepth        = 8
	maxFrames       = 400
	maxLibrarySteps = 120
	regionBudget    = 60_000_000
)

// Effects analyses a region as if it were a function whose parameters are the variables live into
// it. Callees near the top are followed instruction by instruction, so that the index analysis can
// see the addresses that they compute.
func (a *Analysis) Effects(region *effect.Region) (set *effect.Set, err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case overBudget:
			err = fmt.Errorf("the escape analysis of %s passed its limit of steps", p.in.Name)
		default:
			panic(p)
		}
	}()
	s := a.newSolver(region)
	root := s.regionFrame()
	for {
		if !s.solve(regionBudget) {
			panic(overBudget{region.Func})
		}
		for _, phi := range region.Carried {
			for _, v := range phi.Args {
				s.escape(root.values[v])
			}
		}
		if !s.changed {
			return s.report(root), nil
		}
	}
}

// regionFrame makes the frame of the region itself, with an outside node for each live variable.
func (s *solver) regionFrame() *frame {
	f := s.region.Func
	p := &program{vars: f.Vars}
	defined := map[heap.Var]bool{}
	for _, in := range s.region.Instrs {
		st := newStep(in)
		if v, ok := s.region.Forward[in]; ok {
			read := *in
			read.Dst, st.Instr = 0, &read
			p.steps = append(p.steps, &step{Instr: &heap.Instr{Op: heap.Copy, Dst: in.Dst, Args: []heap.Var{v}}})
		}
		p.steps = append(p.steps, st)
		for v := range in.Defs {
			defined[v] = true
		}
	}
	root := s.newFrame(f, p, nil, nil)
	for in := range f.Instrs {
		if in.Op == heap.Static {
			root.values[in.Dst], defined[in.Dst] = refs{{node: s.siteNode(in.Site, static)}}, true
		}
	}
	for _, in := range s.region.Instrs {
		for v := range in.Uses {
			if !defined[v] {
				n := s.node(v, argument)
				n.Root, root.values[v] = v, refs{{node: n}}
			}
		}
	}
	s.locate()
	return root
}

// follows reports whether to run a callee's own instructions rather than its summary.
func (s *solver) follows(from *frame, callee *heap.Func) bool {
	if s.region == nil || from.summary || from.depth >= maxDepth || len(s.frames) >= maxFrames {
		return false
	}
	for up := from; up != nil; up = up.parent {
		if up.Func == callee {
			return false
		}
	}
	steps := s.body(callee).steps
	for _, st := range steps {
		if st.Callee == callee {
			return false // only its summary covers all depths
		}
	}
	return callee.Kind == heap.User || len(steps) <= maxLibrarySteps
}

// locate gives each node the cells of the whole program that it may stand for.
func (s *solver) locate() {
	pts := s.points
	for _, n := range s.nodes {
		grew := false
		switch n.kind {
		case inside, static:
			grew = n.Places.Insert(pts.Base(n.Site))
			if n.unknown() {
				grew = pts.Load(&n.Places, &n.Places, 0) || grew
			}
		case argument:
			grew = n.Places.UnionWith(pts.Of(s.region.Func, n.Root))
		case loaded:
			for _, e := range n.edges {
				grew = pts.Load(&n.Places, &e.from.Places, e.offset) || grew
			}
		case narrowed:
			for cell, site := range pts.Each(&n.edges[0].from.Places) {
				grew = site.Admits(n.tag) && n.Places.Insert(cell) || grew
			}
		}
		s.changed = s.changed || grew
		s.graph.steps += len(n.edges)
	}
}

func (s *solver) report(root *frame) *effect.Set {
	set := &effect.Set{Region: s.region, Summarized: map[*heap.Instr]bool{}}
	for _, fr := range s.frames {
		if fr.summary {
			set.Summarized[fr.parent.top(fr.caller)] = true
		} else {
			set.Frames = append(set.Frames, &fr.Frame)
		}
	}
	s.exportEdges()
	s.findPublishers(root)
	s.findAnchors(root)
	for _, n := range s.nodes {
		set.Objects = append(set.Objects, &n.Object)
	}
	s.eachAccess(func(fr *frame, st *step, r ref) {
		a := &effect.Access{
			Write: st.Op == heap.Store, Grows: st.Grows, Class: st.Class, Object: &r.node.Object, Offset: r.offset,
			Top: fr.top(st), At: fr.witness(st),
		}
		if a.At == nil {
			a.At = a.Top
		}
		if s.points.Move(&a.Places, &r.node.Places, r.offset); !a.Places.IsEmpty() {
			fr.describeVia(st, a)
			set.Accesses = append(set.Accesses, a)
		}
	})
	s.eachAct(func(fr *frame, st *step) {
		e := &effect.Event{Act: st.Act, What: st.What, Top: fr.top(st), At: fr.witness(st)}
		if e.At == nil {
			e.At = e.Top
		}
		set.Events = append(set.Events, e)
	})
	return set
}

// top returns the region's instruction that leads to a step.
func (fr *frame) top(st *step) *heap.Instr {
	for fr.parent != nil {
		fr, st = fr.parent, fr.caller
	}
	return st.origin
}

// describeVia finds the SSA value through which an access happens.
func (fr *frame) describeVia(st *step, a *effect.Access) {
	if !fr.summary && fr.Func.Kind != heap.Model {
		a.Frame, a.Via, a.Instr = &fr.Frame, st.Via, st.Instr
		return
	}
	v := st.Addr
	for fr.parent != nil && !fr.merged && !fr.parent.summary {
		param := -1
		for i, p := range fr.params {
			if p == v {
				param = i
			}
		}
		if param < 1 || param >= len(fr.caller.Args) {
			return
		}
		if call, ok := fr.caller.SSA.(ssa.CallInstruction); ok {
			fr.describeArgument(call.Common(), param, a)
			return
		}
		fr, v = fr.parent, fr.caller.Args[param] // through an adapter
	}
}

// describeArgument finds the argument that holds reference number param of a call.
func (fr *frame) describeArgument(call *ssa.CallCommon, param int, a *effect.Access) {
	first := 1
	for i, arg := range call.Args {
		count := len(fr.parent.Func.Values[arg])
		if count == 1 && first == param {
			a.Frame, a.Via, a.Instr, a.Callee, a.Arg = &fr.parent.Frame, arg, fr.caller.Instr, fr.Func, i
		}
		first += count
	}
}
