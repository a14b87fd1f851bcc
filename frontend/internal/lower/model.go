package lower

import (
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/frontend/internal/fingerprint"
	"github.com/parc/parc/frontend/internal/load"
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
	results []value   // vars is nil until a step sets it
	site    *callSite // nil if the function is called in other ways
}

// A callSite is the one call that a copy of a model is for.
type callSite struct {
	*ssa.CallCommon
	byLibrary bool // it is in the standard library
}

func (m *modeller) byLibrary() bool { return m.site != nil && m.site.byLibrary }

// modelOf returns the model of a function, if it has one that was written for this source.
func (p *program) modelOf(fn *ssa.Function) (model, bool) {
	pkg := p.packageOf(fn)
	if pkg == nil || !pkg.Standard || fn.Parent() != nil {
		return nil, false
	}
	declared := fn
	if fn.Origin() != nil {
		declared = fn.Origin()
	}
	if obj, ok := declared.Object().(*types.Func); !ok || p.ssa.FuncValue(obj) != declared {
		return nil, false // a wrapper
	}
	name := typeParams.ReplaceAllString(declared.String(), "")
	steps, ok := models[name]
	if path := pkg.Listed.PkgPath; !ok && !slices.Contains(inert, path) && (!slices.Contains(pureByValue, path) || p.hasReferences(fn.Signature)) {
		return nil, false
	}
	return steps, p.isKnown(pkg, name)
}

// isKnown reports whether the source of a standard function is one that this package was written for.
func (p *program) isKnown(pkg *load.Package, name string) bool {
	if p.modelled[pkg] == nil {
		p.modelled[pkg] = fingerprint.Known(pkg.Listed.PkgPath, pkg.GoFiles, p.listing.Read)
	}
	return p.modelled[pkg](name)
}

var typeParams = regexp.MustCompile(`\[.*\]`)

func (b *builder) model(fn *ssa.Function, steps model, site *callSite) {
	m := &modeller{builder: b, site: site}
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
	act, pkg := heap.Opaque, m.prog.packageOf(m.fn.SSA)
	if pkg == nil || !pkg.Standard || strings.HasPrefix(pkg.Listed.PkgPath, "testing") || m.fn.Name == "runtime.Goexit" {
		act |= heap.Goexit
	}
	m.perform(act, "calls "+m.fn.Name+", which parc does not analyse")
}}

// pointerTo returns a pointer to a type of the standard library, or nil if the build has none.
func (b *builder) pointerTo(path, name string) types.Type {
	if pkg := b.prog.ssa.ImportedPackage(path); pkg != nil && pkg.Type(name) != nil {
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

// walks applies one of the walks to an interface parameter, or to each element of
// a slice of them.
func walks(i int, method string) step {
	return func(m *modeller) {
		v := m.args[i]
		if _, ok := v.typ.Underlying().(*types.Slice); ok {
			v = m.load(v)
		}
		m.repeat(func() { m.invoke(v, method, nil) })
	}
}

func formats(i int) step { return walks(i, heap.Format) }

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

// fixed makes result r a part of Frozen, whose methods only read it.
func fixed(r int) step { return func(m *modeller) { m.results[r] = m.frozen(m.results[r].typ) } }
