package escape

import (
	"slices"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
	"github.com/parc/parc/shape/internal/subset"
)

// The bounds on a summary: the steps of work on it, and its own length.
const summaryBudget, maxSummary = 60_000, 600

// An Analysis holds the summaries of one program.
type Analysis struct {
	// Spent counts the steps of all the work so far.
	Spent int

	points      *points.Result
	refinements []Refinement
	bodies      map[*heap.Func]*program
	summaries   map[*heap.Func]*program // nil for a function that passes the bounds
	summarizing map[*heap.Func]bool
	sizes       map[*heap.Func]int
}

// New returns an analysis that summarizes functions as regions come to need them.
func New(pts *points.Result, refinements ...Refinement) *Analysis {
	return &Analysis{
		points: pts, refinements: refinements, bodies: map[*heap.Func]*program{}, summaries: map[*heap.Func]*program{},
		summarizing: map[*heap.Func]bool{}, sizes: map[*heap.Func]int{},
	}
}

// A Refinement brings in what another analysis has proven of the whole program. It returns an instruction as it is, or a
// changed copy, or nil for one that never runs or that does not count.
type Refinement func(*heap.Instr) *heap.Instr

// newStep returns the step for an instruction of a real function, or nil if it needs none.
func (a *Analysis) newStep(in *heap.Instr) *step {
	st := &step{Instr: in, origin: in}
	for _, refine := range a.refinements {
		if refined := refine(in); refined == nil {
			return nil
		} else if refined != in {
			st.Instr = refined
		}
	}
	if in.Func.Kind == heap.User && in.Pos.IsValid() {
		st.at = in
	}
	return st
}

func (a *Analysis) body(f *heap.Func) *program {
	if a.bodies[f] == nil {
		p := &program{params: f.Params, vars: f.Vars}
		for _, b := range f.Blocks {
			for _, in := range b.Instrs {
				if in.Op == heap.Return {
					p.results = max(p.results, len(in.Args))
				}
				if st := a.newStep(in); st != nil {
					p.steps = append(p.steps, st)
				}
			}
		}
		a.bodies[f] = p
	}
	return a.bodies[f]
}

// tooLarge is the panic that ends the summaries of a function and of all that are under way above it.
type tooLarge struct{}

// trySummary returns the summary of a function, or nil if it has none.
func (a *Analysis) trySummary(f *heap.Func) *program {
	if p, done := a.summaries[f]; done {
		return p
	}
	defer func() {
		if failure := recover(); failure != nil && failure != (tooLarge{}) {
			panic(failure)
		}
	}()
	return a.summaryOf(f)
}

func (a *Analysis) summaryOf(f *heap.Func) *program {
	p, done := a.summaries[f]
	if !done {
		a.summaries[f] = nil
		p = a.summarize(f)
		a.summaries[f] = p
	}
	if p == nil {
		panic(tooLarge{})
	}
	return p
}

func (a *Analysis) summarize(f *heap.Func) *program {
	a.summarizing[f] = true
	s := a.newSolver(nil)
	defer func() {
		delete(a.summarizing, f)
		a.Spent += s.Steps
	}()
	root := s.newFrame(f, a.body(f))
	s.frameFor[frameKey{callee: f}] = root
	var params []*node
	for _, v := range f.Params {
		n, _ := s.node(nodeKey{kind: argument, offset: int(v)})
		s.add(root.of(v), ref{node: n})
		params = append(params, n)
	}
	for i := range root.results {
		s.escapeAll(root.result(i))
	}
	if !s.Solve(summaryBudget) {
		return nil
	}
	if p := s.condense(root, params); len(p.steps) <= maxSummary {
		return p
	}
	return nil
}

// A condenser writes a graph out as a program.
type condenser struct {
	*solver
	out  *program
	vars map[*node]heap.Var
}

func (s *solver) condense(root *frame, params []*node) *program {
	c := condenser{s, &program{vars: 1, results: root.results, summary: true}, map[*node]heap.Var{}}
	for _, n := range params {
		c.out.params = append(c.out.params, c.variable(n))
	}
	for _, n := range s.nodes {
		for _, cell := range n.cells {
			if n.escaped && cell.stored && len(s.Set(cell.held)) > 0 {
				c.emit(&heap.Instr{Op: heap.Store, Addr: c.variable(n), Offset: cell.offset, Class: cell.class, Src: c.gather(cell.held), Silent: true})
			}
		}
	}
	for _, open := range s.open {
		call := open.privacy.mark(&heap.Instr{Op: heap.Call, Method: open.Method, Args: c.gatherAll(open.args, len(open.Args))})
		for _, n := range open.results {
			call.Results = append(call.Results, c.variable(n))
		}
		c.out.steps = append(c.out.steps, &step{call, open.origin, open.at})
	}
	c.effects()
	c.emit(&heap.Instr{Op: heap.Return, Args: c.gatherAll(root.result(0), root.results)})
	return c.out
}

func (c condenser) emit(in *heap.Instr) { c.out.steps = append(c.out.steps, &step{Instr: in}) }

func (c condenser) newVar() heap.Var {
	c.out.vars++
	return heap.Var(c.out.vars - 1)
}

// variable returns the variable of a node, and defines it on first use. So what nothing uses is left out.
func (c condenser) variable(n *node) heap.Var {
	if v, defined := c.vars[n]; defined {
		return v
	}
	v := c.newVar()
	switch c.vars[n] = v; n.kind {
	case inside:
		c.out.steps = append(c.out.steps, &step{Instr: n.privacy.mark(&heap.Instr{Op: heap.Alloc, Dst: v, Site: n.Site}), origin: n.origin})
	case static:
		c.emit(&heap.Instr{Op: heap.Static, Dst: v, Site: n.Site})
	case narrowed:
		c.emit(&heap.Instr{Op: heap.Narrow, Dst: v, Src: c.variable(n.edges[0].from), Tag: n.tag})
	case loaded:
		for _, e := range n.edges {
			c.emit(&heap.Instr{Op: heap.Load, Dst: v, Addr: c.variable(e.from), Offset: e.offset, Class: e.class, Silent: true})
		}
	}
	return v
}

// gather returns a variable that holds all the references.
func (c condenser) gather(values subset.Var) heap.Var {
	refs := slices.Collect(c.values(values))
	if len(refs) == 0 {
		return 0
	}
	if len(refs) == 1 && refs[0].offset == 0 {
		return c.variable(refs[0].node)
	}
	v, byOffset := c.newVar(), map[int]*heap.Instr{}
	for _, r := range refs {
		if byOffset[r.offset] == nil {
			byOffset[r.offset] = &heap.Instr{Op: heap.Copy, Dst: v, Offset: r.offset}
			c.emit(byOffset[r.offset])
		}
		from := c.variable(r.node)
		byOffset[r.offset].Args = append(byOffset[r.offset].Args, from)
	}
	return v
}

func (c condenser) gatherAll(first subset.Var, count int) (vars []heap.Var) {
	for i := range count {
		vars = append(vars, c.gather(first+subset.Var(i)))
	}
	return vars
}

// effects writes out each distinct access to an outside node, and each distinct act.
func (c condenser) effects() {
	seen := map[accessKey]bool{}
	c.eachAccess(func(fr *frame, st *step, r ref) {
		if key := keyOf(st, r); r.node.kind != inside && !seen[key] {
			seen[key] = true
			access := &heap.Instr{Op: st.Op, Addr: c.variable(r.node), Offset: r.offset, Class: st.Class, Grows: st.Grows}
			c.out.steps = append(c.out.steps, &step{access, st.origin, fr.witness(st)})
		}
	})
	c.eachAct(func(_ *frame, st *step, at *heap.Instr) {
		c.out.steps = append(c.out.steps, &step{st.Instr, st.origin, at})
	})
}

// An accessKey is all that tells two accesses apart, where their instructions do not count.
type accessKey struct {
	op    heap.Op
	ref   ref
	class heap.Class
	grows bool
}

func keyOf(st *step, r ref) accessKey { return accessKey{st.Op, r, st.Class, st.Grows} }

// eachAccess visits the accesses that can conflict. What a Private call writes cannot, nor can its locks.
func (s *solver) eachAccess(visit func(*frame, *step, ref)) {
	for _, fr := range s.frames {
		for _, st := range fr.steps {
			if st.Silent || st.Op != heap.Load && st.Op != heap.Store || fr.hides(st) && (st.Op == heap.Store || st.Class.Kind == heap.Synchronizer) {
				continue
			}
			for r := range s.values(fr.of(st.Addr)) {
				if r, ok := r.moved(st.Offset); ok {
					visit(fr, st, r)
				}
			}
		}
	}
}

// eachAct visits the acts with their witnesses. Where frames are not followed, it leaves out those that are like
// an earlier one. Output is visited for each witness, since each can be held back by itself.
func (s *solver) eachAct(visit func(fr *frame, st *step, at *heap.Instr)) {
	type key struct {
		act     heap.Act
		at      *heap.Instr
		context *context
	}
	seen := map[key]bool{}
	for _, fr := range s.frames {
		for _, st := range fr.steps {
			if st.Op != heap.Perform || fr.hides(st) && st.Act&(heap.Sync|heap.Ambient) == 0 {
				continue
			}
			witnesses, prints := []*heap.Instr{fr.witness(st)}, st.Act&(heap.Output|heap.Exit) != 0
			if prints {
				witnesses = fr.witnesses(st)
			}
			for _, at := range witnesses {
				k := key{act: st.Act, context: fr.context}
				if prints || s.region != nil && !fr.deep {
					k.at = at
				}
				if !seen[k] || s.region != nil && fr.context == nil {
					seen[k] = true
					visit(fr, st, at)
				}
			}
		}
	}
}
