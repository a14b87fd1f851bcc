package escape

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/parc/parc/internal/cache"
	"github.com/parc/parc/internal/effect"
	"github.com/parc/parc/internal/heap"
	"github.com/parc/parc/internal/loadtest"
	"github.com/parc/parc/shape/internal/points"
)

// TestMain gives the tests an empty cache, which is opened once in a process.
func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "parc-test-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	os.Setenv(cache.Variable, dir)
	m.Run()
}

const libraryCalls = `package main

import (
	"bytes"
	"container/list"
	"slices"
	"sort"
	"strings"
)

func run(xs []int, words []string, b *bytes.Buffer, l *list.List) {
	//par:task
	slices.Sort(xs)
	//par:task
	sort.Strings(strings.Fields(words[0]))
	//par:task
	sort.Sort(sort.StringSlice(words))
	//par:task
	b.WriteString(strings.Join(words, " "))
	//par:task
	l.PushBack(xs)
}

func main() { run([]int{1}, []string{"a"}, &bytes.Buffer{}, list.New()) }
`

func TestStoredSummaryMatchesFresh(t *testing.T) {
	// effects loads the program anew, and also counts the summaries that were there before it asked.
	effects := func(text, release string) (lines []string, stored int) {
		prog := loadtest.Load(t, text)
		pts, err := points.Analyse(prog.Heap)
		if err != nil {
			t.Fatal(err)
		}
		analysis := New(pts, release)
		for _, f := range pts.Funcs {
			if f.Kind != heap.Standard {
				continue
			}
			if c := analysis.takeCensus(f); c != nil {
				_, found := c.load()
				stored += bit(found)
			}
		}
		for i, task := range prog.Tasks {
			set, err := analysis.Effects(loadtest.Region(pts.Funcs, task.Stmt))
			if err != nil {
				t.Fatal(err)
			}
			for _, a := range set.Accesses {
				roots := rootsOf(set.Region.Func, a.Object, map[*effect.Object]bool{})
				lines = append(lines, fmt.Sprintln(i, a.Write, a.Class, a.Object.Fresh, slices.Sorted(slices.Values(roots))))
			}
			for _, e := range set.Events {
				lines = append(lines, fmt.Sprintln(i, e.What))
			}
		}
		return lines, stored
	}
	release := t.TempDir() // new in each run of the test
	want, stored := effects(libraryCalls, release)
	if stored != 0 || len(want) == 0 {
		t.Fatalf("the first analysis finds %d summaries and %d effects", stored, len(want))
	}
	// Other code moves every site and instruction of the program, but not those of a census.
	got, stored := effects(libraryCalls+"\nvar other = strings.NewReader(\"\")\n", release)
	if stored == 0 {
		t.Error("no summary was stored")
	}
	if !slices.Equal(got, want) {
		t.Errorf("with stored summaries:\n%s\nwith fresh ones:\n%s", got, want)
	}
}
