package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// contextModels make the contexts that can be cancelled constants, which can be asked whether they are.
var contextModels = merge(
	each("context", "Background TODO", fixed(0)),
	each("context", "WithCancel WithCancelCause WithDeadline WithDeadlineCause WithTimeout WithTimeoutCause WithoutCancel", derives(0)),
	each("context", "Cause", func(m *modeller) { // a cause was given to a cancel function
		m.try(m.args[0], "Value", nil, m.frozen(anyType))
		m.results[0] = m.either(m.try(m.args[0], "Err", errorType), m.world(errorType))
	}),
	each("os/signal", "NotifyContext", derives(0)),
	each("(*testing.common)", "Context", derives()),
)

// derive is the method that stands for making a context the parent of another.
const derive = "·derive"

// derives returns a context whose methods may call those of its parent, so it stands for that too.
// A cancel function is left to the world.
func derives(parent ...int) step {
	return func(m *modeller) {
		for i, arg := range m.args {
			if slices.Contains(parent, i) {
				m.try(arg, derive, nil)
			} else {
				m.escape(arg, "is passed to "+m.fn.Name)
			}
		}
		m.perform(heap.Opaque, "calls "+m.fn.Name+", which parc does not analyse")
		m.results[0] = m.frozen(m.results[0].typ)
		for _, i := range parent {
			m.results[0] = m.either(m.results[0], m.args[i])
		}
	}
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

// contextMethod returns what such a select, or a derived context, does to one from source. One that holds a value
// leaves both to its parent. The channel of any other may be any, and other goroutines may call its methods.
func (p *program) contextMethod(tag *heap.Tag, method string) *heap.Func {
	if p.method(tag.Type, "Done") == nil {
		return nil
	}
	return p.synthetic(methodKey{tag, method}, "a select", func(b *builder) {
		switch self, _ := b.declare(nil); {
		case tag.Type.String() == "*context.valueCtx":
			b.fn.Exact = true
			b.invoke(b.load(b.member(b.loadSilently(self, 0, tag.Type), "Context")), method, nil)
		case method == derive:
			b.escape(self, "is the parent of another context")
		default:
			b.perform(heap.Sync, "runs a select")
		}
		b.give()
	})
}
