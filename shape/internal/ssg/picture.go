package ssg

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/picture"
)

// Picture returns the graph in which the region begins, or nil if the analysis has not run. As in the
// paper it is one graph for all cases, whose nodes are named by their variables.
func (o *Oracle) Picture(variableName func(heap.Var) string) *picture.Graph {
	if o.shown == nil {
		return nil
	}
	g, names := o.shown.merged(variableName)
	p := &picture.Graph{Title: "shape graph"}
	for _, n := range g.nodes[1:] {
		kind := picture.Summary
		if n.single {
			kind = picture.Single
		}
		p.Add(kind, n.kind.String(), g.notes(n)...)
	}
	for i, n := range g.nodes[1:] {
		for s := range n.kind.own.all {
			for to := range (n.out[s] &^ beyond.set()).all {
				p.Link(i, int(to)-1, g.selectors[s].name)
			}
		}
		for _, name := range strings.Fields(names[i+1]) {
			p.Link(p.Variable(name), i, "")
		}
	}
	return p
}

// merged returns the union of the region's graphs, and for each node the variables that point to it.
func (a *analysis) merged(variableName func(heap.Var) string) (*graph, []string) {
	all, names := newGraph(a.universe), []string{""}
	for _, g := range a.entry.graphs {
		image := make([]refs, len(g.nodes))
		for r := range g.present().all {
			label := ""
			for _, b := range g.vars {
				if b.to == r && b.name.isLocal() && variableName(heap.Var(b.name)) != "" {
					label += variableName(heap.Var(b.name)) + " "
				}
			}
			at := 1
			for at < len(all.nodes) && (all.nodes[at].kind != g.nodes[r].kind || names[at] != label) {
				at++
			}
			if at == len(all.nodes) && at < maxNodes {
				all.add(node{kind: g.nodes[r].kind, single: label != ""})
				names = append(names, label)
			}
			image[r] = ref(at).set()
		}
		all.absorb(g, image)
	}
	return all, names
}

// sharedBy returns the selectors by which an object of the node may have several references.
func (u *universe) sharedBy(n node) (shared selectors) {
	for s := range n.kind.incoming.all {
		if n.profiles.some(func(p profile) bool { return p.count(s) > 0 && p.total(u.sharedWith(s)) > 1 }) {
			shared |= s.set()
		}
	}
	return shared
}

func (u *universe) notes(n node) []string {
	notes := []string{"not shared by any selector"}
	if shared := u.sharedBy(n); shared != 0 {
		notes[0] = "shared by " + strings.Join(u.names(shared), ", ")
	}
	for s := range n.kind.own.all {
		for t := range n.kind.incoming.all {
			text := fmt.Sprintf("cycle link %s, %s", u.selectors[s].name, u.selectors[t].name)
			used := n.profiles.some(func(p profile) bool { return p.set.has(s) })
			if used && n.profiles.commonLinks()&u.link[s][t] != 0 && !slices.Contains(notes, text) {
				notes = append(notes, text)
			}
		}
	}
	if n.profiles.some(func(p profile) bool { return p.held }) {
		notes = append(notes, "may be in a slice, map or closure")
	}
	return notes
}
