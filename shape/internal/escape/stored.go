package escape

import (
	"slices"

	"github.com/parc/parc/internal/cache"
	"github.com/parc/parc/internal/heap"
)

// A census numbers all that the summary of a function can depend on or mention: the code that it may
// enter by itself, and that code's sites and tags. The numbers depend on nothing else, so a hash of the
// census names the summary in any program.
type census struct {
	funcs  numbering[*heap.Func]
	instrs numbering[*heap.Instr]
	sites  numbering[*heap.Site]
	tags   numbering[*heap.Tag]
	key    cache.Key
}

// A numbering counts from 1, and gives nil the number 0.
type numbering[T comparable] struct {
	all     []T
	numbers map[T]int
}

func (n *numbering[T]) of(x T) int {
	var none T
	if x != none && n.numbers[x] == 0 {
		if n.all = append(n.all, x); n.numbers == nil {
			n.numbers = map[T]int{}
		}
		n.numbers[x] = len(n.all)
	}
	return n.numbers[x]
}

func (n *numbering[T]) at(number int) (x T) {
	if number > 0 {
		x = n.all[number-1]
	}
	return x
}

// takeCensus returns nil for a function that may enter the user's code.
func (a *Analysis) takeCensus(f *heap.Func) *census {
	c := &census{key: cache.NewKey("summary")}
	c.key.Add(a.release)
	c.funcs.of(f)
	var dynamic []*heap.Instr
	var receivers []*heap.Site
	meet := func(call *heap.Instr, on *heap.Site) { c.key.Ints(c.funcs.of(a.points.Target(on, call))) }
	for i := 0; i < len(c.funcs.all); i++ {
		g := c.funcs.all[i]
		if g.Kind == heap.User {
			return nil
		}
		c.key.Add(g.Name)
		c.key.Ints(g.Vars)
		c.addVars(g.Params)
		for in := range g.Instrs {
			isNew := in.Site != nil && c.sites.numbers[in.Site] == 0
			c.addInstr(in)
			if isNew && (in.Site.Tag != nil || in.Site.Unknown()) {
				receivers = append(receivers, in.Site)
				for _, call := range dynamic {
					meet(call, in.Site)
				}
			}
			if in.Op == heap.Call && in.Callee == nil {
				dynamic = append(dynamic, in)
				for _, on := range receivers {
					meet(in, on)
				}
			}
		}
	}
	c.key.Ints(c.sites.of(a.points.Prog.Roots().World)) // to which anything may leak
	return c
}

func (c *census) addVars(vars []heap.Var) {
	c.key.Ints(len(vars))
	for _, v := range vars {
		c.key.Ints(int(v))
	}
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (c *census) addInstr(in *heap.Instr) {
	c.key.Ints(c.instrs.of(in), int(in.Op), int(in.Dst), int(in.Src), int(in.Addr), in.Offset, int(in.Mode), int(in.Act),
		bit(in.Silent), bit(in.Grows), c.funcs.of(in.Callee), c.sites.of(in.Site))
	c.addVars(in.Args)
	c.addVars(in.Results)
	c.key.Add(in.Method, in.Class.Kind, in.Class.Holder)
	tag := in.Tag
	if in.Site != nil {
		c.key.Ints(int(in.Site.Kind))
		tag = in.Site.Tag
	}
	c.key.Ints(c.tags.of(tag), bit(tag != nil && tag.User))
}

// A storedSummary is a summary in the numbers of a census. One without variables was over budget.
type storedSummary struct {
	Params []heap.Var
	Vars   int
	Steps  []storedStep
}

type storedStep struct {
	Op                      heap.Op
	Dst, Src, Addr          heap.Var
	Args, Results           []heap.Var
	Offset                  int
	Method                  string
	Class                   heap.Class
	Silent, Grows           bool
	Site, Tag, Origin, Same int // Same is an instruction that the step simply is
}

func (c *census) store(p *program) {
	var stored storedSummary
	if p != nil {
		stored.Params, stored.Vars = p.params, p.vars
		for _, st := range p.steps {
			s := storedStep{
				st.Op, st.Dst, st.Src, st.Addr, st.Args, st.Results, st.Offset, st.Method, st.Class, st.Silent, st.Grows,
				c.sites.numbers[st.Site], c.tags.numbers[st.Tag], c.instrs.numbers[st.origin], c.instrs.numbers[st.Instr],
			}
			if c.sites.at(s.Site) != st.Site || c.tags.at(s.Tag) != st.Tag || c.instrs.at(s.Origin) != st.origin || st.at != nil {
				return
			}
			stored.Steps = append(stored.Steps, s)
		}
	}
	c.key.Put(stored)
}

func (c *census) load() (p *program, found bool) {
	var stored storedSummary
	if found = c.key.Get(&stored); !found || stored.Vars == 0 {
		return nil, found
	}
	p = &program{params: stored.Params, vars: stored.Vars, summary: true}
	for _, s := range stored.Steps {
		in := c.instrs.at(s.Same)
		if in == nil {
			in = &heap.Instr{
				Op: s.Op, Dst: s.Dst, Src: s.Src, Addr: s.Addr, Args: s.Args, Results: s.Results, Offset: s.Offset, Method: s.Method,
				Class: s.Class, Silent: s.Silent, Grows: s.Grows, Site: c.sites.at(s.Site), Tag: c.tags.at(s.Tag),
			}
		}
		p.steps = append(p.steps, &step{Instr: in, origin: c.instrs.at(s.Origin)})
	}
	return p, true
}

// librarySummary summarizes a function of the standard library that other code calls, or finds that an
// earlier run has. It starts from nothing, so that the result does not depend on what was asked before.
func (a *Analysis) librarySummary(f *heap.Func) (p *program) {
	c := a.takeCensus(f)
	if c == nil {
		return a.summarize(f)
	}
	if p, found := c.load(); found {
		return p
	}
	defer func() {
		if failure := recover(); failure != nil && !isOverBudget(failure) {
			panic(failure)
		}
		c.store(p)
	}()
	apart := New(a.points, a.release)
	apart.bodies, apart.inLibrary = a.bodies, true
	return apart.summarize(f)
}

func isOverBudget(failure any) bool { _, ok := failure.(overBudget); return ok }

// isLibraryEntry reports whether f is worth looking up, and is not part of another's summary.
func (a *Analysis) isLibraryEntry(f *heap.Func) bool {
	return f.Kind == heap.Standard && !a.inLibrary && slices.ContainsFunc(a.body(f).steps, func(st *step) bool { return st.Op == heap.Call })
}
