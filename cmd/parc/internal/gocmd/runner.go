package gocmd

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
)

// A runner runs go commands one after another. Until it is closed, signals that
// would end parc go to the running command, and keep later ones from starting.
type runner struct {
	signals chan os.Signal
	caught  os.Signal // the latest signal, or nil
}

func newRunner() *runner {
	r := &runner{signals: make(chan os.Signal, len(endingSignals))}
	for _, sig := range endingSignals {
		// Left alone, an ignored signal stays ignored in go, as nohup needs.
		if !signal.Ignored(sig) {
			signal.Notify(r.signals, sig)
		}
	}
	return r
}

func (r *runner) close() { signal.Stop(r.signals) }

// attached runs go on parc's standard streams and returns its exit status.
func (r *runner) attached(args []string) int {
	cmd := exec.Command("go", args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	status, err := r.run(cmd)
	if err != nil {
		return fail(err)
	}
	return status
}

// succeedsQuietly runs go with no input or output and reports whether it succeeded.
func (r *runner) succeedsQuietly(args []string) bool {
	status, err := r.run(exec.Command("go", args...))
	return err == nil && status == 0
}

func (r *runner) run(cmd *exec.Cmd) (status int, err error) {
	select {
	case r.caught = <-r.signals:
	default:
	}
	if sig, ok := r.caught.(syscall.Signal); ok {
		return signalStatus(sig), nil
	}
	if err := cmd.Start(); err != nil {
		return 0, startError(err)
	}
	relay := newRelay(cmd.Process)
	defer relay.close()
	done := make(chan error)
	go func() { done <- cmd.Wait() }()
	for {
		select {
		case r.caught = <-r.signals:
			relay.deliver(r.caught)
		case err := <-done:
			if cmd.ProcessState == nil {
				return 0, fmt.Errorf("waiting for the go command: %w", err)
			}
			return exitStatus(cmd.ProcessState), nil
		}
	}
}

func exitStatus(state *os.ProcessState) int {
	if wait, ok := state.Sys().(syscall.WaitStatus); ok && wait.Signaled() {
		return signalStatus(wait.Signal())
	}
	return state.ExitCode()
}

// signalStatus is the status that a shell reports for a death by sig.
func signalStatus(sig syscall.Signal) int { return 128 + int(sig) }

// startError explains why the go command did not start.
func startError(err error) error {
	if errors.Is(err, exec.ErrNotFound) {
		return errors.New("cannot find the go command; install Go or add it to PATH")
	}
	return fmt.Errorf("starting the go command: %w", err)
}
