package gocmd

import "slices"

// A commandLine is what follows the verb and any -C flag.
type commandLine struct {
	args     []string
	settings []setting // the flags in args that go itself reads, in order
	patterns []string
}

// A setting is one use of a flag.
type setting struct {
	name, value string
	traits      traits
	start, end  int // it occupies args[start:end]
}

func (s setting) String() string { return "-" + s.name + "=" + s.value }

// flagsFor returns the flags on the line that have any of the wanted traits.
func (l commandLine) flagsFor(wanted traits) []string {
	var flags []string
	for _, s := range l.settings {
		if s.traits&wanted != 0 {
			flags = append(flags, s.String())
		}
	}
	return flags
}

// argsWith returns the arguments with the overrides in force. A flag that is
// already there is replaced where it stands, since to go test it may also mark
// the end of the packages. The others go in front.
func (l commandLine) argsWith(overrides ...setting) []string {
	args := slices.Clone(l.args)
	for _, s := range slices.Backward(l.settings) {
		if i := slices.IndexFunc(overrides, s.sameFlag); i >= 0 {
			args = slices.Replace(args, s.start, s.end, overrides[i].String())
		}
	}
	var added []string
	for _, override := range overrides {
		if !slices.ContainsFunc(l.settings, override.sameFlag) {
			added = append(added, override.String())
		}
	}
	return append(added, args...)
}

func (s setting) sameFlag(other setting) bool { return s.name == other.name }
