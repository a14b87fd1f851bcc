// Package trace reads what the runtime's recorder wrote (see rt/record.go), and makes of it a task
// graph, totals for each site, and a timeline of the workers.
package trace

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/parc/parc/rt"
)

// Variable names the environment variable that makes a program record into a file.
const Variable = "PARC_STUDY_RECORDING"

// A Trace is the recording of one run. Its times count from the start of the process.
type Trace struct {
	Length  time.Duration
	regions []*region // those that ended, in the order that they began
	phases  []phase
	pauses  []interval // of the recorder
}

// A Site is one region of the source.
type Site struct {
	ID   uint32
	Mode rt.Mode
	Pos  string // of its annotations, one to a line
}

// A Level says whether a region is part of a recursion.
type Level uint8

const (
	Flat Level = iota
	Outermost
	Inner
)

type interval struct{ from, to time.Duration }

func (i interval) length() time.Duration { return i.to - i.from }

type region struct {
	interval
	site                     Site
	level                    Level
	trips, goroutine         int
	tasks, collisions, waits int
	rivals                   map[int][]int
}

// A phase is a stretch of one goroutine's time: heads, bodies, tails, or a parent's wait.
type phase struct {
	interval
	kind      byte
	region    *region // nil for a wait
	goroutine int
	lo, hi    int
}

var fieldCounts = map[byte]int{'Z': 1, 'R': 6, 'L': 2, 'H': 6, 'B': 6, 'T': 6, 'W': 3, 'S': 3, 'E': 5, 'P': 2}

// Parse reads the recording of a process that began at a given time and took so long. A region that
// never ended, as when a tail exits, counts as time outside all regions.
func Parse(text []byte, began time.Time, length time.Duration) (*Trace, error) {
	p := parser{Trace: &Trace{Length: length}, began: began, byNumber: map[int]*region{}}
	for line := range bytes.Lines(text[:bytes.LastIndexByte(text, '\n')+1]) {
		if err := p.line(strings.TrimSuffix(string(line), "\n")); err != nil {
			return nil, fmt.Errorf("the recording is damaged at %q: %w", line, err)
		}
	}
	ended, phases := p.regions[:0], p.phases[:0]
	for _, r := range p.regions {
		if r.to >= r.from {
			ended, p.Length = append(ended, r), max(p.Length, r.to)
		}
	}
	for _, ph := range p.phases {
		if ph.region == nil || ph.region.to >= ph.to {
			phases = append(phases, ph)
		}
	}
	p.regions, p.phases = ended, phases
	return p.Trace, nil
}

type parser struct {
	*Trace
	began    time.Time
	offset   time.Duration // of the runtime's clock
	byNumber map[int]*region
}

func (p *parser) interval(from, to int) interval {
	return interval{p.offset + time.Duration(from), p.offset + time.Duration(to)}
}

func (p *parser) line(line string) error {
	line, quoted, _ := strings.Cut(line, ` "`)
	fields := strings.Fields(line)
	if len(fields) < 2 || len(fields) != fieldCounts[line[0]]+1 {
		return strconv.ErrSyntax
	}
	var n [6]int
	for i, field := range fields[1:] {
		var err error
		if n[i], err = strconv.Atoi(field); err != nil {
			return err
		}
	}
	kind, r := line[0], p.byNumber[n[0]]
	if r == nil && strings.ContainsRune("LHBTWE", rune(kind)) {
		return fmt.Errorf("no region %d", n[0])
	}
	switch kind {
	case 'Z':
		p.offset = max(0, time.Unix(0, int64(n[0])).Sub(p.began))
	case 'R':
		pos, err := strconv.Unquote(`"` + quoted)
		if err != nil {
			return err
		}
		r = &region{interval: p.interval(n[5], n[5]-1), site: Site{uint32(n[1]), rt.Mode(n[2]), pos}, trips: n[3], goroutine: n[4]}
		p.byNumber[n[0]], p.regions = r, append(p.regions, r)
	case 'L':
		if r.level = Inner; n[1] > 0 {
			r.level = Outermost
		}
	case 'H', 'B', 'T':
		p.phases = append(p.phases, phase{p.interval(n[4], n[5]), kind, r, n[1], n[2], n[3]})
	case 'W':
		if r.rivals == nil {
			r.rivals = map[int][]int{}
		}
		r.rivals[n[1]] = append(r.rivals[n[1]], n[2])
	case 'S':
		p.phases = append(p.phases, phase{interval: p.interval(n[1], n[2]), kind: kind, goroutine: n[0]})
	case 'E':
		r.to, r.tasks, r.collisions, r.waits = p.offset+time.Duration(n[1]), n[2], n[3], n[4]
	case 'P':
		p.pauses = append(p.pauses, p.interval(n[0], n[1]))
	}
	return nil
}

// Counts are the totals of one site.
type Counts struct{ Runs, Tasks, Collisions, Waits int }

// Counts returns the totals by the sites' positions.
func (t *Trace) Counts() map[string]Counts {
	all := map[string]Counts{}
	for _, r := range t.regions {
		c := all[r.site.Pos]
		all[r.site.Pos] = Counts{c.Runs + 1, c.Tasks + r.tasks, c.Collisions + r.collisions, c.Waits + r.waits}
	}
	return all
}
