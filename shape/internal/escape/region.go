package escape

import (
	"errors"
	"slices"

	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// A detail is how finely a region is analysed.
type detail struct {
	budget    int  // in steps
	maxFrames int  // that are followed
	copied    int  // the longest summary that each call gets a frame of, below those
	byTop     bool // all the calls below one of the region's instructions share a context
	oneRoot   bool // deep code does not tell apart what it gets to from different roots
	contexts  map[any]*context
}

// details are tried in turn. Each is sound, and the later ones are coarser.
var details = []detail{
	{budget: 3_000_000, maxFrames: 400, copied: 120},
	{budget: 8_000_000, maxFrames: 40, copied: 40, oneRoot: true},
	{budget: 60_000_000, oneRoot: true, byTop: true},
}

// Limits on following callees.
const maxDepth, maxLibrarySteps, maxLibraryTree = 8, 120, 400

// Effects analyses a region as if it were a function whose parameters are the variables live into
// it. Callees near the top are followed instruction by instruction, so that the index analysis can
// see the addresses that they compute.
func (a *Analysis) Effects(region *effect.Region) (*effect.Set, error) {
	limit := 0
	for _, d := range details {
		limit = region.Meter.Allow(d.budget)
		region.Meter.Reserve(limit)
		s, before := a.newSolver(region), a.Spent
		s.detail, s.contexts = d, map[any]*context{}
		s.overwritten, s.filled = newOverwrites(), newOverwrites()
		root := s.regionFrame()
		solved := s.Solve(limit)
		region.Meter.Charge(s.Steps + a.Spent - before) // with the summaries that it has needed
		if a.Spent += s.Steps; solved {
			return s.report(root), nil
		}
	}
	return nil, errors.New("it runs more code than the escape analysis can take in " + budget.Steps(limit))
}

// regionFrame makes the frame of the region itself, with an outside node for each live variable.
func (s *solver) regionFrame() *frame {
	f := s.region.Func
	p := &program{vars: f.Vars, results: s.body(f).results}
	defined := map[heap.Var]bool{}
	for _, in := range s.region.Instrs {
		for v := range in.Defs {
			defined[v] = true
		}
		st := s.newStep(in)
		if st == nil {
			continue
		}
		if v, ok := s.region.Forward[in]; ok {
			read := *st.Instr
			read.Dst, st.Instr = 0, &read
			p.steps = append(p.steps, &step{Instr: &heap.Instr{Op: heap.Copy, Dst: in.Dst, Args: []heap.Var{v}}})
		}
		p.steps = append(p.steps, st)
	}
	root := s.newFrame(f, p)
	for in := range f.Instrs {
		if in.Op == heap.Static {
			s.add(root.of(in.Dst), ref{node: s.staticNode(in.Site)})
			defined[in.Dst] = true
		}
	}
	for _, in := range s.region.Instrs {
		for v := range in.Uses {
			if !defined[v] {
				n, _ := s.node(nodeKey{kind: argument, offset: int(v)})
				n.Root, defined[v] = v, true
				s.found(root, n, root.of(v))
				s.InsertAll(n.places, s.points.Members(f, v))
			}
		}
	}
	for _, phi := range s.region.Carried {
		for v := range phi.Uses {
			s.escapeAll(root.of(v))
		}
	}
	return root
}

// follows reports whether to run a callee's own instructions, in a frame that clients see.
func (s *solver) follows(from *frame, callee *heap.Func) bool {
	if from.context != nil || callee.Kind == heap.Model && callee.SSA == nil && !callee.Exact && callee.Name != heap.Yield || from.depth >= maxDepth || s.followed >= s.maxFrames {
		return false
	}
	for up := &from.Frame; up != nil; up = up.Parent {
		if up.Func == callee {
			return false
		}
	}
	steps := s.body(callee).steps
	if slices.ContainsFunc(steps, func(st *step) bool { return st.Callee == callee }) {
		return false // only its summary covers all depths
	}
	if callee.Kind == heap.User {
		return !s.points.Recurs(callee) || s.trySummary(callee) != nil
	}
	return len(steps) <= maxLibrarySteps && s.sizeOf(callee) <= maxLibraryTree
}

// sizeOf counts the steps of a function and of the library's code below it, up to just past maxLibraryTree. A dynamic
// call counts as its largest target.
func (a *Analysis) sizeOf(f *heap.Func) int {
	if _, known := a.sizes[f]; !known {
		a.sizes[f] = 0 // for a call that comes back to it
		size := len(a.body(f).steps)
		if a.points.Recurs(f) {
			size += maxLibraryTree
		}
		for _, st := range a.body(f).steps {
			largest := 0
			for _, callee := range a.points.Targets(st.origin) {
				if callee.Kind != heap.User && size+largest <= maxLibraryTree {
					largest = max(largest, a.sizeOf(callee))
				}
			}
			size += largest
		}
		a.sizes[f] = size
	}
	return a.sizes[f]
}

// contextOf returns the context below a call in a followed frame.
func (s *solver) contextOf(c caller) *context {
	if c.context != nil {
		return c.context
	}
	top := c.top(c.step)
	key := any(c)
	if s.byTop {
		key = top
	}
	if s.contexts[key] == nil {
		s.contexts[key] = &context{top}
	}
	return s.contexts[key]
}
