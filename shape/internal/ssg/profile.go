package ssg

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
)

// A selector is the number of a pointer field.
type selector uint8

const maxSelectors = 16

type selectors uint16

func (s selector) set() selectors        { return 1 << s }
func (ss selectors) has(s selector) bool { return ss&s.set() != 0 }

func (ss selectors) all(yield func(selector) bool) {
	for ; ss != 0 && yield(selector(bits.TrailingZeros16(uint16(ss)))); ss &= ss - 1 {
	}
}

// links is a set of cycle links. An object has the link <s, t> if its s is nil, or leads to an
// object whose t leads back.
type links uint64

// A profile is what can be seen from one object.
type profile struct {
	// These are exact.
	in      uint32    // two bits for each selector: how many references there are to it, up to many
	set     selectors // its fields that are not nil
	unowned bool

	held bool // memory without a node may point to it

	// These are known to be true.
	grounded bool // following the spine backwards from it never forks, and comes to an end
	links    links
}

const many = 3

func (p profile) count(s selector) int { return int(p.in >> (2 * s) & 3) }

func (p profile) withCount(s selector, n int) profile {
	p.in = p.in&^(3<<(2*s)) | uint32(min(n, many))<<(2*s)
	return p
}

// total counts the references by any of the selectors.
func (p profile) total(via selectors) (n int) {
	for s := range via.all {
		n += p.count(s)
	}
	return n
}

func (p profile) identity() uint64 {
	return uint64(p.in)<<32 | uint64(p.set)<<2 | uint64(bit(p.unowned)<<1|bit(p.held))
}

// implies reports whether q describes every object that p does.
func (p profile) implies(q profile) bool {
	return p.identity() == q.identity() && q.links&^p.links == 0 && (p.grounded || !q.grounded)
}

// profiles are sorted, with one for each identity. They are shared, and so never changed in place.
type profiles []profile

func normalize(list []profile) profiles {
	if len(list) == 0 {
		return nil
	}
	slices.SortFunc(list, func(p, q profile) int { return cmp.Compare(p.identity(), q.identity()) })
	return compact(list)
}

// compact merges neighbours with one identity, in place.
func compact(list []profile) profiles {
	merged := list[:0]
	for _, p := range list {
		if last := len(merged) - 1; last >= 0 && merged[last].identity() == p.identity() {
			merged[last].links &= p.links
			merged[last].grounded = merged[last].grounded && p.grounded
		} else {
			merged = append(merged, p)
		}
	}
	return merged
}

func (ps profiles) some(test func(profile) bool) bool { return slices.ContainsFunc(ps, test) }

func (ps profiles) every(test func(profile) bool) bool {
	return !ps.some(func(p profile) bool { return !test(p) })
}

func (ps profiles) covers(other profiles) bool {
	for _, p := range other {
		for len(ps) > 0 && ps[0].identity() < p.identity() {
			ps = ps[1:]
		}
		if len(ps) == 0 || !p.implies(ps[0]) {
			return false
		}
	}
	return true
}

func (ps profiles) union(other profiles) profiles {
	if ps.covers(other) {
		return ps
	}
	if ps == nil {
		return other
	}
	both := make([]profile, 0, len(ps)+len(other))
	for len(ps) > 0 && len(other) > 0 {
		if ps[0].identity() > other[0].identity() {
			ps, other = other, ps
		}
		both, ps = append(both, ps[0]), ps[1:]
	}
	return compact(append(append(both, ps...), other...))
}

// filter returns nil if no profile is left.
func (ps profiles) filter(keep func(profile) bool) (kept profiles) {
	if ps.every(keep) {
		return ps
	}
	for _, p := range ps {
		if keep(p) {
			kept = append(kept, p)
		}
	}
	return kept
}

func (ps profiles) change(f func(profile) profile) profiles {
	if ps.every(func(p profile) bool { return f(p) == p }) {
		return ps
	}
	changed := make([]profile, len(ps))
	for i, p := range ps {
		changed[i] = f(p)
	}
	return normalize(changed)
}

// most returns the largest number of references by any of the selectors.
func (ps profiles) most(via selectors) (n int) {
	for _, p := range ps {
		n = max(n, p.total(via))
	}
	return n
}

// commonLinks returns the cycle links that all the profiles have.
func (ps profiles) commonLinks() links {
	common := ^links(0)
	for _, p := range ps {
		common &= p.links
	}
	return common
}

func (ps profiles) appendKey(text []byte) []byte {
	text = binary.AppendUvarint(text, uint64(len(ps)))
	for _, p := range ps {
		text = binary.AppendUvarint(binary.AppendUvarint(text, p.identity()), uint64(p.links))
		text = append(text, bit(p.grounded))
	}
	return text
}
