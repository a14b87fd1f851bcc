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

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// Edits are all that the plans ask of one file.
type Edits struct {
	Regions []*plan.Region
	Polls   []ast.Node
	Holds   []*ast.ExprStmt
	// Declared has the package-level names that generated code has taken so far, in all files.
	Declared map[string]bool
}

// A writer builds the new file out of copies of the old one's nodes.
type writer struct {
	Edits
	prog    *source.Program
	file    *source.File
	info    *types.Info
	runtime string // the runtime's name in this file

	pristine *decorator.Decorator
	origin   map[dst.Node]ast.Node
	lines    map[dst.Node]token.Pos // for generated nodes that can be on a stack trace
	taken    map[string]bool
	imports  map[string]string // added ones, by path
}

// File returns the rewritten text of a file.
func File(prog *source.Program, file *source.File, edits Edits, runtimePath string) ([]byte, error) {
	w := &writer{
		Edits: edits, prog: prog, file: file, info: file.Pkg.Info, pristine: decorator.NewDecorator(plainLines(prog.Fset, file)),
		origin: map[dst.Node]ast.Node{}, lines: map[dst.Node]token.Pos{}, taken: map[string]bool{}, imports: map[string]string{},
	}
	for n := range ast.Preorder(file.AST) {
		if id, ok := n.(*ast.Ident); ok {
			w.taken[id.Name] = true
		}
	}
	for _, pkg := range prog.Packages {
		if slices.Contains(pkg.Files, file) {
			for id := range pkg.Info.Defs {
				w.taken[id.Name] = true
			}
		}
	}
	maps.Copy(w.taken, edits.Declared)
	w.runtime = w.addImport(runtimePath, "parrt")
	upgrade := file.Upgrade && len(edits.Regions) > 0
	tree, err := w.pristine.DecorateFile(w.withoutDirectives(upgrade))
	if err != nil {
		return nil, err
	}
	var decls []dst.Decl
	for _, decl := range file.AST.Decls {
		decls = append(decls, w.declaration(decl)...)
	}
	tree.Decls = decls

	text, err := w.print(tree)
	if err != nil {
		return nil, err
	}
	if upgrade { // the file is in this build already, so its own constraint can go
		text = append([]byte("//go:build go1.23\n\n"), text...)
	}
	return w.withLineDirectives(tree, text)
}

// plainLines returns a file set that ignores the file's own line directives, as dst needs.
func plainLines(fset *token.FileSet, file *source.File) *token.FileSet {
	old, plain := fset.File(file.AST.FileStart), token.NewFileSet()
	plain.AddFile(old.Name(), old.Base(), old.Size()).SetLines(old.Lines())
	return plain
}

// withoutDirectives returns the file's syntax less the comments that would be wrong in the output.
func (w *writer) withoutDirectives(upgrade bool) *ast.File {
	tree := *w.file.AST
	tree.Comments = nil
	for _, group := range w.file.AST.Comments {
		kept := slices.DeleteFunc(slices.Clone(group.List), func(c *ast.Comment) bool {
			isConstraint := c.Pos() < tree.Package && (constraint.IsGoBuild(c.Text) || constraint.IsPlusBuild(c.Text))
			return strings.HasPrefix(c.Text[2:], "line ") && strings.Contains(c.Text, ":") || upgrade && isConstraint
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

// name returns a name that the file does not use. Regions side by side share their names, and
// nested ones add their depth.
func (w *writer) name(base string, depth int) string {
	if depth > 0 {
		base += strconv.Itoa(depth + 1)
	}
	for w.taken[base] {
		base += "_"
	}
	return base
}

// unique returns a name that nothing else in the file has or will get.
func (w *writer) unique(base string) string {
	name := base
	for n := 2; w.taken[name]; n++ {
		name = fmt.Sprint(base, n)
	}
	w.taken[name] = true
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
