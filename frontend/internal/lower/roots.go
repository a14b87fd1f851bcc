package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"net/url"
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
func (p *program) findRoots(pkgs []*load.Package, callers Callers) {
	roots := p.listing.Roots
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
	var libraries []*load.Listed // those of them whose callers are written in Go
	for _, pkg := range pkgs {
		members := p.ssa.Package(pkg.Types)
		switch {
		case pkg.Standard && !slices.Contains(roots, pkg.Listed):
		case slices.Contains(mains, pkg.Listed):
			p.roots.Mains = append(p.roots.Mains, p.synthetic(pkg, "main", func(b *builder) {
				b.fn.Exact = true
				b.declare(nil)
				b.run(members.Func("init"))
				b.run(members.Func("main"))
				b.give()
			}))
			fallthrough
		default:
			open := !linked[pkg.PkgPath] || callers == UnknownToLibraries && pkg.Name != "main" && !strings.HasSuffix(pkg.Name, "_test")
			if open = open && slices.Contains(roots, pkg.Listed); open {
				libraries = append(libraries, pkg.Listed)
			}
			if open || pkg.HasForeignCode() {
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
	p.roots.Open = len(exporting) > 0
	p.roots.Exports = p.synthetic("exports", "exports", func(b *builder) {
		b.declare(nil)
		for _, pkg := range exporting {
			b.export(pkg, !linked[pkg.Listed.PkgPath])
		}
		imported := load.Postorder(libraries)
		for _, pkg := range pkgs {
			if !pkg.Standard && slices.Contains(imported, pkg.Listed) && !slices.Contains(exporting, pkg) {
				b.openVariables(pkg)
			}
		}
		for _, name := range slices.Sorted(maps.Keys(p.linknamed)) {
			b.expose(name, "is named by a go:linkname")
		}
		b.openRegistries(pkgs, len(exporting) > 0)
		if len(exporting) > 0 {
			b.escape(b.static(p.roots.Thrown, anyType), "may be recovered by callers that parc does not see")
		}
		b.give()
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

func (b *builder) run(fn *ssa.Function) {
	if fn != nil {
		b.call(b.prog.function(fn), nil)
	}
}

// initializeImports stands for the initializer of a closed package, some of whose imports may be open.
func (b *builder) initializeImports(pkg *load.Package) {
	b.fn.Exact = true
	b.declare(nil)
	for _, path := range slices.Sorted(maps.Keys(pkg.Package.Imports)) {
		if imported := b.prog.ssa.Package(pkg.Package.Imports[path]); imported != nil {
			b.run(imported.Func("init"))
		}
	}
	b.give()
}

// embedFiles gives memory to the slices of bytes that have no initializer, as go:embed may fill those.
func (b *builder) embedFiles(pkg *load.Package) {
	if pkg.Package.Imports["embed"] == nil {
		return
	}
	for _, file := range pkg.Files {
		for n := range ast.Preorder(file.AST) {
			spec, ok := n.(*ast.ValueSpec)
			if !ok || len(spec.Values) > 0 || pkg.Info.Defs[spec.Names[0]] == nil || pkg.Info.Defs[spec.Names[0]].Parent() != pkg.Types.Scope() {
				continue
			}
			g := b.prog.ssa.Package(pkg.Types).Var(spec.Names[0].Name)
			if g == nil {
				continue
			}
			if t := elem(g.Type()); isBytes(t) {
				b.pos = g.Pos()
				b.store(b.static(b.prog.globalSite(g), g.Type()), b.make(t))
			}
		}
	}
}

func isBytes(t types.Type) bool {
	slice, ok := t.Underlying().(*types.Slice)
	return ok && types.Identical(slice.Elem().Underlying(), types.Typ[types.Byte])
}

// registries are the variables of open packages in which others leave things of their own.
var registries = []string{
	"archive/zip.compressors", "archive/zip.decompressors", "crypto.hashes", "crypto/rand.Reader", "encoding/gob.nameToConcreteType",
	"flag.CommandLine", "flag.Usage", "image.atomicFormats",
}

// openRegistries hands the world those that it can name.
func (b *builder) openRegistries(pkgs []*load.Package, unseenCallers bool) {
	for _, name := range registries {
		path := name[:strings.LastIndex(name, ".")]
		if unseenCallers || slices.ContainsFunc(pkgs, func(pkg *load.Package) bool { return !pkg.Open && pkg.Package.Imports[path] != nil }) {
			b.expose(name, "is open to code that parc does not see")
		}
	}
}

// expose hands the world a function or a variable, given as its package's path, a dot and its name. For a
// method, it is the type that stands after the dot.
func (b *builder) expose(symbol, why string) {
	dot := strings.LastIndex(symbol, "/") + 1
	last, name, _ := strings.Cut(symbol[dot:], ".")
	path, err := url.PathUnescape(symbol[:dot] + last)
	if err != nil {
		return
	}
	name, _, _ = strings.Cut(strings.TrimLeft(name, "(*"), ".")
	for _, pkg := range b.prog.byPath[path] {
		if member := b.prog.ssa.Package(pkg.Types).Members[strings.TrimSuffix(name, ")")]; member != nil && pkg.Open {
			b.exposeMember(member, why, true)
		}
	}
}

// export hands the package's names to the world: the exported ones, or all if it has code in another language.
func (b *builder) export(pkg *load.Package, initialize bool) {
	members := b.prog.ssa.Package(pkg.Types)
	if initialize {
		b.run(members.Func("init"))
	}
	all := pkg.HasForeignCode()
	const why = "is open to callers that parc does not see"
	for _, name := range slices.Sorted(maps.Keys(members.Members)) {
		member := members.Members[name]
		if member.Object() == nil || !token.IsExported(name) && name != "main" && !all {
			continue
		}
		b.exposeMember(member, why, all)
	}
}

// exposeMember hands the world one name, and if whole, the unexported methods of a type too.
func (b *builder) exposeMember(member ssa.Member, why string, whole bool) {
	b.pos = member.Pos()
	switch m := member.(type) {
	case *ssa.Function:
		if m.TypeParams().Len() == 0 {
			b.escape(b.static(b.prog.funcSite(m), m.Type()), why)
		} else {
			b.offerUses(m, why)
		}
	case *ssa.Global:
		b.escape(b.static(b.prog.globalSite(m), m.Type()), why)
	case *ssa.Type:
		if named, ok := types.Unalias(m.Type()).(*types.Named); ok {
			b.exposeMethods(named, why, whole)
		}
	}
	b.offerTypes(member.Type(), why)
}

func (b *builder) exposeMethods(named *types.Named, why string, whole bool) {
	generic := named.TypeParams().Len() > 0
	if !generic {
		b.escape(b.box(b.zero(types.NewPointer(named))), why)
	}
	for method := range named.Methods() {
		if whole || generic {
			b.offer(method, why)
		} else if method.Exported() {
			b.offerTypes(method.Type(), why)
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
