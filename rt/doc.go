// Package rt is the runtime that parc's generated code calls. Programs do not import it themselves.
//
// A region is a sequence of tasks in program order, made by one goroutine, its parent. The parent
// packs tasks into batches of about 200 µs and keeps a bounded window of them in flight. Workers run
// the bodies of any batch whose claims are free. The parent runs the oldest batch itself if nobody
// has taken it, and then its tails; so tails run in order, on the goroutine that would have run them.
//
// The process has one budget of GOMAXPROCS cores. A parent that waits lends its core to a worker, and
// gets it back from the worker that wakes it. A worker with nothing to do exits, unless regions follow
// each other closely; then it first waits a little for the next. The scheduler's lock is taken a few
// times for each batch, and no shared word is written for each task.
//
// Whatever an exit waits for polls; the compiler plans by the same rule. A tail waits for no later body that
// may stall (Watched), nor for such a head (Ahead). Later tasks are waited for only where they have been
// given polls: in a region that Joins, and in those inside its tasks. Elsewhere the program is about to end.
//
// An unordered loop is no such region. It takes all cores for stretches of speculation; see Worklist and Tx.
//
// The package imports only what fmt does. So importing it too seldom changes the order in which a
// program's packages are initialized.
package rt
