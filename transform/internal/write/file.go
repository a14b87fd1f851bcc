// Package write carries out the plans for one source file.
package write

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/format"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dave/dst"
	"github.com/dave/dst/decorator"
	"golang.org/x/tools/go/ast/astutil"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// Edits are all that the plans ask of one file.
type Edits struct {
	Regions []*plan.Region
	Polls   []ast.Node
	Holds   []*ast.ExprStmt
	Copies  []Copy
	Names   map[*operator.Call]string // of all copies
	// Declared has the names that the package declares, with those of generated code so far.
	Declared map[string]bool
}

// A writer builds the new file out of copies of the old one's nodes.
type writer struct {
	Edits
	Options
	prog    *source.Program
	file    *source.File
	info    *types.Info
	runtime string // the runtime's name in this file

	pristine *decorator.Decorator
	origin   map[dst.Node]ast.Node
	lines    map[dst.Node]token.Pos // for generated nodes that can be on a stack trace
	used     map[string]bool        // names, in this file
	imports  map[string]string      // added ones, by path
}

// Options say how files are written.
type Options struct {
	Runtime string // the path by which to import it
	// Committed is for files that stand beside the originals, under names of their own.
	Committed bool
}

// File returns the rewritten text of a file. It has no build constraint but for a language version.
func File(prog *source.Program, file *source.File, edits Edits, options Options) ([]byte, error) {
	w := &writer{
		Edits: edits, Options: options, prog: prog, file: file, info: file.Pkg.Info, pristine: decorator.NewDecorator(plainLines(prog.Fset, file)),
		origin: map[dst.Node]ast.Node{}, lines: map[dst.Node]token.Pos{}, used: map[string]bool{}, imports: map[string]string{},
	}
	for n := range ast.Preorder(file.AST) {
		if id, ok := n.(*ast.Ident); ok {
			w.used[id.Name] = true
		}
	}
	w.runtime = w.addImport(options.Runtime, "parrt")
	tree, err := w.pristine.DecorateFile(w.withoutDirectives())
	if err != nil {
		return nil, err
	}
	var decls []dst.Decl
	for _, decl := range file.AST.Decls {
		decls = slices.Concat(decls, w.declaration(decl), w.copiesOf(decl))
	}
	tree.Decls = decls

	text, err := w.print(tree)
	if err != nil {
		return nil, err
	}
	if language := w.language(); language != "" {
		text = append([]byte("//go:build "+language+"\n\n"), text...)
	}
	return w.withLineDirectives(tree, text)
}

// language returns the version that the file must name, or "". It is in this build already, so the
// rest of its own constraint can go.
func (w *writer) language() string {
	if w.file.Upgrade && len(w.Regions)+len(w.Copies) > 0 {
		return "go1.23"
	}
	return w.file.AST.GoVersion
}

// plainLines returns a file set that ignores the file's own line directives, as dst needs.
func plainLines(fset *token.FileSet, file *source.File) *token.FileSet {
	old, plain := fset.File(file.AST.FileStart), token.NewFileSet()
	plain.AddFile(old.Name(), old.Base(), old.Size()).SetLines(old.Lines())
	return plain
}

// withoutDirectives returns the file's syntax less the comments that would be wrong in the output.
func (w *writer) withoutDirectives() *ast.File {
	tree := *w.file.AST
	tree.Comments = nil
	for _, group := range w.file.AST.Comments {
		kept := slices.DeleteFunc(slices.Clone(group.List), func(c *ast.Comment) bool {
			isConstraint := c.Pos() < tree.Package && (constraint.IsGoBuild(c.Text) || constraint.IsPlusBuild(c.Text))
			isLine := strings.HasPrefix(c.Text[2:], "line ") && strings.Contains(c.Text, ":")
			return isLine || isConstraint || w.Committed && strings.HasPrefix(c.Text, "//go:generate ")
		})
		if len(kept) > 0 {
			tree.Comments = append(tree.Comments, &ast.CommentGroup{List: kept})
		}
	}
	return &tree
}

func (w *writer) print(tree *dst.File) ([]byte, error) {
	fset, syntax, err := decorator.RestoreFile(tree)
	if err != nil {
		return nil, err
	}
	for _, path := range slices.Sorted(maps.Keys(w.imports)) {
		astutil.AddNamedImport(fset, syntax, w.imports[path], path)
	}
	var text bytes.Buffer
	if err := format.Node(&text, fset, syntax); err != nil {
		return nil, err
	}
	return format.Source(text.Bytes())
}

func (w *writer) taken(name string) bool { return w.used[name] || w.Declared[name] }

// name returns a name that the file does not use. Regions side by side share their names, and
// nested ones add their depth.
func (w *writer) name(base string, depth int) string {
	if depth > 0 {
		base += strconv.Itoa(depth + 1)
	}
	for w.taken(base) {
		base += "_"
	}
	return base
}

// unique returns a name that nothing else in the file has or will get.
func (w *writer) unique(base string) string {
	name := base
	for n := 2; w.taken(name); n++ {
		name = fmt.Sprint(base, n)
	}
	w.used[name] = true
	return name
}

func (w *writer) addImport(path, name string) string {
	if w.imports[path] == "" {
		w.imports[path] = w.unique(name)
	}
	return w.imports[path]
}

// packageName returns the name of a package at pos, and imports it if it has none.
func (w *writer) packageName(path, name string, pos token.Pos) string {
	if visible := w.file.ImportName(path, pos); visible != "" {
		return visible
	}
	return w.addImport(path, "par"+name)
}

// typeName returns source for a type at pos.
func (w *writer) typeName(t types.Type, pos token.Pos) string {
	return types.TypeString(w.file.Spellable(t, pos), func(pkg *types.Package) string {
		if pkg == w.file.Pkg.Types {
			return ""
		}
		return w.packageName(pkg.Path(), pkg.Name(), pos)
	})
}

// builtinType returns the name of int or bool at pos.
func (w *writer) builtinType(name string, pos token.Pos) string {
	if w.file.SeesBuiltin(name, pos) {
		return name
	}
	return w.runtime + "." + strings.ToUpper(name[:1]) + name[1:]
}
