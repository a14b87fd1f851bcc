package rt

import (
	"slices"
	"unsafe"
)

// Root returns the identity of the object that p points to.
func Root[T any](p *T) uintptr { return uintptr(unsafe.Pointer(p)) }

// SliceRoot returns the identity of an array, given a slice that starts where it does.
func SliceRoot[T any](s []T) uintptr { return Root(unsafe.SliceData(s)) }

// AnyRoot is Root or SliceRoot in generic code. The instances for other types make no use of it.
func AnyRoot[T any](v T) uintptr {
	if word := uintptr(0); unsafe.Sizeof(v) < unsafe.Sizeof(word) || unsafe.Alignof(v) < unsafe.Alignof(word) {
		return 0
	}
	return *(*uintptr)(unsafe.Pointer(&v))
}

// ValueRoot returns the identity of a map, or of the object that a pointer in an interface points to.
func ValueRoot(v any) uintptr { return (*[2]uintptr)(unsafe.Pointer(&v))[1] }

// claims records what the tasks in flight have claimed. Only the parent uses it. Nothing is released:
// an entry is dead once its tasks have retired. A root costs one cache line, and a span the
// logarithm of the window's size; neither grows with the data.
type claims struct {
	claiming bool
	roots    rootTable
	// Spans go into the young tree. It takes the old one's place once all in that is dead.
	young, old *spanNode
	oldUntil   int

	// What the next task has collided with: single tasks, and all tasks below crowd.
	collided bool
	rivals   []int
	crowd    int
	// All later tasks wait for those below loner: one could not make its claims, or one was forgotten.
	loner int
}

// A claim is one thing that a task will touch.
type claim struct {
	lo, hi uintptr
	kind   claimKind
	write  bool
}

type claimKind uint8

const (
	oneRoot claimKind = iota // lo
	addresses
	everything
)

func (s Span) claim(write bool) claim {
	lo, hi := s.hull(1)
	return claim{lo, hi, addresses, write}
}

// record enters a claim of the next task, and notes the live tasks that it collides with.
func (c *claims) record(what claim, task, retired int) {
	c.claiming = true
	switch {
	case what.kind == everything:
		c.crowd, c.loner, c.collided = task, task+1, true
	case what.kind == oneRoot && what.lo != 0:
		c.claimRoot(what.lo, what.write, task, retired)
	case what.lo < what.hi:
		c.claimSpan(what.lo, what.hi, what.write, task, retired)
	}
	if c.loner > retired && c.loner <= task {
		c.waitForAll(c.loner - 1)
	}
}

func (c *claims) waitFor(task int)    { c.rivals, c.collided = append(c.rivals, task), true }
func (c *claims) waitForAll(upTo int) { c.crowd, c.collided = max(c.crowd, upTo+1), true }

func (c *claims) newestRival() int { return slices.Max(append(c.rivals, c.crowd-1)) }

func (c *claims) waitsBefore(task int) bool {
	return c.crowd > 0 || slices.ContainsFunc(c.rivals, func(rival int) bool { return rival < task })
}

func (c *claims) settle() { c.collided, c.rivals, c.crowd = false, c.rivals[:0], 0 }
