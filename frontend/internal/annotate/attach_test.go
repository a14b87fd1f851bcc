package annotate

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"testing"

	"github.com/parc/parc/internal/source"
)

// find reads a file of package p, in which each | ends a line.
func find(t *testing.T, text string, role Role) (*source.Program, error) {
	t.Helper()
	prog := &source.Program{Fset: token.NewFileSet()}
	pkg := &source.Package{Info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
	}}
	file := &source.File{Path: "p.go", Text: []byte(strings.ReplaceAll(text, "|", "\n")), Pkg: pkg}
	var err error
	if file.AST, err = parser.ParseFile(prog.Fset, file.Path, file.Text, parser.ParseComments); err != nil {
		t.Fatal(err)
	}
	if pkg.Types, err = new(types.Config).Check("p", prog.Fset, []*ast.File{file.AST}, pkg.Info); err != nil {
		t.Fatal(err)
	}
	pkg.Files, prog.Packages = []*source.File{file}, []*source.Package{pkg}
	prog.Tasks, err = Find(prog, map[*source.Package]Role{pkg: role})
	return prog, err
}

// inFunc makes a file of statements, which start on its second line.
func inFunc(body string) string {
	return "package p; func g(...int) int { return 0 }; func f(x int, c chan int) {|" + body + "|}"
}

// withMarked makes a file of statements that may call the annotated function m.
func withMarked(body string) string {
	return inFunc(body) + "|// m has a doc comment.|//|//par:task|func m() int { return 0 }"
}

func TestFindAttaches(t *testing.T) {
	for _, test := range []struct {
		name, text string
		role       Role
		want       []string // each task's function and source, and its options if any
	}{
		{"range", inFunc("//par:task|for range x {}|g()"), Own, []string{"p.f: for range x {}"}},
		{"gap", inFunc("g(1)|//par:task|// more||/* and more */|g(2)"), Own, []string{"p.f: g(2)"}},
		{"above a label", inFunc("//par:task|L:|for { break L }"), Own, []string{"p.f: for { break L }"}},
		{"below a label", inFunc("L:|//par:task|for { break L }"), Own, []string{"p.f: for { break L }"}},
		{"twice", inFunc("//par:task require|L:|//par:task unordered|for { break L }"), Own, []string{"p.f: for { break L } +require +unordered"}},
		{"nested", inFunc("//par:task|{|//par:task readahead|for {}|}"), Own, []string{"p.f: {|//par:task readahead|for {}|}", "p.f: for {} +readahead"}},
		{"declaration", inFunc("//par:task|var y = g()|_ = y"), Own, []string{"p.f: var y = g()"}},
		{"if", inFunc("//par:task|if x > 0 {} else {}"), Own, []string{"p.f: if x > 0 {} else {}"}},
		{"case", inFunc("switch x {|case 1:|//par:task|g(1)|case 2:|}"), Own, []string{"p.f: g(1)"}},
		{"select", inFunc("select {|case <-c:|//par:task|g(1)|}"), Own, []string{"p.f: g(1)"}},
		{"literal", inFunc("go func() {|//par:task|g(1)|}()"), Own, []string{"p.f: g(1)"}},
		{"initializer", "package p|var _ = func() {|//par:task|for {}|}", Own, []string{"p.init: for {}"}},
		{"method", "package p|type T[E any] int|func (*T[E]) m() {|//par:task|for {}|}", Own, []string{"p.T.m: for {}"}},
		{"windows", "\ufeffpackage p\r|func f() {\r|\t//par:task require\r|\tfor {}\r|}\r|", Own, []string{"p.f: for {} +require"}},
		{"text", inFunc("_ = `|//par:task|`|/*|//par:task|*/|g() // as //par:task does"), Own, nil},

		{"whole calls", withMarked("m()|x = (m())|var y = m()|x += m()|_ = y"), Own,
			[]string{"p.f: m()", "p.f: x = (m())", "p.f: var y = m()", "p.f: x += m()"}},
		{"calls in headers", withMarked("if x = m(); x > 0 {}|switch m(); {}|switch m(); any(x).(type) {}"), Own,
			[]string{"p.f: if x = m(); x > 0 {}", "p.f: switch m(); {}", "p.f: switch m(); any(x).(type) {}"}},
		{"other calls", withMarked("x = m() + 1|g(m())|x, _ = m(), m()|go m()|defer m()|c <- m()|{ m := g; m() }"), Own, nil},
		{"call with options", withMarked("//par:task require|m()"), Own, []string{"p.f: m() +require"}},
		{"generic calls", "package p|type T[E any] int|//par:task require|func (t T[E]) m() {}|//par:task|func h[E any]() {}|func f() { T[int](0).m(); h[int]() }", Own,
			[]string{"p.f: T[int](0).m() +require", "p.f: h[int]()"}},

		{"surveyed", inFunc("for range x {}|//par:task|for {}"), Surveyed, []string{"p.f: for range x {} +implied", "p.f: for {}"}},
		{"foreign", inFunc("//par:taks|g(1)|//par:task|g(2)|//par:task"), Foreign, []string{"p.f: g(2)"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			prog, err := find(t, test.text, test.role)
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, task := range prog.Tasks {
				got = append(got, describe(prog, task))
				if parent := task.Path[0]; parent == task.Stmt || !source.Within(task.Stmt.Pos(), parent) {
					t.Errorf("the path of %s starts at a %T", prog.Text(task.Stmt), parent)
				}
			}
			if !slices.Equal(got, test.want) {
				t.Errorf("got %q, want %q", got, test.want)
			}
		})
	}
}

func describe(prog *source.Program, task *source.Task) string {
	text := task.Func + ": " + strings.ReplaceAll(prog.Text(task.Stmt), "\n", "|")
	for i, on := range []bool{task.Require, task.Readahead, task.Unordered, task.Implied} {
		if on {
			text += " +" + []string{"require", "readahead", "unordered", "implied"}[i]
		}
	}
	return text
}

func TestFindRejects(t *testing.T) {
	const nothing = "//par:task has nothing to attach to"
	for _, test := range []struct {
		name, text string
		line       int
		want       string
	}{
		{"above the package", "//par:task|package p|func f() {}", 1, nothing},
		{"above a variable", "package p|//par:task|var x int|func f() {}", 2, nothing},
		{"end of the file", "package p|func f() {}|//par:task", 3, nothing},
		{"end of a struct", "package p|type T struct {|//par:task|}|func f() {}", 3, nothing},
		{"end of a function", "package p|func f() {|//par:task|}|func g() {}", 3, nothing},
		{"parameters", "package p|func f(|//par:task|) {}", 3, nothing},
		{"end of a block", inFunc("for range x {|//par:task|}|g()"), 3, nothing},
		{"end of a case", inFunc("switch x {|case 1:|//par:task|case 2:|g()|}"), 4, nothing},
		{"above a case", inFunc("switch x {|//par:task|case 1:|g()|}"), 3, nothing},
		{"header of a case", inFunc("switch x {|case g(|//par:task|):|g()|}"), 4, nothing},
		{"header of a select case", inFunc("select {|case c <- g(|//par:task|):|g()|}"), 4, nothing},
		{"arguments", inFunc("g(|//par:task|g(),|)"), 3, nothing},
		{"end of the arguments", inFunc("g(|//par:task|)|g()"), 3, nothing},
		{"after else", inFunc("if x > 0 {} else|//par:task|{}"), 3, nothing},
		{"above a last label", inFunc("goto L|//par:task|L:"), 3, nothing},
		{"below a last label", inFunc("goto L|L:|//par:task"), 4, nothing},
		{"after code", inFunc("g() //par:task|g()"), 2, "//par:task must stand on its own line"},
		{"misspelt", inFunc("//par:taks|g()"), 2, "unknown annotation"},
		{"unordered statement", inFunc("//par:task unordered|g()"), 2, "unordered applies to a loop"},
		{"unordered function", "package p|//par:task unordered|func f() {}", 2, "unordered applies to a loop"},
	} {
		t.Run(test.name, func(t *testing.T) {
			_, err := find(t, test.text, Own)
			problems, ok := errors.AsType[*source.Problems](err)
			if !ok || len(problems.List) != 1 || problems.ForGo {
				t.Fatalf("got %#v, want one problem for parc to report", err)
			}
			p := problems.List[0]
			got, want := fmt.Sprintf("%d: %s", p.Pos.Line, p.Message), fmt.Sprintf("%d: %s", test.line, test.want)
			if !strings.HasPrefix(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}
