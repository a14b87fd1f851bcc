package lower

import (
	"go/types"

	"github.com/parc/parc/internal/heap"
)

var randomModels = merge(
	// Every package-level function of math/rand starts here. In v2 they call a method of a constant
	// that is not harmless, so they are opaque too.
	each("math/rand", "globalRand", func(m *modeller) { m.perform(heap.Opaque, "uses the shared generator of math/rand") }),

	// Its source also has cases for the shared generator, which here is the world's.
	each("(*math/rand.Rand)", "Read", updates(0), writes(1), draws(0), newError(1)),

	each("(*internal/chacha8rand.State)", "Init Next Refill", updates(0)),
)

// draws takes numbers from the source of a *rand.Rand.
func draws(i int) step {
	return func(m *modeller) {
		source := m.load(m.member(m.args[i], "src"))
		m.repeat(func() { m.invoke(source, "Int63", nil) })
	}
}

const (
	bigInt   = "(*math/big.Int)"
	bigRat   = "(*math/big.Rat)"
	bigFloat = "(*math/big.Float)"
)

// A result in math/big reuses its own digits or gets new ones, and never shares those of an operand.
// Scratch space comes from a pool, and the cache of powers of ten is under a lock.
var bigModels = merge(
	each("math/big", "NewInt NewRat NewFloat", newNumber),
	each("math/big", "ParseFloat", newNumber, newError(2)),
	each("math/big", "Jacobi", readsNumbers),

	each(bigInt, `Abs Add And AndNot Binomial Div Exp Lsh Mod ModInverse ModSqrt Mul MulRange Neg Not Or Quo
		Rem Rsh Set SetBit SetBytes SetInt64 SetString SetUint64 Sqrt Sub Xor`, computes),
	each(bigInt, "DivMod QuoRem", computes, setsNumber(3), aliases(1, 3)),
	each(bigInt, "GCD", computes, setsNumber(1), setsNumber(2)),
	each(bigInt, "Rand", draws(1), computes),
	each(bigInt, `Bit BitLen Cmp CmpAbs Float64 Int64 IsInt64 IsUint64 ProbablyPrime Sign String Text
		TrailingZeroBits Uint64`, readsNumbers),
	each(bigInt, "Bytes", readsNumbers, allocates(0)),
	each(bigInt, "FillBytes", readsNumbers, writes(1), aliases(0, 1)),
	each(bigInt, "Append", readsNumbers, appendsTo(0, 1)),
	each(bigInt, "Bits", getter("abs")),

	each(bigRat, `Abs Add Inv Mul Neg Quo Set SetFloat64 SetFrac SetFrac64 SetInt SetInt64 SetString SetUint64
		Sub`, computes, swapsDigits),
	each(bigRat, "Cmp Float32 Float64 FloatPrec FloatString IsInt RatString Sign String", readsNumbers),
	each(bigRat, "Num", func(m *modeller) { m.results[0] = m.member(m.args[0], "a") }),
	each(bigRat, "Denom", readsNumbers, newNumber, func(m *modeller) {
		m.results[0] = m.either(m.results[0], m.member(m.args[0], "b"))
	}),

	each(bigFloat, `Abs Add Copy Mul Neg Quo Set SetFloat64 SetInf SetInt SetInt64 SetMantExp SetMode SetPrec
		SetRat SetString SetUint64 Sqrt Sub`, computes),
	each(bigFloat, `Acc Cmp Float32 Float64 Int64 IsInf IsInt MinPrec Mode Prec Sign Signbit String Text
		Uint64`, readsNumbers),
	each(bigFloat, "Append", readsNumbers, appendsTo(0, 1)),
	each(bigFloat, "MantExp", readsNumbers, setsNumber(1)),
	each(bigFloat, "Int Rat", readsNumbers, setsNumber(1), newNumber, func(m *modeller) {
		m.results[0] = m.either(m.results[0], m.args[1])
	}),
)

// digits returns the addresses of the slices in a number.
func (m *modeller) digits(number value) []value {
	var addrs []value
	switch t := elem(number.typ).Underlying().(type) {
	case *types.Slice:
		addrs = append(addrs, number)
	case *types.Struct:
		for i := range t.NumFields() {
			addrs = append(addrs, m.digits(m.field(number, i))...)
		}
	}
	return addrs
}

// readsNumbers reads every parameter, and the digits of those that are numbers.
func readsNumbers(m *modeller) {
	for _, arg := range m.args {
		m.read(arg)
		if _, ok := arg.typ.(*types.Pointer); ok {
			for _, addr := range m.digits(arg) {
				m.read(m.load(addr))
			}
		}
	}
}

// computes sets the receiver from the operands and returns it.
func computes(m *modeller) {
	readsNumbers(m)
	setsNumber(0)(m)
	aliases(0, 0)(m)
}

func setsNumber(i int) step {
	return func(m *modeller) {
		m.touch(m.args[i])
		for _, addr := range m.digits(m.args[i]) {
			old := m.load(addr)
			m.touch(old)
			m.store(addr, m.append(old, m.zero(elem(old.typ))))
		}
	}
}

// swapsDigits may exchange the arrays of a Rat's numerator and denominator, as Inv does.
func swapsDigits(m *modeller) {
	addrs := m.digits(m.args[0])
	both := m.either(m.load(addrs[0]), m.load(addrs[1]))
	m.store(addrs[0], both)
	m.store(addrs[1], both)
}

func newNumber(m *modeller) {
	m.results[0] = m.make(m.results[0].typ)
	for _, addr := range m.digits(m.results[0]) {
		m.store(addr, m.make(elem(addr.typ)))
	}
}
