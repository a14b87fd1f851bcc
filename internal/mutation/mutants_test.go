package mutation

const (
	region  = "depend/internal/region/"
	index   = "depend/internal/index/"
	shape   = "shape/internal/"
	lockset = "shape/internal/lockset/"
)

var mutants = []mutant{
	{"points: nothing overlaps", shape + "points/query.go", "Overlap", "return false", "sharing"},
	{"points: unanalysed code sees nothing", shape + "points/sharing.go", "Exposed", "return false", "goroutines_locks"},
	{"points: a recover sees nothing", shape + "points/unwind.go", "Observer", "return nil", "exits"},
	{"escape: new objects are never published", shape + "escape/anchor.go", "findPublishers", "return", "goroutines_senders"},
	{"ages: objects always differ", "shape/age.go", "younger", "return x != y", "values"},
	{"index: iterations never meet", index + "compare.go", "AcrossIterations", "return Apart", "indices"},
	{"index: statements never meet", index + "compare.go", "SideBySide", "return Apart", "statements"},
	{"ranges: every value is small", index + "ranges.go", "rangeOf", "return interval{0, 1}", "values"},
	{"liveness: every variable is dead", region + "live.go", "at", "return false", "values"},
	{"reach: roots share nothing", shape + "reach/query.go", "Separate", "return effect.Separation{IfRootsDiffer: true}", "roots"},
	{"ssg: lists share nothing", shape + "ssg/roots.go", "Separate", "return effect.Separation{IfRootsDiffer: true}", "lists"},
	{"ssg: no walk is a ring", shape + "ssg/walk.go", "visitsOnce", "return true", "lists"},
	{"ssg: every graph is a tree", shape + "ssg/branches.go", "isGroundedTree", "return true", "trees"},
	{"mhp: every Add is matched", shape + "mhp/join.go", "counts", "return true", "goroutines_joins"},
	{"mhp: locks exclude everything", shape + "mhp/locks.go", "excludes", "return true", "goroutines_locks"},
	{"mhp: goroutines never interact", shape + "mhp/interact.go", "runsAlone", "return true", "goroutines_heaps"},
	{"mhp: every lock is private", region + "instance.go", "synchronizes", "return false", "goroutines_locks"},
	{"mhp: senders touch only unsent objects", shape + "mhp/unsent.go", "WithoutUnsent", "return t.points.Footprint(nil, nil)", "goroutines_senders"},
	{"cancel: a yes always ends the loop", "depend/internal/cancel/cancel.go", "Leaves", "return true", "contexts"},
	{"cancel: bodies may always ask", region + "contexts.go", "checkAsking", `return ""`, "contexts_ordered"},
	{"flow: a join restores everything", "internal/flow/bits.go", "spoiled", "return nil", "./internal/flow"},
	{"fuse: nothing is fused", region + "fusion.go", "partedProduct", "return nil, 0", "./cmd/parc -run=Fus"},
	{"parts: later writes may be seen", region + "attempt.go", "speculative", "return nil", "exits"},
	{"parts: an init statement does nothing", region + "counting.go", "needsInit", "return false", "first"},
	{"parts: a call changes no operand", region + "operands.go", "changes", "return false", "first"},
	{"parts: no sender can tell", region + "sender.go", "hasMuteSender", "return true", "receiving"},
	{"parts: tails are never late", region + "input.go", "checkLateTails", "return nil", "receiving"},
	{"parts: no variable is carried", region + "attempt.go", "carried", "return nil", "parts"},

	{"lockset: every lock is held", lockset + "state.go", "holds", "return true", "unordered_locks"},
	{"lockset: nothing is logged", lockset + "access.go", "mayAbort", "return", "unordered_locks"},
	{"lockset: stores change no path", lockset + "memory.go", "record", "return", "unordered_locks"},
	{"lockset: no fact goes stale", lockset + "term.go", "changesIn", "return false", "unordered_locks"},
	{"lockset: every field owns", lockset + "owners.go", "neverShared", "return true", "unordered_memory|unordered_locks"},
	{"lockset: no reslice uncovers", lockset + "evaluate.go", "withinLength", "return true", "unordered_memory|unordered_locks"},
	{"lockset: any type is a unit", lockset + "access.go", "sameType", "return true", "unordered_memory"},
	{"lockset: panics never show", lockset + "lockset.go", "panicShows", "return false", "unordered_exits"},
	{"lockset: operands keep their order", lockset + "order.go", "checkOrder", "return", "unordered_calls"},

	{"guard: the check before a loop", "rt/span.go", "Apart", "return true", "indices"},
	{"guard: root claims", "rt/roots.go", "claimRoot", "return", "roots"},
	{"guard: span claims", "rt/spans.go", "claimSpan", "return", "./rt"},
	{"guard: claims that panic", "rt/loop.go", "Try", "defer func() { recover() }(); makeClaim(); return", "./rt"},
	{"guard: claims that last until the tail", region + "guards.go", "tailsNeedClaims", "return false", "roots"},
	{"guard: the inspector's claims", "rt/inspect.go", "claimCell", "return", "inspected"},
	{"guard: a dynamic type", "rt/dynamic.go", "HasType", "return true", "targets"},
	{"guard: a function value", "rt/dynamic.go", "IsFunc", "return true", "targets"},
	{"guard: the inspector's links", region + "inspect.go", "claimChanges", "return true", "inspected"},
	{"guard: polls", "rt/track.go", "poll", "return", "exits"},
	{"guard: held output", "rt/track.go", "Holding", "return Holder{}, false", "parts|exits"},
	{"guard: speculative locks", "rt/tx.go", "lock", "return", "unordered_locks"},
	{"guard: rollback", "rt/protect.go", "Save", "return p", "unordered_locks"},
	{"guard: output until the commit", "rt/tx.go", "Hold", "write(); return", "unordered_exits"},
}
