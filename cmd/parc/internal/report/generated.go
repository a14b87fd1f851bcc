package report

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A rewrite is a generated file.
type rewrite struct {
	text   []byte
	tokens *token.File
	tree   *ast.File
}

func parseRewrite(path string, text []byte) (*rewrite, error) {
	fset := token.NewFileSet()
	tree, err := parser.ParseFile(fset, path, text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	return &rewrite{text, fset.File(tree.FileStart), tree}, nil
}

// code returns what became of one declaration of the original file: the one of the same name, and
// the new functions that follow it.
func (w *rewrite) code(original *ast.File, decl ast.Decl) string {
	before, after := declKeys(original), declKeys(w.tree)
	first := slices.Index(after, before[slices.Index(original.Decls, decl)])
	if first < 0 {
		return ""
	}
	last := first
	for last+1 < len(after) && !slices.Contains(before, after[last+1]) {
		last++
	}
	start := w.tree.Decls[first].Pos()
	if doc := docOf(w.tree.Decls[first]); doc != nil {
		start = doc.Pos()
	}
	return w.withoutDirectives(w.tokens.Offset(start), w.tokens.Offset(w.tree.Decls[last].End()))
}

// withoutDirectives returns a range of the text without its //line comments.
func (w *rewrite) withoutDirectives(from, to int) string {
	var out strings.Builder
	for _, group := range w.tree.Comments {
		for _, c := range group.List {
			at := w.tokens.PositionFor(c.Pos(), false)
			if from <= at.Offset && at.Offset < to && at.Column == 1 && strings.HasPrefix(c.Text, "//line ") {
				out.Write(w.text[from:at.Offset])
				from = at.Offset + len(c.Text) + len("\n")
				if strings.HasSuffix(out.String(), "\n\n") && w.text[from] == '\n' {
					from++ // it stood between blank lines
				}
			}
		}
	}
	out.Write(w.text[from:to])
	return out.String()
}

// A declKey identifies a declaration. Several may be named init or _.
type declKey struct {
	name string
	nth  int
}

func declKeys(file *ast.File) (keys []declKey) {
	count := map[string]int{}
	for _, decl := range file.Decls {
		name := declName(decl)
		keys = append(keys, declKey{name, count[name]})
		count[name]++
	}
	return keys
}

func declName(decl ast.Decl) string {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Recv.NumFields() > 0 {
			return types.ExprString(decl.Recv.List[0].Type) + "." + decl.Name.Name
		}
		return decl.Name.Name
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			if value, ok := spec.(*ast.ValueSpec); ok {
				return decl.Tok.String() + " " + value.Names[0].Name
			}
		}
	}
	return ""
}

func docOf(decl ast.Decl) *ast.CommentGroup {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		return decl.Doc
	case *ast.GenDecl:
		return decl.Doc
	}
	return nil
}
