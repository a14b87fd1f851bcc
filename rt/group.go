package rt

import "unsafe"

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
	g := Group{&Loop[groupTask]{}}
	g.core.start(site, n, n, g.Loop, unsafe.Sizeof(groupTask{}))
	g.Each(func(b *Batch[groupTask]) { b.tasks[0].body(Task{b}) })
	return g
}

// Go hands out the next task, with the claims made since the last.
func (g Group) Go(body func(Task)) {
	d := &g.core
	d.prepare(nil)
	typed[groupTask](d.open).tasks[0] = groupTask{d.added, body}
	d.fills()
	sched.Lock()
	d.submit(d.open)
	sched.Unlock()
	d.open = nil
}

// Wait runs a group whose tasks have no tails.
func (g Group) Wait() { g.Tails(func(int) bool { return true }) }

// Tails runs the group, and yields the number of each task when it is time for its tail.
func (g Group) Tails(yield func(int) bool) {
	d := &g.core
	defer d.end(d.added)
	sched.Lock()
	d.drain(func(b *batch, _, _ int) bool { return yield(typed[groupTask](b).tasks[0].number) }, d.next)
}
