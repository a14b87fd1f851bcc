package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/cmd/parc/internal/report"
	"github.com/parc/parc/frontend"
	"github.com/parc/parc/internal/cache"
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
		_, remove, _ := listOriginals(inv, env, frontend.Config{Tests: verb == "test"}) // go has the message for any error
		remove()
		return inv.Run(nil)
	}
	r, err := rewrite(inv, env)
	var problems *source.Problems
	if errors.As(err, &problems) && problems.ForGo {
		nameOriginals(inv)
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
	if os.Stderr.Write(r.Messages); r.Failed {
		return failure
	}
	return inv.Run(r.Files)
}

// nameOriginals makes the compiler's messages name the originals, and not the copies that it is given.
func nameOriginals(inv *gocmd.Invocation) {
	for path, text := range inv.Originals {
		if text != nil {
			inv.Originals[path] = fmt.Appendf(nil, "//line %s:1:1\n%s", path, bytes.TrimPrefix(text, []byte("\ufeff")))
		}
	}
}

// A rewriting is all that a build needs of a compilation.
type rewriting struct {
	Messages []byte
	Failed   bool
	Files    map[string][]byte
}

// rewrite compiles the packages, unless they have no annotation or the cache has the result.
func rewrite(inv *gocmd.Invocation, env gocmd.Env) (*rewriting, error) {
	r := &rewriting{}
	inputs, remove, err := list(inv, env, frontend.Config{Tests: inv.Verb == "test"})
	defer remove()
	if err != nil || !inputs.MayHaveTasks() {
		return r, err
	}
	key := cache.NewKey("rewriting")
	key.Add(speculation())
	keep := inputs.Describe(key)
	if keep && key.Get(r) {
		return r, nil
	}
	c, err := compileInputs(inputs, false)
	if err != nil {
		return nil, err
	}
	var messages bytes.Buffer
	r.Failed = !report.Build(&messages, inv.Dir, c.prog, c.plan)
	r.Messages, r.Files = messages.Bytes(), c.files
	if keep {
		key.Put(r)
	}
	return r, nil
}
