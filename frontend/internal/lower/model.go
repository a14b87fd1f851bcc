package lower

import (
	"go/constant"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// A model says what a function does in place of its source, as a list of steps. Parameters count
// from 0, starting with the receiver. A result that no step sets comes from the world, unless it
// holds no reference.
type model []step

type step func(*modeller)

// A modeller builds the body of one modelled function.
type modeller struct {
	*builder
	args    []value
	results []value // vars is nil until a step sets it
}

func (p *program) modelOf(fn *ssa.Function) (model, bool) {
	pkg := p.packageOf(fn)
	if pkg == nil || !pkg.Standard || fn.Parent() != nil {
		return nil, false
	}
	if fn.Synthetic == "package initializer" {
		return model{}, true
	}
	declared := fn
	if fn.Origin() != nil {
		declared = fn.Origin()
	}
	if obj, ok := declared.Object().(*types.Func); !ok || p.ssa.FuncValue(obj) != declared {
		return nil, false // a wrapper
	}
	if m, ok := models[declared.String()]; ok {
		return m, true
	}
	if len(p.layouts.Of(fn.Signature.Params()).Pointers) > 0 ||
		len(p.layouts.Of(fn.Signature.Results()).Pointers) > 0 || fn.Signature.Recv() != nil {
		return nil, false
	}
	return model{}, pureByValue[pkg.Listed.PkgPath]
}

// specialized returns a more precise function for one call, or nil.
func (p *program) specialized(fn *ssa.Function, call *ssa.CallCommon) *heap.Func {
	if fn.Name() != "Errorf" || fn.String() != "fmt.Errorf" {
		return nil
	}
	format, ok := call.Args[0].(*ssa.Const)
	if !ok || mayWrap(constant.StringVal(format.Value)) {
		return nil
	}
	return p.synthetic("fmt.Errorf", "fmt.Errorf", func(b *builder) {
		b.model(fn, model{formats(1), newError(0)})
	})
}

func mayWrap(format string) bool {
	for _, rest := range strings.Split(format, "%")[1:] {
		if strings.HasPrefix(strings.TrimLeft(rest, "+-# 0123456789.*[]"), "w") {
			return true
		}
	}
	return false
}

func (b *builder) model(fn *ssa.Function, steps model) {
	m := &modeller{builder: b}
	_, m.args = b.declare(paramTypes(fn.Signature))
	for v := range fn.Signature.Results().Variables() {
		m.results = append(m.results, value{typ: v.Type()})
	}
	for _, step := range steps {
		step(m)
	}
	for i, r := range m.results {
		if r.vars == nil {
			m.results[i] = b.world(r.typ)
		}
	}
	b.emit(&heap.Instr{Op: heap.Return, Args: flatten(m.results)})
}

// opaque is the model of a function about which nothing is known.
var opaque = model{func(m *modeller) {
	for _, arg := range m.args {
		m.escape(arg, "is passed to "+m.fn.Name+", which parc does not analyse")
	}
	m.perform(heap.Opaque, "calls "+m.fn.Name+", which parc does not analyse")
}}

// pointerTo returns a pointer to a type of the standard library, or nil if the build has none.
func (m *modeller) pointerTo(path, name string) types.Type {
	if pkg := m.prog.ssa.ImportedPackage(path); pkg != nil && pkg.Type(name) != nil {
		return types.NewPointer(pkg.Type(name).Type())
	}
	return nil
}

// fails adds to what the last result, an error, may be.
func (m *modeller) fails(errs ...value) {
	last := &m.results[len(m.results)-1]
	if last.vars == nil {
		*last = m.frozen(last.typ)
	}
	*last = m.either(append([]value{*last}, errs...)...)
}

// does performs an act.
func does(act heap.Act) step {
	return func(m *modeller) { m.perform(act, "calls "+m.fn.Name) }
}

// reads reads what a pointer, slice or map parameter directly holds.
func reads(i int) step { return func(m *modeller) { m.read(m.args[i]) } }

// writes changes what a pointer or slice parameter directly holds, and moves no reference.
func writes(i int) step { return func(m *modeller) { m.touch(m.args[i]) } }

// updates is reads and writes.
func updates(i int) step {
	return func(m *modeller) {
		m.read(m.args[i])
		m.touch(m.args[i])
	}
}

// reflects applies one of the reflection methods to an interface parameter, or to each element of
// a slice of them.
func reflects(i int, method string) step {
	return func(m *modeller) {
		v := m.args[i]
		if _, ok := v.typ.Underlying().(*types.Slice); ok {
			v = m.load(v)
		}
		m.repeat(func() { m.invoke(v, method, nil) })
	}
}

func formats(i int) step { return reflects(i, heap.Format) }

// calls calls a function parameter that takes no references, any number of times.
func calls(i int) step {
	return func(m *modeller) { m.repeat(func() { m.invoke(m.args[i], "", nil) }) }
}

// writesTo hands new bytes to the io.Writer in a parameter, and returns its error as the last result.
func writesTo(i int) step {
	return func(m *modeller) { m.fails(m.try(m.args[i], "Write", errorType, m.make(bytesType))) }
}

// allocates makes result r a new pointer, slice or map that holds no reference.
func allocates(r int) step { return func(m *modeller) { m.results[r] = m.make(m.results[r].typ) } }

// appendsTo makes result r the slice parameter i with elements appended that hold no reference.
func appendsTo(r, i int) step {
	return func(m *modeller) { m.results[r] = m.append(m.args[i], m.zero(elem(m.args[i].typ))) }
}

// aliases makes result r refer to what parameter i does.
func aliases(r, i int) step { return func(m *modeller) { m.results[r].vars = m.args[i].vars } }

// reslices makes result r a part of the slice parameter i.
func reslices(r, i int) step { return func(m *modeller) { m.results[r] = m.partOf(m.args[i]) } }

// partOf returns a slice that may start anywhere in s.
func (m *modeller) partOf(s value) value {
	v, in := m.union(s.typ, 0, s)
	in.Reslices = true
	return v
}

// newError makes result r an error, or any value, that never changes and whose methods do nothing.
func newError(r int) step { return func(m *modeller) { m.results[r] = m.frozen(m.results[r].typ) } }

// getter returns the named field of the receiver.
func getter(name string) step {
	return func(m *modeller) { m.results[0] = m.load(m.member(m.args[0], name)) }
}
