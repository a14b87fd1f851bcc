package heap

import (
	"go/token"
	"go/types"
)

// A Site stands for the objects that one instruction allocates, or for one that always exists. In a
// library, several instructions that allocate one type may share a site.
type Site struct {
	ID     int
	Kind   SiteKind
	Layout *Layout
	Tag    *Tag   // of a box or closure
	Name   string // of a variable
	Pos    token.Pos
	// Standard marks the standard library's variables and what it initializes them with. Its closed
	// packages leave those as they are, even when they are handed one.
	Standard bool
	Exported bool // it is a variable that other packages can name
	// Preset marks a package variable that the linker, or code that is not seen, may give a value.
	Preset bool
}

// A SiteKind is a kind of object.
type SiteKind uint8

const (
	Object    SiteKind = iota // a variable, or the result of new or &T{}
	Container                 // a map, a channel or the array of a slice
	Immutable                 // a box or a closure
	Global                    // a package variable or a declared function
	World                     // everything that unanalysed code can reach
	Frozen                    // the errors, contexts and file descriptions that models return
)

// Unknown reports whether the site stands for objects of every type.
func (s *Site) Unknown() bool { return s.Kind >= World }

// String names the site for the user.
func (s *Site) String() string {
	switch {
	case s.Unknown():
		return "memory that is not analysed"
	case s.Kind == Global && s.Name != "":
		return s.Name
	case s.Tag != nil && s.Tag.Func != nil:
		return "closure"
	}
	return types.TypeString(s.Layout.Type, func(*types.Package) string { return "" })
}

// A Tag is the dynamic type of a box, or the function of a closure.
type Tag struct {
	Type types.Type
	Func *Func
	// Modelled is set if a model may return a value of the type as part of Frozen.
	Modelled bool
	Reflects bool // the box is no interface value, but what a reflect.Value or a reflect.Type refers to
}

// Admits reports whether an object of the site can have the tag.
func (s *Site) Admits(tag *Tag) bool {
	return s.Tag == tag || s.Kind == World || s.Kind == Frozen && tag.Modelled
}

// A Program gives the analyses the functions that they ask for, lowering each on first use.
type Program interface {
	// Open fills in the blocks of f.
	Open(f *Func)
	// Dispatch returns the target of a dynamic call on an object of the site, or nil if it has none.
	Dispatch(on *Site, call *Instr) *Func
	// Exposed returns the functions that unanalysed code can call once it holds an object of the site.
	Exposed(s *Site) []*Func
	// Coarsen makes Dispatch treat reflection as code that is not analysed, and reports whether that changes anything.
	Coarsen() bool
	// Roots returns where execution starts.
	Roots() Roots
	// Linked reports whether two functions may be in one executable.
	Linked(f, g *Func) bool
	// Layout returns the layout of a value of type t.
	Layout(t types.Type) *Layout
}

// Roots are the ways into a program.
type Roots struct {
	Mains         []*Func // each initializes and runs one executable
	Exports       *Func   // hands to the world whatever unseen callers can name
	Open          bool    // there are such callers
	World, Frozen *Site
	Thrown        *Site // its one cell holds the values of panics
	Mapped        *Site // memory that a file or another process may share
}

// Yield names the function that an Interleaved call passes to its iterator. It is also the Kind of the
// write by which that function shows the iterator that it runs the body of a loop.
const Yield = "·yield"

// Methods that every type has in the IR. They stand for the standard library's reflection.
const (
	Format   = "·format"   // read a value as fmt does, calling its String or Error method
	Describe = "·describe" // call Error or String, as the runtime does for a panic value
	Permute  = "·permute"  // reorder the elements of a slice
)

// Poll is the method that stands for a select which only tries to receive from a context's Done.
const Poll = "·poll"
