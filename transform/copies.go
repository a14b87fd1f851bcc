package transform

import (
	"fmt"
	"go/ast"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/parc/parc/internal/operator"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
	"github.com/parc/parc/transform/internal/write"
)

// copyMark ends the name of each function that is copied for speculation, but for a number.
const copyMark = "Locking"

// nameCopies names the functions that speculative iterations call. No two names in the program are alike,
// so a copy of a promoted method hides no other, and each is taken in every folder.
func nameCopies(prog *source.Program, regions []*plan.Region, declared map[string]map[string]bool) (names map[*operator.Call]string, copies []write.Copy) {
	names = map[*operator.Call]string{}
	var named []*operator.Call
	for _, r := range regions {
		if r.Speculation == nil {
			continue
		}
		for _, code := range append([]*operator.Code{r.Speculation.Body}, r.Speculation.Copies...) {
			for _, e := range code.CallsInOrder() {
				call := code.Calls[e]
				if i := slices.IndexFunc(named, func(c *operator.Call) bool { return c.Foreign == call.Foreign && slices.Equal(c.Targets, call.Targets) }); i >= 0 {
					names[call] = names[named[i]]
					continue
				}
				names[call], named = takeName(declared, source.CalledName(prog.FileAt(e.Pos()).Pkg.Info, e), call.Foreign), append(named, call)
				for _, target := range call.Targets {
					if c := (write.Copy{Code: target, Name: names[call]}); !slices.ContainsFunc(copies, func(d write.Copy) bool { return d.Func == c.Func && d.Name == c.Name }) {
						copies = append(copies, c)
					}
				}
			}
		}
	}
	return names, copies
}

func takeName(declared map[string]map[string]bool, original *ast.Ident, exported bool) string {
	first, size := utf8.DecodeRuneInString(original.Name)
	base := "par" + string(unicode.ToUpper(first)) + original.Name[size:] + copyMark
	if exported {
		base = "P" + base[1:]
	}
	for n, name := 2, base; ; n, name = n+1, fmt.Sprint(base, n) {
		taken := false
		for _, names := range declared {
			taken = taken || names[name]
		}
		if !taken {
			for _, names := range declared {
				names[name] = true
			}
			return name
		}
	}
}
