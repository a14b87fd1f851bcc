package lower

import (
	"go/token"
	"go/types"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/source"
)

// TestModels checks that each name in the table is a function of this Go release, and that its
// steps fit that function.
func TestModels(t *testing.T) {
	paths := map[string]bool{}
	for name := range models {
		owner := strings.Trim(name[:strings.LastIndex(name, ".")], "(*")
		path, _, _ := strings.Cut(owner, ".")
		paths[path] = true
	}
	p := loadStandard(t, slices.Sorted(maps.Keys(paths)))
	declared := declaredFuncs(p)
	for _, name := range slices.Sorted(maps.Keys(models)) {
		fn := declared[name]
		if fn == nil {
			t.Errorf("%s does not exist", name)
			continue
		}
		if _, modelled := p.modelOf(fn); !modelled {
			t.Errorf("the source of %s is not the one that its model was written for", name)
		}
		if fn.TypeParams().Len() > 0 {
			continue // only instances have a layout
		}
		f := p.function(fn)
		p.Open(f)
		want := len(p.Layout(fn.Signature.Results()).Pointers)
		for in := range f.Instrs {
			if in.Op == heap.Return && len(in.Args) != want {
				t.Errorf("%s returns %d references, want %d", name, len(in.Args), want)
			}
			if in.Op == heap.Static && in.Site == p.roots.World && !slices.Contains(returnsWorld, name) && !strings.HasPrefix(name, "context.With") {
				t.Errorf("%s leaves a result to the world", name)
			}
		}
	}
}

var returnsWorld = []string{"context.Cause", "log.Default", "math/rand.globalRand", "os.Create", "os.CreateTemp", "os.OpenFile", "os.Pipe", "os/signal.NotifyContext"}

// loadStandard returns a program that imports the packages.
func loadStandard(t *testing.T, paths []string) *program {
	request := load.Request{Patterns: paths, GOARCH: runtime.GOARCH}
	listing, err := load.List(request)
	if err != nil {
		t.Fatal(err)
	}
	prog := &source.Program{Fset: token.NewFileSet()}
	pkgs, err := listing.Check(prog.Fset, WorthOpening)
	if err != nil {
		t.Fatal(err)
	}
	return New(prog, pkgs, listing, KnownIfLinked).(*program)
}

func declaredFuncs(p *program) map[string]*ssa.Function {
	funcs := map[string]*ssa.Function{}
	for _, pkg := range p.ssa.AllPackages() {
		for _, member := range pkg.Members {
			switch m := member.(type) {
			case *ssa.Function:
				funcs[m.String()] = m
			case *ssa.Type:
				if named, ok := m.Type().(*types.Named); ok {
					for method := range named.Methods() {
						funcs[typeParams.ReplaceAllString(method.FullName(), "")] = p.ssa.FuncValue(method)
					}
				}
			}
		}
	}
	return funcs
}
