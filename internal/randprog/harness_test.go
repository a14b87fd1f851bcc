package randprog

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/diff"
)

// A fault is a way in which a program fails. Shrinking preserves it.
type fault string

const (
	invalid  fault = "the program is invalid, racy or nondeterministic by itself"
	unbuilt  fault = "parc cannot build it"
	internal fault = "internal error"
	raced    fault = "data race"
	hung     fault = "timeout"
	differed fault = "the builds differ"
)

type result struct {
	fault  fault
	detail string
}

// A builder says how programs are built.
type builder struct {
	parc      string
	optimized bool
}

// findParc returns the executable under test.
func findParc(t *testing.T) string {
	if *given != "" {
		parc, err := exec.LookPath(*given)
		if err == nil {
			parc, err = filepath.Abs(parc)
		}
		if err != nil {
			t.Fatal(err)
		}
		return parc
	}
	parc := filepath.Join(t.TempDir(), "parc")
	if out, err := exec.Command("go", "build", "-o", parc, "../../cmd/parc").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return parc
}

// compare builds the programs as one batch, with go and with parc, and runs each both ways.
func compare(t *testing.T, b builder, programs []Program) []result {
	m := newModule(t, b, programs)
	defer m.remove()
	results := make([]result, len(programs))
	if failure := m.prepare(results); failure.fault != "" {
		if len(programs) == 1 {
			return []result{failure}
		}
		half := len(programs) / 2
		results = slices.Concat(compare(t, b, programs[:half]), compare(t, b, programs[half:]))
		if !slices.ContainsFunc(results, func(r result) bool { return r.fault == failure.fault }) {
			t.Errorf("only as a batch: %s\n%s", failure.fault, failure.detail)
		}
		return results
	}
	m.judge(results)
	return results
}

// A module is a folder that holds a batch.
type module struct {
	builder
	t   *testing.T
	dir string
}

func newModule(t *testing.T, b builder, programs []Program) module {
	m := module{b, t, t.TempDir()}
	files := Batch(programs)
	files["go.mod"] = "module example.test/random\n\ngo 1.26\n"
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(m.dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return m
}

// remove frees the binaries early, as a long run makes hundreds.
func (m module) remove() { os.RemoveAll(m.dir) }

var (
	programFile   = regexp.MustCompile(`\bp(\d+)\.go:`)
	internalError = regexp.MustCompile(`(?m)^.*internal error.*$`)
)

// prepare builds both binaries, and notes each program's internal errors.
func (m module) prepare(results []result) (failure result) {
	if out, err := m.build("go", "plain"); err != nil {
		return result{invalid, out}
	}
	notices, err := m.build(m.parc, "parallel")
	if err != nil || strings.Contains(notices, "parc: ") { // such a line says that parc gave up on the whole build
		return result{unbuilt, notices}
	}
	for _, line := range internalError.FindAllString(notices, -1) {
		results[m.owner(line)] = result{internal, line}
	}
	return result{}
}

// owner returns the first program that a message names.
func (m module) owner(message string) int {
	match := programFile.FindStringSubmatch(message)
	if match == nil {
		m.t.Fatalf("no program is named in %q", message)
	}
	i, _ := strconv.Atoi(match[1])
	return i
}

// explain returns the verdicts of each program's tasks.
func explain(t *testing.T, b builder, programs []Program) [][]string {
	m := newModule(t, b, programs)
	defer m.remove()
	out, err := m.command("explain", b.parc, "explain", "-json", ".")
	var explanation struct {
		Tasks []struct{ Pos, Verdict string }
	}
	if err != nil || json.Unmarshal([]byte(out), &explanation) != nil {
		t.Errorf("parc explain: %v\n%s", err, out)
	}
	verdicts := make([][]string, len(programs))
	for _, task := range explanation.Tasks {
		i := m.owner(task.Pos)
		verdicts[i] = append(verdicts[i], task.Verdict)
	}
	return verdicts
}

// build leaves out debug information and, unless the programs need it, optimization: they would take most of
// the time. The race detector would change what is fused. With -trimpath, all batches share one build of the runtime.
func (m module) build(tool, binary string) (string, error) {
	flags := []string{"-gcflags=-dwarf=false"}
	if !m.optimized {
		flags = []string{"-gcflags=-N -l -dwarf=false", "-race=" + strconv.FormatBool(binary == "parallel")}
	}
	return m.command("build "+binary, tool, slices.Concat([]string{"build", "-trimpath", "-ldflags=-s -w", "-o", binary}, flags)...)
}

func (m module) command(step, tool string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, tool, args...)
	if cmd.Dir, cmd.Env = m.dir, append(os.Environ(), "GOGC=400"); m.optimized && runsV3() {
		cmd.Env = append(cmd.Env, "GOAMD64=v3")
	}
	out, err := cmd.CombinedOutput()
	if spent.add(step, cmd.ProcessState); ctx.Err() != nil {
		return step + " takes too long", err
	}
	return string(out), err
}

// runsV3 reports whether the processor runs the code of GOAMD64=v3, which fuses as arm64 always does.
var runsV3 = sync.OnceValue(func() bool {
	info, _ := os.ReadFile("/proc/cpuinfo")
	return runtime.GOARCH == "amd64" && strings.Contains(string(info), " fma ") && strings.Contains(string(info), " avx2 ")
})

// A ledger adds up processor time by step.
type ledger struct {
	sync.Mutex
	by map[string]time.Duration
}

var spent = ledger{by: map[string]time.Duration{}}

func (l *ledger) add(step string, state *os.ProcessState) {
	l.Lock()
	defer l.Unlock()
	if state != nil {
		l.by[step] += (state.UserTime() + state.SystemTime()).Round(time.Millisecond)
	}
}

// judge runs the programs that have no fault yet under several schedules, and notes how they fail.
func (m module) judge(results []result) {
	for i := range results {
		if results[i].fault == "" {
			results[i] = m.judgeOne(i)
		}
	}
}

func (m module) judgeOne(i int) result {
	want := m.run("plain", i)
	if want.timedOut || strings.Contains(want.stderr, "fatal error:") {
		return result{invalid, want.String()}
	}
	stats := filepath.Join(m.dir, fmt.Sprint("stats", i))
	for nth, env := range allSchedules[:*schedules] {
		if nth == 0 {
			env = append(slices.Clip(env), "PAR_STATS="+stats)
		}
		if got := m.run("parallel", i, env...); got != want {
			return result{m.blame(i, want, got), fmt.Sprintf("with %v:\n%s", env, difference(want, got))}
		}
		if _, err := os.Stat(stats); err != nil && want.status == 0 {
			break // not even under stress did it come to a parallel region
		}
	}
	return result{}
}

// allSchedules are the variables of the parallel runs. Starting one under the race detector costs about as
// much as building the program.
var allSchedules = [][]string{{"GOMAXPROCS=8", "PAR_STRESS=1"}, {"GOMAXPROCS=2"}, {"GOMAXPROCS=3", "PAR_STRESS=2"}}

// blame names the fault behind a difference. On one core, the parallel build runs the original code.
func (m module) blame(i int, want, got outcome) fault {
	switch {
	case m.run("plain", i) != want || m.run("parallel", i, "GOMAXPROCS=1").raced():
		return invalid
	case got.timedOut:
		return hung
	case got.raced():
		return raced
	}
	return differed
}

// An outcome is what the promise covers of one run.
type outcome struct {
	stdout, stderr string
	status         int
	timedOut       bool
}

func (o outcome) raced() bool { return strings.Contains(o.stderr, "WARNING: DATA RACE") }

func (o outcome) String() string {
	return fmt.Sprintf("status %d, timed out %v\nstdout:\n%s\nstderr:\n%s\n", o.status, o.timedOut, o.stdout, o.stderr)
}

func difference(want, got outcome) []byte {
	return diff.Diff("want", []byte(want.String()), "got", []byte(got.String()))
}

// crash matches a crash report, which the trace of the task may precede, and holds the panic's value.
var crash = regexp.MustCompile(`(?ms)^(?:parc:.*?^)?(panic: [^\n]*?)(?: \[recovered[^\n]*)?$.*`)

func (m module) run(binary string, program int, env ...string) outcome {
	limit := *patience
	if binary == "plain" {
		limit = 3 * time.Second
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	var stdout, stderr cappedText
	cmd := exec.CommandContext(ctx, filepath.Join(m.dir, binary), strconv.Itoa(program))
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.Env = slices.Concat(os.Environ(), env, []string{"GORACE=atexit_sleep_ms=0 halt_on_error=1"})
	if err := cmd.Run(); cmd.ProcessState == nil {
		m.t.Fatal(err)
	}
	spent.add("run "+binary, cmd.ProcessState)
	return outcome{string(stdout), crash.ReplaceAllString(string(stderr), "$1"), cmd.ProcessState.ExitCode(), ctx.Err() != nil}
}

// cappedText keeps the start of an output that may never end.
type cappedText []byte

func (c *cappedText) Write(p []byte) (int, error) {
	if len(*c) < 1<<20 {
		*c = append(*c, p...)
	}
	return len(p), nil
}
