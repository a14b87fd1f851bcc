// Package source describes a loaded program and its tasks. The frontend makes it, and every later
// stage reads it.
package source

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"sync"

	"github.com/parc/parc/internal/heap"
)

// A Program is the packages of one go command.
type Program struct {
	Fset          *token.FileSet
	Packages      []*Package // those outside the standard library
	Tasks         []*Task    // in source order
	Heap          heap.Program
	Module        Module // where the runtime goes
	GoRelease     string // of the go command
	Fuses         bool   // the target's compiler may fuse x*y + z
	MergesLoads   bool   // but not where it can load z as part of the sum
	TunesInlining bool   // a profile or a flag may change what it inlines
	ForAnyCaller  bool   // its exported functions may be inlined in code that is not seen

	indexFiles sync.Once
	files      map[*token.File]*File
}

// A Module is a main module.
type Module struct{ Path, Dir string }

// A Package is one type-checked package. Test variants of a package share its Files.
type Package struct {
	Types     *types.Package
	Info      *types.Info
	Files     []*File
	Imports   map[string]*types.Package
	GoVersion string
	Sizes     types.Sizes

	Dir        string
	TrimmedDir string // what stands for Dir under -trimpath, if that is on
	Version    string // module@version, if it was downloaded or vendored
	Named      bool   // on the command line, or a test of one that is
}

// A File is one source file.
type File struct {
	Path string
	Text []byte
	AST  *ast.File
	Pkg  *Package // the first variant

	// Fixed says why the file cannot be rewritten, or is nil.
	Fixed *Obstacle
	// Upgrade is set if generated code needs a newer language version than the file has.
	Upgrade bool
}

// An Obstacle is something that keeps code sequential, and what to do about it.
type Obstacle struct{ Message, Hint string }

// A Task is one annotated statement, or one call of an annotated function.
type Task struct {
	Stmt ast.Stmt   // without its labels
	Path []ast.Node // the nodes around Stmt, innermost first, up to the file
	File *File
	Func string // the name of the enclosing function
	Options

	// Implied marks a loop without an annotation, judged on request.
	Implied bool
}

// Options are the words after //par:task.
type Options struct{ Require, Readahead, Unordered bool }

// FileAt returns the file outside the standard library that holds pos, or nil.
func (p *Program) FileAt(pos token.Pos) *File {
	p.indexFiles.Do(func() {
		p.files = map[*token.File]*File{}
		for _, pkg := range p.Packages {
			for _, f := range pkg.Files {
				p.files[p.Fset.File(f.AST.FileStart)] = f
			}
		}
	})
	return p.files[p.Fset.File(pos)]
}

// Short formats a position as name.go:line:column.
func (p *Program) Short(pos token.Pos) string {
	at := p.Fset.Position(pos)
	at.Filename = filepath.Base(at.Filename)
	return at.String()
}

// Text returns the source of a node in a file outside the standard library.
func (p *Program) Text(n ast.Node) string {
	file := p.Fset.File(n.Pos())
	return string(p.FileAt(n.Pos()).Text[file.Offset(n.Pos()):file.Offset(n.End())])
}

// A Problem is a mistake in the user's input.
type Problem struct {
	Pos     token.Position
	Message string
}

// Problems is an error made of mistakes in the user's input.
type Problems struct {
	List []Problem
	// ForGo is set if the go command finds the same mistakes, and so can report them itself.
	ForGo bool
}

func (p *Problems) Error() string {
	return fmt.Sprintf("%v: %s", p.List[0].Pos, p.List[0].Message)
}
