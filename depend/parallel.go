package depend

import (
	"context"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/parc/parc/internal/source"
)

const (
	// A program's tasks are planned in about mostUnits units, and none has more than largestUnit,
	// unless one declaration does. The units do not depend on the machine, and so neither do the plans.
	mostUnits, largestUnit = 8, 32
	// sourceInFlight caps memory, which grows with the size of the declarations being planned.
	sourceInFlight = 256 << 10 // bytes
)

// A unit is the tasks of some consecutive declarations. It is planned by itself, and all that the
// analyses made for it is garbage afterwards.
type unit struct {
	from, to int // in the program's tasks
	size     int64
}

func divide(tasks []*source.Task) (units []unit) {
	enough := min(1+len(tasks)/mostUnits, largestUnit)
	for i, task := range tasks {
		decl := task.Path[len(task.Path)-2]
		if last := len(units) - 1; last < 0 || !source.Within(tasks[i-1].Stmt.Pos(), decl) {
			if last < 0 || i-units[last].from >= enough {
				units = append(units, unit{from: i})
			}
			units[len(units)-1].size += int64(decl.End() - decl.Pos())
		}
		units[len(units)-1].to = i + 1
	}
	return units
}

// inParallel plans the units on all cores, as far as memory allows.
func inParallel(units []unit, plan func(unit)) {
	memory, leastWeight := semaphore.NewWeighted(sourceInFlight), int64(sourceInFlight/runtime.GOMAXPROCS(0))
	var all sync.WaitGroup
	for _, u := range units {
		weight := min(max(u.size, leastWeight), sourceInFlight)
		memory.Acquire(context.Background(), weight) // fails only if the context ends
		all.Go(func() {
			defer memory.Release(weight)
			plan(u)
		})
	}
	all.Wait()
}
