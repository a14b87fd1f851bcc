package lower

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// syncModels keep the object around a lock from escaping to the world.
var syncModels = merge(
	each("(*sync.Mutex)", "Lock TryLock Unlock", locks...),
	each("(*sync.RWMutex)", "Lock TryLock Unlock RUnlock", locks...), // but see readLockOf
	each("(*sync.RWMutex)", "RLock", func(m *modeller) {
		if m.byLibrary() {
			synchronizes(heap.Load, heap.Brief)(m)
		} else {
			synchronizes(heap.Load, heap.Lock)(m)
		}
	}),
	each("(*sync.WaitGroup)", "Add Done Wait", does(heap.Sync)),
	each("(*sync.Once)", "Do", func(m *modeller) { m.once(m.args[0], m.args[1], m.byLibrary()) }),
	each("sync", "OnceFunc OnceValue OnceValues", memoizes),

	each("(*sync.Pool)", "Get", getsFromPool),
	each("(*sync.Pool)", "Put", func(m *modeller) {
		if !m.byLibrary() {
			m.keep(0, m.args[1])
		}
	}),

	each("(*sync.Map)", "Load", usesMap(heap.Load), findsInMap),
	each("(*sync.Map)", "Range", usesMap(heap.Load), func(m *modeller) {
		m.repeat(func() { m.invoke(m.args[1], "", nil, m.kept(0), m.kept(1)) })
	}),
	each("(*sync.Map)", "Store CompareAndSwap", storesInMap),
	each("(*sync.Map)", "LoadOrStore Swap", storesInMap, findsInMap),
	each("(*sync.Map)", "LoadAndDelete", usesMap(heap.Store), findsInMap),
	each("(*sync.Map)", "Delete CompareAndDelete Clear", usesMap(heap.Store)),
)

var locks = model{synchronizes(heap.Store, heap.Lock), writes(0)}

// once calls a function under a Once. The standard library's build the same tables whoever comes first.
func (b *builder) once(once, f value, private bool) {
	use := &heap.Instr{Op: heap.Load, Addr: once.ref(), Class: heap.Class{Kind: heap.Synchronizer, Holder: heap.Brief}, Act: heap.Sync}
	if b.emit(use); !private {
		use.Op, use.Class.Holder = heap.Store, heap.Lock
		b.touch(once)
	}
	b.maybe(func() {
		_, call := b.invoke(f, "", nil)
		call.Private = private
	})
}

// memoizes returns a function that calls parameter 0 under a Once of its own, and returns the same results each time.
func memoizes(m *modeller) {
	f, private := m.args[0], m.byLibrary()
	results := f.typ.Underlying().(*types.Signature).Results()
	fields := []*types.Var{
		types.NewField(0, nil, "Once", elem(m.pointerTo("sync", "Once")), false),
		types.NewField(0, nil, "F", f.typ, false),
	}
	for i := range results.Len() {
		fields = append(fields, types.NewField(0, nil, "Result"+strconv.Itoa(i), results.At(i).Type(), false))
	}
	state := m.make(types.NewPointer(types.NewStruct(fields, nil)))
	m.storeSilently(m.field(state, 1), 0, f)
	first := m.layout(elem(state.typ)).Fields[1] + 1
	fill := m.prog.synthetic([2]any{m.fn, "fill"}, m.fn.Name, func(b *builder) {
		self, _ := b.declare(nil)
		own := b.loadSilently(self, 0, state.typ)
		values, _ := b.invoke(b.loadSilently(b.field(own, 1), 0, f.typ), "", results)
		b.storeSilently(own, first, values)
		b.give()
	})
	get := m.prog.synthetic([2]any{m.fn, "get"}, m.fn.Name, func(b *builder) {
		self, _ := b.declare(nil)
		own := b.loadSilently(self, 0, state.typ)
		b.once(b.field(own, 0), b.enclose(b.prog.funcTag(fill), own), private)
		b.give(b.loadSilently(own, first, results))
	})
	m.results[0] = m.enclose(m.prog.funcTag(get), state)
}

// A Pool and a Map keep their items in their first cells for references, whatever those are declared as.

func (m *modeller) cellOfItems(i int) int { return m.layout(elem(m.args[0].typ)).Pointers[i] }

func (m *modeller) kept(i int) value {
	return m.loadSilently(m.args[0], m.cellOfItems(i), unsafePointer).as(anyType)
}

func (m *modeller) keep(i int, item value) {
	usesMap(heap.Store)(m)
	m.storeSilently(m.args[0], m.cellOfItems(i), item.as(unsafePointer))
}

// getsFromPool gives the standard library a new item each time, since it lets nothing of an old one show.
func getsFromPool(m *modeller) {
	if m.results[0] = m.try(m.load(m.member(m.args[0], "New")), "", anyType); !m.byLibrary() {
		usesMap(heap.Store)(m)
		m.results[0] = m.either(m.results[0], m.kept(0))
	}
}

func usesMap(op heap.Op) step {
	return func(m *modeller) {
		synchronizes(op, heap.Atomic)(m)
		m.emit(&heap.Instr{Op: op, Addr: m.args[0].ref(), Offset: m.cellOfItems(0), Class: heap.Class{Kind: heap.Untyped}})
	}
}

func findsInMap(m *modeller) { m.results[0] = m.kept(1) }

func storesInMap(m *modeller) {
	m.keep(0, m.args[1])
	m.storeSilently(m.args[0], m.cellOfItems(1), m.args[len(m.args)-1].as(unsafePointer))
}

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

func atomicModels() table {
	load, change := model{synchronizes(heap.Load, heap.Atomic), reads(0)}, model{synchronizes(heap.Store, heap.Atomic), updates(0)}
	t := table{}
	for _, kind := range []string{"Int32", "Int64", "Uint32", "Uint64", "Uintptr"} {
		t["sync/atomic.Load"+kind], t["(*sync/atomic."+kind+").Load"] = load, load
		for _, op := range []string{"Store", "Add", "And", "Or", "Swap", "CompareAndSwap"} {
			t["sync/atomic."+op+kind], t["(*sync/atomic."+kind+")."+op] = change, change
		}
	}
	for _, name := range []string{"(*sync/atomic.Bool).%s", "(*sync/atomic.Pointer).%s", "(*sync/atomic.Value).%s", "sync/atomic.%sPointer"} {
		t[fmt.Sprintf(name, "Load")] = append(slices.Clone(load), movesAtomically)
		for _, op := range []string{"Store", "Swap", "CompareAndSwap"} {
			t[fmt.Sprintf(name, op)] = append(slices.Clone(change), movesAtomically)
		}
	}
	return t
}

// movesAtomically stores the last parameter in the receiver's last cell, and returns what that holds.
func movesAtomically(m *modeller) {
	cells := m.layout(elem(m.args[0].typ)).Cells
	last := len(cells) - 1
	if len(m.args) > 1 {
		m.storeSilently(m.args[0], last, m.args[len(m.args)-1].as(cells[last].Type))
	}
	if len(m.results) > 0 && len(m.layout(m.results[0].typ).Pointers) > 0 {
		m.results[0].vars = m.loadSilently(m.args[0], last, cells[last].Type).vars
	}
}
