package gocmd

import (
	"os/exec"
	"strings"
	"testing"
)

var original = map[string]string{
	"go.mod":    "module m\n\ngo 1.22\n",
	"mode.go":   `package main; const mode = "plain"`,
	"author.go": `package main; const author = "disk"`,
	"main.go": `package main
		import ("fmt"; "os")
		func main() { var in string; fmt.Scan(&in); fmt.Println(mode, author, in, os.Args[1:]) }`,
	"main_test.go": `package main
		import "testing"
		func TestMode(t *testing.T) { t.Log("mode is", mode) }`,
	"suspect.go": `//go:build suspect

		package main
		import "fmt"
		func suspect() { fmt.Printf("%d", "text") }`,
	"user.json":  `{"Replace": {"author.go": "author.txt", "mode.go": "mode.txt"}}`,
	"author.txt": `package main; const author = "user"`,
	"mode.txt":   `package main; const mode = "user"`,
}

var rewritten = map[string]string{
	"mode.go":      `package main; import "m/_parrt"; const mode = parrt.Mode`,
	"_parrt/rt.go": `package parrt; const Mode = "parallel"`,
}

// expect runs cmd, checks its status and that it prints want, and returns the output.
func expect(t *testing.T, cmd *exec.Cmd, status int, want string) string {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status || !strings.Contains(string(out), want) {
		t.Errorf("%v: got %v and\n%s\nwant status %d and %q", cmd.Args[1:], err, out, status, want)
	}
	return string(out)
}

func TestRun(t *testing.T) {
	dir := writeTree(t, original)
	expect(t, parc(t, dir, nil, "run", "."), 0, "plain disk  []\n")
	expect(t, parc(t, dir, rewritten, "build", "-nope"), 2, "not defined: -nope")

	cmd := parc(t, dir, rewritten, "run", "-C", dir, "-overlay", "user.json", ".", "-overlay", "x")
	cmd.Dir = t.TempDir()
	cmd.Stdin = strings.NewReader("input")
	expect(t, cmd, 0, "parallel user input [-overlay x]\n")
}

func TestCachesSurviveNewOverlayFolder(t *testing.T) {
	dir := writeTree(t, original)
	expect(t, parc(t, dir, rewritten, "test", "-v", "."), 0, "mode is parallel")
	out := expect(t, parc(t, dir, rewritten, "test", "-x", "-v", "."), 0, "(cached)")
	if strings.Contains(out, "compile -o") {
		t.Errorf("the second run compiled again:\n%s", out)
	}
	expect(t, parc(t, dir, nil, "test", "-v", "."), 0, "mode is plain")
}

func TestVetJudgesOriginalCode(t *testing.T) {
	dir := writeTree(t, original)
	const finding = "fmt.Printf format %d has arg"
	expect(t, parc(t, dir, rewritten, "test", "-tags=suspect"), 1, finding)
	expect(t, parc(t, dir, rewritten, "test", "-tags=suspect", "-v", "-vet=off"), 0, "mode is parallel")
	expect(t, parc(t, dir, rewritten, "test", "-tags=suspect", "-v", "-vet=atomic"), 0, "mode is parallel")

	cmd := parc(t, dir, rewritten, "test")
	cmd.Env = append(cmd.Env, "GOFLAGS=-json -tags=suspect")
	expect(t, cmd, 1, finding)
}

func TestMissingGo(t *testing.T) {
	cmd := parc(t, t.TempDir(), nil, "build")
	cmd.Env = append(cmd.Env, "PATH="+t.TempDir())
	const want = "parc: cannot find the go command; install Go or add it to PATH\n"
	if out := expect(t, cmd, 1, want); out != want {
		t.Errorf("got %q, want only %q", out, want)
	}
}
