package assembly

import (
	"slices"
	"strconv"
	"strings"
)

// The registers that instructions use without naming them, by their encodings.
const (
	ax register = iota
	cx
	dx
	bx
	sp
	bp
	si
	di
)

func amd64() *machine {
	names := map[string]namedRegister{}
	for i, n := range strings.Fields("AX CX DX BX SP BP SI DI R8 R9 R10 R11 R12 R13 R14 R15") {
		names[n], names[n+"B"] = namedRegister{register(i), word}, namedRegister{register(i), 1}
		if n[1] == 'X' {
			names[n[:1]+"L"], names[n[:1]+"H"] = names[n+"B"], names[n+"B"]
		}
	}
	for i := range register(32) {
		for k, prefix := range []string{"X", "Y", "Z"} {
			names[prefix+strconv.Itoa(int(i))] = namedRegister{firstVector + i, 16 << k}
		}
		names["K"+strconv.Itoa(int(i%8))] = namedRegister{firstMask + i%8, word}
	}
	return &machine{
		registers: names, sp: sp, zero: noRegister,
		passed: []register{ax, bx, cx, di, si, 8, 9, 10, 11}, floats: 15,
		dataSizes: map[string]int{"BYTE": 1, "WORD": 2, "LONG": 4, "QUAD": 8},
		callPush:  word,
		prologue: func(t *text, calls bool) (frame, locals int64) {
			if t.noFrame || t.frame == 0 && !calls {
				return t.frame, 0
			}
			return t.frame + word, word // BP is saved
		},
		control: controlAMD64, execute: executeAMD64, decode: decodeAMD64,
	}
}

func controlAMD64(in *instruction) control {
	switch {
	case in.op == "JMP":
		return jumps
	case in.op == "CALL":
		return calls
	case in.op == "RET":
		return returns
	case in.op[0] == 'J' || strings.HasPrefix(in.op, "LOOP"):
		return branches
	}
	return goesOn
}

var (
	// amd64Integer has the integer instructions, without the letter that gives their size.
	// Those that are missing here and below, and use no vector register, make a function Unknown.
	amd64Integer = words(`ADD ADC ADCX ADOX SUB SBB INC DEC NEG NOT AND OR XOR MOV LEA PUSH POP XCHG XADD CMPXCHG
		MUL IMUL DIV IDIV MULX CMP TEST BT BTS BTR BTC SHL SHR SAL SAR ROL ROR RCL RCR BSWAP CRC32
		MOVS STOS LODS CMPS SCAS NOP BSF BSR POPCNT LZCNT TZCNT
		SHLX SHRX SARX RORX BZHI BEXTR ANDN PDEP PEXT BLSI BLSR BLSMSK IMUL3 MOVBE MOVNTI`)
	amd64Replaces = words("SHLX SHRX SARX RORX BZHI BEXTR ANDN PDEP PEXT BLSI BLSR BLSMSK IMUL3 MOVBE MOVNTI")
	amd64Harmless = words(`LOCK REP REPN CLD STD CLC STC CMC SAHF PAUSE LFENCE MFENCE SFENCE VZEROUPPER VZEROALL
		EMMS ENDBR64 PREFETCHNTA PREFETCHT0 PREFETCHT1 PREFETCHT2`)
	amd64Clobbers = map[string][]register{
		"CPUID": {ax, bx, cx, dx}, "XGETBV": {ax, dx}, "CQO": {dx}, "CDQ": {dx}, "CWD": {dx}, "CDQE": {ax}, "CWDE": {ax}, "CBW": {ax},
	}
	// amd64Moves has the instructions that copy all of a vector register, unless they are masked.
	amd64Moves = words(`MOVO MOVOA MOVOU MOVUPS MOVUPD MOVAPS MOVAPD LDDQU VMOVDQU VMOVDQA VMOVUPS VMOVUPD VMOVAPS VMOVAPD
		VMOVDQU8 VMOVDQU16 VMOVDQU32 VMOVDQU64 VMOVDQA32 VMOVDQA64`)
	amd64Clears  = words("PXOR XORPS XORPD VPXOR VPXORD VPXORQ VXORPS VXORPD")
	amd64OneWord = words(`MOVQ VMOVQ MOVD MOVLPS MOVLPD MOVHPS MOVHPD VMOVLPS VMOVLPD VMOVHPS VMOVHPD PINSRQ VPINSRQ PEXTRQ VPEXTRQ
		VPBROADCASTQ CVTSD2SQ CVTTSD2SQ CVTSD2SL CVTTSD2SL CVTSD2SS CVTSQ2SS KMOVQ MOVDDUP`)
	amd64HalfWord = words(`MOVL VMOVD PINSRB PINSRW PINSRD VPINSRB VPINSRW VPINSRD PEXTRB PEXTRW PEXTRD VPEXTRB VPEXTRW VPEXTRD
		VPBROADCASTB VPBROADCASTW VPBROADCASTD KMOVB KMOVW KMOVD CVTSL2SD CVTSS2SD`)
	amd64Sizes = map[byte]int64{'B': 1, 'W': 2, 'L': 4, 'Q': 8}
)

func executeAMD64(a *analysis, s *state, in *instruction) {
	op, args := in.op, in.args
	if op == "MOVD" {
		op = "MOVQ"
	}
	stem, size := op[:len(op)-1], amd64Sizes[op[len(op)-1]]
	switch {
	case amd64Harmless[op]:
	case slices.ContainsFunc(args, func(o operand) bool { return o.kind == name }):
		a.giveUp()
	case amd64Clobbers[op] != nil:
		for _, r := range amd64Clobbers[op] {
			s.registers[r] = number
		}
	case slices.ContainsFunc(args, func(o operand) bool { return o.kind == inRegisters && o.regs[0] >= firstVector }):
		a.vectorAMD64(s, op, args)
	case size > 0 && amd64Integer[stem] && len(args) == 0:
		a.stringAMD64(s, stem)
	case size > 0 && amd64Integer[stem]:
		a.integerAMD64(s, stem, size, args)
	case strings.HasPrefix(op, "SET") && len(args) == 1:
		a.write(s, args[0], 1, number)
	case strings.HasPrefix(op, "CMOV") && len(op) > 5 && len(args) == 2:
		size = amd64Sizes[op[4]]
		a.write(s, args[1], size, a.read(s, args[0], size).or(a.read(s, args[1], size)))
	case len(op) == len("MOVBQZX") && strings.HasPrefix(op, "MOV") && op[6] == 'X' && len(args) == 2:
		size = amd64Sizes[op[3]]
		a.write(s, args[1], size, a.read(s, args[0], size))
	case op == "ADJSP" && len(args) == 1:
		s.registers[sp] = s.registers[sp].plus(a.read(s, args[0], word).negated())
	default:
		a.giveUp()
	}
}

// stringAMD64 executes a string instruction, repeated or not.
func (a *analysis) stringAMD64(s *state, stem string) {
	from, to := s.registers[si].plus(number), s.registers[di].plus(number)
	switch stem {
	case "MOVS":
		a.copy(s, to, from)
	case "STOS":
		a.store(s, to, word, s.registers[ax], false)
	case "LODS":
		s.registers[ax] = s.registers[ax].or(a.load(s, from, word))
	case "CMPS":
		a.load(s, from, word)
		fallthrough
	case "SCAS":
		a.load(s, to, word)
	default:
		a.giveUp()
	}
	s.registers[si], s.registers[di], s.registers[cx] = from, to, s.registers[cx].plus(number)
}

func (a *analysis) integerAMD64(s *state, stem string, size int64, args []operand) {
	src, dst := args[0], args[len(args)-1]
	read := func(o operand) value { return a.read(s, o, size) }
	if strings.HasPrefix(stem, "BT") && src.kind == inRegisters && dst.kind == inMemory {
		dst.known = false // the number of the bit may lie beyond the word
	}
	if src.kind == immediate && stem != "MOV" {
		src.offset = int64(int32(src.offset))
	}
	var v value
	switch stem {
	case "NOP":
		return
	case "CMP", "TEST", "BT":
		read(src)
		read(dst)
		return
	case "MOV":
		v = read(src)
	case "LEA":
		if src.kind != inMemory {
			a.giveUp()
			return
		}
		v = a.address(s, src)
	case "ADD":
		v = read(dst).plus(read(src))
	case "ADC", "ADCX", "ADOX":
		v = read(dst).plus(read(src)).plus(number)
	case "SUB", "SBB", "XOR":
		switch {
		case sameRegister(src, dst) && stem == "SBB":
			v = number
		case sameRegister(src, dst):
			v = constant(0)
		case stem == "XOR":
			v = a.mix(s, args, size)
		case stem == "SUB":
			v = read(dst).plus(read(src).negated())
		default:
			v = read(dst).plus(read(src).negated()).plus(number)
		}
	case "INC", "DEC":
		v = read(dst).plus(number)
	case "NEG", "NOT":
		v = read(dst).negated().plus(number)
	case "AND":
		v = read(dst).and(read(src))
	case "BSF", "BSR", "POPCNT", "LZCNT", "TZCNT":
		read(src)
		v = number
	case "PUSH":
		v, dst = read(src), memoryAt(sp)
		s.registers[sp] = s.registers[sp].plus(constant(-size))
	case "POP":
		v = read(memoryAt(sp))
		s.registers[sp] = s.registers[sp].plus(constant(size))
	case "XCHG", "XADD":
		if src.kind == inMemory {
			src, dst = dst, src
		}
		old := read(dst)
		if v = read(src); stem == "XADD" {
			v = v.plus(old)
		}
		a.write(s, dst, size, v) // first, since its address may depend on the other
		v, dst = old, src
	case "CMPXCHG":
		old := read(dst)
		a.write(s, dst, size, old.or(read(src)))
		v, dst = old.or(s.registers[ax]), registerOperand(ax, word)
	case "MULX":
		v = a.mix(s, []operand{src, registerOperand(dx, word)}, size)
		a.write(s, args[len(args)/2], size, v)
	case "MUL", "IMUL", "DIV", "IDIV":
		if len(args) > 1 {
			v = a.mix(s, args, size)
			break
		}
		dst = operand{kind: inRegisters, regs: []register{ax, dx}}
		if size == 1 {
			dst.regs = dst.regs[:1]
		}
		if v = a.mix(s, []operand{src, registerOperand(ax, word)}, size); strings.HasSuffix(stem, "DIV") {
			v.loose |= read(dst).objects()
		}
	default:
		if amd64Replaces[stem] {
			args = args[:len(args)-1]
		}
		v = a.mix(s, args, size)
	}
	if size < 4 && stem != "MOV" && dst.kind == inRegisters { // the rest of the register stays
		old := s.registers[dst.regs[0]]
		v, size = old.plus(v.truncated()), word
	}
	a.write(s, dst, size, v)
}

// vectorAMD64 executes an instruction that names a vector or mask register.
func (a *analysis) vectorAMD64(s *state, op string, args []operand) {
	var size int64
	for _, o := range args {
		size = max(size, o.width)
	}
	packed := strings.HasPrefix(strings.TrimPrefix(op, "V"), "P")
	switch {
	case amd64OneWord[op]:
		size = word
	case amd64HalfWord[op] || !packed && strings.HasSuffix(op, "SS"):
		size = 4
	case !packed && strings.HasSuffix(op, "SD"):
		size = word
	case strings.HasPrefix(op, "VCVT") || strings.HasPrefix(op, "VFPCLASS") || strings.HasPrefix(op, "V4") || strings.HasPrefix(op, "VP4"):
		size = 64 // the operand in memory may be wider than the registers
	}
	last := len(args) - 1
	if args[last].kind == immediate && last > 0 { // CMPPS and its like
		args, last = args[:last], last-1
	}
	switch dst := args[last]; {
	case strings.Contains(op, "MASKMOV") && last == 1:
		a.store(s, s.registers[di], size, a.mix(s, args, size), false)
	case strings.Contains(op, "STRI") || strings.Contains(op, "STRM"):
		a.mix(s, args, size)
		if strings.HasSuffix(op, "I") {
			s.registers[cx] = number
		}
	case last == 1 && (op == "MOVQ" || op == "VMOVQ" || op == "KMOVQ" || op == "MOVSD" && dst.kind == inMemory):
		a.write(s, dst, word, a.read(s, args[0], word))
	case last == 1 && amd64Moves[op]:
		a.write(s, dst, size, a.read(s, args[0], size).mixed())
	case amd64Clears[op] && last > 0 && last < 3 && sameRegister(args[0], args[1]):
		a.write(s, dst, size, number)
	case dst.kind == inMemory:
		a.store(s, a.address(s, dst), size, a.mix(s, args[:last], size), false)
	case dst.kind == inRegisters && dst.regs[0] < firstVector:
		a.write(s, dst, size, a.mix(s, args[:last], size))
	default:
		a.write(s, dst, word, a.mix(s, args, size))
	}
}
