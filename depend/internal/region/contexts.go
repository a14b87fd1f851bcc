package region

import (
	"slices"

	"github.com/parc/parc/depend/internal/cancel"
	"github.com/parc/parc/depend/internal/cost"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// Bodies may ask in any order whether a context is cancelled, if an iteration that hears yes always leaves
// the loop. All before it have then heard no, as in a plain run that was cancelled just there. But the
// loop must do nothing else that cancels, or that tells when it happened.

func asksContext(e *effect.Event) bool { return e.Act&heap.Asks != 0 }

func (c *candidate) asksFreely(e *effect.Event) bool { return asksContext(e) && c.askingHint == "" }

// checkAsking returns "" if bodies may ask, and else what the user can do.
func (c *candidate) checkAsking() string {
	const later = "ask after the expensive work, where that runs in order"
	if c.loop == nil {
		return later
	}
	for _, in := range c.instances {
		if !slices.ContainsFunc(in.set.Events, asksContext) {
			continue
		}
		repeated := cost.Loop(in.header)
		var calls []*heap.Instr
		for _, e := range in.set.Events {
			switch {
			case e.Act != heap.Recover && e.Top.Mode == heap.Now && !e.Top.Interleaved && !repeated[e.Top.SSA.Block()]: // on the way out
			case asksContext(e):
				calls = appendNew(calls, e.Top)
			case e.Act&^(heap.Output|heap.Exit) != 0 && !c.isFreeRead(e), c.facts.Redirected() || !c.facts.Quiet(in.set):
				return later + "; its place matters since the loop also " + e.What
			}
		}
		if !cancel.Leaves(calls, in.header, repeated, c.facts.Callees) {
			return "leave the loop whenever it is, or " + later
		}
	}
	return ""
}
