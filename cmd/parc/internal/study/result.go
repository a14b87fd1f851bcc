// Package study measures the speedup of programs over their plain builds, projects it to more cores,
// and presents the results.
package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unicode/utf8"
)

// version is that of the JSON form. Fields may be added to it, but never removed.
const version = 1

// A Study is the results for some programs on one machine.
type Study struct {
	Version  int        `json:"version"`
	Machine  Machine    `json:"machine"`
	Runs     int        `json:"runs"`
	Args     []string   `json:"args"`
	Omits    string     `json:"projectionOmits"`
	Programs []*Program `json:"programs"`
	Means    []Mean     `json:"means"`
}

// omits is what a projection leaves out.
const omits = "memory bandwidth, shared caches, garbage collection, lower clock rates on busy cores, and the program's own goroutines"

// A Machine is where a study ran, with the costs that its projections charge.
type Machine struct {
	Cores      int    `json:"cores"`
	Platform   string `json:"platform"`
	Go         string `json:"go"`
	LockNs     int64  `json:"lockNs"`
	TransferNs int64  `json:"transferNs"`
	SwitchNs   int64  `json:"switchNs"`
	WakeNs     int64  `json:"wakeNs"`
}

// A Program is the results for one main package.
type Program struct {
	Package      string     `json:"package"`
	PlainSeconds float64    `json:"plainSeconds"`
	Notes        []string   `json:"notes"`
	Points       []Point    `json:"points"`
	OutsideShare float64    `json:"outsideShare"` // of the time on one core, outside all tasks
	Sites        []Site     `json:"sites"`
	Limits       []Limit    `json:"limits"`
	Timelines    []Timeline `json:"timelines"`
}

// A Point is the speedup on some number of cores.
type Point struct {
	Cores      int     `json:"cores"`
	Projected  bool    `json:"projected"`
	Seconds    float64 `json:"seconds"`
	Speedup    float64 `json:"speedup"`
	Low        float64 `json:"low"`
	High       float64 `json:"high"`
	Efficiency float64 `json:"efficiency"`
	// Projection is what the model gives here, for comparison with a measurement.
	Projection float64 `json:"projection"`
}

// A Site is the figures of one task. Statements that run side by side share theirs.
type Site struct {
	Pos         string  `json:"pos"`
	Func        string  `json:"func"`
	Verdict     string  `json:"verdict"`
	Reason      string  `json:"reason"` // if it is sequential
	Runs        int     `json:"runs"`
	Tasks       int     `json:"tasks"`
	WorkSeconds float64 `json:"workSeconds"`
	SerialShare float64 `json:"serialShare"` // of that, in heads and tails
	Waits       int     `json:"waits"`
	Collisions  int     `json:"collisions"`
}

// A Limit is what most keeps the speedup on some number of cores from being that number.
type Limit struct {
	Cores     int    `json:"cores"`
	Projected bool   `json:"projected"`
	Kind      string `json:"kind"`
	Pos       string `json:"pos"`
	Message   string `json:"message"`
}

// A Timeline is what the workers did during one run.
type Timeline struct {
	Cores     int     `json:"cores"`
	Projected bool    `json:"projected"`
	Seconds   float64 `json:"seconds"`
	Workers   []Lane  `json:"workers"`
}

// A Lane has a digit for each equal slice of the run, from 0 for none of it to 9 for all.
type Lane struct {
	Parallel string `json:"parallel"`
	Serial   string `json:"serial"`
}

// A Mean is that of all programs' speedups on some number of cores.
type Mean struct {
	Cores      int     `json:"cores"`
	Projected  bool    `json:"projected"`
	Geometric  float64 `json:"geometric"`
	Arithmetic float64 `json:"arithmetic"`
}

// Add adds a program, which has the same points as the others.
func (s *Study) Add(p *Program) {
	s.Programs, s.Means = append(s.Programs, p), nil
	for i, point := range p.Points {
		var sum, logs float64
		for _, other := range s.Programs {
			sum, logs = sum+other.Points[i].Speedup, logs+math.Log(other.Points[i].Speedup)
		}
		n := float64(len(s.Programs))
		s.Means = append(s.Means, Mean{point.Cores, point.Projected, round(math.Exp(logs / n)), round(sum / n)})
	}
}

// round keeps four significant digits, which is more than any figure here deserves.
func round(x float64) float64 {
	if x == 0 {
		return 0
	}
	scale := math.Pow(10, 3-math.Floor(math.Log10(math.Abs(x))))
	return math.Round(x*scale) / scale
}

// JSON prints the study as one object.
func (s *Study) JSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(s)
}

// Read returns the study that JSON printed. The name is for errors.
func Read(name string, text []byte) (*Study, error) {
	text = toUTF8(text)
	for i, line := range bytes.Split(text, []byte("\n")) {
		if !utf8.Valid(line) {
			return nil, fmt.Errorf("%s:%d: this is not UTF-8; save the study in that encoding", name, i+1)
		}
	}
	s := &Study{}
	err := json.Unmarshal(text, s)
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset, err = mismatch.Offset, fmt.Errorf("%q cannot be a JSON %s", mismatch.Field, mismatch.Value)
	}
	switch {
	case s.Version > version:
		return nil, fmt.Errorf("%s: a later parc wrote this study, in version %d of the format; upgrade parc", name, s.Version)
	case err != nil:
		return nil, fmt.Errorf("%s:%d: this is not the output of parc study -json: %w", name, 1+bytes.Count(text[:offset], []byte("\n")), err)
	case s.Version < 1 || len(s.Programs) == 0 || slices.ContainsFunc(s.Programs, (*Program).malformed):
		return nil, fmt.Errorf("%s: this is not the output of parc study -json", name)
	}
	return s, nil
}

func (p *Program) malformed() bool {
	return p == nil || len(p.Points) == 0 || slices.ContainsFunc(p.Points, func(pt Point) bool { return pt.Cores < 1 || pt.Cores > MostCores })
}
