package constants

import (
	"go/token"
	"go/types"
	"math"
	"slices"
)

// maxMembers is the most constants that a set tells apart.
const maxMembers = 16

// A set holds numbers. False, nil and the empty string are 0. Other strings, and the types of interface values, are
// numbered as they are met. True and any other reference are 1.
type set struct {
	members []int64
	unknown bool
}

var unknown = set{unknown: true}

func only(n int64) set { return set{members: []int64{n}} }

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func (s set) isEmpty() bool    { return !s.unknown && len(s.members) == 0 }
func (s set) has(n int64) bool { return s.unknown || slices.Contains(s.members, n) }

// include adds the members of another set, and reports whether any is new.
func (s *set) include(other set) (grew bool) {
	for _, n := range other.members {
		if !s.has(n) {
			s.members, grew = append(slices.Clip(s.members), n), true
		}
	}
	if other.unknown && !s.unknown || len(s.members) > maxMembers {
		*s, grew = unknown, true
	}
	return grew
}

// apply returns the union of what an operation gives for each member.
func (s set) apply(op func(int64) set) set {
	result := set{unknown: s.unknown}
	for _, n := range s.members {
		result.include(op(n))
	}
	return result
}

// is reports whether a type is a basic one with any of some properties.
func is(t types.Type, info types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

// fitted returns a number if an integer type holds it on every platform.
func fitted(n int64, t types.Type) set {
	bits := 32
	switch t.Underlying().(*types.Basic).Kind() {
	case types.Int8, types.Uint8:
		bits = 8
	case types.Int16, types.Uint16:
		bits = 16
	case types.Int64, types.Uint64:
		bits = 64
	}
	if unsigned := is(t, types.IsUnsigned); unsigned && n>>bits != 0 || !unsigned && n>>(bits-1) != n>>63 {
		return unknown
	}
	return only(n)
}

// compute applies a binary operator to two values, of which the first has the given type.
func compute(op token.Token, x, y int64, t types.Type) set {
	switch {
	case op == token.EQL || op == token.NEQ:
		return only(truth((x == y) == (op == token.EQL)))
	case !is(t, types.IsInteger):
		return unknown
	case op == token.LSS || op == token.GEQ:
		return only(truth((x < y) == (op == token.LSS)))
	case op == token.GTR || op == token.LEQ:
		return only(truth((x > y) == (op == token.GTR)))
	case op == token.AND:
		return fitted(x&y, t)
	case op == token.AND_NOT:
		return fitted(x&^y, t)
	case op == token.OR:
		return fitted(x|y, t)
	case op == token.XOR:
		return fitted(x^y, t)
	case op == token.SHR && y >= 0:
		return fitted(x>>y, t)
	case min(x, y) < math.MinInt32 || max(x, y) > math.MaxInt32: // the others might overflow here
		return unknown
	case op == token.ADD:
		return fitted(x+y, t)
	case op == token.SUB:
		return fitted(x-y, t)
	case op == token.SHL && 0 <= y && y < 32:
		return fitted(x<<y, t)
	}
	return unknown
}
