package escape

import (
	"cmp"
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// A program is what a frame runs: a function's instructions, or its summary.
type program struct {
	steps         []*step
	params        []heap.Var
	vars, results int
	summary       bool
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
	base    subset.Var
	callers []caller // the first made it
	depth   int
	privacy privacy
	context *context // in a region, nil for the frames that are followed
	deep    bool     // it lies below a function that has no summary
}

// A privacy says whose writes, locks and acts below a call do not count.
type privacy uint8

const (
	public     privacy = iota
	ofLibrary          // the standard library's, below a Private call
	ofEveryone         // below a call that Remembers
)

func (c caller) privacyBelow() privacy {
	switch {
	case c.Remembers:
		return ofEveryone
	case c.Private:
		return max(c.privacy, ofLibrary)
	}
	return c.privacy
}

// mark makes an instruction of a summary stand for code that runs with the privacy.
func (p privacy) mark(in *heap.Instr) *heap.Instr {
	in.Private, in.Remembers = p == ofLibrary, p == ofEveryone
	return in
}

// hides reports whether a step is one that does not count.
func (fr *frame) hides(st *step) bool {
	return fr.privacy == ofEveryone || fr.privacy == ofLibrary && st.at == nil
}

// A caller is a call in a frame.
type caller struct {
	*frame
	*step
}

// A context is the code below a call in a followed frame, which is not followed itself.
type context struct{ top *heap.Instr }

type frameKey struct {
	caller  caller
	context *context
	callee  *heap.Func
	privacy privacy
}

// An entry is a call's edge to a frame.
type entry struct {
	caller
	to *frame
}

func (fr *frame) of(v heap.Var) subset.Var { return fr.base + subset.Var(v) }
func (fr *frame) result(i int) subset.Var  { return fr.base + subset.Var(fr.vars+i) }

// newFrame makes a frame. Its constraints come later, when its other fields are set.
func (s *solver) newFrame(f *heap.Func, p *program) *frame {
	fr := &frame{Frame: effect.Frame{Func: f}, program: p, base: s.NewVars(p.vars + p.results)}
	s.frames = append(s.frames, fr)
	s.Later(func() {
		s.Steps += len(p.steps)
		for _, st := range p.steps {
			s.constrain(fr, st)
		}
	})
	return fr
}

// top returns the region's instruction that leads to a step.
func (fr *frame) top(st *step) *heap.Instr {
	for fr.context == nil && len(fr.callers) > 0 {
		fr, st = fr.callers[0].frame, fr.callers[0].step
	}
	if fr.context != nil {
		return fr.context.top
	}
	return st.origin
}

// witness returns the innermost instruction of the user's on one way to a step.
func (fr *frame) witness(st *step) *heap.Instr {
	for st.at == nil && fr.depth > 0 {
		fr, st = fr.callers[0].frame, fr.callers[0].step
	}
	return st.at
}

// witnesses returns those on all the ways, with nil for the ways that have none.
func (fr *frame) witnesses(st *step) (found []*heap.Instr) {
	seen := map[*frame]bool{}
	for work := []caller{{fr, st}}; len(work) > 0; work = work[1:] {
		switch c := work[0]; {
		case c.at != nil:
			found = appendNew(found, c.at)
		case !seen[c.frame]:
			if seen[c.frame], work = true, append(work, c.callers...); c.depth == 0 {
				found = appendNew(found, nil)
			}
		}
	}
	return found
}

func appendNew[T comparable](list []T, x T) []T {
	if slices.Contains(list, x) {
		return list
	}
	return append(list, x)
}

func (s *solver) call(fr *frame, st *step) {
	self := fr.of(st.Args[0])
	switch atTop := s.region != nil && fr.depth == 0; {
	case st.Mode == heap.Concurrent && !(atTop && s.region.Thread), st.Mode == heap.Deferred && atTop:
		for v := range st.Uses { // the call runs elsewhere, or after the region
			s.leak(fr.of(v))
		}
	case st.Callee != nil:
		s.Flow(self, s.enter(caller{fr, st}, st.Callee))
	default:
		s.each(self, 0, func(r ref) { s.dispatch(caller{fr, st}, r) })
	}
}

func (s *solver) dispatch(c caller, on ref) {
	n := on.node
	try := func(site *heap.Site) {
		target := s.points.Target(site, c.origin)
		if site.Kind == heap.World && n.kind == narrowed {
			target = cmp.Or(s.points.TargetFor(n.tag, c.origin), target)
		}
		switch {
		case target == nil:
		case site.Unknown() || n.tag != nil:
			s.add(s.enter(c, target), ref{node: n})
		default:
			s.add(s.enter(c, target), ref{node: s.narrowed(c.frame, n, site.Tag)})
		}
	}
	switch {
	case n.Site != nil && n.tag == nil && on.offset == heap.Anywhere:
		try(s.points.Prog.Roots().World)
	case n.Site != nil:
		try(n.Site)
	case s.region == nil:
		s.leaveOpen(c, on)
	default:
		s.Watch(n.places, func(cell int) {
			if on.offset == heap.Anywhere {
				cell, _ = s.points.Moved(cell, on.offset)
			}
			if site := s.points.Receiver(cell); site.Unknown() || site.Tag != nil {
				s.noteChoice(n, site, c.origin)
				try(site)
			}
		})
	}
}

// An openCall is a dynamic call on outside nodes, which the summary leaves to its callers.
type openCall struct {
	*step
	privacy privacy
	args    subset.Var // the first of them
	results []*node
}

type openKey struct {
	origin  *heap.Instr
	privacy privacy
}

func (s *solver) leaveOpen(c caller, on ref) {
	key := openKey{c.origin, c.privacyBelow()}
	open := s.openFor[key]
	if open == nil {
		open = &openCall{step: &step{c.Instr, c.origin, c.witness(c.step)}, privacy: key.privacy, args: s.NewVars(len(c.Args))}
		for i := range c.Results {
			n, _ := s.node(nodeKey{kind: returned, owner: open, offset: i})
			open.results = append(open.results, n)
		}
		for i := range c.Args {
			s.escapeAll(open.args + subset.Var(i))
		}
		s.open, s.openFor[key] = append(s.open, open), open
	}
	if s.add(open.args, on); s.entered[entry{caller: c}] {
		return
	}
	if s.entered[entry{caller: c}] = true; open.at != c.witness(c.step) && open.at != nil && c.at == nil {
		open.at = nil // it stands for several of the user's statements
	}
	for i := 1; i < len(c.Args); i++ {
		s.Flow(c.of(c.Args[i]), open.args+subset.Var(i))
	}
	for i, v := range c.Results {
		s.add(c.of(v), ref{node: open.results[i]})
	}
}

// enter passes a call's arguments to the frame that runs it, and takes back the results. It returns the
// variable of the callee's closure or box.
func (s *solver) enter(c caller, callee *heap.Func) subset.Var {
	to := s.calleeFrame(c, callee)
	if s.Steps += 2; !s.entered[entry{c, to}] {
		s.entered[entry{c, to}], to.callers = true, append(to.callers, c)
		for i := 1; i < min(len(c.Args), len(to.params)); i++ {
			if c.Args[i] != 0 {
				s.Flow(c.of(c.Args[i]), to.of(to.params[i]))
			}
		}
		for i := range min(len(c.Results), to.results) {
			if c.Results[i] != 0 {
				s.Flow(to.result(i), c.of(c.Results[i]))
			}
		}
	}
	return to.of(to.params[0])
}

// calleeFrame returns the frame that runs a call.
func (s *solver) calleeFrame(c caller, callee *heap.Func) *frame {
	key := frameKey{caller: c, callee: callee, privacy: c.privacyBelow()}
	if key.privacy == ofLibrary && callee.Kind == heap.User {
		key.privacy = public
	}
	if to := s.frameFor[key]; to != nil {
		return to
	}
	own := key
	var p *program
	var within *context
	switch {
	case s.region == nil:
		p, key.caller = s.inSummary(c, callee)
	case s.follows(c.frame, callee):
		p = s.body(callee)
		s.followed++
	default:
		within, p = s.contextOf(c), cmp.Or(s.trySummary(callee), s.body(callee))
		if !p.summary || c.context != nil && (c.Callee == nil || len(p.steps) > s.copied) {
			key.caller, key.context = caller{}, within
		}
	}
	to := s.frameFor[key]
	if to == nil {
		to = s.newFrame(callee, p)
		to.Parent, to.Call, to.depth, to.privacy = &c.Frame, c.Instr, c.depth+1, key.privacy
		to.context, to.deep = within, c.deep || within != nil && (!p.summary || s.oneRoot || c.context != nil && c.callers[0].context != nil)
	}
	s.frameFor[key], s.frameFor[own] = to, to
	return to
}

// inSummary returns what a call runs while a function is summarized, and the call whose frame it shares. The
// calls left open below one real call share theirs, so that their number is finite.
func (s *solver) inSummary(c caller, callee *heap.Func) (*program, caller) {
	if s.summarizing[callee] {
		return s.body(callee), caller{}
	}
	for c.summary {
		c = c.callers[0]
	}
	return s.summaryOf(callee), c
}
