// Package lower turns go/ssa functions into the heap IR, each when an analysis first asks for it.
//
// Functions come from their Go source or their assembly, in the standard library too. Models stand for
// those that rest on the runtime or the operating system. Any other is opaque: its arguments escape to the
// world, its results come from there, and calling it is an ordering point.
package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

type program struct {
	ssa      *ssa.Program
	listing  *load.Listing
	packages map[*types.Package]*load.Package
	byPath   map[string][]*load.Package // with the variants for tests
	markers  *markers
	layouts  heap.Layouts
	asking   sync.Mutex // for a layout, once all functions are open
	roots    heap.Roots
	// executables has the packages of each main package, and then those that unseen ones may link.
	executables []map[*load.Listed]bool

	funcs      map[*ssa.Function]*heap.Func
	made       map[any]*heap.Func // adapters and other functions without source
	pending    map[*heap.Func]func(*builder)
	clones     int
	speculates bool // some loop is unordered

	sites
	reflection
	foreign

	sealed     map[string]bool                     // the unexported methods that some interface names
	modelled   map[*load.Package]func(string) bool // whether a function's source is the one that its model is for
	implements map[[2]any]bool
	offered    map[types.Object]bool
}

// New prepares the heap IR of a program.
func New(prog *source.Program, pkgs []*load.Package, listing *load.Listing, callers Callers) heap.Program {
	p := &program{
		ssa:        ssa.NewProgram(prog.Fset, ssa.InstantiateGenerics|ssa.BuildSerially),
		packages:   map[*types.Package]*load.Package{},
		markers:    newMarkers(prog),
		funcs:      map[*ssa.Function]*heap.Func{},
		made:       map[any]*heap.Func{},
		pending:    map[*heap.Func]func(*builder){},
		listing:    listing,
		byPath:     map[string][]*load.Package{},
		sites:      newSites(prog),
		reflection: newReflection(),
		sealed:     sealedMethods(prog),
		modelled:   map[*load.Package]func(string) bool{},
		implements: map[[2]any]bool{},
		offered:    map[types.Object]bool{},
	}
	// An unordered loop may need locks in any of the user's functions, whose source must then be found.
	p.speculates = slices.ContainsFunc(prog.Tasks, func(t *source.Task) bool { return t.Unordered })
	for _, pkg := range pkgs {
		p.packages[pkg.Types], p.byPath[pkg.Listed.PkgPath] = pkg, append(p.byPath[pkg.Listed.PkgPath], pkg)
		if pkg.Open {
			p.ssa.CreatePackage(pkg.Types, pkg.Syntax(), pkg.Info, true).SetDebugMode(p.markers.inPackage[pkg.Package] || p.speculates && !pkg.Standard)
		} else {
			p.ssa.CreatePackage(pkg.Types, nil, nil, true)
		}
	}
	anything := p.layouts.Of(types.Typ[types.UnsafePointer])
	p.roots.World = p.newSite(heap.World, anything, token.NoPos)
	p.roots.Frozen = p.newSite(heap.Frozen, anything, token.NoPos)
	p.roots.Thrown = p.newSite(heap.Global, p.layouts.Of(anyType), token.NoPos)
	p.roots.Mapped = p.newSite(heap.Container, p.layouts.Contents(bytesType), token.NoPos)
	p.roots.Thrown.Name = "the value of a panic"
	p.findLinknames(pkgs)
	p.findRoots(pkgs, callers)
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
		p.funcs[fn] = p.newFunc(fn, nil, flags{})
	}
	return p.funcs[fn]
}

func (p *program) newFunc(fn *ssa.Function, origin *clone, given flags) *heap.Func {
	f := &heap.Func{Name: displayName(fn), SSA: fn, Kind: heap.Model}
	pkg := p.packageOf(fn)
	switch steps, modelled := p.modelOf(fn); {
	case modelled:
		p.pending[f] = func(b *builder) { b.model(fn, steps, nil) }
	case pkg != nil && !pkg.Open && fn.Synthetic == "package initializer":
		p.pending[f] = func(b *builder) { b.initializeImports(pkg) }
	case !p.hasBody(fn):
		p.pending[f] = func(b *builder) { b.model(fn, p.assembled(fn), nil) }
	default:
		f.Kind = heap.Standard
		if pkg != nil && !pkg.Standard {
			f.Kind, f.NearTasks = heap.User, p.markers.inPackage[pkg.Package]
		}
		p.pending[f] = func(b *builder) { lowerBody(b, fn, origin, given) }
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

// closureLayout has one field for each variable that fn captures.
func (p *program) closureLayout(fn *ssa.Function) *heap.Layout {
	var vars []*types.Var
	for _, fv := range fn.FreeVars {
		vars = append(vars, types.NewParam(token.NoPos, nil, "", fv.Type()))
	}
	return p.layouts.Of(types.NewTuple(vars...))
}
