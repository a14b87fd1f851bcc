// Package frontend is parc's first stage. It loads the packages of a build, reads their
// annotations, and lowers their functions through go/ssa to the heap IR.
package frontend

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/parc/parc/frontend/internal/annotate"
	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/frontend/internal/lower"
	"github.com/parc/parc/internal/source"
)

// Config says what to load, in the go command's terms.
type Config struct {
	Dir      string
	Patterns []string
	Flags    []string          // build flags that select files, such as -tags
	Overlay  map[string][]byte // contents that replace files on disk
	Tests    bool              // load the packages' tests too
	Library  bool              // code that parc does not see may call the main package
	AllLoops bool              // make an implied task of each loop in the named packages
	Strict   bool              // report errors even if there is no annotation

	GOROOT, GOARCH, GOAMD64 string
}

// Load returns the program and its tasks. Mistakes in the input come as a *source.Problems.
func Load(config Config) (*source.Program, error) {
	request := load.Request{
		Dir: config.Dir, Patterns: config.Patterns, Flags: config.Flags, Tests: config.Tests,
		Overlay: config.Overlay, GOROOT: config.GOROOT, GOARCH: config.GOARCH,
	}
	prog := &source.Program{Fset: token.NewFileSet(), Fuses: fuses(config), MergesLoads: config.GOARCH == "amd64"}
	thorough := config.AllLoops || config.Strict
	if !thorough && load.RulesOut(request, annotate.MayHold) {
		return prog, nil
	}
	listing, err := load.List(request)
	if err != nil {
		return nil, err
	}
	if !thorough && !listing.Any(annotate.MayHold) {
		return prog, nil
	}
	if len(listing.Roots) == 0 {
		return nil, fmt.Errorf("no packages match %s", strings.Join(config.Patterns, " "))
	}
	pkgs, err := listing.Check(prog.Fset, lower.WorthOpening)
	if err != nil {
		return nil, err
	}
	prog.Module = mainModule(config.Dir, pkgs)
	roles := map[*source.Package]annotate.Role{}
	for _, pkg := range pkgs {
		if !pkg.Standard {
			prog.Packages = append(prog.Packages, pkg.Package)
			if config.AllLoops && slices.Contains(listing.Roots, pkg.Listed) {
				roles[pkg.Package] = annotate.Surveyed
			} else if isDownloaded(pkg) {
				roles[pkg.Package] = annotate.Foreign
			}
			restrict(prog, pkg)
		}
	}
	prog.Tasks, err = annotate.Find(prog, roles)
	if err != nil {
		return nil, err
	}
	if len(prog.Tasks) > 0 {
		prog.Heap = lower.New(prog, pkgs, listing.Roots, config.Library)
	}
	return prog, nil
}

// fuses reports whether the compiler turns x*y + z into one instruction on the target.
func fuses(config Config) bool {
	switch config.GOARCH {
	case "amd64":
		return config.GOAMD64 >= "v3"
	case "386", "wasm":
		return false
	}
	return true
}
