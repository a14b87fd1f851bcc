package assembly

import (
	"go/types"
	"math"
	"slices"
)

type objectKind uint8

const (
	foreign      objectKind = iota // anything that makes a function Unknown
	locals                         // the stack, reached from SP
	arguments                      // the stack, reached from FP
	parameter                      // what a parameter leads to
	variable                       // a variable of the package, or what it leads to
	constantData                   // read-only
	ownData                        // writable, and out of Go's sight
)

// An object is memory that the function can address.
type object struct {
	kind   objectKind
	param  int
	symbol symbol
	elem   types.Type // it is a row of these; nil if its type is not known
	depth  int        // the number of loads between it and the parameter or variable
	parent objectID   // with offset, where the pointer to it was found
	offset int64
}

const (
	maxDepth  = 3 // objects deeper than this are taken together
	anyOffset = math.MinInt64
)

// A place is an offset in an object.
type place struct {
	object objectID
	offset int64
}

func (a *analysis) object(o object) objectID {
	i := slices.Index(a.objects, o)
	if i < 0 {
		if i = len(a.objects); i > maxObjects {
			a.giveUp()
			return 0
		}
		a.objects = append(a.objects, o)
	}
	return objectID(i)
}

// symbolAddress is the address of s.
func (a *analysis) symbolAddress(s symbol) value {
	o := object{kind: a.program.kindOf(s), symbol: s}
	switch o.kind {
	case foreign:
		a.giveUp()
	case constantData:
		o.symbol = symbol{}
	case variable:
		a.effect.Variables[s.Name] |= 0
		if a.pkg != nil {
			if v, ok := a.pkg.Scope().Lookup(s.Name).(*types.Var); ok {
				o.elem = v.Type()
			}
		}
	}
	if o.kind != constantData && a.program.data[s] != nil && !slices.Contains(a.ownData, s) {
		a.ownData = append(a.ownData, s)
	}
	return pointer(a.object(o), 0)
}

// address computes the address that a memory operand stands for.
func (a *analysis) address(s *state, o operand) value {
	v := constant(0)
	switch o.base {
	case noRegister:
	case staticBase:
		v = a.symbolAddress(o.symbol)
	case framePointer:
		v = pointer(argumentsID, a.frame.arguments)
	case localsPointer:
		v = pointer(localsID, a.frame.locals)
	case programCounter:
		a.giveUp()
	default:
		v = s.registers[o.base]
	}
	if o.index != noRegister {
		index := s.registers[o.index]
		if o.altered || o.index >= firstVector {
			index = index.mixed()
		}
		v = v.plus(index)
	}
	return v.plus(value{terms: []term{{known: o.known, offset: o.offset}}})
}

// places lists where an address may lead.
func (a *analysis) places(address value) []place {
	var list []place
	for _, t := range address.terms {
		switch {
		case t.plus != 0 && t.known && t.minus == 0:
			list = append(list, place{t.plus, t.offset})
		case t.plus != 0:
			list = append(list, place{t.plus, anyOffset})
		case t.unset || t.known && t.minus == 0 && t.offset < page: // on a path that cannot be taken, or faults
		case address.loose == 0:
			a.giveUp() // a number is used as an address
		}
	}
	for id := range address.loose.all() {
		list = append(list, place{id, anyOffset})
	}
	if len(list) == 0 {
		a.giveUp()
	}
	return list
}

func (a *analysis) record(o object, use Use) {
	if use == Writes && o.kind != parameter && (o.kind != variable || a.program.data[o.symbol] != nil) {
		a.giveUp()
	}
	if o.depth > 0 {
		use *= ReadsBelow
	}
	switch o.kind {
	case parameter:
		a.effect.Params[o.param] |= use
	case variable:
		a.effect.Variables[o.symbol.Name] |= use
	}
}

// load reads at most size bytes.
func (a *analysis) load(s *state, address value, size int64) value {
	var v value
	for _, p := range a.places(address) {
		if p.object == localsID || p.object == argumentsID {
			v = v.or(a.loadStack(s, p, size))
			continue
		}
		a.record(a.objects[p.object], Reads)
		v = v.or(a.content(p, size))
		for at, stored := range a.stored {
			if at.object == p.object && (at.offset == anyOffset || p.offset == anyOffset || overlaps(at.offset, p.offset, size)) {
				v.loose |= stored
			}
		}
	}
	if v.terms == nil {
		return number
	}
	return v
}

// overlaps reports whether the word at slot has a byte among the size from offset on.
func overlaps(slot, offset, size int64) bool { return offset < slot+word && slot < offset+size }

// content is what a place held when the function was called.
func (a *analysis) content(p place, size int64) value {
	o := a.objects[p.object]
	if o.kind != parameter && o.kind != variable || o.elem != nil && !holdsPointers(o.elem) || o.elem == nil && size < word {
		return number
	}
	below := object{kind: o.kind, param: o.param, symbol: o.symbol, depth: maxDepth + 1}
	if o.elem == nil || p.offset == anyOffset {
		return looseIn(a.object(below).set())
	}
	stride := a.sizes.Sizeof(o.elem)
	var found objectSet
	for at := p.offset &^ (word - 1); at < p.offset+size; at += word {
		offset := (at%stride + stride) % stride
		to, ok := pointerAt(o.elem, offset, a.sizes)
		if !ok {
			continue
		}
		target := below
		if o.depth < maxDepth && len(a.objects) < maxObjects/2 || a.hasChild(p.object, offset) {
			target.elem, target.depth, target.parent, target.offset = to, o.depth+1, p.object, offset
		}
		id := a.object(target)
		if at == p.offset && size == word {
			return pointer(id, 0)
		}
		found |= id.set()
	}
	return looseIn(found)
}

func (a *analysis) hasChild(parent objectID, offset int64) bool {
	return slices.ContainsFunc(a.objects, func(o object) bool { return o.parent == parent && o.offset == offset })
}

func (a *analysis) loadStack(s *state, p place, size int64) value {
	v := looseIn(s.scattered)
	if a.sizes == nil && (p.offset >= word || p.object == argumentsID) {
		v.loose |= a.object(object{kind: parameter}).set() // without a signature any argument may be a pointer
	}
	if held, ok := s.stack[p.offset]; ok && size == word {
		held.loose |= v.loose
		return held
	}
	for slot, held := range s.stack {
		if p.offset == anyOffset && (slot < word || p.object == argumentsID) || p.offset != anyOffset && overlaps(slot, p.offset, size) {
			if size < word {
				held = held.truncated()
			}
			v.loose |= held.objects()
		}
	}
	return v
}

// store writes v to at most size bytes, and to all of them if surely is set.
func (a *analysis) store(s *state, address value, size int64, v value, surely bool) {
	if size < word {
		v = v.truncated()
	} else if size > word {
		v = v.mixed()
	}
	places := a.places(address)
	for _, p := range places {
		if p.object == localsID || p.object == argumentsID {
			s.storeStack(p.offset, size, v, surely && len(places) == 1)
			continue
		}
		a.record(a.objects[p.object], Writes)
		a.publish(v)
		if size > word {
			p.offset = anyOffset
		}
		if objects := v.objects(); objects&^a.stored[p] != 0 {
			a.stored[p] |= objects
			a.storedMore = true
		}
	}
}

// publish notes that v leaves the function.
func (a *analysis) publish(v value) {
	for id := range v.objects().all() {
		switch o := a.objects[id]; {
		case o.kind == ownData || o.kind == variable && o.depth == 0 && a.program.data[o.symbol] != nil:
			a.giveUp()
		case o.kind == parameter || o.kind == variable:
			a.effect.MovesPointers = true
		}
	}
}

// copy moves any number of bytes from one address to another.
func (a *analysis) copy(s *state, to, from value) {
	a.store(s, to.plus(number), word, a.load(s, from.plus(number), word).mixed(), false)
}

// read returns the value of an operand, of which at most size bytes are used if it is in memory.
func (a *analysis) read(s *state, o operand, size int64) value {
	switch o.kind {
	case immediate:
		if o.known {
			return constant(o.offset)
		}
	case inMemory:
		return a.load(s, a.address(s, o), size)
	case addressOf:
		return a.address(s, o)
	case inRegisters:
		var v value
		for _, r := range o.regs {
			v = v.or(s.registers[r])
		}
		if o.altered || len(o.regs) > 1 {
			return v.mixed()
		}
		return v
	}
	return number
}

// mix is any computation on the operands.
func (a *analysis) mix(s *state, operands []operand, size int64) value {
	var objects objectSet
	for _, o := range operands {
		v := a.read(s, o, size)
		if size < word && o.kind == inRegisters && o.regs[0] < firstVector {
			v = v.truncated()
		}
		objects |= v.objects()
	}
	return looseIn(objects)
}

// write replaces size bytes of an operand in memory, or all of a register.
func (a *analysis) write(s *state, o operand, size int64, v value) {
	switch o.kind {
	case inMemory:
		a.store(s, a.address(s, o), size, v, true)
	case inRegisters:
		if size < word {
			v = v.truncated()
		}
		for _, r := range o.regs {
			if o.altered {
				v = v.or(s.registers[r]).mixed()
			}
			if r != a.program.machine.zero {
				s.registers[r] = v
			}
		}
	default:
		a.giveUp()
	}
}
