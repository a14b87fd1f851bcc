package shape

import (
	"cmp"
	"go/ast"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/picture"
)

// Picture returns the graph of the last analysis that a region needed.
func (f *facts) Picture(set *effect.Set) *picture.Graph {
	names := variableNames(set.Region.Func)
	name := func(v heap.Var) string { return names[v] }
	if p := cmp.Or(f.about(set).shapes.Picture(name), f.about(set).reach.Picture(name)); p != nil {
		return p
	}
	return f.pointsTo(set, names)
}

// pointsTo draws the objects that a region touches, by type, from its points-to escape graph.
func (f *facts) pointsTo(set *effect.Set, names map[heap.Var]string) *picture.Graph {
	const most = 30
	p := &picture.Graph{Title: "points-to graph"}
	type identity struct {
		label string
		root  heap.Var
		fresh bool
	}
	byIdentity, drawn := map[identity]int{}, map[*effect.Object]int{}
	for _, o := range set.Objects {
		if o.Places.IsEmpty() || o.Site != nil && o.Site.Tag != nil || len(p.Nodes) >= most {
			continue
		}
		id := identity{f.Site(o.Places.Min()).String(), o.Root, o.Fresh}
		if _, ok := byIdentity[id]; !ok {
			byIdentity[id] = drawObject(p, o, id.label, names[o.Root])
		}
		drawn[o] = byIdentity[id]
	}
	for _, o := range set.Objects {
		for _, e := range o.Edges {
			from, hasFrom := drawn[e.From]
			if to, ok := drawn[o]; ok && hasFrom && e.Tag == nil {
				p.Link(from, to, f.fieldName(e))
			}
		}
	}
	for _, a := range set.Accesses {
		if i, ok := drawn[a.Object]; ok && a.Write && !slices.Contains(p.Nodes[i].Notes, "written") {
			p.Nodes[i].Notes = append(p.Nodes[i].Notes, "written")
		}
	}
	return p
}

func drawObject(p *picture.Graph, o *effect.Object, label, variable string) int {
	switch {
	case o.Fresh:
		return p.Add(picture.Summary, label, "made by the task")
	case o.Root == 0:
		return p.Add(picture.Summary, label)
	}
	i := p.Add(picture.Single, label)
	if variable != "" {
		p.Link(p.Variable(variable), i, "")
	}
	return i
}

func (f *facts) fieldName(e effect.Edge) string {
	place := e.From.Places.Min()
	site := f.Site(place)
	if offset := place - f.Base(site) + e.Offset; offset < len(site.Layout.Cells) {
		return site.Layout.Cells[offset].Holder
	}
	return ""
}

// variableNames returns the user's names for the variables of a function that hold tasks.
func variableNames(f *heap.Func) map[heap.Var]string {
	names := map[heap.Var]string{}
	note := func(value ssa.Value, name string) {
		if vars := f.Values[value]; len(vars) == 1 && names[vars[0]] == "" {
			names[vars[0]] = name
		}
	}
	for _, p := range f.SSA.Params {
		note(p, p.Name())
	}
	for _, block := range f.SSA.Blocks {
		for _, instr := range block.Instrs {
			if ref, ok := instr.(*ssa.DebugRef); ok {
				if id, ok := ref.Expr.(*ast.Ident); ok && ref.Object().Pos().IsValid() && ref.Object().Parent() != nil {
					note(ref.X, id.Name)
				}
			}
		}
	}
	delete(names, 0)
	return names
}
