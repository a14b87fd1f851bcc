package fuse

import (
	"fmt"
	"go/ast"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"

	"github.com/parc/parc/internal/source"
)

var reportedCost = regexp.MustCompile(`(?m)^(.+:\d+):\d+: (?:can inline \S+ with cost|cannot inline \S+ function too complex: cost) (\d+)(?: exceeds budget (\d+))?`)

// TestSizeIsALowerBound asks the compiler what the functions of some packages cost, and what it can afford.
func TestSizeIsALowerBound(t *testing.T) {
	paths := []string{"math", "math/cmplx", "image/color", "image", "sort", "container/list", "strconv"}
	env := append(os.Environ(), "GOARCH=arm64", "GOFLAGS=")
	build := exec.Command("go", append([]string{"build", "-gcflags=-m=2"}, paths...)...)
	build.Env = env
	out, err := build.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	costs := map[string]int{}
	place := func(file string) string { return filepath.Join(filepath.Base(filepath.Dir(file)), filepath.Base(file)) }
	for _, match := range reportedCost.FindAllStringSubmatch(string(out), -1) {
		cost, _ := strconv.Atoi(match[2])
		costs[place(match[1])] = max(costs[place(match[1])], cost)
		if budget := match[3]; budget != "" && budget != fmt.Sprint(inlineBudget) && budget != fmt.Sprint(closureBudget) {
			t.Fatalf("the inliner has a new budget: %s", match[0])
		}
	}

	prog := &source.Program{Fset: token.NewFileSet()}
	loaded, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax, Env: env, Fset: prog.Fset}, paths...)
	if err != nil {
		t.Fatal(err)
	}
	for _, pkg := range loaded {
		own := &source.Package{}
		for _, file := range pkg.Syntax {
			own.Files = append(own.Files, &source.File{AST: file})
		}
		prog.Packages = append(prog.Packages, own)
	}
	code, _ := ssautil.Packages(loaded, ssa.InstantiateGenerics)
	code.Build()
	m := &Model{prog: prog, bodies: map[*ssa.Function]*body{}}
	tooBig, proven := 0, 0
	for fn := range ssautil.AllFunctions(code) {
		at := prog.Fset.Position(fn.Pos())
		cost, known := costs[fmt.Sprint(place(at.Filename), ":", at.Line)]
		if _, isDeclared := fn.Syntax().(*ast.FuncDecl); !known || !isDeclared {
			continue
		}
		if size := m.body(fn).size; size > cost && (cost <= inlineBudget || size < never) {
			t.Errorf("%s costs %d, but its size is %d", fn, cost, size)
		}
		if cost > inlineBudget {
			if tooBig++; !m.mayInline(fn) {
				proven++
			}
		}
	}
	if t.Logf("%d of %d functions that are too big are known to be", proven, tooBig); proven < 100 || proven < tooBig/2 {
		t.Error("that is too few")
	}
}
