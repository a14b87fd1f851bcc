package index

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// A callee can touch more of a slice than its length, by slicing it longer. The extent of a slice
// parameter says how much more: the callee stays within the greatest of its length and of some other
// parameters, each an integer or the length of a slice. It is proven by induction over recursion.
type extents struct {
	sizes types.Sizes
	envs  map[*ssa.Function]*Env
	extra map[*ssa.Parameter][]int
	seen  map[*ssa.Parameter]bool // in this round
	grew  bool

	proving map[[2]ssa.Value]bool
}

// extentOf returns the other parameters that bound a slice parameter, or false if none do.
func extentOf(f *heap.Func, param int, sizes types.Sizes) ([]int, bool) {
	if f.Kind == heap.Model {
		return nil, true // a model marks each access past the length
	}
	x := &extents{sizes: sizes, envs: map[*ssa.Function]*Env{}, extra: map[*ssa.Parameter][]int{}, proving: map[[2]ssa.Value]bool{}}
	p := f.SSA.Params[param]
	for x.grew = true; x.grew; {
		x.grew, x.seen = false, map[*ssa.Parameter]bool{}
		if !x.bound(p) {
			return nil, false
		}
	}
	return x.extra[p], true
}

// env returns an environment for a function by itself, in which memory may change at any time.
func (x *extents) env(fn *ssa.Function) (*Env, *effect.Frame) {
	if x.envs[fn] == nil {
		x.envs[fn] = NewEnv(Scope{
			Set: &effect.Set{Frames: []*effect.Frame{{}}}, Pkg: types.Unsafe, Sizes: x.sizes,
			Inside: func(v ssa.Value) bool { _, ok := v.(ssa.Instruction); return ok },
			Stable: func(*effect.Frame, ssa.Instruction) bool { return false },
			Global: func(*ssa.Global) types.Object { return nil },
		})
	}
	return x.envs[fn], x.envs[fn].Set.Frames[0]
}

func (x *extents) bound(p *ssa.Parameter) bool {
	if x.seen[p] {
		return true
	}
	x.seen[p] = true
	return x.stays(p, p, map[ssa.Value]bool{})
}

// stays reports whether all uses of v, a part of p, stay within p's extent.
func (x *extents) stays(p *ssa.Parameter, v ssa.Value, visited map[ssa.Value]bool) bool {
	if visited[v] {
		return true
	}
	visited[v] = true
	e, f := x.env(p.Parent())
	for _, use := range *v.Referrers() {
		ok := false
		switch use := use.(type) {
		case *ssa.DebugRef, *ssa.IndexAddr, *ssa.BinOp, *ssa.Convert, *ssa.SliceToArrayPointer:
			ok = true
		case *ssa.Phi, *ssa.ChangeType:
			ok = x.stays(p, use.(ssa.Value), visited)
		case *ssa.Slice:
			ok = (use.High == nil || x.fits(p, v, e.integer(f, use.High), use)) && x.stays(p, use, visited)
		case *ssa.Call:
			ok = x.passes(p, v, use)
		}
		if !ok {
			return false
		}
	}
	return true
}

func (x *extents) passes(p *ssa.Parameter, v ssa.Value, call *ssa.Call) bool {
	if builtin, ok := call.Call.Value.(*ssa.Builtin); ok {
		return call.Call.Args[0] != v || builtin.Name() != "append" && builtin.Name() != "SliceData"
	}
	callee := call.Call.StaticCallee()
	if callee == nil || callee.Blocks == nil {
		return false
	}
	e, f := x.env(p.Parent())
	for i, arg := range call.Call.Args {
		if arg != v {
			continue
		}
		if !x.bound(callee.Params[i]) {
			return false
		}
		for _, other := range x.extra[callee.Params[i]] {
			if !x.fits(p, v, e.size(f, call.Call.Args[other]), call) {
				return false
			}
		}
	}
	return true
}

// fits reports whether v[:n] lies within p's extent, and widens the extent if that makes it so.
func (x *extents) fits(p *ssa.Parameter, v ssa.Value, n Poly, at ssa.Instruction) bool {
	e, f := x.env(p.Parent())
	facts := x.factsBefore(at)
	base, lo, hi := view(e.term(f, v))
	if x.nonNegative(e, hi.minus(lo).minus(n), facts, 3) {
		return true
	}
	if base.key != e.term(f, p).key {
		return false
	}
	params := p.Parent().Params
	for _, slicesFirst := range []bool{true, false} {
		for i, q := range params {
			_, isSlice := q.Type().Underlying().(*types.Slice)
			if isSlice != slicesFirst || !isSlice && !isSigned(q.Type()) || !x.nonNegative(e, e.size(f, q).minus(lo).minus(n), facts, 3) {
				continue
			}
			if q != p && !slices.Contains(x.extra[p], i) {
				x.extra[p], x.grew = append(x.extra[p], i), true
			}
			return true
		}
	}
	return false
}

// factsBefore returns polynomials that are not negative at an instruction, because of a branch or
// a bounds check on every way there. Comparisons of sums are left out, since they may have wrapped.
func (x *extents) factsBefore(at ssa.Instruction) []Poly {
	e, f := x.env(at.Parent())
	known := e.branchFacts(f, at.Block())
	for block := at.Block(); block != nil; block = block.Idom() {
		for _, instr := range block.Instrs {
			if instr == at {
				break
			}
			if access, ok := instr.(*ssa.IndexAddr); ok {
				_, lo, hi := view(e.array(f, access.X))
				i := e.integer(f, access.Index)
				known = append(known, fact{i, hi.minus(lo), 1}, fact{nil, i, 0})
			}
		}
	}
	var facts []Poly
	for _, k := range known {
		if isSimple(k.small) && isSimple(k.large) {
			facts = append(facts, k.large.minus(k.small).plusConst(-k.gap))
		}
	}
	return facts
}

func isSimple(p Poly) bool {
	_, isConst := p.constant()
	_, _, isSingle := p.single()
	return isConst || isSingle
}

// nonNegative proves p >= 0 by taking away facts that cancel its terms.
func (x *extents) nonNegative(e *Env, p Poly, facts []Poly, depth int) bool {
	if !slices.ContainsFunc(p, func(m monomial) bool {
		return m.coef < 0 || len(m.factors) > 1 || len(m.factors) == 1 && m.factors[0].op != length
	}) {
		return true
	}
	if depth == 0 {
		return false
	}
	for _, m := range p {
		if len(m.factors) != 1 {
			continue
		}
		for _, known := range slices.Concat(facts, x.factsOf(e, m.factors[0], facts, depth-1)) {
			cancels := slices.ContainsFunc(known, func(k monomial) bool { return k.key == m.key && (k.coef < 0) == (m.coef < 0) })
			if cancels && x.nonNegative(e, p.minus(known), facts, depth-1) {
				return true
			}
		}
	}
	return false
}

// factsOf returns what a term's own definition says about it.
func (x *extents) factsOf(e *Env, t *Term, facts []Poly, depth int) []Poly {
	self := atom(t)
	switch {
	case t.op == operator && t.name == "min":
		return []Poly{t.args[0].minus(self), t.args[1].minus(self)}
	case t.op == operator && (t.name == "/" || t.name == ">>"):
		if c, ok := t.args[1].constant(); ok && c > 0 && isSimple(t.args[0]) && x.nonNegative(e, t.args[0], facts, depth) {
			return []Poly{self, t.args[0].minus(self)}
		}
	case t.loop != nil && t.loop.step > 0:
		return []Poly{self.minus(t.loop.start)}
	case t.loop != nil:
		return []Poly{t.loop.start.minus(self)}
	case t.op == opaque:
		return x.resultFacts(e, t)
	}
	return nil
}

// resultFacts finds the slice arguments whose length bounds the result of a call, as for the
// position that a partition returns.
func (x *extents) resultFacts(e *Env, t *Term) (facts []Poly) {
	call, ok := t.value.(*ssa.Call)
	if !ok || call.Call.StaticCallee() == nil || call.Call.StaticCallee().Blocks == nil {
		return nil
	}
	for i, p := range call.Call.StaticCallee().Params {
		if _, isSlice := p.Type().Underlying().(*types.Slice); isSlice && x.returnsWithin(call, p) {
			facts = append(facts, e.size(e.Set.Frames[0], call.Call.Args[i]).minus(atom(t)))
		}
	}
	return facts
}

func (x *extents) returnsWithin(call *ssa.Call, p *ssa.Parameter) bool {
	key := [2]ssa.Value{call, p}
	if x.proving[key] {
		return false
	}
	x.proving[key] = true
	defer delete(x.proving, key)
	e, f := x.env(p.Parent())
	for _, block := range p.Parent().Blocks {
		ret, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return)
		if ok && !x.nonNegative(e, e.size(f, p).minus(e.integer(f, ret.Results[0])), x.factsBefore(ret), 3) {
			return false
		}
	}
	return true
}
