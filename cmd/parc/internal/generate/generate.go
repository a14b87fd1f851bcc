// Package generate works out the files that parc generate keeps in the user's module, and brings them
// up to date.
//
// A generated file and its original exclude each other by their build constraints. Each package is
// analysed by itself, from its originals, with its tests, and as open to any caller unless it is a main
// package. So the output does not depend on what was generated before, here or elsewhere.
package generate

import (
	"bytes"
	"fmt"
	"go/build/constraint"
	"go/version"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/generate/stamp"
	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/internal/source"
)

// A Compiled is one package, analysed for one target.
type Compiled struct {
	Prog     *source.Program
	Standard map[string][]string // the files that it takes from the standard library, by import path
	Target   gocmd.Target
	Files    map[string][]byte // rewritten, by the path of the original
	Report   func() (ok bool)  // prints what a build would
}

// A Compiler compiles the package for a platform, or "" for the current one, under an overlay.
type Compiler func(platform string, overlay map[string][]byte) (*Compiled, error)

// A Package is one folder of Go files.
type Package struct {
	Dir       string
	originals map[string][]byte
	generated map[string][]byte
}

// Read reads a folder.
func Read(dir string) (*Package, error) {
	p := &Package{dir, map[string][]byte{}, map[string][]byte{}}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".go" || entry.IsDir() || strings.ContainsAny(entry.Name()[:1], "._") {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		if source.IsGenerated(text) {
			p.generated[path] = text
		} else {
			p.originals[path] = text
		}
	}
	return p, err
}

// Recorded returns the options that the package's output was written with.
func (p *Package) Recorded() Options {
	for _, path := range slices.Sorted(maps.Keys(p.generated)) {
		return recorded(p.generated[path])
	}
	return Options{}
}

// A Plan is what one package should hold.
type Plan struct {
	Files   Files
	Module  source.Module
	Notices []string
	Report  func() (ok bool)
}

// Plan compiles the package. The predicate tells the files that may have annotations.
func (p *Package) Plan(options Options, tool Tool, annotated func([]byte) bool, compile Compiler) (*Plan, error) {
	plan := &Plan{Files: Files{}, Report: func() bool { return true }}
	masked := map[string]bool{}
	for path, text := range p.originals {
		if plan.Files[path] = readHeader(text).with(nil); annotated(text) {
			masked[path] = true
		}
	}
	for path := range p.generated {
		plan.Files[path] = nil
	}
	if len(masked) == 0 {
		return plan, nil
	}
	platforms := options.Platforms
	if platforms == nil {
		platforms = []string{""}
	}
	// A constraint moves the lines after it, and generated code names lines. So the analysis sees each
	// file as long as it will be, which takes a second try if a guess was wrong.
	first, err := compile(platforms[0], p.overlay(masked))
	if err == nil && !slices.Equal(slices.Sorted(maps.Keys(masked)), slices.Sorted(maps.Keys(first.Files))) {
		clear(masked)
		for path := range first.Files {
			masked[path] = true
		}
		first, err = compile(platforms[0], p.overlay(masked))
	}
	if err != nil {
		return nil, err
	}
	if plan.Module, plan.Report = first.Prog.Module, first.Report; len(first.Files) == 0 {
		return plan, nil
	}
	alike := []*Compiled{first}
	for _, platform := range platforms[1:] {
		other, err := compile(platform, p.overlay(masked))
		if err != nil {
			return nil, fmt.Errorf("for %s: %w", platform, err)
		}
		if maps.EqualFunc(first.Files, other.Files, bytes.Equal) {
			alike = append(alike, other)
		} else {
			plan.Notices = append(plan.Notices, fmt.Sprintf("%s needs other code than %s, and so gets the original", platform, platforms[0]))
		}
	}
	return plan, p.write(plan, options, tool, alike)
}

// overlay hides the package's output, and gives the masked files room for a constraint that they lack.
func (p *Package) overlay(masked map[string]bool) map[string][]byte {
	overlay := map[string][]byte{}
	for path := range p.generated {
		overlay[path] = nil
	}
	for path, text := range p.originals {
		var chosen constraint.Expr
		if masked[path] {
			chosen = and(tag("par", true), tag("par", true))
		}
		overlay[path] = plain(unmasked(readHeader(text).with(chosen))) // so that no checkout gets other output
	}
	return overlay
}

// notGenerating hides all output from go generate, which sets that tag. So it finds the directives in the
// originals, and does not go on to open a file that parc has just removed.
var notGenerating = tag("generate", false)

// write adds the output for the targets that share it to a plan.
func (p *Package) write(plan *Plan, options Options, tool Tool, alike []*Compiled) error {
	var where constraint.Expr
	for _, c := range alike {
		x, err := c.condition()
		if err != nil {
			return err
		}
		if where != nil {
			x = &constraint.OrExpr{X: where, Y: x}
		}
		where = x
	}
	selector := tag("par", true)
	if options.Default {
		selector = tag("seq", false)
	}
	selector = and(selector, notGenerating)
	inputs, err := p.stamp(tool, alike)
	if err != nil {
		return err
	}
	banner := fmt.Sprintf("%s%s; DO NOT EDIT.\n// Inputs: %s\n\n", source.GeneratedBy, options, inputs.Digest)
	for path, text := range alike[0].Files {
		name := source.GeneratedFor(path)
		if p.originals[name] != nil {
			return fmt.Errorf("%s: parc did not write this file, and needs its name for the parallel form of %s; rename it", name, filepath.Base(path))
		}
		original, rewritten := readHeader(p.originals[path]), readHeader(text)
		plan.Files[path] = original.with(and(selector, where))
		language := rewritten.own // which the constraint must name if it names any release
		if constraint.GoVersion(where) != "" && language == nil {
			language = tag(version.Lang(named(alike[0].Prog).GoVersion), true)
		}
		if language != nil && version.Compare(language.String(), constraint.GoVersion(where)) <= 0 {
			language = nil
		}
		body := bytes.TrimLeft(text[rewritten.to:], "\n")
		plan.Files[name] = fmt.Appendf(nil, "%s//go:build %s\n\n%s", banner, and(selector, where, language), body)
	}
	if options.Test {
		name := filepath.Join(p.Dir, "parc_test.go")
		if p.originals[name] != nil {
			return fmt.Errorf("%s: parc did not write this file, and needs its name for -test; rename it", name)
		}
		clause := "package " + strings.TrimSuffix(named(alike[0].Prog).Types.Name(), "_test") + "_test"
		plan.Files[name], err = stamp.Test(fmt.Sprintf("%s//go:build %s\n\n%s", banner, notGenerating, clause), inputs)
	}
	return err
}

// named returns the package that is being generated, or one of its tests.
func named(prog *source.Program) *source.Package {
	return prog.Packages[slices.IndexFunc(prog.Packages, func(pkg *source.Package) bool { return pkg.Named })]
}
