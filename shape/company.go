package shape

import (
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// company is what other goroutines and callbacks may do while a region runs.
type company struct {
	*points.Footprint
	narrowed bool // some never run then
}

func (f *facts) companyOf(set *effect.Set) *company {
	s := f.about(set)
	if s.company == nil {
		fp, narrowed := f.threads.Beside(set.Region)
		s.company = &company{fp, narrowed}
	}
	return s.company
}

func (f *facts) Exposed(set *effect.Set, act heap.Act, a *effect.Access) bool {
	whole := f.companyOf(set).Footprint
	if !f.Result.Exposed(whole, act, a) {
		return false
	}
	return len(f.Spawns) == 0 || f.InWorld(&a.Places) || f.Result.Exposed(f.threads.WithoutUnsent(whole), act, a)
}

func (f *facts) Contended(set *effect.Set, a *effect.Access) bool {
	return len(f.Spawns) > 0 && !f.InWorld(&a.Places) && f.Exposed(set, heap.Sync, a)
}

func (f *facts) Quiet(set *effect.Set) bool { return f.companyOf(set).Quiet() }

func (f *facts) ThreadsMatter(set *effect.Set) bool {
	return f.companyOf(set).narrowed && slices.ContainsFunc(set.Accesses, func(a *effect.Access) bool {
		return !a.Object.Fresh && f.Result.Exposed(f.Beside(set.Region.Func), heap.Sync, a) && !f.Exposed(set, heap.Sync, a)
	})
}
