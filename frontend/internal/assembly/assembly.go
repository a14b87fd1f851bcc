// Package assembly reads Go assembly and says what each function may do to memory.
//
// On amd64 and arm64 it follows, along every path, which objects each register and stack
// slot may point into. It assumes the rules of package unsafe: memory holds what its Go type
// says, an address stays in the object that it came from when a number or the distance between
// two addresses in one object is added to it, and a part of an address is no address.
package assembly

import (
	"cmp"
	"go/types"
	"maps"
	"slices"
)

// An Effect is what a function may do.
type Effect struct {
	// Unknown is set if it makes a system call, calls Go code or through a register, uses g or
	// thread-local storage, reads a clock or a random source, keeps state in data of its own,
	// uses a variable of another package, or cannot be followed.
	Unknown bool
	// Params has one Use for each parameter.
	Params []Use
	// Variables has the variables of its package that it mentions, each treated like a pointer
	// to it. Writable data that a GLOBL defines under a name that Go can declare is among them.
	Variables map[string]Use
	// MovesPointers is set if it may store a pointer that comes from a parameter or a variable
	// into memory other than its own frame, or into a result that can hold one.
	MovesPointers bool
}

// A Use is a set of ways in which memory is used.
type Use uint8

const (
	Reads       Use = 1 << iota // what the parameter's references point to directly
	Writes                      // likewise
	ReadsBelow                  // through pointers loaded from there, at any depth
	WritesBelow                 // likewise

	everyUse = Reads | Writes | ReadsBelow | WritesBelow
)

// A Symbol is a function or variable of Go. Pkg is "" for the assembly's own package.
type Symbol struct{ Pkg, Name string }

// A Package is the assembly of one Go package. It is safe for concurrent use.
type Package struct {
	builds []*program // one for each way in which its #ifdefs may go
}

// Read reads the assembly files of a package; read returns a file's text.
// It never fails: what it cannot follow gives a coarser Effect.
func Read(sFiles []string, includeDirs []string, goarch string, read func(path string) ([]byte, error)) *Package {
	src := &sources{
		includeDirs: includeDirs, goarch: goarch, read: read,
		files: map[string][]tokens{}, defined: map[string]bool{}, open: map[string]bool{},
	}
	p := &Package{}
	for done := -1; done != len(src.open); {
		done, p.builds = len(src.open), nil
		settings, complete := src.settings()
		for _, defined := range settings {
			prog := &program{machine: machines[goarch], texts: map[symbol]*text{}, data: map[symbol]*data{}}
			for i, file := range sFiles {
				statements, ok := src.preprocess(file, defined)
				prog.add(i+1, statements, ok && complete)
			}
			p.builds = append(p.builds, prog)
		}
	}
	return p
}

// Func returns the effect of the function of that name (without the package), given its
// Go signature. It returns false if no TEXT defines it.
func (p *Package) Func(name string, sig *types.Signature, sizes types.Sizes) (Effect, bool) {
	all := Effect{Params: make([]Use, sig.Params().Len()), Variables: map[string]Use{}}
	found := 0
	for _, prog := range p.builds {
		t := prog.lookup(name)
		if t == nil {
			continue
		}
		found++
		e := prog.effect(t, sig, sizes)
		all.Unknown = all.Unknown || e.Unknown
		all.MovesPointers = all.MovesPointers || e.MovesPointers
		for i, use := range e.Params {
			all.Params[i] |= use
		}
		for name, use := range e.Variables {
			all.Variables[name] |= use
		}
	}
	return all, found > 0
}

// Names lists, in order, the symbols of Go that the assembly mentions without defining them:
// variables that it uses and functions that it calls.
func (p *Package) Names() []Symbol {
	names := map[Symbol]bool{}
	for _, prog := range p.builds {
		for _, s := range prog.mentions {
			if s.file == 0 && prog.texts[s] == nil && prog.data[s] == nil {
				names[s.Symbol] = true
			}
		}
	}
	return slices.SortedFunc(maps.Keys(names), func(a, b Symbol) int {
		return cmp.Or(cmp.Compare(a.Pkg, b.Pkg), cmp.Compare(a.Name, b.Name))
	})
}

func (p *program) effect(t *text, sig *types.Signature, sizes types.Sizes) Effect {
	if p.machine == nil {
		return p.coarseEffect(t, sig, false)
	}
	a := analyse(p, t, sig, sizes)
	if a.effect.Unknown || slices.ContainsFunc(a.ownData, p.mayChange) {
		return p.coarseEffect(t, sig, true)
	}
	return a.effect
}

// mayChange reports whether some function may write the writable data s.
func (p *program) mayChange(s symbol) bool {
	for _, d := range p.data {
		if d.holdsAddresses {
			return true
		}
	}
	for _, t := range p.texts {
		if slices.ContainsFunc(p.reachedFrom(t), func(t *text) bool { return slices.Contains(t.mentions, s) }) &&
			t.name.file == 0 && analyse(p, t, nil, nil).effect.Unknown {
			return true
		}
	}
	return false
}
