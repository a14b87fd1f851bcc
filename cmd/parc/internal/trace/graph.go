package trace

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// A Span is sequential code with regions in it. A whole program is one.
type Span struct {
	Nested []Nested
	Rest   time.Duration // after the last
}

// Nested is a region and the time before it.
type Nested struct {
	Before time.Duration
	*Region
}

// A Region is one run of a site.
type Region struct {
	Site
	Level  Level
	Trips  int  // as counted in advance, or rt.Unknown
	Heads  bool // a head hands the tasks out one by one
	Chunks []*Chunk
	Rivals map[int][]int // the earlier tasks that each has to wait for
}

// A Chunk is the tasks Lo up to Hi, which were timed together and are taken to be alike.
type Chunk struct {
	Lo, Hi           int
	Head, Body, Tail Span
}

// Own returns the time outside the span's regions.
func (s *Span) Own() time.Duration {
	own := s.Rest
	for _, n := range s.Nested {
		own += n.Before
	}
	return own
}

// Times are those of one site's parts, without the regions nested in them.
type Times struct{ Heads, Bodies, Tails time.Duration }

// Total returns the time that the span takes on one core, less the cost of dispatch.
func (s *Span) Total() time.Duration {
	total := s.Own()
	for _, t := range s.Times() {
		total += t.Heads + t.Bodies + t.Tails
	}
	return total
}

// Times returns the times in a span by the sites' positions.
func (s *Span) Times() map[string]*Times {
	all := map[string]*Times{}
	var add func(*Span) time.Duration
	add = func(s *Span) time.Duration {
		for _, r := range s.Nested {
			if all[r.Pos] == nil {
				all[r.Pos] = &Times{}
			}
			for _, c := range r.Chunks {
				heads, bodies, tails := add(&c.Head), add(&c.Body), add(&c.Tail)
				t := all[r.Pos]
				*t = Times{t.Heads + heads, t.Bodies + bodies, t.Tails + tails}
			}
		}
		return s.Own()
	}
	add(s)
	return all
}

// An open span is one whose interval the sweep is in.
type open struct {
	*Span
	at, to time.Duration // its time up to at is accounted for
}

// Graph returns the task graph of a recording on one worker. There, all that a task does happens while
// it runs, so time alone tells which region is inside which. A region that another goroutine of the
// program ran meanwhile counts as part of what it interrupted.
func (t *Trace) Graph() *Span {
	type item struct {
		interval
		span   *Span   // for a phase
		region *Region // or else this, or neither for a pause
	}
	var items []item
	made, chunks := map[*region]*Region{}, map[*region]map[int]*Chunk{}
	for _, r := range t.regions {
		made[r], chunks[r] = &Region{Site: r.site, Level: r.level, Trips: r.trips, Rivals: r.rivals}, map[int]*Chunk{}
		items = append(items, item{interval: r.interval, region: made[r]})
	}
	for _, ph := range t.phases {
		if ph.region == nil {
			continue
		}
		c := chunks[ph.region][ph.lo]
		if c == nil {
			c = &Chunk{Lo: ph.lo, Hi: ph.hi}
			chunks[ph.region][ph.lo] = c
		}
		made[ph.region].Heads = made[ph.region].Heads || ph.kind == 'H'
		items = append(items, item{interval: ph.interval, span: map[byte]*Span{'H': &c.Head, 'B': &c.Body, 'T': &c.Tail}[ph.kind]})
	}
	for r, byStart := range chunks {
		made[r].Chunks = slices.SortedFunc(maps.Values(byStart), func(a, b *Chunk) int { return a.Lo - b.Lo })
	}
	for _, pause := range t.pauses {
		items = append(items, item{interval: pause})
	}
	slices.SortStableFunc(items, func(a, b item) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(b.to, a.to)) })

	program := &Span{}
	stack := []open{{program, 0, t.Length}}
	closeTop := func() {
		top := stack[len(stack)-1]
		top.Rest, stack = top.Rest+max(0, top.to-top.at), stack[:len(stack)-1]
	}
	for _, it := range items {
		for len(stack) > 1 && stack[len(stack)-1].to < it.to {
			closeTop()
		}
		switch top := &stack[len(stack)-1]; {
		case it.span != nil:
			stack = append(stack, open{it.span, it.from, it.to})
		case it.from < top.at:
		case it.region != nil:
			top.Nested = append(top.Nested, Nested{top.Rest + it.from - top.at, it.region})
			top.Rest, top.at = 0, it.to
		default:
			top.Rest, top.at = top.Rest+it.from-top.at, it.to
		}
	}
	for len(stack) > 0 {
		closeTop()
	}
	return program
}
