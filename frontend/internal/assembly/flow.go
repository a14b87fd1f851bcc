package assembly

import (
	"go/types"
	"maps"
	"slices"
	"strings"
)

// A machine is an architecture whose registers are followed.
type machine struct {
	registers map[string]namedRegister
	sp, zero  register
	passed    []register // the general registers of ABIInternal
	floats    int        // the number of its floating-point ones
	dataSizes map[string]int
	// callPush is what a call takes of the stack. On entry the arguments start one word above SP.
	callPush int64
	// prologue returns how far a function lowers SP, and how far below SP on entry its locals end.
	prologue func(t *text, calls bool) (frame, locals int64)
	control  func(in *instruction) control
	execute  func(a *analysis, s *state, in *instruction)
	decode   func(code []byte) (in instruction, length int)
}

type namedRegister struct {
	register register
	width    int64
}

var machines = map[string]*machine{"amd64": amd64(), "arm64": arm64()}

// A control says where an instruction leads. The target is its last operand.
type control uint8

const (
	goesOn control = iota
	branches
	jumps
	calls
	returns
)

// A state is what the registers and the stack may hold at one instruction.
type state struct {
	registers [registers]value
	stack     map[int64]value // by offset from SP on entry; a word that is missing holds a number
	scattered objectSet       // what may be anywhere on the stack
}

func (s *state) clone() *state {
	c := *s
	c.stack = maps.Clone(s.stack)
	return &c
}

func (s *state) slot(offset int64) value {
	if v, ok := s.stack[offset]; ok {
		return v
	}
	return number
}

func (s *state) storeStack(offset, size int64, v value, surely bool) {
	if offset == anyOffset {
		s.scattered |= v.objects()
		return
	}
	surely = surely && size >= word
	for slot, held := range s.stack {
		if surely && offset <= slot && slot+word <= offset+size {
			delete(s.stack, slot)
		} else if overlaps(slot, offset, size) {
			held.loose |= v.objects()
			s.stack[slot] = held.plus(number)
		}
	}
	for at := offset; at < offset+size && v.objects() != 0; at += word {
		if surely {
			s.stack[at] = v
		} else {
			s.stack[at] = s.slot(at).or(v)
		}
	}
}

// join adds to s what t may hold, and reports whether that is more.
func (s *state) join(t *state) bool {
	changed := t.scattered&^s.scattered != 0
	s.scattered |= t.scattered
	or := func(v, w value) value {
		r := v.or(w)
		changed = changed || !r.equal(v)
		return r
	}
	for r := range s.registers {
		s.registers[r] = or(s.registers[r], t.registers[r])
	}
	for slot, v := range s.stack {
		s.stack[slot] = or(v, t.slot(slot))
	}
	for slot, w := range t.stack {
		if _, ok := s.stack[slot]; !ok {
			s.stack[slot] = or(number, w)
		}
	}
	return changed
}

// merge joins t into *s, which is nil where nothing has arrived yet.
func merge(s **state, t *state) bool {
	if *s == nil {
		*s = t.clone()
		return true
	}
	return (*s).join(t)
}

// A frame says where the pseudo-registers of the running function point.
type frame struct{ arguments, locals int64 }

// An analysis finds the effect of one function.
type analysis struct {
	program *program
	sizes   types.Sizes
	pkg     *types.Package // the function's, if its signature tells
	effect  Effect
	ownData []symbol // the writable data that it mentions

	objects    []object
	stored     map[place]objectSet // the addresses that it ever stores outside the stack
	storedMore bool
	running    []*text
	frame      frame
	steps      int
}

const (
	localsID objectID = iota + 1
	argumentsID

	maxSteps = 2_000_000
)

func (a *analysis) giveUp() { a.effect.Unknown = true }

// analyse follows t. Without a signature only Unknown of its effect has a meaning.
func analyse(p *program, t *text, sig *types.Signature, sizes types.Sizes) *analysis {
	a := &analysis{program: p, sizes: sizes, stored: map[place]objectSet{}, objects: []object{{}, {kind: locals}, {kind: arguments}}}
	a.effect = Effect{Params: make([]Use, 1), Variables: map[string]Use{}}
	entry := &state{stack: map[int64]value{}}
	entry.clobber(p.machine)
	entry.registers[p.machine.sp] = pointer(localsID, 0)

	var params, results []passedPointer
	if sig != nil {
		var free []register
		var floats int
		if t.inRegisters {
			free, floats = p.machine.passed, p.machine.floats
			for _, r := range free {
				entry.registers[r] = number
			}
		}
		for v := range sig.Params().Variables() {
			a.pkg = v.Pkg()
		}
		var end int64
		params, end = passedPointers(sig.Params(), 0, free, floats, sizes)
		results, _ = passedPointers(sig.Results(), end, free, floats, sizes)
		a.effect.Params = make([]Use, sig.Params().Len())
	}
	for k, param := range params {
		v := pointer(a.object(object{kind: parameter, param: param.index, elem: param.to, offset: int64(k)}), 0)
		if param.register == noRegister {
			entry.stack[word+param.offset] = v
		} else {
			entry.registers[param.register] = v
		}
	}
	for again := true; again && !a.effect.Unknown; again = a.storedMore {
		a.storedMore = false
		exit := a.run(t, entry.clone())
		if exit == nil {
			continue
		}
		for _, r := range results {
			if r.register == noRegister {
				a.publish(a.loadStack(exit, place{argumentsID, word + r.offset}, word))
			} else {
				a.publish(exit.registers[r.register])
			}
		}
		if sig == nil {
			a.publish(a.loadStack(exit, place{argumentsID, anyOffset}, word))
		}
	}
	return a
}

// clobber forgets what is in every register but SP.
func (s *state) clobber(m *machine) {
	for r := range register(registers) {
		if r == m.zero {
			s.registers[r] = constant(0)
		} else if r != m.sp {
			s.registers[r] = unset
		}
	}
}

// run follows t from the state on entry, which it uses up. It returns the state
// in which t returns, or nil if it never does.
func (a *analysis) run(t *text, entry *state) (exit *state) {
	m := a.program.machine
	sp, ok := entry.registers[m.sp].exact()
	if !ok || sp.plus != localsID || !t.whole || slices.Contains(a.running, t) {
		a.giveUp()
		return nil
	}
	code := m.instructions(t)
	targets, joins, makesCalls := make([]int, len(code)), make([]bool, len(code)+1), false
	for i := range code {
		c := m.control(&code[i])
		makesCalls = makesCalls || c == calls
		if targets[i] = -1; c == branches || c == jumps {
			if targets[i] = t.target(i); targets[i] >= 0 {
				joins[targets[i]] = true
			}
		}
	}
	size, localsEnd := m.prologue(t, makesCalls)
	defer func(outer frame) { a.frame, a.running = outer, a.running[:len(a.running)-1] }(a.frame)
	a.frame, a.running = frame{sp.offset + word, sp.offset - localsEnd}, append(a.running, t)
	entry.registers[m.sp] = pointer(localsID, sp.offset-size)

	before, pending := make([]*state, len(code)+1), make([]bool, len(code)+1)
	before[0], pending[0] = entry, true
	reach := func(i int, s *state) { pending[i] = merge(&before[i], s) || pending[i] }
	for start := 0; start >= 0 && !a.effect.Unknown; start = slices.Index(pending, true) {
		pending[start] = false
		s := before[start].clone()
		for i := start; s != nil && !a.effect.Unknown; i++ {
			if a.steps++; i == len(code) || a.steps > maxSteps {
				a.giveUp()
				break
			}
			if i > start && joins[i] {
				reach(i, s)
				break
			}
			in := &code[i]
			switch c := m.control(in); {
			case c == goesOn:
				a.execute(s, in)
			case targets[i] >= 0:
				if strings.HasPrefix(in.op, "LOOP") {
					s.registers[cx] = s.registers[cx].plus(number)
				}
				if reach(targets[i], s); c == jumps {
					s = nil
				}
			case c == calls:
				s = a.call(s, in, m.callPush)
			case c == branches:
				a.giveUp()
			default:
				if c == returns {
					s.registers[m.sp] = pointer(localsID, sp.offset)
				}
				if c == jumps || len(in.args) > 0 {
					s = a.call(s, in, 0)
				}
				if s != nil {
					merge(&exit, s)
				}
				s = nil
			}
		}
	}
	return exit
}

// target finds the instruction that the one at i jumps to, or returns -1.
func (t *text) target(i int) int {
	args := t.code[i].args
	if len(args) == 0 {
		return -1
	}
	o := args[len(args)-1]
	at, ok := t.labels[o.name]
	if o.kind == inMemory && o.base == programCounter && o.known {
		at, ok = i+int(o.offset), true
	}
	if !ok || at < 0 || at > len(t.code) || at < len(t.code) && t.code[at].inside {
		return -1
	}
	return at
}

var (
	memmove = symbol{Symbol: Symbol{"runtime", "memmove"}}
	ignored = words("NOP PCALIGN PCALIGNMAX PCDATA FUNCDATA END")
)

// call follows a call or a jump to another function.
func (a *analysis) call(s *state, in *instruction, push int64) *state {
	m := a.program.machine
	if len(in.args) != 1 || in.args[0].kind != inMemory || in.args[0].base != staticBase || in.args[0].offset != 0 {
		a.giveUp()
		return nil
	}
	sp := s.registers[m.sp]
	callee := a.program.texts[in.args[0].symbol]
	switch {
	case callee != nil && (callee.name.file != 0 || callee.inRegisters == in.args[0].internal):
		s.registers[m.sp] = sp.plus(constant(-push))
		if s = a.run(callee, s); s != nil {
			s.registers[m.sp] = sp
		}
	case in.args[0].symbol == memmove:
		to, from := s.registers[m.passed[0]], s.registers[m.passed[1]]
		if !in.args[0].internal {
			to, from = a.load(s, sp.plus(constant(word-push)), word), a.load(s, sp.plus(constant(2*word-push)), word)
		}
		a.copy(s, to, from)
		s.clobber(m)
	default:
		a.giveUp()
	}
	return s
}

func (a *analysis) execute(s *state, in *instruction) {
	switch {
	case ignored[in.op]:
	case in.op == opEncoded:
		for i := range in.encoded {
			a.execute(s, &in.encoded[i])
		}
	case in.op == opUnknown || slices.ContainsFunc(in.args, func(o operand) bool { return o.kind == unreadable }):
		a.giveUp()
	case in.op == opVector:
		a.write(s, in.args[len(in.args)-1], word, a.mix(s, in.args, in.args[0].width))
	default:
		a.program.machine.execute(a, s, in)
	}
}

// sameRegister reports whether x and y are one whole register.
func sameRegister(x, y operand) bool {
	return x.kind == inRegisters && y.kind == inRegisters && !x.altered && !y.altered && slices.Equal(x.regs, y.regs)
}
