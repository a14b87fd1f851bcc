// Package effect is the vocabulary in which the shape stage answers the depend stage: what a piece
// of code touches, and what may be shared.
package effect

import (
	"golang.org/x/tools/container/intsets"
	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/picture"
)

// A Region is the part of a function that may run as tasks: one iteration of a loop, or a run of
// statements.
type Region struct {
	Func   *heap.Func
	Entry  *heap.Instr // the mark where a task begins
	Header *heap.Block // of a loop, or nil
	Instrs []*heap.Instr
	// Carried are the phis that bring values from the iteration before. They are not in Instrs.
	Carried []*heap.Instr
	// Forward replaces loads by the value that the same task has just stored there.
	Forward map[*heap.Instr]heap.Var
	// Thread is set if the region is one go statement, and stands for what the goroutine does.
	Thread bool
	// Meter bounds the analyses of the region, and counts their steps. It may be nil.
	Meter *budget.Meter
	// Only is what a guard makes sure of.
	Only []Restriction
}

// A Selector names an interface or a function that a region uses: a variable that is live into it, or else the
// result of a load, with the calls that lead to that.
type Selector struct {
	Root heap.Var
	Path []*heap.Instr // from the region's own instruction down to the load
}

// A Restriction says that a value is nil or has one of some types, or is one of some functions.
type Restriction struct {
	Selector
	Tags []*heap.Tag
}

// A Choice is a value that selects among the targets of dynamic calls.
type Choice struct {
	Object *Object
	Selector
	Tags []*heap.Tag // that it is known to be able to have
	Open bool        // it may have unknown ones, and Tags are those that the code knows
}

// Repeats reports whether an edge from a block to the Header is one that begins another iteration.
func (r *Region) Repeats(from *heap.Block) bool {
	blocks := r.Func.SSA.Blocks
	return blocks[r.Header.Index].Dominates(blocks[from.Index])
}

// A Set is all that one run of a region may do.
type Set struct {
	Region   *Region
	Frames   []*Frame // the region's own comes first
	Objects  []*Object
	Accesses []*Access
	Events   []*Event
	Choices  []Choice
	// Builds is set if the accesses leave out a Once whose function would fail only its first caller.
	Builds bool

	// Summarized are the region's instructions under which a callee was not followed as a Frame. What that
	// does to the objects that it allocates is not among the Accesses.
	Summarized map[*heap.Instr]bool
}

// A Frame is the region's function, or a callee that was followed instruction by instruction.
type Frame struct {
	Func   *heap.Func
	Parent *Frame
	Call   *heap.Instr // in Parent
}

// An Object is a node of the region's points-to escape graph.
type Object struct {
	Site   *heap.Site // set if the region allocates it, or if it always exists
	Fresh  bool       // the region allocates it, so each task has its own
	Root   heap.Var   // set if it is the value of a variable at the start
	Edges  []Edge     // the ways that the region gets to it from other objects
	Stored []Stored   // the references that the region stores in it

	Places  intsets.Sparse // the cells of the whole program that it may be
	Anchors []Anchor       // the values through which every way to it leads, nearest first

	// Publishers are the region's instructions, or carried phis, that make a fresh object
	// reachable from outside.
	Publishers []*heap.Instr
}

// An Edge leads through a cell of From or, with a Tag, selects one dynamic type.
type Edge struct {
	From   *Object
	Offset int
	Class  heap.Class
	Tag    *heap.Tag
}

// Stored is a reference that a cell is given.
type Stored struct {
	Offset int
	heap.Class
	Value    *Object
	Interior bool // it may point into the middle of that
}

// An Anchor is one reference inside a value, and the object that it refers to.
type Anchor struct {
	Object *Object
	Frame  *Frame
	Value  ssa.Value
	Cell   int // the offset of the reference in Value
}

// An Access is a read or write of one cell.
type Access struct {
	Write  bool
	Grows  bool // it may lie past the length of its slice
	Class  heap.Class
	Object *Object
	Offset int
	Places intsets.Sparse

	Top *heap.Instr // the region's instruction that causes it
	At  *heap.Instr // the innermost instruction in the user's code

	// Via is the address accessed, or a slice or map accessed as a whole, as a value of Frame.
	// If Callee is set, Via is instead its argument number Arg, and the access is somewhere in
	// what that directly refers to. Via is nil if the access is further away.
	Frame  *Frame
	Via    ssa.Value
	Callee *heap.Func
	Arg    int
	Instr  *heap.Instr // the load, store or call in Frame
}

// An Event is an act on the outside world.
type Event struct {
	Act     heap.Act
	What    string
	Top, At *heap.Instr
}

// Facts answers questions about a whole program.
type Facts interface {
	// Instances returns the reachable lowerings of functions that hold tasks.
	Instances() []*heap.Func
	// Callees returns the functions that an instruction may call.
	Callees(call *heap.Instr) []*heap.Func
	// Callers returns the calls that may run a function.
	Callers(*heap.Func) []*heap.Instr
	// Effects runs the escape analysis on a region.
	Effects(*Region) (*Set, error)

	// MayAlias reports whether two accesses may touch one location, going by when and where
	// their objects were allocated.
	MayAlias(a, b *Access) bool
	// Exposed reports whether an event in a region lets other code conflict with the access.
	Exposed(set *Set, act heap.Act, a *Access) bool
	// Contended reports whether a goroutine that the program starts may write what an access reads.
	Contended(*Set, *Access) bool
	// ThreadsMatter reports whether the answers about a region rest on which goroutines run beside it.
	ThreadsMatter(*Set) bool
	// StartsArrays reports whether every slice of the arrays that an access touches starts where they do.
	StartsArrays(*Access) bool
	// IsConstant reports whether an access only reads the standard library's tables.
	IsConstant(*Access) bool
	// IsFile reports whether an access is to the state of an os.File.
	IsFile(*Access) bool
	// Quiet reports whether the goroutines beside a region never act on the outside world.
	Quiet(*Set) bool
	// Reinterprets reports whether the program may view memory as another type.
	Reinterprets() bool
	// Redirected reports whether output can run the program's own code or wake its goroutines.
	Redirected() bool
	// Unwinding describes what runs if f panics.
	Unwinding(f *heap.Func) Unwinding
	// Reachable returns a test for the accesses whose location can be reached from the variables
	// of f, from a package variable or from code that is not analysed.
	Reachable(f *heap.Func, vars []heap.Var) func(*Access) bool

	// Separate asks disjoint reachability about a conflict between two tasks of a region.
	Separate(set *Set, a, b Rooted) Separation
	// SeparateByShape asks the shape graph analysis the same.
	SeparateByShape(set *Set, a, b Rooted) Separation
	// Branches reports whether two accesses touch different parts of one tree.
	Branches(set *Set, a, b *Access) bool
	// VisitsOnce reports whether an object is that of a loop's variable, and differs in every iteration.
	VisitsOnce(*Set, *Object) bool
	// ShapeLimit returns a phrase about a limit that the shape graph analysis of a region has passed, or "".
	ShapeLimit(*Set) string
	// Protect asks the lockset analysis what the iterations of an unordered loop need to run speculatively.
	Protect(*Region, *operator.Loop) (*operator.Protection, error)
	// Picture draws the heap as the analyses that were asked about a region see it.
	Picture(*Set) *picture.Graph
}

// Unwinding is what happens after a panic leaves a task.
type Unwinding interface {
	// Survivable reports whether the program may go on.
	Survivable() bool
	// Silent reports whether it ends in a crash without a word to another goroutine.
	Silent() bool
	// Observer returns a deferred call or panic through which a write may be seen, or nil.
	Observer(write *Access) *heap.Instr
	// Disturbs reports whether a deferred call may write what the access touches.
	Disturbs(*Access) bool
}

// Rooted is an access and the root through which its task gets to it.
type Rooted struct {
	*Access
	Root Anchor
}

// A Separation is the answer to whether two roots keep two accesses apart.
type Separation struct {
	Always        bool // the two accesses never touch one object
	IfRootsDiffer bool // they touch one object only if their roots are one object

	// Otherwise, how the sharing arose, as a phrase about Cause.
	Cause *heap.Instr
	Why   string
}
