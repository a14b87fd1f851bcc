package generate

import (
	"crypto/sha256"
	"fmt"
	"go/format"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/generate/stamp"
	"github.com/parc/parc/internal/source"
)

// inputs are what a package's proofs rest on, besides the platform.
type inputs struct {
	paths    []string // of folders and of go.mod, from the package
	digest   string   // of those
	versions []string // of the modules that were downloaded, and of Go
}

func (p *Package) inputs(alike []*Compiled) (in inputs, err error) {
	add := func(path string) {
		if relative, err := filepath.Rel(p.Dir, path); err == nil {
			in.paths = append(in.paths, filepath.ToSlash(relative))
		}
	}
	for _, c := range alike {
		add(filepath.Join(c.Prog.Module.Dir, "go.mod"))
		release := strings.SplitN(c.Prog.GoRelease, ".", 3)
		in.versions = append(in.versions, strings.Join(release[:min(2, len(release))], "."))
		for _, pkg := range c.Prog.Packages {
			if _, err := os.Stat(pkg.Dir); pkg.Version != "" {
				in.versions = append(in.versions, pkg.Version)
			} else if err == nil {
				add(pkg.Dir)
			}
		}
	}
	slices.Sort(in.paths)
	slices.Sort(in.versions)
	in.paths, in.versions = slices.Compact(in.paths), slices.Compact(in.versions)
	in.digest, err = stamp.Digest(p.Dir, in.paths)
	return in, err
}

func (in inputs) hash() string {
	sum := sha256.Sum256(fmt.Append(nil, in.digest, in.versions))
	return fmt.Sprintf("%x", sum[:16])
}

const testText = `
// TestParcOutputIsFresh fails if a file has changed that the proofs of the generated code rest on.
func TestParcOutputIsFresh(t *testing.T) {
	digest, err := parcDigest(".", %#v)
	if err != nil || digest != %q {
		t.Errorf("the output of parc generate is stale (the digest is %%q, with error %%v); run it again", digest, err)
	}
}
`

// test returns a file that checks the digest. Versions of modules are covered by go.mod.
func (in inputs) test(banner string, prog *source.Program) ([]byte, error) {
	text := strings.NewReplacer(
		"\r", "",
		"package stamp", "package "+strings.TrimSuffix(named(prog).Types.Name(), "_test")+"_test",
		`"strings"`, `"strings"`+"\n\t"+`"testing"`,
	).Replace(stamp.Source)
	return format.Source([]byte(banner + text + fmt.Sprintf(testText, in.paths, in.digest)))
}
