package study

import (
	"bytes"
	"fmt"
	"io"
	"path"
	"slices"
	"text/tabwriter"
)

func basis(projected bool) string {
	if projected {
		return "projected"
	}
	return "measured"
}

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.1f ms", 1000*s)
	}
	return fmt.Sprintf("%.2f s", s)
}

func rounds(n int) string {
	if n == 1 {
		return "1 round"
	}
	return fmt.Sprintf("%d rounds", n)
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// Name returns the last element of the program's import path.
func (p *Program) Name() string { return path.Base(p.Package) }

// Projects reports whether any point is projected.
func (s *Study) Projects() bool {
	return slices.ContainsFunc(s.Programs[0].Points, func(p Point) bool { return p.Projected })
}

// Text prints the study as tables.
func (s *Study) Text(w io.Writer) error {
	var out bytes.Buffer
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, p := range s.Programs {
		p.text(table)
	}
	if len(s.Programs) > 1 {
		s.summary(table)
	}
	fmt.Fprintf(table, "A measured speedup is the median of %s on this machine's %s, and its spread their range.\n", rounds(s.Runs), coresText(s.Machine.Cores))
	if s.Projects() {
		fmt.Fprintf(table, "A projected one replays a recording, and leaves out %s.\n", s.Omits)
	}
	table.Flush()
	_, err := out.WriteTo(w)
	return err
}

func (p *Program) text(w io.Writer) {
	fmt.Fprintf(w, "%s: the plain build takes %s, %s of it outside the tasks\n", p.Package, seconds(p.PlainSeconds), percent(p.OutsideShare))
	for _, note := range p.Notes {
		fmt.Fprintf(w, "note: %s\n", note)
	}
	fmt.Fprint(w, "\n  cores\ttime\tspeedup\tspread\tefficiency\t\n")
	for _, pt := range p.Points {
		how := basis(pt.Projected)
		if !pt.Projected && pt.Cores > 1 {
			how += fmt.Sprintf(" (the projection is %.2f)", pt.Projection)
		}
		fmt.Fprintf(w, "  %d\t%s\t%.2f\t%.2f to %.2f\t%.0f%%\t%s\n", pt.Cores, seconds(pt.Seconds), pt.Speedup, pt.Low, pt.High, 100*pt.Efficiency, how)
	}
	if len(p.Sites) == 0 {
		fmt.Fprint(w, "\n  no tasks; put //par:task above a loop, or try parc explain -all\n")
	} else {
		fmt.Fprint(w, "\n  task\tverdict\truns\ttasks\twork\tserial\twaits\tcollisions\n")
	}
	for _, s := range p.Sites {
		fmt.Fprintf(w, "  %s\t%s\t%d\t%d\t%s\t%s\t%d\t%d\n", s.Pos, s.Verdict, s.Runs, s.Tasks, seconds(s.WorkSeconds), percent(s.SerialShare), s.Waits, s.Collisions)
	}
	fmt.Fprintln(w)
	for _, l := range p.Limits {
		fmt.Fprintf(w, "  limit on %s (%s): %s\n", coresText(l.Cores), basis(l.Projected), l.Message)
	}
	fmt.Fprintln(w)
}

func (s *Study) summary(w io.Writer) {
	row := func(label string, cell func(Mean) string) {
		fmt.Fprint(w, label)
		for _, m := range s.Means {
			fmt.Fprint(w, "\t", cell(m))
		}
		fmt.Fprintln(w)
	}
	row("speedup", func(m Mean) string { return coresText(m.Cores) })
	row("", func(m Mean) string { return basis(m.Projected) })
	for _, p := range s.Programs {
		row(p.Name(), func(m Mean) string { return p.SpeedupOn(m.Cores) })
	}
	row("geometric mean", func(m Mean) string { return fmt.Sprintf("%.2f", m.Geometric) })
	row("arithmetic mean", func(m Mean) string { return fmt.Sprintf("%.2f", m.Arithmetic) })
	fmt.Fprintln(w)
}

// SpeedupOn returns the speedup on some cores as text, or "" if there is no such point.
func (p *Program) SpeedupOn(cores int) string {
	if i := slices.IndexFunc(p.Points, func(pt Point) bool { return pt.Cores == cores }); i >= 0 {
		return fmt.Sprintf("%.2f", p.Points[i].Speedup)
	}
	return ""
}
