// Package pools proves that the items of a sync.Pool have one owner at a time, so that a task which gets one is as
// independent as if it had made it.
//
// An item owns all that it leads to, except for what nothing writes after initialization, and for the fields
// that are always set anew between one owner and the next. Each Put must give up the only references to that. The proof
// is an induction over the run: it takes each Get to return new objects of every shape that an item may have, and
// asks the escape analysis about the nearest callers of the Put that have the item to themselves.
//
// The numbers that an old item holds are left to chance, as is which item a pool hands out.
package pools

import (
	"slices"
	"sync"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/constants"
	"github.com/parc/parc/shape/internal/points"
	"github.com/parc/parc/shape/internal/subset"
)

// An Analysis holds the pools of one program. Any number of goroutines may ask it.
type Analysis struct {
	points    *points.Result
	constants *constants.Analysis
	families  map[*heap.Func]*family // by each model of Get and Put
	settled   func() points.SiteSet
}

// A family is the pools that some call cannot tell apart, and the models of the calls on them.
type family struct {
	*Analysis
	pools      subset.Set
	gets, puts []*heap.Func
	proven     func() *item // nil if an item may have two owners
}

// New finds the pools outside the standard library. Each is examined when a task first uses it.
func New(pts *points.Result, known *constants.Analysis) *Analysis {
	a := &Analysis{points: pts, constants: known, families: map[*heap.Func]*family{}}
	a.settled = sync.OnceValue(func() points.SiteSet { return findSettled(pts) })
	byPool := map[int]*family{}
	for _, f := range pts.Funcs {
		if itemsIn(f) == nil {
			continue
		}
		fam := &family{Analysis: a, pools: pts.Members(f, f.Params[1])}
		if fam.proven = sync.OnceValue(fam.prove); itemsIn(f).Op == heap.Load {
			fam.gets = append(fam.gets, f)
		} else {
			fam.puts = append(fam.puts, f)
		}
		var joined []*family
		for pool := range fam.pools.All {
			if other := byPool[pool]; other != nil && !slices.Contains(joined, other) {
				joined = append(joined, other)
			}
		}
		for _, other := range joined {
			fam.pools, fam.gets, fam.puts = slices.Clone(other.pools).Union(fam.pools), append(other.gets, fam.gets...), append(other.puts, fam.puts...)
		}
		for pool := range fam.pools.All {
			byPool[pool] = fam
		}
		for _, model := range slices.Concat(fam.gets, fam.puts) {
			a.families[model] = fam
		}
	}
	return a
}

// itemsIn returns the load by which a model of Get takes an item, or the store by which one of Put keeps it.
func itemsIn(f *heap.Func) *heap.Instr {
	if f.Kind != heap.Model || f.Name != "(*sync.Pool).Get" && f.Name != "(*sync.Pool).Put" {
		return nil
	}
	for in := range f.Instrs {
		if in.Silent && in.Addr == f.Params[1] {
			return in
		}
	}
	return nil
}

// Refine changes the instructions of Get and Put, where the pool is proven.
func (a *Analysis) Refine(in *heap.Instr) *heap.Instr {
	if fam := a.families[in.Func]; fam != nil && fam.proven() != nil {
		return fam.proven().refine(in)
	}
	return in
}

// refine makes a Get return new objects, and a Put write all that the item owns. Both only read the pool.
func (it *item) refine(in *heap.Instr) *heap.Instr {
	switch {
	case in == itemsIn(in.Func) && in.Op == heap.Load:
		return &heap.Instr{Op: heap.Call, Callee: it.maker, Args: []heap.Var{0}, Results: []heap.Var{in.Dst}, Func: in.Func}
	case in == itemsIn(in.Func):
		return &heap.Instr{Op: heap.Call, Callee: it.spoiler, Args: []heap.Var{0, in.Src}, Func: in.Func}
	case in.Class.Kind == heap.Synchronizer:
		return nil
	case in.Op == heap.Store:
		read := *in
		read.Op = heap.Load
		return &read
	}
	return in
}

func (fam *family) prove() *item {
	boxes, ok := fam.boxes()
	if !ok {
		return nil
	}
	it := fam.describe(boxes, fam.renewed(boxes))
	if it != nil && it.reentered {
		it = fam.describe(boxes, nil)
	}
	if it == nil || !newAudit(fam, it).passes() {
		return nil
	}
	return it
}

// boxes returns the interface values that the pools may hold, and false if more than the known Puts may put them there.
func (fam *family) boxes() (boxes subset.Set, ok bool) {
	pts := fam.points
	for _, put := range fam.puts {
		boxes = boxes.Union(pts.Members(put, itemsIn(put).Src))
	}
	unseen, offset := belowPreset(pts), itemsIn(slices.Concat(fam.gets, fam.puts)[0]).Offset
	for pool := range fam.pools.All {
		items, ok := pts.Moved(pool, offset)
		if site := pts.Site(pool); !ok || site.Unknown() || site.Standard || unseen[site] || pts.Escaped(site) != nil {
			return nil, false
		}
		for box := range pts.Held(items).All {
			if !boxes.Has(box) {
				return nil, false
			}
		}
	}
	return boxes, true
}
