package lower

import (
	"cmp"
	"go/types"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/frontend/internal/assembly"
	"github.com/parc/parc/frontend/internal/load"
	"github.com/parc/parc/internal/heap"
)

// foreign is what is known of the code that is in assembly, or is reached by name.
type foreign struct {
	assembly  map[*load.Package]*assembly.Package
	linknamed map[string]bool // the symbols on either side of a go:linkname
}

var linkname = regexp.MustCompile(`(?m)^[ \t]*//go:linkname[ \t]+(\S+)(?:[ \t]+(\S+))?`)

func (p *program) findLinknames(pkgs []*load.Package) {
	p.foreign = foreign{map[*load.Package]*assembly.Package{}, map[string]bool{}}
	for _, pkg := range pkgs {
		if pkg.Standard || pkg.Package.Imports["unsafe"] == nil {
			continue
		}
		for _, file := range pkg.Files {
			for _, names := range linkname.FindAllSubmatch(file.Text, -1) {
				p.linknamed[pkg.Listed.PkgPath+"."+string(names[1])] = true
				p.linknamed[string(names[2])] = true
			}
		}
	}
	for _, pkg := range pkgs { // the linker knows each command by one name
		for symbol := range maps.Clone(p.linknamed) {
			if name, ok := strings.CutPrefix(symbol, "main."); ok && pkg.Name == "main" {
				p.linknamed[pkg.Listed.PkgPath+"."+name] = true
			}
		}
	}
}

// assembled returns the model of a function without a body: what its assembly does, if that can be told.
func (p *program) assembled(fn *ssa.Function) model {
	pkg := p.packageOf(fn)
	if pkg == nil || !pkg.Open || len(pkg.SFiles) == 0 || fn.Signature.Recv() != nil {
		return opaque
	}
	if p.assembly[pkg] == nil {
		includes := []string{pkg.Listed.Dir}
		for _, runtime := range p.byPath["runtime"] {
			includes = append(includes, runtime.Listed.Dir, filepath.Join(runtime.Listed.Dir, "..", "..", "pkg", "include"))
		}
		p.assembly[pkg] = assembly.Read(pkg.SFiles, includes, p.listing.GOARCH, p.listing.Read)
	}
	effect, found := p.assembly[pkg].Func(fn.Name(), fn.Signature, pkg.Sizes)
	if !found {
		return opaque
	}
	if effect.Unknown {
		return append(slices.Clone(opaque), func(m *modeller) {
			for _, symbol := range p.assembly[pkg].Names() {
				m.expose(cmp.Or(symbol.Pkg, pkg.Listed.PkgPath)+"."+symbol.Name, "is used by assembly")
			}
		})
	}
	return model{func(m *modeller) { m.assemble(effect, p.ssa.Package(pkg.Types)) }}
}

func (m *modeller) assemble(effect assembly.Effect, pkg *ssa.Package) {
	var operands []value
	for i, arg := range m.args {
		m.use(arg, effect.Params[i])
		operands = append(operands, arg)
	}
	for _, name := range slices.Sorted(maps.Keys(effect.Variables)) {
		if g := pkg.Var(name); g != nil {
			operands = append(operands, m.static(m.prog.globalSite(g), g.Type()))
			m.use(operands[len(operands)-1], effect.Variables[name])
		} else if effect.Variables[name]&assembly.Writes != 0 {
			m.perform(heap.Opaque, "calls "+m.fn.Name+", whose assembly keeps state of its own")
		}
	}
	moved := m.zero(unsafePointer)
	if effect.MovesPointers {
		moved = m.below(value{vars: flatten(operands)}, true)
		m.storeSilently(moved, 0, moved)
	}
	for i, r := range m.results {
		m.results[i].vars = slices.Repeat(moved.vars, len(m.layout(r.typ).Pointers))
		if m.results[i].vars == nil {
			m.results[i] = m.zero(r.typ)
		}
	}
}

// use records what assembly does with one operand. A pointer to a number may stand for a whole array.
func (m *modeller) use(operand value, use assembly.Use) {
	if len(operand.vars) == 0 {
		return
	}
	direct := operand
	switch t := operand.typ.Underlying().(type) {
	case *types.Slice:
	case *types.Pointer:
		if _, number := t.Elem().Underlying().(*types.Basic); number {
			direct = m.allOf(operand).as(bytesType)
		}
	default:
		direct = m.allOf(operand).as(bytesType)
	}
	if use&assembly.Reads != 0 {
		m.read(direct)
	}
	if use&assembly.Writes != 0 {
		m.touch(direct)
	}
	if use&assembly.ReadsBelow != 0 {
		m.read(m.below(operand, false).as(bytesType))
	}
	if use&assembly.WritesBelow != 0 {
		m.touch(m.below(operand, false).as(bytesType))
	}
}

// allOf returns a reference to anywhere in all that a value directly refers to.
func (b *builder) allOf(v value) value {
	all, _ := b.union(unsafePointer, 0, v)
	return b.anywhere(all)
}

// below returns a reference to all that can be loaded from there at any depth, and perhaps to that itself.
func (b *builder) below(v value, itself bool) value {
	next := func(from value) value { return b.loadSilently(from, 0, unsafePointer) }
	first := b.allOf(v)
	if !itself {
		first = next(first)
	}
	return b.gathered(first, next)
}
