package fuse

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// maxFrames bounds a tree. Further callees count as unread.
const maxFrames = 2000

// A tree is a function with all inlined that may be.
type tree struct {
	*Model
	frames   []*frame // the function itself first
	stores   []store  // dead ones too, for the branches around them
	fusions  []*Fusion
	sums     int // how many additions of floats it has
	contests int // how many sums have contested fusions

	sources   map[node][]node
	constants map[node]constants
	repeating map[loop]bool

	listing []place       // nil until asked for
	index   map[place]int // in the listing
}

// A frame is one copy of a function's body.
type frame struct {
	*body
	parent  *frame
	site    ssa.Instruction // in the parent: a call, or a step of a loop over an iterator
	args    []node
	closure node   // that binds its free variables
	namedBy []node // the values by which the callee of a dynamic call is known
	calls   map[ssa.Instruction]*callees
}

// callees are what may be inlined at one call.
type callees struct {
	frames []*frame
	unread bool // there is also one whose source is not at hand, and that may do anything with floats
}

func (m *Model) newTree(fn *ssa.Function) *tree {
	t := &tree{Model: m, sources: map[node][]node{}, constants: map[node]constants{}, repeating: map[loop]bool{}}
	t.frames = []*frame{t.outermost(fn)}
	for i := 0; i < len(t.frames); i++ {
		f := t.frames[i]
		for instr := range f.instructions {
			t.callees(instr, f)
		}
		for _, block := range f.fn.Blocks {
			for _, instr := range block.Instrs {
				if instr, ok := instr.(*ssa.Store); ok {
					t.stores = append(t.stores, store{instr, f, locate(node{instr.Addr, f, ""})})
				}
			}
		}
	}
	return t
}

// outermost returns the frame of a function that is not inlined. A literal still knows which functions
// its free variables hold, from a frame that is no part of the tree.
func (t *tree) outermost(fn *ssa.Function) *frame {
	f := &frame{body: t.body(fn), calls: map[ssa.Instruction]*callees{}}
	if fn.Parent() != nil {
		around := t.outermost(fn.Parent())
		for instr := range around.instructions {
			if made, ok := instr.(*ssa.MakeClosure); ok && made.Fn == fn {
				f.closure = node{made, around, ""}
			}
		}
	}
	return f
}

// top returns the instruction of the outermost function that one of the frame is part of.
func (f *frame) top(instr ssa.Instruction) ssa.Instruction {
	for ; f.parent != nil; f = f.parent {
		instr = f.site
	}
	return instr
}

func (f *frame) isIn(outer *frame) bool { return f == outer || f.parent != nil && f.parent.isIn(outer) }

// depthOf counts the copies of a function that the frame is in.
func (f *frame) depthOf(fn *ssa.Function) (depth int) {
	for ; f != nil; f = f.parent {
		if f.fn == fn {
			depth++
		}
	}
	return depth
}

// iteratorOf returns the iterator that a step is of, if the frontend has made its loop one over a map.
func iteratorOf(step *ssa.Next) ssa.Value {
	if stand, ok := step.Iter.(*ssa.Range).X.(*ssa.TypeAssert); ok && !types.IsInterface(stand.X.Type()) {
		return stand.X
	}
	return nil
}

func (t *tree) callees(site ssa.Instruction, f *frame) *callees {
	var call ssa.CallCommon
	switch site := site.(type) {
	case *ssa.Call:
		call = site.Call
	case *ssa.Next:
		call.Value = iteratorOf(site)
	}
	if _, isBuiltin := call.Value.(*ssa.Builtin); call.Value == nil || isBuiltin || !f.isIn(t.frames[0]) {
		return &callees{}
	}
	if known := f.calls[site]; known != nil {
		return known
	}
	found := &callees{unread: t.prog.TunesInlining && call.StaticCallee() == nil} // a profile names likely callees
	f.calls[site] = found
	var args []node
	for _, arg := range call.Args {
		args = append(args, node{arg, f, ""})
	}
	namedBy := slices.Collect(closure([]node{{call.Value, f, ""}}, t.callable))
	for _, n := range namedBy {
		callee := &frame{parent: f, site: site, args: args, closure: n, namedBy: namedBy, calls: map[ssa.Instruction]*callees{}}
		var fn *ssa.Function
		switch v := n.value.(type) {
		case *ssa.Function:
			fn = v
		case *ssa.MakeClosure:
			fn = v.Fn.(*ssa.Function)
		case *ssa.MakeInterface:
			if call.IsInvoke() && f.fn.Prog.MethodSets.MethodSet(v.X.Type()).Lookup(call.Method.Pkg(), call.Method.Name()) != nil {
				fn = f.fn.Prog.LookupMethod(v.X.Type(), call.Method.Pkg(), call.Method.Name())
				callee.args = append([]node{{v.X, n.frame, ""}}, args...)
			}
		}
		switch {
		case fn == nil || !t.mayInline(fn) || f.depthOf(fn) > 1: // the compiler inlines a function in itself once
		case fn.Blocks == nil || len(t.frames) >= maxFrames:
			found.unread = true
		case call.IsInvoke() == (len(callee.args) > len(args)):
			callee.body = t.body(fn)
			found.frames, t.frames = append(found.frames, callee), append(t.frames, callee)
		}
	}
	return found
}

// callable returns where a function or an interface may come from. The inliner looks through variables,
// but not through memory.
func (t *tree) callable(n node) (from []node) {
	load, ok := n.value.(*ssa.UnOp)
	if !ok || load.Op != token.MUL {
		return t.copiedFrom(n, false)
	}
	at := locate(node{load.X, n.frame, ""})
	if variable, ok := at.base.value.(*ssa.Alloc); ok && len(at.steps) == 0 {
		from = append(from, at.base)
		for _, use := range *variable.Referrers() {
			if set, ok := use.(*ssa.Store); ok && set.Addr == variable {
				from = append(from, node{set.Val, at.base.frame, ""})
			}
		}
	}
	return from
}

// yields returns what the iterator of a step may pass to its loop, as the i-th value.
func (t *tree) yields(step *ssa.Next, f *frame, i int, path string) (values []node) {
	for _, iterator := range t.callees(step, f).frames {
		yield := iterator.fn.Params[len(iterator.fn.Params)-1].Type().Underlying()
		for _, inner := range t.frames {
			for instr := range inner.instructions {
				call, ok := instr.(*ssa.Call)
				if ok && inner.isIn(iterator) && i < len(call.Call.Args) && types.Identical(call.Call.Value.Type().Underlying(), yield) {
					values = append(values, node{call.Call.Args[i], inner, path})
				}
			}
		}
	}
	return values
}
