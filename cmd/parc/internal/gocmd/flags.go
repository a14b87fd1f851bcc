package gocmd

import (
	"slices"
	"strings"
)

// traits say how a flag is written and which other go commands need it.
type traits uint8

const (
	valued    traits = 1 << iota // takes a value, which may be the next argument
	boolean                      // takes a value only after "="
	loading                      // changes what `go list` finds
	compiling                    // changes how `go vet` compiles dependencies
)

// buildFlags are common to all four verbs. -C is left to [leadingChdir].
var buildFlags = map[string]traits{
	"a":                   boolean,
	"asan":                boolean | loading,
	"asmflags":            valued | compiling,
	"buildmode":           valued | loading,
	"buildvcs":            boolean | loading,
	"compiler":            valued | loading,
	"cover":               boolean,
	"covermode":           valued,
	"coverpkg":            valued,
	"debug-actiongraph":   valued,
	"debug-runtime-trace": valued,
	"debug-trace":         valued,
	"gccgoflags":          valued | compiling,
	"gcflags":             valued | compiling,
	"installsuffix":       valued | compiling,
	"json":                boolean,
	"ldflags":             valued,
	"linkshared":          boolean | loading,
	"mod":                 valued | loading,
	"modcacherw":          boolean | loading,
	"modfile":             valued | loading,
	"msan":                boolean | loading,
	"n":                   boolean | compiling,
	"overlay":             valued | loading,
	"p":                   valued | compiling,
	"pgo":                 valued | compiling,
	"pkgdir":              valued | compiling,
	"race":                boolean | loading,
	"tags":                valued | loading,
	"toolexec":            valued | compiling,
	"trimpath":            boolean | compiling,
	"v":                   boolean,
	"work":                boolean,
	"x":                   boolean,
}

// verbFlags lists the verbs, each with the flags that it adds to buildFlags.
var verbFlags = map[string]map[string]traits{
	"build":   {"o": valued},
	"install": {},
	"run":     {"exec": valued},
	"test":    {"c": boolean, "exec": valued, "o": valued, "vet": valued},
}

// The flags that `go test` hands to the test binary. Each may also be spelled
// with the prefix "test.".
var (
	booleanTestFlags = strings.Fields("artifacts benchmem failfast fullpath short v")
	valuedTestFlags  = strings.Fields(`
		bench benchtime blockprofile blockprofilerate count coverprofile cpu
		cpuprofile fuzz fuzzminimizetime fuzztime list memprofile memprofilerate
		mutexprofile mutexprofilefraction outputdir parallel run shuffle skip
		timeout trace`)
)

// lookupFlag returns the plain name of a flag of verb and its traits, which
// are zero if there is no such flag.
func lookupFlag(verb, name string) (string, traits) {
	if verb == "test" {
		switch plain := strings.TrimPrefix(name, "test."); {
		case slices.Contains(booleanTestFlags, plain):
			return plain, boolean
		case slices.Contains(valuedTestFlags, plain):
			return plain, valued
		}
	}
	return name, buildFlags[name] | verbFlags[verb][name]
}

// splitFlag takes apart -name, --name, -name=value or --name=value. The name
// is empty if arg has none of these forms.
func splitFlag(arg string) (name, value string, hasValue bool) {
	body, dashed := strings.CutPrefix(arg, "-")
	body = strings.TrimPrefix(body, "-")
	if !dashed || strings.HasPrefix(body, "-") {
		return "", "", false
	}
	return strings.Cut(body, "=")
}
