package report

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/token"
	"slices"
	"strings"

	"github.com/parc/parc/internal/source"
)

// A listing is a run of lines of one file.
type listing struct {
	Path  string
	Lines []*line
	file  *source.File
}

type line struct {
	Number int
	ID     string // if something links to it
	Labels []role
	Spans  []span
}

// A span is text with one role.
type span struct {
	Role role
	Text string
}

// A link is a position, with the ID of its line if the page has the source.
type link struct{ Text, ID string }

// excerpts collects the source that is shown for one task. The first listing is the task's own.
type excerpts struct {
	prog     *source.Program
	dir, id  string
	roles    roles
	listings []*listing
}

// declAt returns the top-level declaration around pos, or nil.
func declAt(file *source.File, pos token.Pos) ast.Decl {
	for _, decl := range file.AST.Decls {
		if decl.Pos() <= pos && pos <= decl.End() {
			return decl
		}
	}
	return nil
}

// lineOf ignores the user's //line directives, because listings show files as they are.
func (e *excerpts) lineOf(pos token.Pos) int { return e.prog.Fset.PositionFor(pos, false).Line }

// add lists the declaration around pos, as far as it is within reach lines.
func (e *excerpts) add(file *source.File, pos token.Pos, reach int) {
	at := e.lineOf(pos)
	first, last := at, at
	if decl := declAt(file, pos); decl != nil {
		first, last = e.lineOf(decl.Pos()), e.lineOf(decl.End())
		if doc := docOf(decl); doc != nil {
			first = e.lineOf(doc.Pos())
		}
	}
	l := &listing{Path: Path(e.dir, file.Path), file: file}
	tokens := e.prog.Fset.File(pos)
	for number := max(first, at-reach); number <= min(last, at+reach); number++ {
		start := tokens.LineStart(number)
		text, _, _ := bytes.Cut(file.Text[min(tokens.Offset(start), len(file.Text)):], []byte("\n"))
		l.Lines = append(l.Lines, e.newLine(number, start, strings.TrimSuffix(string(text), "\r")))
	}
	e.listings = append(e.listings, l)
}

// newLine cuts a line where its role changes. The space around the code has none.
func (e *excerpts) newLine(number int, start token.Pos, text string) *line {
	l := &line{Number: number}
	if rest, ok := strings.CutPrefix(text, "\ufeff"); ok {
		start, text = start+token.Pos(len(text)-len(rest)), rest
	}
	roleAt := func(i int) role { return e.roles[start+token.Pos(i)] }
	for from, to := 0, 0; from < len(text); from = to {
		r := roleAt(from)
		if to = len(text) - len(strings.TrimLeft(text[from:], " \t")); to > from {
			r = role{}
		} else {
			for to < len(text) && roleAt(to) == r {
				to++
			}
		}
		l.Spans = append(l.Spans, span{r, text[from:to]})
		if r.Kind != "" && !slices.Contains(l.Labels, r) {
			l.Labels = append(l.Labels, r)
		}
	}
	return l
}

// find returns the line that holds pos, and lists it first if need be. It is nil without source.
func (e *excerpts) find(pos token.Pos) *line {
	const reach = 12
	file := e.prog.FileAt(pos)
	if file == nil {
		return nil
	}
	for i, l := range e.listings {
		if n := e.lineOf(pos) - l.Lines[0].Number; l.file == file && 0 <= n && n < len(l.Lines) {
			l.Lines[n].ID = fmt.Sprintf("%s-%d-L%d", e.id, i, l.Lines[n].Number)
			return l.Lines[n]
		}
	}
	e.add(file, pos, reach)
	return e.find(pos)
}

// link returns a link to pos, or nil if there is no such place.
func (e *excerpts) link(pos token.Pos) *link {
	if e.prog.Fset.File(pos) == nil {
		return nil
	}
	to := &link{Text: placer{e.dir, e.prog.Fset}.at(pos)}
	if l := e.find(pos); l != nil {
		to.ID = l.ID
	}
	return to
}
