package report

import (
	"crypto/sha256"
	"fmt"
	"go/token"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/draw"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// Graphs returns a Graphviz file, by name, for each listed task that has a heap graph.
func Graphs(dir string, prog *source.Program, p *plan.Program) map[string][]byte {
	files := map[string][]byte{}
	for _, r := range p.Reports {
		if shown(r) && r.Heap != nil {
			pos := r.Task.Stmt.Pos()
			caption := fmt.Sprintf("%s: in %s: %s", placer{dir, prog.Fset}.at(pos), r.Task.Func, verdict(r))
			files[graphName(dir, prog.Fset.PositionFor(pos, false))] = draw.DOT(r.Heap, caption)
		}
	}
	return files
}

var (
	plainPath = regexp.MustCompile(`^([a-z0-9_]+/)*[a-z0-9_]+\.go$`)
	unsafeRun = regexp.MustCompile(`[^A-Za-z0-9_]+`)
)

// graphName names the file for a task: sub-main-31-2.dot for sub/main.go:31:2. A path that cannot be
// spelled so without loss, even where case is ignored, gives its last element and a hash.
func graphName(dir string, at token.Position) string {
	const longest = 100
	file := filepath.ToSlash(Path(dir, at.Filename))
	stem := strings.TrimSuffix(file, ".go")
	if plainPath.MatchString(file) && len(stem) <= longest {
		return fmt.Sprintf("%s-%d-%d.dot", strings.ReplaceAll(stem, "/", "-"), at.Line, at.Column)
	}
	stem = unsafeRun.ReplaceAllString(path.Base(stem), "_")
	hash := sha256.Sum256([]byte(file))
	return fmt.Sprintf("%.*s-%d-%d.%x.dot", longest, stem, at.Line, at.Column, hash[:6])
}
