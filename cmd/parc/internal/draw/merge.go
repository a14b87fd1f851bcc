package draw

import (
	"slices"
	"strings"

	"github.com/parc/parc/internal/picture"
)

// merged returns one edge for each ordered pair of joined nodes, with all their labels.
func merged(g *picture.Graph) (edges []picture.Edge) {
	labels := map[picture.Edge][]string{}
	for _, e := range g.Edges {
		pair := picture.Edge{From: e.From, To: e.To}
		known, seen := labels[pair]
		if !seen {
			edges = append(edges, pair)
		}
		if e.Label != "" && !slices.Contains(known, e.Label) {
			known = append(known, e.Label)
		}
		labels[pair] = known
	}
	for i, pair := range edges {
		edges[i].Label = strings.Join(labels[pair], ", ")
	}
	return edges
}
