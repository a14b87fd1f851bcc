package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/parc/parc/cmd/parc/internal/gocmd"
	"github.com/parc/parc/cmd/parc/internal/progress"
	"github.com/parc/parc/cmd/parc/internal/replay"
	"github.com/parc/parc/cmd/parc/internal/report"
	"github.com/parc/parc/cmd/parc/internal/study"
	"github.com/parc/parc/internal/plan"
)

func runStudy(args []string) int {
	c, method := newCommand("study"), &study.Method{Available: study.Available()}
	method.Cores = study.DefaultCores(method.Available)
	asJSON, page, from := c.Bool("json", false, ""), c.place("html"), c.place("from")
	c.IntVar(&method.Runs, "runs", 5, "")
	c.BoolVar(&method.Compare, "compare", true, "")
	c.Func("cores", "", func(list string) (err error) { method.Cores, err = parseCores(list); return err })
	if status, ok := c.parse(args, true); !ok {
		return status
	}
	if method.Runs < 1 {
		return c.misused("-runs must be at least 1")
	}
	measures := len(c.programArgs) > 0 || !slices.Equal(c.Patterns, []string{"."})
	c.Visit(func(f *flag.Flag) {
		measures = measures || f.Name == "cores" || f.Name == "runs" || f.Name == "compare"
	})
	if *from != "" && measures {
		return c.misused("-from runs nothing, and takes only -json and -html")
	}
	var err error
	if *page != "" {
		err = report.CheckPage(c.Dir, page.String()) // before the runs, which take a while
	}
	var results *study.Study
	status := success
	switch {
	case err != nil:
	case *from != "":
		results, err = readStudy(c, from.String())
	case c.env.GOOS != runtime.GOOS:
		err = fmt.Errorf("GOOS is %s, so the programs cannot run here", c.env.GOOS)
	default:
		if results, status = measure(c, method); len(results.Programs) == 0 {
			return status
		}
	}
	if err == nil {
		err = present(c, results, *asJSON, page.String())
	}
	if err != nil {
		report.Error(os.Stderr, c.Dir, err)
		return failure
	}
	return status
}

func parseCores(list string) (cores []int, err error) {
	for word := range strings.SplitSeq(list, ",") {
		n, err := strconv.Atoi(strings.TrimSpace(word))
		if err != nil || n < 1 || n > study.MostCores {
			return nil, fmt.Errorf("it takes numbers from 1 to %d, as in -cores 1,2,4,24", study.MostCores)
		}
		cores = append(cores, n)
	}
	slices.Sort(cores)
	return slices.Compact(cores), nil
}

func readStudy(c *command, name string) (*study.Study, error) {
	text, err := os.ReadFile(gocmd.Absolute(c.Dir, name))
	if err != nil {
		return nil, err
	}
	return study.Read(name, text)
}

// measure studies the programs. Those that fail are left out of the results.
func measure(c *command, method *study.Method) (results *study.Study, status int) {
	method.Costs, method.Progress = replay.Measure(), progress.Start(0)
	defer method.Progress.Stop()
	results = method.New(c.env.GOVERSION, c.programArgs)
	return results, c.eachProgram(method.Progress, func(ctx context.Context, p *candidate) (err error) {
		if p.Plain, err = p.build("plain", nil); err != nil {
			return err
		}
		if p.Parallel, err = p.build("parallel", p.files); err != nil {
			return err
		}
		program, err := method.Study(ctx, p.Subject, p.studyTasks())
		if err == nil {
			results.Add(program)
		}
		return err
	})
}

func (p *candidate) studyTasks() (tasks []study.Task) {
	for _, r := range p.plan.Reports {
		pos := r.Task.Stmt.Pos()
		task := study.Task{Short: p.prog.Short(pos), Site: study.Site{Pos: report.Position(p.Dir, p.prog.Fset.Position(pos)), Func: r.Task.Func, Verdict: string(r.Verdict)}}
		if task.OrderFree = r.Verdict == plan.Speculative; r.Verdict == plan.Sequential {
			task.Reason = r.Reasons[0].Message
		}
		tasks = append(tasks, task)
	}
	return tasks
}

// present prints the results even if the page cannot be saved, since they may have taken hours.
func present(c *command, results *study.Study, asJSON bool, page string) (err error) {
	if page != "" { // first, since a closed pipe ends the program
		var text []byte
		if text, err = results.HTML(); err == nil {
			err = report.SavePage(c.Dir, page, text)
		}
	}
	if asJSON {
		return errors.Join(err, results.JSON(os.Stdout))
	}
	return errors.Join(err, results.Text(os.Stdout))
}
