package rt

import (
	"runtime"
	"unsafe"
)

// A Loop runs the iterations of one loop. T is the record that carries an iteration's variables from
// its head to its body and on to its tail. A loop allocates one record for each task in its window.
type Loop[T any] struct {
	anyLoop
	body func(*Batch[T])
}

// A Batch is the iterations that one call of a loop's body runs.
type Batch[T any] struct {
	anyBatch // first, for typed
	tasks    []T
}

// These have the methods that need no T. Embedding the cores would add all of theirs to each instance.
type (
	anyLoop  struct{ core dispatcher }
	anyBatch struct{ core batch }
)

// typed returns the Batch that a Loop[T] has provided.
func typed[T any](b *batch) *Batch[T] { return (*Batch[T])(unsafe.Pointer(b)) }

// tailsOf is inlined, so that yield stays on its caller's stack.
func tailsOf[T any](yield func([]T) bool) tails {
	if yield == nil {
		return nil
	}
	return func(b *batch, from, to int) bool { return yield(typed[T](b).tasks[from:to]) }
}

// NewLoop begins a loop of n iterations, or an Unknown number.
func NewLoop[T any](site Site, n int) *Loop[T] {
	l, record := &Loop[T]{}, (*T)(nil)
	l.core.start(site, n, 0, l, unsafe.Sizeof(*record))
	return l
}

func (l *Loop[T]) provide(old *batch, size int) *batch {
	b := typed[T](old)
	if b == nil {
		made := &Batch[T]{}
		b, made.core.body = made, func() { l.body(made) }
	}
	if cap(b.tasks) < size {
		b.tasks = make([]T, size+size/4)
	}
	b.tasks = b.tasks[:size]
	return &b.core
}

// Each sets the body, which runs all tasks of a batch.
func (l *Loop[T]) Each(body func(*Batch[T])) { l.body = body }

// Split makes the loop one level of a recursion.
func (l *anyLoop) Split(splits Splits) {
	l.core.splits, l.core.sizing = splits, sizing{expected: l.core.trips}
	note('L', int64(l.core.serial), int64(splits/outermost))
}

// Range returns the numbers of the batch's first iteration and of the one after its last.
func (b *anyBatch) Range() (lo, hi int) { return b.core.lo, b.core.hi }

// Splits returns the levels left for the recursive calls in the batch.
func (b *anyBatch) Splits() Splits { return b.core.splits }

// Begin returns the record of iteration k, whose body is about to run.
func (b *Batch[T]) Begin(k int) *T {
	b.core.at = k
	return &b.tasks[k-b.core.lo]
}

// BeginWatched is Begin in a Watched loop. It lets the parent run the tails before iteration k.
func (b *Batch[T]) BeginWatched(k int) *T {
	if runtime.GOARCH == "amd64" && !raceDetector { // stores keep their order there, and an atomic one takes 5 ns
		*(*int64)(unsafe.Pointer(&b.core.progress)) = int64(k)
	} else {
		b.core.progress.Store(int64(k))
	}
	return b.Begin(k)
}

// Leave says that the running iteration's tail will leave the loop. The body must then return.
func (b *anyBatch) Leave() { b.core.left = true }

// Run runs a counted loop that has no tail.
func (l *anyLoop) Run() { l.core.count(nil) }

// NoTails stands for the tails of a loop that has none, as nil does.
func (l *Loop[T]) NoTails([]T) bool { return true }

// Tails runs a counted loop, and yields the records of its iterations in order.
func (l *Loop[T]) Tails(yield func([]T) bool) { l.core.count(tailsOf(yield)) }

// Add hands out the next iteration with the claims made since the last, and runs the tails that are
// due. It returns false if one of them left the loop. The head that calls it must defer End.
func (l *Loop[T]) Add(task T, yield func([]T) bool) bool {
	d := &l.core
	if d.feed != nil {
		return d.feed.send(task)
	}
	if (d.open == nil || d.collided) && !d.prepare(tailsOf(yield)) {
		return false
	}
	typed[T](d.open).tasks[d.open.hi-d.open.lo] = task
	return !d.fills() || d.flush(tailsOf(yield))
}

// End runs the remaining tasks once the head has ended. If the head has panicked, the tasks before
// that still run, and the panic goes on only if none of them leaves the loop first.
func (l *Loop[T]) End(yield func([]T) bool) {
	var headPanic any
	if !l.core.inTail {
		headPanic = recover()
	}
	l.core.conclude(tailsOf(yield), headPanic)
}

// Ahead returns a function that runs the loop and yields its tails, with the head on a goroutine of
// its own. The head calls Add, and does not defer End.
func (l *Loop[T]) Ahead(head func(func([]T) bool)) func(func([]T) bool) {
	return func(yield func([]T) bool) {
		l.core.ahead(func() { head(nil) }, tailsOf(yield), func(b *batch, task any) { typed[T](b).tasks[b.hi-b.lo], _ = task.(T) })
	}
}

// Inspect claims all that the next task gets to by some paths. It may have to run earlier tasks to their
// ends, and returns false if one of them left the loop. A task that cannot be followed runs by itself.
func (l *Loop[T]) Inspect(paths string, yield func([]T) bool) bool {
	return l.core.inspect(paths, tailsOf(yield))
}

// Read claims a root that the next task will read.
func (l *anyLoop) Read(root uintptr) { l.core.claim(claim{lo: root}) }

// Write claims a root that the next task will write.
func (l *anyLoop) Write(root uintptr) { l.core.claim(claim{lo: root, write: true}) }

// ReadSpan claims addresses that the next task will read.
func (l *anyLoop) ReadSpan(s Span) { l.core.claim(s.claim(false)) }

// WriteSpan claims addresses that the next task will write.
func (l *anyLoop) WriteSpan(s Span) { l.core.claim(s.claim(true)) }

// Try makes a claim that may panic. If it does, the task may not need it at all, or may panic too;
// it runs by itself, after all earlier tasks and before all later ones.
func (l *anyLoop) Try(makeClaim func()) {
	defer func() {
		if recover() != nil {
			l.core.claim(claim{kind: everything})
		}
	}()
	makeClaim()
}
