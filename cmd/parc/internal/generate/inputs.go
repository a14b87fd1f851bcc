package generate

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/parc/parc/cmd/parc/internal/generate/stamp"
)

// A Tool is the parc that writes the output.
type Tool struct {
	Version string
	Runtime map[string][]byte // its files, by name
}

// markedFile is the file of the runtime that holds its mark.
const markedFile = "doc.go"

// runtimeMark returns a comment that tells this runtime from any other. All packages of a module share one
// copy, which another parc may replace for the sake of just one of them.
func (t Tool) runtimeMark() string {
	sum := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(t.Runtime)) {
		sum.Write(plain(t.Runtime[name]))
	}
	return fmt.Sprintf("// Runtime: %x", sum.Sum(nil)[:16])
}

// stamp returns what the package's proofs rest on, besides the platform.
func (p *Package) stamp(tool Tool, alike []*Compiled) (s stamp.Stamp, err error) {
	folders := map[string]string{".": p.Dir}
	for _, c := range alike {
		for _, pkg := range c.Prog.Packages {
			if pkg.Dir != p.Dir {
				s.Packages, folders[pkg.Types.Path()+" "+pkg.GoVersion] = append(s.Packages, pkg.Types.Path()), pkg.Dir
			}
		}
	}
	slices.Sort(s.Packages)
	prog := alike[0].Prog
	root, err := filepath.Rel(p.Dir, prog.Module.Dir)
	if err != nil {
		return s, err
	}
	s.Root, s.Packages = filepath.ToSlash(root), slices.Compact(s.Packages)
	s.Go, s.Parc, s.Mark = minorRelease(prog), tool.Version, tool.runtimeMark()
	s.Digest, err = stamp.Digest(filepath.Join(prog.Module.Dir, "go.mod"), folders)
	return s, err
}
