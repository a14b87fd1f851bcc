package shape

import (
	"github.com/parc/parc/shape/internal/constants"
	"github.com/parc/parc/shape/internal/escape"
	"github.com/parc/parc/shape/internal/points"
)

// refinements returns what the escape analysis may take from the others that see the whole program.
func refinements(pts *points.Result) []escape.Refinement {
	return []escape.Refinement{constants.New(pts).Refine}
}
