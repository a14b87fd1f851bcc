package rt

import "time"

// A contest decides whether an unordered loop speculates, by timing both ways in turn. The loser is tried
// ever more rarely. The scheduler's lock guards it.
type contest struct {
	stretch time.Duration // of the next speculation, or 0 for the shortest
	owed    time.Duration // to the original loop before that
	losses  int           // of speculation, in a row

	// While the original loop is timed, these describe the speculation before.
	wall    time.Duration
	commits int
	// The first half of the original's time is not counted. It brings the data back to one core.
	half, took time.Duration
	done       int
}

const (
	shortestStretch = 2 * time.Millisecond
	longestStretch  = 400 * time.Millisecond
	shortestProbe   = time.Millisecond
)

// length returns how long to speculate on so many items, which takes copying them twice.
func (c *contest) length(items int) time.Duration {
	return max(c.stretch, shortestStretch, time.Duration(items)*100*time.Nanosecond)
}

func (c *contest) noteSpeculation(t tally, wall time.Duration) {
	const lockTime, logTime, commitTime = 100, 60, 20 // nanoseconds, at worst
	useful := float64(t.busy)*float64(t.commits)/float64(t.commits+t.aborts+1) - float64(t.locks*lockTime+t.logged*logTime+t.commits*commitTime)
	if useful > 1.1*float64(wall) {
		c.win()
		return
	}
	c.owed = max(wall/32, min(wall, shortestProbe))
	c.wall, c.commits, c.half, c.took, c.done = wall, t.commits, c.owed/2, 0, 0
}

func (c *contest) win() { c.stretch, c.losses = min(4*c.length(0), longestStretch), 0 }

func (c *contest) notePlain(done int, took time.Duration) {
	if c.owed <= 0 {
		return
	}
	if c.owed -= took; c.owed < c.half {
		c.took, c.done = c.took+took, c.done+done
	}
	if c.owed > 0 || c.wall == 0 {
		return
	}
	plain := time.Duration(float64(c.took) / float64(c.done) * float64(c.commits)) // for what speculation did
	if plain > c.wall {
		c.win()
	} else { // the next try is short, and comes when what it may lose no longer matters
		lost := float64(c.wall-plain) / float64(c.wall)
		c.stretch, c.owed = c.stretch/4, time.Duration(lost*float64(c.length(0)))<<(2*c.losses)
		c.losses = min(c.losses+1, 4)
	}
	c.wall = 0
}
