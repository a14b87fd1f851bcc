package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/parc/parc/cmd/parc/internal/report"
	"github.com/parc/parc/frontend"
	"github.com/parc/parc/internal/source"
)

func explain(args []string) int {
	cmd, config := newCommand("explain"), frontend.Config{}
	asJSON, asCode, page, graphs := cmd.Bool("json", false, ""), cmd.Bool("code", false, ""), cmd.place("html"), cmd.place("dot")
	cmd.BoolVar(&config.AllLoops, "all", false, "")
	cmd.BoolVar(&config.Tests, "tests", false, "")
	if status, ok := cmd.parse(args, false); !ok {
		return status
	}
	if *asJSON && *asCode {
		return cmd.misused("-json and -code exclude each other")
	}
	var c *compilation
	var err error
	if *page != "" {
		err = report.CheckPage(cmd.Dir, page.String()) // before the analysis, which may take a while
	}
	if err == nil {
		c, err = compile(cmd.Invocation, cmd.env, config, *page != "" || *graphs != "")
	}
	if err == nil {
		err = savePictures(cmd.Dir, c, page.String(), graphs.String()) // first, since a closed pipe ends the program
	}
	switch {
	case err != nil:
	case *asJSON:
		err = report.JSON(os.Stdout, cmd.Dir, c.prog, c.plan)
	case *asCode:
		err = printCode(cmd.Dir, c)
	default:
		err = report.Text(os.Stdout, cmd.Dir, c.prog, c.plan)
	}
	if err != nil {
		report.Error(os.Stderr, cmd.Dir, err)
		return failure
	}
	return success
}

func printCode(dir string, c *compilation) (err error) {
	for _, path := range slices.Sorted(maps.Keys(c.files)) {
		if err == nil && filepath.Base(filepath.Dir(path)) != source.OverlaidRuntime {
			_, err = fmt.Printf("// %s\n\n%s", report.Path(dir, path), c.files[path])
		}
	}
	return err
}

// savePictures writes the graphs before the page, which may be bound for their new folder.
func savePictures(dir string, c *compilation, page, graphs string) error {
	if graphs != "" {
		if err := report.SaveGraphs(dir, graphs, report.Graphs(dir, c.prog, c.plan)); err != nil {
			return err
		}
	}
	if page == "" {
		return nil
	}
	text, err := report.HTML(dir, c.prog, c.plan, c.files)
	if err != nil {
		return err
	}
	return report.SavePage(dir, page, text)
}
