package lower

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/parc/parc/internal/heap"
)

type methodKey struct {
	tag    *heap.Tag
	method string
}

func (p *program) Dispatch(on *heap.Site, call *heap.Instr) *heap.Func {
	switch {
	case on.Kind == heap.World:
		return p.unknownTarget(call)
	case on.Kind == heap.Frozen:
		return p.constantTarget(call)
	case on.Tag == nil || !p.fits(on.Tag, call):
		return nil
	case call.Method == "":
		return on.Tag.Func
	case on.Tag.Type == nil:
		return nil
	}
	if h, ok := p.handles[on.Tag]; ok {
		return p.reflects(h, call)
	}
	switch {
	case call.Method == heap.Poll || call.Method == derive:
		return p.contextMethod(on.Tag, call.Method)
	case call.Method == asError:
		return p.errorFilter(on.Tag)
	case call.Method == unwrap:
		return p.unwrapper(on.Tag)
	case strings.HasPrefix(call.Method, reflectOp):
		return p.reflects(handle{on.Tag, boxed}, call)
	case strings.HasPrefix(call.Method, "·"):
		return p.walker(on.Tag, call.Method)
	}
	return p.adapter(on.Tag, call.Method)
}

// fits reports whether the types in the source let a call run on a box or a closure with the tag.
func (p *program) fits(tag *heap.Tag, call *heap.Instr) bool {
	site, ok := call.SSA.(ssa.CallInstruction)
	if _, isHandle := p.handles[tag]; !ok || isHandle || !site.Common().IsInvoke() || call.Method != site.Common().Method.Id() || tag.Type == nil {
		return true
	}
	key := [2]any{tag, site.Common().Value.Type()}
	fits, known := p.implements[key]
	if !known {
		fits = types.Implements(tag.Type, site.Common().Value.Type().Underlying().(*types.Interface))
		p.implements[key] = fits
	}
	return fits
}

// A shapeOfCall is all that a function needs to know of a call, if it takes any types.
type shapeOfCall struct {
	on            heap.SiteKind
	method        string
	args, results int
}

// untyped returns the function that stands for a call on an object of unknown type. All its results are one.
func (p *program) untyped(on heap.SiteKind, call *heap.Instr, emit func(b *builder, self value, args []value) value) *heap.Func {
	k := shapeOfCall{on, call.Method, len(call.Args), len(call.Results)}
	return p.synthetic(k, "an unknown function", func(b *builder) {
		self, args := b.declare(slices.Repeat([]types.Type{anyType}, k.args-1))
		b.emit(&heap.Instr{Op: heap.Return, Args: slices.Repeat([]heap.Var{emit(b, self, args).ref()}, k.results)})
	})
}

// unknownTarget stands for the function that a call on a part of the world runs.
func (p *program) unknownTarget(call *heap.Instr) *heap.Func {
	what := "calls a function value that comes from code that parc does not analyse"
	if call.Method == heap.Poll {
		what = "runs a select"
	} else if strings.HasPrefix(call.Method, "·") {
		what = "hands the standard library a value of unknown type, whose methods may do anything"
	} else if call.Method != "" {
		what = "calls " + call.Method + " on a value that comes from code that parc does not analyse"
	}
	return p.untyped(heap.World, call, func(b *builder, self value, args []value) value {
		for _, arg := range args {
			b.escape(arg, "is passed to an unknown function")
		}
		b.perform(heap.Opaque|heap.Goexit, what)
		return b.world(anyType)
	})
}

// constantMethods are those that the values in Frozen have, and that only read them.
var constantMethods = []string{
	"Error", "Unwrap", "Is", "As", "String", "Timeout", "Temporary", "RuntimeError", // errors
	"Name", "Size", "Mode", "ModTime", "IsDir", "Type", "Sys", // fs.FileInfo and fs.DirEntry
	"Done", "Deadline", "Value", // contexts
}

// constantTarget stands for the function that a call on a part of Frozen runs, or is nil if none has the method.
func (p *program) constantTarget(call *heap.Instr) *heap.Func {
	act, what := heap.Act(0), ""
	switch method, wanted := call.Method, p.typeIn(call.Method, "as"); {
	case method == "Err" || method == heap.Poll:
		act, what = heap.Sync|heap.Asks, "asks whether a context is cancelled"
	case wanted != nil && !types.IsInterface(wanted) && !p.isModelled(wanted):
		return nil
	case method == reflectOp+"new" || method == reflectOp+"make": // what is done to a new one touches no constant
		return nil
	case method == "Info":
		act, what = heap.Input, "calls (fs.DirEntry).Info"
	case !strings.HasPrefix(method, "·") && !slices.Contains(constantMethods, method):
		return nil
	}
	writes, words := changesValue(call.Method), slices.Contains([]string{"Error", "Timeout", heap.Format, heap.Describe}, call.Method)
	return p.untyped(heap.Frozen, call, func(b *builder, _ value, args []value) value {
		self := b.frozen(anyType)
		if act != 0 {
			b.perform(act, what)
		}
		b.emit(&heap.Instr{Op: heap.Load, Addr: self.ref(), Class: heap.Class{Kind: heap.Untyped}})
		if writes {
			b.emit(&heap.Instr{Op: heap.Store, Addr: self.ref(), Class: heap.Class{Kind: heap.Untyped}})
		}
		held := b.loadSilently(self, 0, anyType)
		if words { // the program may have put an error of its own inside
			b.try(held, "Error", nil)
		}
		return held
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
	for _, part := range typesIn(s.Tag.Type) {
		named, ok := part.(*types.Named)
		if !ok {
			continue
		}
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

// typesIn lists the types that reflection can reach from a value of type t.
func typesIn(t types.Type) []types.Type {
	var found []types.Type
	var seen typeutil.Map
	var visit func(types.Type)
	visit = func(t types.Type) {
		if t = types.Unalias(t); seen.Set(t, true) != nil {
			return
		}
		switch found = append(found, t); t := t.(type) {
		case *types.Named:
			visit(t.Underlying())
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
