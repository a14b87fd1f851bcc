package rt

// pick chooses one of the ready batches for a worker. Neighbouring tasks tend to share cache lines, so
// each worker follows its own run of batches, and a new run starts as far from the others as it can.
// The shares at the end of a loop are kept for last, so that all workers end together.
func (r *region) pick(w *worker, successor int) *batch {
	if r.inOrder || r.asleep && r.isReady(r.settled) { // a later batch might never end
		seq := r.settled
		for r.state(seq) != ready {
			seq++
		}
		return r.at(seq)
	}
	if r.isReady(successor) && !r.at(successor).opens {
		return r.at(successor)
	}
	if len(r.shares) > 0 {
		if b := r.farthest(r.shares[0]); b != nil {
			return b
		}
		for i := range r.shares {
			if share := (w.share + i) % len(r.shares); share > 0 && r.isReady(r.shares[share]) {
				w.share = share
				return r.at(r.shares[share])
			}
		}
	}
	return r.farthest(r.next)
}

func (r *region) isReady(seq int) bool {
	return r.first <= seq && seq < r.next && r.state(seq) == ready
}

// farthest returns the start of a run of ready batches that nobody follows, or else the middle of the
// longest. It looks only before end, and may return nil.
func (r *region) farthest(end int) *batch {
	start, longest := 0, 0
	for seq := r.settled; seq < end; seq++ {
		if r.state(seq) != ready {
			continue
		}
		if seq > r.settled && seq != r.resume && r.state(seq-1) != running {
			return r.at(seq)
		}
		from := seq
		for seq < end && r.state(seq) == ready {
			seq++
		}
		if seq-from > longest {
			start, longest = from, seq-from
		}
	}
	if longest == 0 {
		return nil
	}
	return r.at(start + longest/2)
}
