package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/frontend"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// TestPrograms holds each program in testdata/programs to the promise: built by parc, with the race
// detector and under several schedules, it does what the plain build does.
//
// An annotation may say what it expects in a remark:
//
//	//par:task // want guarded reach tail "part of a guard or reason"
//
// The words are a verdict or "parallel", proofs, and the parts "head", "tail", "wait" and "mostly".
// "ordered" means sequential, or with a head or a tail. A leading ! negates a word.
//
// A speculative loop may be "cautious", and may have a "detour" at which an iteration runs alone. Its
// phrases include "locks: a, b;" with all that remain, and "failsafe: " before the text of that line. In a
// program that says "// speculation: always", no unordered loop prefers a plan in order.
func TestPrograms(t *testing.T) {
	files, err := filepath.Glob(filepath.Join("..", "..", "testdata", "programs", "*.go"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no programs: %v", err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".go"), func(t *testing.T) {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			if bytes.Contains(text, []byte("// speculation: always")) {
				t.Setenv("PARC_SPECULATION", "always")
			} else {
				t.Parallel()
			}
			p := newProgram(t, text)
			p.checkVerdicts()
			if !testing.Short() {
				p.checkBehaviour()
			}
		})
	}
}

// A program is one main package, compiled in a module of its own.
type program struct {
	*testing.T
	*compilation
	dir  string
	text []byte
}

func newProgram(t *testing.T, text []byte) *program {
	p := &program{T: t, dir: t.TempDir(), text: text}
	p.write("go.mod", []byte("module example.test/program\n\ngo 1.26\n"))
	p.write("main.go", text)
	inv, env, err := gocmd.Parse("build", []string{"-C", p.dir})
	if err != nil {
		t.Fatal(err)
	}
	if p.compilation, err = compile(inv, env, frontend.Config{}, false); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *program) write(name string, text []byte) {
	path := filepath.Join(p.dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		p.Fatal(err)
	}
	if err := os.WriteFile(path, text, 0o666); err != nil {
		p.Fatal(err)
	}
}

var (
	wantRemark = regexp.MustCompile(`^\s*//par:task.*// want (.*)`)
	wantWord   = regexp.MustCompile(`!?"[^"]*"|\S+`)
)

func (p *program) checkVerdicts() {
	for _, r := range p.plan.Reports {
		for _, why := range r.Reasons {
			if strings.Contains(why.Message, "internal error") {
				p.Errorf("%s: %s", p.prog.Short(why.Pos), why.Message)
			}
		}
	}
	for i, line := range strings.Split(string(p.text), "\n") {
		remark := wantRemark.FindStringSubmatch(line)
		if remark == nil {
			continue
		}
		at := slices.IndexFunc(p.plan.Reports, func(r *plan.Report) bool { return p.prog.Fset.Position(r.Task.Stmt.Pos()).Line > i })
		if at < 0 {
			p.Fatalf("main.go:%d: no task", i+1)
		}
		words, prose := describe(p.plan.Reports[at])
		words, prose = p.describeSpeculation(p.plan.Reports[at], words, prose)
		for _, want := range wantWord.FindAllString(remark[1], -1) {
			word, negated := strings.CutPrefix(want, "!")
			if found := slices.Contains(words, word) || word[0] == '"' && strings.Contains(prose, strings.Trim(word, `"`)); found == negated {
				p.Errorf("main.go:%d: want %s, got %v: %s", i+1, want, words, prose)
			}
		}
	}
}

func describe(r *plan.Report) (words []string, prose string) {
	words = append([]string{string(r.Verdict)}, r.Proofs...)
	for word, has := range map[string]bool{
		"parallel": r.Verdict != plan.Sequential, "mostly": r.MostlyTail,
		"head": r.Head.IsValid(), "tail": r.Tail.IsValid(), "wait": r.Wait.IsValid(),
		"ordered": r.Verdict == plan.Sequential || r.Head.IsValid() || r.Tail.IsValid(),
	} {
		if has {
			words = append(words, word)
		}
	}
	lines := slices.Clone(r.Guards)
	for _, why := range r.Reasons {
		lines = append(lines, why.Message, why.Hint)
	}
	return words, strings.Join(lines, " | ")
}

// describeSpeculation adds to what describe says.
func (p *program) describeSpeculation(r *plan.Report, words []string, prose string) ([]string, string) {
	if r.Verdict != plan.Speculative {
		return words, prose
	}
	s := r.Region.Speculation
	if !s.Early.Pos.IsValid() {
		words = append(words, "cautious")
	}
	if len(s.Detours) > 0 {
		words = append(words, "detour")
	}
	var locks []string
	for _, lock := range s.Locks {
		locks = append(locks, lock.Text)
	}
	prose += " | locks: " + strings.Join(locks, ", ") + ";"
	if s.Failsafe.IsValid() {
		prose += " | failsafe: " + strings.TrimSpace(strings.Split(string(p.text), "\n")[p.prog.Fset.Position(s.Failsafe).Line-1])
	}
	return words, prose
}

func (p *program) checkBehaviour() {
	p.goCommand("build", "-o", "plain")
	want := p.run("plain")
	p.goCommand("build", "-race", "-o", "parallel", "-overlay", p.overlay())
	for _, env := range [][]string{
		{"GOMAXPROCS=1"}, {"GOMAXPROCS=2"}, {"GOMAXPROCS=24"}, {"GOMAXPROCS=8", "PAR_STRESS=1"}, {"GOMAXPROCS=3", "PAR_STRESS=2"},
	} {
		if got := p.run("parallel", env...); got != want {
			p.Fatalf("with %v:\n%s", env, diff.Diff("plain", fmt.Appendf(nil, "%+v\n", want), "parallel", fmt.Appendf(nil, "%+v\n", got)))
		}
	}
	if len(p.files) > 0 && !bytes.Contains(p.text, []byte("// vet: off")) {
		p.goCommand("vet", "-overlay", "overlay.json", ".")
	}
}

// overlay writes the generated files out, checks that gofmt accepts them, and returns the overlay.
func (p *program) overlay() string {
	replace := map[string]string{}
	for path, text := range p.files {
		if formatted, err := format.Source(text); err != nil || !bytes.Equal(formatted, text) {
			p.Errorf("%s is not gofmt-clean: %v", filepath.Base(path), err)
		}
		name, _ := filepath.Rel(p.dir, path)
		if filepath.Dir(name) != source.OverlaidRuntime { // vet needs the runtime's folder to exist
			name += ".generated"
			replace[path] = filepath.Join(p.dir, name)
		}
		p.write(name, text)
	}
	text, _ := json.Marshal(map[string]any{"Replace": replace})
	p.write("overlay.json", text)
	return "overlay.json"
}

func (p *program) goCommand(verb string, args ...string) {
	cmd := exec.Command("go", append([]string{verb, "-trimpath"}, args...)...) // so that all programs share one build of the runtime
	cmd.Dir = p.dir
	if out, err := cmd.CombinedOutput(); err != nil {
		p.Fatalf("go %s: %v\n%s", verb, err, out)
	}
}

// An outcome is what the promise covers of one run.
type outcome struct {
	stdout, stderr, crashSite string
	status                    int
}

var (
	crash     = regexp.MustCompile(`(?m)^(panic: .*?)( \[recovered.*)?$`)
	crashSite = regexp.MustCompile(`main\.go:\d+`)
)

func (p *program) run(binary string, env ...string) outcome {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, filepath.Join(p.dir, binary))
	cmd.Dir, cmd.Stdout, cmd.Stderr = p.dir, &stdout, &stderr
	cmd.Env = slices.Concat(os.Environ(), env, []string{"GORACE=atexit_sleep_ms=0"})
	if err := cmd.Run(); cmd.ProcessState == nil || ctx.Err() != nil {
		p.Fatalf("%s with %v: %v\n%s", binary, env, err, &stderr)
	}
	o := outcome{stdout: stdout.String(), stderr: stderr.String(), status: cmd.ProcessState.ExitCode()}
	if at := crash.FindStringSubmatchIndex(o.stderr); at != nil {
		o.stderr, o.crashSite = o.stderr[:at[3]], crashSite.FindString(o.stderr[at[3]:])
	}
	return o
}
