package gocmd

import (
	"bytes"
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

// Mains returns the programs among the invocation's packages.
func (inv *Invocation) Mains() ([]Main, error) {
	cmd := exec.Command("go", slices.Concat([]string{"list", "-e", `-f={{if or (eq .Name "main") (not .Name)}}{{.ImportPath}}{{end}}`},
		inv.line.flagsFor(loading|compiling), []string{"--"}, inv.Patterns)...)
	cmd.Dir = inv.Dir
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, errors.New(string(bytes.TrimSpace(exit.Stderr)))
	} else if err != nil {
		return nil, startError(err)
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
