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
	"slices"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/depend"
	"github.com/parc/parc/frontend"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/rt"
	"github.com/parc/parc/transform"
)

// runtimeDir is where the overlay puts the runtime in the user's module. Patterns such as ./... skip
// a folder that starts with an underscore, and it needs no change to go.mod or vendor.
const runtimeDir = "_parrt"

// A compilation is the outcome of all stages.
type compilation struct {
	prog  *source.Program
	plan  *plan.Program
	files map[string][]byte // the overlay
}

// compile runs the pipeline on the packages of a go command.
func compile(inv *gocmd.Invocation, env gocmd.Env, config frontend.Config) (*compilation, error) {
	if err := checkRelease(env.GOVERSION); err != nil {
		return nil, err
	}
	config.Dir, config.Patterns, config.Flags = inv.Dir, inv.Patterns, inv.LoadFlags
	config.GOROOT, config.GOARCH, config.GOAMD64 = env.GOROOT, env.GOARCH, env.GOAMD64
	config.Library = slices.Contains([]string{"plugin", "shared", "c-shared", "c-archive"}, inv.BuildMode)
	var err error
	if config.Overlay, err = readOverlay(inv.Overlay); err != nil {
		return nil, err
	}
	prog, err := frontend.Load(config)
	if err != nil {
		return nil, err
	}
	c := &compilation{prog: prog, plan: depend.Plan(prog)}
	library := transform.Runtime{Path: path.Join(prog.Module.Path, runtimeDir), Files: runtimeFiles()}
	if c.files = transform.Rewrite(prog, c.plan, library); len(c.files) > 0 {
		for name, text := range library.Files {
			c.files[filepath.Join(prog.Module.Dir, runtimeDir, name)] = text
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

func readOverlay(backing map[string]string) (map[string][]byte, error) {
	overlay := map[string][]byte{}
	for name, file := range backing {
		if file == "" { // deleted; go/packages can only replace a file
			overlay[name] = []byte("//go:build ignore\n\npackage ignore\n")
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
