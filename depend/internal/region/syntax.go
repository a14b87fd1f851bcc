package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/parc/parc/internal/source"
)

// A function is what the syntax of one function says about its variables and jumps.
type function struct {
	node      ast.Node
	file      *source.File
	info      *types.Info
	targets   map[*ast.BranchStmt]ast.Stmt
	addressed map[*types.Var]token.Pos
	pointedTo map[*types.Var]token.Pos    // the same, not counting captures
	assigned  map[*types.Var][]*ast.Ident // each change after its declaration, in whole or in part
	liveness  *liveness
	hoisted   map[*types.Var]bool // a group declares them first, and assigns them later
}

func newFunction(file *source.File, node, outermost ast.Node) *function {
	info := file.Pkg.Info
	f := &function{node: node, file: file, info: info, targets: source.Targets(source.FuncBody(node))}
	f.addressed, f.assigned = source.Addressed(info, outermost), map[*types.Var][]*ast.Ident{}
	f.pointedTo, f.hoisted = source.PointedTo(info, outermost), map[*types.Var]bool{}
	for n := range ast.Preorder(outermost) {
		for _, target := range source.Assigned(n) {
			id := leftmost(target)
			if v := source.Holder(info, target); v != nil && info.Defs[id] == nil {
				f.assigned[v] = append(f.assigned[v], id)
			}
		}
	}
	return f
}

func leftmost(e ast.Expr) *ast.Ident {
	for n := range ast.Preorder(e) {
		if id, ok := n.(*ast.Ident); ok {
			return id
		}
	}
	return nil
}

// lists returns the statement lists directly inside s. An else branch is a list of one statement.
func (f *function) lists(s ast.Stmt) [][]ast.Stmt {
	clauses := func(body *ast.BlockStmt) (lists [][]ast.Stmt) {
		for _, clause := range body.List {
			list, _ := source.List(clause)
			lists = append(lists, list)
		}
		return lists
	}
	switch s := s.(type) {
	case *ast.BlockStmt:
		return [][]ast.Stmt{s.List}
	case *ast.IfStmt:
		if s.Else != nil {
			return [][]ast.Stmt{s.Body.List, {s.Else}}
		}
		return [][]ast.Stmt{s.Body.List}
	case *ast.SwitchStmt:
		return clauses(s.Body)
	case *ast.TypeSwitchStmt:
		return clauses(s.Body)
	case *ast.SelectStmt:
		return clauses(s.Body)
	}
	if body := source.LoopBody(s); body != nil {
		return [][]ast.Stmt{body.List}
	}
	return nil
}

// eachStmt visits the statements of a list at every depth, without their labels.
func (f *function) eachStmt(list []ast.Stmt, visit func(ast.Stmt)) {
	for _, s := range list {
		s = source.Unlabel(s)
		visit(s)
		for _, inner := range f.lists(s) {
			f.eachStmt(inner, visit)
		}
	}
}

// own returns the nodes of a statement that are not in its lists, in source order.
func (f *function) own(s ast.Stmt) []ast.Node {
	nested := slices.Concat(f.lists(s)...)
	var nodes []ast.Node
	ast.Inspect(s, func(n ast.Node) bool {
		if stmt, ok := n.(ast.Stmt); n == nil || ok && slices.Contains(nested, stmt) {
			return false
		}
		nodes = append(nodes, n)
		return true
	})
	return nodes
}

// A mention is a use of a local name.
type mention struct {
	id  *ast.Ident
	obj types.Object
}

// mentions returns the uses of local variables, constants and types among the nodes.
func (f *function) mentions(nodes []ast.Node) []mention {
	var found []mention
	for _, n := range nodes {
		id, ok := n.(*ast.Ident)
		if !ok {
			continue
		}
		switch obj := f.info.Uses[id].(type) {
		case *types.Var:
			if source.VarOf(f.info, id) != nil {
				found = append(found, mention{id, obj})
			}
		case *types.Const, *types.TypeName:
			if obj.Pkg() == f.file.Pkg.Types && obj.Parent() != obj.Pkg().Scope() {
				found = append(found, mention{id, obj})
			}
		}
	}
	return found
}

// nodesOf returns all nodes under the statements, except those under the skipped calls.
func nodesOf(list []ast.Stmt, skip ...*ast.CallExpr) []ast.Node {
	var nodes []ast.Node
	for _, s := range list {
		ast.Inspect(s, func(n ast.Node) bool {
			if call, ok := n.(*ast.CallExpr); n == nil || ok && slices.Contains(skip, call) {
				return false
			}
			nodes = append(nodes, n)
			return true
		})
	}
	return nodes
}

// isRead reports whether the nodes use a variable other than by setting it, as Go requires of each.
func (f *function) isRead(nodes []ast.Node, v *types.Var) bool {
	set := map[ast.Expr]bool{}
	for _, n := range nodes {
		if assign, ok := n.(*ast.AssignStmt); ok && assign.Tok != token.ASSIGN && assign.Tok != token.DEFINE {
			continue
		}
		if _, ok := n.(*ast.IncDecStmt); !ok {
			for _, e := range source.Assigned(n) {
				set[ast.Unparen(e)] = true
			}
		}
	}
	return slices.ContainsFunc(f.mentions(nodes), func(m mention) bool { return m.obj == v && !set[m.id] })
}

// A span is a stretch of source.
type span struct{ from, to token.Pos }

func spanOf(list ...ast.Stmt) span {
	if len(list) == 0 {
		return span{}
	}
	return span{list[0].Pos(), list[len(list)-1].End()}
}

func (s span) has(pos token.Pos) bool { return s.from <= pos && pos < s.to }

// assignedIn returns the first change of a variable in the span, or nil.
func (f *function) assignedIn(v *types.Var, s span) *ast.Ident {
	for _, id := range f.assigned[v] {
		if s.has(id.Pos()) {
			return id
		}
	}
	return nil
}

// jumps returns the returns, defers and branches under a node that are the function's own.
func (f *function) jumps(root ast.Node) []ast.Stmt {
	var found []ast.Stmt
	source.InspectOwn(root, func(n ast.Node, _ []ast.Node) {
		switch n.(type) {
		case *ast.ReturnStmt, *ast.BranchStmt, *ast.DeferStmt:
			found = append(found, n.(ast.Stmt))
		}
	})
	return found
}

// isGotoTarget reports whether some goto goes to s.
func (f *function) isGotoTarget(s ast.Stmt) bool {
	for branch, target := range f.targets {
		if branch.Tok == token.GOTO && target == source.Unlabel(s) {
			return true
		}
	}
	return false
}

// callsRecover returns a call of recover under the node that is the function's own, or nil.
func (f *function) callsRecover(root ast.Node) (call ast.Node) {
	source.InspectOwn(root, func(n ast.Node, _ []ast.Node) {
		if call == nil && source.IsBuiltinCall(f.info, n, "recover") {
			call = n
		}
	})
	return call
}

// declaredType returns the first declaration of a new type under a node, or nil.
func declaredType(root ast.Node) *ast.TypeSpec {
	for n := range ast.Preorder(root) {
		if spec, ok := n.(*ast.TypeSpec); ok && !spec.Assign.IsValid() {
			return spec
		}
	}
	return nil
}

// constDecls returns the statements of a list that declare constants or aliases.
func constDecls(list []ast.Stmt) []ast.Stmt {
	return slices.DeleteFunc(slices.Clone(list), func(s ast.Stmt) bool {
		decl, ok := s.(*ast.DeclStmt)
		return !ok || decl.Decl.(*ast.GenDecl).Tok == token.VAR
	})
}
