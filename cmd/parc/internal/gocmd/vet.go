package gocmd

import (
	"fmt"
	"slices"
	"strings"
)

// defaultVetList is what go test checks when -vet is absent or empty.
const defaultVetList = "atomic,bool,buildtags,directive,errorsas,ifaceassert,nilfunc,printf,slog,stringintconv,tests"

// vetAnalyzers are the names that -vet accepts. No other word may become a flag
// of go vet: -vet=fix would edit the user's files.
var vetAnalyzers = strings.Fields(`
	appends asmdecl assign atomic bool bools buildtag buildtags cgocall
	composites copylocks defers directive errorsas framepointer hostport
	httpresponse ifaceassert loopclosure lostcancel methods nilfunc printf
	rangeloops shift sigchanyzer slog stdmethods stdversion stringintconv
	structtag testinggoroutine tests timeformat unmarshal unreachable unsafeptr
	unusedresult waitgroup`)

// parseVetList turns the value of -vet into flags for go vet, which runs all
// its analyzers when given none.
func parseVetList(list string) (flags []string, off bool, err error) {
	switch list {
	case "":
		list = defaultVetList
	case "all", "off":
		return nil, list == "off", nil
	}
	for name := range strings.SplitSeq(list, ",") {
		if !slices.Contains(vetAnalyzers, name) {
			return nil, false, fmt.Errorf("-vet: %q is not an analyzer", name)
		}
		flags = append(flags, "-"+name)
	}
	return flags, false, nil
}

// vetArgs returns the arguments of a go vet that checks what this go test would.
func (inv *Invocation) vetArgs(overrides ...setting) []string {
	flags := inv.line.flagsFor(loading | compiling)
	for _, s := range overrides {
		flags = append(flags, s.String())
	}
	return slices.Concat(
		[]string{"vet"},
		inv.chdir,
		flags,
		[]string{"-json=false"}, // with -json in GOFLAGS, findings would not fail
		inv.analyzers,
		inv.Patterns,
	)
}
