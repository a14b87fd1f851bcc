package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// TestFusedArithmetic builds for a target whose compiler fuses x*y + z, and checks the bits.
func TestFusedArithmetic(t *testing.T) {
	if info, _ := os.ReadFile("/proc/cpuinfo"); runtime.GOARCH != "amd64" || !strings.Contains(string(info), " avx2 ") {
		t.Skip("this processor may not run GOAMD64=v3")
	}
	t.Setenv("GOAMD64", "v3")
	text, err := os.ReadFile(filepath.Join("..", "..", "testdata", "fusion", "main.go"))
	if err != nil {
		t.Fatal(err)
	}
	p := newProgram(t, text)
	p.checkVerdicts()
	p.goCommand("build", "-o", "plain")
	p.goCommand("build", "-o", "parallel", "-overlay", p.overlay()) // the race detector would change what is fused
	want := p.run("plain")
	for _, env := range [][]string{{"GOMAXPROCS=1"}, {"GOMAXPROCS=2"}, {"GOMAXPROCS=4", "PAR_STRESS=1"}} {
		if p.run("parallel", env...) != want {
			t.Errorf("with %v the results differ", env)
		}
	}
}
