package subject

import (
	"strings"
	"testing"
)

func TestExpectation(t *testing.T) {
	out := func(text string) Outcome { return Outcome{Stdout: []byte(text)} }
	errs := func(status int, text string) Outcome { return Outcome{Stderr: []byte(text), Status: status} }
	tests := []struct {
		name            string
		plain           []Outcome
		parallel        Outcome
		orderFree       bool
		varies, differs string
	}{
		{name: "same", plain: []Outcome{out("a\n"), out("a\n")}, parallel: out("a\n")},
		{name: "other line", plain: []Outcome{out("a\nb\n")}, parallel: out("a\nc\n"), differs: "line 2 of standard output"},
		{name: "missing line", plain: []Outcome{out("a\nb\n")}, parallel: out("a\n"), differs: "line 2 of standard output"},
		{name: "extra line", plain: []Outcome{out("")}, parallel: errs(0, "a\n"), differs: "line 1 of standard error"},
		{name: "no line end", plain: []Outcome{out("a\n")}, parallel: out("a"), differs: "line 1 of standard output"},
		{name: "status", plain: []Outcome{out("")}, parallel: errs(1, ""), differs: "the exit status"},
		{name: "varying line", plain: []Outcome{out("1\nb\n"), out("2\nb\n")}, parallel: out("3\nb\n"), varies: "line 1 of standard output"},
		{name: "after a varying line", plain: []Outcome{out("1\nb\n"), out("2\nb\n")}, parallel: out("3\nc\n"), varies: "line 1 of standard output", differs: "line 2 of standard output"},
		{name: "varying line missing", plain: []Outcome{out("1\n"), out("2\n")}, parallel: out(""), varies: "line 1 of standard output", differs: "line 1 of standard output"},
		{name: "varying length", plain: []Outcome{out("a\n"), out("a\nb\n")}, parallel: out("a\nc\nd\n"), varies: "line 2 of standard output"},
		{name: "varying status", plain: []Outcome{errs(0, ""), errs(1, "")}, parallel: errs(1, ""), varies: "the exit status"},
		{name: "log times", plain: []Outcome{errs(0, "2026/01/02 03:04:05 a\n")}, parallel: errs(0, "2026/01/02 03:04:06 a\n")},
		{name: "frames", plain: []Outcome{errs(2, "panic: x\n\ngoroutine 1\n")}, parallel: errs(2, "panic: x [recovered, repanicked]\n\ngoroutine 7\n")},
		{name: "panic value", plain: []Outcome{errs(2, "panic: x\n")}, parallel: errs(2, "panic: y\n"), differs: "line 1 of standard error"},
		{name: "any order", plain: []Outcome{out("a\nb\n")}, parallel: out("b\na\n"), orderFree: true},
		{name: "any order, but status", plain: []Outcome{out("")}, parallel: errs(1, ""), orderFree: true, differs: "the exit status"},
	}
	for _, test := range tests {
		e := Expectation{OrderFree: test.orderFree}
		for _, o := range test.plain {
			e.Add(&o)
		}
		differs := ""
		if d := e.Compare(&test.parallel); d != nil {
			differs = d.Where
		}
		if e.Varies() != test.varies || differs != test.differs {
			t.Errorf("%s: varies at %q and differs at %q, want %q and %q", test.name, e.Varies(), differs, test.varies, test.differs)
		}
	}
}

func TestExcerptShowsTheDifference(t *testing.T) {
	padding := strings.Repeat("x", 1000)
	if got := excerpt(padding+"here"+padding, padding+"else"); len(got) > 150 || !strings.Contains(got, "here") {
		t.Errorf("got %s", got)
	}
}
