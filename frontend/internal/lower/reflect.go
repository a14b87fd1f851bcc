package lower

import (
	"go/types"
	"strconv"
	"strings"

	"github.com/parc/parc/internal/heap"
)

// Reflection is lowered by type. A reflect.Value refers to a handle, which is a box around the address of the value,
// and a reflect.Type to a handle that holds nothing. An operation is a dynamic call, so it becomes plain loads, stores
// and calls for just the types that get to it.

// reflectOp begins the method of each operation.
const reflectOp = "·reflect."

// A handle is the tag of one, without the Tag made for it.
type handle struct {
	of   *heap.Tag // of the type
	role handleRole
}

// A handleRole says what a handle stands for.
type handleRole uint8

const (
	boxed         handleRole = iota // no handle, but an interface value
	place                           // the value at the address
	sealed                          // the same, got through an unexported field, so that it can only be read
	address                         // the address itself
	sealedAddress                   // that of a sealed value
	// The result of reflect.New and its Elem are an address and a place. They have roles of their own so that setting
	// such a variable is not mixed up with all other values of its type.
	newAddress
	newPlace
	described // the type
)

// reflection holds the handles made so far.
type reflection struct {
	givenUp   bool // every operation is opaque
	handles   map[*heap.Tag]handle
	tags      map[handle]*heap.Tag
	described map[handle]*heap.Site
	names     map[methodKey]string  // of the operations that name a type
	named     map[string]types.Type // by their methods
}

func newReflection() reflection {
	return reflection{
		handles: map[*heap.Tag]handle{}, tags: map[handle]*heap.Tag{}, described: map[handle]*heap.Site{},
		names: map[methodKey]string{}, named: map[string]types.Type{},
	}
}

func (p *program) Coarsen() bool {
	helps := !p.givenUp && len(p.handles) > 0
	p.givenUp = true
	return helps
}

func isValue(t types.Type) bool {
	s, ok := t.Underlying().(*types.Struct)
	return ok && s.NumFields() > 0 && s.Field(0).Name() == "typ_" && s.Field(0).Pkg().Path() == "reflect"
}

func (p *program) handleTag(t types.Type, r handleRole) *heap.Tag {
	h := handle{p.boxTag(t), r}
	if p.tags[h] == nil {
		p.tags[h] = &heap.Tag{Type: types.NewPointer(t), Reflects: true}
		p.handles[p.tags[h]] = h
	}
	return p.tags[h]
}

// handleAt returns a handle for the value of type t that a pointer or a slice refers to.
func (b *builder) handleAt(addr value, t types.Type, r handleRole) value {
	return b.enclose(b.prog.handleTag(t, r), addr.as(types.NewPointer(t)))
}

// handleOf returns a handle for a copy of a value.
func (b *builder) handleOf(v value, r handleRole) value {
	copied := b.make(types.NewPointer(v.typ))
	b.storeSilently(copied, 0, v)
	return b.handleAt(copied, v.typ, r)
}

// describe returns the handle of a type.
func (b *builder) describe(t types.Type) value {
	p := b.prog
	h := handle{p.boxTag(t), described}
	if p.described[h] == nil {
		p.described[h] = p.newSite(heap.Global, p.layouts.Of(types.NewStruct(nil, nil)), b.pos)
		p.described[h].Tag, p.described[h].Name = p.handleTag(t, described), "a reflect.Type"
	}
	return b.static(p.described[h], anyType)
}

// reflect applies an operation to the handle in a Value or a Type, or to a box. Operands and the result are single references.
func (b *builder) reflect(v value, op string, operands ...value) value {
	var args []value
	for _, operand := range operands {
		args = append(args, value{vars: []heap.Var{operand.ref()}})
	}
	return b.try(v, reflectOp+op, anyType, args...)
}

// valueAs returns what a handle stands for, assigned or converted to a type.
func (b *builder) valueAs(h value, t types.Type) value {
	if len(b.layout(t).Pointers) == 0 {
		b.reflect(h, "copy")
		return b.zero(t)
	}
	return b.try(h, reflectOp+b.prog.naming("as", t), t)
}

// naming returns an operation that has a type in its name.
func (p *program) naming(op string, t types.Type) string {
	key := methodKey{p.boxTag(t), op}
	if p.names[key] == "" {
		p.names[key] = op + " " + strconv.Itoa(len(p.names))
		p.named[reflectOp+p.names[key]] = t
	}
	return p.names[key]
}

// typeIn returns the type that a method names, if it is that operation, and else nil.
func (p *program) typeIn(method, op string) types.Type {
	if strings.HasPrefix(method, reflectOp+op+" ") {
		return p.named[method]
	}
	return nil
}

// conversion returns the operation that gives a handle's value as one of the wanted type, or "" if it is none.
func conversion(h handle, wanted types.Type) string {
	t := h.of.Type
	if h.role == address {
		t = types.NewPointer(t)
	}
	_, fromSlice := t.Underlying().(*types.Slice)
	_, toArray := wanted.Underlying().(*types.Array)
	switch iface, toInterface := wanted.Underlying().(*types.Interface); {
	case h.role == sealed || h.role == sealedAddress:
		return ""
	case types.IsInterface(t) && toInterface:
		return "load"
	case toInterface && types.Implements(t, iface):
		return "box"
	case toInterface || types.IsInterface(t) || isUnsafePointer(t) != isUnsafePointer(wanted):
		return ""
	case fromSlice && toArray && types.ConvertibleTo(t, wanted):
		return "elements"
	case types.ConvertibleTo(t, wanted):
		return "load"
	}
	return ""
}

// isDeep reports whether a type is a pointer to a pointer. Reflection could go on taking addresses for ever, so no
// type is made for the address of one: its handle serves as its box, and a variable for it is taken for an interface.
func isDeep(t types.Type) bool {
	outer, ok := t.(*types.Pointer)
	if ok {
		_, ok = outer.Elem().(*types.Pointer)
	}
	return ok
}

// describePointerTo returns the handle of the type *t.
func (b *builder) describePointerTo(t types.Type) value {
	if isDeep(t) {
		return b.either(b.describe(t), b.describe(anyType)) // the first is its own Elem
	}
	return b.describe(types.NewPointer(t))
}

// reflects returns the function that a call runs on a handle, or nil if it does nothing.
func (p *program) reflects(h handle, call *heap.Instr) *heap.Func {
	if p.givenUp {
		return p.untyped(heap.Immutable, call, func(b *builder, self value, args []value) value {
			for _, v := range append(args, self) {
				b.escape(v, "is passed to package reflect")
			}
			b.perform(heap.Opaque|heap.Goexit, "uses reflection on more types than parc can follow")
			return b.world(anyType)
		})
	}
	op, isOp := strings.CutPrefix(call.Method, reflectOp)
	own := h
	if role, isNew := map[handleRole]handleRole{newAddress: address, newPlace: place}[h.role]; isNew {
		h.role = role
	}
	if wanted := p.typeIn(call.Method, "as"); wanted != nil {
		op = conversion(h, wanted)
	}
	var emit func(reflector) value
	switch {
	case h.role == described && !isOp:
		return p.typeMethod(h.of.Type, call)
	case op == heap.Format || op == inspect:
		return p.walker(p.tags[own], op)
	case p.typeIn(call.Method, "mapFrom") != nil && h.role == described:
		key := p.typeIn(call.Method, "mapFrom")
		emit = func(r reflector) value { return r.describe(types.NewMap(key, r.typ)) }
	case h.role == described:
		emit = typeOperation(op, h.of.Type)
	case h.role == boxed:
		emit = boxOperation(op, h.of.Type)
	case own.role == newAddress && op == "elem":
		emit = func(r reflector) value { return r.handleAt(r.addr, r.typ, newPlace) }
	case own.role == newPlace && op == "index":
		h.role, emit = newPlace, placeOperation(op, h.of.Type)
	case h.role == address:
		emit = addressOperation(op, h.of.Type)
	case h.role == sealedAddress:
		emit = sealedAddressOperation(op, h.of.Type)
	case h.role == sealed && op == "sealedAddr":
		emit = func(r reflector) value { return r.handleAt(r.addr, r.typ, sealedAddress) }
	case h.role == sealed && op == "sealedConvert": // the result leads to the same memory, and is sealed too
		emit = func(r reflector) value { r.reflect(r.self, "copy"); return r.self }
	case isOp && (h.role == place || !changesValue(call.Method) && op != "method" && !strings.HasPrefix(op, "call") && op != "addr"):
		emit = placeOperation(op, h.of.Type)
	}
	if emit == nil {
		return nil
	}
	type key struct {
		handle
		op string
	}
	return p.synthetic(key{own, op}, "reflection", func(b *builder) {
		b.reflecting = true
		self, args := b.declare([]types.Type{anyType, anyType})
		r := reflector{b, self, value{}, h.of.Type, h.role, args[0], args[1]}
		if h.role != described && h.role != boxed {
			r.addr = b.loadSilently(self, 0, types.NewPointer(r.typ))
		}
		b.give(emit(r))
	})
}

// changesValue reports whether a method is an operation that writes.
func changesValue(method string) bool { return strings.HasPrefix(method, reflectOp+"set") }

// A reflector emits one operation for one type.
type reflector struct {
	*builder
	self, addr value
	typ        types.Type
	role       handleRole
	x, y       value // the operands
}

func (r reflector) value() value { return r.load(r.addr) }

// anyOf returns a reference that is any of some, perhaps of none.
func (b *builder) anyOf(refs []value) value {
	v, _ := b.union(anyType, 0, refs...)
	return v
}
