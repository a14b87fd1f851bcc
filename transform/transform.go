// Package transform is parc's last stage. It turns plans into Go source, and decides nothing.
package transform

import (
	"cmp"
	"fmt"
	"go/ast"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/transform/internal/write"
)

// A Runtime is the package that generated code calls.
type Runtime struct {
	Path  string            // by which to import it
	Files map[string][]byte // by name
	// Committed is set if it is a folder of the user's, and the new files stand beside the old ones.
	Committed bool
}

// Rewrite returns the new text of each file that the plan changes, by path.
//
// The result is type-checked. A region whose code fails is a fault in parc; it is dropped from the
// plan, with that as the reason, so that the build goes on.
func Rewrite(prog *source.Program, p *plan.Program, library Runtime) map[string][]byte {
	check := newChecker(prog, library)
	for {
		texts, fault := rewriteAll(prog, p, write.Options{Runtime: library.Path, Committed: library.Committed})
		if fault == nil {
			fault = check.all(texts)
		}
		if fault == nil {
			byPath := map[string][]byte{}
			for file, text := range texts {
				byPath[file.Path] = text
			}
			return byPath
		}
		for _, r := range fault.suspects(prog, p) {
			p.Drop(r, plan.Reason{
				Pos:     r.Stmts[0].Pos(),
				Message: fmt.Sprintf("parc failed to rewrite it (internal error: %s)", fault.message),
				Hint:    "please report this, with the function around the task",
			})
		}
	}
}

// A fault is a failure to write or to type-check a file.
type fault struct {
	file    *source.File
	line    int // of the original, or 0
	message string
}

// suspects returns the regions most likely to have caused the fault, and never none.
func (f *fault) suspects(prog *source.Program, p *plan.Program) []*plan.Region {
	covers := func(first, last ast.Node) bool {
		return prog.Fset.Position(first.Pos()).Line <= f.line && f.line <= prog.Fset.Position(last.End()).Line
	}
	for _, test := range []func(*plan.Region) bool{
		func(r *plan.Region) bool { return r.File == f.file && covers(r.Stmts[0], r.Stmts[len(r.Stmts)-1]) },
		func(r *plan.Region) bool { return r.File == f.file && covers(r.Func, r.Func) },
		func(r *plan.Region) bool {
			return r.Speculation != nil && slices.ContainsFunc(r.Speculation.Copies, func(c *operator.Code) bool {
				return prog.FileAt(c.Func.Pos()) == f.file && covers(c.Func, c.Func)
			})
		},
		func(r *plan.Region) bool { return r.File == f.file },
	} {
		if i := slices.IndexFunc(p.Regions, test); i >= 0 {
			return p.Regions[i : i+1 : i+1]
		}
	}
	return slices.Clone(p.Regions)
}

func rewriteAll(prog *source.Program, p *plan.Program, options write.Options) (map[*source.File][]byte, *fault) {
	edits, declared := map[*source.File]*write.Edits{}, declaredNames(prog)
	names, copies := nameCopies(prog, p, declared)
	in := func(file *source.File) *write.Edits {
		if edits[file] == nil {
			edits[file] = &write.Edits{Declared: declared[file.Pkg.Dir], Names: names}
		}
		return edits[file]
	}
	for _, r := range p.Regions {
		in(r.File).Regions = append(in(r.File).Regions, r)
		for _, n := range r.Polls {
			e := in(prog.FileAt(n.Pos()))
			e.Polls = append(e.Polls, n)
		}
		for _, s := range r.Holds {
			e := in(prog.FileAt(s.Pos()))
			e.Holds = append(e.Holds, s)
		}
	}
	for _, c := range copies {
		e := in(prog.FileAt(c.Func.Pos()))
		e.Copies = append(e.Copies, c)
	}
	byDir := map[string][]*source.File{}
	for _, file := range sortedFiles(edits) {
		byDir[file.Pkg.Dir] = append(byDir[file.Pkg.Dir], file)
	}
	var mu sync.Mutex
	var packages errgroup.Group
	var first *fault
	texts := map[*source.File][]byte{}
	packages.SetLimit(runtime.GOMAXPROCS(0))
	for _, files := range byDir {
		packages.Go(func() error {
			for _, file := range files { // in order, since each takes names from the next
				text, err := rewriteFile(prog, file, *edits[file], options)
				mu.Lock()
				if texts[file] = text; err != nil && (first == nil || file.Path < first.file.Path) {
					first = &fault{file: file, message: err.Error()}
				}
				mu.Unlock()
			}
			return nil
		})
	}
	packages.Wait()
	return texts, first
}

// declaredNames returns the names that are declared in each folder, at any level.
func declaredNames(prog *source.Program) map[string]map[string]bool {
	names := map[string]map[string]bool{}
	for _, pkg := range prog.Packages {
		if names[pkg.Dir] == nil {
			names[pkg.Dir] = map[string]bool{}
		}
		for id := range pkg.Info.Defs {
			if strings.HasPrefix(id.Name, "par") || strings.HasPrefix(id.Name, "Par") { // as all generated ones do
				names[pkg.Dir][id.Name] = true
			}
		}
	}
	return names
}

func sortedFiles[V any](m map[*source.File]V) []*source.File {
	return slices.SortedFunc(maps.Keys(m), func(a, b *source.File) int { return cmp.Compare(a.Path, b.Path) })
}

func rewriteFile(prog *source.Program, file *source.File, edits write.Edits, options write.Options) (text []byte, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%v", p)
		}
	}()
	return write.File(prog, file, edits, options)
}
