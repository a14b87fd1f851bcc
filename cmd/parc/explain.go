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
	places := map[string]string{"html": "", "dot": ""}
	args, missing := takePlaces(args, places)
	inv, env, err := gocmd.Parse("build", takeOptions(args, options))
	if options["h"] || options["help"] {
		return help([]string{"explain"})
	}
	if missing != nil {
		return misused(missing.Error())
	}
	if options["json"] && options["code"] {
		return misused("-json and -code exclude each other")
	}
	if usage, ok := errors.AsType[gocmd.UsageError](err); ok {
		return misused(usage.Error())
	}
	if err == nil && places["html"] != "" {
		err = report.CheckPage(inv.Dir, places["html"]) // before the analysis, which may take a while
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "parc:", err)
		return failure
	}
	c, err := compile(inv, env, frontend.Config{AllLoops: options["all"], Tests: options["tests"], Strict: true})
	if err == nil {
		err = savePictures(inv.Dir, c, places) // first, since a closed pipe ends the program
	}
	if err == nil {
		err = printExplanation(inv.Dir, c, options)
	}
	if err != nil {
		report.Error(os.Stderr, inv.Dir, err)
		return failure
	}
	return success
}

func printExplanation(dir string, c *compilation, options map[string]bool) (err error) {
	switch {
	case options["json"]:
		return report.JSON(os.Stdout, dir, c.prog, c.plan)
	case options["code"]:
		for _, path := range slices.Sorted(maps.Keys(c.files)) {
			if err == nil && filepath.Base(filepath.Dir(path)) != runtimeDir {
				_, err = fmt.Printf("// %s\n\n%s", report.Path(dir, path), c.files[path])
			}
		}
		return err
	}
	return report.Text(os.Stdout, dir, c.prog, c.plan)
}

// savePictures writes the graphs before the page, which may be bound for their new folder.
func savePictures(dir string, c *compilation, places map[string]string) error {
	if places["dot"] != "" {
		if err := report.SaveGraphs(dir, places["dot"], report.Graphs(dir, c.prog, c.plan)); err != nil {
			return err
		}
	}
	if places["html"] == "" {
		return nil
	}
	page, err := report.HTML(dir, c.prog, c.plan, c.files)
	if err != nil {
		return err
	}
	return report.SavePage(dir, places["html"], page)
}

func misused(message string) int {
	fmt.Fprintf(os.Stderr, "parc explain: %s\nRun 'parc help explain' for usage.\n", message)
	return wrongUsage
}

// takeOptions sets the boolean options that the arguments name, and returns the other arguments.
func takeOptions(args []string, options map[string]bool) (rest []string) {
	for _, arg := range args {
		name, value, hasValue := splitOption(arg)
		on, err := strconv.ParseBool(value)
		if _, known := options[name]; !known || !strings.HasPrefix(arg, "-") || hasValue && err != nil {
			rest = append(rest, arg)
			continue
		}
		options[name] = on || !hasValue
	}
	return rest
}

// takePlaces sets the options that name a file or a folder, and returns the other arguments.
// A flag or a package pattern after such an option means that its value was forgotten.
func takePlaces(args []string, places map[string]string) (rest []string, missing error) {
	for i := 0; i < len(args); i++ {
		name, value, hasValue := splitOption(args[i])
		if _, known := places[name]; !known || !strings.HasPrefix(args[i], "-") {
			rest = append(rest, args[i])
			continue
		}
		if !hasValue && i+1 < len(args) && !strings.HasPrefix(args[i+1], "-") && !strings.HasSuffix(args[i+1], "...") {
			i++
			value = args[i]
		}
		if places[name] = value; value == "" {
			missing = fmt.Errorf("-%s needs a place to write to", name)
		}
	}
	return rest, missing
}

func splitOption(arg string) (name, value string, hasValue bool) {
	return strings.Cut(strings.TrimPrefix(strings.TrimPrefix(arg, "-"), "-"), "=")
}
