// Package region plans one loop, or one group of statements, as tasks.
//
// Both are a sequence of tasks in program order. Each task's body runs until the first statement on
// its path that is ordered: one that acts on the outside world, leaves the region, uses a variable
// that another task sets, or touches memory in a way that no proof or guard keeps apart from the
// other tasks. From there on the task's tail runs on the parent, in program order.
package region

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/depend/internal/cost"
	"github.com/parc/parc/depend/internal/fuse"
	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/picture"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// An Index is what all planners of a program share. It does not change.
type Index struct {
	prog      *source.Program
	marks     map[ast.Stmt][]*heap.Instr // where each statement begins, in each instance
	annotated map[ast.Stmt]*source.Task
	Options
}

// Options are the extras of planning.
type Options struct {
	Pictures    bool // each result gets one of the heap
	Speculation plan.Policy
}

// NewIndex returns the index of a program.
func NewIndex(prog *source.Program, facts effect.Facts, options Options) *Index {
	x := &Index{prog, map[ast.Stmt][]*heap.Instr{}, map[ast.Stmt]*source.Task{}, options}
	for _, f := range facts.Instances() {
		for in := range f.Instrs {
			if in.Op == heap.Mark && !in.Repeats {
				x.marks[in.Stmt] = append(x.marks[in.Stmt], in)
			}
		}
	}
	for _, task := range prog.Tasks {
		if !task.Implied {
			x.annotated[task.Stmt] = task
		}
	}
	return x
}

// A Planner plans regions, on one goroutine. All those of a declaration must go to the same one.
type Planner struct {
	*Index
	facts      effect.Facts
	costs      *cost.Model
	fusion     *fuse.Model
	functions  map[ast.Node]*function
	unwindings map[*heap.Func]effect.Unwinding
	calls      *callGraph
	stallsIn   map[*heap.Func]*survey // of each function's own code
	printers   map[token.Pos]*ast.ExprStmt
	meter      *budget.Meter // of the task at hand
}

// What planning spends, in steps of about the time that those of the heap analyses take.
const (
	stepsToPlace   = 4  // an access in the source
	stepsToExpose  = 20 // a location to other code
	stepsToResolve = 20 // a conflict, or to find the footprints of an access
)

// Begin makes the planner spend from the meter of a task. Loop and Group panic with budget.Exhausted when that runs out.
func (p *Planner) Begin(meter *budget.Meter) { p.meter = meter }

// NewPlanner returns a planner with facts of its own.
func NewPlanner(x *Index, facts effect.Facts) *Planner {
	return &Planner{
		Index: x, facts: facts, costs: cost.New(facts), fusion: fuse.New(x.prog, facts), functions: map[ast.Node]*function{},
		unwindings: map[*heap.Func]effect.Unwinding{}, printers: map[token.Pos]*ast.ExprStmt{},
		calls: &callGraph{facts: facts, nodes: map[*heap.Func]*callNode{}}, stallsIn: map[*heap.Func]*survey{},
	}
}

// A Result is a region and what to tell the user about it, or the reasons why there is none.
type Result struct {
	Region  *plan.Region
	Reasons []plan.Reason

	Guards, Proofs        []string
	Wait                  token.Pos
	MostlyTail, Inspected bool
	Heap                  *picture.Graph
	serial                float64 // the share of the work that is in no body
	// Works reports whether a statement's work is in a body.
	Works func(ast.Stmt) bool
}

// illustrated adds a picture of the heap to a result.
func (c *candidate) illustrated(r *Result) *Result {
	if c.Pictures {
		r.Heap = c.facts.Picture(c.instances[len(c.instances)-1].set)
	}
	return r
}

func refuse(reasons ...*plan.Reason) *Result {
	r := &Result{}
	for _, reason := range reasons {
		if reason != nil && !slices.Contains(r.Reasons, *reason) {
			r.Reasons = append(r.Reasons, *reason)
		}
	}
	return r
}

func because(pos token.Pos, hint, format string, args ...any) *plan.Reason {
	return &plan.Reason{Pos: pos, Message: fmt.Sprintf(format, args...), Hint: hint}
}

// A candidate is statements that might become a region, and what the analyses say about them.
type candidate struct {
	*Planner
	*function
	loop  ast.Stmt   // nil for a group
	top   []ast.Stmt // the loop's body, or the group's statements
	start token.Pos  // where generated code will stand
	whole span

	place      map[ast.Stmt]int // for each statement at any depth, its index in top, or control
	instances  []*instance
	memory     map[token.Pos]bool // the variables that SSA keeps in memory, by declaration
	weight     map[ast.Stmt]float64
	pieces     map[ast.Stmt][]piece // that add up to the weight
	byStmt     map[ast.Stmt][]*touch
	events     map[ast.Stmt][]event
	counting   counting
	readahead  bool
	askingHint string // "" if bodies may ask whether a context is cancelled

	contended, disturbances map[*location]bool
	observers               map[*location]*heap.Instr
	afterExits              map[exitSet]func(*effect.Access) bool
}

// control is the place of a loop's own clauses.
const control = -1

// An event is an act in one instance.
type event struct {
	*effect.Event
	in *instance
}

func (p *Planner) functionAround(file *source.File, path []ast.Node) *function {
	node := path[slices.IndexFunc(path, func(n ast.Node) bool { return source.FuncBody(n) != nil })]
	if p.functions[node] == nil {
		p.functions[node] = newFunction(file, node, path[len(path)-2])
	}
	return p.functions[node]
}

// analyse runs the escape analysis on each instance of the statements, given what guards make sure of.
func (p *Planner) analyse(f *function, loop ast.Stmt, top, replaced []ast.Stmt, only []effect.Restriction) (*candidate, *plan.Reason) {
	c := &candidate{
		Planner: p, function: f, loop: loop, top: top, start: replaced[0].Pos(), whole: spanOf(replaced...),
		place: map[ast.Stmt]int{}, memory: map[token.Pos]bool{}, weight: map[ast.Stmt]float64{},
		byStmt: map[ast.Stmt][]*touch{}, events: map[ast.Stmt][]event{},
		contended: map[*location]bool{}, disturbances: map[*location]bool{}, observers: map[*location]*heap.Instr{},
		afterExits: map[exitSet]func(*effect.Access) bool{},
	}
	for i, s := range top {
		f.eachStmt([]ast.Stmt{s}, func(s ast.Stmt) {
			c.place[s] = i
			c.readahead = c.readahead || p.readsAhead(s) && source.LoopBody(s) == nil
		})
	}
	c.readahead = c.readahead || p.readsAhead(loop)
	marks := p.marks[source.Unlabel(replaced[0])]
	if len(marks) == 0 {
		return nil, because(c.start, "call it, or build the program that does", "nothing in the program runs this code")
	}
	for _, mark := range marks {
		c.noteMemory(mark.Func.SSA)
	}
	if loop != nil {
		c.place[loop] = control
		c.counting.operand = c.needsOperand()
	}
	if why := c.checkSwitchVariables(); why != nil {
		return nil, why
	}
	for _, mark := range marks {
		in, why := c.newInstance(mark, only)
		if why != nil {
			return nil, why
		}
		c.instances = append(c.instances, in)
		for _, t := range in.touches {
			c.byStmt[t.stmt] = append(c.byStmt[t.stmt], t)
		}
		for _, e := range in.set.Events {
			if e.Act != heap.Recover || e.Top.Interleaved {
				c.events[e.Top.Stmt] = append(c.events[e.Top.Stmt], event{e, in})
			}
		}
	}
	c.askingHint = c.checkAsking()
	c.weigh()
	return c, nil
}

func (p *Planner) readsAhead(s ast.Stmt) bool {
	return p.annotated[s] != nil && p.annotated[s].Readahead
}

func (c *candidate) noteMemory(fn *ssa.Function) {
	for _, fv := range fn.FreeVars {
		c.memory[fv.Pos()] = true
	}
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			if variable, ok := instr.(*ssa.Alloc); ok {
				c.memory[variable.Pos()] = true
			}
		}
	}
}

// register returns the variable that obj is, unless the heap analyses cover it.
func (c *candidate) register(obj types.Object) *types.Var {
	if v, ok := obj.(*types.Var); ok && !c.memory[v.Pos()] {
		return v
	}
	return nil
}

// checkSwitchVariables refuses the one case in which a position does not tell where a variable
// lives: the clauses of a type switch each have their own, all declared at one place.
func (c *candidate) checkSwitchVariables() *plan.Reason {
	for n := range ast.Preorder(c.node) {
		if v, ok := c.info.Implicits[n].(*types.Var); ok && c.memory[v.Pos()] && !c.whole.has(v.Pos()) {
			if id := c.assignedIn(v, c.whole); id != nil {
				return because(id.Pos(), "copy it to a new variable first", "it sets %s, the variable of a type switch around it", v.Name())
			}
		}
	}
	return nil
}

// checkCopyable refuses what would not mean the same in a second copy, inside a closure.
func (f *function) checkCopyable(s ast.Stmt) *plan.Reason {
	if spec := declaredType(s); spec != nil {
		return because(spec.Pos(), "declare it before the task", "it declares the type %s, and a parallel copy would declare another", spec.Name.Name)
	}
	if call := f.callsRecover(s); call != nil {
		return because(call.Pos(), "call recover before the task", "it calls recover, which works only directly in a deferred function")
	}
	if f.isGotoTarget(s) {
		return because(s.Pos(), "use a loop or an if in place of the goto", "a goto jumps to this statement")
	}
	return nil
}

// leaves reports whether a jump takes control out of the task whose code is in the span.
func (c *candidate) leaves(jump ast.Stmt, task span) bool {
	switch jump := jump.(type) {
	case *ast.ReturnStmt:
		return true
	case *ast.BranchStmt:
		if target := c.targets[jump]; target == c.loop {
			return jump.Tok != token.CONTINUE
		} else {
			return !task.has(target.Pos())
		}
	}
	return false
}

// surelyLeaves reports whether no task runs after the statement.
func (c *candidate) surelyLeaves(s ast.Stmt, task span) bool {
	if stmt, ok := s.(*ast.ExprStmt); ok {
		return source.IsBuiltinCall(c.info, s, "panic") || source.PrinterOf(c.info, stmt).Exits
	}
	return c.leaves(s, task)
}

// exits returns the jumps by which the statements leave the region.
func (c *candidate) exits(list []ast.Stmt) []ast.Stmt {
	var found []ast.Stmt
	for _, s := range list {
		for _, jump := range c.jumps(s) {
			if c.leaves(jump, spanOf(s)) {
				found = append(found, jump)
			}
		}
	}
	return found
}
