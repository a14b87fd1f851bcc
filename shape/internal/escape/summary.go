package escape

import (
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// summaryBudget bounds the work on one function, in steps.
const summaryBudget = 20_000_000

// An Analysis holds the summaries of one program.
type Analysis struct {
	points      *points.Result
	release     string // of Go
	inLibrary   bool   // it only makes one summary for the cache
	bodies      map[*heap.Func]*program
	summaries   map[*heap.Func]*program
	summarizing map[*heap.Func]bool
}

// New returns an analysis that summarizes functions as regions come to need them.
func New(pts *points.Result, goRelease string) *Analysis {
	return &Analysis{
		points: pts, release: goRelease, bodies: map[*heap.Func]*program{},
		summaries: map[*heap.Func]*program{}, summarizing: map[*heap.Func]bool{},
	}
}

func newStep(in *heap.Instr) *step {
	st := &step{Instr: in, origin: in}
	if in.Func.Kind == heap.User && in.Pos.IsValid() {
		st.at = in
	}
	return st
}

func (a *Analysis) body(f *heap.Func) *program {
	if a.bodies[f] == nil {
		p := &program{params: f.Params, vars: f.Vars}
		for in := range f.Instrs {
			p.steps = append(p.steps, newStep(in))
		}
		a.bodies[f] = p
	}
	return a.bodies[f]
}

// overBudget is the panic that ends the analysis of a region.
type overBudget struct{ in *heap.Func }

func (a *Analysis) summaryOf(f *heap.Func) *program {
	p, done := a.summaries[f]
	if !done {
		a.summaries[f] = nil // stays so if it, or a function below it, is over budget
		if a.isLibraryEntry(f) {
			p = a.librarySummary(f)
		} else {
			p = a.summarize(f)
		}
		a.summaries[f] = p
	}
	if p == nil {
		panic(overBudget{f})
	}
	return p
}

func (a *Analysis) summarize(f *heap.Func) *program {
	a.summarizing[f] = true
	defer delete(a.summarizing, f)
	s := a.newSolver(nil)
	root := s.newFrame(f, a.body(f), nil, nil)
	s.frameFor[frameKey{callee: f}] = root
	var params []*node
	for _, v := range f.Params {
		n := s.node(v, argument)
		root.values[v], params = refs{{node: n}}, append(params, n)
	}
	if !s.solve(summaryBudget) {
		return nil
	}
	return s.condense(root, params)
}

// A condenser writes a graph out as a program. Node n is variable n.id+1.
type condenser struct {
	*solver
	out *program
}

func (s *solver) condense(root *frame, params []*node) *program {
	for _, results := range root.results {
		s.escape(results)
	}
	c := condenser{s, &program{vars: len(s.nodes) + 1, summary: true}}
	for _, n := range params {
		c.out.params = append(c.out.params, variable(n))
	}
	for _, n := range s.nodes {
		if n.escaped {
			c.define(n)
		}
	}
	for _, n := range s.nodes {
		if n.escaped {
			for _, offset := range n.offsets {
				c.emit(&heap.Instr{Op: heap.Store, Addr: variable(n), Offset: offset, Class: n.classes[offset], Src: c.gather(n.cells[offset]), Silent: true})
			}
		}
	}
	for _, open := range s.open {
		call := &heap.Instr{Op: heap.Call, Method: open.Method, Args: c.gatherAll(open.args)}
		for _, n := range open.results {
			call.Results = append(call.Results, variable(n))
		}
		c.out.steps = append(c.out.steps, &step{call, open.origin, open.at})
	}
	c.effects()
	c.emit(&heap.Instr{Op: heap.Return, Args: c.gatherAll(root.results)})
	return c.out
}

func variable(n *node) heap.Var { return heap.Var(n.id + 1) }

func (c condenser) emit(in *heap.Instr) { c.out.steps = append(c.out.steps, &step{Instr: in}) }

func (c condenser) define(n *node) {
	switch n.kind {
	case inside:
		c.emit(&heap.Instr{Op: heap.Alloc, Dst: variable(n), Site: n.Site})
	case static:
		c.emit(&heap.Instr{Op: heap.Static, Dst: variable(n), Site: n.Site})
	case narrowed:
		c.emit(&heap.Instr{Op: heap.Narrow, Dst: variable(n), Src: variable(n.edges[0].from), Tag: n.tag})
	case loaded:
		for _, e := range n.edges {
			c.emit(&heap.Instr{Op: heap.Load, Dst: variable(n), Addr: variable(e.from), Offset: e.offset, Class: e.class, Silent: true})
		}
	}
}

// gather returns a variable that holds all the references.
func (c condenser) gather(values refs) heap.Var {
	if len(values) == 0 {
		return 0
	}
	if len(values) == 1 && values[0].offset == 0 {
		return variable(values[0].node)
	}
	v := heap.Var(c.out.vars)
	c.out.vars++
	for _, r := range values {
		c.emit(&heap.Instr{Op: heap.Copy, Dst: v, Args: []heap.Var{variable(r.node)}, Offset: r.offset})
	}
	return v
}

func (c condenser) gatherAll(sets []refs) []heap.Var {
	var vars []heap.Var
	for _, values := range sets {
		vars = append(vars, c.gather(values))
	}
	return vars
}

// effects writes out each distinct access to an outside node, and each distinct act.
func (c condenser) effects() {
	type key struct {
		op     heap.Op
		node   *node
		offset int
		class  heap.Class
		grows  bool
		act    heap.Act
		at     *heap.Instr
	}
	seen := map[key]bool{}
	keep := func(k key, fr *frame, st *step, in *heap.Instr) {
		if !seen[k] {
			seen[k] = true
			c.out.steps = append(c.out.steps, &step{in, st.origin, fr.witness(st)})
		}
	}
	c.eachAccess(func(fr *frame, st *step, r ref) {
		if r.node.kind != inside {
			keep(key{op: st.Op, node: r.node, offset: r.offset, class: st.Class, grows: st.Grows}, fr, st,
				&heap.Instr{Op: st.Op, Addr: variable(r.node), Offset: r.offset, Class: st.Class, Grows: st.Grows})
		}
	})
	c.eachAct(func(fr *frame, st *step) {
		k := key{op: heap.Perform, act: st.Act}
		if st.Act&(heap.Output|heap.Exit) != 0 {
			k.at = fr.witness(st) // each of these can be held back by itself
		}
		keep(k, fr, st, st.Instr)
	})
}

func (s *solver) eachAccess(visit func(*frame, *step, ref)) {
	for _, fr := range s.frames {
		for _, st := range fr.steps {
			if st.Silent || st.Op != heap.Load && st.Op != heap.Store {
				continue
			}
			for _, r := range fr.values[st.Addr] {
				if !r.node.unknown() {
					r.offset += st.Offset
				}
				visit(fr, st, r)
			}
		}
	}
}

func (s *solver) eachAct(visit func(*frame, *step)) {
	for _, fr := range s.frames {
		for _, st := range fr.steps {
			if st.Op == heap.Perform {
				visit(fr, st)
			}
		}
	}
}
