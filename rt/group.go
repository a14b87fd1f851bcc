package rt

// A Group runs a few statements side by side. It is a loop whose iterations differ, each in a batch
// of its own. Starting and joining one costs about half a microsecond.
type Group struct{ *Loop[groupTask] }

type groupTask struct {
	number int
	body   func(Task)
}

// A Task is a group's running body.
type Task struct{ *Batch[groupTask] }

// NewGroup begins a group of n tasks.
func NewGroup(site Site, n int) Group {
	g := Group{newLoop[groupTask](site, n, n)}
	g.Each(func(b *Batch[groupTask]) { b.tasks[0].body(Task{b}) })
	return g
}

// Go hands out the next task, with the claims made since the last.
func (g Group) Go(body func(Task)) {
	g.prepare(nil)
	g.open.tasks[0] = groupTask{g.added, body}
	g.open.hi++
	g.added++
	sched.Lock()
	g.submit(&g.open.batch)
	sched.Unlock()
	g.open = nil
}

// Wait runs a group whose tasks have no tails.
func (g Group) Wait() { g.Tails(func(int) bool { return true }) }

// Tails runs the group, and yields the number of each task when it is time for its tail.
func (g Group) Tails(yield func(int) bool) {
	defer g.end(g.added)
	sched.Lock()
	g.drain(func(tasks []groupTask) bool { return yield(tasks[0].number) }, g.next)
}
