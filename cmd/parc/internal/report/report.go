// Package report words plans and errors for the user.
package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"go/token"
	"io"
	"path/filepath"
	"strings"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// Path returns a file's path from the working directory, if that is the shorter way to write it.
func Path(dir, path string) string {
	if relative, err := filepath.Rel(dir, path); err == nil && len(relative) < len(path) {
		return relative
	}
	return path
}

// Position formats a position with such a path.
func Position(dir string, at token.Position) string {
	at.Filename = Path(dir, at.Filename)
	return at.String()
}

// A placer formats the positions of one program.
type placer struct {
	dir  string
	fset *token.FileSet
}

func (p placer) at(pos token.Pos) string {
	if !pos.IsValid() {
		return ""
	}
	return Position(p.dir, p.fset.Position(pos))
}

// Error prints an error, with one line for each of the user's mistakes.
func Error(w io.Writer, dir string, err error) {
	var problems *source.Problems
	if !errors.As(err, &problems) {
		fmt.Fprintln(w, "parc:", err)
		return
	}
	const most = 10
	for i, p := range problems.List {
		switch {
		case i == most:
			fmt.Fprintln(w, "too many errors")
			return
		case p.Pos.IsValid():
			fmt.Fprintf(w, "%s: %s\n", Position(dir, p.Pos), p.Message)
		default:
			fmt.Fprintln(w, p.Message)
		}
	}
}

// Build prints one line for each task that is sequential or mostly tail. It returns false if a task
// that is required to be parallel is not.
func Build(w io.Writer, dir string, prog *source.Program, p *plan.Program) (ok bool) {
	ok = true
	for _, r := range p.Reports {
		state := "is sequential"
		switch {
		case r.Verdict == plan.Sequential && r.Task.Require:
			state, ok = "is required to be parallel, but is sequential", false
		case r.MostlyTail:
			state = "is mostly tail"
		case r.Verdict != plan.Sequential:
			continue
		}
		line := fmt.Sprintf("%s: task %s: %s", placer{dir, prog.Fset}.at(r.Task.Stmt.Pos()), state, r.Reasons[0].Message)
		if at := prog.Short(r.Reasons[0].Pos); r.Reasons[0].Pos != r.Task.Stmt.Pos() && !strings.Contains(line, at) {
			line += " (" + at + ")"
		}
		if hint := r.Reasons[0].Hint; hint != "" {
			line += "; " + hint
		}
		fmt.Fprintln(w, line)
	}
	return ok
}

// shown reports whether a task is listed. A loop without an annotation is, if it would be parallel.
func shown(r *plan.Report) bool { return !r.Task.Implied || r.Verdict != plan.Sequential }

// verdict words a task's verdict.
func verdict(r *plan.Report) string {
	text := string(r.Verdict)
	if r.Task.Implied {
		text = "would be " + text + " with //par:task"
	}
	if r.MostlyTail {
		text += ", but mostly tail"
	}
	return text
}

func speculationOf(r *plan.Report) *plan.Speculation {
	if r.Verdict != plan.Speculative {
		return nil
	}
	return r.Region.Speculation
}

// Text prints a paragraph for each task.
func Text(w io.Writer, dir string, prog *source.Program, p *plan.Program) error {
	var out bytes.Buffer
	place := placer{dir, prog.Fset}
	for _, r := range p.Reports {
		if !shown(r) {
			continue
		}
		fmt.Fprintf(&out, "%s: in %s: %s\n", place.at(r.Task.Stmt.Pos()), r.Task.Func, verdict(r))
		line := func(label, text string) {
			if text != "" {
				fmt.Fprintf(&out, "\t%-7s %s\n", label+":", text)
			}
		}
		for _, guard := range r.Guards {
			line("guard", guard)
		}
		line("proofs", strings.Join(r.Proofs, ", "))
		line("head", place.at(r.Head))
		line("body", place.at(r.Body))
		line("tail", place.at(r.Tail))
		line("wait", place.at(r.Wait))
		if s := speculationOf(r); s != nil {
			for _, lock := range s.Locks {
				line("lock", place.at(lock.Pos)+": "+lock.Text)
			}
			line("failsafe", place.at(s.Failsafe))
		}
		for _, reason := range r.Reasons {
			line("reason", place.at(reason.Pos)+": "+reason.Message)
			line("hint", reason.Hint)
		}
	}
	if out.Len() == 0 {
		out.WriteString("no tasks; put //par:task above a loop, or try parc explain -all\n")
	}
	_, err := out.WriteTo(w)
	return err
}

// The JSON form. Fields may be added, but never removed.
type (
	document struct {
		Version int    `json:"version"`
		Tasks   []task `json:"tasks"`
	}
	task struct {
		Pos        string   `json:"pos"`
		Func       string   `json:"func"`
		Verdict    string   `json:"verdict"`
		Annotated  bool     `json:"annotated"`
		Guards     []string `json:"guards"`
		Proofs     []string `json:"proofs"`
		Head       string   `json:"head"`
		Body       string   `json:"body"`
		Tail       string   `json:"tail"`
		Wait       string   `json:"wait"`
		MostlyTail bool     `json:"mostlyTail"`
		Reasons    []reason `json:"reasons"`
		Locks      []lock   `json:"locks"`
		Failsafe   string   `json:"failsafe"`
	}
	lock struct {
		Pos  string `json:"pos"`
		What string `json:"what"`
	}
	reason struct {
		Pos     string `json:"pos"`
		Message string `json:"message"`
		Hint    string `json:"hint"`
	}
)

// JSON prints all tasks as one object.
func JSON(w io.Writer, dir string, prog *source.Program, p *plan.Program) error {
	place := placer{dir, prog.Fset}
	doc := document{Version: 1, Tasks: []task{}}
	for _, r := range p.Reports {
		t := task{
			Pos: place.at(r.Task.Stmt.Pos()), Func: r.Task.Func, Verdict: string(r.Verdict), Annotated: !r.Task.Implied,
			Guards: append([]string{}, r.Guards...), Proofs: append([]string{}, r.Proofs...),
			Head: place.at(r.Head), Body: place.at(r.Body), Tail: place.at(r.Tail), Wait: place.at(r.Wait),
			MostlyTail: r.MostlyTail, Reasons: []reason{}, Locks: []lock{},
		}
		if s := speculationOf(r); s != nil {
			t.Failsafe = place.at(s.Failsafe)
			for _, note := range s.Locks {
				t.Locks = append(t.Locks, lock{place.at(note.Pos), note.Text})
			}
		}
		for _, why := range r.Reasons {
			t.Reasons = append(t.Reasons, reason{place.at(why.Pos), why.Message, why.Hint})
		}
		doc.Tasks = append(doc.Tasks, t)
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(doc)
}
