package randprog

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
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

var timeLimit = map[string]time.Duration{"plain": 3 * time.Second, "parallel": 20 * time.Second}

type result struct {
	fault  fault
	detail string
}

func buildParc(t *testing.T) string {
	parc := filepath.Join(t.TempDir(), "parc")
	if out, err := exec.Command("go", "build", "-o", parc, "../../cmd/parc").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return parc
}

// compare builds the programs as one batch, with go and with parc, and runs each both ways.
func compare(t *testing.T, parc string, programs []Program) []result {
	m := newModule(t, programs)
	defer m.remove()
	results := make([]result, len(programs))
	if failure := m.prepare(parc, results); failure.fault != "" {
		if len(programs) == 1 {
			return []result{failure}
		}
		half := len(programs) / 2
		results = slices.Concat(compare(t, parc, programs[:half]), compare(t, parc, programs[half:]))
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
	t   *testing.T
	dir string
}

func newModule(t *testing.T, programs []Program) module {
	m := module{t, t.TempDir()}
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
func (m module) prepare(parc string, results []result) (failure result) {
	if out, err := m.build("go", "plain"); err != nil {
		return result{invalid, out}
	}
	notices, err := m.build(parc, "parallel", "-race")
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
func explain(t *testing.T, parc string, programs []Program) [][]string {
	m := newModule(t, programs)
	defer m.remove()
	out, err := m.command(parc, "explain", "-json", ".")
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

// build leaves out optimization and debug information, which would take most of the time.
// With -trimpath, all batches share one build of the runtime.
func (m module) build(tool, binary string, flags ...string) (string, error) {
	return m.command(tool, slices.Concat([]string{"build", "-trimpath", "-gcflags=-N -l -dwarf=false", "-ldflags=-s -w", "-o", binary}, flags)...)
}

func (m module) command(tool string, args ...string) (string, error) {
	cmd := exec.Command(tool, args...)
	cmd.Dir, cmd.Env = m.dir, append(os.Environ(), "GOGC=400")
	out, err := cmd.CombinedOutput()
	return string(out), err
}

// judge runs the programs that have no fault yet under several schedules, and notes how they fail.
func (m module) judge(results []result) {
	sound := func() (indices []int) {
		for i, r := range results {
			if r.fault == "" {
				indices = append(indices, i)
			}
		}
		return indices
	}
	wanted := m.runAll("plain", sound())
	for i, want := range wanted {
		if want.timedOut || strings.Contains(want.stderr, "fatal error:") {
			results[i].fault, results[i].detail = invalid, want.String()
		}
	}
	for _, env := range [][]string{{"GOMAXPROCS=8", "PAR_STRESS=1"}, {"GOMAXPROCS=3", "PAR_STRESS=2"}, {"GOMAXPROCS=2"}} {
		for i, got := range m.runAll("parallel", sound(), env...) {
			if want := wanted[i]; got != want {
				results[i].fault, results[i].detail = m.blame(i, want, got), fmt.Sprintf("with %v:\n%s", env, difference(want, got))
			}
		}
	}
}

// blame names the fault behind a difference. On one core, the parallel build runs the original code.
func (m module) blame(i int, want, got outcome) fault {
	switch {
	case m.run("plain", []int{i})[0] != want || m.run("parallel", []int{i}, "GOMAXPROCS=1")[0].raced():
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

// runAll runs the programs in as few processes as it can, since starting one under the race detector
// costs far more than a program does.
func (m module) runAll(binary string, programs []int, env ...string) map[int]outcome {
	outcomes := map[int]outcome{}
	for len(programs) > 0 {
		for _, o := range m.run(binary, programs, env...) {
			outcomes[programs[0]], programs = o, programs[1:]
		}
	}
	return outcomes
}

// run returns the outcomes of the programs up to the first one that ends the process.
func (m module) run(binary string, programs []int, env ...string) []outcome {
	ctx, cancel := context.WithTimeout(context.Background(), timeLimit[binary])
	defer cancel()
	var stdout, stderr cappedText
	cmd := exec.CommandContext(ctx, filepath.Join(m.dir, binary))
	for _, i := range programs {
		cmd.Args = append(cmd.Args, strconv.Itoa(i))
	}
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.Env = slices.Concat(os.Environ(), env, []string{"GORACE=atexit_sleep_ms=0 halt_on_error=1"})
	if err := cmd.Run(); cmd.ProcessState == nil {
		m.t.Fatal(err)
	}
	outs, errs := strings.Split(string(stdout), Separator), strings.Split(string(stderr), Separator)
	outcomes := make([]outcome, min(len(outs), len(errs), len(programs)))
	for i := range outcomes {
		outcomes[i] = outcome{stdout: outs[i], stderr: errs[i]}
	}
	n := len(outcomes) - 1
	if ctx.Err() != nil && n > 0 { // the last one did not have all the time
		return outcomes[:n]
	}
	last := &outcomes[n]
	last.stdout, last.stderr = strings.Join(outs[n:], ""), crash.ReplaceAllString(strings.Join(errs[n:], ""), "$1")
	last.status, last.timedOut = cmd.ProcessState.ExitCode(), ctx.Err() != nil
	return outcomes
}

// cappedText keeps the start of an output that may never end.
type cappedText []byte

func (c *cappedText) Write(p []byte) (int, error) {
	if len(*c) < 1<<20 {
		*c = append(*c, p...)
	}
	return len(p), nil
}
