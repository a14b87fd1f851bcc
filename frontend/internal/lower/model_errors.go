package lower

import (
	"go/types"

	"github.com/parc/parc/internal/heap"
)

var errorModels = merge(
	each("fmt", "Errorf", formats(1), wrapsErrors),
	each("(*fmt.wrapError)", "Error", reads(0)),
	each("(*fmt.wrapError)", "Unwrap", getter("err")),
	each("(*fmt.wrapErrors)", "Error", reads(0)),
	each("(*fmt.wrapErrors)", "Unwrap", getter("errs")),
	each("errors", "Is", searchesErrors("Is")),
	each("errors", "As", searchesErrors("As")),
)

var errorsType = types.NewSlice(errorType)

// wrapsErrors returns an error around one or several of the operands.
func wrapsErrors(m *modeller) {
	operands := m.load(m.args[1])
	one, many, list := m.make(m.pointerTo("fmt", "wrapError")), m.make(m.pointerTo("fmt", "wrapErrors")), m.make(errorsType)
	m.store(m.member(one, "err"), operands)
	m.store(list, operands)
	m.store(m.member(many, "errs"), list)
	m.results[0] = m.either(m.box(one), m.box(many))
}

// searchesErrors offers the target to the named method of each error in a tree.
func searchesErrors(method string) step {
	return func(m *modeller) { m.call(m.prog.errorSearch(method), nil, m.args...) }
}

func (p *program) errorSearch(method string) *heap.Func {
	type key string
	return p.synthetic(key(method), "errors."+method, func(b *builder) {
		_, args := b.declare([]types.Type{errorType, anyType})
		err, target := args[0], args[1]
		b.repeat(func() {
			if method == "As" {
				b.try(target, assign, nil, err)
			}
			b.try(err, method, nil, target)
			next := b.try(err, "Unwrap", errorType) // or a slice of errors
			b.call(p.errorSearch(method), nil, b.either(next, b.load(value{vars: next.vars, typ: errorsType})), target)
		})
		b.emit(&heap.Instr{Op: heap.Return})
	})
}
