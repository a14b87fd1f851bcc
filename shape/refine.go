package shape

import (
	"slices"

	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/shape/internal/constants"
	"github.com/parc/parc/shape/internal/escape"
	"github.com/parc/parc/shape/internal/points"
	"github.com/parc/parc/shape/internal/pools"
)

// refinements returns what the escape analysis may take from the others that see the whole program.
func refinements(prog *source.Program, pts *points.Result) []escape.Refinement {
	known := constants.New(pts)
	proven := []escape.Refinement{known.Refine}
	// A rollback might write to an item that its iteration has put back.
	if !slices.ContainsFunc(prog.Tasks, func(t *source.Task) bool { return t.Unordered }) {
		proven = append(proven, pools.New(pts, known).Refine)
	}
	return proven
}
