package escape

import (
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// A program is what a frame runs: a function's instructions, or its summary.
type program struct {
	steps   []*step
	params  []heap.Var
	vars    int
	summary bool
}

// A step is an instruction and where it came from.
type step struct {
	*heap.Instr
	origin *heap.Instr // the instruction of a real function that it stands for
	at     *heap.Instr // the innermost instruction in the user's code, if there is one
}

// A frame is one use of a program, with the values of its variables.
type frame struct {
	effect.Frame
	*program
	parent  *frame
	caller  *step // in parent
	values  []refs
	results []refs
	depth   int
	merged  bool // more than one call runs it
}

// A solver builds the graph of one function or region.
type solver struct {
	*Analysis
	graph
	frames   []*frame
	frameFor map[frameKey]*frame
	region   *effect.Region // nil when summarizing
	open     []*openCall
	openFor  map[*heap.Instr]*openCall
}

type frameKey struct {
	frame  *frame
	call   *step
	callee *heap.Func
	open   bool // the call is below this one, in a summary
}

// An openCall is a dynamic call on outside nodes, which the summary leaves to its callers.
type openCall struct {
	*step
	args    []refs
	results []*node
}

func (a *Analysis) newSolver(region *effect.Region) *solver {
	return &solver{
		Analysis: a, graph: graph{byKey: map[any]*node{}}, region: region,
		frameFor: map[frameKey]*frame{}, openFor: map[*heap.Instr]*openCall{},
	}
}

func (s *solver) newFrame(f *heap.Func, p *program, parent *frame, call *step) *frame {
	fr := &frame{Frame: effect.Frame{Func: f}, program: p, parent: parent, caller: call, values: make([]refs, p.vars)}
	if parent != nil {
		fr.Parent, fr.Call, fr.depth = &parent.Frame, call.Instr, parent.depth+1
	}
	s.frames, s.changed = append(s.frames, fr), true
	return fr
}

// solve runs every step until nothing changes, and reports whether it stayed within the budget.
func (s *solver) solve(budget int) bool {
	for s.changed {
		s.changed = false
		for i := 0; i < len(s.frames); i++ {
			fr := s.frames[i]
			s.graph.steps += len(fr.steps)
			for _, st := range fr.steps {
				s.run(fr, st)
			}
			if s.graph.steps > budget {
				return false
			}
		}
		if s.region != nil {
			s.locate()
		}
	}
	return true
}

func (s *solver) run(fr *frame, st *step) {
	dst := &fr.values[st.Dst]
	switch st.Op {
	case heap.Alloc:
		s.add(dst, 0, ref{node: s.siteNode(st.Site, inside)})
	case heap.Static:
		s.add(dst, 0, ref{node: s.siteNode(st.Site, static)})
	case heap.Copy, heap.Phi:
		for _, v := range st.Args {
			s.add(dst, st.Offset, fr.values[v]...)
		}
	case heap.Narrow:
		for _, r := range fr.values[st.Src] {
			if n := s.narrow(r.node, st.Tag); n != nil {
				s.add(dst, 0, ref{node: n})
			}
		}
	case heap.Load:
		if st.Dst != 0 {
			for _, r := range fr.values[st.Addr] {
				s.load(fr, st, r.node, r.offset+st.Offset)
			}
		}
	case heap.Store:
		if st.Src != 0 {
			for _, r := range fr.values[st.Addr] {
				s.store(ref{r.node, r.offset + st.Offset}, st.Class, fr.values[st.Src])
			}
		}
	case heap.Escape:
		s.leak(fr.values[st.Src])
	case heap.Call:
		s.call(fr, st)
	case heap.Return:
		for i, v := range st.Args {
			if i == len(fr.results) {
				fr.results = append(fr.results, nil)
			}
			s.add(&fr.results[i], 0, fr.values[v]...)
		}
	}
}

func (s *solver) leak(values refs) {
	s.store(ref{node: s.siteNode(s.points.Prog.Roots().World, static)}, heap.Class{}, values)
}

func (s *solver) load(fr *frame, st *step, from *node, offset int) {
	dst := &fr.values[st.Dst]
	if from.unknown() {
		s.add(dst, 0, ref{node: from})
		return
	}
	s.add(dst, 0, from.cells[offset]...)
	if !from.escaped || from.kind == inside && from.Site.Kind == heap.Immutable {
		return
	}
	n := s.loadNode(fr, st, from, offset)
	s.link(n, edge{from, offset, st.Class})
	s.add(dst, 0, ref{node: n})
}

// loadNode names the objects that a load finds. A region has one node for each load, as in the
// paper. A summary has one for each first and last field of a path, so that it stays small however
// much code lies below it.
func (s *solver) loadNode(fr *frame, st *step, from *node, offset int) *node {
	if s.region != nil {
		type key struct {
			*frame
			heap.Var
		}
		n := s.node(key{fr, st.Dst}, loaded)
		n.frame, n.load = fr, st
		return n
	}
	type key struct {
		under  *node
		offset int
		class  heap.Class
		deep   bool
	}
	if from.branch == nil {
		n := s.node(key{from, offset, st.Class, false}, loaded)
		n.branch = n
		return n
	}
	n := s.node(key{from.branch, offset, st.Class, true}, loaded)
	n.branch = from.branch
	return n
}

func (s *solver) call(fr *frame, st *step) {
	self := fr.values[st.Args[0]]
	switch {
	case st.Mode == heap.Concurrent && (s.region == nil || !s.region.Thread || fr.parent != nil), st.Mode == heap.Deferred && s.region != nil && fr.parent == nil:
		for _, v := range st.Args { // the call runs elsewhere, or after the region
			s.leak(fr.values[v])
		}
	case st.Callee != nil:
		s.enter(fr, st, st.Callee, self...)
	default:
		for _, r := range self {
			s.dispatch(fr, st, r.node)
		}
	}
}

func (s *solver) dispatch(fr *frame, st *step, on *node) {
	try := func(site *heap.Site, self *node) {
		if target := s.points.Target(site, st.origin); self != nil && target != nil {
			s.enter(fr, st, target, ref{node: self})
		}
	}
	switch {
	case on.Site != nil:
		try(on.Site, on)
	case s.region == nil:
		s.leaveOpen(fr, st, on)
	default:
		for _, site := range s.points.Each(&on.Places) {
			if site.Unknown() {
				try(site, on)
			} else if site.Tag != nil {
				try(site, s.narrow(on, site.Tag))
			}
		}
	}
}

func (s *solver) leaveOpen(fr *frame, st *step, on *node) {
	c := s.openFor[st.origin]
	if c == nil {
		c = &openCall{step: &step{st.Instr, st.origin, fr.witness(st)}, args: make([]refs, len(st.Args))}
		for i := range st.Results {
			type key struct {
				*openCall
				int
			}
			c.results = append(c.results, s.node(key{c, i}, returned))
		}
		s.open, s.openFor[st.origin] = append(s.open, c), c
	}
	s.add(&c.args[0], 0, ref{node: on})
	for i := 1; i < len(st.Args); i++ {
		s.add(&c.args[i], 0, fr.values[st.Args[i]]...)
		s.escape(c.args[i])
	}
	for i, v := range st.Results {
		s.add(&fr.values[v], 0, ref{node: c.results[i]})
	}
}

// enter passes a call's arguments to the frame that runs it, and takes back the results.
func (s *solver) enter(fr *frame, st *step, callee *heap.Func, self ...ref) {
	to := s.calleeFrame(fr, st, callee)
	s.add(&to.values[to.params[0]], 0, self...)
	for i := 1; i < min(len(st.Args), len(to.params)); i++ {
		s.add(&to.values[to.params[i]], 0, fr.values[st.Args[i]]...)
	}
	for i := range min(len(st.Results), len(to.results)) {
		s.add(&fr.values[st.Results[i]], 0, to.results[i]...)
	}
}

func (s *solver) calleeFrame(fr *frame, st *step, callee *heap.Func) *frame {
	key := frameKey{fr, st, callee, fr.summary}
	switch {
	case s.summarizing[callee]:
		key = frameKey{callee: callee}
	case fr.summary: // calls left open share frames under the real call, so their number is finite
		for key.frame.summary {
			key.frame, key.call = key.frame.parent, key.frame.caller
		}
	}
	to := s.frameFor[key]
	if to == nil {
		if s.summarizing[callee] || s.follows(fr, callee) {
			to = s.newFrame(callee, s.body(callee), fr, st)
		} else {
			to = s.newFrame(callee, s.summaryOf(callee), fr, st)
		}
		s.frameFor[key] = to
	}
	to.merged = to.merged || to.parent != fr || to.caller != st
	return to
}

// witness returns the innermost instruction of the user's that leads to a step.
func (fr *frame) witness(st *step) *heap.Instr {
	for st.at == nil && fr.parent != nil {
		fr, st = fr.parent, fr.caller
	}
	return st.at
}
