package rt

import "math"

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// Names for code in which the program has given the predeclared ones another meaning.
type (
	Int  = int
	Bool = bool
)

// Len is len.
func Len[T any](s []T) int { return len(s) }

// Count returns how many iterations range n has, or 0 if that does not fit an int.
func Count[N integer](n N) int {
	if n < 0 || uint64(n) > math.MaxInt {
		return 0
	}
	return int(n)
}

// Like converts an iteration's number to the type of a range's operand.
func Like[N integer](_ N, k int) N { return N(k) }

// Below returns how many iterations for i := first; i < limit; i++ has, or 0 if that does not fit an int.
func Below(first, limit int) int {
	if limit <= first {
		return 0
	}
	return max(limit-first, 0)
}

// Trips is Below for any comparison, and a step towards the limit. It also returns 0 if the variable
// might wrap around; the original loop then runs.
func Trips(first int, compare string, limit, step int) int {
	const far = math.MaxInt / 4
	if min(first, limit) < -far || max(first, limit, step) > far || step <= 0 {
		return 0
	}
	distance := limit - first
	if compare[0] == '>' {
		distance = -distance
	}
	if len(compare) == 2 {
		distance++
	}
	return (max(distance, 0) + step - 1) / step
}

// Pin returns x in registers. On amd64 the compiler fuses x + y*z only if x is not loaded from memory
// for the occasion, so this keeps the rounding of a variable that now lives in a closure or a record.
//
//go:noinline
func Pin[T any](x T) T { return x }
