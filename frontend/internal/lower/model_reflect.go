package lower

import (
	"go/types"
)

const valueType = "(reflect.Value)"

// reflectModels map package reflect onto the operations on handles.
var reflectModels = merge(
	each("reflect", "ValueOf", gives("valueOf", 0)),
	each("reflect", "TypeOf", gives("typeOf", 0)),
	each("internal/reflectlite", "TypeOf", gives("typeOf", 0)),
	each("reflect", "TypeFor", func(m *modeller) { m.results[0] = m.describe(m.fn.SSA.TypeArgs()[0]) }),
	each("reflect", "TypeAssert", func(m *modeller) {
		m.results[0] = m.valueAs(m.either(m.handle(0), m.reflect(m.args[0], "dynamic")), m.results[0].typ)
	}),
	each("reflect", "PointerTo PtrTo", gives("pointerTo", 0)),
	each("reflect", "SliceOf", gives("sliceOf", 0)),
	each("reflect", "MapOf", gives("mapOf", 0, 1)),
	each("reflect", "New", gives("new", 0)),
	each("reflect", "NewAt", gives("newAt", 0, 1)),
	each("reflect", "Zero", gives("zero", 0)),
	each("reflect", "MakeSlice MakeMap MakeMapWithSize MakeChan", gives("make", 0)),
	each("reflect", "Indirect", func(m *modeller) { m.returnHandle(m.either(m.handle(0), m.reflect(m.args[0], "elem"))) }),
	each("reflect", "Append", func(m *modeller) { m.returnHandle(m.reflect(m.args[0], "append", m.load(m.args[1]))) }),
	each("reflect", "AppendSlice", func(m *modeller) { m.returnHandle(m.reflect(m.args[0], "append", m.reflect(m.args[1], "index"))) }),
	each("reflect", "Copy", func(m *modeller) { m.reflect(m.args[0], "setElements", m.reflect(m.args[1], "index")) }),
	each("reflect", "DeepEqual", walks(0, inspect), walks(1, inspect)),
	each("reflect", "VisibleFields", func(m *modeller) {
		m.results[0] = m.make(m.results[0].typ)
		m.store(m.results[0], m.try(m.args[0], "FieldByName", elem(m.results[0].typ)))
	}),
	each("(reflect.Kind)", "String"),
	each("(reflect.ChanDir)", "String"),
	each("(reflect.StructTag)", "Get Lookup"),
	each("(reflect.StructField)", "IsExported"),
	each("(reflect.Method)", "IsExported"),

	each(valueType, `CanAddr CanComplex CanFloat CanInt CanInterface CanSet CanUint IsValid Kind NumField NumMethod
		OverflowComplex OverflowFloat OverflowInt OverflowUint UnsafeAddr`),
	each(valueType, "Bool CanConvert Cap Complex Float Int IsNil Pointer String Uint", applies("read", 0)),
	each(valueType, "Len", applies("len", 0)),
	each(valueType, "IsZero Comparable", applies("copy", 0)),
	each(valueType, "Equal", applies("copy", 0), applies("copy", 1)),
	each(valueType, "Type", gives("type", 0)),
	each(valueType, "Elem", gives("elem", 0)),
	each(valueType, "Addr", gives("addr", 0), orSealed("sealedAddr")),
	each(valueType, "Field", gives("field", 0)),
	each(valueType, "FieldByName", findsField),
	each(valueType, "FieldByIndex", reads(1), findsField),
	each(valueType, "FieldByIndexErr", reads(1), findsField, fixed(1)),
	each(valueType, "FieldByNameFunc", calls(1), findsField),
	each(valueType, "Index", gives("index", 0)),
	each(valueType, "Slice Slice3", gives("slice", 0)),
	each(valueType, "Bytes", gives("bytes", 0)),
	each(valueType, "UnsafePointer", gives("pointer", 0)),
	each(valueType, "Convert", gives("convert", 1, 0), orSealed("sealedConvert")),
	each(valueType, "Interface", func(m *modeller) { m.results[0] = m.valueAs(m.args[0], anyType) }),
	each(valueType, "Method MethodByName", gives("method", 0)),
	each(valueType, "Call CallSlice", func(m *modeller) {
		op := "call"
		if m.byLibrary() {
			op = "callForTemplate"
		}
		m.returnHandles(m.reflect(m.args[0], op, m.load(m.args[1])))
	}),
	each(valueType, "Recv TryRecv", gives("communicate", 0)),
	each(valueType, "Send TrySend", applies("communicate", 0, 1)),
	each(valueType, "Close", applies("communicate", 0)),
	each(valueType, "Seq Seq2", iterates),

	each(valueType, "Set", applies("set", 0, 1)),
	each(valueType, "SetBool SetComplex SetFloat SetInt SetString SetUint", applies("setBasic", 0)),
	each(valueType, "SetBytes", applies("setBytes", 0, 1)),
	each(valueType, "SetPointer", applies("setPointer", 0, 1)),
	each(valueType, "SetLen SetCap Grow", applies("setLength", 0)),
	each(valueType, "SetZero", applies("setZero", 0)),
	each(valueType, "Clear", applies("setElements", 0)),

	each(valueType, "MapIndex", applies("copy", 1), gives("mapValue", 0)),
	each(valueType, "MapKeys", func(m *modeller) { m.returnHandles(m.reflect(m.args[0], "mapKey")) }),
	each(valueType, "SetMapIndex", applies("setEntry", 0, 1, 2)),
	each(valueType, "MapRange", allocates(0), func(m *modeller) { m.store(m.member(m.results[0], "m"), m.args[0]) }),
	each(valueType, "SetIterKey", func(m *modeller) { m.reflect(m.args[0], "set", m.iterated(1, "mapKey")) }),
	each(valueType, "SetIterValue", func(m *modeller) { m.reflect(m.args[0], "set", m.iterated(1, "mapValue")) }),
	each("(*reflect.MapIter)", "Reset", writes(0), func(m *modeller) { m.store(m.member(m.args[0], "m"), m.args[1]) }),
	each("(*reflect.MapIter)", "Next", writes(0), func(m *modeller) { m.iterated(0, "len") }),
	each("(*reflect.MapIter)", "Key", func(m *modeller) { m.returnHandle(m.iterated(0, "mapKey")) }),
	each("(*reflect.MapIter)", "Value", func(m *modeller) { m.returnHandle(m.iterated(0, "mapValue")) }),
)

// handle returns that of a parameter. A Value keeps it in its first reference.
func (m *modeller) handle(i int) value { return value{vars: m.args[i].vars[:1], typ: anyType} }

// holding returns a value whose first reference is a handle.
func (b *builder) holding(h value, t types.Type) value {
	v := b.zero(t)
	v.vars[0] = h.ref()
	return v
}

func (m *modeller) returnHandle(h value) { m.results[0] = m.holding(h, m.results[0].typ) }

func (m *modeller) returnHandles(h value) {
	m.results[0] = m.make(m.results[0].typ)
	m.store(m.results[0], m.holding(h, elem(m.results[0].typ)))
}

func (m *modeller) apply(op string, params []int) value {
	var operands []value
	for _, i := range params[1:] {
		operands = append(operands, m.args[i])
	}
	return m.reflect(m.args[params[0]], op, operands...)
}

// applies applies an operation to the first of some parameters, with the others as its operands.
func applies(op string, params ...int) step { return func(m *modeller) { m.apply(op, params) } }

// gives is applies, and returns the result.
func gives(op string, params ...int) step {
	return func(m *modeller) { m.returnHandle(m.apply(op, params)) }
}

// orSealed adds to the result what an operation gives for an unexported field. The standard library has no use for that.
func orSealed(op string) step {
	return func(m *modeller) {
		if !m.byLibrary() {
			m.returnHandle(m.either(value{vars: m.results[0].vars[:1], typ: anyType}, m.reflect(m.args[0], op)))
		}
	}
}

// iterated applies an operation to the map of the *MapIter in a parameter.
func (m *modeller) iterated(i int, op string) value {
	return m.reflect(m.load(m.member(m.args[i], "m")), op)
}

// findsField returns a field at any depth.
func findsField(m *modeller) {
	inner := m.gathered(m.either(m.handle(0), m.reflect(m.args[0], "elem")), func(h value) value { return m.reflect(h, "embedded") })
	m.returnHandle(m.either(inner, m.reflect(inner, "field")))
}

// iterates returns an iterator that yields the parts of the receiver, or their indices.
func iterates(m *modeller) {
	t := m.args[0].typ
	run := m.prog.synthetic(reflectOp+"iterate", m.fn.Name, func(b *builder) {
		self, args := b.declare([]types.Type{anyType})
		b.repeat(func() {
			part := b.holding(b.either(b.reflect(b.loadSilently(self, 0, anyType), "iterate"), b.handleOf(b.zero(types.Typ[types.Int]), place)), t)
			b.invoke(args[0], "", nil, part, part)
		})
		b.give()
	})
	m.results[0] = m.enclose(m.prog.funcTag(run), m.handle(0))
}
