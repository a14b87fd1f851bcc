package randprog

import (
	"go/ast"
	"go/importer"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"sync"
)

// shrinkBatch is how many candidates are judged at once.
const shrinkBatch = 24

// Shrink removes statements and annotations from p, and the declarations that are then unused, for as
// long as it still fails. The function fails judges many candidates at once; all of them compile.
//
// Two remarks protect what makes a program deterministic and finite. Nothing is removed from inside a
// statement or function whose first line ends in "// whole". With "// keep", the statement stays too.
func Shrink(p Program, fails func([]Program) []bool) Program {
	for {
		smaller := shrinkOnce(p, fails)
		if smaller == p {
			return p
		}
		p = smaller
	}
}

// shrinkOnce tries each cut of p once, the largest first.
func shrinkOnce(p Program, fails func([]Program) []bool) Program {
	best, pending := p, cuts(p)
	var made []edit
	without := func(more ...edit) (Program, bool) {
		q, ok := repair(apply(string(p), slices.Concat(made, more)))
		return q, ok && size(q) < size(best)
	}
	for len(pending) > 0 {
		var tried []edit
		var candidates []Program
		for ; len(pending) > 0 && len(tried) < shrinkBatch; pending = pending[1:] {
			cut := pending[0]
			if slices.ContainsFunc(made, func(e edit) bool { return e.start <= cut.start && cut.end <= e.end }) {
				continue
			}
			if q, ok := without(cut); ok && !slices.Contains(candidates, q) {
				tried, candidates = append(tried, cut), append(candidates, q)
			}
		}
		if len(tried) == 0 {
			break
		}
		// Cuts that are harmless alone may not be so together: take the longest run that still fails.
		var good []edit
		var runs [][]edit
		var combined []Program
		for i, failed := range fails(candidates) {
			if !failed {
				continue
			}
			if q, ok := without(append(slices.Clone(good), tried[i])...); ok {
				good = append(good, tried[i])
				runs, combined = append(runs, slices.Clone(good)), append(combined, q)
			}
		}
		if len(good) == 0 {
			continue
		}
		longest := 0
		if len(good) > 1 {
			for i, failed := range fails(combined[1:]) {
				if failed {
					longest = i + 1
				}
			}
		}
		made, best = append(made, runs[longest]...), combined[longest]
		pending = slices.Concat(good[min(longest+2, len(good)):], pending)
	}
	return best
}

// size counts the lines that do something.
func size(p Program) int {
	n := 0
	for line := range strings.Lines(string(p)) {
		if line = strings.TrimSpace(line); line != "" && !(strings.HasPrefix(line, "_ = ") && token.IsIdentifier(line[4:])) {
			n++
		}
	}
	return n
}

// cuts returns the removals that may be tried, the largest first.
func cuts(p Program) []edit {
	text := clause + string(p)
	file, err := parse(token.NewFileSet(), text)
	if err != nil {
		return nil
	}
	var found []edit
	add := func(n ast.Node) {
		e := removal(text, file, n)
		found = append(found, edit{start: e.start - len(clause), end: e.end - len(clause)})
	}
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		_, isFunc := n.(*ast.FuncDecl)
		if !isFunc && (len(stack) == 0 || !inList(n, stack[len(stack)-1])) {
			return true
		}
		line, _, _ := strings.Cut(text[n.Pos()-file.FileStart:], "\n")
		keep := strings.HasSuffix(line, "// keep")
		if !keep && !isFunc {
			add(n)
		}
		return !keep && !strings.HasSuffix(line, "// whole")
	})
	for _, group := range file.Comments {
		for _, c := range group.List {
			if strings.HasPrefix(c.Text, "//par:") {
				add(c)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b edit) int { return (b.end - b.start) - (a.end - a.start) })
	return found
}

// inList reports whether n is one of the statements of a block or a case.
func inList(n, parent ast.Node) bool {
	stmt, _ := n.(ast.Stmt)
	switch parent := parent.(type) {
	case *ast.BlockStmt:
		_, isCase := n.(*ast.CaseClause)
		return !isCase
	case *ast.CaseClause:
		return slices.Contains(parent.Body, stmt)
	}
	return false
}

// removal deletes a node, and if it has its lines to itself, those and the annotation above them.
func removal(text string, file *ast.File, n ast.Node) edit {
	start, end := int(n.Pos()-file.FileStart), int(n.End()-file.FileStart)
	lineStart := strings.LastIndexByte(text[:start], '\n') + 1
	if strings.TrimSpace(text[lineStart:start]) != "" {
		return edit{start: start, end: end}
	}
	if above := strings.LastIndexByte(text[:lineStart-1], '\n') + 1; strings.Contains(text[above:lineStart], "//par:") {
		lineStart = above
	}
	return edit{start: lineStart, end: end + strings.IndexByte(text[end:], '\n') + 1}
}

// repair makes text compile after a cut: it drops the statements that lost a declaration and the
// labels that lost their jumps, and adds a use of each variable that lost its last.
func repair(text string) (Program, bool) {
	for range 8 {
		p, err := tidy(text)
		if err != nil {
			break
		}
		source := p.Source()
		file, errs := typeCheck(source)
		if len(errs) == 0 {
			return p, true
		}
		var edits []edit
		for _, err := range errs {
			e, ok := mend(source, file, err)
			if !ok {
				return "", false
			}
			edits = append(edits, e)
		}
		text = apply(source, edits)[len(source)-len(p):]
	}
	return "", false
}

func mend(text string, file *ast.File, err types.Error) (e edit, ok bool) {
	var stmt ast.Node
	var name string
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		if err.Pos < n.Pos() || n.End() <= err.Pos {
			return false
		}
		if id, isName := n.(*ast.Ident); isName {
			name = id.Name
		}
		if len(stack) > 0 && inList(n, stack[len(stack)-1]) {
			stmt = n
		}
		return true
	})
	at := int(err.Pos - file.FileStart)
	switch {
	case stmt == nil:
		return e, false
	case strings.HasPrefix(err.Msg, "undefined"):
		return removal(text, file, stmt), true
	case strings.HasPrefix(err.Msg, "label"):
		return edit{start: at, end: at + len(name+":\n")}, true
	case strings.Contains(err.Msg, "declared and not used"): // each declaration ends or opens a block on its line
		at += strings.IndexByte(text[at:], '\n')
		return edit{at, at, "\n_ = " + name}, true
	}
	return e, false
}

// standard keeps the imported packages from one check to the next.
var standard = struct {
	sync.Mutex
	types.Importer
}{Importer: importer.Default()}

func typeCheck(source string) (*ast.File, []types.Error) {
	fset := token.NewFileSet()
	file, err := parse(fset, source)
	if err != nil {
		return file, []types.Error{{Fset: fset, Msg: err.Error()}}
	}
	standard.Lock()
	defer standard.Unlock()
	var errs []types.Error
	config := types.Config{Importer: standard.Importer, Error: func(err error) { errs = append(errs, err.(types.Error)) }}
	config.Check("main", fset, []*ast.File{file}, nil) // its errors are in errs
	return file, errs
}
