package rt

import (
	"math/bits"
	"slices"
	"unsafe"
)

// Root returns the identity of the object that p points to.
func Root[T any](p *T) uintptr { return uintptr(unsafe.Pointer(p)) }

// SliceRoot returns the identity of an array, given a slice that starts where it does.
func SliceRoot[T any](s []T) uintptr { return Root(unsafe.SliceData(s)) }

// ValueRoot returns the identity of a map, or of the object that a pointer in an interface points to.
func ValueRoot(v any) uintptr { return (*[2]uintptr)(unsafe.Pointer(&v))[1] }

// claims records what the tasks in flight have claimed. Only the parent uses it. Nothing is released:
// an entry is dead once its tasks have retired. A root costs a few nanoseconds, and a span the
// logarithm of the window's size; neither grows with the data.
type claims struct {
	claiming bool
	roots    []rootEntry // open addressing
	used     int
	live     []rootEntry // scratch space for rehash
	// Spans go into the young tree. It takes the old one's place once all in that is dead.
	young, old *spanNode
	oldUntil   int

	// What the next task has collided with: single tasks, and all tasks below crowd.
	collided bool
	rivals   []int
	crowd    int
	loner    int // the last task that must run by itself, plus one
}

// users is the two latest tasks that made one kind of claim on something, each plus one.
type users [2]int

func (u *users) add(task int) {
	if task+1 > u[0] {
		u[0], u[1] = task+1, u[0]
	} else if task+1 < u[0] {
		u[1] = max(u[1], task+1)
	}
}

// before returns the latest user other than the task itself, or -1.
func (u *users) before(task int) int {
	if u[0] == task+1 {
		return u[1] - 1
	}
	return u[0] - 1
}

type usage struct{ writers, readers users }

func (u *usage) dead(retired int) bool { return max(u.writers[0], u.readers[0]) <= retired }

func (u *usage) add(write bool, task int) {
	if write {
		u.writers.add(task)
	} else {
		u.readers.add(task)
	}
}

// collide notes the live tasks that a new claim must wait for. Each writer of one thing has waited
// for the one before, but readers, and the writers of merged spans, run in any order.
func (c *claims) collide(u *usage, write, merged bool, task, retired int) {
	if writer := u.writers.before(task); writer >= retired && merged {
		c.crowd, c.collided = max(c.crowd, writer+1), true
	} else if writer >= retired {
		c.rivals, c.collided = append(c.rivals, writer), true
	}
	if reader := u.readers.before(task); write && reader >= retired {
		c.crowd, c.collided = max(c.crowd, reader+1), true
	}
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
	if c.claiming = true; c.loner > retired && c.loner != task+1 {
		c.crowd, c.collided = max(c.crowd, c.loner), true
	}
	switch {
	case what.kind == everything:
		c.crowd, c.loner, c.collided = task, task+1, true
	case what.kind == oneRoot && what.lo != 0:
		c.claimRoot(what.lo, what.write, task, retired)
	case what.lo < what.hi:
		c.claimSpan(what.lo, what.hi, what.write, task, retired)
	}
}

func (c *claims) newestRival() int { return slices.Max(append(c.rivals, c.crowd-1)) }

func (c *claims) waitsBefore(task int) bool {
	return c.crowd > 0 || slices.ContainsFunc(c.rivals, func(rival int) bool { return rival < task })
}

func (c *claims) settle() { c.collided, c.rivals, c.crowd = false, c.rivals[:0], 0 }

type rootEntry struct {
	key uintptr
	usage
}

func (c *claims) claimRoot(key uintptr, write bool, task, retired int) {
	if 2*c.used >= len(c.roots) {
		c.rehash(retired)
	}
	e := c.slot(key)
	c.collide(&e.usage, write, false, task, retired)
	e.add(write, task)
}

// slot returns the entry for a key, adding one if need be. Nearby addresses get nearby slots.
func (c *claims) slot(key uintptr) *rootEntry {
	mask := uint(len(c.roots) - 1)
	for i := uint(key>>3&31) + uint(uint64(key>>8)*0x9e3779b97f4a7c15>>40); ; i += 33 {
		switch e := &c.roots[i&mask]; e.key {
		case 0:
			e.key = key
			c.used++
			return e
		case key:
			return e
		}
	}
}

// rehash drops the dead entries, and leaves room for at least as many new ones as are alive.
func (c *claims) rehash(retired int) {
	c.live = c.live[:0]
	for i := range c.roots {
		if !c.roots[i].dead(retired) {
			c.live = append(c.live, c.roots[i])
		}
	}
	if size := 1 << bits.Len(uint(4*len(c.live)+7)); size > len(c.roots) {
		c.roots = make([]rootEntry, size)
	} else {
		clear(c.roots)
	}
	c.used = 0
	for _, e := range c.live {
		*c.slot(e.key) = e
	}
}

// A spanNode is part of a treap of disjoint address ranges. Claims that overlap become one.
type spanNode struct {
	lo, hi      uintptr
	merged      bool
	left, right *spanNode
	usage
}

func (n *spanNode) priority() uint64 {
	x := uint64(n.lo) * 0x9e3779b97f4a7c15
	return (x ^ x>>32) * 0x9e3779b97f4a7c15
}

func (c *claims) claimSpan(lo, hi uintptr, write bool, task, retired int) {
	if c.oldUntil <= retired {
		c.old, c.young, c.oldUntil = c.young, nil, task+1
	}
	collide := func(n *spanNode) { c.collide(&n.usage, write, n.merged, task, retired) }
	c.old.overlapping(lo, hi, collide)

	before, rest := c.young.split(func(n *spanNode) bool { return n.hi <= lo })
	overlap, after := rest.split(func(n *spanNode) bool { return n.lo < hi })
	node := &spanNode{lo: lo, hi: hi}
	overlap.overlapping(lo, hi, func(n *spanNode) {
		if n.dead(retired) {
			return
		}
		collide(n)
		node.merged = node.merged || n.merged || n.lo != lo || n.hi != hi
		node.lo, node.hi = min(node.lo, n.lo), max(node.hi, n.hi)
		for i := range n.writers {
			node.writers.add(n.writers[i] - 1)
			node.readers.add(n.readers[i] - 1)
		}
	})
	node.add(write, task)
	c.young = before.join(node).join(after)
}

func (n *spanNode) overlapping(lo, hi uintptr, visit func(*spanNode)) {
	if n == nil {
		return
	}
	if lo < n.lo {
		n.left.overlapping(lo, hi, visit)
	}
	if lo < n.hi && n.lo < hi {
		visit(n)
	}
	if n.hi < hi {
		n.right.overlapping(lo, hi, visit)
	}
}

// split divides a tree into the leading nodes that pass a test, and the others.
func (n *spanNode) split(leading func(*spanNode) bool) (left, right *spanNode) {
	switch {
	case n == nil:
		return nil, nil
	case leading(n):
		n.right, right = n.right.split(leading)
		return n, right
	}
	left, n.left = n.left.split(leading)
	return left, n
}

func (n *spanNode) join(later *spanNode) *spanNode {
	switch {
	case n == nil:
		return later
	case later == nil:
		return n
	case n.priority() > later.priority():
		n.right = n.right.join(later)
		return n
	}
	later.left = n.join(later.left)
	return later
}
