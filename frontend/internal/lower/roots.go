package lower

import (
	"bytes"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// Callers says which of the named packages have exported names that unseen code may use.
type Callers uint8

const (
	KnownIfLinked      Callers = iota // those that no main package imports
	UnknownToLibraries                // all but main packages and tests
	UnknownEverywhere
)

// findRoots makes the program's entry points.
func (p *program) findRoots(pkgs []*load.Package, roots []*load.Listed, callers Callers) {
	var mains []*load.Listed
	for _, root := range roots {
		if root.Name == "main" && callers != UnknownEverywhere {
			mains = append(mains, root)
		}
	}
	linked := map[string]bool{}
	for _, pkg := range load.Postorder(mains) {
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
			open := !linked[pkg.PkgPath] || callers == UnknownToLibraries && pkg.Name != "main" && !strings.HasSuffix(pkg.Name, "_test")
			if isLinkedByName(pkg) || slices.Contains(roots, pkg.Listed) && open {
				exporting = append(exporting, pkg)
			}
		}
	}
	var open []*load.Listed
	for _, pkg := range exporting {
		open = append(open, pkg.Listed)
	}
	for _, main := range mains {
		p.link(main)
	}
	p.link(open...)
	p.roots.Exports = p.synthetic("exports", "exports", func(b *builder) {
		b.declare(nil)
		for _, pkg := range exporting {
			b.export(pkg, !linked[pkg.Listed.PkgPath])
		}
		b.emit(&heap.Instr{Op: heap.Return})
	})
}

func (p *program) link(roots ...*load.Listed) {
	members := map[*load.Listed]bool{}
	for _, pkg := range load.Postorder(roots) {
		members[pkg] = true
	}
	p.executables = append(p.executables, members)
}

func (p *program) Linked(f, g *heap.Func) bool {
	if f.SSA == nil || g.SSA == nil {
		return true
	}
	a, b := p.packageOf(f.SSA), p.packageOf(g.SSA)
	return a == nil || b == nil || slices.ContainsFunc(p.executables, func(has map[*load.Listed]bool) bool { return has[a.Listed] && has[b.Listed] })
}

// isLinkedByName reports whether assembly, C or a linkname can reach into the package.
func isLinkedByName(pkg *load.Package) bool {
	return pkg.HasForeignCode() || slices.ContainsFunc(pkg.Files, func(f *source.File) bool {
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
