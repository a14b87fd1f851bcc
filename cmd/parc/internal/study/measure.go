package study

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"github.com/parc/parc/cmd/parc/internal/progress"
	"github.com/parc/parc/cmd/parc/internal/replay"
	"github.com/parc/parc/cmd/parc/internal/subject"
	"github.com/parc/parc/cmd/parc/internal/trace"
)

// MostCores is the largest number of cores to study.
const MostCores = 1024

// mostSurveys is how many recordings on one worker the projections are made from.
const mostSurveys = 3

// A Method says how to study programs.
type Method struct {
	Cores     []int // ascending
	Available int   // more than these are projected
	Runs      int
	Compare   bool
	Costs     replay.Costs
	Progress  *progress.Line
}

// Available returns how many cores this process may use, going by its affinity, its container's limit
// and GOMAXPROCS.
func Available() int { return min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) }

// DefaultCores returns the powers of two up to the machine's cores or 24, and those two.
func DefaultCores(available int) []int {
	cores := []int{available, 24}
	for n := 1; n < max(available, 24); n *= 2 {
		cores = append(cores, n)
	}
	slices.Sort(cores)
	return slices.Compact(cores)
}

// New returns a study with no programs yet.
func (m *Method) New(goVersion string, args []string) *Study {
	c := m.Costs
	return &Study{
		Version: version, Runs: m.Runs, Args: append([]string{}, args...), Omits: omits,
		Machine: Machine{m.Available, runtime.GOOS + "/" + runtime.GOARCH, goVersion, int64(c.Section), int64(c.Transfer), int64(c.Switch), int64(c.Wake)},
	}
}

// A Task is what the compiler says about one site.
type Task struct {
	Site
	Short     string // its position as the runtime knows it
	OrderFree bool
}

// measurements are the raw results for one program.
type measurements struct {
	*Method
	*subject.Subject
	expected subject.Expectation

	plain    []float64         // seconds, by round
	parallel map[int][]float64 // the same, by cores
	surveys  []*trace.Trace    // on one worker
	widest   *trace.Trace      // on the most cores that were measured
	measured []int
}

// Study measures and projects one program.
func (m *Method) Study(ctx context.Context, s *subject.Subject, tasks []Task) (*Program, error) {
	ms := &measurements{Method: m, Subject: s, parallel: map[int][]float64{}, measured: []int{1}}
	ms.expected.OrderFree = slices.ContainsFunc(tasks, func(t Task) bool { return t.OrderFree })
	for _, cores := range m.Cores {
		if cores > 1 && cores <= m.Available {
			ms.measured = append(ms.measured, cores)
		}
	}
	if err := ms.time(ctx); err != nil {
		return nil, err
	}
	if err := ms.record(ctx); err != nil {
		return nil, err
	}
	m.Progress.Set("%s: projecting", filepath.Base(s.Name))
	return ms.program(tasks)
}

// time runs the builds in turn, so that a change in the machine's load falls on them all. A first
// round, which is not timed, warms the caches.
func (ms *measurements) time(ctx context.Context) error {
	for round := 0; round <= ms.Runs; round++ {
		ms.Progress.Set("%s: round %d of %d, plain", filepath.Base(ms.Name), round, ms.Runs)
		o, err := ms.Run(ctx, ms.Plain, 0)
		if err != nil {
			return err
		}
		if o.Status != 0 {
			first, _, _ := bytes.Cut(bytes.TrimSpace(o.Stderr), []byte("\n"))
			return fmt.Errorf("%s: the plain build fails with status %d: %.200q; its arguments go after --", ms.Name, o.Status, first)
		}
		if ms.expected.Add(o); round == 0 {
			continue
		}
		ms.plain = append(ms.plain, o.Took.Seconds())
		for _, cores := range ms.measured {
			ms.Progress.Set("%s: round %d of %d, on %s", filepath.Base(ms.Name), round, ms.Runs, coresText(cores))
			if o, err = ms.runParallel(ctx, cores); err != nil {
				return err
			}
			ms.parallel[cores] = append(ms.parallel[cores], o.Took.Seconds())
		}
	}
	return nil
}

func (ms *measurements) runParallel(ctx context.Context, cores int, env ...string) (*subject.Outcome, error) {
	o, err := ms.Run(ctx, ms.Parallel, 0, append(env, "GOMAXPROCS="+strconv.Itoa(cores))...)
	if err != nil || !ms.Compare && o.Status == 0 {
		return o, err
	}
	d, err := ms.Check(ctx, &ms.expected, o)
	if d != nil {
		err = fmt.Errorf("%s: on %s, %v\nRun parc verify to find the cause. If the program prints times, use -compare=false", ms.Name, coresText(cores), d)
	}
	return o, err
}

func (ms *measurements) record(ctx context.Context) (err error) {
	ms.Progress.Set("%s: recording", filepath.Base(ms.Name))
	for range min(ms.Runs, mostSurveys) {
		survey, err := ms.recordOn(ctx, 1)
		if err != nil {
			return err
		}
		ms.surveys = append(ms.surveys, survey)
	}
	ms.widest, err = ms.recordOn(ctx, slices.Max(ms.measured))
	return err
}

func (ms *measurements) recordOn(ctx context.Context, cores int) (*trace.Trace, error) {
	file := filepath.Join(ms.Scratch, "recording")
	defer os.Remove(file)
	o, err := ms.runParallel(ctx, cores, trace.Variable+"="+file)
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) { // as it is if no task was reached
		return nil, err
	}
	t, err := trace.Parse(text, o.Began, o.Took)
	if err != nil {
		err = fmt.Errorf("%s: %w", ms.Name, err)
	}
	return t, err
}

func coresText(n int) string {
	if n == 1 {
		return "1 core"
	}
	return fmt.Sprintf("%d cores", n)
}
