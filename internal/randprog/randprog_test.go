package randprog

import (
	"strings"
	"testing"
)

func TestProgramsCompileAndRepeat(t *testing.T) {
	generators := map[string]func(uint64) Program{"ordered": Ordered, "unordered": Unordered}
	for _, sc := range Scenarios {
		generators[sc.Name] = sc.Program
	}
	for name, generate := range generators {
		for s := *seed; s < *seed+uint64(*checked); s++ {
			p := generate(s)
			if _, errs := typeCheck(p.Source()); len(errs) > 0 {
				t.Errorf("%s seed %d: %v", name, s, errs[0])
			}
			if !strings.Contains(string(p), "//par:task") {
				t.Errorf("%s seed %d has no task", name, s)
			}
			if p != generate(s) {
				t.Errorf("%s seed %d gives two programs", name, s)
			}
		}
	}
}

// containing returns a predicate that holds for programs with all the pieces of text.
func containing(t *testing.T, pieces ...string) func([]Program) []bool {
	return func(candidates []Program) []bool {
		fails := make([]bool, len(candidates))
		for i, p := range candidates {
			if _, errs := typeCheck(p.Source()); len(errs) > 0 {
				t.Fatalf("a candidate does not compile: %v\n%s", errs[0], p)
			}
			fails[i] = true
			for _, piece := range pieces {
				fails[i] = fails[i] && strings.Contains(string(p), piece)
			}
		}
		return fails
	}
}

func TestShrinkKeepsWhatIsNeeded(t *testing.T) {
	const before = `func unused() {}

func helper() int { return 1 }

func main() {
	a := helper()
	b := a + 1
	fmt.Println(b)
outer:
	//par:task
	for i := range 3 {
		a++ // keep
		if i == 1 {
			break outer
		}
		{ // whole
			println("first")
			println("needle")
		}
	}
	//par:task
	fmt.Println(a)
}
`
	const want = `func helper() int { return 1 }

func main() {
	a := helper()
	for i := range 3 {
		_ = i
		a++ // keep
		{   // whole
			println("first")
			println("needle")
		}
	}
}
`
	if got := Shrink(before, containing(t, "needle", "a++")); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestShrinkReducesRandomPrograms(t *testing.T) {
	for s := range uint64(3) {
		p := Ordered(s)
		if got := Shrink(p, containing(t, "//par:task")); !strings.Contains(string(got), "//par:task") || size(got) > size(p)/2 {
			t.Errorf("seed %d: %d lines became\n%s", s, size(p), got)
		}
	}
}
