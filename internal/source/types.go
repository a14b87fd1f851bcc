package source

import (
	"fmt"
	"go/ast"
	"go/types"
)

// Syntax returns the trees of the package's files.
func (p *Package) Syntax() []*ast.File {
	var trees []*ast.File
	for _, f := range p.Files {
		trees = append(trees, f.AST)
	}
	return trees
}

// Config returns the settings under which the package is type-checked.
func (p *Package) Config(report func(types.Error)) *types.Config {
	return &types.Config{
		GoVersion: p.GoVersion,
		Sizes:     p.Sizes,
		Importer:  Imports(p.Imports),
		Error:     func(err error) { report(err.(types.Error)) },
	}
}

// Imports is an importer of packages that are already checked.
type Imports map[string]*types.Package

// Import implements types.Importer.
func (m Imports) Import(path string) (*types.Package, error) {
	if pkg := m[path]; pkg != nil {
		return pkg, nil
	}
	return nil, fmt.Errorf("package %s is not in the build", path)
}
