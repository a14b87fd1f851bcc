package rt

import (
	"os"
	"slices"
	"strconv"
	"sync"
)

// counts are the totals that PAR_STATS reports for one annotation.
type counts struct{ Tasks, Inlined, Collisions, Waits, Aborts, Locks, Logged int }

func (c *counts) add(more counts) {
	*c = counts{
		c.Tasks + more.Tasks, c.Inlined + more.Inlined, c.Collisions + more.Collisions, c.Waits + more.Waits,
		c.Aborts + more.Aborts, c.Locks + more.Locks, c.Logged + more.Logged,
	}
}

var stats struct {
	sync.Mutex
	sites  map[string]*counts
	order  []string
	file   *os.File
	broken bool
}

// count adds to the totals of the site's annotations, and with save brings the file up to date.
func (s Site) count(more counts, save bool) {
	if config.stats == "" {
		return
	}
	if s.mode&Statements != 0 {
		more.Tasks, more.Inlined = min(more.Tasks, 1), min(more.Inlined, 1)
	}
	stats.Lock()
	defer stats.Unlock()
	for rest := s.pos; rest != ""; {
		end := index(rest+"\n", "\n")
		pos := rest[:end]
		rest = rest[min(end+1, len(rest)):]
		c := stats.sites[pos]
		if c == nil {
			if stats.sites == nil {
				stats.sites = map[string]*counts{}
			}
			c = &counts{}
			stats.sites[pos], stats.order = c, append(stats.order, pos)
			slices.Sort(stats.order)
		}
		c.add(more)
	}
	if save && !stats.broken {
		if err := saveStats(); err != nil {
			stats.broken = true
			os.Stderr.WriteString("parc: cannot write PAR_STATS: " + err.Error() + "\n")
		}
	}
}

// saveStats overwrites the file in one write. Totals only grow, so the text never gets shorter.
func saveStats() (err error) {
	if stats.file == nil {
		if stats.file, err = os.Create(config.stats); err != nil {
			return err
		}
	}
	text := []byte(`{"sites": [`)
	for i, pos := range stats.order {
		if i > 0 {
			text = append(text, ", "...)
		}
		text = appendJSONString(append(text, `{"pos": `...), pos)
		c := stats.sites[pos]
		for j, n := range []int{c.Tasks, c.Inlined, c.Collisions, c.Waits, c.Aborts, c.Locks, c.Logged} {
			name := [...]string{"tasks", "inlined", "collisions", "waits", "aborts", "locks", "logged"}[j]
			text = strconv.AppendInt(append(text, `, "`+name+`": `...), int64(n), 10)
		}
		text = append(text, '}')
	}
	_, err = stats.file.WriteAt(append(text, "]}\n"...), 0)
	return err
}

func appendJSONString(text []byte, s string) []byte {
	const hex = "0123456789abcdef"
	text = append(text, '"')
	for _, c := range []byte(s) {
		if c < ' ' || c == '"' || c == '\\' {
			text = append(text, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		} else {
			text = append(text, c)
		}
	}
	return append(text, '"')
}
