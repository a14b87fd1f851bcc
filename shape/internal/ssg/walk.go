package ssg

import (
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/points"
)

// VisitsOnce reports whether an object is a loop's variable, as in p = p.next, and is a different one
// in every iteration.
func (o *Oracle) VisitsOnce(object *effect.Object) bool {
	phi := o.carriedBy(object)
	if phi == nil {
		return false
	}
	header := o.set.Region.Header
	var links points.Cells
	var offsets []int
	for i, pred := range header.Preds {
		if !o.set.Region.Repeats(pred) {
			continue
		}
		steps, ok := stepsTo(phi.Func, phi.Args[i], phi.Dst, 0)
		if !ok {
			return false
		}
		offsets = append(offsets, steps...)
	}
	return attempt(func() bool {
		s := &survey{Oracle: o, universe: o.universeOf(span{object, object})}
		for _, offset := range offsets {
			via, surely := o.selectorsAt(s.universe, object, offset)
			if o.points.Move(&links, &object.Places, offset); !surely {
				return false
			}
			s.followed |= via
		}
		return once(o.answers, surveyKey{s.universe, s.followed, nil, object}, func() bool {
			return s.followed != 0 && !o.isWritten(&links) && s.isGroundedTree(local(phi.Dst))
		})
	}).value
}

// maxTrace bounds how many instructions a step from one object to the next may take.
const maxTrace = 8

// stepsTo returns the offsets of some fields of from, if v is surely nil or the value of one of them.
func stepsTo(f *heap.Func, v, from heap.Var, depth int) (offsets []int, ok bool) {
	in := definition(f, v)
	if v == 0 || in == nil || v == from || depth > maxTrace {
		return nil, v == 0
	}
	var sources []heap.Var
	switch {
	case in.Op == heap.Load:
		offset, addr := in.Offset, in.Addr
		for def := definition(f, addr); def != nil && def.Op == heap.Copy && len(def.Args) == 1 && !f.Plural.Has(int(def.Args[0])); def = definition(f, addr) {
			offset, addr = offset+def.Offset, def.Args[0]
		}
		return []int{offset}, addr == from
	case in.Op == heap.Phi:
		sources = in.Args
	case in.Op == heap.Call && in.Callee != nil && in.Callee.Kind != heap.Model && len(in.Args) == 2 && in.Args[1] == from && len(in.Results) == 1:
		f, from = in.Callee, in.Callee.Params[1]
		for ret := range f.Instrs {
			if ret.Op == heap.Return {
				sources = append(sources, ret.Args[0])
			}
		}
	default:
		return nil, false
	}
	for _, source := range sources {
		steps, ok := stepsTo(f, source, from, depth+1)
		if !ok {
			return nil, false
		}
		offsets = append(offsets, steps...)
	}
	return offsets, true
}

func definition(f *heap.Func, v heap.Var) *heap.Instr {
	for in := range f.Instrs {
		for defined := range in.Defs {
			if defined == v {
				return in
			}
		}
	}
	return nil
}
