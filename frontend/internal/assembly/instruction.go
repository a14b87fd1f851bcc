package assembly

import (
	"slices"
	"strconv"
	"strings"
)

// A register is an index into the state: the general ones come first.
type register int8

const (
	noRegister  register = -1
	firstVector register = 32
	firstMask   register = 64
	registers            = 72

	// The bases of memory operands that are not real registers.
	staticBase register = registers + iota
	framePointer
	localsPointer
	programCounter
)

type operandKind uint8

const (
	unreadable operandKind = iota
	immediate
	inRegisters
	inMemory
	addressOf // $ and a memory operand
	name      // a label or a condition
)

type operand struct {
	kind        operandKind
	regs        []register // one, a pair or a list
	width       int64      // of each of regs, in bytes
	altered     bool       // the register (or index) is shifted, scaled or extended, or a lane of it is meant
	base, index register
	offset      int64 // or an immediate's value
	known       bool  // offset is
	symbol      symbol
	internal    bool // the symbol is marked ABIInternal
	name        string
}

type instruction struct {
	op, suffix string
	args       []operand
	encoded    []instruction // what a run of BYTE or WORD stands for, at its first statement
	inside     bool          // it is a later statement of such a run
}

// Operations that stand for encoded instructions.
const (
	opEncoded = "encoded"
	opVector  = "vector" // computes its last operand, a vector register, from all of them
	opUnknown = "unknown"
)

// instructions parses the body of t.
func (m *machine) instructions(t *text) []instruction {
	t.parse.Do(func() {
		t.code = make([]instruction, len(t.body))
		labelled := map[int]bool{}
		for _, at := range t.labels {
			labelled[at] = true
		}
		for i, st := range t.body {
			in := &t.code[i]
			for in.op, st = st[0], st[1:]; len(st) > 1 && st[0] == "."; st = st[2:] {
				in.suffix += st[1]
			}
			for _, arg := range split(st) {
				in.args = append(in.args, m.operand(arg, t.file))
			}
		}
		for i := 0; i < len(t.code); i++ {
			if m.dataSizes[t.code[i].op] == 0 {
				continue
			}
			end := i + 1
			for end < len(t.code) && m.dataSizes[t.code[end].op] > 0 && !labelled[end] {
				end++
			}
			encoded := m.decodeRun(t.code[i:end])
			for k := i; k < end; k++ {
				t.code[k] = instruction{op: opEncoded, inside: k > i}
			}
			t.code[i].encoded = encoded
		}
	})
	return t.code
}

func (m *machine) decodeRun(run []instruction) []instruction {
	unknown := []instruction{{op: opUnknown}}
	var code []byte
	for _, in := range run {
		if len(in.args) != 1 || in.args[0].kind != immediate || !in.args[0].known {
			return unknown
		}
		for k := range m.dataSizes[in.op] {
			code = append(code, byte(in.args[0].offset>>(8*k)))
		}
	}
	var list []instruction
	for len(code) > 0 {
		in, n := m.decode(code)
		if n == 0 || n > len(code) {
			return unknown
		}
		list, code = append(list, in), code[n:]
	}
	return list
}

func registerOperand(r register, width int64) operand {
	return operand{kind: inRegisters, regs: []register{r}, width: width}
}

func memoryAt(base register) operand {
	return operand{kind: inMemory, base: base, index: noRegister, known: true}
}

func (m *machine) operand(t tokens, file int) operand {
	if len(t) == 0 {
		return operand{}
	}
	if t[0] == "$" {
		if o := m.memory(t[1:], file); o.kind == inMemory {
			o.kind = addressOf
			return o
		}
		n, ok := evaluate(t[1:])
		return operand{kind: immediate, offset: n, known: ok}
	}
	if r, ok := m.registers[t[0]]; ok {
		if slices.Contains(t, ":") {
			return operand{}
		}
		o := registerOperand(r.register, r.width)
		o.altered = len(t) > 1 && (r.register < firstVector || slices.Contains(t, "["))
		return o
	}
	if t[0] == "[" || t[0] == "(" && slices.Contains(t, ",") {
		o := operand{kind: inRegisters}
		for i, w := range t {
			r, ok := m.registers[w]
			if w == "-" || w == "g" {
				return operand{}
			} else if ok && t[i-1] != "." {
				o.regs, o.width = append(o.regs, r.register), r.width
			}
		}
		if len(o.regs) == 0 {
			return operand{}
		}
		return o
	}
	if n, ok := evaluate(t); ok && len(t) == 1 { // the predicate of CMPSD
		return operand{kind: immediate, offset: n, known: true}
	}
	if len(t) == 1 && t[0] != "g" && t[0] != "TLS" {
		return operand{kind: name, name: t[0]}
	}
	return m.memory(t, file)
}

// memory parses name+offset(base)(index*scale), of which each part may be missing.
func (m *machine) memory(t tokens, file int) operand {
	o := memoryAt(noRegister)
	pseudo := map[string]register{"SB": staticBase, "FP": framePointer, "SP": localsPointer, "PC": programCounter}
	start := -1
	for i := 0; i+2 < len(t) && start < 0; i++ {
		if _, ok := m.registers[t[i+1]]; t[i] == "(" && (ok || pseudo[t[i+1]] != 0) {
			start = i
		}
	}
	if start < 0 {
		return operand{}
	}
	offset := t[:start]
	for rest := t[start:]; len(rest) > 0; {
		end := closing(rest, 0)
		if end < 2 {
			return operand{}
		}
		inner := rest[1:end]
		r, isReal := m.registers[inner[0]]
		named := len(offset) > 0 && isWordByte(offset[0][0]) && offset[0][0] > '9'
		switch first := o.base == noRegister && o.index == noRegister && len(inner) == 1; {
		case first && pseudo[inner[0]] != 0 && (!isReal || named):
			if o.base = pseudo[inner[0]]; named && o.base != programCounter {
				o.internal = slices.Contains(offset, "ABIInternal")
				o.symbol, offset = cutSymbol(offset, file)
			}
			if o.base == localsPointer && (strings.HasPrefix(o.symbol.Name, "const_") || strings.HasSuffix(o.symbol.Name, "__size")) {
				return operand{} // a constant of go_asm.h, not the name of a local
			}
		case first && isReal:
			o.base = r.register
		case isReal && o.index == noRegister:
			o.index = r.register
			o.altered = len(inner) > 1 && !slices.Equal(inner[1:], tokens{"*", "1"})
		default:
			return operand{}
		}
		rest = rest[end+1:]
	}
	if len(offset) > 0 {
		if offset[0] == "*" {
			return operand{}
		}
		o.offset, o.known = evaluate(offset)
	}
	return o
}

// evaluate computes a constant expression.
func evaluate(t tokens) (int64, bool) {
	e := evaluator{rest: t}
	n := e.binary(0)
	return n, !e.failed && len(e.rest) == 0
}

type evaluator struct {
	rest   tokens
	failed bool
}

var precedence = map[string]int{"+": 1, "-": 1, "|": 1, "^": 1, "*": 2, "/": 2, "%": 2, "<<": 2, ">>": 2, "&": 2}

func (e *evaluator) next() string {
	if len(e.rest) == 0 {
		return ""
	}
	w := e.rest[0]
	e.rest = e.rest[1:]
	return w
}

func (e *evaluator) binary(above int) int64 {
	x := e.unary()
	for len(e.rest) > 0 && precedence[e.rest[0]] > above {
		op := e.next()
		switch y := e.binary(precedence[op]); {
		case op == "+":
			x += y
		case op == "-":
			x -= y
		case op == "|":
			x |= y
		case op == "^":
			x ^= y
		case op == "*":
			x *= y
		case op == "&":
			x &= y
		case op == "<<":
			x <<= uint64(y)
		case op == ">>":
			x >>= uint64(y)
		case y == 0:
			e.failed = true
		case op == "/":
			x /= y
		default:
			x %= y
		}
	}
	return x
}

func (e *evaluator) unary() int64 {
	switch w := e.next(); w {
	case "+":
		return e.unary()
	case "-":
		return -e.unary()
	case "~":
		return ^e.unary()
	case "(":
		x := e.binary(0)
		e.failed = e.next() != ")" || e.failed
		return x
	default:
		n, err := strconv.ParseUint(w, 0, 64)
		e.failed = e.failed || err != nil
		return int64(n)
	}
}
