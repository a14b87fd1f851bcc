// Package shape is parc's second stage. It finds out what points where, and answers the next
// stage's questions with the cheapest analysis that can: allocation sites for the whole program,
// escape analysis for what a task touches, disjoint reachability for what two roots share, and
// shape graphs for lists and trees. For unordered loops there is the lockset analysis.
package shape

import (
	"go/types"
	"strings"

	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/shape/internal/escape"
	"github.com/parc/parc/shape/internal/lockset"
	"github.com/parc/parc/shape/internal/mhp"
	"github.com/parc/parc/shape/internal/points"
	"github.com/parc/parc/shape/internal/reach"
	"github.com/parc/parc/shape/internal/ssg"
	"github.com/parc/parc/shape/internal/state"
)

// Analyse runs the whole-program analysis. Each call of the result gives facts for one goroutine, whose
// other analyses run when a question needs them.
func Analyse(prog *source.Program) (func() effect.Facts, error) {
	pts, err := points.Analyse(prog.Heap)
	if err != nil {
		return nil, err
	}
	proven := refinements(prog, pts)
	catalog := state.NewCatalog(prog, pts)
	parallel := mhp.Analyse(pts, escape.New(pts, proven...))
	return func() effect.Facts {
		summaries := escape.New(pts, proven...)
		memos := catalog.For(func(assumed escape.Refinement) *escape.Analysis {
			return escape.New(pts, append([]escape.Refinement{assumed}, proven...)...)
		})
		return &facts{prog: prog, Result: pts, Analysis: summaries, memos: memos, threads: parallel.For(summaries), ages: map[*heap.Func]*ages{}}
	}, nil
}

type facts struct {
	*points.Result
	*escape.Analysis
	prog    *source.Program
	memos   *state.Analysis
	threads *mhp.Threads
	ages    map[*heap.Func]*ages

	task     *budget.Meter // that the subjects belong to
	subjects map[*effect.Set]*subject
}

// A subject is what has been found out about one region.
type subject struct {
	reach   *reach.Oracle
	shapes  *ssg.Oracle
	company *company // nil until asked for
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

func (f *facts) Effects(region *effect.Region) (*effect.Set, error) {
	set, err := f.Analysis.Effects(region)
	if err != nil {
		return nil, err
	}
	return f.memos.WithoutMemos(set), nil
}

func (f *facts) Callees(call *heap.Instr) []*heap.Func { return f.Targets(call) }

func (f *facts) MayAlias(a, b *effect.Access) bool {
	if !f.Overlap(&a.Places, a.Class, &b.Places, b.Class) {
		return false
	}
	fn := a.Top.Func
	if f.ages[fn] == nil {
		f.ages[fn] = newAges(fn)
	}
	return !f.ages[fn].younger(a.Object, b.Object) && !f.ages[fn].younger(b.Object, a.Object)
}

func (f *facts) IsConstant(a *effect.Access) bool {
	return !a.Write && f.all(a, func(s *heap.Site) bool { return s.Kind == heap.Frozen || s.Standard })
}

func (f *facts) IsFile(a *effect.Access) bool {
	return (strings.HasPrefix(a.Class.Kind, heap.Pointer) || a.Class.Kind == "string") && f.all(a, func(s *heap.Site) bool {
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

func (f *facts) Reinterprets() bool { return f.Acts&heap.Unsafe != 0 }
func (f *facts) Redirected() bool   { return f.Acts&heap.Redirect != 0 }

// about returns the subject of a region, and forgets those of earlier tasks.
func (f *facts) about(set *effect.Set) *subject {
	if f.subjects == nil || f.task != set.Region.Meter {
		f.task, f.subjects = set.Region.Meter, map[*effect.Set]*subject{}
	}
	if f.subjects[set] == nil {
		f.subjects[set] = &subject{reach: reach.NewOracle(f.Result, f.threads, set), shapes: ssg.NewOracle(f.Result, f.threads, set)}
	}
	return f.subjects[set]
}

func (f *facts) Separate(set *effect.Set, a, b effect.Rooted) effect.Separation {
	return f.about(set).reach.Separate(a, b)
}

func (f *facts) SeparateByShape(set *effect.Set, a, b effect.Rooted) effect.Separation {
	return f.about(set).shapes.Separate(a, b)
}

func (f *facts) Branches(set *effect.Set, a, b *effect.Access) bool {
	return f.about(set).shapes.Branches(a, b)
}

func (f *facts) VisitsOnce(set *effect.Set, o *effect.Object) bool {
	return f.about(set).shapes.VisitsOnce(o)
}

func (f *facts) ShapeLimit(set *effect.Set) string { return f.about(set).shapes.LimitPassed() }

func (f *facts) Protect(region *effect.Region, loop *operator.Loop) (*operator.Protection, error) {
	return lockset.Protect(f.prog, f.Result, f.Analysis, region, loop)
}
