package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"
)

// TestFusedArithmetic builds for targets whose compiler fuses x*y + z, and checks the bits.
func TestFusedArithmetic(t *testing.T) {
	t.Run("amd64.v3", func(t *testing.T) {
		if info, _ := os.ReadFile("/proc/cpuinfo"); runtime.GOARCH != "amd64" || !strings.Contains(string(info), " avx2 ") {
			t.Skip("this processor may not run GOAMD64=v3")
		}
		t.Setenv("GOAMD64", "v3")
		checkFusion(t, "")
	})
	t.Run("arm64", func(t *testing.T) {
		emulator, err := exec.LookPath("qemu-aarch64")
		if runtime.GOARCH == "arm64" {
			emulator = ""
		} else if err != nil {
			t.Skip("it takes an arm64 processor or qemu-user")
		}
		t.Setenv("GOARCH", "arm64")
		checkFusion(t, emulator)
	})
}

func checkFusion(t *testing.T, emulator string) {
	for _, name := range []string{"boundaries", "hidden", "loads", "regrown"} {
		t.Run(name, func(t *testing.T) {
			p := newProgram(t, readFusionProgram(t, name))
			p.checkVerdicts()
			p.buildFor(emulator, "plain")
			p.buildFor(emulator, "parallel", "-overlay", p.overlay()) // the race detector would change what is fused
			want := p.run("plain")
			for _, env := range [][]string{{"GOMAXPROCS=1"}, {"GOMAXPROCS=2"}, {"GOMAXPROCS=4", "PAR_STRESS=1"}} {
				if got := p.run("parallel", env...); got != want {
					t.Errorf("with %v:\n%.2000s", env, diff.Diff("plain", fmt.Appendf(nil, "%+v\n", want), "parallel", fmt.Appendf(nil, "%+v\n", got)))
				}
			}
		})
	}
}

func readFusionProgram(t *testing.T, name string) []byte {
	text, err := os.ReadFile(filepath.Join("..", "..", "testdata", "fusion", name+".go"))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// buildFor builds a binary, or with an emulator a script that runs one under it.
func (p *program) buildFor(emulator, name string, flags ...string) {
	if emulator == "" {
		p.goCommand("build", append(flags, "-o", name)...)
		return
	}
	p.goCommand("build", append(flags, "-o", name+".foreign")...)
	if err := os.WriteFile(filepath.Join(p.dir, name), fmt.Appendf(nil, "#!/bin/sh\nexec '%s' \"$0.foreign\"\n", emulator), 0o777); err != nil {
		p.Fatal(err)
	}
}

// TestTunedInlining checks that no function is too big for a fusion once a flag or a profile guides the inliner.
func TestTunedInlining(t *testing.T) {
	t.Setenv("GOARCH", "arm64")
	t.Setenv("GOFLAGS", "-gcflags=-l=4")
	text := strings.ReplaceAll(string(readFusionProgram(t, "hidden")), "// want ", "// was ")
	const loop = "\n\tfor i := range n {\n\t\tsum += integrate"
	if !strings.Contains(text, loop) {
		t.Fatal("the program has no such loop")
	}
	newProgram(t, []byte(strings.Replace(text, loop, " // want sequential \"may be fused\""+loop, 1))).checkVerdicts()
}

// TestBigFunction checks a function that is so big that the compiler may inline less in it than in a body.
func TestBigFunction(t *testing.T) {
	t.Setenv("GOARCH", "arm64")
	const program = `package main

func square(x float64) float64 { return x * x }

func main() {
	xs := make([]float64, 100)
%s
	//par:task // want %s
	for i, x := range xs {
		xs[i] = square(x) + 1
	}
}
`
	for statements, want := range map[int]string{10: "static", 900: `sequential "may be fused"`} {
		newProgram(t, fmt.Appendf(nil, program, strings.Repeat("\txs[1] /= xs[2]\n", statements), want)).checkVerdicts()
	}
}
