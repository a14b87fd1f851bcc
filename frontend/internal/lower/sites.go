package lower

import (
	"bytes"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

const (
	// largeProgram is the size in bytes of the source outside the standard library, from which only the
	// packages with tasks are told apart in full.
	largeProgram = 1 << 20
	// sitesOfType is how many sites any other package gets for each type.
	sitesOfType = 4
)

// sites are the allocation sites and tags made so far.
type sites struct {
	count     int
	large     bool
	annotated map[*source.Package]bool
	statics   map[ssa.Value]*heap.Site
	alike     map[siteKey][]*heap.Site
	boxTags   typeutil.Map
	funcTags  map[*heap.Func]*heap.Tag
}

// A siteKey is what sites that may be merged have in common.
type siteKey struct {
	pkg      *load.Package
	kind     heap.SiteKind
	layout   *heap.Layout
	tag      *heap.Tag
	standard bool
}

func newSites(prog *source.Program) sites {
	size, seen, hasAnnotation, annotated := 0, map[*source.File]bool{}, map[*source.File]bool{}, map[*source.Package]bool{}
	for _, task := range prog.Tasks {
		hasAnnotation[task.File] = hasAnnotation[task.File] || !task.Implied
	}
	for _, pkg := range prog.Packages {
		for _, f := range pkg.Files {
			if annotated[pkg] = annotated[pkg] || hasAnnotation[f]; !seen[f] {
				seen[f], size = true, size+len(f.Text)
			}
		}
	}
	return sites{
		large: size > largeProgram, annotated: annotated,
		statics: map[ssa.Value]*heap.Site{}, alike: map[siteKey][]*heap.Site{}, funcTags: map[*heap.Func]*heap.Tag{},
	}
}

func (p *program) newSite(kind heap.SiteKind, layout *heap.Layout, pos token.Pos) *heap.Site {
	p.count++
	return &heap.Site{ID: p.count - 1, Kind: kind, Layout: layout, Pos: pos}
}

// isNear reports whether a package is close enough to the annotations for each of its allocations to have a site, and
// for its calls of constructors to be cloned. The whole-program analysis grows with the square of the sites.
func (p *program) isNear(pkg *load.Package) bool {
	return pkg != nil && !pkg.Standard && (p.annotated[pkg.Package] || !p.large && pkg.Version == "")
}

// site returns the site of an allocation.
func (b *builder) site(kind heap.SiteKind, layout *heap.Layout, tag *heap.Tag) *heap.Site {
	p, key, most := b.prog, siteKey{b.far, kind, layout, tag, b.standard}, sitesOfType
	if kind == heap.Immutable && len(layout.Pointers) == 0 || b.reflecting { // nothing tells such boxes apart
		key.pkg, key.standard, most = nil, false, 1
	} else if b.far == nil {
		most = 0
	}
	if known := p.alike[key]; most > 0 && len(known) == most {
		return known[most-1]
	}
	site := p.newSite(kind, layout, b.pos)
	if site.Tag, site.Standard = tag, key.standard; most > 0 {
		p.alike[key] = append(p.alike[key], site)
	}
	return site
}

// globalSite returns the object of a package variable. Those of closed packages are constants, or else part of the world.
func (p *program) globalSite(g *ssa.Global) *heap.Site {
	pkg := p.packages[g.Pkg.Pkg]
	switch {
	case !pkg.Open && p.isConstant(g):
		return p.roots.Frozen
	case !pkg.Open || p.linknamed[g.String()]:
		return p.roots.World
	}
	if p.statics[g] == nil {
		site := p.newSite(heap.Global, p.layouts.Contents(g.Type()), g.Pos())
		site.Name, site.Standard = g.Name(), pkg.Standard && !slices.Contains(registries, g.String())
		site.Preset = p.isPreset(g, pkg)
		site.Exported = token.IsExported(g.Name()) && !strings.Contains(pkg.Listed.PkgPath, "internal")
		if p.statics[g] = site; pkg.Standard {
			site.Name = pkg.Name + "." + g.Name()
		}
	}
	return p.statics[g]
}

// isPreset reports whether a variable may be set by the linker's -X, by go:embed, by assembly's DATA, by a
// plugin, or by an unseen caller that imports a dependency too.
func (p *program) isPreset(g *ssa.Global, pkg *load.Package) bool {
	t, unseenCallers := types.Unalias(elem(g.Type())), len(p.executables[len(p.executables)-1]) > 0
	mayDefine := func(file string) bool {
		text, err := p.listing.Read(file)
		return err != nil || bytes.Contains(text, []byte("·"+g.Name()))
	}
	return types.Identical(t.Underlying(), types.Typ[types.String]) || t.String() == "embed.FS" || slices.ContainsFunc(pkg.SFiles, mayDefine) ||
		p.byPath["plugin"] != nil || unseenCallers && !slices.Contains(p.listing.Roots, pkg.Listed)
}

// isConstant reports whether a closed package never changes a variable of its own, nor what that leads to.
func (p *program) isConstant(g *ssa.Global) bool {
	t := elem(g.Type())
	return types.Identical(t, errorType) || g.String() == "os.Args" || strings.Contains(g.Pkg.Pkg.Path(), "internal/") && len(p.layouts.Of(t).Pointers) == 0
}

var errorType = types.Universe.Lookup("error").Type()

// funcSite returns the closure of a function that captures nothing.
func (p *program) funcSite(fn *ssa.Function) *heap.Site {
	if p.statics[fn] == nil {
		site := p.newSite(heap.Global, p.layouts.Of(types.NewStruct(nil, nil)), fn.Pos())
		site.Name, site.Tag = fn.Name(), p.funcTag(p.function(fn))
		p.statics[fn] = site
	}
	return p.statics[fn]
}

func (p *program) funcTag(f *heap.Func) *heap.Tag {
	if p.funcTags[f] == nil {
		p.funcTags[f] = &heap.Tag{Func: f}
	}
	return p.funcTags[f]
}

func (p *program) boxTag(t types.Type) *heap.Tag {
	tag, ok := p.boxTags.At(t).(*heap.Tag)
	if !ok {
		tag = &heap.Tag{Type: t, Modelled: p.isModelled(t)}
		p.boxTags.Set(t, tag)
	}
	return tag
}

// isModelled reports whether a model may return a constant of the type.
func (p *program) isModelled(t types.Type) bool {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return false
	}
	pkg := p.packages[named.Obj().Pkg()]
	return pkg == nil || !pkg.Open || pkg.Listed.PkgPath == "io/fs"
}
