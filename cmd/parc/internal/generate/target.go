package generate

import (
	"fmt"
	"go/build/constraint"
	"go/version"
	"maps"
	"os"
	"slices"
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
// whether it fuses floating point, and each tag that code outside the standard library mentions.
func condition(prog *source.Program, target gocmd.Target) (constraint.Expr, error) {
	mentioned := map[string]bool{}
	for _, pkg := range prog.Packages {
		for _, file := range pkg.Files {
			tagsIn(readHeader(file.Text).own, mentioned)
		}
		for _, path := range pkg.IgnoredFiles {
			text, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			if !source.IsGenerated(text) && (!strings.HasSuffix(path, "_test.go") || pkg.Named) {
				tagsIn(readHeader(text).own, mentioned)
				pkg.UsesCgo = pkg.UsesCgo || strings.Contains(string(text), `import "C"`)
			}
		}
		if pkg.Named && version.Compare(pkg.GoVersion, leastGo) < 0 {
			mentioned[leastGo] = true
		}
		if pkg.UsesCgo {
			mentioned["cgo"] = true
		}
	}
	if target.GOARCH == "amd64" {
		mentioned["amd64.v3"] = true
	}
	x := and(tag(target.GOOS, true), tag(target.GOARCH, true))
	for _, name := range slices.Sorted(maps.Keys(mentioned)) {
		if !isSettled(name, target) && !(version.IsValid(name) && version.Compare(name, leastGo) < 0) {
			x = and(x, tag(name, slices.Contains(target.Tags, name)))
		}
	}
	return x, nil
}

// leastGo is the oldest release that builds generated code.
const leastGo = "go1.23"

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
