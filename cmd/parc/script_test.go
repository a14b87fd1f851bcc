package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"parc": main})
}

// TestScripts runs the command as a user would, on the modules in testdata/script.
func TestScripts(t *testing.T) {
	out, err := exec.Command("go", "env", "-json", "GOCACHE", "GOMODCACHE", "CGO_ENABLED").Output()
	if err != nil {
		t.Fatalf("go env: %v", err)
	}
	var host map[string]string
	if err := json.Unmarshal(out, &host); err != nil {
		t.Fatal(err)
	}
	root, err := filepath.Abs(filepath.Join("..", ".."))
	if err != nil {
		t.Fatal(err)
	}
	cache := t.TempDir()
	testscript.Run(t, testscript.Params{
		Dir:                 filepath.Join(root, "testdata", "script"),
		RequireExplicitExec: true,
		RequireUniqueNames:  true,
		Setup: func(env *testscript.Env) error {
			for name, value := range host {
				env.Setenv(name, value)
			}
			env.Setenv("HOME", "") // so that go keeps no settings and no telemetry
			env.Setenv("CHECKOUT", root)
			env.Setenv("PARC_CACHE", cache)
			env.Setenv("GOPATH", filepath.Join(env.WorkDir, ".gopath"))
			env.Setenv("GOPROXY", "off")
			env.Setenv("GOTOOLCHAIN", "local")
			env.Setenv("GOFLAGS", "-trimpath") // so that all scripts share one build of the runtime
			env.Setenv("GOMAXPROCS", "4")      // so that tasks are handed out on one core too
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "cgo" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return host["CGO_ENABLED"] == "1", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"alike":    alike,
			"damage":   damage,
			"exits":    exits,
			"notepad":  notepad,
			"parallel": parallel,
			"replace":  replace,
			"snapshot": snapshot,
		},
	})
}

// exits runs a program like exec, and demands an exact exit status.
func exits(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 2 {
		ts.Fatalf("usage: exits status program [argument...]")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	if got := exitStatus(ts, args[1], args[2:]); got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}

func exitStatus(ts *testscript.TestScript, program string, args []string) int {
	err := ts.Exec(program, args...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	ts.Check(err)
	return 0
}

// alike runs go and then parc with the same arguments, and demands the same output and exit status.
// It turns on PAR_STRESS and PAR_STATS for the rest of the script.
func alike(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) == 0 {
		ts.Fatalf("usage: alike argument...")
	}
	ts.Setenv("PAR_STRESS", "1")
	ts.Setenv("PAR_STATS", filepath.Join(ts.Getenv("WORK"), "stats.json"))
	outcome := func(program string) string {
		os.Remove(ts.Getenv("PAR_STATS"))
		status := exitStatus(ts, program, args)
		return fmt.Sprintf("status %d\n[stdout]\n%s[stderr]\n%s", status, ts.ReadFile("stdout"), ts.ReadFile("stderr"))
	}
	if want, got := outcome("go"), outcome("parc"); got != want {
		ts.Fatalf("go gives %s\nparc gives %s", want, got)
	}
}

// parallel demands that the files whose tasks all went to workers are just the named ones, going by
// PAR_STATS. It then removes the counts, so that they cannot be taken for a later run's.
func parallel(ts *testscript.TestScript, neg bool, want []string) {
	if neg == (len(want) > 0) {
		ts.Fatalf("usage: parallel file..., or ! parallel")
	}
	var stats struct {
		Sites []struct {
			Pos            string
			Tasks, Inlined int
		}
	}
	if text, err := os.ReadFile(ts.Getenv("PAR_STATS")); err == nil {
		ts.Check(json.Unmarshal(text, &stats))
		ts.Check(os.Remove(ts.Getenv("PAR_STATS")))
	}
	var got []string
	for _, site := range stats.Sites {
		if file, _, _ := strings.Cut(site.Pos, ":"); site.Tasks > 0 && site.Inlined == 0 {
			got = append(got, file)
		}
	}
	slices.Sort(got)
	if !slices.Equal(slices.Compact(got), slices.Sorted(slices.Values(want))) {
		ts.Fatalf("the counts are %+v, want workers in %v", stats.Sites, want)
	}
}

// replace edits a file, in every place that has the old text.
func replace(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 3 {
		ts.Fatalf("usage: replace file old new")
	}
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s has no %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, args[1], args[2])), 0o666))
}

// damage spoils the files under a folder: by turns it cuts one short, and changes a byte of the next.
func damage(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 1 {
		ts.Fatalf("usage: damage folder")
	}
	count := 0
	ts.Check(filepath.WalkDir(ts.MkAbs(args[0]), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text := []byte(ts.ReadFile(path))
		if count++; count%2 == 0 || len(text) == 0 {
			text = text[:len(text)/2]
		} else {
			text[len(text)/2] ^= 1
		}
		return os.WriteFile(path, text, 0o666)
	}))
	if count == 0 {
		ts.Fatalf("%s has no files", args[0])
	}
}

// notepad saves a file again with a byte-order mark and CRLF line ends.
func notepad(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 1 {
		ts.Fatalf("usage: notepad file")
	}
	text := "\ufeff" + strings.ReplaceAll(ts.ReadFile(args[0]), "\n", "\r\n")
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o666))
}

// snapshot prints everything under a folder, each file with its hash.
func snapshot(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 1 {
		ts.Fatalf("usage: snapshot folder")
	}
	ts.Check(filepath.WalkDir(ts.MkAbs(args[0]), func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		var text []byte
		if !entry.IsDir() {
			text, err = os.ReadFile(path)
		}
		fmt.Fprintf(ts.Stdout(), "%x %s\n", sha256.Sum256(text), path)
		return err
	}))
}
