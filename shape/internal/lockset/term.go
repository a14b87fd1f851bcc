package lockset

import "golang.org/x/tools/go/ssa"

// A term is an access path. It names a value or an address in the heap as the iteration found it, or with
// every in it, a set of them. Equal terms are one pointer.
type term struct {
	kind   kind
	of, by *term
	detail any
}

type kind uint8

const (
	origin    kind = iota // a value that has no path; detail is a birth
	fixed                 // a constant, or what detail names all through the loop
	field                 // the address of field number detail
	element               // the address of element by; detail is the length of an array, or -1
	content               // what is at an address; detail says whether that owns it
	length                // of a slice
	converted             // to the type that detail names
)

// A birth is the latest run of an instruction, or of the merge at the start of a block.
type birth struct {
	frame *frame
	block *ssa.BasicBlock // nil for a parameter, or the results of a call
	what  any
	cell  int
}

var (
	every = &term{kind: fixed, detail: "*"}
	// hole stands for the index in a copy of a whole array, until one is chosen.
	hole = &term{kind: fixed, detail: "_"}
)

type terms map[term]*term

// make returns the one term of its shape. A path that goes on from nil is nil.
func (ts terms) make(k kind, of, by *term, detail any) *term {
	if of == nil && k > fixed {
		return nil
	}
	shape := term{k, of, by, detail}
	if ts[shape] == nil {
		ts[shape] = &shape
	}
	return ts[shape]
}

// covers reports whether all that t names is among what a pattern does.
func (pattern *term) covers(t *term) bool {
	if pattern == t || pattern == every {
		return true
	}
	return pattern != nil && t != nil && pattern.kind == t.kind && pattern.kind > fixed && pattern.detail == t.detail &&
		pattern.of.covers(t.of) && pattern.by.covers(t.by)
}

// count returns how many parts of a term pass a test.
func (t *term) count(test func(*term) bool) int {
	switch {
	case t == nil:
		return 0
	case test(t):
		return 1
	}
	return t.of.count(test) + t.by.count(test)
}

// common returns the least term that covers two, or nil.
func (ts terms) common(a, b *term) *term {
	switch {
	case a == b:
		return a
	case a.kind != b.kind || a.kind <= fixed || a.detail != b.detail:
		return nil
	case a.by != b.by:
		return ts.make(a.kind, ts.common(a.of, b.of), every, a.detail)
	}
	return ts.make(a.kind, ts.common(a.of, b.of), a.by, a.detail)
}

// reindex returns a term with the indices that change gives for its elements.
func (ts terms) reindex(t *term, change func(element *term) *term) *term {
	if t == nil || t.kind <= fixed {
		return t
	}
	by := t.by
	if t.kind == element {
		if by = change(t); by == t.by {
			by = ts.reindex(by, change)
		}
	}
	return ts.make(t.kind, ts.reindex(t.of, change), by, t.detail)
}

func (t *term) holes() int { return t.count(func(part *term) bool { return part == hole }) }

// fill puts an index in the outermost hole.
func (ts terms) fill(t, index *term) *term {
	return ts.reindex(t, func(e *term) *term {
		if e.by == hole && e.of.holes() == 0 {
			return index
		}
		return e.by
	})
}

// anyPlace returns, for an address in an element of an owned slice, that address in all its elements.
// For any other it returns nil.
func (ts terms) anyPlace(address *term) *term {
	switch {
	case address == nil:
	case address.kind == field:
		return ts.make(field, ts.anyPlace(address.of), nil, address.detail)
	case address.kind == element && address.of.isOwned():
		return ts.make(element, address.of, every, address.detail)
	}
	return nil
}

func (t *term) isOwned() bool { return t != nil && t.kind == content && t.detail == true }

// bornIn reports whether a term is an origin that each run of a block of a frame, or of one that it
// dominates, makes anew.
func (t *term) bornIn(f *frame, head *ssa.BasicBlock) bool {
	if t.kind != origin {
		return false
	}
	b := t.detail.(birth)
	for b.frame != f && b.frame.caller != nil {
		b.frame, b.block = b.frame.caller, b.frame.call.Block()
	}
	return b.frame == f && b.block != nil && head.Dominates(b.block)
}

// changesIn reports whether a term means something else in each iteration of a loop.
func (t *term) changesIn(f *frame, header *ssa.BasicBlock) bool {
	return t.count(func(part *term) bool { return part.bornIn(f, header) }) > 0
}
