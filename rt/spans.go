package rt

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

// collide notes the live tasks that a claim on a span must wait for. Each writer of one span has waited
// for the one before, but readers, and the writers of merged spans, run in any order.
func (c *claims) collide(n *spanNode, write bool, task, retired int) {
	if writer := n.writers.before(task); writer >= retired && n.merged {
		c.waitForAll(writer)
	} else if writer >= retired {
		c.waitFor(writer)
	}
	if reader := n.readers.before(task); write && reader >= retired {
		c.waitForAll(reader)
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
	collide := func(n *spanNode) { c.collide(n, write, task, retired) }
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
