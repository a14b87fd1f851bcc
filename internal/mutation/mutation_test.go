package mutation

import (
	"encoding/json"
	"flag"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var mutate = flag.Bool("mutate", false, "run the tests that should catch each break")

// A mutant makes one function begin with other code.
type mutant struct {
	name           string
	file, function string
	code           string
	// programs matches those in testdata/programs that should catch it. With a leading ./ it is arguments for go test.
	programs string
}

var (
	root       = filepath.Join("..", "..")
	failedTest = regexp.MustCompile(`(?m)^\s*--- FAIL: (\S+)|^panic: test timed out`)
)

func TestBreaksAreCaught(t *testing.T) {
	for _, m := range mutants {
		t.Run(m.name, func(t *testing.T) {
			overlay := m.overlay(t)
			if !*mutate {
				return
			}
			args := []string{"test", "-vet=off", "-failfast", "-timeout=3m", "-overlay", overlay, "./cmd/parc", "-run", "TestPrograms/^(" + m.programs + ")"}
			if strings.HasPrefix(m.programs, "./") {
				args = append(args[:6], strings.Fields(m.programs)...)
			}
			cmd := exec.Command("go", args...)
			cmd.Dir = root
			out, _ := cmd.CombinedOutput()
			failures := failedTest.FindAllSubmatch(out, -1)
			if len(failures) == 0 {
				t.Fatalf("no test caught it:\n%s", out)
			}
			t.Logf("caught by %s", failures[len(failures)-1][1])
		})
	}
}

// overlay returns a file for go's -overlay flag that applies the mutant.
func (m mutant) overlay(t *testing.T) string {
	path, _ := filepath.Abs(filepath.Join(root, m.file))
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	tree, err := parser.ParseFile(token.NewFileSet(), path, text, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	var starts []int
	for _, decl := range tree.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Name.Name == m.function {
			starts = append(starts, int(fn.Body.Lbrace-tree.FileStart)+1)
		}
	}
	if len(starts) != 1 {
		t.Fatalf("%s has %d functions named %s", m.file, len(starts), m.function)
	}
	dir := t.TempDir()
	broken, overlay := filepath.Join(dir, "broken.go"), filepath.Join(dir, "overlay.json")
	replace, _ := json.Marshal(map[string]any{"Replace": map[string]string{path: broken}})
	for name, content := range map[string]string{
		broken:  string(text[:starts[0]]) + "\n\tif true {\n\t\t" + m.code + "\n\t}\n" + string(text[starts[0]:]),
		overlay: string(replace),
	} {
		if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return overlay
}
