package region

import (
	"cmp"
	"go/ast"
	"go/token"
	"slices"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// Weights, in SSA instructions.
const (
	someWork = 1  // less is no work at all
	realWork = 24 // less cannot pay for copying a task's variables to another core
)

// bodyWeight estimates the work that the parts do in parallel. Writing output is no part of it, even
// if a body holds it back.
func (t *attempt) bodyWeight(parts ...*part) (total float64) {
	for _, p := range parts {
		t.eachStmt(p.Stmts, func(s ast.Stmt) {
			var calls []*ast.CallExpr
			for _, cut := range p.Cuts {
				if source.Unlabel(cut.Stmt) == s {
					calls = cut.Calls
				}
			}
			for _, piece := range t.pieces[s] {
				hoisted := slices.ContainsFunc(calls, func(call *ast.CallExpr) bool { return source.Within(piece.pos, call) })
				if (p.InBody[s] || hoisted) && !piece.prints && !t.isDrawn(piece.pos) {
					total += piece.cost
				}
			}
		})
	}
	return total
}

// conclude turns a division into a region, if it has work that can overlap.
func (t *attempt) conclude(replaced []ast.Stmt) *Result {
	var stmts []ast.Stmt
	var cuts []*plan.Cut
	for _, p := range t.parts {
		stmts, cuts = append(stmts, p.Stmts...), append(cuts, p.Cuts...)
	}
	parallel := t.bodyWeight(t.parts...)
	serial := t.weightOf(stmts...) - parallel
	if t.loop != nil {
		serial = t.weightOf(t.top...) - parallel
	}
	result := refuse(t.cutReasons()...)
	divided := len(cuts) > 0 || t.loop != nil && t.head+len(t.drawn) > 0
	if divided && (parallel < someWork || parallel < realWork && serial > parallel) {
		return result
	}
	region := &plan.Region{File: t.file, Func: t.node, Stmts: replaced}
	region.Builds = slices.ContainsFunc(t.instances, func(in *instance) bool { return in.set.Builds })
	result.Proofs = []string{"escape"}
	if why := cmp.Or(t.findGuards(region, result), t.planStopping(region)); why != nil {
		return refuse(why)
	}
	if slices.ContainsFunc(t.instances, func(in *instance) bool {
		return t.facts.ThreadsMatter(in.set) || in.locks && slices.ContainsFunc(in.touches, func(a *touch) bool {
			return a.Class.Kind == heap.Synchronizer && t.partOf(a) != nil && t.partOf(a).runsInBody(a.stmt, a.pos)
		})
	}) {
		result.Proofs = append(result.Proofs, "mhp")
	}
	for _, p := range t.parts {
		region.Parts = append(region.Parts, p.Part)
		for _, s := range p.Stmts {
			p.Sites = append(p.Sites, t.tasksIn(s, t.loop != nil)...)
			if t.loop == nil {
				region.Declares = append(region.Declares, t.declares(s)...)
			}
		}
	}
	if t.loop != nil {
		region.Loop = t.loopPlan(t.parts[0])
		region.Light = parallel < realWork && (len(cuts) > 0 || !region.Loop.Counted)
		if t.annotated[t.loop] != nil {
			t.parts[0].Sites = []token.Pos{t.loop.Pos()}
		}
	} else {
		region.Light = t.overlap() < realWork
	}
	if why := t.keepRounding(region); why != nil {
		return refuse(why)
	}
	for _, v := range region.Declares {
		t.hoisted[v] = true
	}
	region.Recursive = t.isRecursive()
	result.Region, result.MostlyTail = region, divided && serial > 2*parallel
	result.serial = serial / max(serial+parallel, 1)
	result.Works = func(s ast.Stmt) bool {
		return slices.ContainsFunc(t.parts, func(p *part) bool {
			sub := *p
			sub.Part = &plan.Part{Stmts: []ast.Stmt{s}, InBody: p.InBody}
			sub.Cuts = slices.DeleteFunc(slices.Clone(p.Cuts), func(cut *plan.Cut) bool { return !source.Within(source.Unlabel(cut.Stmt).Pos(), s) })
			return t.bodyWeight(&sub) >= min(realWork, t.weightOf(s)/2) && t.bodyWeight(&sub) > 0
		})
	}
	return result
}

// cutReasons says why each tail begins where it does, the one that holds the most work first. If
// the work itself could not run in parallel either, the reason for that comes before all.
func (t *attempt) cutReasons() []*plan.Reason {
	var reasons []*plan.Reason
	for _, p := range t.parts {
		cuts := slices.Clone(p.Cuts)
		tailWeight := func(cut *plan.Cut) (total float64) {
			for _, level := range cut.Levels {
				total += t.weightOf(level.Rest...)
			}
			return total
		}
		slices.SortStableFunc(cuts, func(a, b *plan.Cut) int { return cmp.Compare(tailWeight(b), tailWeight(a)) })
		var heaviest ast.Stmt
		t.eachStmt(p.Stmts, func(s ast.Stmt) {
			if heaviest == nil || t.weight[s] > t.weight[heaviest] {
				heaviest = s
			}
		})
		if !p.runsInBody(heaviest, token.NoPos) {
			reasons = append(reasons, t.orderedWork(p, heaviest))
		}
		for _, cut := range cuts {
			reasons = append(reasons, p.whys[cut])
		}
	}
	return slices.DeleteFunc(reasons, func(r *plan.Reason) bool { return r == nil })
}

func appendNew[T comparable](list []T, s T) []T {
	if slices.Contains(list, s) {
		return list
	}
	return append(list, s)
}

// isRecursive reports whether the bodies call the declared function around them, and that function
// can be given a parameter for the depth.
func (t *attempt) isRecursive() bool {
	decl, ok := t.node.(*ast.FuncDecl)
	if !ok || t.callsRecover(decl.Body) != nil || declaredType(decl) != nil {
		return false
	}
	self := t.info.Defs[decl.Name]
	for _, fields := range []*ast.FieldList{decl.Recv, decl.Type.Params, decl.Type.TypeParams} {
		if fields != nil && slices.ContainsFunc(fields.List, func(f *ast.Field) bool {
			return len(f.Names) == 0 || slices.ContainsFunc(f.Names, func(id *ast.Ident) bool { return id.Name == "_" })
		}) {
			return false
		}
	}
	return slices.ContainsFunc(t.parts, func(p *part) bool {
		return slices.ContainsFunc(t.bodyNodes(p), func(n ast.Node) bool { return source.SelfCall(t.info, n, self) != nil })
	})
}
