package region

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/depend/internal/index"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
)

// maxWalkNodes bounds the paths of one inspection.
const maxWalkNodes = 400

// An inspection lets tasks claim accesses by walking to them at run time, where no analysis knows the
// heap. The paths are those of the points-to escape graph, from values that the head can evaluate.
//
// A walk must not race with a running task, nor be outdated by one. So it claims each cell that it
// follows and that a task may write, and all such writes are claimed too.
type inspection struct {
	*attempt
	in      *instance
	claimed []*touch
	has     map[*touch]bool             // among those
	spans   map[*touch]*index.Footprint // those of them whose index tells more than a walk
	sources map[*effect.Object]origin
	ways    map[*effect.Object][]way // into each object that is walked to
}

// An origin is a reference that the head can evaluate.
type origin struct {
	value            plan.Expr
	name             string
	varies, mayPanic bool
}

// A way leads to an object by an edge or, if stored, because a task may put From where it is loaded from.
type way struct {
	effect.Edge
	stored  bool
	changes []*touch // the reads of its cell, if a task may write that
}

// byInspection lets both accesses be claimed by a walk.
func (t *attempt) byInspection(a, b *touch, v verdict) verdict {
	if t.ahead || t.callsItself(a.in.fn) || !t.canInspect(a) || !t.canInspect(b) || t.loop == nil && a.Object == b.Object {
		return v
	}
	if t.skippedWalk = !t.inspects; t.inspects {
		v.remedy = &remedy{proof: "escape", guard: walked}
	}
	return v
}

func (t *attempt) canInspect(a *touch) bool {
	return remember(t.inspectable, t.kin(a), func() bool { return t.newInspection(a.in).claim(a) })
}

func (t *attempt) newInspection(in *instance) *inspection {
	return &inspection{t, in, nil, map[*touch]bool{}, map[*touch]*index.Footprint{}, map[*effect.Object]origin{}, map[*effect.Object][]way{}}
}

// claim adds an access and all that walking to it needs, and reports whether that can be done.
func (x *inspection) claim(a *touch) bool {
	if x.meter.Spend(1); x.has[a] {
		return true
	}
	if a.Object.Fresh || x.byHead(a) || a.Class.Kind == heap.Untyped {
		return false
	}
	x.has[a], x.claimed = true, append(x.claimed, a)
	for _, f := range x.named(x.in).of(a) {
		if span, ok := f.Span(); ok && f.Indexed() && f.Varies() && f.Spellable() && x.canEvaluate(span) {
			x.spans[a] = f
			return true
		}
	}
	if !x.walkTo(a.Object) {
		return false
	}
	common := func(o *effect.Object) bool { from, ok := x.sources[o]; return ok && !from.varies }
	return !a.Write || x.loop == nil || !slices.ContainsFunc(x.leadingTo(a), common) // or all tasks would collide
}

func (x *inspection) walkTo(o *effect.Object) bool {
	if _, known := x.ways[o]; known {
		return true
	}
	if x.ways[o] = nil; o.Fresh {
		return x.isOwn(o) // else it holds only what is stored
	}
	if from, ok := x.originOf(o); ok {
		x.sources[o] = from
		return true
	}
	if o.Root != 0 || o.Site != nil || len(x.ways) > maxWalkNodes {
		return false
	}
	for _, e := range o.Edges {
		ways, ok := x.waysBy(e)
		x.meter.Spend(len(ways))
		for _, w := range ways {
			x.ways[o] = append(x.ways[o], w)
			ok = ok && x.walkTo(w.From) && x.claimChanges(w)
		}
		if !ok {
			return false
		}
	}
	return true
}

func (x *inspection) originOf(o *effect.Object) (origin, bool) {
	if o.Site != nil && o.Site.Kind == heap.Global && o.Site.Tag == nil {
		obj := x.file.Pkg.Types.Scope().Lookup(o.Site.Name)
		ok := obj != nil && obj.Pos() == o.Site.Pos && x.file.Sees(obj, x.guardPos()) && !x.redeclares(obj)
		return origin{value: plan.Format("&%s", obj), name: o.Site.Name}, ok
	}
	for _, anchor := range o.Anchors {
		if f := x.named(x.in).root(anchor); anchor.Object == o && f != nil {
			if value, ok := f.Reference(); ok && x.canEvaluate(value) {
				return origin{value, x.describe(f), f.Varies(), f.MayPanic()}, true
			}
		}
	}
	return origin{}, false
}

// waysBy returns the way by an edge, and those of the values that a task may store in its cell. The graph
// has no edge for these if the task stores through another node, which may be the same object.
func (x *inspection) waysBy(e effect.Edge) (ways []way, ok bool) {
	if ways = []way{{Edge: e}}; e.Tag != nil {
		return ways, e.Tag.Func == nil && !e.Tag.Reflects
	}
	if e.Class.Kind == heap.Untyped || e.Class.Kind == types.Typ[types.UnsafePointer].Name() {
		return nil, false
	}
	var reads []*touch
	x.meter.Spend((len(x.in.locations.all) + len(x.in.set.Objects)) / 8)
	for _, l := range x.in.locations.all {
		if a := l.first; a.Object == e.From && !a.Write && (a.Offset == e.Offset || e.Class.Kind == heap.Entries) {
			reads = append(reads, l.touches[0])
		}
	}
	if slices.ContainsFunc(reads, x.isWritten) {
		ways[0].changes = reads
	}
	for _, o := range x.in.set.Objects {
		for _, s := range o.Stored {
			frozen := s.Value.Site != nil && s.Value.Site.Kind == heap.Frozen
			if o.Fresh && len(o.Publishers) == 0 || s.Value.Fresh || frozen || s.Kind != "" && !s.MayAlias(e.Class) || o.Site != nil && o.Site.Unknown() {
				continue
			}
			if s.Interior {
				return nil, false
			}
			ways = append(ways, way{Edge: effect.Edge{From: s.Value}, stored: true})
		}
	}
	// A walk reads every such cell, where the task may read only one.
	contended := slices.ContainsFunc(reads, x.isContended)
	return ways, e.From.Fresh || !contended && !x.isExposed(x.in, reads)
}

// claimChanges claims the writes to a cell that is followed.
func (x *inspection) claimChanges(w way) bool {
	return w.From.Fresh || !slices.ContainsFunc(w.changes, func(read *touch) bool {
		return slices.ContainsFunc(x.aliases(read), func(l *location) bool {
			return !x.isOwn(l.first.Object) && slices.ContainsFunc(x.members(l), func(write *touch) bool { return !x.claim(write) })
		})
	})
}

// leadingTo returns the objects on the ways to some accesses, in the order found.
func (x *inspection) leadingTo(accesses ...*touch) (objects []*effect.Object) {
	seen := map[*effect.Object]bool{}
	add := func(o *effect.Object) {
		if !seen[o] {
			seen[o], objects = true, append(objects, o)
		}
	}
	for _, a := range accesses {
		add(a.Object)
	}
	for i := 0; i < len(objects); i++ {
		for _, w := range x.ways[objects[i]] {
			if !w.From.Fresh {
				add(w.From)
			}
		}
	}
	return objects
}

// addInspections gives each part the walk that settles some conflicts.
func (t *attempt) addInspections(conflicts []settled, region *plan.Region, result *Result) *plan.Reason {
	for _, in := range t.instances {
		x := t.newInspection(in)
		for _, c := range conflicts {
			if c.x.in == in && (!x.claim(c.x) || !x.claim(c.y)) {
				return because(t.start, "move part of the work out of the task", "a walk of its objects would pass the limit of %d paths", maxWalkNodes)
			}
		}
		for _, p := range t.parts {
			walk := x.plan(p)
			if p.Walk != nil && walk != nil && (p.Walk.Paths != walk.Paths || !slices.EqualFunc(p.Walk.From, walk.From, sameStart)) {
				return because(t.start, "write the loop for one type", "each instance of this generic code would need a walk of its own")
			}
			p.Walk = cmp.Or(p.Walk, walk)
			tail := t.tailStmts(p.Cuts...)
			region.LateFree = region.LateFree || slices.ContainsFunc(x.claimed, func(a *touch) bool { return tail[a.stmt] })
		}
	}
	if len(conflicts) > 0 {
		c := conflicts[0]
		why := t.explainConflict(c.x, c.y, t.resolve(c.x, c.y).obstacle)
		why.Message = "its objects are walked at run time, since " + why.Message
		result.Reasons, result.Inspected = append(result.Reasons, *why), true
	}
	return nil
}

func sameStart(a, b plan.Start) bool { return a.Node == b.Node && a.Source.Equal(b.Source) }

// plan writes out the claims of one part, in the runtime's notation for paths.
func (x *inspection) plan(p *part) *plan.Walk {
	var walked []*touch
	for _, a := range x.claimed {
		if f := x.spans[a]; f != nil && x.partOf(a) == p {
			p.addClaim(x.attempt.claim(a, f, claimedSpan))
		} else if x.partOf(a) == p {
			walked = append(walked, a)
		}
	}
	if len(walked) == 0 {
		return nil
	}
	objects := x.leadingTo(walked...)
	slices.Reverse(objects)
	claims, follows := make([][]string, len(objects)), make([][]string, len(objects))
	add := func(words [][]string, at *effect.Object, word string) {
		if i := slices.Index(objects, at); i >= 0 {
			words[i] = appendNew(words[i], word)
		}
	}
	walk, names, longer := &plan.Walk{}, []string(nil), x.reslicedKinds()
	for _, a := range walked {
		add(claims, a.Object, x.claimWord(a))
	}
	for _, a := range x.in.touches {
		if a.Grows || longer[a.Class.Kind] {
			add(claims, a.Object, "+")
		}
	}
	for i, o := range objects {
		if from, ok := x.sources[o]; ok {
			walk.From, names = append(walk.From, plan.Start{Node: i, Source: from.value, MayPanic: from.mayPanic}), appendNew(names, from.name)
		}
		for _, w := range x.ways[o] {
			add(follows, w.From, fmt.Sprintf("%s>%d", w.word(), i))
			for _, read := range w.changes {
				add(claims, w.From, x.claimWord(read))
			}
		}
	}
	for i := range objects {
		walk.Paths += strings.Join(slices.Concat(claims[i], follows[i]), " ") + "; "
	}
	walk.Paths = strings.TrimSpace(walk.Paths)
	walk.Why = "what it reaches from " + strings.Join(names, " and ") + " is clear of what other tasks use"
	return walk
}

func (w way) word() string {
	switch {
	case w.stored:
		return "="
	case w.Tag != nil:
		t := types.Unalias(w.Tag.Type)
		if pointer, ok := t.(*types.Pointer); ok {
			t = types.Unalias(pointer.Elem())
		}
		if named, ok := t.(*types.Named); ok {
			return "=" + named.Obj().Name()
		}
		return "="
	case len(w.changes) > 0:
		return "F" + cellName(w.Offset, w.Class)
	}
	return "f" + cellName(w.Offset, w.Class)
}

func cellName(offset int, class heap.Class) string {
	if class.Holder == heap.Element || class.Holder == heap.Variable {
		class.Holder = ""
	}
	return fmt.Sprint(offset, ".", class.Holder)
}

// claimWord claims a field by its address alone, unless something of its type is claimed as a range.
func (x *inspection) claimWord(a *touch) string {
	x.meter.Spend(len(x.claimed) + len(x.ways))
	word := "r"
	if a.Write {
		word = "w"
	}
	inArrays := func(b *touch) bool {
		unnamed := b.Class.Holder == heap.Element || b.Class.Holder == ""
		return b.Class.Kind == a.Class.Kind && (x.spans[b] != nil || unnamed)
	}
	ranged := slices.ContainsFunc(x.claimed, inArrays)
	for _, ways := range x.ways {
		ranged = ranged || slices.ContainsFunc(ways, func(w way) bool { return slices.ContainsFunc(w.changes, inArrays) })
	}
	if ranged {
		word = strings.ToUpper(word)
	}
	return word + cellName(a.Offset, a.Class)
}

// reslicedKinds returns the kinds of cells in slices that the region may make longer by slicing them.
func (x *inspection) reslicedKinds() map[string]bool {
	kinds := map[string]bool{}
	visit := func(in *heap.Instr) {
		if s, ok := in.SSA.(*ssa.Slice); ok && s.High != nil {
			zero, _ := s.High.(*ssa.Const)
			if slice, ok := s.X.Type().Underlying().(*types.Slice); ok && (zero == nil || zero.Int64() != 0) {
				for _, cell := range x.prog.Heap.Layout(slice.Elem()).Cells {
					kinds[cell.Kind] = true
				}
			}
		}
	}
	for _, f := range x.calls.below(x.in.set.Region.Instrs...) {
		for in := range f.Instrs {
			visit(in)
		}
	}
	for _, in := range x.in.set.Region.Instrs {
		visit(in)
	}
	return kinds
}
