package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// syncModels keep the object around a lock from escaping to the world.
var syncModels = table{
	"(*sync.Mutex).Lock":      locks,
	"(*sync.Mutex).TryLock":   locks,
	"(*sync.Mutex).Unlock":    locks,
	"(*sync.RWMutex).Lock":    locks,
	"(*sync.RWMutex).TryLock": locks,
	"(*sync.RWMutex).Unlock":  locks,
	"(*sync.RWMutex).RLock":   {synchronizes(heap.Load, heap.Lock)},
	"(*sync.RWMutex).RUnlock": locks, // but see readLockOf
	"(*sync.WaitGroup).Add":   {does(heap.Sync)},
	"(*sync.WaitGroup).Done":  {does(heap.Sync)},
	"(*sync.WaitGroup).Wait":  {does(heap.Sync)},
	"(*sync.Once).Do":         {does(heap.Sync), calls(1)},
}

var locks = model{synchronizes(heap.Store, heap.Lock), writes(0)}

// synchronizes uses the lock or the atomic in the first parameter.
func synchronizes(op heap.Op, what string) step {
	return func(m *modeller) {
		m.emit(&heap.Instr{Op: op, Addr: m.args[0].ref(), Class: heap.Class{Kind: heap.Synchronizer, Holder: what}, Act: heap.Sync})
	}
}

// readLockOf returns the method RLock if a call is the RUnlock of an RLock that its own function has made.
// Only such pairs commute with each other, so only then is an RUnlock lowered as a read, like the RLock.
func readLockOf(site ssa.CallInstruction) *ssa.Function {
	calls := func(call *ssa.CallCommon, method string) bool {
		return call.StaticCallee() != nil && call.StaticCallee().String() == "(*sync.RWMutex)."+method
	}
	if _, starts := site.(*ssa.Go); starts || !calls(site.Common(), "RUnlock") {
		return nil
	}
	before := site.Block().Instrs[:slices.Index(site.Block().Instrs, ssa.Instruction(site))]
	for block := site.Block().Idom(); block != nil; block = block.Idom() {
		before = slices.Concat(block.Instrs, before)
	}
	for _, instr := range before {
		if call, ok := instr.(*ssa.Call); ok && calls(&call.Call, "RLock") && samePath(call.Call.Args[0], site.Common().Args[0]) {
			return call.Call.StaticCallee()
		}
	}
	return nil
}

// samePath reports whether two values are reached by the same steps.
func samePath(a, b ssa.Value) bool {
	switch a := a.(type) {
	case *ssa.FieldAddr:
		b, ok := b.(*ssa.FieldAddr)
		return ok && a.Field == b.Field && samePath(a.X, b.X)
	case *ssa.IndexAddr:
		b, ok := b.(*ssa.IndexAddr)
		return ok && samePath(a.Index, b.Index) && samePath(a.X, b.X)
	case *ssa.UnOp:
		b, ok := b.(*ssa.UnOp)
		return ok && a.Op == b.Op && samePath(a.X, b.X)
	}
	return a == b
}

// atomicModels cover the cells that hold no reference.
func atomicModels() table {
	load, change := model{synchronizes(heap.Load, "atomic"), reads(0)}, model{synchronizes(heap.Store, "atomic"), updates(0)}
	t := table{}
	for _, kind := range []string{"Int32", "Int64", "Uint32", "Uint64", "Uintptr"} {
		t["sync/atomic.Load"+kind], t["(*sync/atomic."+kind+").Load"] = load, load
		for _, op := range []string{"Store", "Add", "And", "Or", "Swap", "CompareAndSwap"} {
			t["sync/atomic."+op+kind], t["(*sync/atomic."+kind+")."+op] = change, change
		}
	}
	return merge(t,
		each("(*sync/atomic.Bool)", "Load", load...),
		each("(*sync/atomic.Bool)", "Store Swap CompareAndSwap", change...),
	)
}

var timeModels = merge(
	// Reading the clock is an ordering point. A Time refers only to its Location, which is constant.
	each("time", "Now", does(heap.Opaque), newError(0)),
	each("time", "Since Until Sleep", does(heap.Opaque)),
	each("time", "Unix UnixMilli UnixMicro", readsLocalZone),
	each("time", "ParseDuration", newError(1)),
	each("(time.Duration)", "Abs Hours Microseconds Milliseconds Minutes Nanoseconds Round Seconds String Truncate"),

	// These do not look at the zone, which for local time is loaded from a file on first use.
	each("(time.Time)", "After Before Compare Equal IsZero Nanosecond Sub Unix UnixMicro UnixMilli UnixNano"),
	each("(time.Time)", "Add Round Truncate UTC", aliases(0, 0)),
)

// readsLocalZone returns a Time in the zone that the variable time.Local names.
func readsLocalZone(m *modeller) {
	local := m.fn.SSA.Pkg.Var("Local")
	m.results[0].vars = m.load(m.static(m.prog.globalSite(local), local.Type())).vars
}
