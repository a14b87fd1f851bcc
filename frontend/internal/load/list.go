// Package load lists and type-checks the packages of a build.
//
// Only open packages keep their function bodies: all code outside the standard library, and the
// standard packages that it reaches and that are worth analysing. Of the rest only the declarations
// matter, and those come from the cache.
//
// It asks go list directly. Through go/packages that takes three commands and runs cgo, which alone
// is more than a build with nothing to do may cost.
package load

import (
	"bytes"
	"encoding/json"
	"errors"
	"go/token"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/parc/parc/internal/source"
)

// A Request names the packages to load.
type Request struct {
	Dir      string
	Patterns []string
	Flags    []string // for the go command
	Env      []string // more variables for it
	Tests    bool     // also load the packages' tests
	// Overlay has the contents that replace files on disk, as an -overlay among the flags says.
	Overlay           map[string][]byte
	GOARCH, GOVERSION string
}

// A Listed is a package as go list describes it. The names of its files are absolute.
type Listed struct {
	ID                string `json:"ImportPath"` // with the test that it is a variant for
	PkgPath           string `json:"-"`
	Name, Dir         string
	Standard, DepOnly bool
	Module            *Module

	GoFiles, CgoFiles, CompiledGoFiles, IgnoredGoFiles                     []string
	CFiles, CXXFiles, MFiles, FFiles, SFiles, SwigFiles, SysoFiles, HFiles []string

	Imports   map[string]*Listed `json:"-"`
	ImportIDs []string           `json:"Imports"`
	ImportMap map[string]string
	Error     *struct{ Pos, Err string }
}

// A Module is the module of a package.
type Module struct {
	Path, Version, Dir, GoVersion string
	Main                          bool
	Replace                       *Module
}

const listedFields = "ImportPath,Name,Dir,Standard,DepOnly,Module,GoFiles,CgoFiles,IgnoredGoFiles," +
	"CFiles,CXXFiles,MFiles,FFiles,SFiles,SwigFiles,SysoFiles,HFiles,Imports,ImportMap,Error"

// HasForeignCode reports whether the package has files in languages other than Go and its assembly.
func (p *Listed) HasForeignCode() bool {
	return len(slices.Concat(p.CFiles, p.CXXFiles, p.MFiles, p.FFiles, p.SwigFiles, p.SysoFiles)) > 0 || len(p.SFiles) > 0 && len(p.CgoFiles) > 0
}

// A Listing is the package graph, before any file is parsed.
type Listing struct {
	Request
	Roots []*Listed
	All   []*Listed // dependencies first
	// Superseded maps each file that parc generate wrote, and that the build would use, to its original.
	// The listing has the original in its place.
	Superseded map[string]string

	printed  []byte // by go list
	compiled bool   // cgo has run
	texts    map[string][]byte
}

// List asks the go command for the package graph.
func List(req Request) (*Listing, error) {
	l := &Listing{Request: req, texts: map[string][]byte{}}
	return l, l.list()
}

func (l *Listing) list() error {
	args := []string{"list", "-e", "-deps", "-pgo=off", "-test=" + strconv.FormatBool(l.Tests), "-json=" + listedFields}
	if l.compiled {
		args = append(args, "-compiled", "-json=CompiledGoFiles")
	}
	cmd := exec.Command("go", slices.Concat(args, l.Flags, []string{"--"}, l.Patterns)...)
	cmd.Dir = l.Dir
	cmd.Env = append(cmd.Environ(), l.Env...)
	var err error
	l.printed, err = cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return &source.Problems{List: []source.Problem{{Message: string(bytes.TrimSpace(exit.Stderr))}}, ForGo: true}
	} else if err != nil {
		return err
	}
	l.Roots, l.All, l.Superseded = nil, nil, map[string]string{}
	byID, problems := map[string]*Listed{}, &source.Problems{ForGo: true}
	for decoder := json.NewDecoder(bytes.NewReader(l.printed)); decoder.More(); {
		pkg := &Listed{}
		if err := decoder.Decode(pkg); err != nil {
			return err
		}
		if byID[pkg.ID], l.All = pkg, append(l.All, pkg); !pkg.DepOnly {
			l.Roots = append(l.Roots, pkg)
		}
		if e := pkg.Error; e != nil {
			if p := (source.Problem{Pos: position(l.Dir, e.Pos), Message: e.Err}); !slices.Contains(problems.List, p) {
				problems.List = append(problems.List, p) // a test variant repeats them
			}
		}
	}
	if len(problems.List) > 0 {
		return problems
	}
	for _, pkg := range l.All {
		l.resolve(pkg, byID)
	}
	l.All = Postorder(l.Roots)
	return nil
}

// resolve links a package to its imports, and completes the names of its files.
func (l *Listing) resolve(pkg *Listed, byID map[string]*Listed) {
	pkg.PkgPath, _, _ = strings.Cut(pkg.ID, " [")
	if tested := byID[strings.TrimSuffix(pkg.PkgPath, "_test")]; pkg.IgnoredGoFiles == nil && tested != nil && tested.Dir == pkg.Dir {
		pkg.IgnoredGoFiles = slices.Clone(tested.IgnoredGoFiles) // an external test's are listed there
	}
	pkg.Imports = map[string]*Listed{}
	paths := map[string]string{}
	for path, id := range pkg.ImportMap {
		paths[id] = path
	}
	for _, id := range pkg.ImportIDs {
		if imported := byID[id]; imported != nil && paths[id] != "" {
			pkg.Imports[paths[id]] = imported
		} else if imported != nil {
			pkg.Imports[id] = imported
		}
	}
	if len(pkg.CgoFiles) == 0 {
		pkg.CompiledGoFiles = slices.Clone(pkg.GoFiles)
	}
	pkg.CompiledGoFiles = slices.DeleteFunc(pkg.CompiledGoFiles, func(name string) bool { return !filepath.IsAbs(name) && filepath.Ext(name) != ".go" })
	for _, names := range [][]string{pkg.GoFiles, pkg.CgoFiles, pkg.CompiledGoFiles, pkg.IgnoredGoFiles, pkg.SFiles, pkg.HFiles} {
		for i, name := range names {
			if !filepath.IsAbs(name) {
				names[i] = filepath.Join(pkg.Dir, name)
			}
		}
	}
	if !pkg.Standard {
		l.useOriginals(pkg)
	}
}

// Postorder returns some packages and all that they import, dependencies first.
func Postorder(roots []*Listed) (all []*Listed) {
	seen := map[*Listed]bool{}
	var visit func(*Listed)
	visit = func(pkg *Listed) {
		if seen[pkg] {
			return
		}
		seen[pkg] = true
		for _, path := range slices.Sorted(maps.Keys(pkg.Imports)) {
			visit(pkg.Imports[path])
		}
		all = append(all, pkg)
	}
	for _, root := range roots {
		visit(root)
	}
	return all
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

// read returns the contents of a file as the build sees it.
func (l *Listing) read(path string) ([]byte, error) {
	if text, ok := l.Overlay[path]; ok {
		return text, nil
	}
	if text, ok := l.texts[path]; ok {
		return text, nil
	}
	return os.ReadFile(path)
}

// Read is read for a file outside the standard library. It keeps the text, so that what is analysed is
// what was hashed, whatever an editor does meanwhile.
func (l *Listing) Read(path string) ([]byte, error) {
	text, err := l.read(path)
	if err == nil {
		l.texts[path] = text
	}
	return text, err
}
