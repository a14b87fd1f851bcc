// Package picture is the form in which an analysis shows its heap graph to the user.
package picture

import "slices"

// A Graph is the heap at one task. Its texts are plain, and hold the user's names.
type Graph struct {
	Title string // the kind of graph, such as "shape graph"
	Nodes []Node
	Edges []Edge
}

// A Node is a variable, or stands for objects.
type Node struct {
	Kind  Kind
	Label string   // a variable's name, or a type
	Notes []string // what the analysis knows, one short line each
}

// A Kind is a kind of node.
type Kind uint8

const (
	Variable Kind = iota
	Single        // one object
	Summary       // any number of objects
)

// An Edge joins two nodes, by their indices. Its label is the field, and is empty for a variable.
type Edge struct {
	From, To int
	Label    string
}

// Add adds a node and returns its index.
func (g *Graph) Add(kind Kind, label string, notes ...string) int {
	g.Nodes = append(g.Nodes, Node{kind, label, notes})
	return len(g.Nodes) - 1
}

// Variable returns the index of the node for a variable, which it adds if need be.
func (g *Graph) Variable(name string) int {
	if i := slices.IndexFunc(g.Nodes, func(n Node) bool { return n.Kind == Variable && n.Label == name }); i >= 0 {
		return i
	}
	return g.Add(Variable, name)
}

// Link adds an edge, unless it is there.
func (g *Graph) Link(from, to int, label string) {
	if e := (Edge{from, to, label}); !slices.Contains(g.Edges, e) {
		g.Edges = append(g.Edges, e)
	}
}
