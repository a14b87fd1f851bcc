// Package cost estimates how long code runs.
//
// The estimates only choose between plans that are all correct, and word the reports.
package cost

import (
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
)

// Costs are in SSA instructions.
const (
	trips     = 40 // assumed for each loop and each recursion
	ceiling   = 1e12
	mathCall  = 20
	slowCall  = 150  // formatting, output, locks
	heavyCall = 1000 // the rest of the library, such as hashes and sorts
)

// A Model remembers the cost of each function.
type Model struct {
	facts  effect.Facts
	funcs  map[*heap.Func]float64
	depths map[*ssa.Function][]int
}

// New returns a model of a program.
func New(facts effect.Facts) *Model {
	return &Model{facts, map[*heap.Func]float64{}, map[*ssa.Function][]int{}}
}

// Each yields the cost of each instruction of f, for one run of the block from.
func (m *Model) Each(f *heap.Func, from *ssa.BasicBlock, visit func(ssa.Instruction, float64)) {
	depth := m.loopDepths(f.SSA)
	repeats := func(instr ssa.Instruction) float64 {
		n := 1.0
		for range depth[instr.Block().Index] - depth[from.Index] {
			n *= trips
		}
		return n
	}
	marks := map[ssa.Instruction]bool{}
	for in := range f.Instrs {
		if in.Op == heap.Call && in.Mode == heap.Now && in.SSA != nil {
			visit(in.SSA, repeats(in.SSA)*m.call(in))
		}
		marks[in.SSA] = marks[in.SSA] || in.Op == heap.Mark
	}
	for _, block := range f.SSA.Blocks {
		for _, instr := range block.Instrs {
			if !marks[instr] && works(instr) {
				visit(instr, repeats(instr))
			}
		}
	}
}

func works(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.DebugRef, *ssa.Jump, *ssa.Phi, *ssa.Extract, *ssa.ChangeType, *ssa.FieldAddr:
		return false
	case *ssa.Call:
		return instr.Pos().IsValid() // a statement's marker is not
	}
	return true
}

func (m *Model) call(in *heap.Instr) (most float64) {
	for _, callee := range m.facts.Callees(in) {
		most = max(most, m.function(callee))
	}
	return most
}

func (m *Model) function(f *heap.Func) float64 {
	total, known := m.funcs[f]
	if known {
		return total
	}
	m.funcs[f] = trips * trips // what a recursive call costs
	switch {
	case f.Kind != heap.Model:
		m.Each(f, f.SSA.Blocks[0], func(_ ssa.Instruction, cost float64) { total += cost })
		if strings.HasPrefix(f.Name, "(*rand.") {
			total = min(total, mathCall) // their loops are for a rare retry
		} else if f.Kind == heap.Standard && isLight(f) {
			total = min(total, slowCall)
		}
	default:
		total = ownCost(f)
		for in := range f.Instrs {
			total += m.call(in)
		}
	}
	m.funcs[f] = min(total, ceiling)
	return m.funcs[f]
}

// ownCost guesses the cost of a modelled function from its package.
func ownCost(f *heap.Func) float64 {
	switch pkg := packageOf(f); {
	case f.SSA == nil:
		return 0
	case pkg == "math" || pkg == "bits" || pkg == "reflect":
		return mathCall
	case isLight(f):
		return slowCall
	}
	return heavyCall
}

// isLight reports whether a function's package works on short texts and single values, whatever its loops suggest.
func isLight(f *heap.Func) bool {
	return slices.Contains([]string{"fmt", "log", "slog", "os", "sync", "atomic", "context", "time", "strconv", "errors", "filepath", "flag"}, packageOf(f))
}

func packageOf(f *heap.Func) string {
	pkg, _, _ := strings.Cut(strings.TrimLeft(f.Name, "(*"), ".")
	return pkg
}

// loopDepths returns how many loops each block is in.
func (m *Model) loopDepths(fn *ssa.Function) []int {
	if m.depths[fn] == nil {
		depth := make([]int, len(fn.Blocks))
		for _, header := range fn.Blocks {
			for block := range Loop(header) {
				depth[block.Index]++
			}
		}
		m.depths[fn] = depth
	}
	return m.depths[fn]
}

// Loop returns the blocks of the natural loop that begins at header. It is empty if there is none.
func Loop(header *ssa.BasicBlock) map[*ssa.BasicBlock]bool {
	var blocks map[*ssa.BasicBlock]bool
	var add func(*ssa.BasicBlock)
	add = func(b *ssa.BasicBlock) {
		if !blocks[b] {
			blocks[b] = true
			for _, pred := range b.Preds {
				add(pred)
			}
		}
	}
	for _, pred := range header.Preds {
		if header.Dominates(pred) {
			if blocks == nil {
				blocks = map[*ssa.BasicBlock]bool{header: true}
			}
			add(pred)
		}
	}
	return blocks
}
