// Package load lists and type-checks the packages of a build.
//
// Only open packages keep their function bodies: all code outside the standard library, and the
// standard packages that it reaches and that are worth analysing. The rest are checked for their
// declarations alone, which is several times faster.
package load

import (
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/parc/parc/internal/source"
)

// A Request names the packages to load.
type Request struct {
	Dir      string
	Patterns []string
	Flags    []string          // for the go command
	Tests    bool              // also load the packages' tests
	Overlay  map[string][]byte // contents that replace files on disk
	GOROOT   string
	GOARCH   string
}

// A Listing is the package graph, before any file is parsed.
type Listing struct {
	Request
	Roots []*packages.Package
	All   []*packages.Package // dependencies first
}

// List asks the go command for the package graph.
func List(req Request) (*Listing, error) {
	roots, err := packages.Load(&packages.Config{
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedCompiledGoFiles |
			packages.NeedImports | packages.NeedDeps | packages.NeedModule,
		Dir:        req.Dir,
		BuildFlags: req.Flags,
		Tests:      req.Tests,
		Overlay:    req.Overlay,
	}, req.Patterns...)
	if err != nil {
		return nil, &source.Problems{List: []source.Problem{{Message: goMessage(err)}}, ForGo: true}
	}
	l := &Listing{Request: req, Roots: roots}
	problems := &source.Problems{ForGo: true}
	for pkg := range packages.Postorder(roots) {
		l.All = append(l.All, pkg)
		for _, e := range pkg.Errors {
			p := source.Problem{Pos: position(req.Dir, e.Pos), Message: e.Msg}
			if !slices.Contains(problems.List, p) { // a test variant repeats them
				problems.List = append(problems.List, p)
			}
		}
	}
	if len(problems.List) > 0 {
		return nil, problems
	}
	return l, nil
}

// goMessage strips the wrapping off what the go command printed.
func goMessage(err error) string {
	text := err.Error()
	if _, printed, ok := strings.Cut(text, "stderr: "); ok {
		text = printed
	}
	return strings.TrimSpace(text)
}

var positionText = regexp.MustCompile(`^(.*?):(\d+)(?::(\d+))?$`)

func position(dir, text string) token.Position {
	m := positionText.FindStringSubmatch(text)
	if m == nil {
		return token.Position{}
	}
	at := token.Position{Filename: m[1]}
	if !filepath.IsAbs(at.Filename) {
		at.Filename = filepath.Join(dir, at.Filename)
	}
	at.Line, _ = strconv.Atoi(m[2])
	at.Column, _ = strconv.Atoi(m[3])
	return at
}

// Standard reports whether a package is part of the standard library.
func (l *Listing) Standard(pkg *packages.Package) bool {
	return pkg.PkgPath == "unsafe" || pkg.Module == nil &&
		strings.HasPrefix(pkg.Dir, filepath.Join(l.GOROOT, "src")+string(filepath.Separator))
}

// Read returns the contents of a file as the build sees it.
func (l *Listing) Read(path string) ([]byte, error) {
	if text, ok := l.Overlay[path]; ok {
		return text, nil
	}
	return os.ReadFile(path)
}

// Any reports whether the text of some file outside the standard library passes the test.
func (l *Listing) Any(test func([]byte) bool) bool {
	for _, pkg := range l.All {
		if l.Standard(pkg) {
			continue
		}
		for _, path := range pkg.GoFiles {
			if text, err := l.Read(path); err != nil || test(text) {
				return true
			}
		}
	}
	return false
}
