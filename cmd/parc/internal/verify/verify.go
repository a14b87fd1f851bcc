// Package verify compares the parallel build of a program with its plain one under many schedules, and
// says whose fault a difference is.
package verify

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/parc/parc/cmd/parc/internal/progress"
	"github.com/parc/parc/cmd/parc/internal/subject"
)

// A Check is the verification of one program.
type Check struct {
	*subject.Subject
	Seeds     []int
	OrderFree bool
	Progress  *progress.Line

	Detects     bool                   // the parallel build has the race detector
	BuildRacing func() (string, error) // builds the original code as the parallel one was

	expected subject.Expectation
	racing   string
}

// A Finding is the outcome, in words.
type Finding struct {
	Failed bool
	Text   string
}

const (
	plainRuns = 3
	ownRuns   = 6 // of the original code under the race detector, before parc is blamed
)

// schedule returns the settings for a seed. Every fourth leaves the runtime to itself.
func schedule(seed int) []string {
	env := []string{"GOMAXPROCS=" + strconv.Itoa([]int{2, 8, 24, 3, 4}[seed%5])}
	if seed%4 != 0 {
		env = append(env, "PAR_STRESS="+strconv.Itoa(seed))
	}
	return env
}

// Run runs the check.
func (c *Check) Run(ctx context.Context) (Finding, error) {
	c.expected.OrderFree = c.OrderFree
	var slowest time.Duration
	for n := range plainRuns {
		c.Progress.Set("%s: plain run %d of %d", filepath.Base(c.Name), n+1, plainRuns)
		o, err := c.Subject.Run(ctx, c.Plain, 0)
		if err != nil {
			return Finding{}, err
		}
		c.expected.Add(o)
		slowest = max(slowest, o.Took)
	}
	limit, counted, handedOut := time.Minute+200*slowest, false, 0
	for n, seed := range c.Seeds {
		c.Progress.Set("%s: schedule %d of %d", filepath.Base(c.Name), n+1, len(c.Seeds))
		env := schedule(seed)
		stats := filepath.Join(c.Scratch, "stats")
		if len(env) > 1 && handedOut == 0 { // only under stress is every task offered
			env, counted = append(env, "PAR_STATS="+stats), true
		}
		o, race, err := c.detect(ctx, c.Parallel, limit, env)
		if err != nil {
			return Finding{}, err
		}
		if finding, err := c.judge(ctx, seed, o, race, limit); err != nil || finding.Failed {
			return finding, err
		}
		handedOut = tasksIn(stats)
	}
	return Finding{Text: c.summary(counted && handedOut == 0)}, nil
}

// detect runs an executable, and returns the race detector's first report too.
func (c *Check) detect(ctx context.Context, executable string, limit time.Duration, env []string) (o *subject.Outcome, race string, err error) {
	log := filepath.Join(c.Scratch, "race")
	o, err = c.Subject.Run(ctx, executable, limit, append(env, `GORACE=atexit_sleep_ms=0 halt_on_error=1 log_path="`+log+`"`)...)
	entries, _ := os.ReadDir(c.Scratch)
	for _, entry := range entries {
		if name := filepath.Join(c.Scratch, entry.Name()); strings.HasPrefix(name, log+".") {
			text, _ := os.ReadFile(name)
			race = string(bytes.Trim(text, "=\n"))
			os.Remove(name)
		}
	}
	return o, race, err
}

// judge looks at one parallel run. Before it blames parc, it gives the original code every chance to do
// the same, also under the race detector, which changes timing and what the program may see of itself.
func (c *Check) judge(ctx context.Context, seed int, o *subject.Outcome, race string, limit time.Duration) (Finding, error) {
	var difference *subject.Difference
	var err error
	if race == "" && !o.TimedOut {
		if difference, err = c.Subject.Check(ctx, &c.expected, o); err != nil || difference == nil {
			return Finding{}, err
		}
	}
	if c.racing == "" {
		if c.racing, err = c.BuildRacing(); err != nil {
			return Finding{}, err
		}
	}
	for n := range ownRuns {
		own, ownRace, err := c.detect(ctx, c.racing, limit, schedule(n)[:1])
		switch {
		case err != nil:
			return Finding{}, err
		case ownRace != "":
			return Finding{true, "the program has a data race by itself, without parc, so the promise does not cover it\n" + ownRace}, nil
		case own.TimedOut:
			return Finding{true, fmt.Sprintf("the program does not end within %v by itself, without parc", limit.Round(time.Second))}, nil
		}
		if c.expected.Add(own); difference != nil && c.expected.Compare(o) == nil {
			return Finding{}, nil
		}
	}
	what := "the parallel build has a data race that the original did not show\n" + race
	if o.TimedOut {
		what = fmt.Sprintf("the parallel build did not end within %v", limit.Round(time.Second))
	} else if race == "" {
		what = c.expected.Compare(o).String()
	}
	blame := "The original agreed with itself in every run, so this is a fault of parc, or of an option's promise. Please report it."
	if varies := c.expected.Varies(); varies != "" {
		blame = "The program is nondeterministic by itself, first at " + varies + ", so this may be no fault of parc."
	}
	return Finding{true, fmt.Sprintf("with seed %d (%s), %s\n%s\nRepeat it with parc verify -seed %[1]d.", seed, strings.Join(schedule(seed), " "), what, blame)}, nil
}

// tasksIn returns how many tasks a file of PAR_STATS counts as offered to workers.
func tasksIn(stats string) (n int) {
	var totals struct {
		Sites []struct{ Tasks, Inlined int }
	}
	text, _ := os.ReadFile(stats)
	json.Unmarshal(text, &totals) // there is no file if no task was reached
	for _, site := range totals.Sites {
		n += site.Tasks - site.Inlined
	}
	return n
}

func (c *Check) summary(idle bool) string {
	text := fmt.Sprintf("ok: the same as the plain build under %d schedules, with the race detector", len(c.Seeds))
	if !c.Detects {
		text = fmt.Sprintf("ok: the same as the plain build under %d schedules; the race detector needs cgo, and was left out", len(c.Seeds))
	}
	if varies := c.expected.Varies(); c.OrderFree {
		text += "\n\tits results may depend on the order of an unordered loop, so only the exit status was compared"
	} else if varies != "" {
		text += "\n\tthe program is nondeterministic by itself, first at " + varies + "; only what does not vary was compared"
	}
	if idle {
		text += "\n\tno task ran in parallel, so this shows nothing; see parc explain"
	}
	return text
}
