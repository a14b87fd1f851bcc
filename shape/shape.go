// Package shape is parc's second stage. It finds out what points where, and answers the next
// stage's questions with the cheapest analysis that can: allocation sites for the whole program,
// escape analysis for what a task touches, and disjoint reachability for what two roots share.
package shape

import (
	"go/types"
	"strings"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/escape"
	"github.com/parc/parc/shape/internal/points"
	"github.com/parc/parc/shape/internal/reach"
)

// Analyse runs the whole-program analysis. The others run when a question needs them.
func Analyse(prog heap.Program) (effect.Facts, error) {
	pts, err := points.Analyse(prog)
	if err != nil {
		return nil, err
	}
	return &facts{Result: pts, Analysis: escape.New(pts)}, nil
}

type facts struct {
	*points.Result
	*escape.Analysis

	oracle    *reach.Oracle
	oracleFor *effect.Set
}

func (f *facts) Instances() []*heap.Func {
	var found []*heap.Func
	for _, fn := range f.Funcs {
		if fn.Owner != nil {
			found = append(found, fn)
		}
	}
	return found
}

func (f *facts) Callees(call *heap.Instr) []*heap.Func { return f.Targets(call) }

func (f *facts) MayAlias(a, b *effect.Access) bool {
	return f.Overlap(&a.Places, a.Class, &b.Places, b.Class)
}

func (f *facts) IsConstant(a *effect.Access) bool {
	return !a.Write && f.all(a, func(s *heap.Site) bool { return s.Kind == heap.Frozen })
}

func (f *facts) IsFile(a *effect.Access) bool {
	return (a.Class.Kind == "pointer" || a.Class.Kind == "string") && f.all(a, func(s *heap.Site) bool {
		return s.Kind == heap.World || strings.EqualFold(types.TypeString(s.Layout.Type, nil), "os.File")
	})
}

func (f *facts) StartsArrays(a *effect.Access) bool {
	return f.all(a, func(s *heap.Site) bool { return s.Kind == heap.Container && !f.Resliced(s) && f.Escaped(s) == nil })
}

func (f *facts) all(a *effect.Access, test func(*heap.Site) bool) bool {
	for _, site := range f.Each(&a.Places) {
		if !test(site) {
			return false
		}
	}
	return true
}

func (f *facts) Redirected() bool { return f.Acts&heap.Redirect != 0 }

func (f *facts) Separate(set *effect.Set, a, b effect.Rooted) effect.Separation {
	if f.oracleFor != set {
		f.oracle, f.oracleFor = reach.NewOracle(f.Result, set), set
	}
	return f.oracle.Separate(a, b)
}
