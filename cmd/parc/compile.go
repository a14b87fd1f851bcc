package main

import (
	"bytes"
	"fmt"
	goversion "go/version"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/cmd/parc/internal/progress"
	"github.com/parc/parc/depend"
	"github.com/parc/parc/frontend"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/rt"
	"github.com/parc/parc/transform"
)

// A compilation is the outcome of all stages.
type compilation struct {
	prog  *source.Program
	plan  *plan.Program
	files map[string][]byte // the overlay
}

// analyse runs the stages up to the plan.
func analyse(inputs *frontend.Inputs, pictures bool, line *progress.Line) (*compilation, error) {
	line.Set("loading packages")
	prog, err := inputs.Load()
	if err != nil {
		return nil, err
	}
	line.Set("analysing the program")
	options := depend.Options{Speculation: speculation(), Pictures: pictures, Progress: func(done, total int) { line.Set("planned %d of %d tasks", done, total) }}
	return &compilation{prog: prog, plan: depend.Plan(prog, options)}, nil
}

// speculation returns the policy that the environment asks for.
func speculation() plan.Policy {
	return map[string]plan.Policy{"always": plan.Always, "naive": plan.Naive}[os.Getenv("PARC_SPECULATION")]
}

// patience is how long parc works before it shows its progress.
const patience = 2 * time.Second

// compile runs the pipeline on the packages of a go command.
func compile(inv *gocmd.Invocation, env gocmd.Env, config frontend.Config, pictures bool) (*compilation, error) {
	inputs, remove, err := list(inv, env, config)
	defer remove()
	if err != nil {
		return nil, err
	}
	return compileInputs(inputs, pictures)
}

func compileInputs(inputs *frontend.Inputs, pictures bool) (*compilation, error) {
	line := progress.Start(patience)
	defer line.Stop()
	c, err := analyse(inputs, pictures, line)
	if err != nil {
		return nil, err
	}
	line.Set("writing the parallel code")
	library := transform.Runtime{Path: path.Join(c.prog.Module.Path, source.OverlaidRuntime), Files: runtimeFiles()}
	if c.files = transform.Rewrite(c.prog, c.plan, library); len(c.files) > 0 {
		for name, text := range library.Files {
			c.files[filepath.Join(c.prog.Module.Dir, source.OverlaidRuntime, name)] = text
		}
	}
	return c, nil
}

// checkRelease refuses a Go whose language and library parc's own type checker may not know.
func checkRelease(release string) error {
	release, _, _ = strings.Cut(release, " ")
	own, _, _ := strings.Cut(runtime.Version(), " ")
	if goversion.IsValid(own) && goversion.Compare(goversion.Lang(release), goversion.Lang(own)) > 0 {
		return fmt.Errorf("this parc was built with %s and cannot read %s; install it again with the go command that you use", own, release)
	}
	return nil
}

// runtimeFiles returns the embedded runtime. The constraint gives it its language version whatever
// the user's go.mod says.
func runtimeFiles() map[string][]byte {
	files := map[string][]byte{}
	entries, _ := fs.ReadDir(rt.Source, ".") // an embedded file system cannot fail
	for _, entry := range entries {
		text, _ := fs.ReadFile(rt.Source, entry.Name())
		constraint := "//go:build go1.23\n\n"
		if rest, ok := bytes.CutPrefix(text, []byte("//go:build ")); ok {
			constraint, text = "//go:build go1.23 && ", rest
		}
		files[entry.Name()] = append([]byte(constraint), text...)
	}
	return files
}
