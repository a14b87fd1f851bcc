// Package subject runs the plain and the parallel build of a user's program in the same surroundings,
// and compares what they do.
package subject

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// A Subject is one main package, built both ways.
type Subject struct {
	Name            string // its import path
	Plain, Parallel string // the executables
	Dir             string // to run in
	Args            []string
	Input           *Input
	Scratch         string // a folder for the output of its runs
}

// An Outcome is what one run did.
type Outcome struct {
	Stdout, Stderr []byte
	Status         int // -1 if a signal ended it
	TimedOut       bool
	Began          time.Time
	Took           time.Duration
}

// Run runs one of the executables with some more environment variables, for at most limit unless that
// is 0. Output goes to files, so that no reader competes with the program for a core.
func (s *Subject) Run(ctx context.Context, executable string, limit time.Duration, env ...string) (*Outcome, error) {
	limited := ctx
	if limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	cmd := exec.CommandContext(limited, executable, s.Args...)
	cmd.Args[0], cmd.Dir = filepath.Base(executable), s.Dir // a program may print its own name
	for _, setting := range cmd.Environ() {
		if !strings.HasPrefix(setting, "PAR_STRESS=") && !strings.HasPrefix(setting, "PAR_STATS=") {
			cmd.Env = append(cmd.Env, setting)
		}
	}
	cmd.Env = append(cmd.Env, env...)
	var streams [2]*os.File
	for i := range streams {
		var err error
		if streams[i], err = os.CreateTemp(s.Scratch, "output"); err != nil {
			return nil, err
		}
		defer os.Remove(streams[i].Name())
		defer streams[i].Close()
	}
	cmd.Stdout, cmd.Stderr = streams[0], streams[1]
	if err := s.Input.attach(cmd); err != nil {
		return nil, err
	}

	o := &Outcome{Began: time.Now()}
	err := cmd.Run()
	o.Took, o.TimedOut = time.Since(o.Began), limited.Err() != nil
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case cmd.ProcessState == nil:
		return nil, fmt.Errorf("cannot run %s: %w", s.Name, err)
	}
	o.Status = cmd.ProcessState.ExitCode()
	if o.Stdout, err = os.ReadFile(streams[0].Name()); err == nil {
		o.Stderr, err = os.ReadFile(streams[1].Name())
	}
	return o, err
}
