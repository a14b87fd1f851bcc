package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestCompilerHasNoRaces builds parc itself with the race detector, and has it plan and write many tasks at
// once.
func TestCompilerHasNoRaces(t *testing.T) {
	if cgo, _ := exec.Command("go", "env", "CGO_ENABLED").Output(); testing.Short() || strings.TrimSpace(string(cgo)) != "1" {
		t.Skip("it compiles parc again, and needs cgo")
	}
	t.Parallel()
	p := &program{T: t, dir: t.TempDir()}
	parc := filepath.Join(p.dir, "parc.exe")
	if out, err := exec.Command("go", "build", "-race", "-o", parc, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	p.write("go.mod", []byte("module example.test/programs\n\ngo 1.26\n"))
	for _, name := range []string{"exits", "goroutines_heaps", "indices", "lists", "roots", "unordered_forms"} {
		text, err := os.ReadFile(filepath.Join("..", "..", "testdata", "programs", name+".go"))
		if err != nil {
			t.Fatal(err)
		}
		p.write(filepath.Join(name, "main.go"), text)
	}
	var stderr strings.Builder
	cmd := exec.Command(parc, "explain", "-code", "./...")
	cmd.Dir, cmd.Stderr = p.dir, &stderr
	cmd.Env = append(os.Environ(), "GOMAXPROCS=8", "GORACE=halt_on_error=1 atexit_sleep_ms=0", "PARC_CACHE="+t.TempDir())
	code, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	if regions := strings.Count(string(code), "parrt."); regions < 100 {
		t.Errorf("the code calls the runtime only %d times, which proves little", regions)
	}
}
