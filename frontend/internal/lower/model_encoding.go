package lower

import (
	"go/types"

	"github.com/parc/parc/internal/heap"
)

var encodingModels = merge(
	each("encoding/json", "Marshal MarshalIndent", marshals, allocates(0)),
	each("encoding/json", "Unmarshal", reads(0), unmarshals),
	each("encoding/json", "Valid", reads(0)),
	each("(*encoding/json.MarshalerError)", "Unwrap", getter("Err")),
	each("(*encoding/json.MarshalerError)", "Error", reads(0), func(m *modeller) {
		m.try(m.load(m.member(m.args[0], "Err")), "Error", nil)
	}),
	each("(encoding/json.Number)", "String"),
	each("(encoding/json.Number)", "Float64 Int64", newError(1)),

	each("encoding/binary", "Size", reflects(0, inspect)),
	each("encoding/binary", "Write", encodes, func(m *modeller) { // a []byte is written as it is
		m.fails(m.try(m.args[0], "Write", errorType, m.either(m.make(bytesType), m.unbox(m.args[2], bytesType))))
	}),
	each("encoding/binary", "Encode", encodes, writes(0), newError(1)),
	each("encoding/binary", "Append", encodes, appendsTo(0, 0), newError(1)),
	each("encoding/binary", "Read", func(m *modeller) { m.fails(m.drain(m.args[0])) }, decodes),
	each("encoding/binary", "Decode", reads(0), decodes, newError(1)),

	// It fills one table under a sync.Once, before anything reads that.
	each("compress/flate", "fixedHuffmanDecoderInit"),
)

// marshals wraps the error of a hook in a *json.MarshalerError.
func marshals(m *modeller) {
	shared, wrapper := m.make(sharedType), m.make(m.pointerTo("encoding/json", "MarshalerError"))
	m.try(m.args[0], heap.Marshal, nil, shared)
	m.store(m.member(wrapper, "Err"), m.loadSilently(shared, 1, errorType))
	m.store(m.member(wrapper, "Type"), m.frozen(anyType))
	m.fails(m.box(wrapper))
}

// unmarshals gives the hooks parts of the input, and returns their errors unwrapped.
func unmarshals(m *modeller) {
	shared := m.make(sharedType)
	m.storeSilently(shared, 0, m.partOf(m.args[0]))
	m.try(m.args[1], heap.Unmarshal, nil, shared)
	err := m.loadSilently(shared, 1, errorType)
	m.try(err, locate, nil)
	m.fails(err)
}

func encodes(m *modeller) {
	reflects(2, inspect)(m)
	m.useByteOrder("PutUint16", "PutUint32", "PutUint64")
}

func decodes(m *modeller) {
	reflects(2, fill)(m)
	m.useByteOrder("Uint16", "Uint32", "Uint64")
}

// useByteOrder calls methods of parameter 1 on a new buffer, or on the one in parameter 0.
func (m *modeller) useByteOrder(methods ...string) {
	buffer := m.make(bytesType)
	if first := m.args[0]; types.Identical(first.typ, bytesType) {
		buffer = m.either(buffer, m.partOf(first))
	}
	m.repeat(func() {
		for _, method := range methods {
			m.try(m.args[1], method, nil, buffer)
		}
	})
}
