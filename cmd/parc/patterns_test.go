package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	snippet        = regexp.MustCompile("(?s)```go\n(.*?)```\n\n(?:Verdict: \\*\\*(\\w+)\\*\\*)?")
	annotationLine = regexp.MustCompile(`(?m)//par:task.*$`)
)

// TestPatterns builds one program out of the snippets in docs/patterns.md, and holds each to the
// verdict printed below it.
func TestPatterns(t *testing.T) {
	t.Parallel()
	guide, err := os.ReadFile(filepath.Join("..", "..", "docs", "patterns.md"))
	if err != nil {
		t.Fatal(err)
	}
	frame, err := os.ReadFile(filepath.Join("..", "..", "testdata", "patterns", "frame.go"))
	if err != nil {
		t.Fatal(err)
	}
	common, around, _ := strings.Cut(string(frame), "func pattern(")
	var funcs, calls strings.Builder
	for i, m := range snippet.FindAllStringSubmatch(string(guide), -1) {
		if m[2] == "" {
			t.Fatalf("snippet %d has no verdict", i+1)
		}
		code := annotationLine.ReplaceAllString(m[1], "$0 // want !mostly "+m[2])
		if name, isFunc := strings.CutPrefix(code, "func "); isFunc {
			funcs.WriteString(code)
			code = name[:strings.Index(name, "(")] + "(in)\n"
		}
		fmt.Fprintf(&funcs, "func pattern%d(%s", i, strings.Replace(around, "// SNIPPET\n", code, 1))
		fmt.Fprintf(&calls, "fmt.Println(pattern%d())\n", i)
	}
	p := newProgram(t, fmt.Appendf(nil, "%s%s\nfunc main() {\n%s}\n", common, &funcs, &calls))
	p.checkVerdicts()
	p.checkBehaviour()
}
