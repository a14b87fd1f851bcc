// Package gocmd reads a go command line the way the go command does, and runs
// it with some source files replaced through -overlay.
package gocmd

import (
	"go/build"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// An Invocation is a parsed `go build|run|test|install` command line.
type Invocation struct {
	Verb string
	// Dir is the absolute working directory after -C, spelled as go spells it.
	Dir string
	// Patterns are the package patterns or .go files, or ["."] if none were
	// given. They never include the arguments of a program or a test.
	Patterns []string
	// LoadFlags are the command-line flags that must reach `go list`, each as
	// -name=value. Those in GOFLAGS reach it by themselves.
	LoadFlags []string
	// Overlay is the user's own -overlay. It maps an absolute path to its
	// absolute backing file, or to "" if the path is deleted.
	Overlay map[string]string
	// Originals lie over that in all that the invocation runs, and take the
	// output of parc generate out of the build. A nil content deletes its file.
	Originals map[string][]byte
	// Coverage reports whether go will instrument the code for coverage.
	Coverage bool
	// Trimpath reports whether -trimpath is on.
	Trimpath bool
	// TunesInlining reports whether -pgo or -gcflags may change what the compiler inlines.
	TunesInlining bool
	// BuildMode is the value of -buildmode, or "".
	BuildMode string
	// Versioned reports whether a pattern has an @version, in which case
	// nothing of the user's module is built.
	Versioned bool

	chdir     []string // the leading -C flag as given, if any
	line      commandLine
	analyzers []string // for test: the flags that select vet's analyzers
	vetOff    bool     // for test: whether -vet=off is in force
}

// A UsageError is a mistake in the arguments, and not in their surroundings.
type UsageError struct{ error }

func (e UsageError) Unwrap() error { return e.error }

// Parse interprets `go verb args...` together with GOFLAGS. An error means that
// go would not build anything either, unless it has flags that parc does not
// know; [Passthrough] lets it say why.
func Parse(verb string, args []string) (*Invocation, Env, error) {
	chdir, target := leadingChdir(args)
	line, err := scan(verb, args[len(chdir):])
	if err != nil {
		return nil, Env{}, UsageError{err}
	}
	dir, err := workingDir(target)
	if err != nil {
		return nil, Env{}, err
	}
	env, err := ReadEnv(dir)
	if err != nil {
		return nil, Env{}, err
	}
	inv := &Invocation{Verb: verb, Dir: dir, chdir: chdir, line: line}
	if err := inv.interpret(env.GOFLAGS); err != nil {
		return nil, Env{}, err
	}
	return inv, env, nil
}

// interpret fills in what follows from the command line and from goflags,
// which the command line overrides.
func (inv *Invocation) interpret(goflags string) error {
	inv.Patterns = slices.Clone(inv.line.patterns)
	if len(inv.Patterns) == 0 {
		inv.Patterns = []string{"."}
	}
	inv.Versioned = slices.ContainsFunc(inv.Patterns, hasVersion)
	inv.LoadFlags = inv.line.flagsFor(loading)

	defaults, err := scanGOFLAGS(inv.Verb, goflags)
	if err != nil {
		return err
	}
	var overlayFile, vetList string
	for _, s := range slices.Concat(defaults, inv.line.settings) {
		switch s.name {
		case "buildmode":
			inv.BuildMode = s.value
		case "cover":
			inv.Coverage = s.value == "true"
		case "covermode", "coverpkg", "coverprofile":
			inv.Coverage = true
		case "gcflags":
			inv.TunesInlining = inv.TunesInlining || inliningFlag.MatchString(s.value)
		case "pgo":
			inv.TunesInlining = inv.TunesInlining || s.value != "off" && s.value != "auto"
		case "overlay":
			overlayFile = s.value
		case "trimpath":
			inv.Trimpath = s.value == "true"
		case "vet":
			vetList = s.value
		}
	}
	if inv.analyzers, inv.vetOff, err = parseVetList(vetList); err != nil {
		return err
	}
	if overlayFile != "" {
		inv.Overlay, err = readOverlay(inv.Dir, overlayFile)
	}
	return err
}

// inliningFlag matches the compiler's flags that can make it inline more.
var inliningFlag = regexp.MustCompile(`-l[ =]+[2-9]|-l .*-l\b|inl|pgo`)

// hasVersion reports whether pattern is path@version rather than a file or
// folder with an @ in its name.
func hasVersion(pattern string) bool {
	return strings.Contains(pattern, "@") && !strings.HasSuffix(pattern, ".go") &&
		!build.IsLocalImport(pattern) && !filepath.IsAbs(pattern)
}
