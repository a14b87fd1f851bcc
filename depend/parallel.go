package depend

import (
	"context"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/parc/parc/internal/budget"
	"github.com/parc/parc/internal/source"
)

const (
	// mostUnits is how many units the annotated tasks are planned in, and how many the surveyed loops are.
	// The units do not depend on the machine, and so neither do the plans.
	mostUnits = 8
	// The steps of one command: for the annotated tasks, and for the loops that are only surveyed.
	taskSteps, surveySteps = 10 * budget.Task, budget.Task
	// A surveyed loop may spend this many times the average of those that remain, since most need little.
	aboveAverage = 32
)

// A unit is tasks of some consecutive declarations. It is planned by itself, with steps of its own, and all that
// the analyses made for it is garbage afterwards.
type unit struct {
	tasks    []int // their places in the program
	surveyed bool
	steps    int // that are left
}

// divide deals the tasks and the steps into units. Surveyed loops have their own, so they change no task's plan.
func divide(tasks []*source.Task, steps int, surveyed bool) (units []*unit) {
	var chosen []int
	for i, task := range tasks {
		if task.Implied == surveyed {
			chosen = append(chosen, i)
		}
	}
	for k, i := range chosen {
		if k == 0 || k*mostUnits >= len(units)*len(chosen) && !inOneDecl(tasks[chosen[k-1]], tasks[i]) {
			units = append(units, &unit{surveyed: surveyed})
		}
		last := units[len(units)-1]
		last.tasks = append(last.tasks, i)
	}
	for _, u := range units {
		u.steps = steps / len(units)
	}
	return units
}

func inOneDecl(a, b *source.Task) bool { return a.Path[len(a.Path)-2] == b.Path[len(b.Path)-2] }

// grant returns the steps for the next of the unit's tasks, of which some remain.
func (u *unit) grant(remaining int) int {
	if u.surveyed {
		return u.steps / (remaining + aboveAverage - 1) * aboveAverage
	}
	return u.steps
}

// hint says how to get more steps for a task.
func (u *unit) hint() string {
	if u.surveyed {
		return "annotate it, or explain fewer packages at a time"
	}
	return "remove annotations that do not pay"
}

// inParallel plans the units on all cores.
func inParallel(units []*unit, plan func(*unit)) {
	cores := semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0)))
	var all sync.WaitGroup
	for _, u := range units {
		cores.Acquire(context.Background(), 1) // fails only if the context ends
		all.Go(func() {
			defer cores.Release(1)
			plan(u)
		})
	}
	all.Wait()
}
