package main

import (
	"bytes"
	"fmt"
	goversion "go/version"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/parc/parc/cmd/parc/internal/generate"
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

// list finds the packages of a go command.
func list(inv *gocmd.Invocation, env gocmd.Env, config frontend.Config) (*frontend.Inputs, error) {
	if err := checkRelease(env.GOVERSION); err != nil {
		return nil, err
	}
	config.Dir, config.Patterns, config.Flags = inv.Dir, inv.Patterns, slices.Concat(inv.LoadFlags, config.Flags)
	config.GOARCH, config.GOAMD64, config.GOVERSION = env.GOARCH, env.GOAMD64, env.GOVERSION
	config.Trimpath = inv.Trimpath
	config.Library = slices.Contains([]string{"plugin", "shared", "c-shared", "c-archive"}, inv.BuildMode)
	overlay, err := readOverlay(inv.Overlay)
	if err != nil {
		return nil, err
	}
	maps.Copy(overlay, config.Overlay)
	config.Overlay = overlay
	return frontend.List(config)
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
	inputs, err := list(inv, env, config)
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
	c.restoreOriginals()
	return c, nil
}

// restoreOriginals takes the output of parc generate out of the build. What was analysed is the originals,
// and a build that knows the callers has better plans for them.
func (c *compilation) restoreOriginals() {
	for _, pkg := range c.prog.Packages {
		for _, file := range pkg.Files {
			if file.SupersededBy == "" {
				continue
			}
			if c.files[file.SupersededBy] = nil; c.files[file.Path] == nil {
				c.files[file.Path] = generate.Unmasked(file.Text)
			}
		}
	}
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

func readOverlay(backing map[string]string) (map[string][]byte, error) {
	overlay := map[string][]byte{}
	for name, file := range backing {
		if file == "" { // deleted, so go list leaves it out
			continue
		}
		text, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		overlay[name] = text
	}
	return overlay, nil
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
