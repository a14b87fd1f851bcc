package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/parc/parc/cmd/parc/internal/progress"
	"github.com/parc/parc/cmd/parc/internal/verify"
	"github.com/parc/parc/internal/plan"
)

func runVerify(args []string) int {
	c := newCommand("verify")
	schedules, seed := c.Int("schedules", 16, ""), c.Int("seed", -1, "")
	if status, ok := c.parse(args, true); !ok {
		return status
	}
	if *schedules < 1 {
		return c.misused("-schedules must be at least 1")
	}
	if *seed < -1 {
		return c.misused("-seed cannot be negative")
	}
	seeds := []int{*seed}
	if *seed < 0 {
		seeds = nil
		for n := range *schedules {
			seeds = append(seeds, n)
		}
	}
	line := progress.Start(0)
	defer line.Stop()
	return c.eachProgram(line, func(ctx context.Context, p *candidate) error {
		check := &verify.Check{Subject: p.Subject, Seeds: seeds, Progress: line, OrderFree: p.orderFree()}
		var err error
		if p.Plain, err = p.build("plain", nil); err != nil {
			return err
		}
		target, err := c.Target(nil)
		if err != nil {
			return err
		}
		var flags []string
		if check.Detects = slices.Contains(target.Tags, "cgo") || target.GOOS == "darwin"; check.Detects {
			flags = []string{"-race"}
		}
		check.BuildRacing = func() (string, error) { return p.build("racing", nil, flags...) }
		if p.Parallel, err = p.build("parallel", p.files, flags...); err != nil {
			return err
		}
		finding, err := check.Run(ctx)
		if err != nil {
			return err
		}
		if line.Clear(); finding.Failed {
			fmt.Fprintf(os.Stderr, "%s: %s\n", p.Name, finding.Text)
			return errReported
		}
		fmt.Printf("%s: %s\n", p.Name, finding.Text)
		return nil
	})
}

// orderFree reports whether some loop may really run in another order.
func (c *compilation) orderFree() bool {
	return slices.ContainsFunc(c.plan.Reports, func(r *plan.Report) bool { return r.Verdict == plan.Speculative })
}
