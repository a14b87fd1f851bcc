package lower

import (
	"bytes"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// findRoots makes the program's entry points. A named package that no main imports is a library,
// whose exported names anyone may use.
func (p *program) findRoots(pkgs []*load.Package, roots []*packages.Package, library bool) {
	var mains []*packages.Package
	for _, root := range roots {
		if root.Name == "main" && !library {
			mains = append(mains, root)
		}
	}
	linked := map[string]bool{}
	for pkg := range packages.Postorder(mains) {
		linked[pkg.PkgPath] = true
	}
	var exporting []*load.Package
	for _, pkg := range pkgs {
		members := p.ssa.Package(pkg.Types)
		switch {
		case pkg.Standard:
		case slices.Contains(mains, pkg.Listed):
			p.roots.Mains = append(p.roots.Mains, p.synthetic(pkg, "main", func(b *builder) {
				b.fn.Exact = true
				b.declare(nil)
				b.run(members.Func("init"))
				b.run(members.Func("main"))
				b.emit(&heap.Instr{Op: heap.Return})
			}))
			fallthrough
		default:
			if isLinkedByName(pkg) || slices.Contains(roots, pkg.Listed) && !linked[pkg.Listed.PkgPath] {
				exporting = append(exporting, pkg)
			}
		}
	}
	p.roots.Exports = p.synthetic("exports", "exports", func(b *builder) {
		b.declare(nil)
		for _, pkg := range exporting {
			b.export(pkg, !linked[pkg.Listed.PkgPath])
		}
		b.emit(&heap.Instr{Op: heap.Return})
	})
}

// isLinkedByName reports whether assembly, C or a linkname can reach into the package.
func isLinkedByName(pkg *load.Package) bool {
	return len(pkg.Listed.OtherFiles) > 0 || slices.ContainsFunc(pkg.Files, func(f *source.File) bool {
		return bytes.Contains(f.Text, []byte("\n//go:linkname "))
	})
}

func (b *builder) run(fn *ssa.Function) {
	if fn != nil {
		b.call(b.prog.function(fn), nil)
	}
}

// export hands the package's names to the world: the exported ones, or all if it is linked by name.
func (b *builder) export(pkg *load.Package, initialize bool) {
	members := b.prog.ssa.Package(pkg.Types)
	if initialize {
		b.run(members.Func("init"))
	}
	all := isLinkedByName(pkg)
	const why = "is open to callers that parc does not see"
	for _, name := range slices.Sorted(maps.Keys(members.Members)) {
		member := members.Members[name]
		if member.Object() == nil || !token.IsExported(name) && name != "main" && !all {
			continue
		}
		b.pos = member.Pos()
		switch m := member.(type) {
		case *ssa.Function:
			if m.TypeParams().Len() == 0 {
				b.escape(b.static(b.prog.funcSite(m), m.Type()), why)
			}
		case *ssa.Global:
			b.escape(b.static(b.prog.globalSite(m), m.Type()), why)
		case *ssa.Type:
			if named, ok := types.Unalias(m.Type()).(*types.Named); ok && named.TypeParams().Len() == 0 {
				b.escape(b.box(b.zero(types.NewPointer(named))), why)
			}
		}
	}
}

func sealedMethods(prog *source.Program) map[string]bool {
	sealed := map[string]bool{}
	for _, pkg := range prog.Packages {
		for _, obj := range pkg.Info.Defs {
			if fn, ok := obj.(*types.Func); ok && !fn.Exported() {
				if recv := fn.Signature().Recv(); recv != nil && types.IsInterface(recv.Type()) {
					sealed[fn.Id()] = true
				}
			}
		}
	}
	return sealed
}
