package randprog

import (
	_ "embed"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/scanner"
	"go/token"
	"path"
	"slices"
	"strings"
)

// library holds the data structures that programs draw on. Each program has its own copy, because a
// shared function would merge the points-to sets of all the programs in a batch.
//
//go:embed library.txt
var library string

const clause = "package main\n\n"

var importable = []string{"bytes", "errors", "fmt", "iter", "math", "os", "reflect", "runtime", "sync", "sync/atomic"}

// Source returns the program as a Go file.
func (p Program) Source() string {
	names := identifiers(string(p))
	imports := ""
	for _, pkg := range importable {
		if names[path.Base(pkg)] {
			imports += fmt.Sprintf("\t%q\n", pkg)
		}
	}
	return clause + "import (\n" + imports + ")\n\n" + string(p)
}

// batchMain has no loop, so that parc knows that one program cannot come before or run beside another.
const batchMain = clause + `import "os"

func main() {
	switch os.Args[1] {
%s	}
}
`

// Batch returns the files of a main package that runs the program whose index is its argument.
// Program 7 is in p7.go, on the same lines as in its Source.
func Batch(programs []Program) map[string]string {
	files := map[string]string{}
	cases := ""
	for i, p := range programs {
		files[fmt.Sprintf("p%d.go", i)] = p.prefixed(fmt.Sprintf("p%d_", i)).Source()
		cases += fmt.Sprintf("\tcase \"%d\":\n\t\tp%[1]d_main()\n", i)
	}
	files["main.go"] = fmt.Sprintf(batchMain, cases)
	return files
}

// prefixed renames every identifier that is spelt like a package-level name.
func (p Program) prefixed(prefix string) Program {
	decls, _ := declarations(string(p))
	global := map[string]bool{}
	for _, d := range decls {
		if d.receiver == "" {
			global[d.name] = true
		}
	}
	var edits []edit
	scan(string(p), func(at int, name string) {
		if global[name] {
			edits = append(edits, edit{at, at, prefix})
		}
	})
	return Program(apply(string(p), edits))
}

// tidy drops the declarations that main does not lead to, and formats the rest.
func tidy(text string) (Program, error) {
	decls, err := declarations(text)
	if err != nil {
		return "", err
	}
	needed := map[string]bool{"main": true, "": true}
	isNeeded := func(d declaration) bool { return needed[d.name] && needed[d.receiver] }
	for rest := slices.Clone(decls); ; {
		i := slices.IndexFunc(rest, isNeeded)
		if i < 0 {
			break
		}
		scan(rest[i].text, func(_ int, name string) { needed[name] = true })
		rest = slices.Delete(rest, i, i+1)
	}
	kept := clause
	for _, d := range decls {
		if isNeeded(d) {
			kept += d.text + "\n\n"
		}
	}
	formatted, err := format.Source([]byte(kept))
	return Program(strings.TrimPrefix(string(formatted), clause)), err
}

// A declaration gives one name to a type, variable, constant, function or method.
type declaration struct{ name, receiver, text string }

func declarations(text string) ([]declaration, error) {
	text = clause + text
	file, err := parse(token.NewFileSet(), text)
	if err != nil {
		return nil, err
	}
	var decls []declaration
	for _, node := range file.Decls {
		var d declaration
		start := node.Pos()
		switch node := node.(type) {
		case *ast.FuncDecl:
			d.name = node.Name.Name
			if node.Recv != nil {
				d.receiver = firstName(node.Recv.List[0].Type)
			}
			if node.Doc != nil {
				start = node.Doc.Pos()
			}
		case *ast.GenDecl:
			d.name = firstName(node)
		}
		d.text = text[start-file.FileStart : node.End()-file.FileStart]
		decls = append(decls, d)
	}
	return decls, nil
}

func parse(fset *token.FileSet, text string) (*ast.File, error) {
	return parser.ParseFile(fset, "main.go", text, parser.ParseComments|parser.SkipObjectResolution)
}

func firstName(root ast.Node) string {
	for n := range ast.Preorder(root) {
		if id, ok := n.(*ast.Ident); ok {
			return id.Name
		}
	}
	return ""
}

// scan visits each identifier of a piece of Go, with its offset.
func scan(text string, visit func(at int, name string)) {
	file := token.NewFileSet().AddFile("", -1, len(text))
	var s scanner.Scanner
	s.Init(file, []byte(text), nil, 0)
	for pos, tok, name := s.Scan(); tok != token.EOF; pos, tok, name = s.Scan() {
		if tok == token.IDENT {
			visit(file.Offset(pos), name)
		}
	}
}

func identifiers(text string) map[string]bool {
	names := map[string]bool{}
	scan(text, func(_ int, name string) { names[name] = true })
	return names
}

// An edit replaces the bytes from start to end.
type edit struct {
	start, end int
	text       string
}

// apply makes the edits, except those that begin inside an earlier one.
func apply(text string, edits []edit) string {
	var out strings.Builder
	done := 0
	for _, e := range slices.SortedStableFunc(slices.Values(edits), func(a, b edit) int { return a.start - b.start }) {
		if e.start >= done {
			out.WriteString(text[done:e.start] + e.text)
			done = e.end
		}
	}
	return out.String() + text[done:]
}
