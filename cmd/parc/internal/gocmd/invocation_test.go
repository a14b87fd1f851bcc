package gocmd

import (
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// interpretText is Parse without -C and without a call of go env.
func interpretText(dir, goflags, text string) (*Invocation, error) {
	line, err := scanText(text)
	if err != nil {
		return nil, err
	}
	inv := &Invocation{Verb: strings.Fields(text)[0], Dir: dir, line: line}
	return inv, inv.interpret(goflags)
}

func TestInterpret(t *testing.T) {
	type facts struct {
		coverage, versioned bool
		buildMode           string
	}
	for _, c := range []struct {
		goflags, line string
		want          facts
	}{
		{"", "build -cover", facts{coverage: true}},
		{"", "run -coverpkg ./... .", facts{coverage: true}},
		{"", "run . -cover", facts{}},
		{"", "test . -test.coverprofile c.out", facts{coverage: true}},
		{"-covermode=set", "test", facts{coverage: true}},
		{"-cover", "test -cover=F", facts{}},
		{"-coverprofile=c.out", "build", facts{}},
		{` '-ldflags=-s -cover'  "-buildmode=pie"`, "build", facts{buildMode: "pie"}},
		{"-buildmode=pie", "build -buildmode plugin", facts{buildMode: "plugin"}},
		{"", "install example.com/tool@v1.0.0", facts{versioned: true}},
		{"", "run ./at@home me@example.com", facts{}},
		{"", "run at@home.go", facts{}},
	} {
		inv, err := interpretText("", c.goflags, c.line)
		if err != nil {
			t.Fatal(err)
		}
		if got := (facts{inv.Coverage, inv.Versioned, inv.BuildMode}); got != c.want {
			t.Errorf("GOFLAGS=%q go %s: got %+v, want %+v", c.goflags, c.line, got, c.want)
		}
	}
}

func TestInterpretErrors(t *testing.T) {
	dir := writeTree(t, map[string]string{
		"broken.json": `{`,
		"empty.json":  `{"Replace": {"": "a"}}`,
		"twice.json":  `{"Replace": {"a": "", "./a": ""}}`,
	})
	for goflags, want := range map[string]string{
		"'-v":                  "unclosed '",
		"word":                 `"word" is not a flag`,
		"-tags x":              "-tags needs a value",
		"-vet=fix":             `"fix" is not an analyzer`,
		"-overlay=absent.json": "reading overlay",
		"-overlay=broken.json": "unexpected end of JSON",
		"-overlay=empty.json":  "empty path",
		"-overlay=twice.json":  "twice",
	} {
		if _, err := interpretText(dir, goflags, "test"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("GOFLAGS=%q: got error %v, want %q", goflags, err, want)
		}
	}
}

func TestVetArgs(t *testing.T) {
	for line, want := range map[string]string{
		"test -vet=all -count 1":                      "vet -json=false .",
		"test -tags x a -trimpath -vet printf,assign": "vet -tags=x -trimpath=true -json=false -printf -assign a",
	} {
		inv, err := interpretText("", "", line)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(inv.vetArgs(), " "); got != want {
			t.Errorf("go %s: got %q, want %q", line, got, want)
		}
	}
}

func TestParseResolvesPathsAfterChdir(t *testing.T) {
	root := writeTree(t, map[string]string{"sub/o.json": `{"Replace": {"a.go": "b.go", "gone.go": ""}}`})
	t.Chdir(root)
	t.Setenv("GOFLAGS", "-overlay=o.json")
	inv, env, err := Parse("build", []string{"-C", "sub"})
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(root, "sub")
	want := map[string]string{
		filepath.Join(dir, "a.go"):    filepath.Join(dir, "b.go"),
		filepath.Join(dir, "gone.go"): "",
	}
	if inv.Dir != dir || !maps.Equal(inv.Overlay, want) {
		t.Errorf("got %s, %v; want %s, %v", inv.Dir, inv.Overlay, dir, want)
	}
	if env.GOARCH != runtime.GOARCH || env.GOFLAGS != "-overlay=o.json" {
		t.Errorf("got %+v", env)
	}
}

func TestWorkingDirThroughLink(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not resolve links in the working directory")
	}
	root := writeTree(t, map[string]string{"deep/real/sub/file": ""})
	if err := os.Symlink("deep/real", root+"/link"); err != nil {
		t.Fatal(err)
	}
	t.Chdir(root + "/link")
	for target, want := range map[string]string{".": "/link", "sub": "/deep/real/sub", "..": "/deep"} {
		if got, err := workingDir(target); got != root+want {
			t.Errorf("-C %s: got %s, %v; want %s", target, got, err, root+want)
		}
	}
}
