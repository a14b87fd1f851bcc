package randprog

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

var (
	seed           = flag.Uint64("seed", 0, "the seed of the first program; the others count up from it")
	programs       = flag.Int("programs", 16, "how many programs with ordered tasks to compare")
	unorderedCount = flag.Int("unordered", 4, "how many programs with unordered loops to compare")
	scenarios      = flag.Int("scenarios", 2*len(Scenarios), "how many programs of the scenarios to compare, in equal shares")
	only           = flag.String("only", "", "the names of the scenarios to take, with commas between; by default all")
	given          = flag.String("parc", "", "the parc to test; by default one is built from this module")
	schedules      = flag.Int("schedules", len(allSchedules), "under how many schedules to run each parallel program")
	patience       = flag.Duration("patience", 20*time.Second, "how long a parallel program may run")
	orders         = flag.Int("orders", 6, "how many unordered programs to check for a result that depends on order")
	checked        = flag.Int("checked", 50, "how many programs of each mode to type-check")
	batchSize      = flag.Int("batch", 50, "how many programs share a binary")
	census         = flag.Uint64("census", 50, "of about how many programs of each mode to count the verdicts, which analyses them twice")
	shrinkTime     = flag.Duration("shrink", 2*time.Minute, "how long to shrink each failure")
	keep           = flag.String("keep", "", "a folder in which to save the programs that fail")
)

// A subject is a program under test.
type subject struct {
	Scenario // or only the name of the flag that asks for such programs
	seed     uint64
}

func (s subject) program() Program {
	switch s.Name {
	case "programs":
		return Ordered(s.seed)
	case "unordered":
		return Unordered(s.seed)
	}
	return s.Program(s.seed)
}

// alone returns the flags that ask for just this program.
func (s subject) alone() string {
	which := "-" + s.Name + " 1"
	if s.tasks != nil {
		which = "-scenarios 1 -only " + s.Name
	}
	return fmt.Sprintf("-programs 0 -unordered 0 -scenarios 0 %s -seed %d", which, s.seed)
}

// batches returns the programs that the flags ask for, in groups that can share a binary.
func batches(t *testing.T) [][]subject {
	byBuild := map[bool][]subject{}
	add := func(sc Scenario, count int) {
		for i := range uint64(count) {
			byBuild[sc.Optimized] = append(byBuild[sc.Optimized], subject{sc, *seed + i})
		}
	}
	add(Scenario{Name: "programs"}, *programs)
	add(Scenario{Name: "unordered"}, *unorderedCount)
	taken := Scenarios
	if *only != "" {
		names := strings.Split(*only, ",")
		if taken = slices.DeleteFunc(slices.Clone(taken), func(sc Scenario) bool { return !slices.Contains(names, sc.Name) }); len(taken) != len(names) {
			t.Fatalf("-only %s names something that is no scenario", *only)
		}
	}
	for i, sc := range taken {
		add(sc, (*scenarios+len(taken)-1-i)/len(taken))
	}
	return slices.AppendSeq(slices.Collect(slices.Chunk(byBuild[false], *batchSize)), slices.Chunk(byBuild[true], *batchSize))
}

// TestDifferential holds random programs to the promise. Batches run side by side up to -parallel.
func TestDifferential(t *testing.T) {
	if *schedules < 1 || *schedules > len(allSchedules) {
		t.Fatalf("-schedules must be from 1 to %d", len(allSchedules))
	}
	all, parc := batches(t), findParc(t)
	var mu sync.Mutex
	verdicts := map[string]map[string]int{}
	t.Run("batch", func(t *testing.T) {
		for _, batch := range all {
			t.Run(fmt.Sprint(batch[0].Name, batch[0].seed), func(t *testing.T) {
				t.Parallel()
				var texts []Program
				for _, s := range batch {
					texts = append(texts, s.program())
				}
				b := builder{parc, batch[0].Optimized}
				if slices.ContainsFunc(batch, func(s subject) bool { return s.seed-*seed < *census }) {
					for i, tasks := range explain(t, b, texts) {
						mu.Lock()
						if verdicts[batch[i].Name] == nil {
							verdicts[batch[i].Name] = map[string]int{}
						}
						for _, verdict := range tasks {
							verdicts[batch[i].Name][verdict]++
						}
						mu.Unlock()
					}
				}
				for i, r := range compare(t, b, texts) {
					if r.fault != "" {
						report(t, b, batch[i], r)
					}
				}
			})
		}
	})
	for _, name := range slices.Sorted(maps.Keys(verdicts)) {
		t.Logf("verdicts of tasks in %s: %v", name, verdicts[name])
	}
	t.Logf("processor time: %v", spent.by)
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
func report(t *testing.T, b builder, s subject, r result) {
	p, note := s.program(), "not shrunk"
	if *shrinkTime > 0 && r.fault != invalid {
		deadline := time.Now().Add(*shrinkTime)
		fails := func(candidates []Program) []bool {
			same := make([]bool, len(candidates))
			if time.Now().Before(deadline) {
				for i, c := range compare(t, b, candidates) {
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
	t.Errorf("%s; repeat with %s\n%s\nthe program (%s):\n%s", r.fault, s.alone(), r.detail, note, p.Source())
	if *keep != "" {
		if err := os.WriteFile(filepath.Join(*keep, fmt.Sprint(s.Name, s.seed, ".go")), []byte(p.Source()), 0o666); err != nil {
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
	m := newModule(t, builder{}, texts)
	defer m.remove()
	if out, err := m.build("go", "plain"); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for i := range *orders {
		if want, got := m.run("plain", 2*i), m.run("plain", 2*i+1); got != want || want.status != 0 {
			t.Errorf("seed %d:\n%s", *seed+uint64(i), difference(want, got))
		}
	}
}
