package trace

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// nested is a run on one worker, in which the first of two tasks has a region of its own.
const nested = `R 1 7 0 2 1 10 "outer.go:1:1"
H 1 1 0 1 10 12
R 2 8 0 4 1 20 "inner.go:1:1"
B 2 1 0 4 20 40
E 2 40 4 0 0
B 1 1 0 1 12 50
T 1 1 0 1 50 55
W 1 1 0
P 60 65
B 1 1 1 2 55 80
E 1 80 2 1 3
`

func parse(t *testing.T, text string, length time.Duration) *Trace {
	t.Helper()
	trace, err := Parse([]byte(text), time.Time{}, length)
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

// show prints times in nanoseconds, and a region as its chunks, each with head|body|tail.
func show(s *Span) (text string) {
	for _, n := range s.Nested {
		text += fmt.Sprintf("%d %s", n.Before, strings.TrimSuffix(n.Pos, ".go:1:1"))
		for _, c := range n.Chunks {
			text += fmt.Sprintf("[%s|%s|%s]", show(&c.Head), show(&c.Body), show(&c.Tail))
		}
		text += " "
	}
	return text + fmt.Sprint(int(s.Rest))
}

func TestGraph(t *testing.T) {
	for _, test := range []struct{ name, text, want string }{
		{"no region", "", "100"},
		{"nested, less a pause", nested, "10 outer[2|8 inner[0|20|0] 10|5][0|20|0] 20"},
		{"a region that never ends", "R 1 7 0 2 1 10 \"a\"\nB 1 1 0 1 10 50\n", "100"},
		{"a last line cut short", "R 1 7 0 1 1 10 \"a\"\nB 1 1 0 1 10 50\nE 1 50 1 0 0\nR 2 7", "10 a[0|40|0] 50"},
	} {
		if got := show(parse(t, test.text, 100).Graph()); got != test.want {
			t.Errorf("%s: got %s, want %s", test.name, got, test.want)
		}
	}
}

func TestTotals(t *testing.T) {
	trace := parse(t, nested, 100)
	if got, want := trace.Counts()["outer.go:1:1"], (Counts{Runs: 1, Tasks: 2, Collisions: 1, Waits: 3}); got != want {
		t.Errorf("counts: got %+v, want %+v", got, want)
	}
	graph := trace.Graph()
	if got, want := *graph.Times()["outer.go:1:1"], (Times{Heads: 2, Bodies: 38, Tails: 5}); got != want || graph.Total() != 95 {
		t.Errorf("times: got %+v of %d, want %+v of 95", got, graph.Total(), want)
	}
	if outer := graph.Nested[0]; !outer.Heads || !slices.Equal(outer.Rivals[1], []int{0}) {
		t.Errorf("got heads %v and rivals %v", outer.Heads, outer.Rivals)
	}
}

func TestTimeline(t *testing.T) {
	const text = `R 1 7 0 2 1 20 "a"
B 1 1 0 1 20 40
B 1 2 1 2 30 70
S 1 40 70
T 1 1 0 2 70 80
E 1 80 2 0 1
`
	want := []Lane{{"0099000000", "9900000999"}, {"0009999000", "0000000000"}}
	if got := parse(t, text, 100).Timeline(2, 10); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDamage(t *testing.T) {
	for _, line := range []string{"", "X 1", "P 1", "P 1 x", "B 9 1 0 1 0 1", "R 1 7 0 2 1 10", `R 1 7 0 2 1 10 "a`, " P 1 2", "\x00\x00"} {
		if _, err := Parse([]byte(line+"\n"), time.Time{}, 100); err == nil {
			t.Errorf("%q was accepted", line)
		}
	}
	// Whichever line is lost, the rest is refused or makes some sense.
	lines := slices.Collect(strings.Lines(nested))
	for i := range lines {
		if trace, err := Parse([]byte(strings.Join(slices.Concat(lines[:i], lines[i+1:]), "")), time.Time{}, 100); err == nil {
			if trace.Timeline(2, 10); trace.Graph().Total() > 100 {
				t.Errorf("without %q, the graph is longer than the run", lines[i])
			}
		}
	}
}
