package transform

import (
	"io/fs"
	"strings"
	"testing"

	"github.com/parc/parc/depend"
	"github.com/parc/parc/internal/loadtest"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/rt"
)

const threeLoops = `package main

func main() {
	var grid [8][8]int
	//par:task
	for i := range 8 {
		grid[i][0] = i
	}
	//par:task
	for i := range 8 {
		var row [8]int
		//par:task
		for j := range 8 {
			row[j] = i * j
		}
		grid[i] = row
	}
}
`

func TestFailedRewriteCostsOnlyItsOwnTask(t *testing.T) {
	prog := loadtest.Load(t, threeLoops)
	library := Runtime{Path: "example.test/p/rt", Files: map[string][]byte{}}
	names, _ := fs.Glob(rt.Source, "*.go")
	for _, name := range names {
		library.Files[name], _ = fs.ReadFile(rt.Source, name)
	}
	for _, fault := range []string{"undeclared", "not ( Go"} {
		for broken := range prog.Tasks {
			p := depend.Plan(prog, depend.Options{})
			p.Reports[broken].Region.Checks = []plan.Guard{{Source: plan.Of(fault)}}
			if files := Rewrite(prog, p, library); len(files) != 1 {
				t.Errorf("with %q in task %d, %d files were rewritten", fault, broken, len(files))
			}
			for i, r := range p.Reports {
				dropped := r.Verdict == plan.Sequential && strings.Contains(r.Reasons[0].Message, "failed to rewrite")
				if dropped != (i == broken) {
					t.Errorf("with %q in task %d, task %d is %s", fault, broken, i, r.Verdict)
				}
			}
		}
	}
}
