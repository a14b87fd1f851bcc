package escape

import (
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// selector returns the name of a node that a guard could test.
func (n *node) selector() (effect.Selector, bool) {
	if n.kind == argument {
		return effect.Selector{Root: n.Root}, true
	}
	if n.frame == nil || n.frame.context != nil {
		return effect.Selector{}, false
	}
	path := []*heap.Instr{n.load.origin}
	for fr := n.frame; fr.depth > 0; fr = fr.callers[0].frame {
		if len(fr.callers) == 0 {
			return effect.Selector{}, false // the top of a Trace
		}
		path = append(path, fr.callers[0].origin)
	}
	slices.Reverse(path)
	return effect.Selector{Path: path}, true
}

// found gives a variable an outside node or, if a guard restricts that, its parts with the tags that pass.
func (s *solver) found(fr *frame, n *node, dst subset.Var) {
	if s.region != nil && len(s.region.Only) > 0 {
		own, named := n.selector()
		for _, only := range s.region.Only {
			if named && only.Root == own.Root && slices.Equal(only.Path, own.Path) {
				for _, tag := range only.Tags {
					s.add(dst, ref{node: s.narrowed(fr, n, tag)})
				}
				return
			}
		}
	}
	s.add(dst, ref{node: n})
}

// noteChoice records that a dynamic call on an outside node may meet an object of a site.
func (s *solver) noteChoice(n *node, site *heap.Site, call *heap.Instr) {
	if n.choice == nil {
		selector, named := n.selector()
		if !named {
			return
		}
		n.choice = &effect.Choice{Object: &n.Object, Selector: selector}
	}
	if site.Tag != nil {
		n.choice.Tags = appendNew(n.choice.Tags, site.Tag)
		return
	}
	n.choice.Open = true
	for _, tag := range s.points.KnownTags() {
		if s.points.TargetFor(tag, call) != nil {
			n.choice.Tags = appendNew(n.choice.Tags, tag)
		}
	}
}

func (s *solver) reportChoices(set *effect.Set) {
	for _, n := range s.nodes {
		if c := n.choice; c != nil && (len(c.Tags) > 1 || c.Open && len(c.Tags) > 0) && !slices.ContainsFunc(c.Tags, func(tag *heap.Tag) bool { return tag.Reflects }) {
			set.Choices = append(set.Choices, *c)
		}
	}
}
