package state

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
)

// A zone is the code of a cache, from its first lookup to where hits and misses meet again.
//
// After a hit and after the update, the code runs straight to the end of the zone, and hands on the same function of
// the entry. All else in the zone follows a miss, and computes from the key alone. It may give up without an
// update: then it does so for that key every time.
type zone struct {
	*Catalog
	fn      *heap.Func
	update  *operation
	lookups []*operation // that are tested; the first dominates the others
	rereads []*operation // that come when the entry is settled

	upkeep map[ssa.Instruction]bool // what makes the map on first use, and then loads it

	blocks   []*ssa.BasicBlock
	end      *ssa.BasicBlock          // nil if the function returns
	settled  map[ssa.Instruction]bool // after a hit or the update
	computes map[ssa.Instruction]bool // what finds the cache, and makes an entry

	lock        ssa.Value                // nil if it has none
	locks, held map[ssa.Instruction]bool // the calls of the lock, and what runs under it
	bare        map[*ssa.BasicBlock]bool // the blocks that end under the lock, other than in a miss that may take time
	duplicates  bool                     // the lock is not held from a miss to the update
}

func (z *zone) isOperation(instr ssa.Instruction) bool {
	return instr == z.update.instr || operationAt(z.lookups, instr) != nil || operationAt(z.rereads, instr) != nil
}

func operationAt(ops []*operation, instr ssa.Instruction) *operation {
	if i := slices.IndexFunc(ops, func(op *operation) bool { return op.instr == instr }); i >= 0 {
		return ops[i]
	}
	return nil
}

// findLookups finds those for the entry of the update.
func (z *zone) findLookups(ops []*operation) bool {
	u := z.update
	for _, op := range ops {
		if op.stored != nil || op.plain != u.plain || (op.key == nil) != (u.key == nil) || !same(op.place, u.place) || u.key != nil && unboxed(op.key) != unboxed(u.key) {
			continue
		}
		if own := *op; own.findTest() && !precedes(u.instr, op.instr) {
			z.lookups = append(z.lookups, &own)
		} else if op.ok == nil {
			z.rereads = append(z.rereads, op)
		}
	}
	first := slices.IndexFunc(z.lookups, func(l *operation) bool {
		return !slices.ContainsFunc(z.lookups, func(other *operation) bool { return other != l && !precedes(l.instr, other.instr) })
	})
	if first < 0 {
		return false
	}
	z.lookups[0], z.lookups[first] = z.lookups[first], z.lookups[0]
	return true
}

// A tail is a way on from an operation after which the entry is settled, for as long as that has no branch.
type tail struct {
	from   *operation
	blocks []*ssa.BasicBlock // the first is that of the operation
}

func newTail(from *operation, next *ssa.BasicBlock) tail {
	t := tail{from, []*ssa.BasicBlock{from.instr.Block()}}
	for next != nil && !slices.Contains(t.blocks, next) {
		t.blocks = append(t.blocks, next)
		next = onlySuccessor(next)
	}
	return t
}

func onlySuccessor(b *ssa.BasicBlock) *ssa.BasicBlock {
	if len(b.Succs) != 1 {
		return nil
	}
	return b.Succs[0]
}

// findBlocks finds the end of the zone, and checks that all tails get there with the same results.
func (z *zone) findBlocks() bool {
	var tails []tail
	for _, l := range z.lookups {
		tails = append(tails, newTail(l, l.hit))
	}
	switch u, b := z.update, z.update.instr.Block(); {
	case len(uses(u.ok)) == 0:
		tails = append(tails, newTail(u, onlySuccessor(b)))
	case len(uses(u.ok)) == 1 && condition(b) == u.ok:
		tails = append(tails, newTail(u, b.Succs[0]), newTail(u, b.Succs[1]))
	default:
		return false
	}
	for _, b := range slices.Backward(tails[0].blocks[1:]) {
		if !slices.ContainsFunc(tails, func(t tail) bool { return !slices.Contains(t.blocks[1:], b) }) {
			z.end = b
		}
	}
	start := z.lookups[0].instr.Block()
	for work := slices.Clone(start.Succs); len(work) > 0; work = work[1:] {
		if b := work[0]; b != z.end && !slices.Contains(z.blocks, b) {
			z.blocks, work = append(z.blocks, b), append(work, b.Succs...)
		}
	}
	outside := func(b *ssa.BasicBlock) bool { return b != start && !slices.Contains(z.blocks, b) }
	if slices.Contains(z.blocks, start) || !slices.Contains(z.blocks, z.update.instr.Block()) ||
		slices.ContainsFunc(z.blocks, func(b *ssa.BasicBlock) bool { return slices.ContainsFunc(b.Preds, outside) }) {
		return false
	}
	z.settled = map[ssa.Instruction]bool{}
	want := z.resultsOf(tails[0])
	if want == "" || slices.ContainsFunc(tails[1:], func(t tail) bool { return z.resultsOf(t) != want }) {
		return false
	}
	beyond := func(op *operation) bool {
		return z.end != nil && z.end.Dominates(op.instr.Block()) && !slices.ContainsFunc(z.end.Preds, outside)
	}
	z.rereads = slices.DeleteFunc(z.rereads, func(op *operation) bool { return !z.settled[op.instr] && !beyond(op) })
	return !slices.ContainsFunc(z.lookups, func(l *operation) bool { return outside(l.instr.Block()) || !z.keepsInside(l) })
}

// keepsInside reports whether what a lookup finds is used only after its test, and before the zone has ended.
func (z *zone) keepsInside(l *operation) bool {
	b := l.instr.Block()
	return !slices.ContainsFunc(uses(l.found), func(use ssa.Instruction) bool {
		if _, merges := use.(*ssa.Phi); merges && use.Block() == z.end {
			return false
		}
		if test, ok := use.(*ssa.BinOp); ok && test == condition(b) {
			return false
		}
		return use.Block() == b || !slices.Contains(z.blocks, use.Block())
	})
}

// resultsOf spells out what a tail hands on in terms of the entry. It returns "" if the tail does anything else.
func (z *zone) resultsOf(t tail) string {
	const entry = "entry"
	terms := map[ssa.Value]string{t.from.found: entry}
	if t.from.stored != nil {
		stored := original(t.from.stored)
		if terms[stored] = entry; isBox(stored) {
			inner := stored.(*ssa.MakeInterface).X
			terms[original(inner)] = fmt.Sprint("(", entry, ").", inner.Type())
		}
	}
	term := func(v ssa.Value) string {
		if v = original(v); terms[v] != "" {
			return terms[v]
		} else if c, ok := v.(*ssa.Const); ok {
			return fmt.Sprint(c.Type(), c.Value == nil, exactly(c))
		}
		return fmt.Sprintf("%p", v)
	}
	results := []string{"gives"}
	for i, b := range t.blocks {
		instrs := b.Instrs
		if i == 0 && t.from.stored != nil {
			instrs = instrs[position(t.from.instr)+1:]
		} else if i == 0 {
			continue
		}
		for _, instr := range instrs {
			if _, merges := instr.(*ssa.Phi); b == z.end && !merges {
				return strings.Join(results, " ")
			}
			z.settled[instr] = true
			switch in := instr.(type) {
			case *ssa.Phi:
				if merged := term(in.Edges[slices.Index(b.Preds, t.blocks[i-1])]); b == z.end {
					results = append(results, merged)
				} else {
					terms[in] = merged
				}
			case *ssa.Return:
				for _, v := range in.Results {
					results = append(results, term(v))
				}
				return strings.Join(results, " ")
			default:
				if reread := operationAt(z.rereads, instr); reread != nil {
					terms[reread.found] = entry
				} else if !z.follow(instr, terms, term) && !(i == 0 && len(t.blocks) > 1 && instr == instrs[len(instrs)-1]) {
					return ""
				}
			}
		}
	}
	return ""
}

// follow gives a term to the value of an instruction in a tail, and reports whether it may be there.
func (z *zone) follow(instr ssa.Instruction, terms map[ssa.Value]string, term func(ssa.Value) string) bool {
	switch in := instr.(type) {
	case *ssa.TypeAssert:
		terms[in] = fmt.Sprint("(", term(in.X), ").", in.AssertedType)
		return !in.CommaOk
	case *ssa.FieldAddr:
		terms[in] = fmt.Sprint("&(", term(in.X), ").", in.Field)
	case *ssa.Field:
		terms[in] = fmt.Sprint("(", term(in.X), ").", in.Field)
	case *ssa.MakeInterface:
		terms[in] = fmt.Sprint(in.Type(), "(", in.X.Type(), " ", term(in.X), ")")
	case *ssa.UnOp:
		terms[in] = fmt.Sprint(in.Op, "(", term(in.X), ")")
		return in.Op == token.MUL && (!isLocal(in.X) || original(in) != in)
	case *ssa.Store:
		return setsResult(in)
	case *ssa.DebugRef, *ssa.Jump, *ssa.RunDefers, *ssa.Extract:
	default:
		return isLockCall(instr)
	}
	return true
}

// setsResult reports whether a store only hands a value to the return that follows.
func setsResult(store *ssa.Store) bool { return isLocal(store.Addr) && len(store.Block().Succs) == 0 }

func isBox(v ssa.Value) bool {
	_, ok := v.(*ssa.MakeInterface)
	return ok
}

func exactly(c *ssa.Const) string {
	if c.Value == nil {
		return ""
	}
	return c.Value.ExactString()
}
