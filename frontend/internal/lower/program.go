// Package lower turns go/ssa functions into the heap IR, each when an analysis first asks for it.
//
// A function with no source and no entry in the model table is opaque: its arguments escape to the
// world, its results come from there, and calling it is an ordering point.
package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

type program struct {
	ssa      *ssa.Program
	packages map[*types.Package]*load.Package
	markers  *markers
	layouts  heap.Layouts
	asking   sync.Mutex // for a layout, once all functions are open
	roots    heap.Roots
	// executables has the packages of each main package, and then those that unseen ones may link.
	executables []map[*load.Listed]bool

	funcs   map[*ssa.Function]*heap.Func
	made    map[any]*heap.Func // adapters and other functions without source
	pending map[*heap.Func]func(*builder)
	clones  int

	sites    int
	statics  map[ssa.Value]*heap.Site
	boxTags  typeutil.Map
	funcTags map[*heap.Func]*heap.Tag

	sealed map[string]bool // the unexported methods that some interface names
}

// New prepares the heap IR of a program.
func New(prog *source.Program, pkgs []*load.Package, roots []*load.Listed, callers Callers) heap.Program {
	p := &program{
		ssa:      ssa.NewProgram(prog.Fset, ssa.InstantiateGenerics|ssa.BuildSerially),
		packages: map[*types.Package]*load.Package{},
		markers:  newMarkers(prog),
		funcs:    map[*ssa.Function]*heap.Func{},
		made:     map[any]*heap.Func{},
		pending:  map[*heap.Func]func(*builder){},
		statics:  map[ssa.Value]*heap.Site{},
		funcTags: map[*heap.Func]*heap.Tag{},
		sealed:   sealedMethods(prog),
	}
	// An unordered loop may need locks in any of the user's functions, whose source must then be found.
	speculates := slices.ContainsFunc(prog.Tasks, func(t *source.Task) bool { return t.Unordered })
	for _, pkg := range pkgs {
		p.packages[pkg.Types] = pkg
		if pkg.Open {
			p.ssa.CreatePackage(pkg.Types, pkg.Syntax(), pkg.Info, true).SetDebugMode(p.markers.inPackage[pkg.Package] || speculates && !pkg.Standard)
		} else {
			p.ssa.CreatePackage(pkg.Types, nil, nil, true)
		}
	}
	anything := p.layouts.Of(types.Typ[types.UnsafePointer])
	p.roots.World = p.newSite(heap.World, anything, token.NoPos)
	p.roots.Frozen = p.newSite(heap.Frozen, anything, token.NoPos)
	p.findRoots(pkgs, roots, callers)
	return p
}

func (p *program) Roots() heap.Roots { return p.roots }

func (p *program) Layout(t types.Type) *heap.Layout {
	p.asking.Lock()
	defer p.asking.Unlock()
	return p.layouts.Of(t)
}

func (p *program) Open(f *heap.Func) {
	fill := p.pending[f]
	if fill == nil {
		return
	}
	b := newBuilder(p, f)
	fill(b)
	if err := heap.Check(f); err != nil {
		panic(err)
	}
	delete(p.pending, f)
}

// function returns the lowering of fn that all callers without a clone share.
func (p *program) function(fn *ssa.Function) *heap.Func {
	if p.funcs[fn] == nil {
		p.funcs[fn] = p.newFunc(fn, nil)
	}
	return p.funcs[fn]
}

func (p *program) newFunc(fn *ssa.Function, origin *clone) *heap.Func {
	f := &heap.Func{Name: displayName(fn), SSA: fn, Kind: heap.Model}
	pkg := p.packageOf(fn)
	switch steps, modelled := p.modelOf(fn); {
	case modelled:
		p.pending[f] = func(b *builder) { b.model(fn, steps) }
	case !p.hasBody(fn):
		p.pending[f] = func(b *builder) { b.model(fn, opaque) }
	default:
		f.Kind = heap.Standard
		if pkg != nil && !pkg.Standard {
			f.Kind = heap.User
		}
		p.pending[f] = func(b *builder) { lowerBody(b, fn, origin) }
	}
	return f
}

// synthetic returns the function without source that key names.
func (p *program) synthetic(key any, name string, fill func(*builder)) *heap.Func {
	if p.made[key] == nil {
		f := &heap.Func{Name: name, Kind: heap.Model}
		p.made[key], p.pending[f] = f, fill
	}
	return p.made[key]
}

// hasBody builds fn's package if need be, and reports whether fn has instructions.
func (p *program) hasBody(fn *ssa.Function) bool {
	if pkg := p.packageOf(fn); fn.Blocks == nil && pkg != nil && pkg.Open {
		p.markers.inPlace(p.ssa.Package(pkg.Types).Build)
	}
	if origin := fn.Origin(); origin != nil && origin.Syntax() == nil {
		return false // an instance of a generic function of a closed package
	}
	return fn.Blocks != nil
}

func (p *program) packageOf(fn *ssa.Function) *load.Package {
	for fn.Parent() != nil {
		fn = fn.Parent()
	}
	switch {
	case fn.Pkg != nil:
		return p.packages[fn.Pkg.Pkg]
	case fn.Object() != nil:
		return p.packages[fn.Object().Pkg()]
	}
	return nil
}

func displayName(fn *ssa.Function) string {
	obj, ok := fn.Object().(*types.Func)
	if !ok || obj.Pkg() == nil {
		return fn.Name()
	}
	if recv := obj.Signature().Recv(); recv != nil {
		return fmt.Sprintf("(%s).%s", types.TypeString(recv.Type(), (*types.Package).Name), obj.Name())
	}
	return obj.Pkg().Name() + "." + obj.Name()
}

func (p *program) newSite(kind heap.SiteKind, layout *heap.Layout, pos token.Pos) *heap.Site {
	p.sites++
	return &heap.Site{ID: p.sites - 1, Kind: kind, Layout: layout, Pos: pos}
}

// globalSite returns the object of a package variable. The standard library's initializers are
// not analysed, so its variables are tables that nobody changes, or else part of the world.
func (p *program) globalSite(g *ssa.Global) *heap.Site {
	switch pkg := p.packages[g.Pkg.Pkg]; {
	case pkg.Standard && (pkg.Open || pureByValue[pkg.Listed.PkgPath] || isSentinel(g)):
		return p.roots.Frozen
	case pkg.Standard:
		return p.roots.World
	}
	if p.statics[g] == nil {
		p.statics[g] = p.newSite(heap.Global, p.layouts.Contents(g.Type()), g.Pos())
		p.statics[g].Name = g.Name()
	}
	return p.statics[g]
}

// isSentinel reports whether a variable holds an error or a time zone, neither of which changes.
func isSentinel(g *ssa.Global) bool {
	t := elem(g.Type())
	return types.Identical(t, errorType) || t.String() == "*time.Location"
}

var errorType = types.Universe.Lookup("error").Type()

// funcSite returns the closure of a function that captures nothing.
func (p *program) funcSite(fn *ssa.Function) *heap.Site {
	if p.statics[fn] == nil {
		site := p.newSite(heap.Global, p.layouts.Of(types.NewStruct(nil, nil)), fn.Pos())
		site.Name, site.Tag = fn.Name(), p.funcTag(fn)
		p.statics[fn] = site
	}
	return p.statics[fn]
}

func (p *program) funcTag(fn *ssa.Function) *heap.Tag {
	f := p.function(fn)
	if p.funcTags[f] == nil {
		p.funcTags[f] = &heap.Tag{Func: f}
	}
	return p.funcTags[f]
}

func (p *program) boxTag(t types.Type) *heap.Tag {
	tag, ok := p.boxTags.At(t).(*heap.Tag)
	if !ok {
		tag = &heap.Tag{Type: t, User: p.isUsers(t)}
		p.boxTags.Set(t, tag)
	}
	return tag
}

func (p *program) isUsers(t types.Type) bool {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && !p.packages[named.Obj().Pkg()].Standard
}

// closureLayout has one field for each variable that fn captures.
func (p *program) closureLayout(fn *ssa.Function) *heap.Layout {
	var vars []*types.Var
	for _, fv := range fn.FreeVars {
		vars = append(vars, types.NewParam(token.NoPos, nil, "", fv.Type()))
	}
	return p.layouts.Of(types.NewTuple(vars...))
}
