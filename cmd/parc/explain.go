package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/cmd/parc/internal/report"
	"github.com/parc/parc/frontend"
)

func explain(args []string) int {
	options := map[string]bool{"json": false, "all": false, "code": false, "tests": false, "h": false, "help": false}
	inv, env, err := gocmd.Parse("build", takeOptions(args, options))
	if options["h"] || options["help"] {
		return help([]string{"explain"})
	}
	if options["json"] && options["code"] {
		return misused("-json and -code exclude each other")
	}
	if usage, ok := errors.AsType[gocmd.UsageError](err); ok {
		return misused(usage.Error())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "parc:", err)
		return failure
	}
	c, err := compile(inv, env, frontend.Config{AllLoops: options["all"], Tests: options["tests"], Strict: true})
	switch {
	case err != nil:
		report.Error(os.Stderr, inv.Dir, err)
		return failure
	case options["json"]:
		err = report.JSON(os.Stdout, inv.Dir, c.prog, c.plan)
	case options["code"]:
		for _, path := range slices.Sorted(maps.Keys(c.files)) {
			if err == nil && filepath.Base(filepath.Dir(path)) != runtimeDir {
				_, err = fmt.Printf("// %s\n\n%s", report.Path(inv.Dir, path), c.files[path])
			}
		}
	default:
		err = report.Text(os.Stdout, inv.Dir, c.prog, c.plan)
	}
	if err != nil {
		report.Error(os.Stderr, inv.Dir, err)
		return failure
	}
	return success
}

func misused(message string) int {
	fmt.Fprintf(os.Stderr, "parc explain: %s\nRun 'parc help explain' for usage.\n", message)
	return wrongUsage
}

// takeOptions sets the boolean options that the arguments name, and returns the other arguments.
func takeOptions(args []string, options map[string]bool) (rest []string) {
	for _, arg := range args {
		name, value, hasValue := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(arg, "-"), "-"), "=")
		on, err := strconv.ParseBool(value)
		if _, known := options[name]; !known || !strings.HasPrefix(arg, "-") || hasValue && err != nil {
			rest = append(rest, arg)
			continue
		}
		options[name] = on || !hasValue
	}
	return rest
}
