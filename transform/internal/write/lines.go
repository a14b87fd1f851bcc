package write

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"path/filepath"

	"github.com/dave/dst"
)

// leaves returns the names and literals under a node, outside imports. Printing keeps them all, in order.
func leaves(root dst.Node) (found []dst.Node) {
	dst.Inspect(root, func(n dst.Node) bool {
		switch n.(type) {
		case *dst.ImportSpec:
			return false
		case *dst.Ident, *dst.BasicLit:
			found = append(found, n)
		}
		return true
	})
	return found
}

// withLineDirectives adds //line comments to printed text wherever its lines stop following those of
// the user's file, so that stack traces and messages name the user's lines. dst would indent them,
// which turns them off; so they go into the text, matched to the tree by its leaves.
func (w *writer) withLineDirectives(tree *dst.File, text []byte) ([]byte, error) {
	fset := token.NewFileSet()
	printed, err := parser.ParseFile(fset, w.file.Path, text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	wanted, err := w.wantedLines(tree, fset, printed)
	if err != nil {
		return nil, err
	}
	// At the top level a directive must stand apart from the doc comment, or gofmt would move it.
	apart := map[int]bool{}
	for _, decl := range printed.Decls {
		line := fset.Position(decl.Pos()).Line
		if at, ok := wanted[line]; ok {
			delete(wanted, line)
			first := line
			if doc := docOf(decl); doc != nil {
				first = fset.Position(doc.Pos()).Line
			}
			if at.Line -= line - first; at.Line > 1 {
				wanted[first], apart[first] = at, true
			}
		}
	}
	var out bytes.Buffer
	here := token.Position{Filename: w.file.Path, Line: 1}
	if w.Committed {
		here.Filename = "" // it is another file
	}
	for i, line := range bytes.SplitAfter(text, []byte("\n")) {
		if at, ok := wanted[i+1]; ok && (at.Line != here.Line || at.Filename != here.Filename) {
			if here = at; apart[i+1] {
				fmt.Fprintf(&out, "%s\n\n", w.directive(at.Filename, at.Line-1))
			} else {
				fmt.Fprintf(&out, "%s\n", w.directive(at.Filename, at.Line))
			}
		}
		out.Write(line)
		here.Line++
	}
	return format.Source(out.Bytes())
}

// directive returns the comment that makes the next line one of a file. Committed code names no folder.
// Under -trimpath the file has the name that go would give it, so that builds in two folders agree.
func (w *writer) directive(file string, line int) string {
	switch relative, err := filepath.Rel(filepath.Dir(w.file.Path), file); {
	case err != nil:
	case w.Committed:
		file = filepath.ToSlash(relative)
	case w.file.Pkg.TrimmedDir != "" && filepath.IsLocal(relative):
		file = w.file.Pkg.TrimmedDir + "/" + filepath.ToSlash(relative)
	}
	return fmt.Sprintf("//line %s:%d", file, line)
}

func docOf(decl ast.Decl) *ast.CommentGroup {
	if fn, ok := decl.(*ast.FuncDecl); ok {
		return fn.Doc
	}
	return decl.(*ast.GenDecl).Doc
}

// wantedLines returns the place in the user's source that each printed line stands for, if any.
func (w *writer) wantedLines(tree *dst.File, fset *token.FileSet, printed *ast.File) (map[int]token.Position, error) {
	wanted := map[int]token.Position{}
	var spans []ast.Node // that no directive may split
	pending := leaves(tree)
	ast.Inspect(printed, func(n ast.Node) bool {
		switch n.(type) {
		case *ast.ImportSpec:
			return false
		case *ast.Ident, *ast.BasicLit:
			if spans = append(spans, n); len(spans) > len(pending) {
				return false
			}
			leaf, line := pending[len(spans)-1], fset.Position(n.Pos()).Line
			pos := w.lines[leaf]
			if original := w.origin[leaf]; original != nil {
				pos = original.Pos()
			}
			if _, known := wanted[line]; !known && pos.IsValid() {
				wanted[line] = w.prog.Fset.Position(pos)
			}
		}
		return true
	})
	if len(spans) != len(pending) {
		return nil, errors.New("the printed file does not match its tree")
	}
	for _, group := range printed.Comments {
		for _, c := range group.List {
			spans = append(spans, c)
		}
	}
	for _, n := range spans {
		for line := fset.Position(n.Pos()).Line + 1; line <= fset.Position(n.End()).Line; line++ {
			delete(wanted, line)
		}
	}
	return wanted, nil
}
