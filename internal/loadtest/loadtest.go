// Package loadtest loads small programs for the tests of the analyses.
package loadtest

import (
	"go/ast"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/parc/parc/frontend"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// Load runs the frontend on the text of a main package.
func Load(t *testing.T, text string) *source.Program {
	t.Helper()
	return LoadFiles(t, map[string]string{"main.go": text})
}

// LoadFiles is Load for several files, by name.
func LoadFiles(t *testing.T, files map[string]string) *source.Program {
	t.Helper()
	dir := t.TempDir()
	files = maps.Clone(files)
	files["go.mod"] = "module example.test/p\n\ngo 1.26\n"
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	inputs, err := frontend.List(frontend.Config{Dir: dir, Patterns: []string{"."}, GOARCH: runtime.GOARCH})
	if err != nil {
		t.Fatal(err)
	}
	prog, err := inputs.Load()
	if err != nil {
		t.Fatal(err)
	}
	return prog
}

// Region returns the instructions of a statement, in the first of the functions that has it.
func Region(funcs []*heap.Func, stmt ast.Stmt) *effect.Region {
	for _, f := range funcs {
		region := &effect.Region{Func: f}
		for in := range f.Instrs {
			if in.Stmt != nil && source.Within(in.Stmt.Pos(), stmt) {
				region.Instrs = append(region.Instrs, in)
			}
		}
		if len(region.Instrs) > 0 {
			region.Entry = region.Instrs[0]
			return region
		}
	}
	return nil
}
