// Package transform is parc's last stage. It turns plans into Go source, and decides nothing.
package transform

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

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
	check, texts := newChecker(prog, library), map[*source.File][]byte{}
	var admitted []*plan.Region
	var admit func([]*plan.Region)
	admit = func(regions []*plan.Region) { // halves them until a fault has one cause
		all := slices.Concat(admitted, regions)
		written, err := rewriteAll(prog, all, write.Options{Runtime: library.Path, Committed: library.Committed})
		if err == nil {
			err = check.all(written)
		}
		switch {
		case err == nil:
			admitted, texts = all, written
		case len(regions) > 1:
			admit(regions[:len(regions)/2])
			admit(regions[len(regions)/2:])
		default:
			p.Drop(regions[0], plan.Reason{
				Pos:     regions[0].Stmts[0].Pos(),
				Message: fmt.Sprintf("parc failed to rewrite it (internal error: %v)", err),
				Hint:    "please report this, with the function around the task",
			})
		}
	}
	admit(slices.Clone(p.Regions))
	byPath := map[string][]byte{}
	for file, text := range texts {
		byPath[file.Path] = text
	}
	return byPath
}

func rewriteAll(prog *source.Program, regions []*plan.Region, options write.Options) (map[*source.File][]byte, error) {
	edits, declared := map[*source.File]*write.Edits{}, declaredNames(prog)
	names, copies := nameCopies(prog, regions, declared)
	in := func(file *source.File) *write.Edits {
		if edits[file] == nil {
			edits[file] = &write.Edits{Declared: declared[file.Pkg.Dir], Names: names}
		}
		return edits[file]
	}
	for _, r := range regions {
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
	faults := map[*source.File]error{}
	texts := map[*source.File][]byte{}
	packages.SetLimit(runtime.GOMAXPROCS(0))
	for _, files := range byDir {
		packages.Go(func() error {
			for _, file := range files { // in order, since each takes names from the next
				text, err := rewriteFile(prog, file, *edits[file], options)
				mu.Lock()
				if texts[file] = text; err != nil {
					faults[file] = err
				}
				mu.Unlock()
			}
			return nil
		})
	}
	packages.Wait()
	if len(faults) > 0 {
		return nil, faults[sortedFiles(faults)[0]]
	}
	return texts, nil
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
