package plan

import (
	"go/ast"
	"go/constant"
	"go/types"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/source"
)

// A Policy says when and how unordered loops speculate. All but the first are for measuring.
type Policy uint8

const (
	WherePaying Policy = iota
	Always             // even where a plan in order would do, or the original loop is faster
	Naive              // always, and without the lockset analysis
)

// A Speculation is the plan for an unordered loop whose iterations run as transactions.
type Speculation struct {
	*operator.Protection
	Worklist *Worklist // nil for a range
	OverMap  bool      // the range is, so Range stands for a slice of its entries
	Exits    []ast.Stmt
	Insists  bool

	// Of the outer variables, the iterations read copies of the Snapshots, and each sets the Privates in
	// copies of its own.
	Snapshots, Privates []*types.Var
	Sums                []Sum
}

// A Sum is an outer integer that iterations only add to. That needs no lock. Nor does a flag that they
// only set to one constant, for which the times are counted.
type Sum struct {
	*types.Var
	Adds []ast.Stmt
	Flag constant.Value // true or false, or nil for an integer
}

// A Worklist is a slice of pending items.
type Worklist struct {
	Var   *types.Var
	Stack bool // the loop takes the last item, and not the first

	Taken    []*ast.IndexExpr
	Shrink   *ast.AssignStmt // cuts the item off, in its pair number ShrinkAt
	ShrinkAt int
	Dropped  []ast.Stmt // only find the end of the slice
	Pushes   []*ast.AssignStmt
}

// Item returns the type of the items.
func (w *Worklist) Item() types.Type { return source.Core(w.Var.Type()).(*types.Slice).Elem() }
