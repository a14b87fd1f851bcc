package main

// batchSize is the most requests that one round routes.
const batchSize = 192

// A Layout is the outcome of routing.
type Layout struct {
	paths      []Path    // in the order in which they were laid
	impossible []Request // cut off by walls and wires
	retries    int
	rounds     int
}

// solve lays a path in the maze for every request that has one left. It ends
// because the first request of a round cannot lose.
func solve(m *Maze, pending []Request) *Layout {
	layout := new(Layout)
	pool := newPool(m, min(batchSize, len(pending)))
	for len(pending) > 0 {
		batch := pending[:min(batchSize, len(pending))]
		paths := make([]Path, len(batch))
		//par:task
		for i, request := range batch {
			paths[i] = pool[i].route(m, request)
		}
		losers := layout.commit(m, batch, paths)
		pending = append(losers, pending[len(batch):]...)
	}
	return layout
}

// commit ends a round. It lays the paths in order, and returns the requests
// whose paths crossed an earlier one.
func (l *Layout) commit(m *Maze, batch []Request, paths []Path) (losers []Request) {
	for i, path := range paths {
		switch {
		case path == nil:
			l.impossible = append(l.impossible, batch[i])
		case m.lay(path):
			l.paths = append(l.paths, path)
		default:
			losers = append(losers, batch[i])
		}
	}
	l.retries += len(losers)
	l.rounds++
	return losers
}

// length returns the number of cells on all paths.
func (l *Layout) length() int {
	n := 0
	for _, path := range l.paths {
		n += len(path)
	}
	return n
}

// checksum hashes the paths in order.
func (l *Layout) checksum() uint64 {
	var sum uint64
	for _, path := range l.paths {
		for _, at := range path {
			sum = sum*1099511628211 + uint64(at)
		}
	}
	return sum
}
