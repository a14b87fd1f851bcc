package main

// A Graph is a ring of vertices.
type Graph struct {
	first *Vertex
}

// newGraph returns a ring of n >= 1 pendulums at rest. The first is held at
// the angle widest and the others at even fractions of it.
func newGraph(n int, widest float64) *Graph {
	first := &Vertex{angle: widest}
	last := first
	for i := 1; i < n; i++ {
		v := &Vertex{angle: widest * float64(i) / float64(n)}
		last.next = v
		last = v
	}
	last.next = first
	return &Graph{first: first}
}

// buildGraphs returns n rings of assorted lengths.
func buildGraphs(n int) []*Graph {
	graphs := make([]*Graph, n)
	for i := range graphs {
		graphs[i] = newGraph(16+i%17, 0.5+2*float64(i)/float64(n))
	}
	return graphs
}

// updateGraphs marks and updates each vertex once.
func updateGraphs(graphs []*Graph) {
	for i := 0; i < len(graphs); i++ {
		g := graphs[i]
		//par:task
		{
			for v := g.first; !v.marked; v = v.next {
				v.marked = true
				v.update()
			}
		}
	}
}

// A summary holds totals over vertices.
type summary struct {
	vertices, marked int
	angle, energy    float64
}

func summarize(graphs []*Graph) summary {
	var s summary
	for _, g := range graphs {
		for v := g.first; ; v = v.next {
			s.vertices++
			if v.marked {
				s.marked++
			}
			s.angle += v.angle
			s.energy += v.energy()
			if v.next == g.first {
				break
			}
		}
	}
	return s
}
