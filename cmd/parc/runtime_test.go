package main

import (
	"go/parser"
	"go/token"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// TestRuntimeNeedsNoMoreThanFmt checks what the frontend relies on: importing the runtime does not delay
// the initialization of a package that imports fmt.
func TestRuntimeNeedsNoMoreThanFmt(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", `{{join .Deps " "}}`, "fmt").Output()
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range runtimeFiles() {
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			if !slices.Contains(strings.Fields(string(out)), strings.Trim(spec.Path.Value, `"`)) {
				t.Errorf("rt/%s imports %s, and fmt does not", name, spec.Path.Value)
			}
		}
	}
}
