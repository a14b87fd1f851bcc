// Package budget bounds the work of planning a task. It counts steps and never seconds, so that the same
// source gives the same plans on any machine. A step allocates little, so steps bound memory too.
package budget

import (
	"fmt"
	"sync"
)

const (
	// Task is the most that one task may spend. The limits of the analyses are those for a task that has this much.
	Task = 200_000_000
	// large is the length of a run from which its memory matters.
	large = 4_000_000
)

// A Meter counts the steps of one task. A nil one leaves each analysis its own limit, and counts nothing.
type Meter struct {
	granted, spent int
	memory         sync.Locker
	holding        bool
	failed         map[string]int // by analysis, the limit that a run has passed
}

// NewMeter grants a task some steps. Of the tasks that share memory, only one at a time makes large runs.
func NewMeter(steps int, memory sync.Locker) *Meter {
	return &Meter{granted: min(steps, Task), memory: memory, failed: map[string]int{}}
}

// Allow returns the limit for one run of an analysis. That is less than its own by as much as the task was granted
// less than Task, and it leaves steps to plan without the answer.
func (m *Meter) Allow(limit int) int {
	if m == nil {
		return limit
	}
	return max(0, min(int(int64(limit)*int64(m.granted)/Task), (m.granted-m.spent)*3/4))
}

// Run returns the limit for a run of a named analysis, and a function that takes the steps that the run took. A task's
// runs look at much the same code, so once one has passed its limit, the others get a hundredth of that.
func (m *Meter) Run(analysis string, limit int) (allowed int, done func(steps int)) {
	if allowed = m.Allow(limit); m != nil && m.failed[analysis] > 0 {
		allowed = min(allowed, m.failed[analysis]/100)
	}
	return allowed, func(steps int) {
		if m.Charge(steps); m != nil && steps > allowed {
			m.failed[analysis] = max(m.failed[analysis], allowed)
		}
	}
}

// Reserve waits until there is room for a run that keeps all that it allocates.
func (m *Meter) Reserve(steps int) {
	if m != nil && steps > large && !m.holding {
		m.memory.Lock()
		m.holding = true
	}
}

// Charge counts steps that were taken.
func (m *Meter) Charge(steps int) {
	if m != nil {
		m.spent += steps
	}
}

// Spend counts steps, and panics with Exhausted if the task has no more.
func (m *Meter) Spend(steps int) {
	if m.Charge(steps); m != nil && m.spent > m.granted {
		panic(Exhausted{m.granted})
	}
}

// Spent returns the steps so far.
func (m *Meter) Spent() int { return m.spent }

// Close ends the task.
func (m *Meter) Close() {
	if m.holding {
		m.memory.Unlock()
		m.holding = false
	}
}

// Exhausted is the panic that ends the planning of a task.
type Exhausted struct{ Granted int }

// Steps words a number of steps.
func Steps(n int) string {
	if n >= 1_000_000 {
		return fmt.Sprintf("%.3g million steps", float64(n)/1e6)
	}
	return fmt.Sprint(n, " steps")
}
