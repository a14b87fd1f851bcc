package main

const (
	tolerance     = 1e-4 // a smaller change in a survey is ignored
	turnsPerRound = 4
	maxRounds     = 1000
)

// propagate updates stale clauses until there are none. Nothing guarantees
// that the surveys converge, so it gives up after maxRounds.
//
// A clause has only a few turns in a round. Without that limit, an order that
// favors recent work would settle a part of the formula over and over while
// the rest waits.
func (f *Formula) propagate() {
	for range maxRounds {
		stale := make([]*Clause, 0, len(f.clauses))
		for _, c := range f.clauses {
			c.turns = turnsPerRound
			if c.stale {
				stale = append(stale, c)
			}
		}
		if len(stale) == 0 {
			return
		}
		round(stale)
	}
}

// round updates the given clauses, and those that become stale as a result
// and have a turn left.
func round(stale []*Clause) {
	wl := stale
	//par:task unordered
	for len(wl) > 0 {
		c := wl[0]
		wl = wl[1:]
		surveys := c.newSurveys()
		c.stale = false
		c.turns--
		if surveys.distance(c.surveys) <= tolerance {
			continue
		}
		c.surveys = surveys
		for _, l := range c.literals {
			for _, o := range l.variable.occurrences {
				if n := o.clause; n != c && !n.stale {
					n.stale = true
					if n.turns > 0 {
						wl = append(wl, n)
					}
				}
			}
		}
	}
}
