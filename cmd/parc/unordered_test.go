package main

import (
	"path/filepath"
	"testing"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/frontend"
	"github.com/parc/parc/internal/plan"
)

// TestCautiousExamples checks that the graph algorithms speculate with no log, and never run alone.
func TestCautiousExamples(t *testing.T) {
	for _, name := range []string{"boruvka", "meshrefine", "preflowpush", "surveyprop"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			inv, env, err := gocmd.Parse("build", []string{"-C", filepath.Join("..", "..", "examples", name)})
			if err != nil {
				t.Fatal(err)
			}
			c, err := compile(inv, env, frontend.Config{}, false)
			if err != nil {
				t.Fatal(err)
			}
			if len(c.plan.Reports) == 0 {
				t.Fatal("no tasks")
			}
			for _, r := range c.plan.Reports {
				if r.Verdict != plan.Speculative || len(r.Reasons) > 0 || !r.Region.Speculation.Failsafe.IsValid() {
					t.Errorf("%s is %s, want speculative and cautious: %v", c.prog.Short(r.Task.Stmt.Pos()), r.Verdict, r.Reasons)
				}
			}
		})
	}
}
