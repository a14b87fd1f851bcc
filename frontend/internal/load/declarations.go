package load

import (
	"bytes"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/gcexportdata"

	"github.com/parc/parc/internal/cache"
)

// declarations are those of the closed packages, which the cache keeps as export data.
type declarations struct {
	keys   map[*Listed]cache.Key
	stored map[*Listed][]byte
}

// findDeclarations looks the closed packages up. A key covers the package's files and its imports' keys.
func (l *Listing) findDeclarations(open map[*Listed]bool) declarations {
	d := declarations{map[*Listed]cache.Key{}, map[*Listed][]byte{}}
	for _, pkg := range l.All {
		if !pkg.Standard {
			continue
		}
		key := cache.NewKey("declarations")
		key.Add(l.GOVERSION, l.GOARCH, pkg.PkgPath)
		l.describeStandard(key, pkg)
		for _, path := range slices.Sorted(maps.Keys(pkg.Imports)) {
			if imported, ok := d.keys[pkg.Imports[path]]; ok && !slices.Contains(addedByCgo, path) {
				key.Add(imported.Sum(nil))
			}
		}
		var data []byte
		if d.keys[pkg] = key; !open[pkg] && pkg.ID == pkg.PkgPath && key.Get(&data) {
			d.stored[pkg] = data
		}
	}
	return d
}

// addedByCgo are imports that go list may show only once cgo has run.
var addedByCgo = []string{"runtime/cgo", "syscall", "unsafe"}

// read returns a stored package. Types that it mentions are those of the packages made so far.
func (d declarations) read(pkg *Listed, fset *token.FileSet, made map[string]*types.Package) (*types.Package, error) {
	return gcexportdata.Read(bytes.NewReader(d.stored[pkg]), fset, made, pkg.PkgPath)
}

// store keeps a package that has been checked. Export data has only what exported names lead to, so a
// variable is added that leads to the other types, some of which the models of functions need.
func (d declarations) store(pkg *Listed, checked *types.Package) {
	var fields []*types.Var
	for _, name := range checked.Scope().Names() {
		named, ok := checked.Scope().Lookup(name).Type().(*types.Named)
		if ok && !token.IsExported(name) && named.Obj().Name() == name && named.Obj().Pkg() == checked && named.TypeParams() == nil {
			fields = append(fields, types.NewField(token.NoPos, checked, name, named, false))
		}
	}
	checked.Scope().Insert(types.NewVar(token.NoPos, checked, "Parc·types", types.NewStruct(fields, nil)))
	var data bytes.Buffer
	if gcexportdata.Write(&data, nil, checked) == nil {
		d.keys[pkg].Put(data.Bytes())
	}
}
