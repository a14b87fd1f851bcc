package main

import "encoding/binary"

const (
	blockSize = 8
	rounds    = 8
)

// crypt encrypts or decrypts src into dst, depending on the schedule. The
// length of src is a multiple of blockSize.
func (s *Schedule) crypt(dst, src []byte) {
	//par:task
	for i := 0; i < len(src); i += blockSize {
		block := binary.BigEndian.Uint64(src[i:])
		binary.BigEndian.PutUint64(dst[i:], s.cryptBlock(block))
	}
}

// cryptBlock runs the cipher on one block.
func (s *Schedule) cryptBlock(block uint64) uint64 {
	a, b, c, d := uint16(block>>48), uint16(block>>32), uint16(block>>16), uint16(block)
	for round := range rounds {
		k := s[6*round : 6*round+6]
		a, b, c, d = mul(a, k[0]), b+k[1], c+k[2], mul(d, k[3])
		e := mul(a^c, k[4])
		f := mul((b^d)+e, k[5])
		e += f
		a, b, c, d = a^f, c^f, b^e, d^e
	}
	// The output step undoes the last round's exchange of the middle words.
	k := s[6*rounds:]
	a, b, c, d = mul(a, k[0]), c+k[1], b+k[2], mul(d, k[3])
	return uint64(a)<<48 | uint64(b)<<32 | uint64(c)<<16 | uint64(d)
}

// mul multiplies modulo the prime 2¹⁶+1, with 0 standing for 2¹⁶.
func mul(x, y uint16) uint16 {
	if x == 0 || y == 0 {
		return 1 - x - y // 2¹⁶ is −1, so this negates the other factor
	}
	return uint16(uint32(x) * uint32(y) % (1<<16 + 1))
}

// mulInverse returns the y for which mul(x, y) is 1. By Fermat's little
// theorem that is x to the power 2¹⁶−1.
func mulInverse(x uint16) uint16 {
	y := uint16(1)
	for range 16 {
		y = mul(y, x)
		x = mul(x, x)
	}
	return y
}
