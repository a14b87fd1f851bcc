// Package operator is the vocabulary for unordered loops. The operator of one is its body with all that
// it calls. The depend stage describes the loop, the shape stage says which locks and logs the operator
// needs to run speculatively, and the transform stage writes them in.
package operator

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/parc/parc/internal/heap"
)

// A Loop is what the syntax says about an unordered loop.
type Loop struct {
	Stmt   ast.Stmt
	Exits  []ast.Stmt       // the jumps that leave it
	Taken  []*ast.IndexExpr // the item, where it is read from the worklist
	Pushes []*ast.CallExpr  // the appends to the worklist
	// Variables are the uses of outer variables that iterations share, and that SSA keeps out of memory.
	Variables map[*ast.Ident]Use
	// Naive turns the analysis off: every access locks, and every write is logged.
	Naive bool
}

// A Use is a read or a write of a variable.
type Use struct {
	Var   *types.Var
	Write bool
}

// A Protection is all that an operator needs.
type Protection struct {
	Body   *Code
	Copies []*Code // of the functions that it calls
	Undoes bool    // every write is logged, so an iteration that panics can be rolled back

	Locks    []Note    // that remain, in source order
	Failsafe token.Pos // the first write that needs no log, if any
	// Early is the first write that is logged, and Later what may abort the iteration after it.
	Early, Later Note
	Detours      []Note // the places where an iteration gives up, to run alone; exits are left out
	AlwaysAlone  bool   // every iteration meets one of those or an exit, unless an inner loop has nothing to range over
}

// A Note is a phrase about a place.
type Note struct {
	Pos  token.Pos
	Text string
}

// Code is the loop's body, or a copy of a function, with its edits. Function literals are edited in place.
type Code struct {
	Func  ast.Node     // a declaration, or a literal that a variable holds from before the loop; nil for the body
	From  []*heap.Func // the functions and literals in it
	Edits map[ast.Node][]Edit
	Calls map[*ast.CallExpr]*Call
}

// A Call goes to copies, in place of the originals. They all get one name.
type Call struct {
	Targets []*Code
	Dynamic bool // through an interface
	Foreign bool // into another package
}

// An Edit wraps an expression, or changes a statement.
type Edit struct {
	Action Action
	Form   Form
	Number int      // of the group, for LockGroup
	Count  int      // for Room, of the elements appended, or Any
	Map    ast.Expr // for Key
}

// Any is a count that is not known.
const Any = -1

// An Action is what an edit does.
type Action uint8

const (
	Lock      Action = iota
	LockGroup        // take one lock for all the locations that have no type in common to be locked by
	Save             // log the old contents
	Hold             // a statement's output waits for the commit
	Alone            // before a statement, the iteration gives up
)

// A Form says how an expression stands for memory.
type Form uint8

const (
	Place    Form = iota // it is addressable; a range statement stands for the element that it is at
	Pointer              // it points there
	Elements             // it is a slice
	Room                 // it is a slice that is appended to
	Map                  // it is one
	Key                  // it is that of one entry
)

// CallsInOrder returns the keys of Calls in source order.
func (c *Code) CallsInOrder() []*ast.CallExpr {
	return slices.SortedFunc(maps.Keys(c.Calls), func(a, b *ast.CallExpr) int { return cmp.Compare(a.Lparen, b.Lparen) })
}

// Describe returns a text that two codes share only if they read the same, given one for what they call.
func (c *Code) Describe(target func(*Code) string) string {
	lines := []string{fmt.Sprintf("%p", c.Func)}
	for node, edits := range c.Edits {
		lines = append(lines, fmt.Sprintf("%p %v", node, edits))
	}
	for e, call := range c.Calls {
		for _, code := range call.Targets {
			lines = append(lines, fmt.Sprintf("%p %s", e, target(code)))
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}
