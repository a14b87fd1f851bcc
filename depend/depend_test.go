package depend

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/loadtest"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// manyLoops returns a program with some functions of ten independent loops each.
func manyLoops(t *testing.T, funcs int) *source.Program {
	const loop = "\t//par:task\n\tfor i := range a {\n\t\ta[i] = a[i]*a[i] + i\n\t}\n"
	text, calls := "package main\n\n", ""
	for i := range funcs {
		text += fmt.Sprintf("func f%d(a []int) {\n%s}\n\n", i, strings.Repeat(loop, 10))
		calls += fmt.Sprintf("\tf%d(make([]int, 9))\n", i)
	}
	return loadtest.Load(t, text+"func main() {\n"+calls+"}\n")
}

// outcomes returns the verdict of each task, with the first reason of a sequential one.
func outcomes(prog *source.Program, steps int) (all []string) {
	for _, r := range Plan(prog, Options{steps: steps}).Reports {
		if all = append(all, string(r.Verdict)); r.Verdict == plan.Sequential {
			all[len(all)-1] += ": " + r.Reasons[0].Message
		}
	}
	return all
}

func TestTasksPastTheBudgetAreSequential(t *testing.T) {
	prog := manyLoops(t, 2*mostUnits)
	if got := slices.Compact(outcomes(prog, 0)); !slices.Equal(got, []string{"static"}) {
		t.Fatalf("with the usual budget: %q", got)
	}
	var spent, mixed bool
	for steps := mostUnits; steps < budget.Task; steps += 1 + steps/4 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		alone := outcomes(prog, steps)
		runtime.GOMAXPROCS(5)
		if together := outcomes(prog, steps); !slices.Equal(alone, together) {
			t.Fatalf("%d steps: one core gives %q, and five give %q", steps, alone, together)
		}
		for _, outcome := range alone {
			if outcome != "static" && !strings.Contains(outcome, "steps") {
				t.Fatalf("%d steps: %q does not name the limit", steps, outcome)
			}
		}
		spent = spent || strings.Contains(alone[len(alone)-1], "used up the steps of this command")
		if mixed = mixed || alone[0] == "static" && alone[len(alone)-1] != "static"; alone[len(alone)-1] == "static" {
			break
		}
	}
	if !spent || !mixed {
		t.Errorf("some budget is used up: %v; some is enough for the first tasks only: %v", spent, mixed)
	}
}

func TestSurveyedLoopsHaveUnitsOfTheirOwn(t *testing.T) {
	tasks := manyLoops(t, 20).Tasks
	for i, task := range tasks {
		task.Implied = i%3 != 0
	}
	var seen []int
	for _, surveyed := range []bool{false, true} {
		units, total := divide(tasks, 1000, surveyed), 0
		for k, u := range units {
			total, seen = total+u.steps, append(seen, u.tasks...)
			if slices.ContainsFunc(u.tasks, func(i int) bool { return tasks[i].Implied != surveyed }) {
				t.Errorf("unit %v is mixed", u.tasks)
			}
			if k > 0 && inOneDecl(tasks[slices.Max(units[k-1].tasks)], tasks[u.tasks[0]]) {
				t.Errorf("unit %v begins inside a declaration", u.tasks)
			}
		}
		if len(units) != mostUnits || total > 1000 {
			t.Errorf("%d units have %d steps", len(units), total)
		}
	}
	if slices.Sort(seen); len(seen) != len(tasks) || len(slices.Compact(seen)) != len(tasks) {
		t.Errorf("the units hold %v", seen)
	}
}
