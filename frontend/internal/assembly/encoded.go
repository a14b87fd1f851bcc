package assembly

import (
	"encoding/binary"
	"slices"
)

// This file decodes instructions that are written as numbers. People do that for vector
// instructions that the assembler once lacked, so only those are known. Length 0 means any other.

// amd64VectorOpcodes has, for the opcode maps 0F, 0F38 and 0F3A, the ranges of opcodes
// that write nothing but the vector register in their reg field.
var amd64VectorOpcodes = [4][][2]byte{
	1: {{0x10, 0x10}, {0x12, 0x12}, {0x14, 0x16}, {0x28, 0x28}, {0x51, 0x70}, {0x74, 0x76}, {0x7c, 0x7d}, {0xc6, 0xc6},
		{0xd0, 0xd5}, {0xd8, 0xe6}, {0xe8, 0xef}, {0xf1, 0xf6}, {0xf8, 0xfe}},
	2: {{0x00, 0x0b}, {0x18, 0x1a}, {0x1c, 0x25}, {0x28, 0x2b}, {0x30, 0x41}, {0x58, 0x5a}, {0x78, 0x79}, {0x96, 0xbf}, {0xc8, 0xcf}, {0xdb, 0xdf}},
	3: {{0x00, 0x0f}, {0x18, 0x18}, {0x20, 0x22}, {0x38, 0x38}, {0x40, 0x46}, {0xcc, 0xcf}, {0xdf, 0xdf}},
}

func decodeAMD64(code []byte) (instruction, int) {
	const longest = 15
	var padded [longest + 1]byte
	copy(padded[:], code)
	n := 0
	next := func() byte { n++; return padded[n-1] }

	var table, rex, prefix byte // the low bits of rex extend the fields reg, index and base
	second := noRegister
	switch b := next(); b {
	case 0x90:
		return instruction{op: "NOP"}, 1
	case 0xc4, 0xc5:
		b1 := next()
		table, rex = 1, ^b1>>5&4
		if b == 0xc4 {
			table, rex, b1 = b1&31, ^b1>>5, next()
		}
		second, prefix = firstVector+register(^b1>>3&15), [4]byte{0, 0x66, 0xf3, 0xf2}[b1&3]
	default:
		if b == 0x66 || b == 0xf2 || b == 0xf3 {
			prefix, b = b, next()
		}
		if b&0xf0 == 0x40 {
			rex, b = b, next()
		}
		if b != 0x0f {
			return instruction{}, 0
		}
		if table = 1; padded[n] == 0x38 || padded[n] == 0x3a {
			table = 2 + (next()-0x38)/2
		}
	}
	opcode, modrm := next(), next()
	if table > 3 || !(table == 1 && opcode == 0x7e && prefix == 0xf3) &&
		!slices.ContainsFunc(amd64VectorOpcodes[table], func(r [2]byte) bool { return r[0] <= opcode && opcode <= r[1] }) {
		return instruction{}, 0
	}
	field := func(b, extension byte) register { return register(b&7 | rex>>extension&1<<3) }
	src := registerOperand(firstVector+field(modrm, 0), 32)
	if mod := modrm >> 6; mod < 3 {
		src = memoryAt(field(modrm, 0))
		if modrm&7 == 4 {
			sib := next()
			if src.base = field(sib, 0); field(sib>>3, 1) != sp {
				src.index, src.altered = field(sib>>3, 1), sib>>6 != 0
			}
		}
		if src.width = 32; table == 1 && second == noRegister && (opcode == 0x12 && prefix == 0xf2 || opcode == 0x7e) {
			src.width = word
		}
		switch {
		case mod == 0 && src.base&7 == bp: // an absolute address, or one from the program counter
			return instruction{}, 0
		case mod == 1:
			src.offset = int64(int8(next()))
		case mod == 2:
			src.offset, n = int64(int32(binary.LittleEndian.Uint32(padded[n:]))), n+4
		}
	} else if table == 1 && opcode == 0x6e || table == 3 && (opcode == 0x20 || opcode == 0x22) {
		src = registerOperand(field(modrm, 0), word)
	}
	if table == 3 || table == 1 && (opcode == 0x70 || opcode == 0xc6) {
		n++ // an immediate
	}
	args := []operand{src}
	if second != noRegister {
		args = append(args, registerOperand(second, 32))
	}
	return instruction{op: opVector, args: append(args, registerOperand(firstVector+field(modrm>>3, 2), 32))}, n
}

func decodeARM64(code []byte) (instruction, int) {
	w := binary.LittleEndian.Uint32(code)
	field := func(shift int) register { return register(w >> shift & 31) }
	vector := func(shift int) operand { return registerOperand(firstVector+field(shift), 16) }
	const copies, copiesMask = 0x0e000400, 0x9fe08400 // these move between vector and general registers
	switch {
	case w&0xbe400000 == 0x0c400000: // loads of up to four vector registers
		at, list := memoryAt(field(5)), operand{kind: inRegisters, altered: true}
		for i := range register(4) {
			list.regs = append(list.regs, firstVector+(field(0)+i)%32)
		}
		in := instruction{op: "VLD"}
		if w>>23&1 != 0 {
			if in.suffix = "P"; field(16) != 31 {
				at.index = field(16)
			}
		}
		in.args = []operand{at, list}
		return in, 4
	case w&0x8e000000 == 0x0e000000 && w&0x10000000 == 0 && w&copiesMask != copies, w>>24 == 0xce, w>>24 == 0x5e:
		return instruction{op: opVector, args: []operand{vector(5), vector(10), vector(16), vector(0)}}, 4
	}
	return instruction{}, 0
}
