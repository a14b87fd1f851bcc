package report

import (
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/parc/parc/internal/picture"
	"github.com/parc/parc/internal/plan"
)

func TestGraphNames(t *testing.T) {
	dir := t.TempDir()
	name := func(file string) string {
		return graphName(dir, token.Position{Filename: filepath.Join(dir, file), Line: 31, Column: 2})
	}
	if got := name("sub/main.go"); got != "sub-main-31-2.dot" {
		t.Errorf("got %s", got)
	}
	safe := regexp.MustCompile(`^\w[\w.-]{0,150}\.dot$`)
	taken := map[string]string{}
	for _, file := range []string{
		"a/b.go", "a-b.go", "a_b.go", "a b.go", "a.b.go", "A/b.go", "a/B.go", "b.go", "../b.go", "世.go", "界.go",
		`-<b>"\.go`, strings.Repeat("x", 240) + "1.go", strings.Repeat("x", 240) + "2.go",
	} {
		got := strings.ToLower(name(file))
		if !safe.MatchString(got) || taken[got] != "" {
			t.Errorf("%q is named %q, which is unsafe or taken by %q", file, got, taken[got])
		}
		taken[got] = file
	}
}

func TestOnlyGraphsAreSaved(t *testing.T) {
	f, dir := newFixture(t, "main.go", sample), t.TempDir()
	p := &plan.Program{Reports: []*plan.Report{f.report}}
	if files := Graphs(dir, f.prog, p); len(files) > 0 {
		t.Errorf("a task without a graph gives %q", files)
	}
	f.report.Heap = &picture.Graph{Title: "shape graph"}
	if err := SaveGraphs(dir, "a/b", Graphs(dir, f.prog, p)); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(filepath.Join(dir, "a/b/main-4-2.dot"))
	wantAll(t, string(text), `label="shape graph\nmain.go:4:2: in main.run: sequential"`)
}
