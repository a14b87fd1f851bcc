package transform

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/types"
	"maps"
	"regexp"
	"slices"

	"github.com/parc/parc/internal/source"
)

// A checker type-checks rewritten packages against the types of the original ones' imports.
type checker struct {
	prog        *source.Program
	runtime     Runtime
	runtimeType *types.Package
}

func newChecker(prog *source.Program, runtime Runtime) *checker {
	return &checker{prog: prog, runtime: runtime}
}

// runtimeTypes checks the runtime's declarations. Its imports may be no part of the user's program,
// but nothing that generated code calls mentions them.
func (c *checker) runtimeTypes() *types.Package {
	if c.runtimeType == nil {
		var files []*ast.File
		for _, name := range slices.Sorted(maps.Keys(c.runtime.Files)) {
			if file, err := parser.ParseFile(c.prog.Fset, name, c.runtime.Files[name], parser.SkipObjectResolution); err == nil {
				files = append(files, file)
			}
		}
		config := types.Config{Importer: source.Imports{"unsafe": types.Unsafe}, IgnoreFuncBodies: true, Error: func(error) {}}
		c.runtimeType, _ = config.Check(c.runtime.Path, c.prog.Fset, files, nil)
	}
	return c.runtimeType
}

func (c *checker) all(texts map[*source.File][]byte) error {
	checked := map[*source.Package]bool{}
	for _, file := range sortedFiles(texts) {
		if !checked[file.Pkg] {
			checked[file.Pkg] = true
			if err := c.check(file, texts); err != nil {
				return err
			}
		}
	}
	return nil
}

// missingCopy matches the error for a call of a copy in another package, whose types are those of the original.
var missingCopy = regexp.MustCompile(`^undefined: (\S+\.)?Par\S+` + copyMark + `|\.Par\S+` + copyMark + `\d* undefined`)

// check checks the package of a file.
func (c *checker) check(file *source.File, texts map[*source.File][]byte) (found error) {
	fset, pkg := c.prog.Fset, file.Pkg
	var trees []*ast.File
	for _, f := range pkg.Files {
		tree := f.AST
		if text, ok := texts[f]; ok {
			var err error
			if tree, err = parser.ParseFile(fset, f.Path, text, parser.ParseComments|parser.SkipObjectResolution); err != nil {
				return err
			}
		}
		trees = append(trees, tree)
	}
	config := pkg.Config(func(e types.Error) {
		if found == nil && !missingCopy.MatchString(e.Msg) {
			found = errors.New(e.Msg)
		}
	})
	imports := source.Imports{c.runtime.Path: c.runtimeTypes()}
	var add func(*types.Package)
	add = func(imported *types.Package) {
		if imports[imported.Path()] == nil {
			imports[imported.Path()] = imported
			for _, next := range imported.Imports() {
				add(next)
			}
		}
	}
	for _, imported := range pkg.Imports {
		add(imported)
	}
	maps.Copy(imports, pkg.Imports)
	imports["unsafe"] = types.Unsafe
	config.Importer = imports
	config.Check(pkg.Types.Path(), fset, trees, nil)
	return found
}
