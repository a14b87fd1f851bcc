package lockset

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/operator"
)

// A lock is found by an address, so all accesses to one location must use the same one. They do if each
// locks the value of one type around the location: two such values are the same or lie apart.

// largestUnit is the size in bytes above which the parts of a value get locks of their own.
const largestUnit = 512

// chooseUnits finds the accesses that may conflict, and for each set of them a type to lock.
func (a *analysis) chooseUnits() {
	all := slices.DeleteFunc(a.current(), func(acc *access) bool { return !acc.shared })
	leader := map[*access]*access{}
	var find func(*access) *access
	find = func(acc *access) *access {
		if leader[acc] != acc {
			leader[acc] = find(leader[acc])
		}
		return leader[acc]
	}
	writers, touchers := map[int][]*access{}, map[int][]*access{}
	for _, acc := range all {
		leader[acc], acc.contended = acc, acc.id != nil
		for _, sp := range acc.spots {
			if !a.shared[sp.site] || a.owned[sp.site] {
				continue
			}
			for _, k := range a.touchedKeys(sp) {
				touchers[k] = append(touchers[k], acc)
			}
			for _, k := range a.writtenKeys(sp) {
				if sp.write || a.owners[sp.cell] { // to load an owner's cell is to take what it owns
					writers[k] = append(writers[k], acc)
				}
			}
		}
	}
	for k, list := range writers {
		for _, acc := range slices.Concat(list, touchers[k]) {
			if len(touchers[k]) > 0 {
				acc.contended, leader[find(acc)] = true, find(list[0])
			}
		}
	}
	sets := map[*access][]*access{}
	for _, acc := range all {
		if acc.contended && len(acc.units) > 0 {
			sets[find(acc)] = append(sets[find(acc)], acc)
		}
	}
	groups := 0
	for _, acc := range all {
		if set := sets[find(acc)]; len(set) > 0 && set[0] == acc && !a.shareUnit(set) {
			groups++
			for _, member := range set {
				whole := member.units[0]
				whole.Action, whole.Number = operator.LockGroup, groups
				member.lock = &whole
			}
		}
	}
}

// shareUnit gives some accesses the largest fit type that they can all lock, if there is one.
func (a *analysis) shareUnit(set []*access) (found bool) {
	for _, candidate := range set[0].units {
		var chosen []*unit
		for _, acc := range set {
			if i := slices.IndexFunc(acc.units, func(u unit) bool { return sameType(u.typ, candidate.typ) }); i >= 0 {
				chosen = append(chosen, &acc.units[i])
			}
		}
		if len(chosen) < len(set) || found && a.size(candidate.typ) > largestUnit || a.mayStraddle(candidate.typ) {
			continue
		}
		for i, acc := range set {
			acc.lock, found = chosen[i], true
		}
	}
	return found
}

func (a *analysis) size(t types.Type) int64 {
	return a.prog.FileAt(a.loop.Stmt.Pos()).Pkg.Sizes.Sizeof(t)
}

// mayStraddle reports whether two values of a type may overlap, as arrays that are made from slices can.
func (a *analysis) mayStraddle(t types.Type) bool {
	if _, isArray := t.Underlying().(*types.Array); !isArray {
		return false
	}
	for _, fn := range a.points.Funcs {
		for in := range fn.Instrs {
			if view, ok := in.SSA.(*ssa.SliceToArrayPointer); ok && sameType(elem(view.Type()), t) {
				return true
			}
		}
	}
	return slices.ContainsFunc(a.current(), func(acc *access) bool {
		return slices.ContainsFunc(acc.spots, func(sp spot) bool { return sp.write && sp.site.Unknown() })
	})
}
