package draw

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/parc/parc/internal/picture"
)

var dotStyles = map[picture.Kind]string{
	picture.Variable: `shape=ellipse`,
	picture.Single:   `shape=box`,
	picture.Summary:  `shape=box, peripheries=2, style=filled, fillcolor="#e8e8e8"`,
}

// Graphviz reads backslash escapes and HTML entities in a quoted label.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)

// DOT returns a graph in Graphviz's language, with a caption under its title.
func DOT(g *picture.Graph, caption string) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "digraph heap {\n\tlabel=%s;\n\tlabelloc=t;\n", quote(g.Title, caption))
	for i, n := range g.Nodes {
		fmt.Fprintf(&out, "\tn%d [label=%s, %s];\n", i, quote(append([]string{n.Label}, n.Notes...)...), dotStyles[n.Kind])
	}
	for _, e := range merged(g) {
		fmt.Fprintf(&out, "\tn%d -> n%d", e.From, e.To)
		if e.Label != "" {
			fmt.Fprintf(&out, " [label=%s]", quote(e.Label))
		}
		out.WriteString(";\n")
	}
	out.WriteString("}\n")
	return out.Bytes()
}

func quote(lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = dotEscaper.Replace(printable(line))
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}
