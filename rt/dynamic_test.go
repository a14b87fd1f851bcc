package rt

import (
	"image/color"
	"strings"
	"testing"
)

const ownPath = "github.com/parc/parc/rt"

type counter struct{ n int }

func (c *counter) next() int { c.n++; return c.n }

var calls int

func triple(x int) int { return x * x * 3 }

// startsInlined begins with the instructions of triple.
func startsInlined(x int) int {
	calls += triple(x)
	return calls
}

func adder(k int) func(int) func() int {
	return func(x int) func() int { return func() int { return x + k } }
}

func TestHasType(t *testing.T) {
	type pointer *counter
	names := []string{"image/color.Gray", "*" + ownPath + ".counter"}
	c := new(counter)
	for _, test := range []struct {
		value any
		want  bool
	}{{color.Gray{}, true}, {c, true}, {&color.Gray{}, false}, {*c, false}, {&c, false}, {pointer(c), false}, {color.Gray16{}, false}, {nil, false}} {
		if got := HasType(test.value, names...); got != test.want {
			t.Errorf("HasType(%T) = %v", test.value, got)
		}
	}
}

func TestIsFunc(t *testing.T) {
	functions := map[string][]any{
		ownPath + ".triple":             {triple},
		ownPath + ".startsInlined":      {startsInlined},
		ownPath + ".(*counter).next-fm": {new(counter).next},
		"strings.ToUpper":               {strings.ToUpper},
		"adder.func":                    {adder(1), adder(1)(2)},
		"TestIsFunc.func":               {func(x int) int { return triple(x) }},
		"nothing":                       {(func())(nil)},
	}
	for own, values := range functions {
		for name := range functions {
			for _, f := range values {
				if got := IsFunc(f, name); got != (name == own && own != "nothing") {
					t.Errorf("IsFunc(%s, %q) = %v", own, name, got)
				}
			}
		}
	}
}
