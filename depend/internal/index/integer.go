package index

import (
	"go/constant"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
)

const (
	maxMonomials = 24
	maxConstant  = 1 << 30 // larger ones stay opaque, so that sums of a few cannot overflow
)

// integer returns an integer value, converted to int.
func (e *Env) integer(f *effect.Frame, v ssa.Value) Poly {
	key := local{f, v}
	p, done := e.ints[key]
	if !done {
		e.ints[key] = atom(e.opaque(v.Type(), unknown)) // in case it depends on itself
		var ok bool
		if p, ok = e.arithmetic(f, v); !ok || !p.modest() {
			p = atom(e.term(f, v))
		}
		if t, offset, _ := p.single(); t != nil && offset == 0 && t.loop == nil && t.traits&unfixed != 0 && !e.outside(f, v) {
			if counter, ok := e.bounded(v); ok {
				p = counter
			}
		}
		e.ints[key] = p
	}
	return p
}

func (p Poly) modest() bool {
	return len(p) <= maxMonomials && !slices.ContainsFunc(p, func(m monomial) bool {
		return m.coef > maxConstant || m.coef < -maxConstant || len(m.factors) > 4
	})
}

func small(v ssa.Value) (int64, bool) {
	c, ok := v.(*ssa.Const)
	if !ok || c.Value == nil || c.Value.Kind() != constant.Int {
		return 0, false
	}
	n, exact := constant.Int64Val(c.Value)
	return n, exact && -maxConstant <= n && n <= maxConstant
}

// wide reports whether arithmetic on a type wraps exactly as it does on int.
func (e *Env) wide(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsInteger != 0 && basic.Info()&types.IsUntyped == 0 &&
		e.Sizes.Sizeof(t) == e.Sizes.Sizeof(types.Typ[types.Int])
}

func isInteger(t types.Type) bool { return hasInfo(t, types.IsInteger) }
func isSigned(t types.Type) bool  { return isInteger(t) && !hasInfo(t, types.IsUnsigned) }

func hasInfo(t types.Type, info types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

func (e *Env) arithmetic(f *effect.Frame, v ssa.Value) (Poly, bool) {
	if n, ok := small(v); ok {
		return number(n), true
	}
	if e.given(f, v) != nil {
		return nil, false
	}
	switch v := v.(type) {
	case *ssa.BinOp:
		if p, ok := e.binary(f, v); ok && (!e.outside(f, v) || p.traits()&nameless == 0) {
			return p, true
		}
	case *ssa.Convert:
		if e.wide(v.Type()) && isInteger(v.X.Type()) {
			return e.integer(f, v.X), true
		}
	case *ssa.Call:
		if builtin, ok := v.Call.Value.(*ssa.Builtin); ok {
			return e.builtin(f, builtin.Name(), v)
		}
	}
	if e.outside(f, v) {
		return nil, false
	}
	if from, same := e.source(f, v); same != nil {
		return e.integer(from, same), true
	}
	if phi, ok := v.(*ssa.Phi); ok {
		return e.phi(f, phi)
	}
	return nil, false
}

func (e *Env) binary(f *effect.Frame, v *ssa.BinOp) (Poly, bool) {
	if !e.wide(v.Type()) {
		return nil, false
	}
	x, y := e.integer(f, v.X), e.integer(f, v.Y)
	shift, isConst := y.constant()
	isShift := isConst && 0 <= shift && shift < 30
	switch op := v.Op; {
	case op == token.ADD:
		return x.plus(y), true
	case op == token.SUB:
		return x.minus(y), true
	case op == token.MUL:
		return x.times(y), true
	case op == token.SHL && isShift:
		return x.times(number(1 << shift)), true
	case isSigned(v.Type()) && (op == token.QUO || op == token.REM) && len(y) > 0,
		isSigned(v.Type()) && op == token.SHR && isShift, op == token.AND:
		return apply(op.String(), x, y), true
	}
	return nil, false
}

func apply(name string, x, y Poly) Poly {
	if x.equal(y) && (name == "min" || name == "max") {
		return x
	}
	t := newTerm(operator, nil, name, types.Typ[types.Int], x, y)
	if c, ok := y.constant(); ok && c != 0 && x.traits()&mayPanic == 0 {
		t.traits &^= mayPanic
	}
	return atom(t)
}

func (e *Env) builtin(f *effect.Frame, name string, call *ssa.Call) (Poly, bool) {
	args := call.Call.Args
	switch {
	case name == "len":
		if _, ok := args[0].Type().Underlying().(*types.Slice); ok {
			_, lo, hi := view(e.term(f, args[0]))
			return hi.minus(lo), true
		}
	case (name == "min" || name == "max") && len(args) == 2 && e.wide(call.Type()) && isSigned(call.Type()):
		return apply(name, e.integer(f, args[0]), e.integer(f, args[1])), true
	}
	return nil, false
}

// An induction is a variable that a loop steps by the same amount in each iteration.
type induction struct {
	frame *effect.Frame
	start Poly
	step  int64
	limit ssa.Value // set if every way into the loop's body tests that it is below this
	most  []Poly    // if it is no counter, but any value from start up to this
}

func (e *Env) phi(f *effect.Frame, phi *ssa.Phi) (Poly, bool) {
	if p, ok := e.clamp(f, phi); ok {
		return p, true
	}
	start, step, ok := e.stepping(f, phi)
	if !ok {
		return nil, false
	}
	c, isConst := step.constant()
	limit := testedOnEntry(phi)
	if !e.wide(phi.Type()) && (c != 1 || limit == nil && !testedInHeader(phi)) {
		return nil, false // it may wrap
	}
	if f.Parent == nil && phi.Block() == e.Header {
		return start.plus(step.times(atom(counter))), step.traits()&(unfixed|varying) == 0
	}
	if !isConst || c == 0 || !isSigned(phi.Type()) {
		return nil, false
	}
	t := e.opaque(phi.Type(), inner)
	t.traits &^= nameless // its bounds stand in for it
	t.loop = &induction{frame: f, start: start, step: c, limit: limit}
	return atom(t), true
}

// stepping recognizes a phi with one value from outside its loop, and itself plus a step from inside.
func (e *Env) stepping(f *effect.Frame, phi *ssa.Phi) (start, step Poly, ok bool) {
	var first ssa.Value
	var next *ssa.BinOp
	for i, edge := range phi.Edges {
		op, _ := edge.(*ssa.BinOp)
		switch back := phi.Block().Dominates(phi.Block().Preds[i]); {
		case !back && (first == nil || first == edge):
			first = edge
		case back && op != nil && (next == nil || next == op) && op.X == phi && (op.Op == token.ADD || op.Op == token.SUB):
			next = op
		default:
			return nil, nil, false
		}
	}
	if first == nil || next == nil {
		return nil, nil, false
	}
	if step = e.integer(f, next.Y); next.Op == token.SUB {
		step = number(0).minus(step)
	}
	return e.integer(f, first), step, true
}

func condition(block *ssa.BasicBlock) *ssa.BinOp {
	branch, ok := block.Instrs[len(block.Instrs)-1].(*ssa.If)
	if !ok || block.Succs[0] == block.Succs[1] {
		return nil
	}
	compare, _ := branch.Cond.(*ssa.BinOp)
	return compare
}

// testedOnEntry returns n if each edge brings the phi a value tested to be below n, as a range over
// an integer does.
func testedOnEntry(phi *ssa.Phi) (limit ssa.Value) {
	for i, pred := range phi.Block().Preds {
		test := condition(pred)
		if test == nil || test.Op != token.LSS || pred.Succs[0] != phi.Block() || limit != nil && limit != test.Y {
			return nil
		}
		a, aConst := small(test.X)
		b, bConst := small(phi.Edges[i])
		if test.X != phi.Edges[i] && !(aConst && bConst && a == b) {
			return nil
		}
		limit = test.Y
	}
	return limit
}

// testedInHeader reports whether the loop goes on only while the phi is below something. After an ||,
// the edge on which the test fails gets to the next iteration too.
func testedInHeader(phi *ssa.Phi) bool {
	header := phi.Block()
	test := condition(header)
	if test == nil || test.Op != token.LSS || test.X != phi || len(header.Succs[0].Preds) != 1 {
		return false
	}
	return !slices.ContainsFunc(header.Preds, func(pred *ssa.BasicBlock) bool {
		return header.Dominates(pred) && !header.Succs[0].Dominates(pred)
	})
}

// clamp recognizes "if x > y { x = y }" and its like as a minimum or maximum.
func (e *Env) clamp(f *effect.Frame, phi *ssa.Phi) (Poly, bool) {
	block := phi.Block()
	head := block.Idom()
	if len(block.Preds) != 2 || head == nil || !e.wide(phi.Type()) || !isSigned(phi.Type()) {
		return nil, false
	}
	test, skipped := condition(head), slices.Index(block.Preds, head)
	if test == nil || skipped < 0 || head.Succs[0] != block.Preds[1-skipped] || len(head.Succs[0].Preds) != 1 || !isInteger(test.X.Type()) {
		return nil, false
	}
	small, large := e.integer(f, test.X), e.integer(f, test.Y)
	switch test.Op {
	case token.LSS, token.LEQ:
	case token.GTR, token.GEQ:
		small, large = large, small
	default:
		return nil, false
	}
	switch then, otherwise := e.integer(f, phi.Edges[1-skipped]), e.integer(f, phi.Edges[skipped]); {
	case !types.Identical(test.X.Type(), phi.Type()):
	case then.equal(small) && otherwise.equal(large):
		return apply("min", small, large), true
	case then.equal(large) && otherwise.equal(small):
		return apply("max", small, large), true
	}
	return nil, false
}
