package randprog

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"
)

var (
	seed           = flag.Uint64("seed", 0, "the seed of the first program; the others count up from it")
	programs       = flag.Int("programs", 16, "how many programs with ordered tasks to compare")
	unorderedCount = flag.Int("unordered", 4, "how many programs with unordered loops to compare")
	orders         = flag.Int("orders", 6, "how many unordered programs to check for a result that depends on order")
	checked        = flag.Int("checked", 50, "how many programs of each mode to type-check")
	batchSize      = flag.Int("batch", 50, "how many programs share a binary")
	census         = flag.Uint64("census", 300, "of about how many programs of each mode to count the verdicts, which analyses them twice")
	shrinkTime     = flag.Duration("shrink", 2*time.Minute, "how long to shrink each failure")
	keep           = flag.String("keep", "", "a folder in which to save the programs that fail")
)

// A subject is a program under test.
type subject struct {
	mode string // the flag that asks for such programs
	seed uint64
}

var alone = map[string]string{"programs": "-programs 1 -unordered 0", "unordered": "-programs 0 -unordered 1"}

func (s subject) program() Program {
	if s.mode == "unordered" {
		return Unordered(s.seed)
	}
	return Ordered(s.seed)
}

// TestDifferential holds random programs to the promise. Batches run side by side up to -parallel.
func TestDifferential(t *testing.T) {
	var subjects []subject
	for i := range uint64(*programs) {
		subjects = append(subjects, subject{"programs", *seed + i})
	}
	for i := range uint64(*unorderedCount) {
		subjects = append(subjects, subject{"unordered", *seed + i})
	}
	parc := buildParc(t)
	var mu sync.Mutex
	verdicts := map[string]map[string]int{"programs": {}, "unordered": {}}
	t.Run("batch", func(t *testing.T) {
		for batch := range slices.Chunk(subjects, *batchSize) {
			counted := batch[0].seed-*seed < *census || batch[len(batch)-1].seed-*seed < *census
			t.Run(fmt.Sprint(batch[0].mode, batch[0].seed), func(t *testing.T) {
				t.Parallel()
				var texts []Program
				for _, s := range batch {
					texts = append(texts, s.program())
				}
				if counted {
					for i, tasks := range explain(t, parc, texts) {
						mu.Lock()
						for _, verdict := range tasks {
							verdicts[batch[i].mode][verdict]++
						}
						mu.Unlock()
					}
				}
				for i, r := range compare(t, parc, texts) {
					if r.fault != "" {
						report(t, parc, batch[i], r)
					}
				}
			})
		}
	})
	t.Logf("verdicts of tasks: %v; in unordered programs: %v", verdicts["programs"], verdicts["unordered"])
	total := 0
	for _, n := range verdicts["programs"] {
		total += n
	}
	const sample = 30 // fewer tasks, as when one seed is repeated, say nothing about the share
	if parallel := total - verdicts["programs"]["sequential"]; total >= sample && 3*parallel < total {
		t.Errorf("only %d of %d tasks are parallel, which proves little", parallel, total)
	}
}

// report shrinks a program that failed, and prints it.
func report(t *testing.T, parc string, s subject, r result) {
	p, note := s.program(), "not shrunk"
	if *shrinkTime > 0 && r.fault != invalid {
		deadline := time.Now().Add(*shrinkTime)
		fails := func(candidates []Program) []bool {
			same := make([]bool, len(candidates))
			if time.Now().Before(deadline) {
				for i, c := range compare(t, parc, candidates) {
					same[i] = c.fault == r.fault
				}
			}
			return same
		}
		note = "it did not fail outside its batch"
		if fails([]Program{p})[0] {
			p, note = Shrink(p, fails), "shrunk"
		}
	}
	t.Errorf("%s; repeat with %s -seed %d\n%s\nthe program (%s):\n%s", r.fault, alone[s.mode], s.seed, r.detail, note, p.Source())
	if *keep != "" {
		if err := os.WriteFile(filepath.Join(*keep, fmt.Sprint(s.mode, s.seed, ".go")), []byte(p.Source()), 0o666); err != nil {
			t.Error(err)
		}
	}
}

// TestUnorderedResultsIgnoreOrder checks the generator: another order of iterations prints the same.
func TestUnorderedResultsIgnoreOrder(t *testing.T) {
	var texts []Program
	for i := range uint64(*orders) {
		texts = append(texts, unordered(*seed+i, false), unordered(*seed+i, true))
	}
	m := newModule(t, texts)
	defer m.remove()
	if out, err := m.build("go", "plain"); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for i := range *orders {
		both := m.runAll("plain", []int{2 * i, 2*i + 1})
		if want, got := both[2*i], both[2*i+1]; got != want || want.status != 0 {
			t.Errorf("seed %d:\n%s", *seed+uint64(i), difference(want, got))
		}
	}
}
