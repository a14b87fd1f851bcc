package reach

import (
	"math/bits"
	"slices"
)

// A state bounds how many flagged objects can reach an object. It has four bits for each flagged
// site: one for the newest object, a spare one, and two for the arity of the older objects, which is
// 0, 1 or many. The first spare bit is for the object in focus, which no other token then counts.
type state uint64

const maxFlags = 16

const (
	newestToken state = 1
	focusToken  state = 2
	oneOlder    state = 4
	manyOlder   state = 8

	everySite state = 0x1111111111111111
)

// A flag is the number of a flagged site.
type flag uint8

func (f flag) token(t state) state { return t << (4 * f) }

// plus is the paper's union of states, which adds arities. A single object counts once.
func (s state) plus(t state) state {
	many := (s|t)&(manyOlder*everySite) | (s&t&(oneOlder*everySite))<<1
	one := (s | t) & (oneOlder * everySite) &^ (many >> 1)
	return (s|t)&(newestToken*everySite|focusToken) | one | many
}

// recount returns s with a single object counted by another token.
func (s state) recount(from, to state) state {
	if s&from == 0 {
		return s
	}
	return (s &^ from).plus(to)
}

// tokens yields each token of a mask.
func (s state) tokens(yield func(state) bool) {
	for ; s != 0 && yield(s&-s); s &= s - 1 {
	}
}

// count returns how many objects the tokens in mask stand for; 2 or more means several.
func (s state) count(mask state) int {
	s &= mask
	return bits.OnesCount64(uint64(s)) + bits.OnesCount64(uint64(s&(manyOlder*everySite)))
}

// states is a sorted set. Sets are shared, and so never changed in place.
type states []state

func setOf(list []state) states {
	slices.Sort(list)
	return slices.Compact(list)
}

func (a states) has(s state) bool {
	_, found := slices.BinarySearch(a, s)
	return found
}

func (a states) union(b states) states {
	if !slices.ContainsFunc(b, func(s state) bool { return !a.has(s) }) {
		return a
	}
	return setOf(slices.Concat(a, b))
}

func (a states) intersect(b states) states { return a.filter(b.has) }

func (a states) filter(keep func(state) bool) states {
	drop := func(s state) bool { return !keep(s) }
	if !slices.ContainsFunc(a, drop) {
		return a
	}
	return slices.DeleteFunc(slices.Clone(a), drop)
}

// grow adds states to the set under a key, and reports whether any was new.
func grow[K comparable](sets map[K]states, key K, more states) bool {
	old := sets[key]
	grown := old.union(more)
	if len(grown) == len(old) {
		return false
	}
	sets[key] = grown
	return true
}

// A change says that objects in one state may now be in another.
type change struct{ from, to state }
