package subject

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// An Expectation is what all runs of the plain build have had in common.
type Expectation struct {
	// OrderFree says that results may depend on the order of iterations, so only the status counts.
	OrderFree bool

	streams  [2]stream
	statuses []int
}

var streamNames = [2]string{"standard output", "standard error"}

type stream struct {
	lines  []string
	varies map[int]bool // by line
	// ragged is set if the number of lines has varied. Then only those before the first that varied count.
	ragged bool
}

var (
	logTime = regexp.MustCompile(`\d{4}/\d\d/\d\d \d\d:\d\d:\d\d(\.\d+)?`)
	crash   = regexp.MustCompile(`(?ms)^((?:panic|fatal error): [^\n]*?)(?: \[recovered[^\n]*)?$.*`)
)

// lines returns an outcome's streams, less what the promise leaves open: the times of a log, and the
// frames of a crash report.
func (o *Outcome) lines() (lines [2][]string) {
	stderr := logTime.ReplaceAllString(string(o.Stderr), "(time)")
	if o.Status != 0 {
		stderr = crash.ReplaceAllString(stderr, "$1\n")
	}
	return [2][]string{slices.Collect(strings.Lines(string(o.Stdout))), slices.Collect(strings.Lines(stderr))}
}

// Add takes in a run of the plain build.
func (e *Expectation) Add(o *Outcome) {
	for i, lines := range o.lines() {
		s := &e.streams[i]
		if e.statuses == nil {
			*s = stream{lines: lines, varies: map[int]bool{}}
		}
		s.ragged = s.ragged || len(lines) != len(s.lines)
		for n := range max(len(lines), len(s.lines)) {
			if lineAt(lines, n) != lineAt(s.lines, n) {
				s.varies[n] = true
			}
		}
	}
	if !slices.Contains(e.statuses, o.Status) {
		e.statuses = append(e.statuses, o.Status)
	}
}

func lineAt(lines []string, n int) string {
	if n < len(lines) {
		return lines[n]
	}
	return ""
}

// Varies says where the plain build's runs have differed from each other, or returns "".
func (e *Expectation) Varies() string {
	for i, s := range e.streams {
		for n := range len(s.lines) + 1 {
			if s.varies[n] {
				return fmt.Sprintf("line %d of %s", n+1, streamNames[i])
			}
		}
	}
	if len(e.statuses) > 1 {
		return "the exit status"
	}
	return ""
}

// A Difference is the first thing that a run did and that no plain run has.
type Difference struct{ Where, Plain, Parallel string }

func (d *Difference) String() string {
	return fmt.Sprintf("%s differs\n\tplain:    %s\n\tparallel: %s", d.Where, d.Plain, d.Parallel)
}

// Compare returns how a run departs from the expectation, or nil.
func (e *Expectation) Compare(o *Outcome) *Difference {
	for i, lines := range o.lines() {
		s := e.streams[i]
		for n := 0; n < max(len(lines), len(s.lines)) && !e.OrderFree && !(s.ragged && s.varies[n]); n++ {
			if want, got := lineAt(s.lines, n), lineAt(lines, n); want != got && (!s.varies[n] || got == "") {
				return &Difference{fmt.Sprintf("line %d of %s", n+1, streamNames[i]), excerpt(want, got), excerpt(got, want)}
			}
		}
	}
	if !slices.Contains(e.statuses, o.Status) {
		return &Difference{"the exit status", strconv.Itoa(e.statuses[0]), strconv.Itoa(o.Status)}
	}
	return nil
}

// excerpt quotes a line, around the place where it departs from another.
func excerpt(line, other string) string {
	const margin = 60
	if line == "" {
		return "(no more lines)"
	}
	at := 0
	for at < min(len(line), len(other)) && line[at] == other[at] {
		at++
	}
	from, to := max(0, at-margin), min(len(line), at+margin)
	text := strconv.Quote(line[from:to])
	if from > 0 {
		text = "..." + text
	}
	if to < len(line) {
		text += "..."
	}
	return text
}
