package region

import (
	"go/ast"
	"iter"
	"slices"
	"strings"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// A region may have thousands of accesses, but few that differ in what a question depends on. So they are
// grouped before they are paired: into locations for the heap analyses, and those into kins for the remedies.

// A location is the reads, or the writes, of one cell of one object.
type location struct {
	first   *effect.Access
	touches []*touch
	aliases []*location // nil until asked for
	exposed map[heap.Act]bool
}

// locations indexes those of an instance.
type locations struct {
	all, written []*location
	byCell       map[cell][]*location
	byClass      map[cell][]*location // those that may conflict with a class, going by reads, writes and types alone
}

type cell struct {
	object *effect.Object
	offset int
	class  heap.Class
	write  bool
}

func newLocations() locations {
	return locations{byCell: map[cell][]*location{}, byClass: map[cell][]*location{}}
}

// of returns the location of an access, which it adds if that is new.
func (ls *locations) of(a *effect.Access) *location {
	key := cell{a.Object, a.Offset, a.Class, a.Write}
	for _, l := range ls.byCell[key] {
		if l.first.Places.Equals(&a.Places) {
			return l
		}
	}
	l := &location{first: a, exposed: map[heap.Act]bool{}}
	ls.byCell[key], ls.all = append(ls.byCell[key], l), append(ls.all, l)
	if a.Write {
		ls.written = append(ls.written, l)
	}
	return l
}

// aliases returns the locations that may overlap an access, and that it or the other access writes.
func (c *candidate) aliases(a *touch) []*location {
	if a.location.aliases != nil {
		return a.location.aliases
	}
	ls, key := &a.in.locations, cell{class: a.Class, write: a.Write}
	if _, known := ls.byClass[key]; !known {
		all := ls.written
		if a.Write {
			all = ls.all
		}
		ls.byClass[key] = slices.DeleteFunc(slices.Clone(all), func(l *location) bool { return !c.facts.Reinterprets() && !a.Class.MayAlias(l.first.Class) })
	}
	c.meter.Spend(len(ls.byClass[key]))
	a.location.aliases = []*location{}
	for _, l := range ls.byClass[key] {
		if c.facts.MayAlias(a.Access, l.first) {
			a.location.aliases = append(a.location.aliases, l)
		}
	}
	return a.location.aliases
}

// isWritten reports whether the region may change what a read finds.
func (c *candidate) isWritten(read *touch) bool { return len(c.aliases(read)) > 0 }

// exposedBy reports whether an act lets other code conflict with the accesses of a location.
func (c *candidate) exposedBy(in *instance, act heap.Act, l *location) bool {
	return remember(l.exposed, act, func() bool {
		c.meter.Spend(stepsToExpose)
		return c.facts.Exposed(in.set, act, l.first)
	})
}

// isContended reports whether a goroutine that the program starts may write what an access reads.
func (c *candidate) isContended(a *touch) bool {
	return remember(c.contended, a.location, func() bool { return c.facts.Contended(a.in.set, a.Access) })
}

// observer returns a deferred call or panic through which an access may be seen, or nil.
func (c *candidate) observer(a *touch) *heap.Instr {
	return remember(c.observers, a.location, func() *heap.Instr {
		c.meter.Spend(stepsToExpose)
		return a.in.unwinding().Observer(a.Access)
	})
}

// isDisturbed reports whether a deferred call may write what an access touches.
func (c *candidate) isDisturbed(a *touch) bool {
	return !a.Object.Fresh && remember(c.disturbances, a.location, func() bool {
		c.meter.Spend(stepsToExpose)
		return a.in.unwinding().Disturbs(a.Access)
	})
}

// A kinship is all that the remedy for an access depends on.
type kinship struct {
	*location
	grows, byHead bool
	footprints    string
}

// kin returns the access that stands for all with the same remedies as this one.
func (t *attempt) kin(a *touch) *touch {
	if len(a.location.touches) == 1 {
		return a
	}
	return remember(t.kins, a, func() *touch {
		var footprints strings.Builder
		if a.Via != nil {
			t.meter.Spend(stepsToResolve)
			footprints.WriteString(a.in.general.column(a).Signature())
			for _, v := range []*view{a.in.general, t.named(a.in)} {
				for _, f := range v.of(a) {
					footprints.WriteString(f.Signature())
				}
				footprints.WriteByte(0)
			}
		}
		return remember(t.elders, kinship{a.location, a.Grows, t.byHead(a), footprints.String()}, func() *touch { return a })
	})
}

// A member is the accesses of one kin in one statement. No step of planning tells them apart.
type member struct {
	kin  *touch
	stmt ast.Stmt
}

// members returns one access for each member in a location.
func (t *attempt) members(l *location) []*touch {
	return remember(t.distinct, l, func() (found []*touch) {
		seen := map[member]bool{}
		for _, a := range l.touches {
			if m := (member{t.kin(a), a.stmt}); !seen[m] {
				seen[m], found = true, append(found, a)
			}
		}
		return found
	})
}

// rivals yields the members that need a remedy against an access by another task.
func (t *attempt) rivals(a *touch) iter.Seq[*touch] {
	return func(yield func(*touch) bool) {
		if t.isOwn(a.Object) {
			return
		}
		for _, l := range t.aliases(a) {
			if !t.mayShare(a.Object, l.first.Object) {
				continue
			}
			for _, b := range t.members(l) {
				if t.meter.Spend(1); !yield(b) {
					return
				}
			}
		}
	}
}

// mayShare reports whether two tasks may each get to one object as one of two nodes.
func (t *attempt) mayShare(a, b *effect.Object) bool {
	return !(a.Fresh && b.Fresh) && !t.isOwn(a) && !t.isOwn(b)
}

// isOwn reports whether an object is one that each task allocates for itself. Another task gets to it only through
// the place where it was published, which is a conflict of its own, unless the head published it before the body began.
func (t *attempt) isOwn(o *effect.Object) bool {
	return o.Fresh && (len(o.Publishers) == 0 || !remember(t.published, o, func() bool { return t.publishedByHead(o) }))
}

// remember returns the value for a key, which it computes only once.
func remember[K comparable, V any](known map[K]V, key K, compute func() V) V {
	v, ok := known[key]
	if !ok {
		v = compute()
		known[key] = v
	}
	return v
}
