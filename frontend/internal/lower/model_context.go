package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// contextModels make the standard library's contexts constants that can be asked whether they are cancelled.
var contextModels = merge(
	each("context", "Background TODO", newError(0)),
	each("context", "WithCancel WithCancelCause WithDeadline WithDeadlineCause WithTimeout WithTimeoutCause WithoutCancel", derives(0)...),
	each("context", "WithValue", derives(0, 1, 2)...),
	each("os/signal", "NotifyContext", derives(0)...),
	each("(*testing.common)", "Context", derives()...),
)

// derives returns a context whose methods may call those of some parameters, so it stands for them too.
// A cancel function is a constant as well, and a call of it is not analysed.
func derives(from ...int) model {
	return append(slices.Clone(opaque), func(m *modeller) {
		for i := range m.results {
			m.results[i] = m.frozen(m.results[i].typ)
		}
		for _, i := range from {
			m.results[0] = m.either(m.results[0], m.args[i])
		}
	})
}

func asksContext(b *builder, _ value) value {
	b.perform(heap.Sync|heap.Asks, "asks whether a context is cancelled")
	return b.frozen(anyType)
}

// polledContext returns ctx if a select has only a default and a case for <-ctx.Done(), or else nil.
func polledContext(v *ssa.Select) ssa.Value {
	if v.Blocking || len(v.States) != 1 || v.States[0].Dir != types.RecvOnly {
		return nil
	}
	done, ok := v.States[0].Chan.(*ssa.Call)
	if !ok || !done.Call.IsInvoke() || done.Call.Method.FullName() != "(context.Context).Done" {
		return nil
	}
	return done.Call.Value
}

// pollOf returns what such a select does to a context of the program's own, whose channel may be any.
func (p *program) pollOf(tag *heap.Tag) *heap.Func {
	if p.method(tag.Type, "Done") == nil {
		return nil
	}
	return p.synthetic(heap.Poll, "a select", func(b *builder) {
		b.declare(nil)
		b.perform(heap.Sync, "runs a select")
		b.emit(&heap.Instr{Op: heap.Return})
	})
}
