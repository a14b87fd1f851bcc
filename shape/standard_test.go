package shape

import (
	"flag"
	"fmt"
	"go/importer"
	"go/types"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/loadtest"
	"github.com/parc/parc/shape/internal/points"
)

var wholeLibrary = flag.Bool("standard", false, "report on every package of the standard library, which takes minutes")

// outside lists the folders whose whole purpose is to act on the world, or that programs cannot import.
var outside = []string{"database", "internal", "log", "net", "os", "plugin", "runtime", "syscall", "testing", "unsafe", "vendor"}

// TestStandardLibrary counts the exported functions and methods that may run code which is not analysed. What a
// caller passes in does not count, as that is resolved for each caller. Generic functions are left out.
func TestStandardLibrary(t *testing.T) {
	paths := []string{"archive/tar", "encoding/xml", "strconv", "strings"}
	if *wholeLibrary {
		out, err := exec.Command("go", "list", "std").Output()
		if err != nil {
			t.Fatal(err)
		}
		paths = slices.DeleteFunc(strings.Fields(string(out)), func(path string) bool {
			folder, _, _ := strings.Cut(path, "/")
			return slices.Contains(outside, folder) || strings.Contains(path, "/internal")
		})
	}
	all, unanalysed, compiled := 0, 0, importer.Default()
	for _, path := range paths {
		pkg, err := compiled.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		names := exportedFuncs(pkg)
		if len(names) == 0 {
			continue
		}
		causes := unanalysedIn(t, pkg, names)
		if all, unanalysed = all+len(names), unanalysed+len(causes); len(causes) > 0 {
			t.Logf("%s: %d of %d, through %v", path, len(causes), len(names), slices.Compact(slices.Sorted(maps.Values(causes))))
		}
	}
	if t.Logf("%d of %d functions are not analysed in full (%.1f%%)", unanalysed, all, 100*float64(unanalysed)/float64(all)); !*wholeLibrary && unanalysed*20 > all {
		t.Error("that is more than 5%")
	}
}

// exportedFuncs returns an expression for each function and method, by its full name.
func exportedFuncs(pkg *types.Package) map[string]string {
	names := map[string]string{}
	for _, name := range pkg.Scope().Names() {
		switch obj := pkg.Scope().Lookup(name).(type) {
		case *types.Func:
			if obj.Exported() && obj.Signature().TypeParams() == nil {
				names[obj.FullName()] = "p." + name
			}
		case *types.TypeName:
			named, ok := obj.Type().(*types.Named)
			if !ok || !obj.Exported() || named.TypeParams() != nil {
				continue
			}
			for method := range named.Methods() {
				if method.Exported() && method.Signature().TypeParams() == nil {
					names[method.FullName()] = fmt.Sprintf("(*p.%s).%s", name, method.Name())
				}
			}
		}
	}
	return names
}

// unanalysedIn hands the functions to the world, and returns those that lead to an opaque one, with its name.
func unanalysedIn(t *testing.T, pkg *types.Package, names map[string]string) map[string]string {
	text := fmt.Sprintf("package main\nimport (p %q; \"runtime\")\nfunc main() {\n//par:task\nruntime.SetFinalizer(nil, []any{%s})\n}\n",
		pkg.Path(), strings.Join(slices.Sorted(maps.Values(names)), ", "))
	pts, err := points.Analyse(loadtest.Load(t, text).Heap)
	if err != nil {
		t.Fatalf("%s: %v", pkg.Path(), err)
	}
	cause := map[*heap.Func]string{}
	var work []*heap.Func
	for _, f := range pts.Funcs {
		for in := range f.Instrs {
			if in.Act&heap.Opaque != 0 && in.Act&heap.Redirect == 0 && f.Name != "an unknown function" && cause[f] == "" {
				cause[f], work = f.Name, append(work, f)
			}
		}
	}
	for ; len(work) > 0; work = work[1:] {
		for _, call := range pts.Callers(work[0]) {
			if cause[call.Func] == "" && !call.Private {
				cause[call.Func], work = cause[work[0]], append(work, call.Func)
			}
		}
	}
	found := map[string]string{}
	for _, f := range pts.Funcs {
		if f.SSA != nil && names[f.SSA.String()] != "" && cause[f] != "" {
			found[f.SSA.String()] = cause[f]
		}
	}
	return found
}
