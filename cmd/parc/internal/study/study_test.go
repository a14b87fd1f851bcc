package study

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/parc/parc/cmd/parc/internal/replay"
	"github.com/parc/parc/cmd/parc/internal/trace"
)

// fixture returns what the first release of parc study -json printed. It must never be made again.
func fixture(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r", "")
}

func TestVersion1Opens(t *testing.T) {
	text := fixture(t)
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, saved := range map[string]string{
		"as printed": text, "marked": "\ufeff" + text, "UTF-16": string(wide),
		"with a later field": strings.Replace(text, "{", `{"later": [1],`, 1),
	} {
		s, err := Read(name, []byte(saved))
		if err != nil {
			t.Fatal(err)
		}
		var printed strings.Builder
		if err := s.JSON(&printed); err != nil {
			t.Fatal(err)
		}
		rest := printed.String()
		for line := range strings.Lines(text) { // fields may be added between them
			var found bool
			if _, rest, found = strings.Cut(rest, strings.Trim(line, ", \n")); !found {
				t.Fatalf("%s: lost %s", name, line)
			}
		}
		if _, err := s.HTML(); err != nil || s.Text(io.Discard) != nil {
			t.Errorf("%s cannot be presented: %v", name, err)
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "f:1: this is not the output",
		"{\n\"version\": 1,\n":               "f:3: this is not the output",
		"{\n\"runs\": \"five\"}":             `f:2: this is not the output of parc study -json: "runs" cannot be a JSON string`,
		"{\n\"args\": [\"caf\xe9\"]}":        "f:2: this is not UTF-8",
		`{"version": 2, "programs": 7}`:      "upgrade parc",
		`{"version": 1, "tasks": []}`:        "f: this is not the output",
		`{"version": 1, "programs": [null]}`: "f: this is not the output",
		`{"version": 1, "programs": [{"points": [{"cores": 1000000000}]}]}`: "f: this is not the output",
	} {
		if _, err := Read("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestPageEscapesText(t *testing.T) {
	const hostile = `"><script src=x>`
	s, err := Read("fixture", []byte(fixture(t)))
	if err != nil {
		t.Fatal(err)
	}
	s.Args, s.Omits, s.Machine.Go, s.Machine.Platform = []string{hostile}, hostile, hostile, hostile
	p := s.Programs[0]
	p.Package, p.Notes, p.Limits[0].Message = hostile, []string{hostile}, hostile
	p.Sites[0] = Site{Pos: hostile, Func: hostile, Verdict: hostile, Reason: hostile}
	p.Timelines[0].Workers[0] = Lane{hostile, hostile + hostile}
	page, err := s.HTML()
	if err != nil || bytes.Contains(page, []byte("<script")) || !bytes.Contains(page, []byte("&lt;script")) {
		t.Errorf("the text is not escaped (error %v)", err)
	}
}

func TestLimit(t *testing.T) {
	const us, ms = time.Microsecond, time.Millisecond
	costs := replay.Costs{Section: 50, Transfer: 100, Switch: 200, Wake: 20 * us}
	tests := []struct {
		kind, pos                 string
		n                         int
		outside, head, body, tail time.Duration
		chain                     bool
		measured                  float64 // against the projection
	}{
		{kind: "none", n: 2400, body: ms, measured: 1},
		{kind: "machine", n: 2400, body: ms, measured: 0.5},
		{kind: "outside", n: 240, outside: 100 * ms, body: ms, measured: 1},
		{kind: "heads", pos: "dir/a.go:1:1", n: 240, head: ms / 2, body: ms, measured: 1},
		{kind: "tails", pos: "dir/a.go:1:1", n: 240, body: ms, tail: ms / 2, measured: 1},
		{kind: "collisions", n: 240, body: ms, chain: true, measured: 1},
		{kind: "uneven", n: 3, body: 100 * ms, measured: 1},
		{kind: "dispatch", n: 240, body: 10 * us, measured: 1},
	}
	for _, test := range tests {
		r := &trace.Region{Site: trace.Site{Pos: "a.go:1:1"}, Trips: test.n, Heads: test.head > 0, Rivals: map[int][]int{}}
		for i := range test.n {
			r.Chunks = append(r.Chunks, &trace.Chunk{Lo: i, Hi: i + 1, Head: trace.Span{Rest: test.head}, Body: trace.Span{Rest: test.body}, Tail: trace.Span{Rest: test.tail}})
			if test.chain && i > 0 {
				r.Rivals[i] = []int{i - 1}
			}
		}
		graph := &trace.Span{Nested: []trace.Nested{{Before: test.outside, Region: r}}}
		took, _ := replay.Run(graph, 24, costs, 0)
		point := Point{Cores: 24, Projection: graph.Total().Seconds() / took.Seconds()}
		point.Speedup = test.measured * point.Projection
		point.Efficiency = point.Speedup / 24
		got := limit(graph, costs, point, []Task{{Site: Site{Pos: "dir/a.go:1:1"}, Short: "a.go:1:1"}})
		if got.Kind != test.kind || got.Pos != test.pos {
			t.Errorf("got %+v, want %s at %q", got, test.kind, test.pos)
		}
	}
}
