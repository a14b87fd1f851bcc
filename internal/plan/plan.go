// Package plan is what the depend stage decides and the transform stage carries out.
package plan

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/parc/parc/internal/picture"
	"github.com/parc/parc/internal/source"
)

// A Program is the plan for all tasks.
type Program struct {
	Reports []*Report // one for each task, in source order
	Regions []*Region
}

// A Verdict says how a task runs.
type Verdict string

const (
	Static      Verdict = "static"
	Guarded     Verdict = "guarded"
	Inspected   Verdict = "inspected"
	Speculative Verdict = "speculative"
	Sequential  Verdict = "sequential"
)

// A Report is what the user is told about one task.
type Report struct {
	Task    *source.Task
	Region  *Region // nil if the task is sequential
	Verdict Verdict
	Guards  []string
	Proofs  []string
	Reasons []Reason

	Head, Body, Tail, Wait token.Pos // where each begins, if there is one
	MostlyTail             bool

	Heap *picture.Graph // nil if the task was refused before its heap was looked at
}

// A Reason says why code is sequential, in a tail, or behind a wait.
type Reason struct {
	Pos           token.Pos
	Message, Hint string
	Rival         token.Pos // for a conflict, the other access
}

// A Region is code that runs as tasks: a loop, or a group of statements that run side by side.
// All its tasks have ended when control leaves it.
type Region struct {
	File  *source.File
	Func  ast.Node   // the innermost function around it
	Stmts []ast.Stmt // what it replaces, with their labels
	Loop  *Loop      // nil for a group
	Parts []*Part    // a loop has one, which each iteration runs

	Speculation *Speculation // set for an unordered loop that is speculative; its one part only lists the body

	Declares []*types.Var // by the statements of a group, for the code after it
	Checks   []Guard      // made once; if one fails, the original code runs

	// On targets that fuse products with sums, these keep the rounding of the original.
	Constants  []Binding    // outer variables that each closure declares again, with their known values
	Pinned     []ast.Expr   // operands that must not be loaded straight from memory
	PinnedVars []*types.Var // nor must these, when they come out of a record

	Polls []ast.Node      // loops, gotos and recursive functions where a stopped task must notice
	Holds []*ast.ExprStmt // output that a body holds back until its turn

	Joins     bool // the program may go on after a task leaves, so later ones must stop first
	Watched   bool // a tail must not have to wait for a later body to end
	LateFree  bool // claims last until a task's tail has run
	Builds    bool // a task may build a table under a Once, so the first runs alone
	Light     bool // its tasks are too small to ever pay
	Recursive bool // its bodies call Func, a declared function that can be split by depth
}

// A Loop is the control of a loop region.
type Loop struct {
	Stmt ast.Stmt
	// Head runs in order before a task is handed out, and Late after it.
	Head, Late []ast.Stmt
	Drawn      []*ast.CallExpr // calls in the first statement after Head that it makes too

	// Ahead is set if the head may block or never end, and so has a goroutine of its own. With Reads
	// it reads input, and is not waited for when the loop is left.
	Ahead, Reads bool

	// Borrowed are outer variables that the head and tails work on copies of, and Returned those of them
	// that are copied back. A closure that used the variables themselves would take them out of
	// registers, even where the original loop runs.
	Borrowed, Returned []*types.Var

	// Trips is the number of iterations, if that is known in advance.
	Trips Expr
	// Init is set if the init statement runs before all else, and Operand if a range's operand is evaluated
	// then, into the variable Range.
	Init, Operand bool
	// Counted is set if there is no head, and Bindings give a task's variables from its number.
	Counted  bool
	Bindings []Induction
}

// An Induction is a variable of a loop, and its value in iteration Number.
type Induction struct {
	Var
	Value Expr
}

// A Binding is a variable and a literal for its value.
type Binding struct {
	Var
	Value string
}

// A Guard is a run-time test, and the reason for it.
type Guard struct {
	Source   Expr
	Why      string
	MayPanic bool
}

// A Claim is something that a task will touch. Tasks whose claims collide run in order.
type Claim struct {
	Guard
	Write bool
	Span  bool // Source is a range of addresses, and not the address of a root
}

// A Walk claims what a task will touch by following references at run time.
type Walk struct {
	From  []Start
	Paths string // in the notation of rt/paths.go
	Why   string
}

// A Start is a reference, and the node of the paths that it leads to.
type Start struct {
	Node     int
	Source   Expr
	MayPanic bool
}

// A Part is the code of one task.
type Part struct {
	Sites  []token.Pos // the annotated statements in it
	Stmts  []ast.Stmt
	Consts []ast.Stmt        // the constant declarations of the head
	InBody map[ast.Stmt]bool // the statements, at any depth, that the body runs
	Claims []Claim
	Walk   *Walk // after the claims; may be nil
	Cuts   []*Cut

	Inputs    []Var // set by the head
	Snapshots []Var // outer variables, copied before the first task starts
	Privates  []Var // outer variables that each task sets in a copy of its own
	// Remade are products from before the region that the body makes again, so that they fuse as before.
	Remade  []*ast.AssignStmt
	Commits []Var // the privates to copy back if a body runs to its end
}

// A Var is a variable that crosses from one part of a task to the next.
type Var struct {
	*types.Var
	ByRef  bool // its address has been taken, so that is what crosses
	Unread bool // the code that it crosses to only sets it

	// Scope is where it is declared. In list k of a cut's path that is 2k+1, and in the header of the
	// statement around that list it is 2k. So a loop's own variables have 0, and outer ones Outer.
	Scope int
}

// Outer is the Scope of a variable that outlives the task.
const Outer = -1

// A Cut is a place where the body stops and the tail takes over.
type Cut struct {
	Stmt   ast.Stmt        // the first statement of the tail, with its labels
	Calls  []*ast.CallExpr // calls in it that the body still makes
	Tried  []ast.Expr      // operands before those that may panic, which both the body and the tail evaluate
	Saves  []Var
	Levels []Level // what the tail runs, from the outermost list to the one that holds Stmt
	Leaves bool    // the tail surely leaves the region, so no later task matters
}

// Early returns what the body evaluates of the tail's first statement, from left to right.
func (c *Cut) Early() []ast.Expr {
	early := slices.Clone(c.Tried)
	for _, call := range c.Calls {
		early = append(early, call)
	}
	slices.SortFunc(early, func(a, b ast.Expr) int { return int(a.Pos() - b.Pos()) })
	return early
}

// A Level is the rest of one statement list.
type Level struct {
	Consts []ast.Stmt // its earlier constant declarations, which Rest may need
	Rest   []ast.Stmt
	// Breaks is set if the list is a clause of a switch, and a break in the tail ends it.
	Breaks bool
}

// Drop takes a region out of the plan, and makes the tasks that rested on it sequential.
func (p *Program) Drop(r *Region, why Reason) {
	p.Regions = slices.DeleteFunc(p.Regions, func(other *Region) bool { return other == r })
	for _, report := range p.Reports {
		if report.Region == r {
			*report = Report{Task: report.Task, Verdict: Sequential, Reasons: []Reason{why}, Heap: report.Heap}
		}
	}
}
