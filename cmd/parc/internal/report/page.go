package report

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"slices"
	"strconv"

	"github.com/parc/parc/cmd/parc/internal/draw"
	"github.com/parc/parc/internal/picture"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

//go:embed page.html graph.html page.css
var pageFiles embed.FS

var pageFuncs = template.FuncMap{
	"px":     func(x float64) string { return strconv.FormatFloat(x, 'f', 1, 64) },
	"behind": func(x float64) float64 { return x + draw.StackOffset },
	"least":  func(width float64) int { return int(0.75 * width) }, // any smaller, and text is hard to read
	"kind": func(k picture.Kind) string {
		return map[picture.Kind]string{picture.Variable: "variable", picture.Single: "single", picture.Summary: "summary"}[k]
	},
}

// A section is what the page says about one task.
type section struct {
	*plan.Report
	ID, Wording string
	At          *link
	Starts      []start
	Remarks     []remark
	Source      *listing
	Elsewhere   []*listing // the other code that it links to
	Code        string     // generated, if any is
	Drawing     *draw.Drawing
}

// A start is where one part of a task begins, or where it takes a lock.
type start struct {
	Kind string
	At   *link
	What string
}

// A remark is a reason with its links.
type remark struct {
	Message, Hint string
	At, Rival     *link
}

// A pageMaker makes the sections of one page.
type pageMaker struct {
	dir       string
	prog      *source.Program
	plan      *plan.Program
	generated map[string][]byte
}

// HTML returns a self-contained page about the listed tasks. Generated holds the rewritten files by path.
func HTML(dir string, prog *source.Program, p *plan.Program, generated map[string][]byte) ([]byte, error) {
	maker := pageMaker{dir, prog, p, generated}
	var page struct {
		Module   string
		Sections []*section
	}
	page.Module = prog.Module.Path
	for _, r := range p.Reports {
		if !shown(r) {
			continue
		}
		s := maker.section(r, fmt.Sprint("task", len(page.Sections)+1))
		var err error
		if s.Code, err = maker.code(r); err != nil {
			return nil, err
		}
		page.Sections = append(page.Sections, s)
	}
	form, err := template.New("page.html").Funcs(pageFuncs).ParseFS(pageFiles, "*")
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = form.Execute(&out, page)
	return out.Bytes(), err
}

func (m pageMaker) section(r *plan.Report, id string) *section {
	e := &excerpts{prog: m.prog, dir: m.dir, id: id, roles: rolesOf(r.Region)}
	e.add(r.Task.File, r.Task.Stmt.Pos(), len(r.Task.File.Text)) // the whole function
	s := &section{Report: r, ID: id, Wording: verdict(r), At: e.link(r.Task.Stmt.Pos())}
	s.Starts = []start{{Kind: "head", At: e.link(r.Head)}, {Kind: "body", At: e.link(r.Body)}, {Kind: "tail", At: e.link(r.Tail)}, {Kind: "wait", At: e.link(r.Wait)}}
	if speculation := speculationOf(r); speculation != nil {
		for _, lock := range speculation.Locks {
			s.Starts = append(s.Starts, start{"lock", e.link(lock.Pos), lock.Text})
		}
		s.Starts = append(s.Starts, start{Kind: "failsafe", At: e.link(speculation.Failsafe)})
	}
	s.Starts = slices.DeleteFunc(s.Starts, func(s start) bool { return s.At == nil })
	if l := e.find(r.Wait); l != nil {
		l.Labels = slices.Insert(l.Labels, 0, role{Kind: "wait"})
	}
	for _, why := range r.Reasons {
		s.Remarks = append(s.Remarks, remark{why.Message, why.Hint, e.link(why.Pos), e.link(why.Rival)})
	}
	s.Source, s.Elsewhere = e.listings[0], e.listings[1:]
	if r.Heap != nil {
		s.Drawing = draw.Layout(r.Heap)
	}
	return s
}

// code returns the generated form of the function around a task, or "" if the task is left as written.
func (m pageMaker) code(r *plan.Report) (string, error) {
	file := r.Task.File
	if !slices.Contains(m.plan.Regions, r.Region) || m.generated[file.Path] == nil {
		return "", nil
	}
	w, err := parseRewrite(file.Path, m.generated[file.Path])
	if err != nil {
		return "", err
	}
	return w.code(file.AST, declAt(file, r.Task.Stmt.Pos())), nil
}
