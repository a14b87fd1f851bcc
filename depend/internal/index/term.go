// Package index describes the addresses that a task touches as expressions of the source.
//
// Integers are polynomials over terms: variables, lengths, loads that no task can change, and loop
// counters. A counter of a task's own loop only moves one way from its start, and the branches that
// dominate an access bound it on the other side; those bounds are symbolic. Any other integer that is
// not understood may still have constant bounds, from the range analysis in ranges.go.
//
// An access then has footprints: the object behind a pointer, or elements of an array given by a
// first index and a count and stride for each loop. Two footprints are apart by arithmetic, or by a
// check that generated code makes with the same expressions.
//
// Polynomials wrap as int does. Narrower arithmetic is not followed, and whatever rests on an order
// between values that are not constants is left to the run-time check, which cannot overflow.
package index

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/plan"
)

// A Term is an expression that is not integer arithmetic. A term for a place, such as a[i].f, also
// stands for the value there.
type Term struct {
	op       op
	x        *Term
	args     []Poly
	name     string // of a field or operator
	typ      types.Type
	declared types.Type // if the source gives it another type, as generic code does
	refers   plan.Expr  // to a variable
	key      string     // equal only for equal values
	traits   traits

	loop  *induction // for an inner counter
	value ssa.Value  // for a value that is not understood
}

type op uint8

const (
	opaque   op = iota // a value known only by its identity
	variable           // name
	address            // &x
	pointee            // *x
	field              // x.name
	element            // x[args[0]], which lies in x[args[1]:args[2]] if x is a slice
	window             // x[args[0]:args[1]]
	length             // len(x)
	operator           // name(args)
	unboxed            // the pointer in the interface x
)

// traits say what a term depends on.
type traits uint8

const (
	counted  traits = 1 << iota // the number of the iteration
	perTask                     // a variable of the head
	inner                       // a counter of one of the task's own loops
	unknown                     // a value that may change within a task
	nameless                    // something that generated code cannot spell
	mayPanic                    // a pointer, index or divisor that may be bad

	varying = counted | perTask
	unfixed = inner | unknown
)

func newTerm(op op, x *Term, name string, typ types.Type, args ...Poly) *Term {
	t := &Term{op: op, x: x, args: args, name: name, typ: typ, key: fmt.Sprint(op, name, "(")}
	if x != nil {
		t.key += x.key
		if t.traits = x.traits; x.declared != nil {
			t.declare()
		}
	}
	if op == element {
		args = args[:1] // the window says nothing about which element it is
	}
	for _, arg := range args {
		t.key += arg.key()
		t.traits |= arg.traits()
	}
	t.key += ")"
	if op == pointee || op == element || op == window || op == operator && (name == "/" || name == "%") {
		t.traits |= mayPanic
	}
	return t
}

func (t *Term) with(more traits) *Term {
	marked := *t
	marked.traits |= more
	return &marked
}

// counter numbers the iterations of the region from 0, and trips is how many there are.
var (
	counter = &Term{op: opaque, key: "counter", traits: counted}
	trips   = &Term{op: variable, key: "trips", refers: plan.Of(plan.Trips), typ: types.Typ[types.Int]}
)

func addressOf(place *Term, typ types.Type) *Term {
	if place.op == pointee {
		return place.x
	}
	return newTerm(address, place, "", typ)
}

func placeAt(pointer *Term) *Term {
	if pointer.op == address {
		return pointer.x
	}
	var typ types.Type
	if p, ok := pointer.typ.Underlying().(*types.Pointer); ok {
		typ = p.Elem()
	}
	return newTerm(pointee, pointer, "", typ)
}

// view splits a slice or array into the one that it is cut from and its bounds in that.
func view(t *Term) (base *Term, lo, hi Poly) {
	if t.op == window {
		return t.x, t.args[0], t.args[1]
	}
	if array, ok := t.typ.Underlying().(*types.Array); ok {
		return t, nil, number(array.Len())
	}
	return t, nil, atom(newTerm(length, t, "", types.Typ[types.Int]))
}

// expr returns the term as Go.
func (t *Term) expr() plan.Expr {
	switch t.op {
	case variable:
		return t.refers
	case address:
		return plan.Format("&%s", t.x.expr())
	case pointee:
		return plan.Format("*%s", t.x.expr())
	case field:
		if t.x.op == pointee {
			return plan.Format("%s.%s", t.x.x.operand(), t.name)
		}
		return plan.Format("%s.%s", t.x.operand(), t.name)
	case element:
		if _, isSlice := t.x.typ.Underlying().(*types.Slice); isSlice && !t.args[2].equal(atom(newTerm(length, t.x, "", nil))) {
			return plan.Format("%s[:%s][%s]", t.x.operand(), t.args[2].expr(), t.args[0].expr()) // it may lie past len(x)
		}
		return plan.Format("%s[%s]", t.x.operand(), t.args[0].expr())
	case window:
		return plan.Format("%s[%s:%s]", t.x.operand(), t.args[0].expr(), t.args[1].expr())
	case length:
		return plan.Format("%s(%s)", plan.Builtin("len"), t.x.expr())
	case operator:
		if t.name == "min" || t.name == "max" {
			return plan.Format("%s(%s, %s)", plan.Builtin(t.name), t.args[0].expr(), t.args[1].expr())
		}
		return plan.Format("%s%s%s", t.args[0].operand(), t.name, t.args[1].operand())
	case unboxed:
		return t.x.expr()
	}
	return plan.Of("?")
}

func (t *Term) operand() plan.Expr {
	if t.op == address || t.op == pointee || t.op == operator && t.name != "min" && t.name != "max" {
		return plan.Format("(%s)", t.expr())
	}
	return t.expr()
}

func (t *Term) isInt() bool { return types.Identical(t.written(), types.Typ[types.Int]) }

// expr returns the polynomial as Go of type int.
func (p Poly) expr() (sum plan.Expr) {
	if t, offset, ok := p.single(); ok && offset == 0 && t.isInt() {
		return t.expr()
	}
	ordered := slices.Clone(p)
	slices.SortStableFunc(ordered, func(a, b monomial) int { return a.rank() - b.rank() })
	for i, m := range ordered {
		size, joint := uint64(m.coef), ""
		if m.coef < 0 {
			size, joint = -size, "-"
		} else if i > 0 {
			joint = "+"
		}
		if size != 1 || m.key == "" {
			sum, joint = plan.Format("%s%s%s", sum, joint, size), "*"
		}
		for _, f := range m.factors {
			factor := f.operand()
			if !f.isInt() {
				factor = plan.Format("%s(%s)", plan.Builtin("int"), f.expr())
			}
			sum, joint = plan.Format("%s%s%s", sum, joint, factor), "*"
		}
	}
	if sum.IsZero() {
		return plan.Of(0)
	}
	return sum
}

// rank orders monomials as people write them: added ones, subtracted ones, the constant.
func (m monomial) rank() int {
	switch {
	case m.key == "":
		return 2
	case m.coef < 0:
		return 1
	}
	return 0
}

func (p Poly) operand() plan.Expr {
	c, isConst := p.constant()
	if t, offset, ok := p.single(); isConst && c >= 0 || ok && offset == 0 && t.op != operator && t.op != pointee {
		return p.expr()
	}
	return plan.Format("(%s)", p.expr())
}
