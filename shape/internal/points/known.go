package points

import (
	"slices"

	"github.com/parc/parc/internal/heap"
)

// A value from unseen callers may have any type, but a guard can find that it has one that the program knows: one that it
// asserts or puts in an interface, in a package with tasks.
// So the methods of those are analysed for the world too.

// maxKnownCalls bounds the pairs of a call and a type that are analysed for that.
const maxKnownCalls = 20_000

type known struct {
	tags  []*heap.Tag
	calls []*heap.Instr // of methods, on the world
}

// KnownTags returns those types.
func (r *Result) KnownTags() []*heap.Tag { return r.known.tags }

// TargetFor returns what a dynamic call runs on a box with the tag, or nil if that was not analysed.
func (r *Result) TargetFor(tag *heap.Tag, call *heap.Instr) *heap.Func {
	if !slices.Contains(r.known.tags, tag) || !slices.Contains(r.known.calls, call) {
		return nil
	}
	return r.dispatched[dispatch{call: call, tag: tag}]
}

func (s *solver) knowTag(tag *heap.Tag, by *heap.Instr) {
	if k := &s.known; s.Prog.Roots().Open && by.Func.NearTasks && tag != nil && tag.Type != nil && !tag.Reflects && !slices.Contains(k.tags, tag) && len(k.tags)*len(k.calls) < maxKnownCalls {
		k.tags = append(k.tags, tag)
		for _, call := range k.calls {
			s.linkKnown(call, tag)
		}
	}
}

func (s *solver) knowCall(call *heap.Instr) {
	if k := &s.known; call.Func.NearTasks && call.Method != "" && len(k.tags)*len(k.calls) < maxKnownCalls {
		k.calls = append(k.calls, call)
		for _, tag := range k.tags {
			s.linkKnown(call, tag)
		}
	}
}

func (s *solver) linkKnown(call *heap.Instr, tag *heap.Tag) {
	if target := s.Prog.Dispatch(&heap.Site{Kind: heap.Immutable, Tag: tag}, call); target != nil {
		s.dispatched[dispatch{call: call, tag: tag}] = target
		s.graph.Insert(s.link(call, target), s.world)
	}
}
