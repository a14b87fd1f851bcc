package region

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/plan"
	"github.com/parc/parc/internal/source"
)

// choices are the ways in which a candidate can be divided.
type choices struct {
	head, late   int             // top[:head] and top[late:] are the head of a loop
	drawn        []*ast.CallExpr // calls in top[head] that the head makes too, as rng.Int() in f(rng.Int())
	holdOutput   bool            // bodies hold their output back
	claimIndices bool            // tasks claim elements of a shared array one by one
	inspects     bool            // tasks claim what they touch by walking there
}

// An attempt divides a candidate into tasks under one set of choices.
type attempt struct {
	*candidate
	choices
	tasks span // the code that is not the head
	parts []*part

	views                       map[*instance]*view
	kins                        map[*touch]*touch
	elders                      map[kinship]*touch // the first of each kin
	distinct                    map[*location][]*touch
	published                   map[*effect.Object]bool            // by the head
	anchors                     map[*effect.Object][]effect.Anchor // the roots of each
	verdicts                    map[[2]*touch]verdict              // by kins
	rooted                      map[rootedPair]verdict
	claimable                   map[stake]bool
	blockers                    map[blocked]*touch
	forced                      map[token.Pos]*plan.Reason // operations that must be in the tail, by position
	inspectable                 map[*touch]bool
	skippedIndices, skippedWalk bool
	ahead, reads                bool // as in plan.Loop
}

// A part is one task's code while it is being split.
type part struct {
	*plan.Part
	from, to int // its statements in top
	span     span
	whys     map[*plan.Cut]*plan.Reason

	// exit is the first jump by which an earlier task may leave, or nil. If there is one, the
	// part's work may turn out never to have happened.
	exit  ast.Stmt
	exits []ast.Stmt // all of them
}

func (c *candidate) newAttempt(ch choices) *attempt {
	return &attempt{
		candidate: c, choices: ch, tasks: spanOf(c.top[ch.head:ch.late]...),
		views: map[*instance]*view{}, verdicts: map[[2]*touch]verdict{}, forced: map[token.Pos]*plan.Reason{},
		inspectable: map[*touch]bool{}, kins: map[*touch]*touch{}, elders: map[kinship]*touch{}, distinct: map[*location][]*touch{},
		published: map[*effect.Object]bool{}, anchors: map[*effect.Object][]effect.Anchor{}, rooted: map[rootedPair]verdict{}, blockers: map[blocked]*touch{},
		claimable: map[stake]bool{},
	}
}

func (t *attempt) newPart(from, to int) *part {
	p := &part{Part: &plan.Part{Stmts: t.top[from:to]}, from: from, to: to, span: spanOf(t.top[from:to]...)}
	earlier := t.top[:from]
	if t.loop != nil {
		earlier, p.Consts = p.Stmts, constDecls(t.top[:from])
	}
	if p.exits = t.exits(earlier); len(p.exits) > 0 {
		p.exit = p.exits[0]
	}
	return p
}

// An exitSet is consecutive exits of a candidate, in one instance.
type exitSet struct {
	in    *instance
	first ast.Stmt
	count int
}

// isSeenAfterExit reports whether the code after an earlier task's exit can get to an access.
func (t *attempt) isSeenAfterExit(p *part, a *touch) bool {
	return p.exit != nil && remember(t.afterExits, exitSet{a.in, p.exit, len(p.exits)}, func() func(*effect.Access) bool {
		return t.facts.Reachable(a.in.fn, t.liveAfter(a.in, p.exits))
	})(a.Access)
}

// guardPos is where claims are evaluated.
func (t *attempt) guardPos() token.Pos {
	if t.loop == nil {
		return t.start
	}
	return t.tasks.from
}

func (t *attempt) inHead(s ast.Stmt) bool { return t.isHeadPlace(t.place[s]) }

func (t *attempt) isHeadPlace(place int) bool {
	return t.loop != nil && (place < t.head || place >= t.late)
}

func (t *attempt) isDrawn(pos token.Pos) bool {
	return slices.ContainsFunc(t.drawn, func(call *ast.CallExpr) bool { return source.Within(pos, call) })
}

func (t *attempt) byHead(a *touch) bool { return t.isHeadPlace(a.place) || t.isDrawn(a.pos) }

// undrawn returns the nodes that are not part of a call that the head makes.
func (t *attempt) undrawn(nodes []ast.Node) []ast.Node {
	return slices.DeleteFunc(nodes, func(n ast.Node) bool {
		return slices.ContainsFunc(t.drawn, func(call *ast.CallExpr) bool { return call.Pos() <= n.Pos() && n.End() <= call.End() })
	})
}

// precedes reports whether a statement belongs to a task that comes before one that runs p.
func (t *attempt) precedes(s ast.Stmt, p *part) bool { return t.loop != nil || t.place[s] < p.from }

// liveAfter returns the variables through which code may get to the heap after one of the jumps.
func (t *attempt) liveAfter(in *instance, jumps []ast.Stmt) []heap.Var {
	live := slices.Clone(in.fn.Params)
	seen := map[*heap.Block]bool{}
	var visit func(*heap.Block)
	visit = func(b *heap.Block) {
		if !seen[b] {
			seen[b] = true
			for _, instr := range b.Instrs {
				live = slices.AppendSeq(live, instr.Uses)
			}
			for _, succ := range b.Succs {
				visit(succ)
			}
		}
	}
	for _, b := range in.fn.Blocks {
		for _, instr := range b.Instrs {
			if instr.Op == heap.Mark && slices.Contains(jumps, instr.Stmt) {
				visit(b)
			}
			if instr.Mode == heap.Deferred || instr.Interleaved && !in.inside[instr.SSA] { // both run on the way out
				live = slices.AppendSeq(live, instr.Uses)
			}
		}
	}
	return live
}

// ordered returns why a statement cannot run in the body, or nil. It looks at the statement's own
// code, and not at the lists inside it; given an expression, it looks only at that.
func (t *attempt) ordered(p *part, s ast.Stmt, only ast.Expr) *plan.Reason {
	nodes := t.own(s)
	concerns := func(pos token.Pos) bool { return only == nil || !source.Within(pos, s) || source.Within(pos, only) }
	if only != nil {
		nodes = slices.Collect(ast.Preorder(only))
	} else if why := t.orderedJump(p, s); why != nil {
		return why
	}
	for _, e := range t.events[s] {
		if concerns(e.Top.Pos) && !t.holds(e.Event) && !t.isFreeRead(e.Event) && !t.asksFreely(e.Event) {
			return t.explainEvent(e.Event)
		}
	}
	nodes = t.undrawn(nodes)
	for _, n := range nodes {
		if why := t.forced[operatorPos(n)]; why != nil {
			return why
		}
	}
	for _, m := range t.mentions(nodes) {
		if why := t.orderedVariable(p, m); why != nil {
			return why
		}
	}
	t.meter.Spend(len(nodes) + len(t.byStmt[s]))
	for rank := range ranks {
		for _, a := range t.byStmt[s] {
			if !t.isOwn(a.Object) && concerns(a.pos) && !t.byHead(a) && t.rank(a) == rank {
				if why := t.orderedTouch(p, a); why != nil {
					return why
				}
			}
		}
	}
	return nil
}

const ranks = 3

// rank orders the accesses of a statement. A write makes the clearer reason. One that has no root of its task's
// own takes no costly analysis, and if it must wait, no answer about the others can change the plan.
func (t *attempt) rank(a *touch) int {
	switch {
	case !a.Write:
		return 2
	case slices.ContainsFunc(t.roots(a), func(root effect.Anchor) bool { return t.named(a.in).root(root).Varies() }):
		return 1
	}
	return 0
}

func (t *attempt) orderedJump(p *part, s ast.Stmt) *plan.Reason {
	if _, isDefer := s.(*ast.DeferStmt); isDefer {
		return because(s.Pos(), "defer inside a function that the task calls", "a defer belongs to the function around the task")
	}
	if t.leaves(s, p.span) {
		return because(s.Pos(), "", "%s leaves the task", keyword(s))
	}
	return nil
}

func keyword(jump ast.Stmt) string {
	if branch, ok := jump.(*ast.BranchStmt); ok {
		return branch.Tok.String()
	}
	return "return"
}

// orderedTouch returns why an access must wait for its turn, or nil.
func (t *attempt) orderedTouch(p *part, a *touch) *plan.Reason {
	blocker := remember(t.blockers, blocked{t.kin(a), p.from}, func() *touch {
		for b := range t.rivals(a) {
			if t.precedes(b.stmt, p) && t.resolve(a, b).remedy == nil {
				return b
			}
		}
		return nil
	})
	if blocker != nil {
		return t.explainConflict(a, blocker, t.resolve(a, blocker).obstacle)
	}
	return t.speculative(p, a)
}

// blocked is a kin of accesses in the part that begins at a statement.
type blocked struct {
	kin  *touch
	from int
}

// speculative returns why an access must not happen before earlier tasks have ended, even if none of
// their own accesses is in its way, or nil.
func (t *attempt) speculative(p *part, a *touch) *plan.Reason {
	if t.isOwn(a.Object) {
		return nil
	}
	if t.readahead && t.consumesInput(a) {
		return t.checkPendingRead(a)
	}
	for _, e := range a.in.acts {
		if t.precedes(e.Top.Stmt, p) && t.exposes(e, a) {
			return t.explainExposed(a, e)
		}
	}
	outlives := t.reads && t.byHead(a) && !t.facts.IsConstant(a.Access) // a head that waits for input is left behind
	if !a.Write && !outlives || a.Object.Fresh || t.loop == nil && p.from == 0 {
		return nil
	}
	if t.isSeenAfterExit(p, a) {
		return t.explainVisible(a, p.exit.Pos(), "the "+keyword(p.exit))
	}
	if observer := t.observer(a); observer != nil {
		return t.explainVisible(a, observer.Pos, "a panic, through the code")
	}
	return nil
}

// orderedVariable returns why the use of a variable must wait for earlier tasks, or nil.
func (t *attempt) orderedVariable(p *part, m mention) *plan.Reason {
	v, ok := m.obj.(*types.Var)
	if !ok || p.span.has(v.Pos()) {
		return nil
	}
	if t.loop != nil {
		if set := t.carried(v); set != nil {
			return because(m.id.Pos(), carriedHint, "%s is set at %s and keeps its value from one iteration to the next", v.Name(), t.prog.Short(set.Pos()))
		}
		return nil
	}
	earlier := spanOf(t.top[:p.from]...)
	set := v.Pos()
	if id := t.assignedIn(v, earlier); id != nil && t.register(v) != nil {
		set = id.Pos()
	}
	if earlier.has(set) && (t.register(v) == nil || !t.overwrites(p, v, m.id.Pos())) {
		return because(m.id.Pos(), "put independent work between the task and this", "it needs %s, which the task sets at %s", v.Name(), t.prog.Short(set))
	}
	return nil
}

const carriedHint = "declare it inside the loop, or use it only after the expensive work"

// carried returns where the tasks set an outer variable whose value outlives the iteration, or nil.
func (t *attempt) carried(v *types.Var) *ast.Ident {
	set := t.assignedIn(v, t.tasks)
	if set == nil || t.register(v) == nil || t.whole.has(v.Pos()) || t.isScratch(v) {
		return nil
	}
	return set
}

// overwrites reports whether the part sets all of a variable at pos, or has surely done so by then.
func (t *attempt) overwrites(p *part, v *types.Var, pos token.Pos) bool {
	for _, s := range p.Stmts {
		assign, ok := s.(*ast.AssignStmt)
		if !ok || assign.Tok != token.ASSIGN && assign.Tok != token.DEFINE {
			continue
		}
		for _, target := range assign.Lhs {
			if source.VarOf(t.info, target) == v && (target.Pos() == pos || s.End() <= pos) {
				return true
			}
		}
	}
	return false
}
