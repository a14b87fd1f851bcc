package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"path"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/cmd/parc/internal/progress"
	"github.com/parc/parc/cmd/parc/internal/report"
	"github.com/parc/parc/cmd/parc/internal/subject"
	"github.com/parc/parc/frontend"
)

// errReported is a failure that has been explained already.
var errReported = errors.New("reported")

// A candidate is one program of a command that runs both builds.
type candidate struct {
	*subject.Subject
	*compilation
	command   *command
	main      gocmd.Main
	originals map[string][]byte // on which both builds rest
}

// eachProgram compiles each main package and visits it. It goes on after one has failed, unless parc
// is interrupted, and returns the exit status.
func (c *command) eachProgram(line *progress.Line, visit func(context.Context, *candidate) error) (status int) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	fail := func(err error) {
		if line.Clear(); !errors.Is(err, errReported) {
			report.Error(os.Stderr, c.Dir, err)
		}
		status = failure
	}
	mains, err := c.Mains()
	if err != nil {
		fail(err)
	}
	input := subject.NewInput(os.Stdin)
	for _, main := range mains {
		scratch, err := os.MkdirTemp("", "parc-")
		if err == nil {
			line.Set("%s: building", path.Base(main.Name))
			p := &candidate{Subject: &subject.Subject{Name: main.Name, Dir: c.Dir, Args: c.programArgs, Input: input, Scratch: scratch}, command: c, main: main}
			if err = p.compile(line); err == nil {
				err = visit(ctx, p)
			}
			os.RemoveAll(scratch)
		}
		if err != nil {
			fail(err)
		}
		if ctx.Err() != nil {
			return failure
		}
	}
	return status
}

func (p *candidate) compile(line *progress.Line) error {
	inv, env, err := p.command.For(p.main.Patterns)
	if err == nil {
		p.compilation, err = compile(inv, env, frontend.Config{}, false)
	}
	if err != nil {
		return err
	}
	p.originals = inv.Originals
	if line.Clear(); !report.Build(os.Stderr, inv.Dir, p.prog, p.plan) {
		return errReported
	}
	return nil
}

// build makes an executable, of the rewritten files or with none of the original.
func (p *candidate) build(variant string, files map[string][]byte, flags ...string) (executable string, err error) {
	if executable = filepath.Join(p.Scratch, variant, path.Base(p.Name)); runtime.GOOS == "windows" {
		executable += ".exe"
	}
	inv, _, err := p.command.For(p.main.Patterns, append(flags, "-o="+executable)...)
	if err != nil {
		return "", err
	}
	if inv.Originals = p.originals; inv.Run(files) != success {
		return "", errReported
	}
	return executable, nil
}
