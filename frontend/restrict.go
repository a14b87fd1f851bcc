package frontend

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/version"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/source"
)

// mainModule picks the module that will hold the runtime. Files named on the command line belong
// to no module, so for them it is the one around the working directory.
func mainModule(dir string, pkgs []*load.Listed) source.Module {
	for _, pkg := range pkgs {
		if m := pkg.Module; m != nil && m.Main {
			return source.Module{Path: m.Path, Dir: m.Dir}
		}
	}
	for ; ; dir = filepath.Dir(dir) {
		if text, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			return source.Module{Path: modfile.ModulePath(text), Dir: dir}
		}
		if dir == filepath.Dir(dir) {
			return source.Module{}
		}
	}
}

// restrict notes which files of a package cannot be rewritten, and which need a newer language.
func restrict(prog *source.Program, pkg *load.Package) {
	for _, file := range pkg.Files {
		language := pkg.Info.FileVersions[file.AST]
		file.Upgrade = language != "" && version.Compare(language, "go1.23") < 0
		sharesLoopVars := language != "" && version.Compare(language, "go1.22") < 0
		switch {
		case prog.Module.Path == "":
			file.Fixed = &source.Obstacle{Message: "the file is in no module", Hint: "run go mod init"}
		case isDownloaded(pkg.Listed):
			file.Fixed = &source.Obstacle{
				Message: "the file belongs to a downloaded dependency, which parc cannot rewrite",
				Hint:    "point a replace directive at a local copy of the module",
			}
		case !slices.Contains(pkg.Listed.GoFiles, file.Path):
			file.Fixed = &source.Obstacle{Message: "the file uses cgo", Hint: `move the task to a file that does not import "C"`}
		case sharesLoopVars && addressesLoopVar(pkg.Package, file.AST):
			file.Fixed = &source.Obstacle{
				Message: "the file keeps the address of a loop variable, which all iterations share in " + version.Lang(language),
				Hint:    "raise the go line of go.mod to 1.22 or later",
			}
		case sharesLoopVars:
			pkg.Info.FileVersions[file.AST] = "go1.22" // nothing can tell the two meanings apart
		}
	}
}

// restrictGenerated adds what holds for parc generate, which writes to one package, under new names.
func restrictGenerated(pkg *load.Package, named bool) {
	for _, file := range pkg.Files {
		switch rival := overtaken(pkg, file); {
		case file.Fixed != nil:
		case !named:
			file.Fixed = &source.Obstacle{Message: "parc generate rewrites one package at a time", Hint: "move that code into this package, or use parc build"}
		case rival != nil:
			file.Fixed = &source.Obstacle{
				Message: fmt.Sprintf("as %s, the file would be initialized after %s", filepath.Base(source.GeneratedFor(file.Path)), filepath.Base(rival.Path)),
				Hint:    "rename one of the two, or move the init function or the variables to another file",
			}
		}
	}
}

func isDownloaded(pkg *load.Listed) bool {
	m := pkg.Module
	if m == nil || m.Main {
		return false
	}
	vendored := strings.Contains(filepath.ToSlash(pkg.Dir), "/vendor/")
	return vendored || m.Replace == nil || m.Replace.Version != ""
}

func addressesLoopVar(pkg *source.Package, file *ast.File) bool {
	addressed := source.Addressed(pkg.Info, file)
	for n := range ast.Preorder(file) {
		var declared []ast.Expr
		switch n := n.(type) {
		case *ast.RangeStmt:
			if n.Tok == token.DEFINE {
				declared = []ast.Expr{n.Key, n.Value}
			}
		case *ast.ForStmt:
			if init, ok := n.Init.(*ast.AssignStmt); ok && init.Tok == token.DEFINE {
				declared = init.Lhs
			}
		}
		for _, e := range declared {
			if e != nil && addressed[source.VarOf(pkg.Info, e)].IsValid() {
				return true
			}
		}
	}
	return false
}
