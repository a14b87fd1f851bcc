// Package stamp records what generated code rests on, and checks it later. The test that parc generate -test
// writes is a copy of check.go and digest.go, so that it needs no parc. They keep to the language of Go 1.16.
package stamp

import (
	"embed"
	"fmt"
	"go/format"
	"slices"
	"strings"
)

// A Stamp says what the generated code of a package rests on.
type Stamp = parcStamp

// Digest returns a hash of a go.mod file, and of the Go files in some folders. The package itself has the
// name ".", and each other one its import path and language version, as in "example.com/dep go1.24".
func Digest(goMod string, folders map[string]string) (string, error) {
	return parcDigest(goMod, folders)
}

//go:embed check.go digest.go
var sources embed.FS

var _ = parcCheck // only the copies call it

const testText = `
// TestParcOutputIsFresh fails if anything has changed that the proofs of the generated code rest on.
func TestParcOutputIsFresh(t *testing.T) {
	err := parcCheck(parcStamp{
		Root: %q,
		Packages: %#v,
		Digest: %q,
		Go: %q,
		Parc: %q,
		Mark: %q,
	})
	if err != nil {
		t.Errorf("the output of parc generate is stale: %%v; run it again", err)
	}
}
`

// Test returns a test file that checks a stamp. It starts with the header, which ends in its package clause.
func Test(header string, s Stamp) ([]byte, error) {
	imports, code := []string{`"testing"`}, fmt.Sprintf(testText, s.Root, s.Packages, s.Digest, s.Go, s.Parc, s.Mark)
	for _, name := range []string{"check.go", "digest.go"} {
		text, _ := sources.ReadFile(name)
		_, rest, _ := strings.Cut(strings.ReplaceAll(string(text), "\r", ""), "import (")
		paths, rest, _ := strings.Cut(rest, ")")
		imports, code = append(imports, strings.Fields(paths)...), code+rest
	}
	slices.Sort(imports)
	return format.Source(fmt.Appendf(nil, "%s\n\nimport (\n%s\n)\n%s", header, strings.Join(slices.Compact(imports), "\n"), code))
}
