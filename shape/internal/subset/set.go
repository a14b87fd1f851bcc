package subset

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// A Set is a sparse vector of bits: its words that are not zero, in order.
type Set []word

type word struct {
	at   int32 // the word's first member, divided by 64
	bits uint64
}

func single(x int) word { return word{int32(x >> 6), 1 << (x & 63)} }

// All yields the members in order.
func (s Set) All(yield func(int) bool) {
	for _, w := range s {
		for rest := w.bits; rest != 0; rest &= rest - 1 {
			if !yield(int(w.at)<<6 + bits.TrailingZeros64(rest)) {
				return
			}
		}
	}
}

// Has reports whether x is a member.
func (s Set) Has(x int) bool {
	w := single(x)
	i := s.search(0, w.at)
	return i < len(s) && s[i].at == w.at && s[i].bits&w.bits != 0
}

// AppendKey appends bytes that only an equal set has.
func (s Set) AppendKey(key []byte) []byte {
	for _, w := range s {
		key = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(key, uint32(w.at)), w.bits)
	}
	return key
}

// search returns the first index from lo on whose word is not before at.
func (s Set) search(lo int, at int32) int {
	if lo == len(s) || s[lo].at >= at {
		return lo
	}
	for hi := len(s); lo < hi; {
		if middle := (lo + hi) / 2; s[middle].at < at {
			lo = middle + 1
		} else {
			hi = middle
		}
	}
	return lo
}

// appendWithout appends the members of s that t lacks.
func (s Set) appendWithout(to, t Set) Set {
	i := 0
	for _, w := range s {
		if i = t.search(i, w.at); i < len(t) && t[i].at == w.at {
			w.bits &^= t[i].bits
			i++
		}
		if w.bits != 0 {
			to = append(to, w)
		}
	}
	return to
}

// Union adds the members of t, in place as far as there is room.
func (s Set) Union(t Set) Set {
	missing, i := 0, 0
	for _, w := range t {
		if i = s.search(i, w.at); i < len(s) && s[i].at == w.at {
			s[i].bits |= w.bits
			i++
		} else {
			missing++
		}
	}
	from := len(s) - 1
	s = slices.Grow(s, missing)[:len(s)+missing]
	for to, j := len(s)-1, len(t)-1; to > from; {
		switch {
		case from >= 0 && s[from].at == t[j].at:
			j--
		case from >= 0 && s[from].at > t[j].at:
			s[to] = s[from]
			to, from = to-1, from-1
		default:
			s[to] = t[j]
			to, j = to-1, j-1
		}
	}
	return s
}

// With adds one member.
func (s Set) With(x int) Set { return s.Union(Set{single(x)}) }
