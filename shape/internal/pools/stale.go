package pools

import (
	"fmt"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/shape/internal/subset"
)

// The bounds on the search for a store to one field: the blocks visited, and the depth of calls.
const maxVisits, maxDepth = 2000, 6

// renewed returns the fields that are set after every Get before they are read, or to nil before every Put. It returns
// nil unless all the items are pointers of one type.
func (fam *family) renewed(boxes subset.Set) *fields {
	var tag *heap.Tag
	for box := range boxes.All {
		own := fam.points.Site(box).Tag
		if own == nil || own.Type == nil || own.Reflects || tag != nil && own != tag {
			return nil
		}
		tag = own
	}
	if tag == nil {
		return nil
	}
	pointer, ok := tag.Type.Underlying().(*types.Pointer)
	if !ok {
		return nil
	}
	found := &fields{of: fam.points.Prog.Layout(pointer.Elem()), tag: tag}
	for _, offset := range found.of.Pointers {
		s := &search{family: fam, offset: offset, class: found.of.Cells[offset].Class}
		if !found.of.Cells[offset].Many && (all(fam.gets, s.setAfter) || all(fam.puts, s.clearedBefore)) {
			found.offsets = append(found.offsets, offset)
		}
	}
	return found
}

func all[T any](list []T, test func(T) bool) bool {
	return !slices.ContainsFunc(list, func(x T) bool { return !test(x) })
}

// A search looks for the stores to one field of an item.
type search struct {
	*family
	offset int
	class  heap.Class
	visits int
}

// aliases are the variables that surely refer to the item, each with its offset, or to its box.
type aliases map[heap.Var]int

const inBox = -2

// passed returns the aliases that some variables get from others.
func (known aliases) passed(from, to []heap.Var) aliases {
	result := aliases{}
	for i := range min(len(from), len(to)) {
		if at, ok := known[from[i]]; ok {
			result[to[i]] = at
		}
	}
	return result
}

// An activation is one run of a function on the paths from a Get.
type activation struct {
	depth   int
	seen    map[string]bool
	returns func(known aliases, results []heap.Var) bool
}

// setAfter reports whether no path from a Get reads the field, or loses sight of the item, before it sets the field.
func (s *search) setAfter(get *heap.Func) bool {
	return s.inCallers(get, 0)(aliases{1: inBox}, []heap.Var{1})
}

// inCallers returns how the search goes on when a function returns that it has not entered by a call.
func (s *search) inCallers(f *heap.Func, depth int) func(aliases, []heap.Var) bool {
	return func(known aliases, results []heap.Var) bool {
		if len(known.passed(results, results)) == 0 {
			return true
		}
		return !s.points.CalledByWorld(f) && all(s.points.Callers(f), func(call *heap.Instr) bool {
			b, index := locate(call)
			act := &activation{depth + 1, map[string]bool{}, s.inCallers(call.Func, depth+1)}
			return !s.constants.Runs(call) || isExact(call.Func) && s.sets(act, b, index+1, known.passed(results, call.Results))
		})
	}
}

func isExact(f *heap.Func) bool { return f.Kind != heap.Model || f.Exact }

// sets follows all the paths from a place in a block.
func (s *search) sets(act *activation, b *heap.Block, index int, known aliases) bool {
	if s.visits++; s.visits > maxVisits || act.depth > maxDepth {
		return false
	}
	known = maps.Clone(known)
	for i := index; i < len(b.Instrs); i++ {
		in := b.Instrs[i]
		uses := slices.Collect(in.Uses)
		used := known.passed(uses, uses)
		for v := range in.Defs {
			if in.Op != heap.Phi {
				delete(known, v)
			}
		}
		stored, lost := used[in.Src]
		switch at := used[in.Addr]; {
		case in.Op == heap.Return:
			return !s.constants.Runs(in) || act.returns(used, in.Args)
		case len(used) == 0 || in.Op == heap.Phi:
		case in.Op == heap.Narrow:
			known[in.Dst] = inBox
		case in.Op == heap.Copy && len(in.Args) == 1 && in.View == nil && in.Offset != heap.Anywhere:
			known[in.Dst] = used[in.Args[0]] + in.Offset
		case in.Op == heap.Store && lost && stored == 0 && boxesPointer(in):
			known[in.Addr] = inBox
		case in.Op == heap.Load && at == inBox:
			known[in.Dst] = 0
		case (in.Op == heap.Load || in.Op == heap.Store) && !lost && in.Offset != heap.Anywhere:
			if at+in.Offset == s.offset {
				return in.Op == heap.Store
			}
		case in.Op == heap.Call && in.Mode == heap.Deferred:
			if !s.setsInCall(act, in, used, func(aliases, []heap.Var) bool { return true }) {
				return false
			}
		case in.Op == heap.Call && in.Mode == heap.Now:
			return s.setsInCall(act, in, used, func(inside aliases, results []heap.Var) bool {
				after := inside.passed(results, in.Results)
				maps.Copy(after, known)
				return s.sets(act, b, i+1, after)
			})
		default:
			return false
		}
	}
	return all(b.Succs, func(next *heap.Block) bool {
		after := aliases{}
		for v, at := range known {
			for _, held := range carried(b, next, v) {
				after[held] = at
			}
		}
		key := fmt.Sprint(next.Index, after)
		seen := act.seen[key]
		act.seen[key] = true
		return seen || s.sets(act, next, 0, after)
	})
}

func boxesPointer(in *heap.Instr) bool {
	box, ok := in.SSA.(*ssa.MakeInterface)
	if ok {
		_, ok = box.X.Type().Underlying().(*types.Pointer)
	}
	return ok
}

func (s *search) setsInCall(act *activation, call *heap.Instr, known aliases, returns func(aliases, []heap.Var) bool) bool {
	return all(s.points.Targets(call), func(callee *heap.Func) bool {
		return slices.Contains(s.puts, callee) || isExact(callee) &&
			s.sets(&activation{act.depth + 1, map[string]bool{}, returns}, callee.Blocks[0], 0, known.passed(call.Args, callee.Params))
	})
}

// clearedBefore reports whether the field is nil at each call of a Put.
func (s *search) clearedBefore(put *heap.Func) bool {
	return !s.points.CalledByWorld(put) && all(s.points.Callers(put), func(call *heap.Instr) bool {
		var pointer heap.Var
		for in := range call.Func.Instrs {
			if in.Op == heap.Store && in.Addr == call.Args[2] {
				pointer = in.Src // into a new box
			}
		}
		return !s.constants.Runs(call) || s.clearedAt(call, pointer, 0)
	})
}

// clearedAt reports whether the last store to the field before a call is one of nil, on the only path that leads there.
func (s *search) clearedAt(call *heap.Instr, pointer heap.Var, depth int) bool {
	f := call.Func
	if pointer == 0 || call.Mode != heap.Now || !isExact(f) || depth > maxDepth {
		return false
	}
	b, index := locate(call)
	for instrs := b.Instrs[:index]; ; instrs = b.Instrs {
		if cleared, decided := s.clears(instrs, pointer, 0, 0); decided {
			return cleared
		}
		if len(b.Preds) != 1 {
			break
		}
		b = b.Preds[0]
	}
	param := slices.Index(f.Params, pointer)
	return b.Index == 0 && param > 0 && !s.points.CalledByWorld(f) && all(s.points.Callers(f), func(call *heap.Instr) bool {
		return !s.constants.Runs(call) || param < len(call.Args) && s.clearedAt(call, call.Args[param], depth+1)
	})
}

// clears looks for the last of some instructions that may set the field. The pointer is to a place in the item, or is 0.
func (s *search) clears(instrs []*heap.Instr, pointer heap.Var, at, depth int) (cleared, decided bool) {
	for i, in := range slices.Backward(instrs) {
		switch {
		case slices.Contains(slices.Collect(in.Defs), pointer):
			if pointer = s.loadedBefore(in, instrs[:i]); pointer == 0 {
				return false, true
			}
		case in.Op == heap.Store && in.Src == 0:
			if offset, ok := offsetFrom(in.Func, pointer, in.Addr); ok && in.Pointer && at+offset+in.Offset == s.offset {
				return true, true
			}
		case in.Op == heap.Store:
			if s.mayBeField(in) {
				return false, true
			}
		case in.Op == heap.Call && in.Mode == heap.Now:
			if in.Callee == nil || !isExact(in.Callee) || len(in.Callee.Blocks) > 1 || depth > maxDepth {
				return false, true
			}
			param, inner := heap.Var(0), 0
			for i, arg := range in.Args {
				if offset, ok := offsetFrom(in.Func, pointer, arg); ok {
					param, inner = in.Callee.Params[i], at+offset
				}
			}
			if cleared, decided := s.clears(in.Callee.Blocks[0].Instrs, param, inner, depth+1); decided {
				return cleared, true
			}
		case in.Op == heap.Call || in.Op == heap.Perform:
			return false, true
		}
	}
	return false, false
}

// loadedBefore returns the variable into which the same value as a load's has been loaded earlier, or 0.
func (s *search) loadedBefore(load *heap.Instr, earlier []*heap.Instr) heap.Var {
	for i, in := range slices.Backward(earlier) {
		if load.Class.Holder == heap.Variable && in.Op == heap.Load && in.Addr == load.Addr {
			variable := &search{family: s.family, class: load.Class}
			if _, changes := variable.clears(earlier[i+1:], 0, 0, 0); !changes {
				return in.Dst
			}
		}
	}
	return 0
}

func (s *search) mayBeField(store *heap.Instr) bool {
	return s.points.ClassAt(s.points.Of(store.Func, store.Addr), store.Class).MayAlias(s.class)
}

// offsetFrom returns how far past one reference another surely points.
func offsetFrom(f *heap.Func, base, v heap.Var) (int, bool) {
	if base == 0 || v == base {
		return 0, base != 0
	}
	for in := range f.Instrs {
		if in.Dst == v && in.Op == heap.Copy && len(in.Args) == 1 && in.View == nil && in.Offset != heap.Anywhere {
			offset, ok := offsetFrom(f, base, in.Args[0])
			return offset + in.Offset, ok
		}
	}
	return 0, false
}
