// Package heap defines the small IR that all heap analyses read.
//
// A function keeps its control flow, and of its computation only what moves references, touches
// memory or acts on the outside world. A value is one variable for each reference inside it. An
// interface value refers to an immutable box and a function value to an immutable closure; both
// carry a Tag, which selects the target of a dynamic call.
package heap

import (
	"go/ast"
	"go/token"
	"slices"

	"golang.org/x/tools/container/intsets"
	"golang.org/x/tools/go/ssa"
)

// A Var holds one reference. The zero Var is nil, or a value that is no reference.
type Var int32

// An Op is a kind of instruction.
type Op uint8

const (
	Alloc   Op = iota // Dst = a new object of Site
	Static            // Dst = the one object of Site
	Copy              // Dst = any of Args, moved on by Offset cells
	Phi               // Dst = Args[the predecessor taken]
	Narrow            // Dst = Src, if its object has Tag
	Load              // Dst = the cell at Addr+Offset
	Store             // the cell at Addr+Offset = Src
	Call              // Results = Callee(Args), or Method of Args[0] if Callee is nil
	Return            // return Args
	Escape            // hand Src to code that is not analysed
	Panic             // panic with Src
	Perform           // do Act
	Mark              // Stmt, or with Repeats one of its iterations, begins here
)

// An Instr is one instruction. Its Op says which fields it uses.
type Instr struct {
	Op             Op
	Dst, Src, Addr Var
	Args, Results  []Var
	Offset         int
	Site           *Site
	Tag            *Tag
	Callee         *Func
	Method         string // "" calls a function value
	Mode           Mode
	Act            Act
	What           string // for Perform and Escape, a phrase such as "calls os.Open"

	Class    Class     // of the cell loaded or stored
	Pointer  bool      // the cell holds a reference
	Silent   bool      // the access can conflict with nothing: a box, a closure, a part of a map
	Via      ssa.Value // the address accessed, or the slice or map accessed as a whole
	Grows    bool      // the access may lie past the length of the slice
	Reslices bool      // for Copy, the result is a slice that may start in the middle of an array
	// View is the type as which a Copy sees memory. Where that has another layout, the copy moves to Anywhere.
	View *Layout
	// Private marks a call by which the standard library keeps a cache or builds a table. What its code
	// writes and reads from outside meanwhile does not show in any result.
	Private bool
	// Remembers marks a call that is proven to do no more than that, whoever's code runs below it.
	Remembers bool
	// Interleaved marks a call of an iterator, which really runs in pieces, around the body of its loop.
	Interleaved bool
	Repeats     bool

	Func *Func
	SSA  ssa.Instruction // nil in a model
	Pos  token.Pos
	Stmt ast.Stmt // the innermost statement; set only in functions with tasks
}

// Anywhere is the offset of a reference whose place in its object, and whose type, are not known. Moving on
// from there leads to Anywhere again, and so do all the references that are loaded or stored there.
const Anywhere = -1

// A Mode says when a call runs.
type Mode uint8

const (
	Now Mode = iota
	Deferred
	Concurrent
)

// An Act is a set of things that code does besides touching memory.
type Act uint16

const (
	Output   Act = 1 << iota // writes to a file or a log
	Exit                     // ends the process
	Sync                     // synchronizes with other goroutines, or starts one
	Opaque                   // runs code that is not analysed
	Recover                  // calls recover
	Input                    // reads from a file
	Unsafe                   // views memory as another type
	Resumes                  // runs the body of a loop that has tasks, from its iterator
	Redirect                 // makes output readable by the program itself
	Asks                     // with Sync: only asks whether a context is cancelled
	System                   // calls the operating system, which touches no memory but the operands
	Ambient                  // depends on the environment variables
	Goexit                   // with Opaque: may end the goroutine
	Setenv                   // with System: changes them
)

// Receives is the What of a receive operation.
const Receives = "receives from a channel"

// A Block is a basic block. Its Phi instructions come first.
type Block struct {
	Index        int
	Instrs       []*Instr
	Preds, Succs []*Block
}

// A Func is a lowered function, a clone of one for one caller, or a model.
type Func struct {
	Name string
	SSA  *ssa.Function // nil for an adapter
	Kind FuncKind
	// Exact marks a Model that does just what its instructions say. Any other may skip or repeat them.
	Exact     bool
	NearTasks bool // its package has tasks
	Vars      int  // one more than the largest Var

	// Params[0] is the closure or box called through. The references in the parameters follow.
	Params []Var
	Blocks []*Block // empty until Program.Open

	Plural intsets.Sparse // the variables that stand for all the elements of an array value

	Values map[ssa.Value][]Var          // the variables of each value
	Owner  map[ssa.Instruction]ast.Stmt // only in functions with tasks
}

// A FuncKind says where a function's body came from.
type FuncKind uint8

const (
	User     FuncKind = iota // source outside the standard library
	Standard                 // source in the standard library
	Model                    // made by the frontend
)

// Instrs yields every instruction.
func (f *Func) Instrs(yield func(*Instr) bool) {
	for _, b := range f.Blocks {
		for _, in := range b.Instrs {
			if !yield(in) {
				return
			}
		}
	}
}

// ReversePostorder returns the reachable blocks in that order, and each block's place in it by index.
func (f *Func) ReversePostorder() (order []*Block, rank []int) {
	visited := make([]bool, len(f.Blocks))
	var visit func(*Block)
	visit = func(b *Block) {
		visited[b.Index] = true
		for _, succ := range slices.Backward(b.Succs) {
			if !visited[succ.Index] {
				visit(succ)
			}
		}
		order = append(order, b)
	}
	visit(f.Blocks[0])
	slices.Reverse(order)
	rank = make([]int, len(f.Blocks))
	for i, b := range order {
		rank[b.Index] = i
	}
	return order, rank
}

// Uses yields the variables that the instruction reads.
func (in *Instr) Uses(yield func(Var) bool) {
	if in.Src != 0 && !yield(in.Src) || in.Addr != 0 && !yield(in.Addr) {
		return
	}
	yieldVars(in.Args, yield)
}

// Defs yields the variables that the instruction sets.
func (in *Instr) Defs(yield func(Var) bool) {
	if in.Dst == 0 || yield(in.Dst) {
		yieldVars(in.Results, yield)
	}
}

func yieldVars(vars []Var, yield func(Var) bool) {
	for _, v := range vars {
		if v != 0 && !yield(v) {
			return
		}
	}
}
