package gocmd

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A Main is one program among the packages of a command.
type Main struct {
	Name     string
	Patterns []string // that name only it
}

// list runs go list with the invocation's flags, and more variables.
func (inv *Invocation) list(env []string, format string, patterns ...string) ([]byte, error) {
	cmd := exec.Command("go", slices.Concat([]string{"list", "-e", "-find", format}, inv.LoadFlags, []string{"--"}, patterns)...)
	cmd.Dir = inv.Dir
	cmd.Env = append(cmd.Environ(), env...)
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, errors.New(string(bytes.TrimSpace(exit.Stderr)))
	} else if err != nil {
		return nil, startError(err)
	}
	return out, nil
}

// A Folder is a package of a main module.
type Folder struct {
	ImportPath, Dir string
	Module          struct {
		Dir  string
		Main bool
	}
	Error struct{ Err string }
}

// Folders returns the invocation's packages, whatever state their code is in.
func (inv *Invocation) Folders() (folders []Folder, err error) {
	out, err := inv.list(nil, "-json=ImportPath,Dir,Module,Error", inv.Patterns...)
	for decoder := json.NewDecoder(bytes.NewReader(out)); err == nil && decoder.More(); {
		var f Folder
		switch err = decoder.Decode(&f); {
		case err != nil:
		case f.Module.Main && f.Dir != "":
			folders = append(folders, f)
		case f.Error.Err != "":
			err = errors.New(f.Error.Err)
		default:
			err = fmt.Errorf("%s is not in a main module", f.ImportPath)
		}
	}
	if err == nil && len(folders) == 0 {
		err = fmt.Errorf("no packages match %s", strings.Join(inv.Patterns, " "))
	}
	return folders, err
}

// A Target is what build constraints are evaluated against.
type Target struct {
	GOOS, GOARCH string
	Tags         []string // all others that are set
}

// Target returns the invocation's target, under more variables.
func (inv *Invocation) Target(env []string) (Target, error) {
	const format = `-f={{with context}}{{.GOOS}} {{.GOARCH}} {{.Compiler}} {{if .CgoEnabled}}cgo{{end}}` +
		` {{join .BuildTags " "}} {{join .ToolTags " "}} {{join .ReleaseTags " "}}{{end}}`
	out, err := inv.list(env, format, "unsafe")
	if err != nil {
		return Target{}, err
	}
	words := strings.Fields(string(out))
	return Target{words[0], words[1], words[2:]}, nil
}

// Mains returns the programs among the invocation's packages.
func (inv *Invocation) Mains() ([]Main, error) {
	out, err := inv.list(nil, `-f={{if or (eq .Name "main") (not .Name)}}{{.ImportPath}}{{end}}`, inv.Patterns...)
	if err != nil {
		return nil, err
	}
	var mains []Main
	for line := range strings.Lines(string(out)) {
		if name := strings.TrimSpace(line); name == "command-line-arguments" {
			mains = append(mains, Main{strings.TrimSuffix(filepath.Base(inv.Patterns[0]), ".go"), inv.Patterns})
		} else if name != "" {
			mains = append(mains, Main{name, []string{name}})
		}
	}
	if len(mains) == 0 {
		return nil, fmt.Errorf("there is no main package in %s", strings.Join(inv.Patterns, " "))
	}
	return mains, nil
}

// For returns a go build with the invocation's flags and some more, of other packages.
func (inv *Invocation) For(patterns []string, flags ...string) (*Invocation, Env, error) {
	return Parse("build", slices.Concat(inv.chdir, inv.line.flagsFor(valued|boolean), flags, patterns))
}
