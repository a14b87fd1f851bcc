package generate

import (
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"go/version"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/internal/source"
)

// Options are those of the command that shape its output.
type Options struct {
	Default, Test bool
	Platforms     []string // each as GOOS/GOARCH
}

func (o Options) String() (text string) {
	if o.Default {
		text += " -default"
	}
	if o.Test {
		text += " -test"
	}
	if len(o.Platforms) > 0 {
		text += " -platforms " + strings.Join(o.Platforms, ",")
	}
	return text
}

// recorded returns the options in the first line of a generated file.
func recorded(text []byte) (o Options) {
	line, _, _ := strings.Cut(string(text), ";")
	words := strings.Fields(line)
	o.Default, o.Test = slices.Contains(words, "-default"), slices.Contains(words, "-test")
	if i := slices.Index(words, "-platforms"); i >= 0 && i+1 < len(words) {
		o.Platforms = strings.Split(words[i+1], ",")
	}
	return o
}

// ParsePlatforms reads the value of -platforms.
func ParsePlatforms(list string) (platforms []string, err error) {
	for word := range strings.SplitSeq(list, ",") {
		word = strings.TrimSpace(word)
		if goos, goarch, _ := strings.Cut(word, "/"); !slices.Contains(systems, goos) || !slices.Contains(processors, goarch) {
			return nil, fmt.Errorf("it takes a list such as linux/amd64,darwin/arm64; go tool dist list has them all")
		}
		if !slices.Contains(platforms, word) {
			platforms = append(platforms, word)
		}
	}
	return platforms, nil
}

// condition returns the constraint that holds just where the build is like the one analysed: the platform,
// whether it fuses floating point, the release of Go, and each tag that selects files.
func (c *Compiled) condition() (constraint.Expr, error) {
	mentioned := map[string]bool{}
	for _, pkg := range c.Prog.Packages {
		if err := addSelectors(pkg, mentioned); err != nil {
			return nil, err
		}
	}
	if err := addExperiments(c.Standard, mentioned); err != nil {
		return nil, err
	}
	release := minorRelease(c.Prog)
	if version.Compare(named(c.Prog).GoVersion, release) < 0 { // or else go.mod refuses an older one
		mentioned[release] = true
	}
	minor, _ := strconv.Atoi(strings.TrimPrefix(release, "go1."))
	mentioned[fmt.Sprint("go1.", minor+1)] = true
	if c.Target.GOARCH == "amd64" {
		mentioned["amd64.v3"] = true
	}
	x := and(tag(c.Target.GOOS, true), tag(c.Target.GOARCH, true))
	for _, name := range slices.Sorted(maps.Keys(mentioned)) {
		if !isSettled(name, c.Target) && !(version.IsValid(name) && version.Compare(name, release) < 0) {
			x = and(x, tag(name, slices.Contains(c.Target.Tags, name)))
		}
	}
	return x, nil
}

// minorRelease returns the release of the go command, as in go1.26.
func minorRelease(prog *source.Program) string {
	return releaseText.FindString(prog.GoRelease)
}

var releaseText = regexp.MustCompile(`go1\.\d+`)

// addSelectors adds to a set the tags that decide which files of a package's folder are built: those of
// constraints and of file names, and cgo.
func addSelectors(pkg *source.Package, set map[string]bool) error {
	folder, err := Read(pkg.Dir)
	if err != nil {
		return err
	}
	for path, text := range folder.originals {
		stem, _, _ := strings.Cut(filepath.Base(path), ".")
		if strings.HasSuffix(path, "_test.go") && !pkg.Named {
			continue
		}
		tagsIn(readHeader(text).own, set)
		for _, word := range strings.Split(stem, "_")[1:] {
			if implied[word] != "" {
				set[word] = true
			}
		}
		file, _ := parser.ParseFile(token.NewFileSet(), path, text, parser.ImportsOnly)
		if slices.ContainsFunc(file.Imports, func(spec *ast.ImportSpec) bool { return strings.Trim(spec.Path.Value, "\"`") == "C" }) {
			set["cgo"] = true
		}
	}
	return nil
}

// addExperiments adds to a set the experiments that replace files of the standard library, as jsonv2 does.
// Those of runtime, sync and internal packages do not show in what the library does.
func addExperiments(standard map[string][]string, set map[string]bool) error {
	tags := map[string]bool{}
	for importPath, files := range standard {
		if elements := strings.Split(importPath, "/"); elements[0] == "runtime" || elements[0] == "sync" || slices.Contains(elements, "internal") {
			continue
		}
		for _, path := range files {
			text, err := os.ReadFile(path)
			if err != nil {
				return err
			}
			tagsIn(readHeader(text).own, tags)
		}
	}
	maps.DeleteFunc(tags, func(name string, _ bool) bool { return !strings.HasPrefix(name, "goexperiment.") })
	maps.Copy(set, tags)
	return nil
}

// The values of GOOS and GOARCH. The go command lists packages for any others without complaint.
var (
	systems    = strings.Fields("aix android darwin dragonfly freebsd hurd illumos ios js linux nacl netbsd openbsd plan9 solaris wasip1 windows zos")
	processors = strings.Fields("386 amd64 amd64p32 arm arm64 loong64 mips mips64 mips64le mipsle ppc64 ppc64le riscv64 s390x wasm")
)

// implied has the systems that also set another's tag.
var implied = map[string]string{"android": "linux", "ios": "darwin", "illumos": "solaris"}

// isSettled reports whether a tag follows from the platform, or is never set.
func isSettled(name string, target gocmd.Target) bool {
	return name == "ignore" || name == "unix" || slices.Contains(processors, name) || slices.Contains(systems, name) && implied[name] != target.GOOS
}
