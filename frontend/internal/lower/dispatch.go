package lower

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

type methodKey struct {
	tag    *heap.Tag
	method string
}

func (p *program) Dispatch(on *heap.Site, call *heap.Instr) *heap.Func {
	switch {
	case on.Unknown():
		return p.unknownTarget(on, call)
	case on.Tag == nil:
		return nil
	case call.Method == "":
		return on.Tag.Func
	case on.Tag.Type == nil:
		return nil
	case call.Method == heap.Poll:
		return p.pollOf(on.Tag)
	case strings.HasPrefix(call.Method, "·"):
		return p.reflected(on.Tag, call.Method)
	}
	return p.adapter(on.Tag, call.Method)
}

// harmless lists what can be called on one of the standard library's constants without any effect.
var harmless = []string{
	"Error", "Unwrap", "Is", "As", "String", "Timeout", heap.Format, heap.Describe, heap.Marshal, inspect, locate,
	"Name", "Size", "Mode", "ModTime", "IsDir", "Type", // fs.FileInfo and fs.DirEntry
	"Write", "WriteString", // io.Discard
	"RGBA", // colors
	"Done", // contexts
}

// constantMethods are the other methods of those constants. Each takes at most one reference and
// returns what its results may be.
var constantMethods = map[string]func(b *builder, arg value) value{
	"Convert": func(b *builder, color value) value { // a color.Model may return its argument
		b.try(color, "RGBA", nil)
		return b.either(color, b.frozen(anyType))
	},
	"ReadFrom": func(b *builder, r value) value { // io.Discard
		return b.either(b.drain(r), b.frozen(anyType))
	},
	"Info": func(b *builder, _ value) value { // an fs.DirEntry asks the file system again
		b.perform(heap.Input, "calls (fs.DirEntry).Info")
		return b.frozen(anyType)
	},
	"Err":     asksContext,
	heap.Poll: asksContext,
}

// unknownTarget stands for the function that a call on an object of unknown type runs.
func (p *program) unknownTarget(on *heap.Site, call *heap.Instr) *heap.Func {
	type key struct {
		method        string
		args, results int
		known         bool
	}
	rule := constantMethods[call.Method]
	known := on.Kind == heap.Frozen && (rule != nil || slices.Contains(harmless, call.Method))
	k := key{call.Method, len(call.Args), len(call.Results), known}
	what := "calls a function value that comes from code that parc does not analyse"
	if k.method == heap.Poll {
		what = "runs a select"
	} else if strings.HasPrefix(k.method, "·") {
		what = "hands the standard library a value of unknown type, whose methods may do anything"
	} else if k.method != "" {
		what = "calls " + k.method + " on a value that comes from code that parc does not analyse"
	}
	return p.synthetic(k, "an unknown function", func(b *builder) {
		_, args := b.declare(slices.Repeat([]types.Type{anyType}, k.args-1))
		result := b.frozen(anyType)
		switch {
		case known && rule != nil:
			result = rule(b, append(args, b.zero(anyType))[0])
		case !known:
			for _, arg := range args {
				b.escape(arg, "is passed to an unknown function")
			}
			b.perform(heap.Opaque, what)
			result = b.world(anyType)
		}
		b.emit(&heap.Instr{Op: heap.Return, Args: slices.Repeat(result.vars, k.results)})
	})
}

// method returns the method of t with the given types.Id, or nil.
func (p *program) method(t types.Type, id string) (fn *ssa.Function) {
	for sel := range p.ssa.MethodSets.MethodSet(t).Methods() {
		if sel.Obj().Id() == id {
			p.markers.inPlace(func() { fn = p.ssa.MethodValue(sel) })
		}
	}
	return fn
}

// adapter returns a function that takes the receiver out of its box and calls the method.
func (p *program) adapter(tag *heap.Tag, id string) *heap.Func {
	key := methodKey{tag, id}
	if f, known := p.made[key]; known {
		return f
	}
	fn := p.method(tag.Type, id)
	if fn == nil {
		p.made[key] = nil
		return nil
	}
	return p.synthetic(key, displayName(fn), func(b *builder) {
		b.fn.Exact = true
		self, args := b.declare(paramTypes(fn.Signature)[1:])
		args = slices.Insert(args, 0, b.loadSilently(self, 0, tag.Type))
		result, _ := b.call(p.function(fn), fn.Signature.Results(), args...)
		b.emit(&heap.Instr{Op: heap.Return, Args: result.vars})
	})
}

func (p *program) Exposed(s *heap.Site) []*heap.Func {
	if s.Tag == nil {
		return nil
	}
	if s.Tag.Func != nil {
		return []*heap.Func{s.Tag.Func}
	}
	var funcs []*heap.Func
	for _, named := range namedParts(s.Tag.Type) {
		if pkg := p.packages[named.Obj().Pkg()]; types.IsInterface(named) || pkg == nil || pkg.Standard && named.TypeArgs() == nil {
			continue // the standard library's own methods are part of the world
		}
		pointer := types.NewPointer(named)
		for sel := range p.ssa.MethodSets.MethodSet(pointer).Methods() {
			if m := sel.Obj(); m.Exported() || p.sealed[m.Id()] {
				funcs = append(funcs, p.adapter(p.boxTag(pointer), m.Id()))
			}
		}
	}
	return slices.DeleteFunc(funcs, func(f *heap.Func) bool { return f == nil })
}

// namedParts lists the named types that reflection can reach from a value of type t.
func namedParts(t types.Type) []*types.Named {
	var found []*types.Named
	var visit func(types.Type)
	visit = func(t types.Type) {
		switch t := types.Unalias(t).(type) {
		case *types.Named:
			if !slices.ContainsFunc(found, func(n *types.Named) bool { return types.Identical(n, t) }) {
				found = append(found, t)
				visit(t.Underlying())
			}
		case *types.Map:
			visit(t.Key())
			visit(t.Elem())
		case interface{ Elem() types.Type }:
			visit(t.Elem())
		case *types.Struct:
			for f := range t.Fields() {
				visit(f.Type())
			}
		case *types.Signature:
			for v := range t.Params().Variables() {
				visit(v.Type())
			}
			for v := range t.Results().Variables() {
				visit(v.Type())
			}
		}
	}
	visit(t)
	return found
}
