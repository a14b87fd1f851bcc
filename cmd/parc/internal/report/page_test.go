package report

import (
	"go/ast"
	"go/parser"
	"go/token"
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/parc/parc/internal/picture"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

const sample = `package main

func run() {
	for p != nil {
		id++
		x := work(draw())
		if x > 0 {
			// rare
			sum += work(x)
		}
		p = p.next
	}
}
`

// A fixture is a program that is only parsed. The first statement of its first function is a task.
type fixture struct {
	prog   *source.Program
	report *plan.Report
}

func newFixture(t *testing.T, namesAndTexts ...string) fixture {
	t.Helper()
	pkg := &source.Package{}
	prog := &source.Program{Fset: token.NewFileSet(), Packages: []*source.Package{pkg}}
	for pair := range slices.Chunk(namesAndTexts, 2) {
		tree, err := parser.ParseFile(prog.Fset, pair[0], pair[1], parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		pkg.Files = append(pkg.Files, &source.File{Path: pair[0], Text: []byte(pair[1]), AST: tree})
	}
	task := &source.Task{File: pkg.Files[0], Func: "main.run", Stmt: pkg.Files[0].AST.Decls[0].(*ast.FuncDecl).Body.List[0]}
	return fixture{prog, &plan.Report{Task: task, Verdict: plan.Sequential}}
}

func (f fixture) pos(file int, text string) token.Pos {
	in := f.prog.Packages[0].Files[file]
	return in.AST.FileStart + token.Pos(strings.Index(string(in.Text), text))
}

func (f fixture) page(t *testing.T) string {
	t.Helper()
	page, err := HTML("", f.prog, &plan.Program{Reports: []*plan.Report{f.report}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func wantAll(t *testing.T, page string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}

func TestLoopRoles(t *testing.T) {
	for _, text := range []string{sample, "\ufeff" + strings.ReplaceAll(sample, "\n", "\r\n")} {
		f := newFixture(t, "main.go", text)
		top := source.LoopBody(f.report.Task.Stmt).List
		drawn := top[1].(*ast.AssignStmt).Rhs[0].(*ast.CallExpr).Args[0].(*ast.CallExpr)
		sum := top[2].(*ast.IfStmt).Body.List[0].(*ast.AssignStmt)
		f.report.Region = &plan.Region{
			File: f.report.Task.File,
			Loop: &plan.Loop{Stmt: f.report.Task.Stmt, Head: top[:1], Late: top[3:], Drawn: []*ast.CallExpr{drawn}},
			Parts: []*plan.Part{{
				Stmts: top[1:3], InBody: map[ast.Stmt]bool{top[1]: true, top[2]: true},
				Cuts: []*plan.Cut{{Stmt: sum, Calls: []*ast.CallExpr{sum.Rhs[0].(*ast.CallExpr)}}},
			}},
		}
		wantAll(t, f.page(t),
			`>4</td><td class="labels"><span class="tag head">head</span></td>`,
			`<span class="head">id&#43;&#43;</span></td>`,
			`<span class="body">x := work(</span><span class="head">draw()</span><span class="body">)</span></td>`,
			`>8</td><td class="labels"></td>`,
			`<span class="tag tail">tail</span><span class="tag body">body</span>`,
			`<span class="tail">sum &#43;= </span><span class="body">work(x)</span></td>`,
			`<span class="head">p = p.next</span></td>`)
	}
}

func TestConflictLinks(t *testing.T) {
	f := newFixture(t, "main.go", sample, "other.go", "package main\n\n//line gram.y:900\nfunc work() {\n\tshared = 1\n}")
	library := f.prog.Fset.AddFile("library.go", -1, 10)
	f.report.Reasons = []plan.Reason{
		{Pos: f.pos(0, "sum"), Rival: f.pos(1, "shared")},
		{Pos: f.pos(0, "sum"), Rival: library.Pos(3)},
		{Message: "nowhere"},
	}
	wantAll(t, f.page(t),
		`<a href="#task1-0-L9">main.go:9:4</a> with <a href="#task1-1-L5">gram.y:901</a>`,
		`<tr id="task1-0-L9">`, `<tr id="task1-1-L5">`, "<figcaption>other.go<", "shared = 1",
		"<code>library.go:1:4</code> (no source)", "<dd>nowhere</dd>", "no heap graph", "left as written")
}

func TestUsersTextStaysText(t *testing.T) {
	const nasty = `</script></svg><b>"q"'\n&amp;世界`
	f := newFixture(t, nasty+".go", "\ufeffpackage main; func run() { print(`"+nasty+"`) }\r\n")
	g := &picture.Graph{Title: nasty}
	g.Link(0, g.Add(picture.Summary, nasty, nasty), nasty)
	f.prog.Module.Path, f.report.Task.Func, f.report.Heap = nasty, nasty, g
	f.report.Guards, f.report.Reasons = []string{nasty}, []plan.Reason{{Message: nasty, Hint: nasty}}
	page := f.page(t)
	if bad := regexp.MustCompile(`<b>|</script>|"q"|\r|\x{feff}|ZgotmplZ`).FindString(page); bad != "" {
		t.Errorf("the page holds %q", bad)
	}
	wantAll(t, html.UnescapeString(page), "print(`"+nasty+"`)", ">"+nasty+"</text>", "<dd>"+nasty+"</dd>", ">"+nasty+".go<")
}

func TestGeneratedCode(t *testing.T) {
	f := newFixture(t, "main.go", "package main\nfunc init() { a() }\nfunc init() { b() }\nfunc (T) init() {}\n")
	const want = "func init() {\n\tparB(`\n//line kept:1\n`)\n}\n\nfunc parB() {}"
	w, err := parseRewrite("main.go", []byte("package main\n\nimport \"rt\"\n\nfunc init() { a() }\n\n"+
		"func init() {\n//line main.go:3\n\tparB(`\n//line kept:1\n`)\n}\n\n//line main.go:2\n\nfunc parB() {}\n\nfunc (T) init() {}\n"))
	if err != nil {
		t.Fatal(err)
	}
	original := f.report.Task.File.AST
	if got := w.code(original, original.Decls[1]); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
