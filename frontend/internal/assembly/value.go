package assembly

import (
	"iter"
	"math/bits"
	"slices"
)

// An objectID numbers the objects of one analysis from 1. Zero is no object.
type objectID uint8

const maxObjects = 63

type objectSet uint64

func (id objectID) set() objectSet { return 1 << id &^ 1 }

func (s objectSet) all() iter.Seq[objectID] {
	return func(yield func(objectID) bool) {
		for ; s != 0 && yield(objectID(bits.TrailingZeros64(uint64(s)))); s &= s - 1 {
		}
	}
}

// A term is an address in plus, less an address in minus, plus an offset. With neither it is a number.
type term struct {
	plus, minus objectID
	unset       bool // it comes from a register that nothing has been put in
	known       bool // offset is
	offset      int64
}

// A value is what a register or a word of the stack may hold: any of its terms, or
// something computed in an unknown way from addresses in the loose objects. It is never changed.
type value struct {
	terms []term
	loose objectSet
}

const (
	maxTerms = 6
	page     = 4096
)

var (
	number = value{terms: []term{{}}}
	unset  = value{terms: []term{{unset: true}}}
)

func constant(n int64) value { return pointer(0, n) }

func pointer(to objectID, offset int64) value {
	return value{terms: []term{{plus: to, known: true, offset: offset}}}
}

func looseIn(objects objectSet) value { return value{number.terms, objects} }

// objects is all that v is computed from.
func (v value) objects() objectSet {
	s := v.loose
	for _, t := range v.terms {
		s |= t.plus.set() | t.minus.set()
	}
	return s
}

// mixed is the result of any computation on v.
func (v value) mixed() value { return looseIn(v.objects()) }

// truncated is the result of a computation on less than a word of v.
func (v value) truncated() value { return looseIn(v.loose) }

func (v value) equal(w value) bool { return v.loose == w.loose && slices.Equal(v.terms, w.terms) }

// exact returns the only term of v, if its offset is known.
func (v value) exact() (term, bool) {
	if len(v.terms) != 1 || v.loose != 0 {
		return term{}, false
	}
	return v.terms[0], v.terms[0].known && v.terms[0].minus == 0
}

// with is v or t.
func (v value) with(t term) value {
	if !t.known {
		t.offset = 0
	}
	i := slices.IndexFunc(v.terms, func(u term) bool { return u.plus == t.plus && u.minus == t.minus && u.unset == t.unset })
	switch {
	case i < 0 && (len(v.terms) < maxTerms || t.plus == 0 && t.minus == 0):
		v.terms = append(slices.Clip(v.terms), t)
	case i < 0:
		v.loose |= t.plus.set() | t.minus.set()
		return v.with(term{})
	case v.terms[i].known && v.terms[i] != t:
		v.terms = slices.Clone(v.terms)
		v.terms[i].known, v.terms[i].offset = false, 0
	}
	return v
}

// or is v or w. It equals v if w adds nothing.
func (v value) or(w value) value {
	if v.terms == nil {
		v.terms = w.terms
	}
	v.loose |= w.loose
	for _, t := range w.terms {
		v = v.with(t)
	}
	return v
}

func (v value) negated() value {
	r := value{loose: v.loose}
	for _, t := range v.terms {
		r = r.with(term{t.minus, t.plus, t.unset, t.known, -t.offset})
	}
	return r
}

// plus is the sum of v and w, in which an object that is added and subtracted cancels.
func (v value) plus(w value) value {
	r := value{loose: v.loose | w.loose}
	for _, first := range v.terms {
		for _, b := range w.terms {
			a := first
			if a.plus == b.minus {
				a.plus, b.minus = 0, 0
			}
			if a.minus == b.plus {
				a.minus, b.plus = 0, 0
			}
			if a.plus != 0 && b.plus != 0 || a.minus != 0 && b.minus != 0 {
				r.loose |= a.plus.set() | b.plus.set() | a.minus.set() | b.minus.set()
				r = r.with(term{})
				continue
			}
			sum := term{plus: a.plus | b.plus, minus: a.minus | b.minus, known: a.known && b.known, offset: a.offset + b.offset}
			sum.unset = (a.unset || b.unset) && sum.plus == 0 && sum.minus == 0
			r = r.with(sum)
		}
	}
	return r
}

// and is v&w. A small mask leaves a number, and one that clears low bits aligns an address.
func (v value) and(w value) value {
	for range 2 {
		if t, ok := w.exact(); ok && t.plus == 0 {
			if 0 <= t.offset && t.offset < 1<<32 {
				return v.truncated()
			}
			if -page <= t.offset && t.offset < 0 {
				return v.plus(number)
			}
		}
		v, w = w, v
	}
	return v.or(w).mixed()
}
