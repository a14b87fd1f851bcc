// Package frontend is parc's first stage. It loads the packages of a build, reads their
// annotations, and lowers their functions through go/ssa to the heap IR.
package frontend

import (
	"cmp"
	"fmt"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/parc/parc/frontend/internal/annotate"
	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/frontend/internal/lower"
	"github.com/parc/parc/internal/cache"
	"github.com/parc/parc/internal/source"
)

// Config says what to load, in the go command's terms.
type Config struct {
	Dir           string
	Patterns      []string
	Flags         []string          // build flags that select files, such as -tags and -overlay
	Env           []string          // more variables for the go command
	Overlay       map[string][]byte // the contents that such an overlay gives to files
	Tests         bool              // load the packages' tests too
	Library       bool              // code that parc does not see may call the main package
	Generate      bool              // the output is for one package by itself, and for any caller
	Trimpath      bool
	TunesInlining bool // a flag may change what the compiler inlines
	AllLoops      bool // make an implied task of each loop in the named packages

	GOARCH, GOAMD64, GOVERSION string
}

// Inputs are the packages of a build, before any has been parsed.
type Inputs struct {
	config  Config
	listing *load.Listing
}

// List finds the packages. Here and in Load, mistakes in the input come as a *source.Problems.
func List(config Config) (*Inputs, error) {
	listing, err := load.List(load.Request{
		Dir: config.Dir, Patterns: config.Patterns, Flags: config.Flags, Env: config.Env, Tests: config.Tests,
		Overlay: config.Overlay, GOARCH: config.GOARCH, GOVERSION: config.GOVERSION,
	})
	return &Inputs{config, listing}, err
}

// MayHaveTasks looks for annotations in the text of a file. In doubt it says yes.
func MayHaveTasks(text []byte) bool { return annotate.MayHold(text) }

// MayHaveTasks looks at all files, in a fraction of the time that Load takes.
func (in *Inputs) MayHaveTasks() bool { return in.listing.Any(annotate.MayHold) }

// Describe adds to a key all that Load depends on, and returns false if it cannot.
func (in *Inputs) Describe(key cache.Key) bool {
	c := in.config
	key.Add(c.Dir, c.Tests, c.Library, c.Generate, c.Trimpath, c.AllLoops, c.GOAMD64, in.tunesInlining(), mainModule(c.Dir, nil))
	return in.listing.Describe(key)
}

// Load returns the program and its tasks.
func (in *Inputs) Load() (*source.Program, error) {
	config, listing := in.config, in.listing
	prog := &source.Program{Fset: token.NewFileSet(), GoRelease: config.GOVERSION, Fuses: fuses(config), MergesLoads: config.GOARCH == "amd64"}
	prog.TunesInlining, prog.ForAnyCaller = in.tunesInlining(), config.Generate
	if len(listing.Roots) == 0 {
		return nil, fmt.Errorf("no packages match %s", strings.Join(config.Patterns, " "))
	}
	pkgs, err := listing.Check(prog.Fset, lower.WorthOpening)
	if err != nil {
		return nil, err
	}
	prog.Module = mainModule(config.Dir, slices.Concat(listing.Roots, listing.All))
	roles := map[*source.Package]annotate.Role{}
	for _, pkg := range pkgs {
		if pkg.Standard {
			continue
		}
		prog.Packages = append(prog.Packages, pkg.Package)
		pkg.Package.Dir = pkg.Listed.Dir
		if isDownloaded(pkg.Listed) {
			pkg.Version = pkg.Module.Path + "@" + cmp.Or(pkg.Module.Replace, pkg.Module).Version
		}
		named := slices.ContainsFunc(listing.Roots, func(root *load.Listed) bool { return root.Dir == pkg.Listed.Dir })
		if pkg.Named = named; config.Trimpath {
			pkg.TrimmedDir = trimmedDir(pkg.Listed)
		}
		if config.AllLoops && slices.Contains(listing.Roots, pkg.Listed) {
			roles[pkg.Package] = annotate.Surveyed
		} else if isDownloaded(pkg.Listed) || config.Generate && !named {
			roles[pkg.Package] = annotate.Foreign
		}
		if restrict(prog, pkg); config.Generate {
			restrictGenerated(pkg, named)
		}
	}
	keepEmbedded(prog, config.Generate)
	if prog.Tasks, err = annotate.Find(prog, roles); err != nil {
		return nil, err
	}
	excuseDownloaded(prog, listing.Superseded)
	callers := lower.KnownIfLinked
	if config.Library {
		callers = lower.UnknownEverywhere
	} else if config.Generate {
		callers = lower.UnknownToLibraries
		prog.Tasks = slices.DeleteFunc(prog.Tasks, func(t *source.Task) bool { return roles[t.File.Pkg] == annotate.Foreign })
	}
	if len(prog.Tasks) > 0 {
		keepInitOrder(prog, pkgs, config.Generate)
		prog.Heap = lower.New(prog, pkgs, listing, callers)
	}
	return prog, nil
}

func trimmedDir(pkg *load.Listed) string {
	m := pkg.Module
	if m == nil || pkg.PkgPath == "command-line-arguments" {
		return ""
	}
	root := m.Path
	if m.Version != "" {
		root += "@" + m.Version
	}
	within, _ := filepath.Rel(m.Dir, pkg.Dir)
	return path.Join(root, filepath.ToSlash(within))
}

// excuseDownloaded drops the tasks of dependencies that bring their own parallel code. Those of others
// stay sequential, which must not fail the build of a user who cannot change them.
func excuseDownloaded(prog *source.Program, superseded map[string]string) {
	prog.Tasks = slices.DeleteFunc(prog.Tasks, func(t *source.Task) bool {
		return t.File.Pkg.Version != "" && superseded[source.GeneratedFor(t.File.Path)] != ""
	})
	for _, t := range prog.Tasks {
		t.Require = t.Require && t.File.Pkg.Version == ""
	}
}

// tunesInlining also looks for the profile that go uses unasked.
func (in *Inputs) tunesInlining() bool {
	return in.config.TunesInlining || slices.ContainsFunc(in.listing.Roots, func(root *load.Listed) bool {
		_, err := os.Stat(filepath.Join(root.Dir, "default.pgo"))
		return err == nil
	})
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
