package lockset

import (
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/flow"
)

// A level is how little a reference needs.
type level uint8

const (
	unknown level = iota
	held          // what it points to is locked
	fresh         // it is nil, or the iteration has made what it points to
)

// A value is what is known about one cell of an SSA value. It is exactly self. It is also among the
// things that among names, if that is not nil, or else it has the level rest, which is never unknown.
type value struct {
	self, among *term
	rest        level
}

func exactly(t *term) value { return value{t, t, fresh} }

// atLevel returns a value of which only the level is known.
func atLevel(self *term, l level) value {
	if l == unknown {
		return exactly(self)
	}
	return value{self, nil, l}
}

func (v value) isFresh() bool { return v.among == nil && v.rest == fresh }

// step returns an address inside what v refers to. A lock on an object is none on its parts.
func (ts terms) step(v value, k kind, by *term, detail any) value {
	self := ts.make(k, v.self, by, detail)
	switch {
	case v.rest != fresh:
		return exactly(self)
	case k == element && v.among != v.self && detail == -1:
		by = every // it may have been cut from a longer slice
	}
	return value{self, ts.make(k, v.among, by, detail), fresh}
}

// A local is one cell of a variable whose address goes nowhere.
type local struct {
	frame    *frame
	variable *ssa.Alloc
	cell     int
}

// A state is what holds at a point.
type state struct {
	locked  map[*term]bool
	locals  map[local]value
	dirty   flow.Set // the keys that may have been written
	pending flow.Set // the writes that may have happened, by number
	direct  bool     // some likely way here needs no detour
}

func newState() *state {
	return &state{locked: map[*term]bool{}, locals: map[local]value{}, direct: true}
}

func (s *state) clone() *state {
	return &state{maps.Clone(s.locked), maps.Clone(s.locals), s.dirty, s.pending, s.direct}
}

func (s *state) equal(t *state) bool {
	return t != nil && s.direct == t.direct && flow.Same(s.dirty, t.dirty) && flow.Same(s.pending, t.pending) &&
		maps.Equal(s.locked, t.locked) && maps.Equal(s.locals, t.locals)
}

func (s *state) covers(t *term) bool {
	if s.locked[t] {
		return true
	}
	for fact := range s.locked {
		if fact.covers(t) {
			return true
		}
	}
	return false
}

// holds reports whether the lock of what v points to is held, or is not needed.
func (s *state) holds(v value) bool { return v.among == nil || s.covers(v.self) || s.covers(v.among) }

func (s *state) level(v value) level {
	switch {
	case v.isFresh():
		return fresh
	case s.holds(v):
		return held
	}
	return unknown
}

// A junction is where several states meet.
type junction struct {
	*analysis
	frame *frame
	block *ssa.BasicBlock // nil at the end of a function
	loops bool            // it is the header of a loop
	from  []*state
	*state
}

// meet joins some states, of which the last few may come round a loop. Those lose no lock, as none is released.
func (a *analysis) meet(f *frame, block *ssa.BasicBlock, loops bool, from []*state, repeating int) *junction {
	j := &junction{a, f, block, loops, from, from[0].clone()}
	entering := from[:len(from)-repeating]
	for _, s := range from {
		a.spend(len(s.locked) + len(s.locals))
		j.dirty, j.pending, j.direct = flow.Union(j.dirty, s.dirty), flow.Union(j.pending, s.pending), j.direct || s.direct
	}
	if len(entering) > 1 {
		clear(j.locked)
		for _, s := range entering {
			for fact := range s.locked {
				if !slices.ContainsFunc(entering, func(other *state) bool { return !other.covers(fact) }) {
					j.locked[fact] = true
				}
			}
		}
	}
	for cell := range from[0].locals {
		var values []value
		for _, s := range from {
			if v, ok := s.locals[cell]; ok {
				values = append(values, v)
			}
		}
		if delete(j.locals, cell); len(values) == len(from) { // else its variable is out of scope
			j.locals[cell] = j.merge(cell, 0, values)
		}
	}
	return j
}

func (j *junction) stale(t *term) bool { return j.loops && t.changesIn(j.frame, j.block) }

// merge returns the value that is any of some, one for each state.
func (j *junction) merge(what any, cell int, values []value) value {
	first := values[0]
	if !slices.ContainsFunc(values, func(v value) bool { return v != first }) && !j.stale(first.self) && !j.stale(first.among) {
		return first
	}
	merged := value{self: j.terms.make(origin, nil, nil, birth{j.frame, j.block, what, cell}), rest: fresh}
	locked, lost := true, false
	for i, v := range values {
		locked, merged.rest = locked && j.from[i].holds(v), min(merged.rest, v.rest)
		if v.among == nil || lost {
			continue
		}
		if merged.among != nil {
			v.among = j.terms.common(merged.among, v.among)
		}
		merged.among = v.among
		if j.loops {
			merged.among = j.terms.reindex(v.among, func(e *term) *term {
				if j.stale(e.by) {
					return every
				}
				return e.by
			})
		}
		lost = merged.among == nil || j.stale(merged.among)
	}
	if locked {
		j.locked[merged.self] = true
	}
	if lost {
		return exactly(merged.self)
	}
	return merged
}
