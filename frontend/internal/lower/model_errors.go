package lower

import (
	"go/constant"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

var errorModels = merge(
	each("fmt", "Errorf", formats(1), wrapsErrors),
	each("errors", "New", fixed(0)),
	each("errors", "Is", searchesErrors("Is")),
	each("errors", "As", searchesErrors("As")),
)

var errorsType = types.NewSlice(errorType)

// wrapsErrors returns an error around one or several of the operands.
func wrapsErrors(m *modeller) {
	if m.results[0] = m.frozen(errorType); !m.mayWrap() {
		return
	}
	operands := m.try(m.load(m.args[1]), asError, errorType)
	one, many, list := m.make(m.pointerTo("fmt", "wrapError")), m.make(m.pointerTo("fmt", "wrapErrors")), m.make(errorsType)
	m.store(m.member(one, "err"), operands)
	m.store(list, operands)
	m.store(m.member(many, "errs"), list)
	m.results[0] = m.either(m.results[0], m.box(one), m.box(many))
}

// mayWrap reports whether the format of a call may have the verb %w.
func (m *modeller) mayWrap() bool {
	if m.site == nil {
		return true
	}
	format, ok := m.site.Args[0].(*ssa.Const)
	return !ok || slices.ContainsFunc(strings.Split(constant.StringVal(format.Value), "%")[1:], func(rest string) bool {
		return strings.HasPrefix(strings.TrimLeft(rest, "+-# 0123456789.*[]"), "w")
	})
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
			b.call(p.errorSearch(method), nil, b.try(err, unwrap, errorType), target)
		})
		b.give()
	})
}

// Methods that only these models call.
const (
	unwrap  = "·unwrap"  // Unwrap, whether that returns one error or several
	asError = "·asError" // return the value itself, if it is an error
)

func (p *program) errorFilter(tag *heap.Tag) *heap.Func {
	if p.method(tag.Type, "Error") == nil {
		return nil
	}
	return p.synthetic(methodKey{tag, asError}, asError, func(b *builder) {
		self, _ := b.declare(nil)
		b.give(self)
	})
}

func (p *program) unwrapper(tag *heap.Tag) *heap.Func {
	fn := p.method(tag.Type, "Unwrap")
	if fn == nil || fn.Signature.Params().Len() > 0 || fn.Signature.Results().Len() != 1 {
		return nil
	}
	return p.synthetic(methodKey{tag, unwrap}, displayName(fn), func(b *builder) {
		self, _ := b.declare(nil)
		inner, _ := b.call(p.function(fn), fn.Signature.Results().At(0).Type(), b.loadSilently(self, 0, tag.Type))
		if types.Identical(inner.typ, errorsType) {
			inner = b.load(inner)
		}
		b.give(inner)
	})
}
