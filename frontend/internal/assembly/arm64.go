package assembly

import (
	"slices"
	"strconv"
	"strings"
)

const (
	rsp register = 31
	zr           = firstMask // which arm64 has no other use for
)

func arm64() *machine {
	names := map[string]namedRegister{"RSP": {rsp, word}, "ZR": {zr, word}, "LR": {30, word}}
	var passed []register
	for i := range register(32) {
		n := strconv.Itoa(int(i))
		names["V"+n], names["F"+n] = namedRegister{firstVector + i, 16}, namedRegister{firstVector + i, 16}
		if i < 31 && i != 18 && i != 28 { // those are the platform's and g
			names["R"+n] = namedRegister{i, word}
		}
		if i < 16 {
			passed = append(passed, i)
		}
	}
	return &machine{
		registers: names, sp: rsp, zero: zr, passed: passed, floats: 16,
		dataSizes: map[string]int{"WORD": 4, "DWORD": 8},
		prologue: func(t *text, calls bool) (frame, locals int64) {
			if t.noFrame || t.frame == 0 && !calls {
				return 0, 0
			}
			padding := 16 - (t.frame+word)%16 // it holds the frame pointer, and LR lies below the locals
			return t.frame + word + padding, padding
		},
		control: controlARM64, execute: executeARM64, decode: decodeARM64,
	}
}

var (
	arm64Branches = words("BEQ BNE BCS BHS BCC BLO BMI BPL BVS BVC BHI BLS BGE BLT BGT BLE CBZ CBZW CBNZ CBNZW TBZ TBNZ")
	arm64Harmless = words(`NOOP YIELD DMB DSB ISB PRFM PRFUM BTI CLREX CMP CMPW CMN CMNW TST TSTW CCMP CCMPW CCMN CCMNW
		FCMPS FCMPD FCMPES FCMPED FCCMPS FCCMPD FCCMPES FCCMPED`)
	// arm64Integer has the integer instructions, without the W of their 32-bit forms. Those that are missing
	// here and below, and use no vector register, make a function Unknown.
	arm64Integer = words(`ADD ADDS ADC ADCS SUB SUBS SBC SBCS AND ANDS BIC BICS ORR ORN EOR EON ASR LSL LSR ROR EXTR
		MUL MNEG MADD MSUB SMULH UMULH SMULL UMULL SMADDL UMADDL SMSUBL UMSUBL SMNEGL UMNEGL SDIV UDIV REM UREM
		BFI BFM BFXIL MOVK SBFIZ SBFM SBFX UBFIZ UBFM UBFX CSEL CSINC CSINV CSNEG CINC CINV CNEG
		CRC32B CRC32H CRC32W CRC32X CRC32CB CRC32CH CRC32CW CRC32CX`)
	arm64Unary = words("NEG NEGS NGC NGCS MVN CLZ CLS RBIT REV REV16 REV32 SXTB SXTH SXTW UXTB UXTH UXTW MOVN MOVZ CSET CSETM")
	// arm64Moves gives the bytes that a move, load or store copies to or from each register.
	arm64Moves = map[string]int64{
		"MOVD": 8, "MOVW": 4, "MOVWU": 4, "MOVH": 2, "MOVHU": 2, "MOVB": 1, "MOVBU": 1, "FMOVS": 4, "FMOVD": 8, "FMOVQ": 16,
		"LDP": 8, "STP": 8, "LDPW": 4, "LDPSW": 4, "STPW": 4, "FLDPS": 4, "FSTPS": 4, "FLDPD": 8, "FSTPD": 8, "FLDPQ": 16, "FSTPQ": 16,
		"LDAR": 8, "LDARW": 4, "LDARH": 2, "LDARB": 1, "STLR": 8, "STLRW": 4, "STLRH": 2, "STLRB": 1,
		"LDXR": 8, "LDXRW": 4, "LDXRH": 2, "LDXRB": 1, "LDAXR": 8, "LDAXRW": 4, "LDAXRH": 2, "LDAXRB": 1,
	}
)

func controlARM64(in *instruction) control {
	switch {
	case in.op == "B" || in.op == "JMP":
		return jumps
	case in.op == "BL" || in.op == "CALL":
		return calls
	case in.op == "RET":
		return returns
	case arm64Branches[in.op]:
		return branches
	}
	return goesOn
}

func executeARM64(a *analysis, s *state, in *instruction) {
	op, args := in.op, in.args
	stem, size := op, int64(word)
	if !arm64Integer[op] && !arm64Unary[op] && strings.HasSuffix(op, "W") {
		stem, size = op[:len(op)-1], 4
	}
	last := len(args) - 1
	switch memory := slices.IndexFunc(args, func(o operand) bool { return o.kind == inMemory }); {
	case arm64Harmless[op]:
	case last < 1 || slices.ContainsFunc(args, func(o operand) bool { return o.kind == name && len(o.name) != len("EQ") }):
		a.giveUp()
	case memory >= 0:
		a.accessARM64(s, in, memory)
	case arm64Moves[op] > 0:
		a.write(s, args[last], arm64Moves[op], a.read(s, args[0], word))
	case arm64Integer[stem] || arm64Unary[stem]:
		a.write(s, args[last], size, a.integerARM64(s, stem, args))
	case args[last].kind == inRegisters && args[last].regs[0] >= firstVector && args[last].regs[0] != zr:
		a.write(s, args[last], word, a.mix(s, args, word))
	case op[0] == 'V' || op[0] == 'F':
		a.write(s, args[last], word, a.mix(s, args[:last], word))
	default:
		a.giveUp()
	}
}

// integerARM64 computes the result of an integer instruction.
func (a *analysis) integerARM64(s *state, stem string, args []operand) value {
	// With two operands, the second is both the left one and the result.
	right, left := a.read(s, args[0], word), a.read(s, args[1], word)
	switch stem {
	case "ADD", "ADDS":
		return left.plus(right)
	case "ADC", "ADCS":
		return left.plus(right).plus(number)
	case "SUB", "SUBS":
		return left.plus(right.negated())
	case "SBC", "SBCS":
		return left.plus(right.negated()).plus(number)
	case "NEG", "NEGS", "MVN":
		return right.negated().plus(number)
	case "AND", "ANDS":
		return left.and(right)
	case "BIC", "BICS":
		return left.and(right.negated().plus(constant(-1)))
	case "CLZ", "CLS":
		return number
	case "SXTB", "SXTH", "SXTW", "UXTB", "UXTH", "UXTW":
		return right.truncated()
	case "EOR":
		if sameRegister(args[0], args[1]) {
			return constant(0)
		}
	case "CSEL":
		return left.or(a.read(s, args[min(2, len(args)-1)], word))
	case "MADD":
		return left.plus(right.or(a.read(s, args[min(2, len(args)-1)], word)).mixed())
	case "BFI", "BFM", "BFXIL", "MOVK":
		last := len(args) - 1
		return a.read(s, args[last], word).plus(a.mix(s, args[:last], word))
	}
	if len(args) > 2 || arm64Unary[stem] {
		args = args[:len(args)-1]
	}
	return a.mix(s, args, word)
}

// accessARM64 executes an instruction whose operand of that number is in memory.
func (a *analysis) accessARM64(s *state, in *instruction, memory int) {
	at := in.args[memory]
	address, after := a.address(s, at), value{}
	if in.suffix != "" {
		if at.base < 0 || at.base >= firstVector {
			a.giveUp()
			return
		}
		if after = address; in.suffix == "P" {
			address = s.registers[at.base]
		}
	}
	other, size := in.args[0], arm64Moves[in.op]
	if memory == 0 {
		other = in.args[1]
	}
	switch {
	case other.kind != inRegisters && (memory == 0 || size == 0):
		a.giveUp()
	case len(in.args) == 3 && memory == 1: // an atomic update
		v := a.load(s, address, 2*word).or(a.read(s, other, word)).or(a.read(s, in.args[2], word)).mixed()
		a.store(s, address, 2*word, v, false)
		a.write(s, in.args[2], word, v)
		if strings.HasPrefix(in.op, "CAS") {
			a.write(s, other, word, v)
		}
	case size > 0 && memory == 0:
		for i, r := range other.regs {
			a.write(s, registerOperand(r, size), size, a.load(s, address.plus(constant(int64(i)*size)), size))
		}
	case size > 0 && other.kind != inRegisters:
		a.store(s, address, size, a.read(s, other, word), true)
	case size > 0:
		for i, r := range other.regs {
			a.store(s, address.plus(constant(int64(i)*size)), size, s.registers[r], true)
		}
	case strings.HasPrefix(in.op, "VLD"):
		size = 16 * int64(len(other.regs))
		a.write(s, other, size, a.load(s, address, size).mixed())
		after = after.plus(number) // the step may be implied
	case strings.HasPrefix(in.op, "VST"):
		a.store(s, address, 16*int64(len(other.regs)), a.read(s, other, word), false)
		after = after.plus(number)
	default:
		a.giveUp()
	}
	if after.terms != nil {
		s.registers[at.base] = after
	}
}
