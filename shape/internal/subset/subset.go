// Package subset solves inclusion constraints on sets of small numbers. It is the engine under the
// points-to analysis and the escape analysis.
//
// Only what is new in a variable moves on, a word of members at a time, and constraints may be added
// while solving.
package subset

// A Var names a set.
type Var int32

// A Graph is a system of constraints. Its sets only grow.
type Graph struct {
	Steps int // the work done so far

	chunks  []*[chunk]variable
	count   Var
	queue   []Var
	later   []func()
	scratch Set
}

const chunk = 256

type variable struct {
	set, delta Set // delta is the part of set that has yet to move on
	supersets  []Var
	watchers   []func(int)
}

func (g *Graph) at(v Var) *variable { return &g.chunks[v/chunk][v%chunk] }

// NewVars returns the first of n consecutive empty variables.
func (g *Graph) NewVars(n int) Var {
	first := g.count
	for g.count += Var(n); len(g.chunks)*chunk < int(g.count); {
		g.chunks = append(g.chunks, new([chunk]variable))
	}
	g.Steps += n
	return first
}

// Set returns the members so far. The result is valid until the variable next grows.
func (g *Graph) Set(v Var) Set { return g.at(v).set }

// Insert makes x a member of v.
func (g *Graph) Insert(v Var, x int) {
	one := [1]word{single(x)}
	g.InsertAll(v, one[:])
}

// InsertAll makes v include a set.
func (g *Graph) InsertAll(v Var, members Set) {
	n := g.at(v)
	g.Steps += 1 + len(members)/4
	if g.scratch = members.appendWithout(g.scratch[:0], n.set); len(g.scratch) == 0 {
		return
	}
	if len(n.delta) == 0 {
		g.queue = append(g.queue, v)
	}
	n.set, n.delta = n.set.Union(g.scratch), n.delta.Union(g.scratch)
}

// Flow makes to include from, now and later.
func (g *Graph) Flow(from, to Var) {
	if n := g.at(from); from != to {
		n.supersets = append(n.supersets, to)
		g.InsertAll(to, n.set)
	}
}

// Watch calls f once for each member that v has or gets. It never does so before it returns.
func (g *Graph) Watch(v Var, f func(x int)) {
	n := g.at(v)
	n.watchers = append(n.watchers, f)
	if old := n.set.appendWithout(nil, n.delta); len(old) > 0 {
		g.Later(func() { g.tell(f, old) })
	}
}

// Later has f called while solving. Such work comes before sets move on, so that they move in bulk.
func (g *Graph) Later(f func()) { g.later = append(g.later, f) }

func (g *Graph) tell(watcher func(int), members Set) {
	for x := range members.All {
		g.Steps++
		watcher(x)
	}
}

// Solve works until all constraints hold, or returns false once Steps passes the budget.
func (g *Graph) Solve(budget int) bool {
	for g.Steps <= budget {
		switch {
		case len(g.later) > 0:
			f := g.later[0]
			g.later[0], g.later = nil, g.later[1:]
			f()
		case len(g.queue) > 0:
			n := g.at(g.queue[0])
			delta, supersets := n.delta, n.supersets
			g.queue, n.delta = g.queue[1:], nil
			for _, watcher := range n.watchers {
				g.tell(watcher, delta)
			}
			for _, to := range supersets {
				g.InsertAll(to, delta)
			}
		default:
			return true
		}
	}
	return false
}
