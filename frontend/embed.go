package frontend

import (
	"fmt"
	"go/ast"
	"path"
	"path/filepath"
	"strings"

	"github.com/parc/parc/internal/source"
)

// keepEmbedded keeps the files that parc would write out of the reach of go:embed, which sees the same
// files as the compiler does.
func keepEmbedded(prog *source.Program, generate bool) {
	patterns := embedPatterns(prog)
	runtime := filepath.Join(prog.Module.Dir, filepath.FromSlash(runtimeFolder(generate)), "doc.go")
	for _, pkg := range prog.Packages {
		for _, file := range pkg.Files {
			for _, p := range patterns {
				written, what := file.Path, "the file, which must therefore stay as it is"
				if !p.takes(written) && generate {
					written, what = source.GeneratedFor(file.Path), "the file that parc would write"
				}
				if !p.takes(written) {
					written, what = runtime, "the runtime's folder too"
				}
				if file.Fixed == nil && p.takes(written) {
					file.Fixed = &source.Obstacle{
						Message: fmt.Sprintf("the pattern %s at %s embeds %s", p.Arg, prog.Short(p.Pos), what),
						Hint:    "narrow the pattern, or embed a copy",
					}
				}
			}
		}
	}
}

// runtimeFolder returns where the runtime goes, from the root of the module.
func runtimeFolder(generate bool) string {
	if generate {
		return source.GeneratedRuntime
	}
	return source.OverlaidRuntime
}

// An embedPattern is one argument of a go:embed directive.
type embedPattern struct {
	ast.DirectiveArg
	dir string
}

func embedPatterns(prog *source.Program) (patterns []embedPattern) {
	for _, pkg := range prog.Packages {
		for _, file := range pkg.Files {
			for _, group := range file.AST.Comments {
				for _, c := range group.List {
					if d, ok := ast.ParseDirective(c.Slash, c.Text); ok && d.Tool == "go" && d.Name == "embed" {
						args, _ := d.ParseArgs() // go reports a bad one
						for _, arg := range args {
							patterns = append(patterns, embedPattern{arg, pkg.Dir})
						}
					}
				}
			}
		}
	}
	return patterns
}

// takes reports whether the pattern matches a file, or a folder in which the file is not hidden.
func (p embedPattern) takes(file string) bool {
	within, err := filepath.Rel(p.dir, file)
	if err != nil || !filepath.IsLocal(within) {
		return false
	}
	glob, all := strings.CutPrefix(p.Arg, "all:")
	for name := filepath.ToSlash(within); name != "."; name = path.Dir(name) {
		if matched, _ := path.Match(glob, name); matched {
			return true
		}
		if !all && strings.ContainsAny(path.Base(name)[:1], "._") {
			return false
		}
	}
	return false
}
