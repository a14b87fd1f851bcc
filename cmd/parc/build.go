package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/cmd/parc/internal/report"
	"github.com/parc/parc/frontend"
	"github.com/parc/parc/internal/source"
)

// build runs go build, run, test or install on the rewritten sources.
func build(verb string, args []string) int {
	inv, env, err := gocmd.Parse(verb, args)
	if err != nil || inv.Versioned { // go has the message, or nothing is the user's
		status := gocmd.Passthrough(append([]string{verb}, args...))
		if err != nil && status == success {
			fmt.Fprintf(os.Stderr, "parc: nothing was parallelized, because parc cannot follow this command: %v\n", err)
		}
		return status
	}
	if inv.Coverage {
		fmt.Fprintln(os.Stderr, "parc: coverage counts the original code, so every task is sequential in this build")
		return inv.Run(nil)
	}
	c, err := compile(inv, env, frontend.Config{Tests: verb == "test"})
	var problems *source.Problems
	if errors.As(err, &problems) && problems.ForGo {
		status := inv.Run(nil) // so that the message is the one that go gives
		if status == success {
			fmt.Fprintln(os.Stderr, "parc: every task was sequential in this build, because:")
			report.Error(os.Stderr, inv.Dir, err)
		}
		return status
	}
	if err != nil {
		report.Error(os.Stderr, inv.Dir, err)
		return failure
	}
	if !report.Build(os.Stderr, inv.Dir, c.prog, c.plan) {
		return failure
	}
	return inv.Run(c.files)
}
