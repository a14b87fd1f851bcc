package report

import (
	"fmt"
	"go/ast"
	"go/token"

	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// A role is the part of a task that some code belongs to, or zero.
type role struct {
	Kind string // head, body, tail or wait
	part int    // from 1, where a region has several
}

func (r role) String() string {
	if r.part == 0 {
		return r.Kind
	}
	return fmt.Sprintf("%s %d", r.Kind, r.part)
}

// roles holds the role of each byte of a region.
type roles map[token.Pos]role

func (m roles) mark(n ast.Node, r role) {
	for pos := n.Pos(); pos < n.End(); pos++ {
		m[pos] = r
	}
}

// rolesOf marks a region from the outside in. A nil region has no roles.
func rolesOf(region *plan.Region) roles {
	m := roles{}
	if region == nil {
		return m
	}
	head := role{Kind: "head"}
	if region.Loop != nil {
		m.mark(region.Loop.Stmt, head) // its control, Head and Late are all that its part leaves
	}
	for i, p := range region.Parts {
		number := i + 1
		if len(region.Parts) == 1 {
			number = 0
		}
		m.markPart(p, role{"body", number}, role{"tail", number})
	}
	if region.Loop != nil {
		for _, call := range region.Loop.Drawn {
			m.mark(call, head)
		}
	}
	for _, comments := range region.File.AST.Comments {
		if _, inside := m[comments.Pos()]; inside {
			m.mark(comments, role{})
		}
	}
	return m
}

func (m roles) markPart(p *plan.Part, body, tail role) {
	var markList func([]ast.Stmt)
	markList = func(list []ast.Stmt) {
		for _, s := range list {
			if !p.InBody[source.Unlabel(s)] {
				m.mark(s, tail)
				continue
			}
			m.mark(s, body)
			eachList(s, markList)
		}
	}
	markList(p.Stmts)
	for _, cut := range p.Cuts {
		for _, call := range cut.Calls {
			m.mark(call, body)
		}
	}
}

// eachList visits the outermost statement lists of a statement, but not those of function literals.
func eachList(s ast.Stmt, visit func([]ast.Stmt)) {
	ast.Inspect(s, func(n ast.Node) bool {
		if _, ok := n.(*ast.FuncLit); ok {
			return false
		}
		list, ok := source.List(n)
		if !ok || len(list) > 0 && isClause(list[0]) {
			return true
		}
		visit(list)
		return false
	})
}

func isClause(s ast.Stmt) bool {
	switch s.(type) {
	case *ast.CaseClause, *ast.CommClause:
		return true
	}
	return false
}
