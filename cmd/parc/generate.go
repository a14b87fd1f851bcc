package main

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/generate"
	"github.com/parc/parc/cmd/parc/internal/progress"
	"github.com/parc/parc/cmd/parc/internal/report"
	"github.com/parc/parc/frontend"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/transform"
)

func runGenerate(args []string) int {
	c := newCommand("generate")
	var options generate.Options
	check := c.Bool("check", false, "")
	c.BoolVar(&options.Default, "default", false, "")
	c.BoolVar(&options.Test, "test", false, "")
	c.Func("platforms", "", func(list string) (err error) { options.Platforms, err = generate.ParsePlatforms(list); return err })
	if status, ok := c.parse(args, false); !ok {
		return status
	}
	if slices.ContainsFunc(c.Patterns, func(p string) bool { return strings.HasSuffix(p, ".go") }) || c.Overlay != nil {
		return c.misused("it takes whole packages as they are on disk, and no files or -overlay")
	}
	given := false
	c.Visit(func(f *flag.Flag) { given = given || f.Name != "check" })
	changes, err := c.planGenerate(options, *check && !given, *check)
	switch {
	case err != nil:
	case !*check:
		err = generate.Apply(changes)
	case len(changes) > 0:
		for _, change := range changes {
			fmt.Fprintf(os.Stderr, "%s:1:1: this file %v\n", report.Path(c.Dir, change.Path), change)
		}
		err = errors.New("the generated code is stale; run parc generate again")
	}
	if err != nil {
		if !errors.Is(err, errReported) {
			report.Error(os.Stderr, c.Dir, err)
		}
		return failure
	}
	return success
}

// planGenerate compiles all packages before anything is written, so that a failure changes nothing.
func (c *command) planGenerate(options generate.Options, asRecorded, quiet bool) ([]generate.Change, error) {
	folders, err := c.Folders()
	if err != nil {
		return nil, err
	}
	files, modules := generate.Files{}, map[string]bool{}
	tool := generate.Tool{Version: ownVersion(), Runtime: runtimeFiles()}
	for _, folder := range folders {
		if strings.HasSuffix(folder.ImportPath, "/"+source.GeneratedRuntime) {
			continue
		}
		pkg, err := generate.Read(folder.Dir)
		if err != nil {
			return nil, err
		}
		if asRecorded {
			options = pkg.Recorded()
		}
		plan, err := pkg.Plan(options, tool, frontend.MayHaveTasks, func(platform string, overlay map[string][]byte) (*generate.Compiled, error) {
			return c.compileForGenerate(folder.ImportPath, platform, overlay)
		})
		if err != nil {
			return nil, err
		}
		if !quiet {
			for _, notice := range plan.Notices {
				fmt.Fprintf(os.Stderr, "parc: %s: %s\n", folder.ImportPath, notice)
			}
			if !plan.Report() {
				return nil, errReported
			}
		}
		maps.Copy(files, plan.Files)
		modules[folder.Module.Dir] = true
	}
	for _, module := range slices.Sorted(maps.Keys(modules)) {
		if err := files.AddRuntime(module, tool); err != nil {
			return nil, err
		}
	}
	return files.Changes()
}

func (c *command) compileForGenerate(importPath, platform string, overlay map[string][]byte) (*generate.Compiled, error) {
	config := frontend.Config{Tests: true, Generate: true}
	if goos, goarch, ok := strings.Cut(platform, "/"); ok {
		config.Env = []string{"GOOS=" + goos, "GOARCH=" + goarch}
	}
	target, err := c.Target(config.Env)
	if err != nil {
		return nil, err
	}
	inv, env := *c.Invocation, c.env
	inv.Patterns, inv.Originals, env.GOARCH = []string{importPath}, overlay, target.GOARCH
	if env.GOAMD64 = ""; slices.Contains(target.Tags, "amd64.v3") {
		env.GOAMD64 = "v3"
	}
	inputs, remove, err := list(&inv, env, config)
	defer remove()
	if err != nil {
		return nil, err
	}
	line := progress.Start(patience)
	defer line.Stop()
	done, err := analyse(inputs, false, line)
	if err != nil {
		return nil, err
	}
	library := transform.Runtime{Path: path.Join(done.prog.Module.Path, source.GeneratedRuntime), Files: runtimeFiles(), Committed: true}
	return &generate.Compiled{
		Prog: done.prog, Standard: inputs.StandardFiles(), Target: target, Files: transform.Rewrite(done.prog, done.plan, library),
		Report: func() bool { return report.Build(os.Stderr, c.Dir, done.prog, done.plan) },
	}, nil
}
